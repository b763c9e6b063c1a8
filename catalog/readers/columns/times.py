"""Reads the time of each row, from however many columns hold it."""

import datetime
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.roles import field_columns, headings, named_column
from catalog.readers.columns.time_shapes import read_time_fields
from catalog.readers.reading import ReadOptions
from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.numbers import MISSING_WORDS, parse_number, readable_numbers
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import field_of
from catalog.timeseries.arrays import Array, Growing, run_starts
from catalog.timeseries.calendar import DAY_S, HOUR_S, NOMINAL_YEAR, days_in, month_start_s

_SPREADSHEET_DAY_OF_1970 = 25_569
_YEARS = (1850, 2200)
_DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_NUMBERED = ("year", "month", "day", "day_of_year", "minute", "second")
_OF_DATE = ("year", "month", "day", "day_of_year", "first", "middle")
COUNTER_UNIT_S = {"hour_of_year": HOUR_S, "minute_of_year": 60, "second_of_year": 1}
"""The fields that count from the start of the year."""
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


@dataclass(frozen=True)
class TimeColumns:
    """`date` may hold the time of day too; `numbered` are columns of one number each.

    A table with no time has `counted_rows`: a column that marks its rows, and their step in
    seconds.
    """

    date: Column | None = None
    time_of_day: Column | None = None
    half_day: Column | None = None
    numbered: Mapping[str, Column] = field(default_factory=dict)
    counted_rows: tuple[Column, int] | None = None

    @property
    def all(self) -> list[Column]:
        return [c for c in (self.date, *self.numbered.values(), self.time_of_day) if c]


@dataclass(frozen=True)
class Stamps:
    """`face_s` is what the clock showed, as seconds since 1970."""

    face_s: Array
    utc_offset_s: Array | None
    has_year: bool
    has_time_of_day: bool


def find_time_columns(table: Table, options: ReadOptions) -> TimeColumns:
    """Return the columns of the time, by their headings or as the user names them."""
    fields = field_columns(table)
    if stated := options.columns.get("time"):
        fields = _stated_fields(table, stated)
    clock = next((fields[name] for name in ("time", "hour") if name in fields), None)
    numbered = {name: fields[name] for name in _NUMBERED if name in fields}
    dated = [
        fields[name] for name in ("stamp", "date", "time", "day", "month", "hour") if name in fields
    ]
    if not dated and numbered.keys() <= {"day_of_year"} and not fields.keys() & COUNTER_UNIT_S:
        dated = list(table.columns[:2])  # an index that pandas wrote has no name
    date = next((column for column in dated if _sample_fields(table, column)), None)
    if date is None and (numbered.keys() >= {"month"} or "day_of_year" in numbered):
        return TimeColumns(None, clock, fields.get("half_day"), numbered)
    if date is None and numbered.keys() >= {"year", "day"}:
        numbered["day_of_year"] = numbered.pop("day")
        return TimeColumns(None, clock, fields.get("half_day"), numbered)
    if date is None and (counter := next((n for n in COUNTER_UNIT_S if n in fields), None)):
        return TimeColumns(numbered={counter: fields[counter]})
    if date is None:
        named = next((fields[name] for name in ("stamp", "date", "time") if name in fields), None)
        if named and table.sample:
            raise _not_a_time(table.sample[0][named.index], table.data_at + 1, named)
        raise FileError(
            f"found no time or month among {headings(table.columns)}. "
            'Name it with --column "time=NAME", or "time=DATE+TIME" for two columns.',
            line=table.header_at + 1,
        )
    if clock in (None, date) or _has_own_time_of_day(table, date):
        return TimeColumns(date, None, fields.get("half_day"))
    smaller: dict[str, Column] = {
        name: numbered[name] for name in ("minute", "second") if name in numbered
    }
    return TimeColumns(date, clock, fields.get("half_day"), smaller)


def _stated_fields(table: Table, names: str) -> dict[str, Column]:
    try:
        return {"stamp": named_column(table, names)}
    except FileError:
        if "+" not in names:
            raise
    columns = [named_column(table, name) for name in names.split("+")]
    fields = [field_of(column.heading) or "" for column in columns]
    if not all(fields):
        fields = (
            ["date", "time"] if len(columns) == 2 else ["year", "month", "day", "hour", "minute"]
        )
    return dict(zip(fields, columns, strict=False))


def _sample_fields(table: Table, column: Column) -> dict[str, Array]:
    cells = [row[column.index].encode() or b" " for row in table.sample]
    return read_time_fields(np.array(cells), time_of_day=False).fields if cells else {}


def _has_own_time_of_day(table: Table, date: Column) -> bool:
    """A date that a spreadsheet padded with midnight has none."""
    fields = _sample_fields(table, date)
    parts = [fields.get(name, 0) for name in ("hour", "minute", "epoch")]
    return bool(np.nansum(np.hstack([*parts, fields.get("serial", np.zeros(1)) % 1])) > 0)


def _not_a_time(text: str, line: int, column: Column) -> FileError:
    return FileError(
        f'"{text}" is not a date or time that can be read; the row may be truncated. Write it '
        'like 2024-03-31 14:30, or name another column with --column "time=NAME".',
        line=line,
        column=column.heading,
    )


def holds_value(cells: Array) -> Array:
    """Return a mask of the cells that are a number, or say that one is missing."""
    spellings, inverse = np.unique(cells, return_inverse=True)
    texts = (cell.decode(errors="replace").lower() for cell in spellings)
    is_value = [not t or t in MISSING_WORDS or parse_number(t) is not None for t in texts]
    return np.array(is_value, bool)[inverse]


class TimeReader:
    """Gathers the fields of each block of rows; their meaning is settled over the whole file."""

    def __init__(self, table: Table, columns: TimeColumns) -> None:
        self.table = table
        self.columns = columns
        self._fields: dict[str, Growing] = defaultdict(lambda: Growing(np.float32))
        self._count = 0

    def take(self, rows: Rows) -> Array:
        """Keep the time of the rows that have one, and say which those are."""
        fields: dict[str, Array] = {}
        is_data = None
        if self.columns.counted_rows:
            column, step_s = self.columns.counted_rows
            is_data = holds_value(rows.cells(column.index))
            fields["second_of_year"] = (self._count + np.cumsum(is_data) - 1.0) * step_s
        elif not (self.columns.date or self.columns.numbered):  # the times of a single day
            fields["day_of_year"] = np.ones(len(rows))
        for column in self.columns.all:
            cells = rows.cells(column.index)
            found, understood, is_text = self._read(column, cells)
            if is_data is None:
                is_data = understood | ~is_text
            if (bad := is_data & ~understood).any():
                row = int(bad.argmax())
                raise _not_a_time(cells[row].decode(errors="replace"), int(rows.line[row]), column)
            fields |= found
        assert is_data is not None
        if self.columns.half_day:
            fields["afternoon"] = np.isin(
                np.char.lower(rows.cells(self.columns.half_day.index).astype("S1")), b"p"
            ).astype(float)
        fields = {name: part[is_data] for name, part in fields.items()}
        if "serial" in fields and _are_ordinal_dates(fields["serial"]):
            self.table.source.notes.assume("Dates of five digits are a year and its day, as 95001.")
            fields["year"], fields["day_of_year"] = np.divmod(fields.pop("serial"), 1000)
        fields, count = _condensed(fields), int(is_data.sum())
        for name in fields.keys() | self._fields.keys():  # a field may be in some blocks only
            gathered = self._fields[name]
            gathered.add(np.full(self._count - len(gathered), np.nan))
            gathered.add(fields[name] if name in fields else np.full(count, np.nan))
        self._count += count
        return is_data

    def stamps(self, lines: Array, date_order: str | None, usual_order: str | None) -> Stamps:
        """Return the times of all the rows that were taken, or refuse one that is not valid.

        `date_order` is the user's; `usual_order` is the format's, for dates that leave it open.
        """
        fields = {name: self._fields.pop(name).whole() for name in list(self._fields)}
        has_year = "year" in fields
        seconds = fields.get("seconds", np.zeros(1, np.float32))
        if "number" in fields:
            seconds = np.nan_to_num(seconds) + _seconds_of_numbers(fields["number"])
        if "day_of_year" in fields and "day" not in fields:
            seconds = _with_ordinal_days(fields, seconds)
        dates = {name: fields.pop(name) for name in _OF_DATE if name in fields}
        starts = run_starts(dates.values(), len(lines))  # each date is read once
        dates = {name: part[starts] for name, part in dates.items()}
        days = self._days(dates, lines[starts], date_order, usual_order)
        if DAY_S < np.nanmax(seconds, initial=0) < DAY_S + HOUR_S <= np.nanmin(seconds) + DAY_S:
            self.table.source.notes.assume(
                "Hours are counted from 1 to 24, so hour 1 starts at 0:00."
            )
            seconds = seconds - HOUR_S
        valid = ~(seconds > DAY_S) & ~(seconds < 0)
        self._require(np.broadcast_to(valid, lines.shape), lines, "time of day")
        offset_s = fields.get("utc_offset_s")
        if offset_s is not None:
            self._require(np.abs(offset_s) <= 14 * HOUR_S, lines, "offset from UTC")
        face_s = (days * DAY_S).repeat(np.diff(starts, append=len(lines)))
        face_s += np.rint(np.nan_to_num(seconds)).astype(np.int32)
        timed = bool(np.nanmax(seconds, initial=0) > 0)
        return Stamps(face_s, None if offset_s is None else offset_s.astype(int), has_year, timed)

    def _read(self, column: Column, cells: Array) -> tuple[dict[str, Array], Array, Array]:
        name = next((name for name, c in self.columns.numbered.items() if c == column), None)
        if name in COUNTER_UNIT_S:  # simulators write these as +1.0E+00
            counts = readable_numbers(cells)
            return {name: counts}, ~np.isnan(counts), np.isnan(counts)
        read = read_time_fields(cells, time_of_day=column != self.columns.date)
        if name is None:
            return read.fields, read.understood, read.has_words
        numbers = read.fields.get("number", np.full(len(cells), np.nan))
        if name == "month":
            for word in np.unique(cells[read.has_words]):
                numbers[cells == word] = month_number(word.decode(errors="replace")) or np.nan
        return {name: numbers}, ~np.isnan(numbers), read.has_words

    def _days(
        self,
        fields: dict[str, Array],
        lines: Array,
        date_order: str | None,
        usual_order: str | None,
    ) -> Array:
        possible = [order for order in _DATE_ORDERS if "year" in fields or order != "ymd"]
        orders = [date_order] if date_order else possible
        if "first" not in fields:
            orders = [""]
        readings = {order: _days_since_1970(fields, order, len(lines)) for order in orders}
        valid = {order: days for order, (days, ok) in readings.items() if ok.all()}
        if not valid:
            self._require(max((ok for _, ok in readings.values()), key=np.sum), lines, "date")
        # A year put first by mistake scatters the days over decades.
        others = [np.ptp(days) for order, days in valid.items() if order != "ymd"]
        if "ymd" in valid and others and np.ptp(valid["ymd"]) >= min(others) / 3:
            del valid["ymd"]
        described = "".join(column.description for column in self.columns.all[:1])
        hinted = re.search(r"(?i)\b(dd\W?mm|mm\W?dd)\W?yy", described)
        if (
            stated := ("dmy" if hinted[1][0] in "dD" else "mdy") if hinted else usual_order
        ) in valid:
            return valid[str(stated)]
        (order, days), *rivals = valid.items()
        if any((other != days).any() for _, other in rivals) or (order == "ymd" and not date_order):
            raise FileError(
                f"the dates do not show their order: they could be "
                f"{' or '.join(_DATE_ORDERS[name] for name in valid)}. "
                f"Add {' or '.join(f'--date-order {name}' for name in valid)}.",
                line=int(lines[0]),
                column=self.columns.all[0].heading,
                # Read in the wrong order, the days of one month scatter over a year.
                ways=[
                    ("--date-order", name)
                    for name in sorted(valid, key=lambda order: np.ptp(valid[order]))
                ],
            )
        if order and not date_order:
            self.table.source.notes.assume(f"Dates are {_DATE_ORDERS[order]}: no other order fits.")
        return days

    def _require(self, valid: Array, lines: Array, what: str) -> None:
        if not valid.all():
            raise FileError(
                f"this row has no valid {what}. Correct it, or check --date-order and --column.",
                line=int(lines[valid.argmin()]),
                column=self.columns.all[0 if what == "date" else -1].heading,
            )


def _condensed(fields: dict[str, Array]) -> dict[str, Array]:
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


def _are_ordinal_dates(numbers: Array) -> bool:
    is_unlike_serial = (numbers < _ORDINAL_DATES[0]) | (numbers > _ORDINAL_DATES[1])
    return bool((is_unlike_serial & np.isin(numbers % 1000, np.arange(1, 367))).all())


def _with_ordinal_days(fields: dict[str, Array], seconds: Array) -> Array:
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


def _seconds_of_numbers(numbers: Array) -> Array:
    """A bare number is an hour, HHMM, HHMMSS, or the fraction of a day."""
    numbers = np.nan_to_num(numbers)
    largest = numbers.max()
    if largest < _HOUR_LIMIT_H:
        return numbers * (DAY_S if largest <= 1 and (numbers % 1).any() else HOUR_S)
    minutes, seconds = np.divmod(numbers, 100) if largest > _LARGEST_HHMM else (numbers, 0)
    hours, minutes = np.divmod(minutes, 100)
    return np.where(minutes < 60, hours * HOUR_S + minutes * 60 + seconds, np.inf)


def _days_since_1970(fields: dict[str, Array], order: str, length: int) -> tuple[Array, Array]:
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
