"""Monthly means against the climate and the clear sky: for data that have no sensor to examine."""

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
_POLAR_DEG = 60
_PLAINLY_OFF = Range(0.65, 1.4)
"""No place in 1,751 has a year beyond these ratios to the climate. Within them, it is a doubt."""
_SUNNY = 0.8
"""Of a clear sky. A year that is far above its climate but below this may be a dry valley's."""
_LONG_TERM_YEARS = 20
_WORTH_A_LOOK = Range(0.8, 1.2)


def examine_means(
    ghi: Array, position: Position, elevation_m: float | None = None
) -> list[Finding]:
    """Return the findings of twelve long-term means in kWh/m² a day, of which some may be NaN."""
    count = (NOMINAL_YEAR - 1970) * 12 + np.arange(12)
    return _findings(count, ghi, Expectation(*position, elevation_m), is_long_term=True)


def examine_months(months: MonthRows, expected: Expectation) -> list[Finding]:
    """Return the findings of one dataset's months: of its real years, else of the long term."""
    if not (is_dated := months.year > 0).any():
        ghi = np.full(12, np.nan)
        ghi[months.month - 1] = months.ghi
        return examine_means(
            ghi, (expected.latitude_deg, expected.longitude_deg), expected.elevation_m
        )
    months = months[is_dated]
    given = (months.year - 1970) * 12 + months.month - 1
    count = np.arange(given.min(), given.max() + 1)
    ghi = np.full(len(count), np.nan)
    ghi[given - count[0]] = months.ghi
    return _findings(count, ghi, expected, is_long_term=False)


def may_have_findings(ghi: Array, positions: Array) -> Array:
    """Marks those of many rows of twelve long-term means that `examine_means` must look at."""
    climate = climates_kwh_m2_day(*positions.T)
    is_judged = ~np.isnan(ghi) & (climate > _DIM_KWH_M2_DAY)
    level = ratio(np.nansum(ghi * is_judged, axis=1), (climate * is_judged).sum(axis=1), 1)
    by_month = ratio(ghi, climate * is_judged, np.nan)
    is_odd = expectation.MONTH_TO_CLIMATE.side(ratio(by_month, level[:, None], 1)) != 0
    is_odd |= by_month > 1.5 * _WORTH_A_LOOK.high - 0.5
    return is_odd.any(axis=1) | (_WORTH_A_LOOK.side(level) != 0)


def _findings(
    count: Array, ghi: Array, expected: Expectation, *, is_long_term: bool
) -> list[Finding]:
    """`count` numbers months that follow each other, from 1970."""
    climate, clear = expected.climate_kwh_m2_day[count % 12], expected.clear_kwh_m2_day[count % 12]
    is_judged = ~np.isnan(ghi) & (climate > _DIM_KWH_M2_DAY)
    years = _LONG_TERM_YEARS if is_long_term else is_judged.sum() / 12
    findings = []
    for rows, gain in _departures(ghi, climate, clear, is_judged, expected, is_long_term):
        known = rows.start + np.flatnonzero(~np.isnan(ghi[rows]))
        first_day, end_day = month_start_s(count[known[[0, -1]]] + [0, 1]) // DAY_S
        found, usual, most = (values[known].mean() for values in (ghi, climate, clear))
        evidence = (
            f"GHI averages {found:.2f} kWh/m² a day, where the climate gives {usual:.2f} and a "
            f"cloudless sky {most:.2f}. Check the unit, the position and the order of the months."
        )
        finding = Finding(LEVEL, DOUBT, int(first_day), int(end_day) - 1, evidence)
        sound = ghi.copy()
        sound[rows] = ghi[rows] / gain if gain else climate[rows]
        means = (_by_calendar_month(count, values) for values in (ghi, sound))
        priced = priced_by_means(finding, expected.latitude_deg, *means)
        is_plain = bool(_PLAINLY_OFF.side(gain) or found > most)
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
    """Each run of months that is too high or too low, with its ratio to what is expected."""
    is_polar = abs(expected.latitude_deg) > _POLAR_DEG
    sound_year = expectation.POLAR_YEAR_TO_CLIMATE if is_polar else expectation.YEAR_TO_CLIMATE
    sound_month = (
        expectation.MONTH_TO_CLIMATE if is_long_term else expectation.SINGLE_MONTH_TO_CLIMATE
    )

    def level(rows: slice) -> float:
        """Over the climate's; 1 where the months are too few to tell."""
        used = is_judged[rows]
        if used.sum() < _LEAST_YEAR_MONTHS:
            return 1.0
        return float(ghi[rows][used].sum() / climate[rows][used].sum())

    def year_side(rows: slice) -> int:
        side, used = int(sound_year.side(level(rows))), is_judged[rows]
        return 0 if side > 0 and ghi[rows][used].sum() < _SUNNY * clear[rows][used].sum() else side

    whole, years = slice(0, len(ghi)), [slice(n, n + 12) for n in range(0, len(ghi), 12)]
    if (side := year_side(whole)) and all(
        year_side(year) == side or level(year) == 1 for year in years
    ):
        yield whole, level(whole)
        return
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


def _by_calendar_month(count: Array, ghi: Array) -> Array:
    known = ~np.isnan(ghi)
    month = count[known] % 12
    return ratio(np.bincount(month, ghi[known], 12), np.bincount(month, minlength=12), np.nan)
