"""A dataset of real years in two figures a day, by which its neighbours can be compared with it."""

from dataclasses import dataclass

import numpy as np

from catalog.timeseries.arrays import Array


@dataclass(frozen=True, eq=False)
class DailySummary:
    """The arrays have a value for each day from `first_day`, counted from 1970. NaN is unknown.

    `clearness` is GHI over the extraterrestrial radiation. `midday_share` is GHI over the clear
    sky's while the sun is high, which only hourly data can tell.
    """

    first_day: int
    clearness: Array
    midday_share: Array

    @classmethod
    def of(cls, day: Array, clearness: Array, midday_share: Array) -> "DailySummary":
        """Build it from values on some days, in order, rounded as the store will round them."""
        both = np.full((2, day[-1] - day[0] + 1), np.nan)
        both[:, day - day[0]] = np.clip([clearness, midday_share], 0, 10).astype(np.float16)
        return cls(int(day[0]), *both)

    @property
    def last_day(self) -> int:
        return self.first_day + len(self.clearness) - 1

    @property
    def known_days(self) -> Array:
        """The days that have a clearness, counted from 1970."""
        return self.first_day + np.flatnonzero(~np.isnan(self.clearness))

    def during(self, first_day: int, last_day: int) -> "DailySummary":
        """Return the summary of exactly those days, with NaN for any that it lacks."""
        place = np.arange(first_day, last_day + 1) - self.first_day
        is_inside = (place >= 0) & (place < len(self.clearness))
        columns = self.clearness, self.midday_share
        return DailySummary(
            first_day,
            *(np.where(is_inside, column.take(place, mode="clip"), np.nan) for column in columns),
        )
