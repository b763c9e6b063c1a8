"""Turn means that were typed or pasted into the text of a file for the ordinary reader.

Only a plain list is taken apart here, to count it. Any other text is a table, and stays as it is.
"""

import math
import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass

from catalog.errors import UsageError
from catalog.timeseries.periods import MONTHS

Means = str | Iterable[float | None]
_MISSING_CODE = "-999"
"""A number, since a row with an empty cell or a word could pass for a row of headings."""
_DAYS_IN_A_YEAR = 365
"""A list this long is a year of days or hours, which the reader knows by its length."""
_MOST_WRAPPED_LINES = 4
"""Twelve values may come as halves or quarters. Six lines may be two half-years side by side."""
_NUMBER = re.compile(r"(?:(?<![\d.,])[-−])?(?:\.|(?<!\S),)?\d(?:[\d.,]*\d)?")
"""A number with its commas, which may yet turn out to separate several numbers."""
_WITH_THOUSANDS = re.compile(r"\d{1,3},\d{3}\.\d+|\d{1,3}\.\d{3},\d+")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
_HINT_BY_COUNT = {
    13: " If one is the year's mean or total, leave it out.",
    24: " If the commas are decimal commas, put spaces between the values.",
}
_LEAST_MONTH_LABELS = 3
"""A mere 1 and 2 could be two values."""


@dataclass(frozen=True)
class TypedTable:
    """Typed means as the text of a table.

    With `is_list`, the lines of `text` are ours, so a message should not cite them.
    """

    text: str
    is_list: bool

    @property
    def name(self) -> str:
        return "the twelve means given" if self.is_list else "the table given"


def as_table(means: Means) -> TypedTable:
    """Return the means as a table's text. A plain list must hold twelve values."""
    if not isinstance(means, str):
        return _of_list(_cells_of_sequence(means))
    if _CONTROL_CHARACTER.search(means):
        raise UsageError("--means takes text, and this holds control characters.")
    cells = _cells_of_list(means)
    return TypedTable(f"{means}\n", is_list=False) if cells is None else _of_list(cells)


def _of_list(cells: list[str]) -> TypedTable:
    """Return a table of the months and these values, or refuse any count but twelve."""
    if len(cells) != len(MONTHS):
        hint = _HINT_BY_COUNT.get(len(cells), "")
        raise UsageError(f"--means takes twelve values, January first, and got {len(cells)}.{hint}")
    rows = zip(("Month", *MONTHS), ("GHI", *cells), strict=True)
    return TypedTable("".join(f"{month}\t{cell}\n" for month, cell in rows), is_list=True)


def _cells_of_sequence(means: Iterable[float | None]) -> list[str]:
    """Return the numbers as cells of a table. None and NaN are missing months."""
    refusal = UsageError("means takes a string, or a sequence of twelve numbers, January first.")
    # These would give their keys or their bytes, or give their values in no order.
    if isinstance(means, Mapping | Set | bytes) or getattr(means, "ndim", 1) != 1:
        raise refusal
    try:
        values = [math.nan if value is None else float(value) for value in means]
    except (TypeError, ValueError):
        raise refusal from None
    return [_MISSING_CODE if math.isnan(value) else repr(value) for value in values]


def _cells_of_list(text: str) -> list[str] | None:
    """Return the numbers as they were written, or None if the text is a table and no plain list."""
    if any(map(str.isalpha, text)):
        return None
    lines = [numbers for line in text.splitlines() if (numbers := _NUMBER.findall(line))]
    if _has_month_numbers(lines):
        return None
    if any(_is_several(number) for line in lines for number in line):
        lines = [[part for number in line for part in number.split(",") if part] for line in lines]
    cells = [number for line in lines for number in line]
    is_one_row_or_column = len(lines) in (1, len(cells))
    if is_one_row_or_column:
        return cells if len(cells) < _DAYS_IN_A_YEAR else None
    is_wrapped = len(lines) <= _MOST_WRAPPED_LINES and len(cells) <= len(MONTHS) + 1
    return cells if is_wrapped else None


def _has_month_numbers(lines: list[list[str]]) -> bool:
    """Return whether the first line, or the first number of each line, counts 1, 2, 3 and so on."""
    if len(lines) < 2:
        return False
    across = ",".join(lines[0]).split(",")
    down = [line[0].partition(",")[0] for line in lines]
    return any(
        len(labels) >= _LEAST_MONTH_LABELS
        and all(text.lstrip("0") == str(month) for month, text in enumerate(labels, 1))
        for labels in (across, down)
    )


def _is_several(number: str) -> bool:
    """Return whether its commas are separators, as in 4.4,4.9 and 135,138,173, but not in 4,4."""
    if _WITH_THOUSANDS.fullmatch(number):
        return False
    return number.count(",") > 1 or ("," in number and "." in number)
