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
LEAST_COMPARED_W_M2 = 50
MOST_AT_NIGHT_W_M2 = 5
STUCK_S, STUCK_RECORDS = 3 * HOUR_S, 4
STUCK_DAYS = 5
_TWILIGHT_S = 45 * 60
_LEAST_STUCK_W_M2, _DULL_W_M2 = 20, 200
_NEVER_DARK_W_M2 = 300
"""With this much above the atmosphere, a reading of zero is a dead sensor."""
_NEVER_DARK_DAY_W_M2 = 50
_COS_75_DEG = float(np.cos(np.radians(75)))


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
    for block in blocks(len(records)) if len(days := sums.day[sums.ghi > sums.limit]) else ():
        on_those_days = np.isin(records[block].solar_middle_s(longitude_deg) // DAY_S, days)
        flags[block] = on_those_days * Flag.ABOVE_EXTRATERRESTRIAL
    return flags


def _against_the_sun(
    records: Records, start_s: Array, position: tuple[float, float]
) -> dict[Flag, Array]:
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
    offset = dark & (records.ghi < 0)
    if len(bright := np.flatnonzero(dark & (records.ghi > MOST_AT_NIGHT_W_M2))):
        widened_s = np.minimum(records.duration_s[bright] + 2 * _TWILIGHT_S, DAY_S)
        offset[bright] = (
            extraterrestrial_w_m2(start_s[bright] - _TWILIGHT_S, widened_s, *position) == 0
        )
    return offset


def _stuck(values: Array, records: Records, position: tuple[float, float]) -> Array:
    """The same value, well above zero, for hours or days on end.

    An overcast sky can hold a low value for hours, but not into the night.
    """
    stuck, duration_s = np.zeros(len(values), bool), records.duration_s
    repeats = (values[1:] == values[:-1]) & (values[1:] > _LEAST_STUCK_W_M2)
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    first, count = edges[::2], edges[1::2] - edges[::2] + 1
    least = np.where(duration_s[first] >= DAY_S, STUCK_DAYS, STUCK_RECORDS)
    long = (count >= least) & (count * duration_s[first] >= STUCK_S)
    for start, length in zip(first[long], count[long], strict=True):
        run = slice(start, start + length)
        stuck[run] = (
            not (np.ptp(records.ghi[run]) == 0 and records.ghi[start] <= _DULL_W_M2)
            or duration_s[run].sum() >= 20 * HOUR_S
            or not extraterrestrial_w_m2(records.start_s[run], duration_s[run], *position).all()
        )
    return stuck
