"""Lay out plain tables for people, with units in the headings and within 100 characters."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from catalog.answers.answer import Answer, Row

WIDTH = 100
_GAP = "  "
_LEAST_TEXT_WIDTH = 8
"""In characters. A table grows past `WIDTH` sooner than wrap its text any narrower."""
_EMPTY_CELLS = ("", "-")


@dataclass(frozen=True)
class Column:
    """One column of a table, whose `value` is a field's name or a function of the row.

    With `decimals` it holds numbers, aligned right; without, it holds text, which may wrap.
    An `optional` column shows only if it is filled, and a `spare` one only if there is room.
    """

    heading: str
    value: str | Callable[[Row], object]
    decimals: int | None = None
    optional: bool = False
    spare: bool = False

    def cell(self, row: Row) -> str:
        """Return the text that this column shows for the row."""
        value = row.get(self.value) if isinstance(self.value, str) else self.value(row)
        if isinstance(value, int | float) and self.decimals is not None:
            return f"{value:z.{self.decimals}f}"
        return _text(value)


class _FilledColumn(NamedTuple):
    """A column, with its text for each row."""

    column: Column
    cells: list[str]

    @property
    def heading_lines(self) -> list[str]:
        return self.column.heading.split("\n")

    @property
    def full_width(self) -> int:
        """The width at which nothing wraps."""
        return max(map(len, [*self.heading_lines, *self.cells]))

    @property
    def is_text(self) -> bool:
        return self.column.decimals is None


def table_text(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """Return the rows as a table, in which long text wraps within its column.

    A heading's second line, after a newline, is its unit.
    """
    shown = _columns_to_show(rows, columns)
    widths = _fitted_widths(shown)
    lines = _row_lines([filled.heading_lines for filled in shown], shown, widths)
    lines += _row_lines([["-" * width] for width in widths], shown, widths)
    for cells in zip(*(filled.cells for filled in shown), strict=True):
        wrapped = [
            [cell] if len(cell) <= width else textwrap.wrap(cell, width)
            for cell, width in zip(cells, widths, strict=True)
        ]
        lines += _row_lines(wrapped, shown, widths)
    return "".join(f"{line}\n" for line in lines)


def _columns_to_show(rows: Sequence[Row], columns: Sequence[Column]) -> list[_FilledColumn]:
    """Fill the columns, and drop the empty optional ones and the spare ones that do not fit."""
    shown = []
    for column in columns:
        cells = [column.cell(row) for row in rows]
        if not column.optional or any(cell not in _EMPTY_CELLS for cell in cells):
            shown.append(_FilledColumn(column, cells))
    spare = [filled for filled in shown if filled.column.spare]
    while spare and _table_width([filled.full_width for filled in shown]) > WIDTH:
        shown.remove(spare.pop())
    return shown


def _fitted_widths(columns: Sequence[_FilledColumn]) -> list[int]:
    """Return the columns' widths, with the widest text narrowed until the table fits."""
    widths = [filled.full_width for filled in columns]
    text_indices = [index for index, filled in enumerate(columns) if filled.is_text]
    while text_indices and _table_width(widths) > WIDTH:
        widest = max(text_indices, key=lambda index: widths[index])
        if widths[widest] <= _LEAST_TEXT_WIDTH:
            break
        widths[widest] -= 1
    return widths


def _row_lines(
    cells: Sequence[Sequence[str]], columns: Sequence[_FilledColumn], widths: Sequence[int]
) -> list[str]:
    """Return the lines of one row of the table, given the lines of each of its cells."""
    lines = []
    for texts in zip_longest(*cells, fillvalue=""):
        aligned = [
            text.ljust(width) if filled.is_text else text.rjust(width)
            for text, filled, width in zip(texts, columns, widths, strict=True)
        ]
        lines.append(_GAP.join(aligned).rstrip())
    return lines


def _table_width(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def record_text(answer: Answer) -> str:
    """Return the answer as text, with a line for each field."""
    width = max(map(len, answer.fields)) + len(_GAP)
    return "".join(
        textwrap.fill(
            _text(row[field]),
            WIDTH,
            initial_indent=field.ljust(width),
            subsequent_indent=" " * width,
        )
        + "\n"
        for row in answer.rows
        for field in answer.fields
    )


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "-"
    return f"{value:g}" if isinstance(value, float) else str(value)
