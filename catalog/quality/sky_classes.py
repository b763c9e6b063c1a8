"""Count the hours in five classes of sky.

The classes are those of Adamu, Abur and Ibrahim, who state only the top threshold.
"""

import numpy as np

from catalog.solar.sky.sunshine import SKY_CLASSES
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.solar.year.coverage import pools_of
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.arrays import Array, blocks
from catalog.timeseries.calendar import DAYS_IN_MONTH, HOUR_S

THRESHOLDS_W_M2 = (200, 400, 600, 800)
"""The GHI at which each class but the first begins."""


def hours_by_class(climate: SeriesClimate) -> Array:
    """Return the mean hours of daylight a day, by month and class; NaN where data lack."""
    hours = np.zeros(12 * len(SKY_CLASSES))
    position = climate.latitude_deg, climate.longitude_deg
    for block in blocks(len(climate.records)):
        part = climate.records[block]
        sunlit = sun_in_intervals(ephemeris(part.start_s, part.duration_s), *position).sunlit_share
        pool = pools_of(part, climate.longitude_deg)
        cell = pool // 24 * len(SKY_CLASSES) + np.searchsorted(THRESHOLDS_W_M2, part.ghi, "right")
        weight = climate.coverage.weight[pool] * sunlit * part.duration_s / HOUR_S
        hours += np.bincount(cell, weight, len(hours))
    by_month = hours.reshape(12, -1) / DAYS_IN_MONTH[:, None]
    return np.where(climate.coverage.enough[:, None], by_month, np.nan)
