"""Compare monthly means with the climate and the clear sky, for data that have no sensor."""

from collections.abc import Iterator

import numpy as np

from catalog.quality.corrections import Position
from catalog.quality.diagnosis.effects import priced_by_means
from catalog.quality.diagnosis.evidence import runs
from catalog.quality.diagnosis.severity import graded
from catalog.quality.findings import DOUBT, LEVEL, Finding
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, NOMINAL_YEAR, month_start_s
from catalog.timeseries.month_rows import MonthRows
from catalog.yardstick import expectation
from catalog.yardstick.climate import climates_kwh_m2_day
from catalog.yardstick.expectation import Expectation, Range

_DIM_KWH_M2_DAY = 1.5
"""The climate of darker months is known too roughly to judge one by."""
_LEAST_YEAR_MONTHS = 6
"""Fewer months do not show a year's level."""
_POLAR_DEG = 60
"""Beyond this latitude the built-in climate is less sure, and a wider range counts as sound."""
_PLAINLY_OFF = Range(0.65, 1.4)
"""No place in 1,751 has a year beyond these ratios to the climate. Within them, it is a doubt."""
_SUNNY_SHARE = 0.8
"""A year far above its climate may be a dry valley's, if it stays under this share of a clear
sky."""
_LONG_TERM_YEARS = 20
"""Long-term means are graded as if they rested on this many years."""
_WORTH_A_LOOK = Range(0.8, 1.2)
"""A year outside these ratios to the climate is examined. They lie within the sound range."""
_MONTH_WORTH_A_LOOK = 1.5 * _WORTH_A_LOOK.high - 0.5
"""A month above this ratio to the climate is examined too, since it may exceed a clear sky."""


def examine_means(
    ghi: Array, position: Position, elevation_m: float | None = None
) -> list[Finding]:
    """Return the findings of twelve long-term means in kWh/m² a day, of which some may be NaN."""
    month_numbers = (NOMINAL_YEAR - 1970) * 12 + np.arange(12)
    return _findings(month_numbers, ghi, Expectation(*position, elevation_m), is_long_term=True)


def examine_months(months: MonthRows, expected: Expectation) -> list[Finding]:
    """Return the findings of one dataset's months: of its real years, else of the long term."""
    if not (is_dated := months.year > 0).any():
        ghi = np.full(12, np.nan)
        ghi[months.month - 1] = months.ghi
        return examine_means(
            ghi, (expected.latitude_deg, expected.longitude_deg), expected.elevation_m
        )
    months = months[is_dated]
    with_data = (months.year - 1970) * 12 + months.month - 1
    month_numbers = np.arange(with_data.min(), with_data.max() + 1)
    ghi = np.full(len(month_numbers), np.nan)
    ghi[with_data - month_numbers[0]] = months.ghi
    return _findings(month_numbers, ghi, expected, is_long_term=False)


def may_have_findings(ghi: Array, positions: Array) -> Array:
    """Mark the rows of twelve long-term means that `examine_means` must look at.

    This is a quick test for many places at once, which needs no clear sky.
    """
    climate = climates_kwh_m2_day(*positions.T)
    is_judged = ~np.isnan(ghi) & (climate > _DIM_KWH_M2_DAY)
    level = ratio(np.nansum(ghi * is_judged, axis=1), (climate * is_judged).sum(axis=1), 1)
    by_month = ratio(ghi, climate * is_judged, np.nan)
    is_odd = expectation.MONTH_TO_CLIMATE.side(ratio(by_month, level[:, None], 1)) != 0
    is_odd |= by_month > _MONTH_WORTH_A_LOOK
    return is_odd.any(axis=1) | (_WORTH_A_LOOK.side(level) != 0)


def _findings(
    month_numbers: Array, ghi: Array, expected: Expectation, *, is_long_term: bool
) -> list[Finding]:
    """Return the findings of consecutive months, whose numbers are counted from January 1970."""
    climate = expected.climate_kwh_m2_day[month_numbers % 12]
    clear = expected.clear_kwh_m2_day[month_numbers % 12]
    is_judged = ~np.isnan(ghi) & (climate > _DIM_KWH_M2_DAY)
    years = _LONG_TERM_YEARS if is_long_term else is_judged.sum() / 12
    findings = []
    for rows, gain in _departures(ghi, climate, clear, is_judged, expected, is_long_term):
        known = rows.start + np.flatnonzero(~np.isnan(ghi[rows]))
        first_day, end_day = month_start_s(month_numbers[known[[0, -1]]] + [0, 1]) // DAY_S
        mean, climate_mean, clear_mean = (
            ghi[known].mean(),
            climate[known].mean(),
            clear[known].mean(),
        )
        evidence = (
            f"The data are {'high' if mean > climate_mean else 'low'} for this place. GHI averages "
            f"{mean:.2f} kWh/m² a day, where the climate gives {climate_mean:.2f} and a cloudless "
            f"sky {clear_mean:.2f}. The unit, the position or the order of the months may be wrong."
        )
        finding = Finding(LEVEL, DOUBT, int(first_day), int(end_day) - 1, evidence)
        sound = ghi.copy()
        sound[rows] = ghi[rows] / gain if gain else climate[rows]
        means = (_by_calendar_month(month_numbers, values) for values in (ghi, sound))
        priced = priced_by_means(finding, expected.latitude_deg, *means)
        is_plain = bool(_PLAINLY_OFF.side(gain) or mean > clear_mean)
        findings.append(graded(priced, years, is_plain=is_plain))
    return findings


def _departures(
    ghi: Array,
    climate: Array,
    clear: Array,
    is_judged: Array,
    expected: Expectation,
    is_long_term: bool,
) -> Iterator[tuple[slice, float]]:
    """Yield each run of months that is too high or too low, with its ratio to the expected."""
    is_polar = abs(expected.latitude_deg) > _POLAR_DEG
    sound_year = expectation.POLAR_YEAR_TO_CLIMATE if is_polar else expectation.YEAR_TO_CLIMATE
    sound_month = (
        expectation.MONTH_TO_CLIMATE if is_long_term else expectation.SINGLE_MONTH_TO_CLIMATE
    )

    def level(rows: slice) -> float:
        """Return those months' light over the climate's, or 1 if they are too few to tell."""
        used = is_judged[rows]
        if used.sum() < _LEAST_YEAR_MONTHS:
            return 1.0
        return float(ghi[rows][used].sum() / climate[rows][used].sum())

    def year_side(rows: slice) -> int:
        """Return 1 if those months are too high as a whole, -1 if too low, and else 0."""
        side, used = int(sound_year.side(level(rows))), is_judged[rows]
        may_be_dry_valley = ghi[rows][used].sum() < _SUNNY_SHARE * clear[rows][used].sum()
        return 0 if side > 0 and may_be_dry_valley else side

    whole = slice(0, len(ghi))
    years = [slice(first, first + 12) for first in range(0, len(ghi), 12)]
    side = year_side(whole)
    if side and all(year_side(year) == side or level(year) == 1 for year in years):
        yield whole, level(whole)
        return

    # A month takes the side of its year, or else is judged against the record's own level.
    sides = np.repeat([year_side(year) for year in years], 12)[: len(ghi)]
    usual = level(whole) if not sides.any() else 1.0
    by_month = sound_month.side(ratio(ghi, usual * climate * is_judged, np.nan))
    by_month[is_judged & (ghi > expectation.MOST_OF_CLEAR_SKY * clear)] = 1
    sides = np.where(sides != 0, sides, by_month)
    for side in (-1, 1):
        for first, last in runs(sides == side):
            rows = slice(first, last + 1)
            if (used := is_judged[rows]).any():
                yield rows, float(ghi[rows][used].sum() / (usual * climate[rows][used].sum()))


def _by_calendar_month(month_numbers: Array, ghi: Array) -> Array:
    """Return the mean of each calendar month over the years, or NaN where it has none."""
    known = ~np.isnan(ghi)
    month = month_numbers[known] % 12
    return ratio(np.bincount(month, ghi[known], 12), np.bincount(month, minlength=12), np.nan)
