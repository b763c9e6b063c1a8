"""Sum a series by day, beside what the top of the atmosphere received."""

from dataclasses import dataclass

import numpy as np

from catalog.solar.search.objective import TWILIGHT_KWH_M2_DAY
from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.calendar import DAY_S, KWH_DAY_PER_W, month_count, solar_offset_s
from catalog.timeseries.records import Records

COVERED_DAY_SHARE = 0.98
"""A day is covered if its records span this share of its extraterrestrial radiation."""
_IMPOSSIBLE_MONTHS = 2
"""One month above the limit may be a faulty sensor. This many are a wrong unit or place."""


@dataclass(frozen=True)
class DailySums:
    """The sums of each day that has a value, in kWh/m².

    `extraterrestrial` is that of the whole day, and `seen` that of the intervals which have
    records. `seconds` is the length of those intervals.
    """

    day: Array
    ghi: Array
    seen: Array
    extraterrestrial: Array
    seconds: Array

    @property
    def limit(self) -> Array:
        """The most GHI that each day can have."""
        return self.extraterrestrial + TWILIGHT_KWH_M2_DAY

    @property
    def covered(self) -> Array:
        """Whether the records span each day's daylight; or in polar night, half its hours."""
        lit = self.seen >= COVERED_DAY_SHARE * self.extraterrestrial
        return np.where(self.extraterrestrial > TWILIGHT_KWH_M2_DAY, lit, self.seconds >= DAY_S / 2)

    @property
    def clearness(self) -> float:
        """GHI over the extraterrestrial sum of the same records, or NaN without daylight."""
        enough = self.seen.sum() > 10 * TWILIGHT_KWH_M2_DAY
        return float(self.ghi.sum() / self.seen.sum()) if enough else np.nan

    @property
    def day_clearness(self) -> Array:
        """The clearness of each covered day that has daylight to speak of."""
        return ratio(self.ghi, self.extraterrestrial)[self.covered & (self.extraterrestrial > 1)]

    def months_above_limit(self) -> int:
        """Return the number of months whose GHI adds up to more than their days' limits."""
        _, month = np.unique(month_count(self.day * DAY_S), return_inverse=True)
        return int((np.bincount(month, self.ghi - self.limit) > 0).sum())

    def is_impossible(self) -> bool:
        """Return whether so much is above the limit that the unit or the place must be wrong.

        It takes a quarter of the days, or two months. Less may be a faulty sensor.
        """
        days_above = int((self.ghi > self.limit).sum())
        return days_above > 0 and (
            4 * days_above >= len(self.day) or self.months_above_limit() >= _IMPOSSIBLE_MONTHS
        )


def daily_sums(records: Records, latitude_deg: float, longitude_deg: float) -> DailySums:
    """Sum the records by day of local mean solar time. Negative values count as zero."""
    if not len(records):
        return DailySums(np.zeros(0, int), *np.zeros((4, 0)))
    first, last = records[np.array([0, -1])].solar_middle_s(longitude_deg) // DAY_S
    first, last = first - 1, last + 1
    sums = np.zeros((3, last - first + 1))
    for block in blocks(len(records)):
        part = records[block]
        if (is_missing := np.isnan(part.ghi)).any():
            part = part[~is_missing]
        above = extraterrestrial_w_m2(part.start_s, part.duration_s, latitude_deg, longitude_deg)
        day = part.solar_middle_s(longitude_deg) // DAY_S - first
        for total, mean in zip(sums, (np.maximum(part.ghi, 0), above, 1), strict=True):
            total += np.bincount(day, mean * part.duration_s, len(total))
    has_value = np.flatnonzero(sums[2])
    joules, joules_above, seconds = sums[:, has_value]
    day = has_value + first
    midnight_s = day * DAY_S - solar_offset_s(longitude_deg)
    whole = extraterrestrial_w_m2(midnight_s, np.full(len(day), DAY_S), latitude_deg, longitude_deg)
    return DailySums(day, joules / 3.6e6, joules_above / 3.6e6, whole * KWH_DAY_PER_W, seconds)
