"""The daily summary of a series or of monthly means, as its neighbours will be held against it."""

import numpy as np

from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import ratio
from catalog.timeseries.calendar import (
    DAY_S,
    KWH_DAY_PER_W,
    month_count,
    month_start_s,
    solar_offset_s,
)
from catalog.timeseries.daily_summary import DailySummary
from catalog.timeseries.month_rows import MonthRows

_LEAST_SEEN_SHARE = 0.85
"""Of a day's extraterrestrial radiation. So a day may lack its dawn and its dusk."""
_DARK_KWH_M2_DAY = 1.5
"""Above the atmosphere. On darker days the horizon and twilight decide the clearness."""


def summary_of_hours(hours: ExaminedHours) -> DailySummary | None:
    """Return the daily summary of a series, or None if there are no records."""
    if not len(records := hours.records):
        return None
    midnight_s = hours.days * DAY_S - solar_offset_s(hours.position[1])
    whole_w_m2 = extraterrestrial_w_m2(midnight_s, np.full(len(midnight_s), DAY_S), *hours.position)
    seen_w_m2 = whole_w_m2
    if not hours.is_daily:
        above = hours.sun.normal_w_m2 * hours.sun.up * hours.sun.sunlit_share
        seen_w_m2 = hours.by_day(above * records.duration_s) / DAY_S
    ghi_w_m2 = hours.by_day(records.ghi.clip(0) * records.duration_s) / DAY_S
    counts = seen_w_m2 >= _LEAST_SEEN_SHARE * whole_w_m2
    counts &= whole_w_m2 * KWH_DAY_PER_W > _DARK_KWH_M2_DAY
    clearness = ratio(ghi_w_m2, seen_w_m2 * counts, np.nan)
    return DailySummary.of(hours.days, clearness, hours.midday_share)


def summary_of_months(months: MonthRows, latitude_deg: float) -> DailySummary | None:
    """Return a summary in which each day has its month's clearness, or None without months.

    `months` are one dataset's, of real years.
    """
    if not len(months):
        return None
    count = (months.year - 1970) * 12 + months.month - 1
    first_day, end_day = month_start_s(np.array([count.min(), count.max() + 1])) // DAY_S
    above = extraterrestrial_kwh_m2_day(np.array([latitude_deg]))[0, months.month - 1]
    by_month = np.full(np.ptp(count) + 1, np.nan)
    by_month[count - count.min()] = ratio(months.ghi, above * (above > _DARK_KWH_M2_DAY), np.nan)
    day = np.arange(first_day, end_day)
    return DailySummary.of(day, by_month[month_count(day * DAY_S) - count.min()], np.nan * day)
