"""The tests that set a record's flags.

The limits and comparisons are the BSRN's, as in QCRad (Long and Shi, 2008).
"""

import numpy as np

from catalog.quality.daily_sums import DailySums
from catalog.quality.flags import Flag
from catalog.solar.sun.position import ephemeris, extraterrestrial_w_m2, sun_in_intervals
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S
from catalog.timeseries.records import Records

LOWEST_W_M2 = -4
"""This is the BSRN's lower limit of what is physically possible."""
LEAST_COMPARED_W_M2 = 50
"""In less light, the BSRN does not compare GHI with DNI and DHI."""
MOST_AT_NIGHT_W_M2 = 5
"""More GHI than this in the dark is an offset."""
STUCK_S, STUCK_RECORDS = 3 * HOUR_S, 4
"""A value is stuck once it has lasted both this long and for so many records."""
STUCK_DAYS = 5
"""A daily value is stuck once it has lasted for so many days."""
_TWILIGHT_S = 45 * 60
"""Light this near to sunrise or sunset is not taken for an offset."""
_LEAST_STUCK_W_M2 = 20
"""Lower values repeat by themselves, at night and at dusk."""
_DULL_W_M2, _LONGEST_DULL_S = 200, 20 * HOUR_S
"""An overcast sky can hold GHI at one value up to this, but not for that long."""
_NEVER_DARK_W_M2, _NEVER_DARK_DAY_W_M2 = 300, 50
"""With this much above the atmosphere, or that much as a day's mean, zero is a dead sensor."""
_COS_75_DEG = float(np.cos(np.radians(75)))
"""The BSRN's comparisons are stricter while the sun is within 75° of the zenith."""


def find_flags(
    records: Records, latitude_deg: float, longitude_deg: float, lag_s: int = 0
) -> Array:
    """Return each record's flags, from the BSRN's limits and a test for stuck values.

    `lag_s` is how late the clock is known to be, so that the sensors do not get its blame.
    """
    position = latitude_deg, longitude_deg
    flags = _stuck(records.ghi, records, position) * np.int16(Flag.GHI_STUCK)
    for values in (records.dni, records.dhi):
        flags |= _stuck(values, records, position) * np.int16(Flag.PARTS_STUCK)
    for block in blocks(len(records)):
        part = records[block]
        failures = _against_the_sun(part, part.start_s - lag_s, position)
        for flag, failed in failures.items():
            flags[block] |= failed * np.int16(flag)
    return flags


def above_the_atmosphere(records: Records, sums: DailySums, longitude_deg: float) -> Array:
    """Return flags for the records of days with more sun than reaches the atmosphere."""
    flags = np.zeros(len(records), np.int16)
    impossible_days = sums.day[sums.ghi > sums.limit]
    if not len(impossible_days):
        return flags
    for block in blocks(len(records)):
        day = records[block].solar_middle_s(longitude_deg) // DAY_S
        on_those_days = np.isin(day, impossible_days)
        flags[block] = on_those_days * Flag.ABOVE_EXTRATERRESTRIAL
    return flags


def _against_the_sun(
    records: Records, start_s: Array, position: tuple[float, float]
) -> dict[Flag, Array]:
    """Return, for each flag that depends on the sun's position, which records earn it."""
    ghi, dni, dhi, duration_s = records.ghi, records.dni, records.dhi, records.duration_s
    sun = sun_in_intervals(ephemeris(start_s, duration_s).in_single_precision(), *position)
    is_short, height = duration_s <= HOUR_S, sun.up**1.2
    above = sun.normal_w_m2 * sun.up * sun.sunlit_share
    if not is_short.all():
        above = np.where(is_short, above, extraterrestrial_w_m2(start_s, duration_s, *position))
        height = np.where(is_short, height, above / sun.normal_w_m2)
    # The comparisons need one position of the sun, which a longer interval does not have.
    parts_sum = np.where(is_short, dhi + dni * sun.up, np.nan)
    closure = ratio(ghi, np.where(parts_sum >= LEAST_COMPARED_W_M2, parts_sum, 0), 1)
    high = sun.up > _COS_75_DEG
    margin = np.where(high, 0.08, 0.15)
    never_dark = above > np.where(duration_s < DAY_S, _NEVER_DARK_W_M2, _NEVER_DARK_DAY_W_M2)
    return {
        Flag.GHI_LIMIT: (ghi <= LOWEST_W_M2) | (ghi >= 1.5 * sun.normal_w_m2 * height + 100),
        Flag.DHI_LIMIT: (dhi <= LOWEST_W_M2) | (dhi >= 0.95 * sun.normal_w_m2 * height + 50),
        Flag.DNI_LIMIT: (dni <= LOWEST_W_M2) | (dni >= sun.normal_w_m2),
        Flag.CLOSURE_GHI_LOW: closure <= 1 - margin,
        Flag.CLOSURE_GHI_HIGH: closure >= 1 + margin,
        Flag.DIFFUSE_RATIO: (ghi >= LEAST_COMPARED_W_M2) & (dhi >= np.where(high, 1.05, 1.1) * ghi),
        Flag.GHI_STUCK: never_dark & (ghi <= 0),
        Flag.NIGHT_OFFSET: _night_offsets(records, start_s, above == 0, position),
    }


def _night_offsets(
    records: Records, start_s: Array, dark: Array, position: tuple[float, float]
) -> Array:
    """Mark the `dark` records that are below zero, or too bright for twilight to explain."""
    offset = dark & (records.ghi < 0)
    bright = np.flatnonzero(dark & (records.ghi > MOST_AT_NIGHT_W_M2))
    if len(bright):
        widened_s = np.minimum(records.duration_s[bright] + 2 * _TWILIGHT_S, DAY_S)
        offset[bright] = (
            extraterrestrial_w_m2(start_s[bright] - _TWILIGHT_S, widened_s, *position) == 0
        )
    return offset


def _stuck(values: Array, records: Records, position: tuple[float, float]) -> Array:
    """Mark the records that hold the same value, well above zero, for hours or days on end.

    An overcast sky can hold a low value for hours, but not into the night.
    """
    stuck, duration_s = np.zeros(len(values), bool), records.duration_s
    repeats = (values[1:] == values[:-1]) & (values[1:] > _LEAST_STUCK_W_M2)
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    first, count = edges[::2], edges[1::2] - edges[::2] + 1
    least = np.where(duration_s[first] >= DAY_S, STUCK_DAYS, STUCK_RECORDS)
    is_long = (count >= least) & (count * duration_s[first] >= STUCK_S)
    for start, length in zip(first[is_long], count[is_long], strict=True):
        run = slice(start, start + length)
        is_steady_and_dull = np.ptp(records.ghi[run]) == 0 and records.ghi[start] <= _DULL_W_M2
        may_be_overcast = (
            is_steady_and_dull
            and duration_s[run].sum() < _LONGEST_DULL_S
            and extraterrestrial_w_m2(records.start_s[run], duration_s[run], *position).all()
        )
        stuck[run] = not may_be_overcast
    return stuck
