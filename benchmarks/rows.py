"""Compares rows with pvlib's ANTS-2D, in their answers and their speed."""

from collections.abc import Iterator

import numpy as np

import catalog
from benchmarks.columns import frames
from benchmarks.measuring import Figure, median_seconds
from catalog.assumptions.mount import Mount
from catalog.solar.plane import mounted, rows
from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.response import Response
from catalog.solar.search.strategies import best_settings
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.periods import STRATEGIES
from scripts.reference_years import PVLIB_YEARS
from tests.samples import GREENSBORO, REAL_FILES, as_records, greensboro
from tests.solar.plane.rows_oracles import best_in_rows, weather_of

_COVERAGES = (0.2, 0.5, 0.8)
_FALLS_TO_EQUATOR_DEG = (-25, -10, 7.5, 25)
_ASKED = {name: STRATEGIES[name] for name in ("fixed", "semiannual", "seasonal", "monthly")}


def run() -> Iterator[Figure]:
    years = list(frames([*PVLIB_YEARS, *sorted((REAL_FILES / "providers").glob("*"))]))
    for bifacial, most_pct in ((0, 1), (0.8, 1.5)):
        misses = [_miss(*year, gcr, bifacial) for year in years for gcr in _COVERAGES]
        tilt_deg, energy_pct = np.abs(misses).max(axis=0)
        label, detail = f"rows, bifacial {bifacial}", f"the worst of {len(misses)} cases"
        yield Figure(f"{label}, ° from ANTS-2D", tilt_deg, detail, at_most=1)
        yield Figure(f"{label}, % from ANTS-2D", energy_pct, detail, at_most=most_pct)
    yield from _on_slopes(years)
    ours_s, peer_s = median_seconds(_ours, _peer, rounds=3)
    detail = f"{ours_s * 1000:.0f} ms with a new geometry, against {peer_s:.1f} s"
    yield Figure("rows, 19 periods, times as fast as ANTS-2D", peer_s / ours_s, detail, at_least=50)


def _on_slopes(years) -> Iterator[Figure]:
    """Yield the worst differences over every year and slope, cycling through the coverages."""
    for bifacial in (0, 0.8):
        misses = [
            _miss_on_slope(*year, _COVERAGES[(slope_number + year_number) % 3], bifacial, fall_deg)
            for year_number, year in enumerate(years)
            for slope_number, fall_deg in enumerate(_FALLS_TO_EQUATOR_DEG)
        ]
        tilt_deg, energy_pct = np.abs(misses).max(axis=0)
        label, detail = f"slopes, bifacial {bifacial}", f"the worst of {len(misses)} cases"
        yield Figure(f"{label}, ° from ANTS-2D", tilt_deg, detail, at_most=1)
        yield Figure(f"{label}, % from ANTS-2D", energy_pct, detail, at_most=1.5)


def _miss_on_slope(frame, position, gcr, bifacial, fall_deg) -> tuple[float, float]:
    """Return our tilt and irradiation less ANTS-2D's, in degrees and per cent.

    The tilt may be negative, as it is where the ground falls steeply toward the pole.
    """
    equator = 180 * (position[0] >= 0)
    slope = abs(fall_deg), (equator + 180 * (fall_deg < 0)) % 360
    ours = catalog.optimize(frame, *position, gcr=gcr, bifacial=bifacial, slope=slope).iloc[0]
    weather = weather_of(frame, position)[0]
    tilt, energy = best_in_rows(weather, equator, gcr, bifacial, (-40, 70), fall_deg)
    signed_deg = ours.tilt_deg if ours.azimuth_deg == equator else -ours.tilt_deg
    return signed_deg - tilt, 100 * (ours.irradiation_kwh_m2 * len(frame) / 8760 / energy - 1)


def _miss(frame, position, gcr, bifacial) -> tuple[float, float]:
    azimuth = 180 * (position[0] >= 0)
    ours = catalog.optimize(frame, *position, gcr=gcr, bifacial=bifacial, azimuth=azimuth).iloc[0]
    tilt, energy = best_in_rows(weather_of(frame, position)[0], azimuth, gcr, bifacial)
    return ours.tilt_deg - tilt, 100 * (ours.irradiation_kwh_m2 * len(frame) / 8760 / energy - 1)


def _ours() -> None:
    rows.faces.cache_clear()
    mounted._beam_table.cache_clear()
    climate = SeriesClimate(as_records(greensboro()), *GREENSBORO)
    curves = climate.curves_kwh_m2(Transposition("perez", 0.2, mount=Mount(0.5)))
    best_settings(Response.of(curves[None], np.array(GREENSBORO[:1])), _ASKED)


def _peer() -> None:
    """Find the same optima with ANTS-2D, on bare arrays without the nights."""
    weather, month = weather_of(greensboro(), GREENSBORO)
    for division in _ASKED.values():
        for period in division:
            within = month.isin(period.months)
            of_period = {name: values[within] for name, values in weather.items()}
            best_in_rows(of_period, 180, 0.5, 0, (-90, 90))
