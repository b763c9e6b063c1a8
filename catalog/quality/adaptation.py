"""Fit a long record to a station's: the factor on each calendar month."""

from dataclasses import dataclass

import numpy as np

from catalog.quality.daily_sums import DailySums
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, DAYS_IN_MONTH, month_count

# Standard deviations, as shares: of a long record's bias, overall and in one season more; and of
# what else sets a month of the two apart.
_BIAS, _SEASONAL_BIAS = 0.06, 0.04
_SAME_DAYS = 0.03
_MONTHS_WEATHER, _YEARS_WEATHER = 0.09, 0.03
_SEASON_MONTHS = 2.0
_LEAST_OVERLAP_MONTHS = 0.1
"""A calendar month with some three days of overlap, or fewer, gives no ratio."""


@dataclass(frozen=True)
class Overlap:
    """By calendar month: both sums, over so many months' worth of days.

    Without `same_days` the station's weather is in the ratio too.
    """

    measured: Array
    long_term: Array
    months: Array
    same_days: bool

    @classmethod
    def of_days(cls, station: DailySums, other: DailySums) -> "Overlap":
        """Return the overlap on the days that both series cover."""
        days, station_rows, other_rows = np.intersect1d(
            station.day[station.covered], other.day[other.covered], True, True
        )
        month = month_count(days * DAY_S) % 12
        sums = station.ghi[station.covered][station_rows], other.ghi[other.covered][other_rows]
        measured, long_term = (np.bincount(month, part, 12) for part in sums)
        return cls(measured, long_term, np.bincount(month, minlength=12) / DAYS_IN_MONTH, True)

    @classmethod
    def of_means(cls, measured: Array, long_term: Array, months: Array) -> "Overlap":
        """Return the overlap of two sets of monthly means, each weighted by `months`."""
        months = np.where(np.isnan(measured + long_term), 0, months)
        return cls(
            np.nan_to_num(measured) * months, np.nan_to_num(long_term) * months, months, False
        )

    @property
    def ratio(self) -> float:
        return float(self.measured.sum() / self.long_term.sum())

    def factors(self) -> Array:
        """Return each month's likeliest bias, from a Gaussian process around the year."""
        seen = (self.months > _LEAST_OVERLAP_MONTHS) & (self.long_term > 0) & (self.measured > 0)
        apart = (np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6
        bias = _BIAS**2 + _SEASONAL_BIAS**2 * np.exp(-0.5 * (apart / _SEASON_MONTHS) ** 2)
        months = self.months[seen]
        # Dark months say little: their weather varies most, and their ratios count least.
        brightness = np.sqrt(ratio(self.long_term, self.months)[seen])
        noise_sd = (
            (_SAME_DAYS if self.same_days else _MONTHS_WEATHER) * brightness.mean() / brightness
        )
        noise = np.diag(noise_sd**2 / months)
        if not self.same_days:
            noise += _YEARS_WEATHER**2 / np.sqrt(np.outer(*[np.maximum(months, 1)] * 2))
        ratios = np.log(self.measured[seen] / self.long_term[seen])
        return np.exp(bias[:, seen] @ np.linalg.solve(bias[seen][:, seen] + noise, ratios))
