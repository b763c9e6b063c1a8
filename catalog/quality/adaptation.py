"""Adapt a long record to a station's measurements, by a factor on each calendar month."""

from dataclasses import dataclass

import numpy as np

from catalog.quality.daily_sums import DailySums
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, DAYS_IN_MONTH, month_count

# These standard deviations are shares of the light. They are assumed, not fitted.
_BIAS_SD, _SEASONAL_BIAS_SD = 0.06, 0.04
"""A long record has this bias overall, and that much more in one season."""
_SAME_DAYS_SD = 0.03
"""A month's ratio has this noise if both records cover the same days."""
_MONTHS_WEATHER_SD, _YEARS_WEATHER_SD = 0.09, 0.03
"""Otherwise it has the weather of that month, and of its year."""
_SEASON_MONTHS = 2.0
"""Months about this far apart share their seasonal bias."""
_LEAST_OVERLAP_MONTHS = 0.1
"""A calendar month with some three days of overlap, or fewer, gives no ratio."""


@dataclass(frozen=True)
class Overlap:
    """The GHI of a station and of a long record, each summed by calendar month.

    `months` is how many months' worth of days each sum holds. Without `same_days`, the station's
    weather is in their ratio too.
    """

    measured: Array
    long_term: Array
    months: Array
    same_days: bool

    @classmethod
    def of_days(cls, station: DailySums, other: DailySums) -> "Overlap":
        """Return the overlap on the days that both series cover."""
        days, station_rows, other_rows = np.intersect1d(
            station.day[station.covered],
            other.day[other.covered],
            assume_unique=True,
            return_indices=True,
        )
        month = month_count(days * DAY_S) % 12
        sums = station.ghi[station.covered][station_rows], other.ghi[other.covered][other_rows]
        measured, long_term = (np.bincount(month, part, 12) for part in sums)
        months = np.bincount(month, minlength=12) / DAYS_IN_MONTH
        return cls(measured, long_term, months, same_days=True)

    @classmethod
    def of_means(cls, measured: Array, long_term: Array, months: Array) -> "Overlap":
        """Return the overlap of two sets of monthly means, each weighted by `months`."""
        months = np.where(np.isnan(measured + long_term), 0, months)
        measured, long_term = np.nan_to_num(measured) * months, np.nan_to_num(long_term) * months
        return cls(measured, long_term, months, same_days=False)

    @property
    def ratio(self) -> float:
        return float(self.measured.sum() / self.long_term.sum())

    def factors(self) -> Array:
        """Return each month's likeliest bias, from a Gaussian process around the year."""
        known = (self.months > _LEAST_OVERLAP_MONTHS) & (self.long_term > 0) & (self.measured > 0)
        months_apart = (np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6
        likeness = np.exp(-0.5 * (months_apart / _SEASON_MONTHS) ** 2)
        bias_covariance = _BIAS_SD**2 + _SEASONAL_BIAS_SD**2 * likeness

        months = self.months[known]
        # Dark months say little: their weather varies most, and their ratios count least.
        brightness = np.sqrt(ratio(self.long_term, self.months)[known])
        month_sd = _SAME_DAYS_SD if self.same_days else _MONTHS_WEATHER_SD
        noise_sd = month_sd * brightness.mean() / brightness
        noise_covariance = np.diag(noise_sd**2 / months)
        if not self.same_days:
            years = np.maximum(months, 1)
            noise_covariance += _YEARS_WEATHER_SD**2 / np.sqrt(np.outer(years, years))

        log_ratios = np.log(self.measured[known] / self.long_term[known])
        covariance = bias_covariance[known][:, known] + noise_covariance
        return np.exp(bias_covariance[:, known] @ np.linalg.solve(covariance, log_ratios))
