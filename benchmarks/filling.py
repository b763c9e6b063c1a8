"""Measures the filling of missing months and hours, by hiding them in whole, sound years.

The scales were fitted on none of these years. `CATALOG_MORE_STATIONS` may name further folders
of station files, separated as in `PATH`.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure
from catalog.assumptions.model import DEFAULT_ALBEDO, DEFAULT_SKY
from catalog.planning.filling import Lender
from catalog.planning.uncertainty import filling_errors, uncertainties
from catalog.solar.plane.curves import peak
from catalog.solar.plane.transposition import Transposition
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import HOUR_S
from scripts.hidden_months import (
    PARTS,
    Trials,
    WholeYear,
    good_months,
    library_years,
    network_half,
    station_years,
    stations_in,
)
from scripts.reference_years import PVLIB_YEARS, sound_years
from tests.samples import REAL_FILES

NETWORK = REAL_FILES / "network" / "brazil-2023"
_ERRORS = ("tilt", "irradiation", "gain")
_HIDDEN_HOURS = {
    "the hour after noon": [12],
    "the hours before 8": range(8),
    "the hours from 15": range(15, 24),
    "the hours before 8 and from 16": [*range(8), *range(16, 24)],
}
"""These hours of solar time are hidden on every day."""
_MOST_FILES = 120
_LIBRARY_STEP = 5


def run() -> Iterator[Figure]:
    stations = network_half(NETWORK, 1)
    trials = _trials(stations)
    yield from _sizes(trials)
    yield from _coverage("network", trials, at_least=85)
    yield from _hidden_hours(stations)
    typical = sound_years([*PVLIB_YEARS, *sorted((REAL_FILES / "providers").glob("*"))])
    yield from _coverage("typical hours", _trials([WholeYear.of_series(y.series) for y in typical]))
    means = list(library_years(REAL_FILES / "library" / "years.csv"))[::_LIBRARY_STEP]
    yield from _coverage("typical means", _trials(means), at_least=85)
    unplaced = [replace(year, longitude_deg=None) for year in means]
    yield from _coverage("typical means without a longitude", _trials(unplaced))
    yield from _more_stations()
    yield _without_a_yearly_tilt()


def _more_stations() -> Iterator[Figure]:
    borrowing = []
    for folder in filter(None, os.environ.get("CATALOG_MORE_STATIONS", "").split(os.pathsep)):
        files = sorted(Path(folder).iterdir())
        if years := list(station_years(files[:: len(files) // _MOST_FILES + 1])):
            yield from _coverage(folder, _trials(years))
        borrowing += [
            replace(year, lenders=[Lender("before", before.data.months)])
            for before, year in pairwise(years)
            if before.longitude_deg == year.longitude_deg
        ]
    if borrowing:
        yield from _coverage("filled from another year of the station", _trials(borrowing))


def _trials(years: Sequence[WholeYear]) -> list[Trials]:
    return [year.trials(number) for number, year in enumerate(years)]


def _sizes(trials: Sequence[Trials]) -> Iterator[Figure]:
    """Yield the yearly optimum's errors, by the number of filled months."""
    for count in (1, 3, 6, 11, 12):
        for error, name in enumerate(_ERRORS):
            by_trial = []
            for trial in trials:
                of_years = trial.misses[error][trial.with_filled_months("year")]
                by_trial.append(of_years[trial.hidden_months == count])
            misses = np.concatenate(by_trial)
            yield _ninetieth(f"{count} months filled, the year's {name}", misses)


def _coverage(
    label: str, trials: Sequence[Trials], at_least: float | None = None
) -> Iterator[Figure]:
    """Yield how often the term for filled months, and the whole interval, hold the truth."""
    held = [
        [
            np.abs(trial.misses) <= half_widths(trial.settings, trial.evidence)
            for half_widths in (filling_errors, uncertainties)
        ]
        for trial in trials
    ]
    for part in PARTS:
        chosen = (trial.with_filled_months(part) for trial in trials)
        cells = [np.array(flags)[..., rows] for flags, rows in zip(held, chosen, strict=True)]
        by_term, by_interval = 100 * np.concatenate(cells, axis=-1).mean(axis=-1)
        for error, name in enumerate(_ERRORS if part == "year" else _ERRORS[:2]):
            detail = f"the whole interval {by_interval[error]:.0f}%; {len(trials)} years"
            yield Figure(f"{label}, {name} of the {part}, % held", by_term[error], detail, at_least)


def _hidden_hours(years: Sequence[WholeYear]) -> Iterator[Figure]:
    exposure = Transposition(DEFAULT_SKY, DEFAULT_ALBEDO)
    for label, hours in _HIDDEN_HOURS.items():
        misses = []
        for series in filter(None, (year.data.series for year in years)):
            hour = series.records.solar_middle_s(series.longitude_deg) // HOUR_S % 24
            lacking = replace(series, records=series.records[~np.isin(hour, hours)])
            true_deg, true_kwh = peak(series.curves_kwh_m2(exposure))
            tilt_deg, kwh = peak(lacking.curves_kwh_m2(exposure))
            by_month = np.array([tilt_deg - true_deg, 100 * (kwh / true_kwh - 1)])
            misses.append(by_month[:, lacking.coverage.enough])
        for name, errors in zip(_ERRORS, np.hstack(misses), strict=False):
            yield _ninetieth(f"without {label}, a month's {name}", errors)


def _ninetieth(name: str, misses: Array) -> Figure:
    detail = f"mean {np.abs(misses).mean():.2f}, of {len(misses)}"
    return Figure(f"{name}, 90th percentile", float(np.quantile(np.abs(misses), 0.9)), detail)


def _without_a_yearly_tilt() -> Figure:
    months = good_months(NETWORK)
    files = [NETWORK / f"{code}.csv.gz" for code in months.index[months >= 7]]
    answered = {file for file, data in stations_in(files) if not data.missing_month_mask}
    lacking = [file.name for file in files if file not in answered]
    return Figure(
        "stations with seven good months and no yearly tilt, %",
        100 * len(lacking) / len(files),
        f"of {len(files)}: {', '.join(lacking) or 'none'}",
        at_most=2,
    )
