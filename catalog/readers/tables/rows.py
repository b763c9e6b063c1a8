"""Cuts a block of lines into cells, without making a Python object for each."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.readers.tables.dialect import SPACES
from catalog.timeseries.arrays import Array

_LONGEST_CELL_BYTES = 240
_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], "<u8")
"""At index n is the mask that keeps the first n bytes of a 64-bit integer."""
_PADDING = np.isin(np.arange(256), (_QUOTE, _SPACE, _TAB))
"""For each byte, this says whether it is stripped from the ends of a cell."""


@dataclass(frozen=True)
class Rows:
    """A block of rows, kept as the file's bytes and the places where its cells start and end.

    Row i has `count[i]` cells, from cell `first[i]` on, and stands on line `line[i]` of the file. A
    cell lies between two breaks. Unless `is_padded`, none holds a quote or a space.
    """

    octets: Array
    is_padded: bool
    before_cell: Array
    cell_end: Array
    first: Array
    count: Array
    line: Array

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: Array | slice) -> "Rows":
        return replace(
            self, first=self.first[which], count=self.count[which], line=self.line[which]
        )

    def cells(self, column: int) -> Array:
        """Return a column as byte strings without quotes and outer spaces; empty in short rows."""
        present = column < self.count
        cell = np.where(present, self.first + column, 0)
        start = self.before_cell.take(cell) + 1
        end = np.where(present, self.cell_end.take(cell), start)
        if self.is_padded:
            self._strip_padding(start, end)
        length = end - start
        width = int(np.clip(length.max(initial=1), 1, _LONGEST_CELL_BYTES))
        if width <= len(_FIRST_BYTES) - 1:  # as one integer each, which is far quicker
            words = np.ndarray(len(self.octets) - 7, "<u8", self.octets, strides=(1,))
            return (words[start] & _FIRST_BYTES.take(length)).view("S8")
        matrix = np.lib.stride_tricks.sliding_window_view(self.octets, width)[start]
        matrix *= np.arange(width) < length[:, None]
        return matrix.view(f"S{width}")[:, 0]

    def _strip_padding(self, start: Array, end: Array) -> None:
        """Move each cell's start and end inward, in place, past its quotes and spaces."""
        for edge, inward, inside in ((start, 1, 0), (end, -1, -1)):
            padded = np.flatnonzero((start < end) & _PADDING[self.octets[edge + inside]])
            while len(padded):
                edge[padded] += inward
                is_still_padded = _PADDING[self.octets[edge[padded] + inside]]
                padded = padded[is_still_padded & (start[padded] < end[padded])]

    def text(self, row: int) -> str:
        """Return the row as it is written."""
        first = self.first[row]
        span = self.octets[self.before_cell[first] + 1 : self.cell_end[first + self.count[row] - 1]]
        return span.tobytes().decode(errors="replace")

    def content_length(self, from_column: int = 0) -> Array:
        """Count each row's bytes in the cells from that column on, separators aside."""
        last = self.first + self.count - 1
        begin = np.minimum(self.first + from_column, last)
        length = self.cell_end[last] - self.before_cell[begin] - (last - begin + 1)
        return np.where(from_column < self.count, length, 0)


def cut_rows(block: bytes, delimiter: str, first_line: int) -> Rows:
    """Cut every line of the block into cells, the empty lines too."""
    ending = b"" if block.endswith(b"\n") else b"\n"
    octets = np.frombuffer(b"".join([b"\n", block, ending, bytes(_LONGEST_CELL_BYTES)]), np.uint8)
    is_newline, is_break = octets == _NEWLINE, octets == ord(delimiter)
    is_break |= is_newline | (octets == _TAB) if delimiter == SPACES else is_newline
    breaks = np.flatnonzero(is_break)
    if b'"' in block:
        breaks = breaks[is_newline[breaks] | ~_quoted(octets, breaks, is_newline[breaks])]
    before, end = breaks[:-1], breaks[1:]
    if delimiter == SPACES:  # runs of spaces make empty cells; keep one only for an empty line
        filled, ends_line = before + 1 < end, is_newline[end]
        row = np.cumsum(ends_line) - ends_line
        keep = filled | (ends_line & (np.bincount(row, filled)[row] == 0))
        before, end = before[keep], end[keep]
    last = _last_cells(end, is_newline)
    first = np.concatenate([[0], last[:-1] + 1])
    line = np.arange(first_line, first_line + len(first), dtype=np.int32)
    is_padded = any(mark in block for mark in (b'"', b" ", b"\t"))
    return Rows(octets, is_padded, before, end, first, last - first + 1, line)


def _last_cells(cell_end: Array, is_newline: Array) -> Array:
    """Return the index of each line's last cell. If all are equally wide, none needs a search."""
    width, spare = divmod(len(cell_end), np.count_nonzero(is_newline) - 1)
    if not spare and is_newline[cell_end[width - 1 :: width]].all():
        return np.arange(width - 1, len(cell_end), width)
    return np.searchsorted(cell_end, np.flatnonzero(is_newline)[1:], "right") - 1


def _quoted(octets: Array, breaks: Array, ends_line: Array) -> Array:
    """Mark the breaks that lie between quotes. A line with a stray quote is taken to have none."""
    quotes_before = np.searchsorted(np.flatnonzero(octets == _QUOTE), breaks)
    row = np.cumsum(ends_line) - ends_line
    at_line_start = np.concatenate([[0], quotes_before[ends_line]])
    balanced = np.diff(at_line_start) % 2 == 0
    return ((quotes_before - at_line_start[row]) % 2 == 1) & balanced[row]
