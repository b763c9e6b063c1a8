"""Finds the table among titles, legends and footers, and pieces its header together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from catalog.errors import FileError
from catalog.readers.tables.dialect import (
    COMMENT_MARKS,
    NAME_WITH_BRACKETS,
    SPACES,
    find_delimiter,
    is_data,
    lone_numbers_at,
    split,
    trimmed,
)
from catalog.readers.tables.legends import names_in_comments, with_legends
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import is_known_heading
from catalog.readers.text.source import Source
from catalog.timeseries.units import find_unit

_MOST_HEADER_LINES = 4
_DATA, _TEXT, _BLANK = "d", "t", " "
"""Each line is given one of these letters, so that a pattern can find the runs of data."""
_RUN_OF_DATA = re.compile(f"{_DATA}(?:{_BLANK}*{_DATA})*")
_LEAST_UPPER_SHARE = 0.75
"""A line that fills this share of the names' cells is part of the header, and not a title."""
_TIME_OR_HALF_DAY = re.compile(r"\d\d?:\d\d|[ap]m?$", re.IGNORECASE)
"""Matches the cells that may follow a date, such as "14:30" or "PM"."""


@dataclass(frozen=True)
class Page:
    """A file's first lines as cells, by which each format knows its own."""

    source: Source

    @cached_property
    def delimiter(self) -> str:
        return find_delimiter(self.source.head)

    def row(self, at: int) -> list[str]:
        """Return the cells of that line, or none past the end."""
        lines = self.source.head[at : at + 1]
        return trimmed(split(lines[0], self.delimiter)) if lines else []

    def find(self, pattern: str, within: int = 80) -> int | None:
        """Return the index of the first line that starts with the pattern, or None.

        Case, quotes and leading separators do not matter.
        """
        start = re.compile(rf'[\s",;|]*(?:{pattern})', re.IGNORECASE)
        return next(
            (at for at, line in enumerate(self.source.head[:within]) if start.match(line)), None
        )

    def next_filled(self, after: int) -> int:
        """Return the index of the next line that has a cell, or the index past the end."""
        later = range(after + 1, len(self.source.head))
        return next((at for at in later if self.row(at)), len(self.source.head))

    def table(
        self, names_at: int | None = None, least_cells: int = 0, *, alone: bool = False
    ) -> Table:
        """Return the table whose names are on that line, or else the longest one.

        With `alone`, the line above the names is known not to be their first half.
        """
        if names_at is None and (first := lone_numbers_at(self.source.head)) is not None:
            return self._one_column(first)
        data_at = self._data_at(names_at)
        header = [at for at in range(data_at) if self.row(at)][-_MOST_HEADER_LINES:]
        is_unknown_format = names_at is None
        if names_at is None and (names_at := self._names_at(header, data_at)) is None:
            return self._without_header(data_at)
        first_row = self._cells(data_at)
        names = self._names(names_at, first_row)
        below = [self._names(at, first_row) for at in header if at > names_at]
        above = [] if alone else self._upper_names(names_at, names)
        if self.delimiter == SPACES:
            below = [row for row in below if len(row) == len(names)]
        lower = [" ".join(cells) for cells in zip_longest(*below, fillvalue="")]
        columns = [
            Column(index, name, _cell_at(above, index), _cell_at(lower, index))
            for index, name in enumerate(names)
        ]
        header_at = names_at - 1 if above else names_at
        if is_unknown_format:
            columns = with_legends(columns, self.source.head[:header_at])
        return Table(self.source, self.delimiter, columns, header_at, data_at, least_cells)

    def _one_column(self, data_at: int) -> Table:
        """Return a table of one column, headed by the line above unless that states a fact."""
        above = "".join(self.source.head[data_at - 1 : data_at]).strip('#" ')
        name = "" if re.search(r"[:=] *[-+]?\d", above) else above
        header_at = data_at - 1 if name else data_at
        return Table(self.source, "\t", [Column(0, name)], header_at, data_at)

    def _without_header(self, data_at: int) -> Table:
        widths = [len(self._cells(at)) for at in range(data_at, data_at + 20) if self.row(at)]
        width = max(widths, key=widths.count)
        while len(self._cells(data_at)) != width:  # a line of the site's own numbers
            data_at += 1
        names = names_in_comments(self.source.head[:data_at], width)
        how = "the comments name its columns" if any(names) else "its columns are told by number"
        self.source.notes.assume(f"The table has no header; {how}.")
        return Table.of(self.source, self.delimiter, names, data_at)

    def _cells(self, at: int) -> list[str]:
        return split(self.source.head[at], self.delimiter) if at < len(self.source.head) else []

    def _data_at(self, names_at: int | None) -> int:
        """Return the index of the first line of data under the names, or in the largest table."""
        head = self.source.head
        if names_at is not None:
            later = range(names_at + 1, len(head))
            return next((at for at in later if is_data(self._cells(at))), len(head))
        # Blank lines and comments do not break a run of data; "#" is also a column's name.
        kinds = "".join(self._kind(at) for at in range(len(head)))
        runs = list(_RUN_OF_DATA.finditer(kinds))
        if not runs:
            raise FileError(
                "found no rows of numbers. The file must be a table of radiation by time or by "
                "month, or one of the formats that `catalog ingest --help` lists.",
                line=len(head),
            )
        headed = [run for run in runs if self._is_headed(run.start())] or runs
        best = max(
            reversed(headed), key=lambda run: run[0].count(_DATA) * len(self.row(run.start()))
        )
        # A table that a stray line or a repeated header interrupts starts at its first part.
        header = self._header_text(best.start())
        return next(run.start() for run in headed if self._header_text(run.start()) == header)

    def _kind(self, at: int) -> str:
        cells = self._cells(at)
        if is_data(cells):
            return _DATA
        is_remark = "".join(cells).startswith(COMMENT_MARKS) and not self._known_count(at)
        return _BLANK if is_remark or not any(cells) else _TEXT

    def _header_text(self, data_at: int) -> list[str]:
        return next((row for at in reversed(range(data_at)) if (row := self.row(at))), [])

    def _is_headed(self, data_at: int) -> bool:
        before = [at for at in range(data_at) if self.row(at)][-_MOST_HEADER_LINES:]
        return any(self._known_count(at) and not is_data(self._cells(at)) for at in before)

    def _known_count(self, at: int) -> int:
        """Count the cells of that line that are headings we know."""
        cells = self._names(at, [])
        return sum(map(is_known_heading, set(cells))) if len(trimmed(cells)) > 1 else 0

    def _names_at(self, header: Sequence[int], data_at: int) -> int | None:
        """Return which of the header's lines holds the names, or None if the table has none."""
        first_row = self._cells(data_at)
        candidates: list[int] = []
        for at in reversed(header):
            if is_data(self._cells(at)):
                break
            candidates.insert(0, at)

        def merit(at: int) -> tuple[bool, int, int]:
            names = self._names(at, first_row)
            if self.delimiter == SPACES:
                fits = len(names) == len(first_row)
            else:  # a column of row labels often has no name
                fits = len(names) >= len(trimmed(first_row)) - 1
            return fits, self._known_count(at), sum(map(bool, names))

        if not candidates:
            return None
        best = max(candidates, key=merit)
        fits, known_count, filled_count = merit(best)
        if known_count:
            return best
        # A single filled cell at the start of its line is a title.
        return best if fits and (filled_count > 1 or not self._cells(best)[0]) else None

    def _names(self, at: int, first_row: Sequence[str]) -> list[str]:
        """Return the line's cells as names, without a mark of comment before them."""
        line = "".join(self.source.head[at : at + 1])
        if not re.match(r"#[,;\t|]", line):
            line = re.sub(r"^(?:#+|//|%|!|@) *", "", line)
        if self.delimiter != SPACES:
            return split(line, self.delimiter)
        return _spaced_names(line, first_row)

    def _upper_names(self, names_at: int, names: Sequence[str]) -> list[str]:
        """Return the line above the names, if it is their first half and not a title."""
        if not names_at or self.delimiter == SPACES or is_data(self._cells(names_at - 1)):
            return []
        upper = self._cells(names_at - 1)
        filled = [cell for cell in upper if cell]
        if len(upper) > len(names) or any(cell.endswith(":") or ": " in cell for cell in filled):
            return []
        starts_blank = bool(filled) and not upper[0]
        wide = len(filled) > 2 and len(filled) >= _LEAST_UPPER_SHARE * len(trimmed(names))
        return upper if starts_blank or wide or all(map(find_unit, filled or [""])) else []


def _cell_at(row: Sequence[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _spaced_names(line: str, first_row: Sequence[str]) -> list[str]:
    """Divide a header whose names may hold spaces, so that it fits the first row's cells."""
    glued = NAME_WITH_BRACKETS.findall(line)
    ways = [
        split(line, SPACES),
        [name.strip('"') for name in glued],
        re.split(r"\s{2,}", line.strip()),
    ]
    for names in reversed(ways):
        if len(names) == len(first_row):
            return names
    for names in reversed(ways):  # one name over a date, its time of day and perhaps AM or PM
        names = list(names)
        for index, cell in enumerate(first_row):
            if len(names) < len(first_row) and _TIME_OR_HALF_DAY.match(cell):
                names.insert(index, "time" if cell[0].isdigit() else "am pm")
        if len(names) == len(first_row):
            return names
    return ways[1]
