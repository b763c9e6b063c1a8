"""Find the daylight that passes between one sound record and the next. A night is not a gap."""

from dataclasses import dataclass

import numpy as np

from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.solar.year.coverage import pools_of
from catalog.timeseries.arrays import Array, blocks
from catalog.timeseries.calendar import HOUR_S
from catalog.timeseries.records import Records, cut_intervals

_LOW_SUN = np.sin(np.radians(5))
"""Loggers that leave the night blank often leave the first and last light blank too."""
_JITTER_S = 30
"""Records that lie no further apart than this have no gap between them."""


@dataclass(frozen=True)
class Gaps:
    """The gaps of a series, and the daylight that each of them loses.

    `month` is the calendar month, from 0, in which each begins. `daylight_by_month_s` is the
    daylight that each of the twelve months loses to all of them.
    """

    start_s: Array
    end_s: Array
    daylight_s: Array
    month: Array
    daylight_by_month_s: Array


def daylight_gaps(records: Records, latitude_deg: float, longitude_deg: float) -> Gaps:
    """Return the gaps between the records in which the sun stands more than 5° high."""
    start_s, end_s = (records.start_s + records.duration_s)[:-1], records.start_s[1:]
    is_apart = end_s - start_s > _JITTER_S
    start_s, end_s = start_s[is_apart], end_s[is_apart]
    gap, piece_s, length_s = cut_intervals(start_s, end_s - start_s, np.full(len(start_s), HOUR_S))
    lit_s, is_sun_up = np.zeros((2, len(gap)))
    for block in blocks(len(gap)):
        sun = sun_in_intervals(
            ephemeris(piece_s[block], length_s[block]), latitude_deg, longitude_deg
        )
        lit_s[block], is_sun_up[block] = sun.sunlit_share * length_s[block], sun.up > _LOW_SUN
    has_daylight = np.bincount(gap, is_sun_up, len(start_s)) > 0
    month = pools_of(Records.of(piece_s, length_s), longitude_deg) // 24
    return Gaps(
        start_s[has_daylight],
        end_s[has_daylight],
        np.bincount(gap, lit_s, len(start_s))[has_daylight],
        month[np.searchsorted(gap, np.flatnonzero(has_daylight))],
        np.bincount(month, lit_s * has_daylight[gap], 12),
    )
