"""Sum up a series or monthly means by day, for the comparison with neighbours."""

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

_LEAST_COVERED_SHARE = 0.85
"""A day counts if its records cover this share of its extraterrestrial radiation. So it may lack
its dawn and its dusk."""
_DARK_KWH_M2_DAY = 1.5
"""On a day with less above the atmosphere, the horizon and twilight decide the clearness."""


def summary_of_hours(hours: ExaminedHours) -> DailySummary | None:
    """Return the daily summary of a series, or None if there are no records."""
    if not len(records := hours.records):
        return None
    midnight_s = hours.days * DAY_S - solar_offset_s(hours.position[1])
    whole_w_m2 = extraterrestrial_w_m2(midnight_s, np.full(len(midnight_s), DAY_S), *hours.position)
    covered_w_m2 = whole_w_m2
    if not hours.is_daily:
        above_w_m2 = hours.sun.normal_w_m2 * hours.sun.up * hours.sun.sunlit_share
        covered_w_m2 = hours.by_day(above_w_m2 * records.duration_s) / DAY_S
    ghi_w_m2 = hours.by_day(records.ghi.clip(0) * records.duration_s) / DAY_S
    is_usable = covered_w_m2 >= _LEAST_COVERED_SHARE * whole_w_m2
    is_usable &= whole_w_m2 * KWH_DAY_PER_W > _DARK_KWH_M2_DAY
    clearness = ratio(ghi_w_m2, covered_w_m2 * is_usable, np.nan)
    return DailySummary.of(hours.days, clearness, hours.midday_share)


def summary_of_months(months: MonthRows, latitude_deg: float) -> DailySummary | None:
    """Return a summary in which each day has its month's clearness, or None without months.

    `months` are one dataset's, of real years.
    """
    if not len(months):
        return None
    month_number = (months.year - 1970) * 12 + months.month - 1
    first_day, end_day = (
        month_start_s(np.array([month_number.min(), month_number.max() + 1])) // DAY_S
    )
    above = extraterrestrial_kwh_m2_day(np.array([latitude_deg]))[0, months.month - 1]
    by_month = np.full(np.ptp(month_number) + 1, np.nan)
    by_month[month_number - month_number.min()] = ratio(
        months.ghi, above * (above > _DARK_KWH_M2_DAY), np.nan
    )
    day = np.arange(first_day, end_day)
    return DailySummary.of(
        day, by_month[month_count(day * DAY_S) - month_number.min()], np.nan * day
    )
