"""Lay out plain tables for people, with units in the headings and within 100 characters."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from catalog.answers.answer import Answer, Row

WIDTH = 100
_GAP = "  "
_LEAST_TEXT_WIDTH = 8


@dataclass(frozen=True)
class Column:
    """`value` is a field or a function of the row.

    An `optional` column shows only if it is filled, and a `spare` one only if there is room.
    """

    heading: str
    value: str | Callable[[Row], object]
    decimals: int | None = None
    optional: bool = False
    spare: bool = False

    def cell(self, row: Row) -> str:
        value = row.get(self.value) if isinstance(self.value, str) else self.value(row)
        if isinstance(value, int | float) and self.decimals is not None:
            return f"{value:z.{self.decimals}f}"
        return _text(value)


def table_text(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """Return the rows as a table, in which long text wraps within its column.

    A heading's second line, after a newline, is its unit.
    """
    filled = [(column, [column.cell(row) for row in rows]) for column in columns]
    filled = [
        (c, cells)
        for c, cells in filled
        if not c.optional or any(cell not in "-" for cell in cells)
    ]
    spare = [pair for pair in filled if pair[0].spare]
    while spare and _total(_widths(filled)) > WIDTH:
        filled.remove(spare.pop())
    headings, widths = [c.heading.split("\n") for c, _ in filled], _widths(filled)
    texts = [index for index, (column, _) in enumerate(filled) if column.decimals is None]
    while texts and _total(widths) > WIDTH:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _LEAST_TEXT_WIDTH:
            break
        widths[widest] -= 1

    def lines(cells: Sequence[Sequence[str]]) -> str:
        return "".join(
            _GAP.join(
                (str.ljust if index in texts else str.rjust)(
                    cell[line] if line < len(cell) else "", width
                )
                for index, (cell, width) in enumerate(zip(cells, widths, strict=True))
            ).rstrip()
            + "\n"
            for line in range(max(map(len, cells)))
        )

    body = (
        lines(
            [
                [c] if len(c) <= w else textwrap.wrap(c, w)
                for c, w in zip(cells, widths, strict=True)
            ]
        )
        for cells in zip(*(cells for _, cells in filled), strict=True)
    )
    return lines(headings) + lines([["-" * width] for width in widths]) + "".join(body)


def _widths(filled: Sequence[tuple[Column, list[str]]]) -> list[int]:
    return [max(map(len, [*column.heading.split("\n"), *cells])) for column, cells in filled]


def _total(widths: Sequence[int]) -> int:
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
    return "-" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
