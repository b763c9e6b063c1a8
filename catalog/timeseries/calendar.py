"""Days and months of instants given as seconds since 1970."""

import numpy as np

from catalog.timeseries import periods
from catalog.timeseries.arrays import Array

HOUR_S = 3600
DAY_S = 86_400
NOMINAL_YEAR = 2001
"""The 365-day year on which typical years are laid."""
DAYS_IN_MONTH = np.array(periods.DAYS_IN_MONTH)
MONTH_OF_DAY = np.repeat(np.arange(12), DAYS_IN_MONTH)
FIRST_DAY_OF_MONTH = np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH
KWH_DAY_PER_W = 24 / 1000
"""This factor turns a mean in W/m² into kWh/m² a day."""


def solar_offset_s(longitude_deg: float) -> int:
    """Return how far local mean solar time, on which our days and months run, is ahead of UTC."""
    return round(longitude_deg * 240)


def month_count(time_s: Array) -> Array:
    """Return the months since January 1970; modulo 12, that is the calendar month from 0."""
    day = time_s // DAY_S
    if day.size == 0:
        return day
    # Calendar arithmetic is slow, so it is done once a month rather than once a record.
    first, last = np.array([day.min(), day.max()], "datetime64[D]").astype("datetime64[M]")
    months = np.arange(first, last + 2)
    starts = months.astype("datetime64[D]").view(np.int64)
    return months.view(np.int64)[:-1].repeat(starts[1:] - starts[:-1]).take(day - starts[0])


def month_start_s(count: Array) -> Array:
    """Return the first second of each month: the inverse of `month_count`."""
    return count.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def day_of_year(time_s: Array) -> Array:
    """Return the day of the year, from 1."""
    days = (time_s // DAY_S).astype("datetime64[D]")
    return (days - days.astype("datetime64[Y]")).astype(int) + 1


def nominal_day(time_s: Array) -> Array:
    """Return the day, from 0, of a 365-day year. 29 February joins the 28th."""
    count = month_count(time_s)
    month, into_month = count % 12, (time_s - month_start_s(count)) // DAY_S
    return FIRST_DAY_OF_MONTH[month] + np.minimum(into_month, DAYS_IN_MONTH[month] - 1)


def days_in(year: Array, month: Array) -> Array:
    """Return the length of each month (1 to 12). Year 0 is the long-term year, of 365 days."""
    leap = (year > 0) & (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    return DAYS_IN_MONTH[month - 1] + (leap & (month == 2))


def iso_minute(time_s: int) -> str:
    """Return an instant as text, such as "2023-06-21 12:00"."""
    return str(np.datetime64(int(time_s), "s"))[:16].replace("T", " ")


def iso_date(time_s: int) -> str:
    """Return an instant's date as text, such as "2023-06-21"."""
    return iso_minute(time_s)[:10]
