"""Reads a column of prices or loads with its times, from any table of the general reader."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.profiles.headings import Quantity, is_wanted_kind, value_column, zone_named
from catalog.readers.profiles.intervals import Intervals
from catalog.readers.profiles.stamps import NoSeriesError, intervals_of, read_stamps
from catalog.readers.tables.dialect import is_number, split
from catalog.readers.tables.hour_grid import hour_runs
from catalog.readers.tables.json_tables import any_json_table
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_numbers, without_missing_codes
from catalog.readers.tables.preamble import zone_above
from catalog.readers.tables.table import Column, Table
from catalog.readers.text.source import Source
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S

_CLOCK = r"\d\d?:\d\d(?::\d\d)?"
_RANGE_END = re.compile(
    rf"(?<=\d:\d\d) ?(?:-|–|to) ?((?:\d+[-./]\d+[-./]\d+[ T])?{_CLOCK})(?: \(([A-Z/]+)\))?"
)
"""Matches the end of a range of times, as in "00:00 - 01:00" or "00:00 - 1.1.2024 01:00 (CET)"."""
_HOUR_RANGE = re.compile(
    r'(?:(?<![^\n;,\t"])|(?<=\d )(?:[Kk]l\. )?)(\d\d?)[ \xa0]?[-–][ \xa0]?(\d\d?)(?=[;,\t"])'
)
"""Matches a range of whole hours that ends its cell, as in "00 - 01;" or "2024-01-01 00-01;"."""
_MONEY_SIGN = re.compile(r"[$€£¥₦₺₹]")
_IDENTIFIER = re.compile(r"\d{6,}")
"""A meter's number, if it is the same in each row."""
_MOST_CONFLICTING_SHARE = 0.02
"""Daylight saving repeats far fewer times than this, even in one week."""
_MOST_DISTINCT_OFFSETS = 4
"""Offsets from UTC hardly vary in one file. More distinct endings are the ends of ranges."""
_LEAST_NUMBER_SHARE = 0.1
"""A column of values may be mostly words for missing ones."""


def read_series(source: Source, quantity: Quantity) -> Intervals:
    """Return the file's intervals, or raise `NoSeriesError` if it is not laid out as a series."""
    table = _table(source)
    stamps, time_columns, blocks = read_stamps(table)
    cells = {
        column: np.concatenate([rows.cells(column.index) for rows in blocks])
        for column in table.columns
        if column not in time_columns
    }
    numeric = [column for column in cells if _holds_numbers(cells[column])]
    if not numeric or (len(numeric) > 1 and not any(column.name for column in numeric)):
        raise NoSeriesError
    column = value_column(numeric, quantity)
    lines = np.concatenate([rows.line for rows in blocks])
    values = _numbers(cells[column], lines, column, table)
    texts = [cells[other] for other in cells if other not in numeric]
    instant_s = stamps.face_s - (0 if stamps.utc_offset_s is None else stamps.utc_offset_s)
    kept = _of_one_series(instant_s, values, texts, quantity)
    about_time = " ".join(column.label for column in time_columns)
    constants = [text[kept][0].decode() for text in texts if len(np.unique(text[kept])) == 1]
    return replace(
        intervals_of(stamps, values, kept, about_time, source.notes),
        labels=[column.description, *constants, *_titles(table)],
        zone=zone_named(about_time) or zone_above(table),
    )


def _table(source: Source) -> Table:
    if source.is_json:
        return any_json_table(source)[0]
    text = _with_starts_only(source.whole())
    if text.count(",") > 2 * text.count("|"):  # a bar is then part of a name, as in BZN|FR
        text = text.replace("|", " ")
    page = Page(replace(source, text=io.BytesIO(text.encode())))
    if rows := list(_days_by_hours(page)):
        page = Page(source.rewritten(rows))
    try:
        table = page.table()
    except FileError:
        raise NoSeriesError from None
    # ENTSO-E names its market in a last heading, under which no row has a cell.
    return replace(table, columns=table.columns[: table.spread.count.max(initial=0) or None])


def _with_starts_only(text: str) -> str:
    """Cut the ranges that markets write, "00:00 - 01:00" or "00 - 01", down to their starts.

    An offset from UTC looks like the end of a range, but hardly varies.
    """
    if len({match[1] for match in _RANGE_END.finditer(text[:50_000])}) > _MOST_DISTINCT_OFFSETS:
        return _RANGE_END.sub("", text)
    pairs = {(int(start), int(end)) for start, end in _HOUR_RANGE.findall(text[:50_000])}
    if sum((end - start) % 24 == 1 for start, end in pairs) >= max(24, len(pairs) - 2):
        return _HOUR_RANGE.sub(r"\1:00", text)
    return text


def _days_by_hours(page: Page) -> Iterator[Sequence[str]]:
    """Yield a table that has a row for each day as the rows of a series; for any other, nothing."""
    for at in range(min(len(page.source.head), 60)):
        names = page.row(at)
        runs = [run for run in hour_runs(names) if run.first and len(run.times_s) >= 24]
        if len(runs) != 1:
            continue
        run = runs[0]
        yield from ([line.replace("\t", " ")] for line in page.source.head[:at])
        yield []
        yield [*names[: run.first], "time", f"value {run.prefix} {_bracketed(names[0])}"]
        for line in page.source.whole().split("\n")[at + 1 :]:
            row = split(line, page.delimiter)
            for time_s, cell in zip(run.times_s, row[run.columns], strict=False):
                yield [*row[: run.first], f"{time_s // 3600:02}:{time_s // 60 % 60:02}", cell]
        return
    if len(page.row(1)) == 24:
        rows = [split(line, page.delimiter) for line in page.source.whole().strip().split("\n")]
        if len(days := [row for row in rows if len(row) == 24]) in (365, 366):
            yield from ([" ".join(row)] for row in rows if len(row) != 24)
            yield from ([cell] for row in days for cell in row)


def _bracketed(corner: str) -> str:
    return "".join(re.findall(r"[(\[].*[)\]]", corner))


def _holds_numbers(cells: Array) -> bool:
    sample = [cell.decode() for cell in cells[cells != b""][:: 1 + len(cells) // 500]]
    count = sum(is_number(_MONEY_SIGN.sub("", cell).strip()) for cell in sample)
    is_identifier = len(set(sample)) <= 2 and all(map(_IDENTIFIER.fullmatch, sample))
    return count > _LEAST_NUMBER_SHARE * len(sample) and not is_identifier


def _numbers(cells: Array, lines: Array, column: Column, table: Table) -> Array:
    spellings, inverse = np.unique(cells, return_inverse=True)
    bare = np.array([_MONEY_SIGN.sub("", cell.decode()).strip().encode() for cell in spellings])
    numbers = parse_numbers(bare[inverse], lines, column.heading, table.source.notes)
    return without_missing_codes(numbers)


def _titles(table: Table) -> list[str]:
    """Return the cells above the table, the nearest first."""
    return [cell for row in reversed(table.preamble) for cell in row if cell]


def _of_one_series(
    instant_s: Array, values: Array, texts: Sequence[Array], quantity: Quantity
) -> Array:
    """Mark the rows of one series. Imports and exports may alternate, told apart by a cell."""

    def is_one(rows: Array) -> bool:
        known = rows & ~np.isnan(values)
        pairs = np.unique(instant_s[known] + 1j * values[known])  # as one number each
        conflicts = len(pairs) - len(np.unique(pairs.real))
        most_conflicts = _MOST_CONFLICTING_SHARE * len(pairs)
        if np.ptp(instant_s) < 3 * DAY_S:  # one repeated hour is then a large share
            most_conflicts = len(pairs) / 24
        return conflicts <= most_conflicts

    all_rows = np.ones(len(values), bool)
    if is_one(all_rows):
        return all_rows
    for text in texts:
        kinds = [kind for kind in np.unique(text)[:20] if is_wanted_kind(kind.decode(), quantity)]
        if kinds and is_one(wanted := np.isin(text, kinds)):
            return wanted
    raise FileError(
        "many of its times have several values, as for several meters or markets. Keep only the "
        f"rows of one {quantity.name}."
    )
