"""Finds the columns that hold the time, by their headings or as the user names them.

`time_search` finds them by their values instead, and `times` parses them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.roles import field_columns, headings, named_column
from catalog.readers.columns.time_shapes import read_time_fields
from catalog.readers.reading import ReadOptions
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import field_of
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import HOUR_S

_NUMBERED_FIELDS = ("year", "month", "day", "day_of_year", "minute", "second")
COUNTER_UNIT_S = {"hour_of_year": HOUR_S, "minute_of_year": 60, "second_of_year": 1}
"""The fields that count from the start of the year."""


@dataclass(frozen=True)
class TimeColumns:
    """The columns that together give each row's time.

    `date` may hold the time of day too, and `numbered` are columns of one number each, by field. A
    table with no time has `counted_rows`: a column that marks its rows, and their step in seconds.
    """

    date: Column | None = None
    time_of_day: Column | None = None
    half_day: Column | None = None
    numbered: Mapping[str, Column] = field(default_factory=dict)
    counted_rows: tuple[Column, int] | None = None

    @property
    def all(self) -> list[Column]:
        return [c for c in (self.date, *self.numbered.values(), self.time_of_day) if c]


def find_time_columns(table: Table, options: ReadOptions) -> TimeColumns:
    """Return the columns of the time, by their headings or as the user names them."""
    fields = field_columns(table)
    if stated := options.columns.get("time"):
        fields = _stated_fields(table, stated)
    clock = next((fields[name] for name in ("time", "hour") if name in fields), None)
    numbered = {name: fields[name] for name in _NUMBERED_FIELDS if name in fields}
    possible_dates = [
        fields[name] for name in ("stamp", "date", "time", "day", "month", "hour") if name in fields
    ]
    if (
        not possible_dates
        and numbered.keys() <= {"day_of_year"}
        and not fields.keys() & COUNTER_UNIT_S
    ):
        possible_dates = list(table.columns[:2])  # an index that pandas wrote has no name
    date = next((column for column in possible_dates if _sample_fields(table, column)), None)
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
            raise not_a_time(table.sample[0][named.index], table.data_at + 1, named)
        raise FileError(
            f"found no time or month among {headings(table.columns)}. "
            'Name it with --column "time=NAME", or "time=DATE+TIME" for two columns.',
            line=table.header_at + 1,
        )
    if clock in (None, date) or _has_time_of_day(table, date):
        return TimeColumns(date, None, fields.get("half_day"))
    below_hours: dict[str, Column] = {
        name: numbered[name] for name in ("minute", "second") if name in numbered
    }
    return TimeColumns(date, clock, fields.get("half_day"), below_hours)


def _stated_fields(table: Table, names: str) -> dict[str, Column]:
    """Return the columns that --column time=NAME or time=DATE+TIME names, by their field."""
    try:
        return {"stamp": named_column(table, names)}
    except FileError:
        if "+" not in names:
            raise
    columns = [named_column(table, name) for name in names.split("+")]
    fields = [field_of(column.heading) or "" for column in columns]
    if not all(fields) and len(columns) == 2:
        fields = ["date", "time"]
    elif not all(fields):
        fields = ["year", "month", "day", "hour", "minute"]
    return dict(zip(fields, columns, strict=False))


def _sample_fields(table: Table, column: Column) -> dict[str, Array]:
    """Return the fields of the dates in the column's first rows; empty if it has no dates."""
    cells = [row[column.index].encode() or b" " for row in table.sample]
    return read_time_fields(np.array(cells), time_of_day=False).fields if cells else {}


def _has_time_of_day(table: Table, date: Column) -> bool:
    """Say whether the dates hold a time of day, beyond the midnight that a spreadsheet adds."""
    fields = _sample_fields(table, date)
    parts = [fields.get(name, 0) for name in ("hour", "minute", "epoch")]
    return bool(np.nansum(np.hstack([*parts, fields.get("serial", np.zeros(1)) % 1])) > 0)


def not_a_time(text: str, line: int, column: Column) -> FileError:
    """Build the error for a cell that should hold a date or a time."""
    return FileError(
        f'"{text}" is not a date or time that can be read; the row may be truncated. Write it '
        'like 2024-03-31 14:30, or name another column with --column "time=NAME".',
        line=line,
        column=column.heading,
    )
