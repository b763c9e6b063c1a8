"""Reads tables of days by hours. Each cell becomes a row of a series, for the general reader."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers import general
from catalog.readers.reading import Reading, ReadOptions
from catalog.readers.tables.dialect import SPACES, is_number, split
from catalog.readers.tables.hour_grid import HourGrid, HourRun, find_hour_grid
from catalog.readers.tables.layout import Page
from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.vocabulary import (
    explained_role,
    field_of,
    is_something_else,
    is_tilted,
    role_of,
    speaks_of_radiation,
)
from catalog.readers.text.size_limits import MEGABYTE, too_large
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import HOUR_S
from catalog.timeseries.units import find_unit, is_per_area

_MOST_BYTES = 20 * MEGABYTE
"""Each cell becomes a Python object. A century of hours takes a quarter of this."""
_LONGEST_BARE_PREFIX_CHARS = 2
"""A prefix as short as the "h" of "h01" only marks the hours, and rules out no quantity."""
_MONTH_AND_YEAR = re.compile(r"([^\W\d]{3,})\W{1,3}((?:19|20)\d\d)\b")
"""Matches a word before a year, such as "June 2021"."""


def recognises(page: Page) -> bool:
    """Say whether the first lines hold a table of days by hours."""
    return _grid(page, page.source.head) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the table as a series, whose line numbers still point into the original file."""
    if page.source.size > _MOST_BYTES:
        raise too_large("for a table of days by hours, the file", _MOST_BYTES)
    if (grid := _grid(page, page.source.whole().split("\n"))) is None:
        raise FileError("found no table of days by hours. Leave out --reader.")
    runs = [run for run in grid.runs if list(run.times_s) == list(grid.runs[0].times_s)]
    day_rows = [at for at, row in enumerate(grid.days) if any(map(is_number, row[runs[0].columns]))]
    page.source.notes.assume(
        f"The table has a {'column' if grid.is_transposed else 'row'} for each day, with "
        f"{len(runs[0].times_s)} values from {_clock(runs[0].times_s[0])} to "
        f"{_clock(runs[0].times_s[-1])}."
    )
    if not runs[0].first:
        day_rows = _whole_year(grid, page)
    above = page.source.head[: grid.header_at]
    if runs[0].first == 1:
        grid = _with_month_of_title(grid, day_rows, above)
    preamble = [
        [line.replace("\t", " ")] if page.delimiter == SPACES else split(line, page.delimiter)
        for line in above
    ]
    # A blank line keeps the preamble's last line from being taken for a part of the header.
    rows = [*preamble, [], *_series_rows(grid, runs, day_rows, above)]
    header_lines = [*range(1, len(above) + 2), len(above) + 1]
    lines = np.append(header_lines, _source_lines(grid, runs[0], day_rows))
    try:
        reading = general.read(Page(page.source.rewritten(rows)), options)
    except FileError as error:
        error.line = error.line and int(lines[min(error.line, len(lines)) - 1])
        raise
    return replace(
        reading,
        series=[replace(series, line=lines[series.line - 1]) for series in reading.series],
        clock=replace(reading.clock, stamp="start") if runs[0].are_intervals else reading.clock,
    )


def _grid(page: Page, lines: Sequence[str]) -> HourGrid | None:
    return find_hour_grid([split(line, page.delimiter) for line in lines]) if lines else None


def _whole_year(grid: HourGrid, page: Page) -> list[int]:
    """Return the rows of a table that gives no dates, or refuse it unless they are one year."""
    day_rows = [at for at, row in enumerate(grid.days) if any(row)]
    if len(day_rows) not in (365, 366):
        raise FileError(
            f"the table has {len(day_rows):,} days and no dates. Add the dates before the hours.",
            line=grid.header_at + 1,
        )
    page.source.notes.assume(f"Its {len(day_rows)} days are taken as one year from 1 January.")
    return day_rows


def _with_month_of_title(grid: HourGrid, day_rows: Sequence[int], above: Sequence[str]) -> HourGrid:
    """Give whole dates to days that are numbered up to 31, from the month in the title."""
    numbers = [grid.days[at][0] for at in day_rows]
    if not all(number.isdecimal() and int(number) <= 31 for number in numbers):
        return grid
    named = _MONTH_AND_YEAR.findall(" ".join([*above, grid.names[0]]))
    months = {(year, month) for word, year in named if (month := month_number(word))}
    if len(months) != 1:
        raise FileError(
            "the days are numbered, and no title names their month. Write whole dates, or put a "
            'line such as "June 2021" above the table.',
            line=grid.header_at + 1,
        )
    year, month = months.pop()
    days = list(grid.days)
    for at, number in zip(day_rows, numbers, strict=True):
        days[at] = [f"{year}-{month:02d}-{int(number):02d}", *days[at][1:]]
    return replace(grid, days=days)


def _series_rows(
    grid: HourGrid, runs: Sequence[HourRun], day_rows: Sequence[int], above: Sequence[str]
) -> Iterator[list[str]]:
    """Yield a header and the rows. The cells before the hours are kept, as they hold the date."""
    first = runs[0].first
    titles = [*above, *grid.names[:1]]
    date_names = [_date_name(name) for name in grid.names[:first]]
    yield [*(date_names or ["day of year"]), "time", *(_heading(run, titles) for run in runs)]
    clocks = [_clock(time_s) for time_s in runs[0].times_s]
    for number, at in enumerate(day_rows, start=1):
        row = [*grid.days[at], *[""] * len(grid.names)]
        date = row[:first] or [str(number)]
        for step, clock in enumerate(clocks):
            yield [*date, clock, *(row[run.first + step] for run in runs)]


def _date_name(name: str) -> str:
    """Return the heading for a cell before the hours, or a neutral one if it names no date.

    The corner may name the hours or the quantity instead. Then the cells must show the date.
    """
    return name if field_of(name) not in (None, "time", "hour") else "label"


def _heading(run: HourRun, titles: Sequence[str]) -> str:
    """Return a heading for the run, from the hours' labels or else from the titles."""
    if role_of(run.prefix) or (
        len(run.prefix) > _LONGEST_BARE_PREFIX_CHARS and is_something_else(run.prefix)
    ):
        return run.prefix
    title_text = " ".join(title for title in titles if speaks_of_radiation(title))
    if is_tilted(title_text):
        return "tilted radiation"
    unit = f" ({find_unit(title_text)})" if is_per_area(title_text) else ""
    name = explained_role("", title_text) or f"values from column {run.first + 1}"
    return f"{name}{unit}"


def _source_lines(grid: HourGrid, run: HourRun, day_rows: Sequence[int]) -> Array:
    """Return, for each row of the series, the file's line that holds its value."""
    if grid.is_transposed:
        return np.tile(grid.header_at + 1 + np.arange(len(grid.names))[run.columns], len(day_rows))
    first_line = grid.header_at + (2 if any(grid.names) else 1)
    return np.repeat(first_line + np.array(day_rows), len(run.times_s))


def _clock(time_s: int) -> str:
    return f"{time_s // HOUR_S:02d}:{time_s % HOUR_S // 60:02d}"
