"""Works out days and seconds from the fields of a time, such as its year, hour or Unix time.

The fields are arrays by name, with a float for each row and NaN where a row lacks that field.
"""

import datetime

import numpy as np

from catalog.readers.columns.time_headings import COUNTER_UNIT_S
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, NOMINAL_YEAR, days_in, month_start_s

_SPREADSHEET_DAY_OF_1970 = 25_569
_YEARS = (1850, 2200)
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
    """As few and as small arrays as will do, since years of minutes are kept until the end."""
    if "epoch" in fields:
        _place_epochs(fields)
    for name in COUNTER_UNIT_S.keys() & fields.keys():
        days, fields["seconds"] = np.divmod(np.rint(fields.pop(name) * COUNTER_UNIT_S[name]), DAY_S)
        fields["day_of_year"] = days + 1
    if "serial" in fields:
        _place_seconds(fields, np.rint((fields.pop("serial") - _SPREADSHEET_DAY_OF_1970) * DAY_S))
    if "afternoon" in fields:
        half, name = fields.pop("afternoon"), "hour" if "hour" in fields else "number"
        if name in fields:
            converted = np.where(fields[name] <= 12, fields[name] % 12 + 12 * half, fields[name])
            fields[name] = np.where(np.isnan(half), fields[name], converted)
    sizes = {"hour": HOUR_S, "minute": 60, "second": 1}
    for name in sizes.keys() & fields.keys():
        part = np.nan_to_num(fields.pop(name))
        part = np.where((part <= 60) | (name == "hour"), part * sizes[name], np.inf)
        fields["seconds"] = np.nan_to_num(fields.get("seconds", 0), posinf=1e9) + part
    with np.errstate(over="ignore"):
        return {name: part.astype(np.float32) for name, part in fields.items()}


def are_ordinal_dates(numbers: Array) -> bool:
    is_unlike_serial = (numbers < _ORDINAL_DATES[0]) | (numbers > _ORDINAL_DATES[1])
    return bool((is_unlike_serial & np.isin(numbers % 1000, np.arange(1, 367))).all())


def with_ordinal_days(fields: dict[str, Array], seconds: Array) -> Array:
    """The seconds with a day's fraction in them; and day 366 at 0:00 as the end of day 365."""
    day, fraction = np.divmod(fields["day_of_year"], 1)
    if fraction.any() and not np.nanmax(seconds, initial=0):
        seconds = np.rint(fraction * 1440) * 60
    if not np.nanmax(seconds, initial=0):
        return seconds
    is_last = (day >= 366) & (seconds == 0)
    fields["day_of_year"] = day - is_last
    return seconds + DAY_S * is_last


def _place_epochs(fields: dict[str, Array]) -> None:
    """Ten digits are YYYYMMDDHH or Unix time, which will not reach 1900000000 before 2030."""
    number = fields.pop("epoch")
    compact = (number >= _FIRST_YYYYMMDDHH) & (number < _END_YYYYMMDDHH)
    for name, size, span in (
        ("year", 1e6, 1e4),
        ("month", 1e4, 100),
        ("day", 100, 100),
        ("hour", 1, 100),
    ):
        fields[name] = np.where(compact, number // size % span, fields.get(name, np.nan))
    unix_s = np.where(compact, np.nan, np.where(number > _LARGEST_UNIX_S, number / 1000, number))
    if not np.isnan(unix_s).all():
        _place_seconds(fields, unix_s)
        fields["utc_offset_s"] = 0 * unix_s


def _place_seconds(fields: dict[str, Array], since_1970_s: Array) -> None:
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
    """A bare number is an hour, HHMM, HHMMSS, or the fraction of a day."""
    numbers = np.nan_to_num(numbers)
    largest = numbers.max()
    if largest < _HOUR_LIMIT_H:
        return numbers * (DAY_S if largest <= 1 and (numbers % 1).any() else HOUR_S)
    minutes, seconds = np.divmod(numbers, 100) if largest > _LARGEST_HHMM else (numbers, 0)
    hours, minutes = np.divmod(minutes, 100)
    return np.where(minutes < 60, hours * HOUR_S + minutes * 60 + seconds, np.inf)


def days_since_1970(fields: dict[str, Array], order: str, length: int) -> tuple[Array, Array]:
    """The days with dates read in that order, and where those dates exist."""
    absent = np.full(length, np.nan, np.float32)
    year, month, day = (fields.get(name, absent) for name in ("year", "month", "day"))
    if order:
        written = (fields["first"], fields["middle"], year)
        unordered = ~np.isnan(written[0])
        year, month, day = (
            np.where(unordered, written[order.index(letter)], known)
            for letter, known in zip("ymd", (year, month, day), strict=True)
        )
    if "year" not in fields:  # a leap year only if the file has that day
        leap = ((month == 2) & (day == 29)).any() or (
            fields.get("day_of_year", absent) >= 366
        ).any()
        year = np.full(length, NOMINAL_YEAR + 3 * leap, np.float32)
    latest = datetime.date.today().year % 100 + 1
    year = np.where(year < 100, year + np.where(year <= latest, 2000, 1900), year)
    day = np.where(np.isnan(day), 1, day)
    by_ordinal = np.isnan(month) | ("day" not in fields and "day_of_year" in fields)
    month, day = (
        np.where(by_ordinal, 1, month),
        np.where(by_ordinal, fields.get("day_of_year", 0), day),
    )
    valid = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (day <= 366) & (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    count = np.where(valid, (year - _YEARS[0]) * 12 + month - 1, 0).astype(np.int16)
    months = np.arange(count.max() + 1)
    years = months // 12 + _YEARS[0]
    length_days = np.where(
        by_ordinal,
        (337 + days_in(years, 0 * months + 2)).astype(np.int16)[count],
        days_in(years, months % 12 + 1).astype(np.int16)[count],
    )
    first_day = month_start_s(months + (_YEARS[0] - 1970) * 12) // DAY_S
    return first_day[count] + np.where(valid, day - 1, 0).astype(np.int16), valid & (
        day <= length_days
    )
