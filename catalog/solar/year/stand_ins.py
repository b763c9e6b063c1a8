"""Records that stand in for hours which a month lacks on most of its days.

A station that loses power each night lacks the same hours every day. The month's other days cannot
speak for those, or only its sunniest can. So each takes the clearness of the hours beside it.
"""

import numpy as np

from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.solar.year.coverage import gaps_in_months, is_one_unbroken_year
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, month_count, month_start_s, solar_offset_s
from catalog.timeseries.records import Records

_RARE_SHARE = 0.5
"""An hour is rare if the month has it less than half as often as its commonest hour."""
_LEAST_RARE_DAYLIGHT = 0.02
"""Rare hours with less of the month's daylight are the edges of the night, and change nothing."""
_REACH_HOURS = 3
"""Further off, an hour's clouds say little of another's."""
_AIR_MASS_EXPONENT = 1.3
"""GHI grows as this power of the sine of the sun's height: a low sun is dimmed more."""
_LEAST_SUN_W_M2 = 100.0
"""With less extraterrestrial irradiance, an hour's clearness is mostly the sensor's offset."""
_NO_RECORDS = Records.of(np.zeros(0, np.int64), HOUR_S)


def stand_ins(steps: Records, latitude_deg: float, longitude_deg: float) -> Records:
    """Return records for the hours that a month mostly lacks, judging each real month alone.

    The steps must be no longer than an hour. Whole days get no stand-ins.
    """
    if not len(steps) or steps.is_daily or is_one_unbroken_year(steps):
        return _NO_RECORDS
    solar_s = steps.solar_middle_s(longitude_deg)
    month = month_count(solar_s)
    months = np.arange(month.min(), month.max() + 1)
    cell = (month - months[0]) * 24 + solar_s // HOUR_S % 24
    seconds = np.bincount(cell, steps.duration_s, len(months) * 24).reshape(-1, 24)
    is_rare = seconds < _RARE_SHARE * seconds.max(axis=1, keepdims=True)
    daylight = _middle_days_w_m2(months, latitude_deg, longitude_deg)
    lacks_hours = (daylight * is_rare).sum(axis=1) > _LEAST_RARE_DAYLIGHT * daylight.sum(axis=1)
    parts = [
        _of_month(steps[month == months[row]], is_rare[row], latitude_deg, longitude_deg)
        for row in np.flatnonzero(lacks_hours)
    ]
    return Records.joined(parts) if parts else _NO_RECORDS


def _middle_days_w_m2(months: Array, latitude_deg: float, longitude_deg: float) -> Array:
    """Return the extraterrestrial irradiance on the 15th, by month and hour of the day."""
    midnight_s = month_start_s(months) + 14 * DAY_S - solar_offset_s(longitude_deg)
    start_s = (midnight_s[:, None] + HOUR_S * np.arange(24)).ravel()
    hours_s = np.full(len(start_s), HOUR_S)
    return extraterrestrial_w_m2(start_s, hours_s, latitude_deg, longitude_deg).reshape(-1, 24)


def _of_month(steps: Records, is_rare: Array, latitude_deg: float, longitude_deg: float) -> Records:
    """Return one month's stand-ins, for its gaps in the hours of the day that `is_rare` marks."""
    first_hour = month_start_s(month_count(steps.solar_middle_s(longitude_deg)[:1])) // HOUR_S

    def cells_and_sun(records: Records) -> tuple[Array, Array]:
        """Return each record's hour of the month, and its extraterrestrial irradiance."""
        cell = records.solar_middle_s(longitude_deg) // HOUR_S - first_hour
        sun = extraterrestrial_w_m2(
            records.start_s, records.duration_s, latitude_deg, longitude_deg
        )
        return cell.clip(0, 31 * 24 - 1), sun

    cell, sun_w_m2 = cells_and_sun(steps)
    lit_s = steps.duration_s * (sun_w_m2 > _LEAST_SUN_W_M2)
    ghi, clear = (
        np.bincount(cell, values * lit_s, 31 * 24).reshape(31, 24)
        for values in (np.maximum(steps.ghi, 0), sun_w_m2**_AIR_MASS_EXPONENT)
    )
    clearness = _from_hours_beside(ratio(ghi, clear, np.nan)).ravel()
    gaps = gaps_in_months(steps, longitude_deg)
    cell, sun_w_m2 = cells_and_sun(gaps)
    gap_ghi = np.minimum(clearness[cell] * sun_w_m2**_AIR_MASS_EXPONENT, sun_w_m2)
    is_wanted = is_rare[cell % 24] & (sun_w_m2 > 0) & ~np.isnan(gap_ghi)
    return Records.of(gaps.start_s, gaps.duration_s, ghi=gap_ghi)[is_wanted]


def _from_hours_beside(clearness: Array) -> Array:
    """Return a mean of the clearness of nearby hours, by day and hour.

    The nearest count by far the most. It is NaN if none is within reach.
    """
    apart = np.abs(np.arange(24)[:, None] - np.arange(24))
    nearness = (apart <= _REACH_HOURS) / np.maximum(apart, 0.5) ** 4
    return ratio(np.nan_to_num(clearness) @ nearness, ~np.isnan(clearness) @ nearness, np.nan)
