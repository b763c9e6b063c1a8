"""Works out days and seconds from the fields of a time, such as its year, hour or Unix time.

The fields are arrays by name, with a float for each row and NaN where a row lacks that field.
"""

import datetime

import numpy as np

from catalog.readers.columns.time_headings import COUNTER_UNIT_S
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, NOMINAL_YEAR, days_in, month_start_s

_SPREADSHEET_DAY_OF_1970 = 25_569
FIRST_YEAR, LAST_YEAR = 1850, 2200
"""A number outside these is not taken for a year."""
NOMINAL_LEAP_YEAR = NOMINAL_YEAR + 3
"""Rows without a year are put into this one if they have a leap day."""
_ORDINAL_DATES = (27_000, 60_000)
"""Outside these, five digits are a year and its day, as in 95001, not a spreadsheet's date."""
_FIRST_YYYYMMDDHH, _END_YYYYMMDDHH = 1.9e9, 2.2e9
"""Ten digits between these are read as a date and an hour in the years 1900 to 2199."""
_LARGEST_UNIX_S = 1e11
"""A larger Unix time is in milliseconds: as seconds it would be past the year 5000."""
_HOUR_LIMIT_H = 25
"""Hours of the day stay below this, even where they are counted from 1."""
_LARGEST_HHMM = 2400
"""This is the midnight that ends a day. A larger number must be HHMMSS."""


def condensed(fields: dict[str, Array]) -> dict[str, Array]:
    """Return the fields as few and small arrays: those of the date, and "seconds" into the day.

    Years of minutes are kept in memory until the file ends. A minute or second that no clock shows
    gives far too many seconds, so that its row is refused later.
    """
    if "epoch" in fields:
        _place_epochs(fields)
    for name in COUNTER_UNIT_S.keys() & fields.keys():
        days, fields["seconds"] = np.divmod(np.rint(fields.pop(name) * COUNTER_UNIT_S[name]), DAY_S)
        fields["day_of_year"] = days + 1
    if "serial" in fields:
        _place_seconds(fields, np.rint((fields.pop("serial") - _SPREADSHEET_DAY_OF_1970) * DAY_S))
    if "afternoon" in fields:
        afternoon = fields.pop("afternoon")
        name = "hour" if "hour" in fields else "number"
        if name in fields:
            hour = fields[name]
            hour_of_24 = np.where(hour <= 12, hour % 12 + 12 * afternoon, hour)
            fields[name] = np.where(np.isnan(afternoon), hour, hour_of_24)
    unit_s = {"hour": HOUR_S, "minute": 60, "second": 1}
    for name in unit_s.keys() & fields.keys():
        count = np.nan_to_num(fields.pop(name))
        part_s = np.where((count <= 60) | (name == "hour"), count * unit_s[name], np.inf)
        fields["seconds"] = np.nan_to_num(fields.get("seconds", 0), posinf=1e9) + part_s
    with np.errstate(over="ignore"):
        return {name: part.astype(np.float32) for name, part in fields.items()}


def are_ordinal_dates(numbers: Array) -> bool:
    """Say whether numbers of five digits are a year and its day, and no spreadsheet's dates."""
    is_unlike_serial = (numbers < _ORDINAL_DATES[0]) | (numbers > _ORDINAL_DATES[1])
    return bool((is_unlike_serial & np.isin(numbers % 1000, np.arange(1, 367))).all())


def with_ordinal_days(fields: dict[str, Array], seconds: Array) -> Array:
    """Return the seconds into each day, and make the field "day_of_year" whole.

    Where no time of day is given, the day's fraction gives it. Day 366 at 0:00 is the end of day
    365.
    """
    day, fraction = np.divmod(fields["day_of_year"], 1)
    if fraction.any() and not np.nanmax(seconds, initial=0):
        seconds = np.rint(fraction * 1440) * 60
    if not np.nanmax(seconds, initial=0):
        return seconds
    is_last = (day >= 366) & (seconds == 0)
    fields["day_of_year"] = day - is_last
    return seconds + DAY_S * is_last


def _place_epochs(fields: dict[str, Array]) -> None:
    """Replace the field "epoch" with the date and time that it stands for.

    Ten digits are YYYYMMDDHH or Unix time, which will not reach 1900000000 before 2030.
    """
    number = fields.pop("epoch")
    is_yyyymmddhh = (number >= _FIRST_YYYYMMDDHH) & (number < _END_YYYYMMDDHH)
    for name, place_value, span in (
        ("year", 1e6, 1e4),
        ("month", 1e4, 100),
        ("day", 100, 100),
        ("hour", 1, 100),
    ):
        fields[name] = np.where(
            is_yyyymmddhh, number // place_value % span, fields.get(name, np.nan)
        )
    unix_s = np.where(
        is_yyyymmddhh, np.nan, np.where(number > _LARGEST_UNIX_S, number / 1000, number)
    )
    if not np.isnan(unix_s).all():
        _place_seconds(fields, unix_s)
        fields["utc_offset_s"] = 0 * unix_s


def _place_seconds(fields: dict[str, Array], since_1970_s: Array) -> None:
    """Set the date and the seconds into the day, for each row whose time is not NaN."""
    known = ~np.isnan(since_1970_s)
    days = (np.nan_to_num(since_1970_s) // DAY_S).astype(np.int64).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    parts = {
        "year": months.astype(int) // 12 + 1970,
        "month": months.astype(int) % 12 + 1,
        "day": (days - months).astype(int) + 1,
        "seconds": since_1970_s % DAY_S,
    }
    for name, part in parts.items():
        fields[name] = np.where(known, part, fields.get(name, np.nan))


def seconds_of_numbers(numbers: Array) -> Array:
    """Return the seconds into the day, from hours, HHMM, HHMMSS or fractions of a day."""
    numbers = np.nan_to_num(numbers)
    largest = numbers.max()
    if largest < _HOUR_LIMIT_H:
        return numbers * (DAY_S if largest <= 1 and (numbers % 1).any() else HOUR_S)
    minutes, seconds = np.divmod(numbers, 100) if largest > _LARGEST_HHMM else (numbers, 0)
    hours, minutes = np.divmod(minutes, 100)
    return np.where(minutes < 60, hours * HOUR_S + minutes * 60 + seconds, np.inf)


def days_since_1970(fields: dict[str, Array], order: str, length: int) -> tuple[Array, Array]:
    """Return each date as days since 1970, and a mask of the dates that exist.

    `order`, such as "dmy", applies to dates like 01/02/03. It is empty if there are none.
    """
    year, month, day = _year_month_day(fields, order, length)
    is_day_of_year = np.isnan(month) | ("day" not in fields and "day_of_year" in fields)
    month = np.where(is_day_of_year, 1, month)
    day = np.where(is_day_of_year, fields.get("day_of_year", 0), day)
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (day <= 366) & (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)

    # The calendar is worked out once for each month since FIRST_YEAR, and then looked up.
    month_index = np.where(valid, (year - FIRST_YEAR) * 12 + month - 1, 0).astype(np.int16)
    months = np.arange(month_index.max() + 1)
    years = months // 12 + FIRST_YEAR
    february_days = days_in(years, np.full_like(months, 2))
    year_days = (365 - 28 + february_days).astype(np.int16)
    month_days = days_in(years, months % 12 + 1).astype(np.int16)
    first_day = month_start_s(months + (FIRST_YEAR - 1970) * 12) // DAY_S

    last_day = np.where(is_day_of_year, year_days[month_index], month_days[month_index])
    days = first_day[month_index] + np.where(valid, day - 1, 0).astype(np.int16)
    return days, valid & (day <= last_day)


def _year_month_day(
    fields: dict[str, Array], order: str, length: int
) -> tuple[Array, Array, Array]:
    """Return the year in four digits, the month (NaN if not given) and the day (1 if not given)."""
    absent = np.full(length, np.nan, np.float32)
    year, month, day = (fields.get(name, absent) for name in ("year", "month", "day"))
    if order:
        written = (fields["first"], fields["middle"], year)
        needs_order = ~np.isnan(fields["first"])
        year = np.where(needs_order, written[order.index("y")], year)
        month = np.where(needs_order, written[order.index("m")], month)
        day = np.where(needs_order, written[order.index("d")], day)
    if "year" not in fields:
        is_leap_day = ((month == 2) & (day == 29)) | (fields.get("day_of_year", absent) >= 366)
        year = np.full(length, NOMINAL_LEAP_YEAR if is_leap_day.any() else NOMINAL_YEAR, np.float32)
    # Two digits are of this century up to next year, and else of the last.
    next_year = datetime.date.today().year % 100 + 1
    year = np.where(year < 100, year + np.where(year <= next_year, 2000, 1900), year)
    return year, month, np.where(np.isnan(day), 1, day)
