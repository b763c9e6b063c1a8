"""A sensor's gain that drifts through the months or years, and the factor that undoes a gain."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.sensitivity import whole_day_shares
from catalog.quality.findings import DOUBT, RADIATION, Correction, Finding, correct_command
from catalog.timeseries.arrays import Array

_WINDOW = 24
_CLEAR_DAYS_SPREAD, _LEAST_CLEAR_DAYS = 0.06, 5
_ENOUGH_YEARS = 2.8
"""With fewer, one hazy year beside a clear one looks like a slight drift."""
_MOST_OF_AIR = 0.135
"""As a logarithm: the most by which a place's real clear sky may differ from ours."""
_DIM_DAY_J_M2 = 6e6
"""Of a clear sky. Darker seasons have too few clear days, and too low a sun, to show a gain."""
_LEAST_DRIFT, _LEAST_DRIFT_A_YEAR, _LEAST_DRIFT_WITHIN_A_YEAR = 0.05, 0.01, 0.13
_BRIGHT_DAY_SHARE = 0.5
"""Of a clear sky. On duller days a sensor and its reference series differ too much."""
_LEAST_DAYS_OF_MONTH = 10
"""A month with fewer days does not show the gain."""
_LEAST_DRIFT_DAYS, _LEAST_DRIFT_YEARS = 200, 0.9
"""A drift is told from the seasons only in so many usable days, which span nearly a year."""
_SAME_MONTH_YEARS = 1.6
"""In a longer record, most calendar months can be held against themselves a year later."""
_LEAST_MONTHS_APART, _LEAST_PAIRS = 4, 7
"""The slope between near months, or the median slope of few pairs, is mostly weather."""
_LEAST_AGREEING_SHARE = 0.85
"""A drift is steady, so this share of the pairs of months must slope the same way."""


@dataclass(frozen=True)
class DailyLevels:
    """By day: the sensor against a clear sky, or against a reference series.

    The gain shows in the `share` quantile.
    """

    day: Array
    value: Array
    against: str
    share: float

    @classmethod
    def of(cls, hours: ExaminedHours, witness: ExaminedHours | None) -> "DailyLevels":
        known = ~np.isnan(hours.brightest) & (
            hours.by_day(hours.clear * hours.records.duration_s) > _DIM_DAY_J_M2
        )
        if witness and len(witness.records):
            days, our_rows, their_rows = np.intersect1d(hours.days, witness.days, True, True)
            our_shares, reference_shares = (
                whole_day_shares(hours)[our_rows],
                whole_day_shares(witness)[their_rows],
            )
            if (bright := (reference_shares > _BRIGHT_DAY_SHARE) & (our_shares > 0)).sum() >= max(
                3 * _WINDOW, 0.25 * known.sum()
            ):
                return cls(
                    days[bright], (our_shares / reference_shares)[bright], "the other dataset", 0.5
                )
        return cls(hours.days[known], hours.brightest[known], "a clear sky", 0.88)

    def level(self, first: int, end: int) -> float:
        return upper(self.value[max(first, 0) : end], self.share)

    def months_level(self, first: int, end: int) -> float:
        """NaN where too few days are seen, or too few are clear, to show the gain."""
        level = self.level(first, end)
        is_near = np.abs(self.value[first:end] - level) <= _CLEAR_DAYS_SPREAD * level
        return (
            level
            if end - first >= _LEAST_DAYS_OF_MONTH and is_near.sum() >= _LEAST_CLEAR_DAYS
            else np.nan
        )


def drift(hours: ExaminedHours, witness: ExaminedHours | None) -> Iterator[CandidateFault]:
    """Yield a candidate fault if the gain drifts, against the reference series or a clear sky."""
    levels = DailyLevels.of(hours, witness)
    if len(levels.day) < _LEAST_DRIFT_DAYS:
        return
    years = np.ptp(levels.day) / 365.25
    month = ((levels.day - levels.day[0]) / (365.25 / 12)).astype(int)
    months, starts, count = np.unique(month, return_index=True, return_counts=True)
    level = np.array(list(map(levels.months_level, starts, starts + count)))
    months, level = months[level > 0], np.log(level[level > 0])
    apart, rise = months - months[:, None], level - level[:, None]
    # Given two years, each month is held against the same month, and the seasons drop out.
    pairs = (
        (apart > 0) & (apart % 12 == 0)
        if years > _SAME_MONTH_YEARS
        else apart >= _LEAST_MONTHS_APART
    )
    if pairs.sum() < _LEAST_PAIRS or years < _LEAST_DRIFT_YEARS:
        return
    slopes = 12 * rise[pairs] / apart[pairs]
    slope = float(np.median(slopes))
    if years > _SAME_MONTH_YEARS:
        least = _LEAST_DRIFT if years >= _ENOUGH_YEARS else _LEAST_DRIFT_WITHIN_A_YEAR
        is_drift = abs(slope) >= _LEAST_DRIFT_A_YEAR and abs(slope) * years >= least
    else:  # the year's two ends are the same season, and must differ by as much
        ends = levels.level(len(month) - 45, len(month)) / levels.level(0, 45)
        is_drift = min(-slope * years, -np.log(ends) / 0.8) >= _LEAST_DRIFT_WITHIN_A_YEAR
    if is_drift and np.mean(slopes * slope > 0) >= _LEAST_AGREEING_SHARE:
        days = int(hours.days[0]), int(hours.days[-1])
        end = float(np.exp(slope * (days[1] - days[0]) / 365.25))
        evidence = (
            f"Against {levels.against}, GHI changes by {np.expm1(slope):+.1%} a year, and ends at "
            f"{end:.0%} of its first level."
        )
        yield rescaling(hours, "drift", days, evidence, 1, 1 / end)


def rescaling(
    hours: ExaminedHours, kind: str, days: tuple[int, int], evidence: str, *factors: float
) -> CandidateFault:
    """Return a candidate fault whose remedy scales those days by a factor, or a ramp of two.

    If the parts still add up to GHI, they have changed with it.
    """
    records = hours.records
    within = hours.has_parts & (hours.day >= (days[0] + days[1]) / 2) & (hours.day <= days[1])
    only_ghi = False
    if within.any() and not hours.is_daily:
        parts = (records.dhi + records.dni * hours.sun.up)[within].sum()
        only_ghi = abs(np.log(parts / records.ghi[within].sum())) > abs(np.log(factors[-1])) / 3
    factors = tuple(round(float(factor), 3) for factor in factors)
    flags = (
        f"--scale {'..'.join(f'{factor:g}' for factor in factors)}{' --only ghi' * bool(only_ghi)}"
    )
    finding = Finding(kind, DOUBT, *days, evidence, remedy=correct_command(*days, flags))
    undoing = Correction(*days, "scale", factors, ("ghi",) if only_ghi else RADIATION)
    is_plain = abs(np.log(factors[-1])) > _MOST_OF_AIR
    if kind == "drift" and days[1] - days[0] < 2 * 365:
        is_plain = abs(np.log(factors[-1])) > 2 * _MOST_OF_AIR
    return CandidateFault(finding, (undoing,), is_plain=is_plain)
