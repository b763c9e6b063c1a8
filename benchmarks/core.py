"""Times a typical year's 19 optima: the year, two halves, four seasons and twelve months."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import peer
from benchmarks.measuring import Figure, median_seconds
from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.response import Response
from catalog.solar.search.strategies import best_settings
from catalog.solar.sun.position import ephemeris
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.periods import STRATEGIES

ASKED = {name: STRATEGIES[name] for name in ("fixed", "semiannual", "seasonal", "monthly")}
SITES = 20


def run() -> Iterator[Figure]:
    year = peer.greensboro()
    records = peer.as_records(year)
    shared = ephemeris(records.start_s, records.duration_s).in_single_precision()
    periods = [period for division in ASKED.values() for period in division]
    latitude, longitude = peer.GREENSBORO
    latitudes = latitude + np.arange(SITES) / 100

    def ours() -> np.ndarray:
        """Work out a batch of sites as `compute` does, sharing only the ephemeris."""
        climates = (SeriesClimate(records, site_deg, longitude, shared) for site_deg in latitudes)
        curves = np.array(
            [climate.curves_kwh_m2(Transposition("perez", 0.2)) for climate in climates]
        )
        return best_settings(Response.of(curves, latitudes), ASKED).tilt_deg[0]

    usual, tuned = (
        partial(peer.best_tilts, year, latitude, longitude, periods, tuned=tuned)
        for tuned in (False, True)
    )
    apart_deg = np.abs(ours() - usual()).max()
    yield Figure("core, largest difference from pvlib in °", apart_deg, "19 tilts", at_most=0.7)
    batch_s, usual_s, tuned_s = median_seconds(ours, usual, tuned)
    for name, their_s, target in (("pvlib", usual_s, 100), ("tuned pvlib", tuned_s, None)):
        detail = f"{batch_s / SITES * 1000:.2f} ms a site against {their_s * 1000:.0f} ms"
        yield Figure(f"core, times as fast as {name}", their_s * SITES / batch_s, detail, target)
