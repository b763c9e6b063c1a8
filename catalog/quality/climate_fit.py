"""Compare a series' days with the climate of their place, in level and in seasonal shape."""

from dataclasses import dataclass

import numpy as np

from catalog.quality.corrections import Position
from catalog.quality.daily_sums import DailySums
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, month_count
from catalog.yardstick.expectation import YEAR_TO_CLIMATE, expectation_at

_LEAST_MONTHS, _LEAST_DAYS_OF_MONTH = 4, 10
"""The seasons show only in so many calendar months, each with so many days."""
_SOUND_MISSHAPE = 0.2
"""Sound data have no more `misshape`. Weather moves one year's months by about half of this."""


@dataclass(frozen=True)
class ClimateFit:
    """`level` is the light over the climate's in the same hours; NaN without daylight.

    `misshape` is how far the calendar months stray from that level, as a mean logarithm. It is
    None where they are too few to show the seasons.
    """

    level: float
    climate_kwh_m2_day: float
    misshape: float | None

    @classmethod
    def of(cls, sums: DailySums, position: Position) -> "ClimateFit":
        month = month_count(sums.day * DAY_S) % 12
        day_shares = ratio(sums.seen, sums.extraterrestrial)
        usual = expectation_at(*position).climate_kwh_m2_day[month] * day_shares
        if not usual.sum() > 0:
            return cls(np.nan, 0, None)
        level = float(sums.ghi.sum() / usual.sum())
        climate_kwh_m2_day = float(usual.sum() / day_shares.sum())
        return cls(level, climate_kwh_m2_day, seasonal_misshape(sums.day, sums.ghi, usual))

    @property
    def kwh_m2_day(self) -> float:
        return self.level * self.climate_kwh_m2_day

    @property
    def has_wrong_seasons(self) -> bool:
        return (self.misshape or 0) > _SOUND_MISSHAPE

    @property
    def is_sound(self) -> bool:
        low, high = YEAR_TO_CLIMATE
        return low <= self.level <= high and not self.has_wrong_seasons


def seasonal_misshape(day: Array, light: Array, usual: Array) -> float | None:
    """Return the `misshape` of `ClimateFit`, for light in any unit. Bright months count most."""
    days, day_of_row = np.unique(day, return_inverse=True)
    month = month_count(days * DAY_S) % 12
    measured, expected = (np.bincount(month[day_of_row], values, 12) for values in (light, usual))
    is_shown = (np.bincount(month, minlength=12) >= _LEAST_DAYS_OF_MONTH) & (expected > 0)
    measured, expected = measured[is_shown], expected[is_shown]
    if len(measured) < _LEAST_MONTHS or not measured.sum() > 0:
        return None
    shares = (measured / expected * expected.sum() / measured.sum()).clip(0.01)
    return float(np.average(np.abs(np.log(shares)), weights=expected))
