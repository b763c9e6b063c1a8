"""Describes the table in a file: its headings, what stands above it, and its rows of data."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Notes
from catalog.readers.tables.dialect import COMMENT_MARKS, SPACES, is_data, is_remark, split
from catalog.readers.tables.rows import Rows, cut_rows
from catalog.readers.text.source import Source
from catalog.text.names import plain_text
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array

_COMMENT_OCTETS = [ord(mark) for mark in COMMENT_MARKS if len(mark) == 1]
_MOST_SKIPPED_LINES = 100_000
"""Skipped lines are kept in memory for the report, so a file with more is refused."""


@dataclass(frozen=True)
class Column:
    """One column of a table, counted from 0, with what the header says of it.

    `above` and `below` are the other cells of a header of several lines, such as a unit. `legend`
    is what the text above the table says of it.
    """

    index: int
    name: str
    above: str = ""
    below: str = ""
    legend: str = ""

    @cached_property
    def heading(self) -> str:
        """The name for messages and for --column."""
        return plain_text(f"{self.above} {self.name}") or f"column {self.index + 1}"

    @property
    def label(self) -> str:
        """All of its cells in the header."""
        return f"{self.above} {self.name} {self.below}"

    @property
    def description(self) -> str:
        """Its label and its legend."""
        return f"{self.label} {self.legend}"


@dataclass(frozen=True)
class Table:
    """A table whose header starts `header_at` lines into the file, and its data `data_at` lines in.

    A row with fewer than `least_cells` is damaged; other short rows end in blanks.
    """

    source: Source
    delimiter: str
    columns: Sequence[Column]
    header_at: int
    data_at: int
    least_cells: int = 0

    @classmethod
    def of(
        cls,
        source: Source,
        delimiter: str,
        names: Sequence[str],
        data_at: int,
        least_cells: int = 0,
    ) -> "Table":
        """Make the table of a format that fixes its columns, and so has no header."""
        columns = [Column(index, name) for index, name in enumerate(names)]
        return cls(source, delimiter, columns, data_at, data_at, least_cells)

    @cached_property
    def preamble(self) -> list[list[str]]:
        return [split(line, self.delimiter) for line in self.source.head[: self.header_at]]

    @cached_property
    def sample(self) -> list[list[str]]:
        """Some early rows of data, padded to the table's width."""
        rows = (split(line, self.delimiter) for line in self.source.head[self.data_at :][:40])
        is_alone = len(self.columns) == 1
        return [row + [""] * len(self.columns) for row in rows if is_alone or is_data(row)]

    @cached_property
    def spread(self) -> Rows:
        """Runs of rows from all through the file. Their lines are numbered as if in one run."""
        rows = cut_rows(self.source.excerpts(self.data_at) or b"\n", self.delimiter, 1)
        rows = _without_remarks(rows)
        return rows[rows.count == np.bincount(rows.count, minlength=1).argmax()]

    def without_notes(self) -> "Table":
        """Return the table for a trial reading, whose notes the user should not see."""
        return replace(self, source=replace(self.source, notes=Notes()))

    def rows(self, holds_data: Callable[[Rows], Array]) -> Iterator[Rows]:
        """Yield blocks of data rows, without blanks, comments, repeated headers and the footer."""
        line, last_data_line, short_rows = self.data_at + 1, 0, 0
        skipped: dict[int, str] = {}
        for block in self.source.blocks(self.data_at):
            rows = cut_rows(block, self.delimiter, line)
            line += len(rows)
            if not len(rows := _without_remarks(rows)):
                continue
            is_data_row = holds_data(rows)
            others = rows[~is_data_row]
            skipped |= {int(others.line[row]): others.text(row) for row in range(len(others))}
            self._require_mostly_data(skipped)
            if len(rows := rows[is_data_row]):
                unfinished = not block.endswith(b"\n") and rows.line[-1] == line - 1
                short_rows += self._check_widths(rows, may_be_cut=unfinished and not short_rows)
                last_data_line = int(rows.line[-1])
                yield rows
        if not last_data_line:
            raise FileError(
                "the table has a header and no rows that can be read as data. If the file was "
                "cut short, download or export it again.",
                line=min(skipped, default=self.data_at),
            )
        self._report(skipped, last_data_line, short_rows)

    def _require_mostly_data(self, skipped: dict[int, str]) -> None:
        if len(skipped) > _MOST_SKIPPED_LINES:
            raise FileError(
                "from here on, most lines are not rows of the table. Remove them, or name the "
                "time with --column time=NAME.",
                line=min(skipped),
            )

    def _check_widths(self, rows: Rows, *, may_be_cut: bool) -> int:
        """Refuse a row that is damaged or too wide, and count those that only end early."""
        width = len(self.columns)
        named_width = max((c.index + 1 for c in self.columns if c.name), default=width)
        least = self.least_cells or (width if self.delimiter == SPACES else 0)
        damaged = rows.count < least
        if (
            may_be_cut
            and len(rows) > 1
            and rows.count[-1] < min(rows.count[:-1].min(), named_width)
        ):
            damaged[-1] = True
        if damaged.any():
            row = int(damaged.argmax())
            raise FileError(
                f"this row has only {counted(int(rows.count[row]), 'cell')} of {width}: the file "
                "is truncated or damaged. Download it again, or fix or remove the row.",
                line=int(rows.line[row]),
            )
        for row in np.flatnonzero(rows.content_length(width) > 0).tolist():
            if any(split(rows.text(row), self.delimiter)[width:]):
                raise FileError(
                    f"this row has {rows.count[row]} cells and the header {width}. If its numbers "
                    "or names hold the separator, quote them or save with semicolons.",
                    line=int(rows.line[row]),
                )
        return 0 if self.least_cells else int((rows.count < named_width).sum())

    def _report(self, skipped: dict[int, str], last_data_line: int, short_rows: int) -> None:
        notes, noun = self.source.notes, self.source.notes.line_noun
        header_lines = {line.strip() for line in self.source.head[: self.data_at]}
        strays = [
            line
            for line, text in skipped.items()
            if line < last_data_line and text.strip() not in header_lines and re.search(r"\w", text)
        ]
        if strays:
            notes.warn(
                f"Skipped {counted(len(strays), noun)} among the data; the first is {noun} "
                f'{strays[0]}: "{plain_text(skipped[strays[0]], 60)}". Any values there are left '
                "out; to use them, write them like the other rows."
            )
        if short_rows:
            notes.assume(
                f"In {counted(short_rows, 'short row')}, the last cells are taken as blank."
            )


def _without_remarks(rows: Rows) -> Rows:
    opening = rows.octets[rows.before_cell[rows.first] + 1]
    is_kept = ~np.isin(opening, _COMMENT_OCTETS)
    if len(marked := np.flatnonzero(~is_kept & (rows.count > 1))):
        cells = rows[marked].cells(0).tolist()
        is_kept[marked] = [not is_remark(cell.decode(errors="replace")) for cell in cells]
    return rows[(rows.content_length() > 0) & is_kept]
