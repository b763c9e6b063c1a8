"""Finds the columns of the time by their values, which advance in even steps."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.roles import headings
from catalog.readers.columns.time_fields import FIRST_YEAR, LAST_YEAR
from catalog.readers.columns.time_headings import COUNTER_UNIT_S, TimeColumns, find_time_columns
from catalog.readers.columns.time_shapes import read_time_fields
from catalog.readers.columns.times import Stamps, TimeReader
from catalog.readers.columns.untimed import times_by_length
from catalog.readers.reading import ReadOptions
from catalog.readers.tables.numbers import readable_numbers
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import field_of, role_of
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S

_LEAST_EVEN_SHARE_IF_HEADED, _LEAST_EVEN_SHARE = 0.5, 0.7
"""This share of the steps must be even. Less will do for columns that are headed as a time."""
_EQUALLY_EVEN_SHARE = 0.1
"""Layouts whose shares of even steps differ by less are ranked by what else they give."""
_STEP_TOLERANCE_SHARE = 0.11
"""Steps this near to the usual one are even, as those of 28 and 31 days are."""
_MOST_COLUMNS = 60
_RANGES = {
    "year": (FIRST_YEAR, LAST_YEAR),
    "month": (1, 12),
    "day": (1, 31),
    "day_of_year": (1, 367),
    "hour": (0, 2400),
    "minute": (0, 59),
}
_DATE_LAYOUTS = (
    ("year", "month", "day"),
    ("day", "month", "year"),
    ("month", "day", "year"),
    ("year", "day_of_year"),
    ("year", "month", "day_of_year"),
    ("day_of_year", "year"),
    ("year", "month"),
    ("month", "day"),
    ("day", "month"),
    ("day_of_year",),
)
_LEAST_ROWS = 3
"""Fewer rows have no two steps to compare."""
_LEAST_DATA_SHARE = 0.5
"""Columns that give a time to fewer of the rows are not the table's time."""
_LEAST_READABLE_SHARE = 0.9
"""Nearly all cells of a time must be readable; the rest may be repeated headers or footers."""
_LEAST_DISTINCT_SHARE = 0.9
"""Times count as distinct even if a few repeat, as they do when daylight saving ends."""
_LEAST_SPAN_H, _LEAST_DISTINCT_HOURS = 6, 3
"""Numbers that vary less may be a flag or a code, and not the hour of the day."""


class _Merit(NamedTuple):
    """How well some columns serve as the time. A greater one is better."""

    even_share: float = 0.0
    are_distinct: bool = False
    has_year: bool = False
    has_zone: bool = False


def time_columns(table: Table, options: ReadOptions) -> TimeColumns:
    """Return the time columns that the headings name, unless only others advance evenly."""
    if "time" in options.columns or len(table.spread) < _LEAST_ROWS:
        return find_time_columns(table, options)
    try:
        headed = find_time_columns(table, options)
    except FileError as error:
        if by_values := _by_values(table):
            return by_values
        # An error that names a column is about a time that is there, and cannot be read.
        if not error.column and (by_length := times_by_length(table)):
            return by_length
        raise
    if _merit(table, headed).even_share >= _LEAST_EVEN_SHARE_IF_HEADED:
        return headed
    return _by_values(table) or headed


def _by_values(table: Table) -> TimeColumns | None:
    """Return the best of the layouts whose times advance evenly, or None."""
    rated = [(_merit(table, layout), layout) for layout in _layouts(table)]
    rated = [(merit, layout) for merit, layout in rated if merit.even_share >= _LEAST_EVEN_SHARE]
    if not rated:
        return None
    least_share = max(merit.even_share for merit, _ in rated) - _EQUALLY_EVEN_SHARE
    rated = [(merit, layout) for merit, layout in rated if merit.even_share > least_share]
    _, best = max(
        rated, key=lambda pair: (pair[0].are_distinct, pair[0].has_year, pair[0].has_zone)
    )
    counting = "".join(
        f" as the {name.replace('_of_', ' of the ')}"
        for name in best.numbered.keys() & COUNTER_UNIT_S
    )
    table.source.notes.assume(f"By their values, the times are in {headings(best.all)}{counting}.")
    return best


def _merit(table: Table, columns: TimeColumns) -> _Merit:
    """Rate the columns on rows from all through the file, in the order of date that suits best."""
    merits = [_Merit()]
    for order in ("dmy", "mdy", "ymd"):
        with suppress(FileError):
            reader = TimeReader(table.without_notes(), columns)
            if (is_data := reader.take(table.spread)).mean() < _LEAST_DATA_SHARE:
                break
            stamps = reader.stamps(table.spread.line[is_data], order, None)
            distinct_count = len(np.unique(stamps.face_s))
            are_distinct = distinct_count > _LEAST_DISTINCT_SHARE * len(stamps.face_s)
            has_zone = stamps.utc_offset_s is not None
            merits.append(_Merit(_evenness(stamps), are_distinct, stamps.has_year, has_zone))
        if merits[-1].even_share >= _LEAST_EVEN_SHARE or columns.date is None:
            break
    return max(merits)


def _evenness(stamps: Stamps) -> float:
    """Return the share of steps that are like the usual one; 0 if that is over a month."""
    steps_s = np.diff(stamps.face_s)
    if not (steps_s != 0).any():
        return 0
    usual_s = np.median(steps_s[steps_s != 0])
    is_even = np.abs(steps_s - usual_s) <= _STEP_TOLERANCE_SHARE * abs(usual_s)
    return float(is_even.mean()) if 0 < abs(usual_s) <= 31 * DAY_S else 0


def _layouts(table: Table) -> Iterator[TimeColumns]:
    """Yield every set of columns whose values could be the time."""
    columns = [column for column in table.columns[:_MOST_COLUMNS] if not role_of(column.label)]
    cells = {column.index: table.spread.cells(column.index) for column in columns}
    clocks = {at: read_time_fields(texts, time_of_day=True) for at, texts in cells.items()}
    numbers: dict[int, Array] = {}
    for at, clock in clocks.items():
        is_readable = clock.understood.sum() > _LEAST_READABLE_SHARE * len(table.spread)
        if is_readable and "number" in clock.fields:
            numbers[at] = clock.fields["number"][clock.understood]

    def holds(at: int, part: str) -> bool:
        low, high = _RANGES[part]
        return at in numbers and low <= numbers[at].min() and numbers[at].max() <= high

    def with_clocks(date: TimeColumns, first: int, last: int) -> Iterator[TimeColumns]:
        """Yield the date of columns `first` to `last` alone, then with each time of day."""
        yield date
        named = [c.index for c in columns if field_of(c.heading) in ("time", "hour")]
        for at in dict.fromkeys([last + 1, first - 1, last + 2, last + 3, *named]):
            if (
                at not in cells
                or first <= at <= last
                or clocks[at].understood.mean() < _LEAST_READABLE_SHARE
            ):
                continue
            if at in numbers and not (holds(at, "hour") and _spans_a_day(numbers[at])):
                continue
            timed = replace(date, time_of_day=table.columns[at])
            if holds(at + 1, "minute") and np.ptp(numbers[at + 1]):
                yield replace(timed, numbered={**date.numbered, "minute": table.columns[at + 1]})
            yield timed

    for column in columns:
        at = column.index
        if read_time_fields(cells[at], time_of_day=False).understood.mean() > _LEAST_READABLE_SHARE:
            yield from with_clocks(TimeColumns(column), at, at)
    for parts in _DATE_LAYOUTS:
        for at in numbers:
            if all(holds(at + step, part) for step, part in enumerate(parts)):
                numbered = dict(zip(parts, table.columns[at:], strict=False))
                if _are_months_of_years(numbered, numbers):
                    continue
                layouts = with_clocks(TimeColumns(numbered=numbered), at, at + len(parts) - 1)
                if len(parts) == 1 and numbers[at].max() < 365:
                    next(layouts)  # without a time of day, such a count may only number the rows
                yield from layouts
    for at, counts in numbers.items():
        if counts.tolist() == list(range(1, 13)):
            yield TimeColumns(numbered={"month": table.columns[at]})
    for column in columns:
        yield from _counters(column, readable_numbers(cells[column.index]))


def _are_months_of_years(numbered: Mapping[str, Column], numbers: Mapping[int, Array]) -> bool:
    """Say whether supposed days of the year only count to 12, in each of several years."""
    if numbered.keys() != {"year", "day_of_year"}:
        return False
    years, days = numbers[numbered["year"].index], numbers[numbered["day_of_year"].index]
    return bool(np.ptp(years) > 0 and days.max() == 12)


def _spans_a_day(numbers: Array) -> bool:
    return bool(
        np.ptp(numbers) >= _LEAST_SPAN_H and len(np.unique(numbers)) >= _LEAST_DISTINCT_HOURS
    )


def _counters(column: Column, counts: Array) -> Iterator[TimeColumns]:
    """Yield the column as the time, if it counts a whole year in hours, minutes or seconds."""
    counts = counts[~np.isnan(counts)]
    if len(counts) < _LEAST_ROWS:
        return
    step = np.median(np.diff(counts))
    if not step > 0 or counts[0] > step:
        return
    for name, unit_s in COUNTER_UNIT_S.items():
        # The count may give either end of the year, or both.
        spans_s = np.ptp(counts) * unit_s + np.array([0, step * unit_s])
        if np.isin(np.rint(spans_s / 60) * 60, [365 * DAY_S, 366 * DAY_S]).any():
            yield TimeColumns(numbered={name: column})
