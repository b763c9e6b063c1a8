"""Find a gain that drifts through the months or years, and give the factor that undoes a gain."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.sensitivity import LEAST_REFERENCE_DAYS, ratios_on_bright_days
from catalog.quality.findings import DOUBT, RADIATION, Correction, Finding, correct_command
from catalog.timeseries.arrays import Array

_YEAR_DAYS = 365.25
_CLEAR_DAYS_QUANTILE, _MEDIAN = 0.88, 0.5
"""Against a clear sky only the best days show the gain. Against a reference series all do."""
_CLEAR_DAYS_SPREAD, _LEAST_CLEAR_DAYS = 0.06, 5
"""A month shows the gain only if so many of its days lie within that share of its level."""
_ENOUGH_YEARS = 2.8
"""With fewer, one hazy year beside a clear one looks like a slight drift."""
_MOST_OF_AIR = 0.135
"""A place's real clear sky may differ from ours by this much, as a logarithm."""
_DIM_DAY_J_M2 = 6e6
"""Where a clear day gives less, clear days are too few, and the sun too low, to show a gain."""
_LEAST_DRIFT, _LEAST_DRIFT_A_YEAR, _LEAST_DRIFT_WITHIN_A_YEAR = 0.05, 0.01, 0.13
"""A drift must reach these logarithms: in all, in each year, and in all if the record is short."""
_END_DAYS, _LEAST_SHARE_AT_ENDS = 45, 0.8
"""In a single year, so many days at either end must differ by this share of the least drift."""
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
    """Each day's ratio to a clear sky, or to a reference series.

    `against` says which, in words. The gain is the `share` quantile of the ratios.
    """

    day: Array
    value: Array
    against: str
    share: float

    @classmethod
    def of(cls, hours: ExaminedHours, witness: ExaminedHours | None) -> "DailyLevels":
        """Compare with the reference series `witness` if it shares enough days, else the sky."""
        clear_j_m2 = hours.by_day(hours.clear * hours.records.duration_s)
        known = ~np.isnan(hours.brightest) & (clear_j_m2 > _DIM_DAY_J_M2)
        if witness and len(witness.records):
            day, ratios = ratios_on_bright_days(hours, witness)
            if len(day) >= max(LEAST_REFERENCE_DAYS, 0.25 * known.sum()):
                return cls(day, ratios, "the other dataset", _MEDIAN)
        return cls(hours.days[known], hours.brightest[known], "a clear sky", _CLEAR_DAYS_QUANTILE)

    def level(self, first: int, end: int) -> float:
        """Return the gain that the days from index `first` up to `end` show."""
        return upper(self.value[max(first, 0) : end], self.share)

    def months_level(self, first: int, end: int) -> float:
        """Return a month's `level`, or NaN if it has too few days, or too few clear ones."""
        level = self.level(first, end)
        is_near = np.abs(self.value[first:end] - level) <= _CLEAR_DAYS_SPREAD * level
        if end - first < _LEAST_DAYS_OF_MONTH or is_near.sum() < _LEAST_CLEAR_DAYS:
            return np.nan
        return level


def drift(hours: ExaminedHours, witness: ExaminedHours | None) -> Iterator[CandidateFault]:
    """Yield a candidate fault if the gain drifts, against a clear sky or a reference series.

    `witness` is that series. The drift is the median slope between pairs of months, as in the
    estimator of Theil and Sen.
    """
    levels = DailyLevels.of(hours, witness)
    if len(levels.day) < _LEAST_DRIFT_DAYS:
        return
    years = np.ptp(levels.day) / _YEAR_DAYS
    month = ((levels.day - levels.day[0]) / (_YEAR_DAYS / 12)).astype(int)
    months, starts, day_counts = np.unique(month, return_index=True, return_counts=True)
    level = np.array(list(map(levels.months_level, starts, starts + day_counts)))
    months, log_level = months[level > 0], np.log(level[level > 0])
    months_apart, rise = months - months[:, None], log_level - log_level[:, None]
    if years > _SAME_MONTH_YEARS:
        # Each month is compared with the same month of other years, so the seasons drop out.
        is_pair = (months_apart > 0) & (months_apart % 12 == 0)
    else:
        is_pair = months_apart >= _LEAST_MONTHS_APART
    if is_pair.sum() < _LEAST_PAIRS or years < _LEAST_DRIFT_YEARS:
        return

    slopes = 12 * rise[is_pair] / months_apart[is_pair]
    slope = float(np.median(slopes))
    if years > _SAME_MONTH_YEARS:
        least = _LEAST_DRIFT if years >= _ENOUGH_YEARS else _LEAST_DRIFT_WITHIN_A_YEAR
        is_drift = abs(slope) >= _LEAST_DRIFT_A_YEAR and abs(slope) * years >= least
    else:
        # Only a loss counts here. The year's two ends are the same season, and must show it too.
        end_level = levels.level(len(month) - _END_DAYS, len(month))
        loss_at_ends = -np.log(end_level / levels.level(0, _END_DAYS)) / _LEAST_SHARE_AT_ENDS
        is_drift = min(-slope * years, loss_at_ends) >= _LEAST_DRIFT_WITHIN_A_YEAR
    if is_drift and np.mean(slopes * slope > 0) >= _LEAST_AGREEING_SHARE:
        days = hours.first_and_last_day
        last_gain = float(np.exp(slope * (days[1] - days[0]) / _YEAR_DAYS))
        evidence = (
            f"Against {levels.against}, GHI changes by {np.expm1(slope):+.1%} a year, and ends at "
            f"{last_gain:.0%} of its first level."
        )
        yield rescaling(hours, "drift", days, evidence, 1, 1 / last_gain)


def rescaling(
    hours: ExaminedHours, kind: str, days: tuple[int, int], evidence: str, *factors: float
) -> CandidateFault:
    """Return a candidate fault whose remedy scales those days by a factor, or a ramp of two.

    If the parts still add up to GHI, they have changed with it, and are scaled too.
    """
    records, (first_day, last_day) = hours.records, days
    # A drift shows best in the later half of its days.
    is_later = (hours.day >= (first_day + last_day) / 2) & (hours.day <= last_day)
    is_compared = hours.has_parts & is_later
    only_ghi = False
    if is_compared.any() and not hours.is_daily:
        parts_sum = (records.dhi + records.dni * hours.sun.up)[is_compared].sum()
        parts_miss = abs(np.log(parts_sum / records.ghi[is_compared].sum()))
        only_ghi = parts_miss > abs(np.log(factors[-1])) / 3

    factors = tuple(round(float(factor), 3) for factor in factors)
    flags = "--scale " + "..".join(f"{factor:g}" for factor in factors)
    if only_ghi:
        flags += " --only ghi"
    finding = Finding(kind, DOUBT, *days, evidence, remedy=correct_command(*days, flags))
    undoing = Correction(*days, "scale", factors, ("ghi",) if only_ghi else RADIATION)
    is_short_drift = kind == "drift" and last_day - first_day < 2 * 365
    most_of_air = 2 * _MOST_OF_AIR if is_short_drift else _MOST_OF_AIR
    return CandidateFault(finding, (undoing,), is_plain=abs(np.log(factors[-1])) > most_of_air)
