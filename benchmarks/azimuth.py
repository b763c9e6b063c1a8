"""Times the search for a typical year's best tilt and azimuth, against pvlib and SciPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import minimize

from benchmarks import peer
from benchmarks.measuring import Figure, median_seconds
from catalog.assumptions.model import Model
from catalog.compute.monthly_means import months_of
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.solar.search.strategies import best_settings
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.periods import STRATEGIES


def run() -> Iterator[Figure]:
    year = peer.greensboro()
    records = peer.as_records(year)
    months = months_of(SeriesClimate(records, *peer.GREENSBORO), 0, 0).by_calendar_month(
        np.zeros(1, int)
    )

    def ours() -> tuple[float, float]:
        data = SiteData(peer.GREENSBORO[0], months, SeriesClimate(records, *peer.GREENSBORO))
        planner = Planner(data, Model(azimuth="best"))
        best = best_settings(planner.by_month, {"fixed": STRATEGIES["fixed"]}, planner.aim)
        return best.tilt_deg[0, 0], best.azimuth_deg[0, 0]

    def theirs(tuned: bool) -> tuple[float, float]:
        weather = peer.arguments(peer.weather_of(year, *peer.GREENSBORO), tuned=tuned)
        options = {"xatol": 0.05, "fatol": 0.01}
        return minimize(
            lambda plane: -peer.collected_kwh_m2(*plane, weather),
            (peer.GREENSBORO[0], 180),
            method="Nelder-Mead",
            options=options,
        ).x

    weather = peer.arguments(peer.weather_of(year, *peer.GREENSBORO), tuned=True)
    our_kwh_m2 = peer.collected_kwh_m2(*ours(), weather)
    their_kwh_m2 = peer.collected_kwh_m2(*theirs(tuned=True), weather)
    detail = "{:.1f}° at {:.0f}°".format(*ours())
    yield Figure(
        "azimuth, % lost against pvlib's pair",
        100 * (1 - our_kwh_m2 / their_kwh_m2),
        detail,
        at_most=0.05,
    )
    our_s, usual_s, tuned_s = median_seconds(ours, partial(theirs, False), partial(theirs, True))
    for name, their_s, target in (("pvlib", usual_s, 20), ("tuned pvlib", tuned_s, None)):
        detail = f"{our_s * 1000:.1f} ms against {their_s * 1000:.0f} ms"
        yield Figure(f"azimuth, times as fast as {name}", their_s / our_s, detail, target)
