"""Write CSV whose cells stay what they are when a spreadsheet opens them."""

import csv
from collections.abc import Iterable, Sequence
from typing import IO

from catalog.answers.answer import Row

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(
    file: IO[str], fields: Sequence[str], rows: Iterable[Row], header: bool = True
) -> None:
    """Write those fields of the rows as CSV, under a line of their names if `header` is set."""
    writer = csv.writer(file, lineterminator="\n")
    if header:
        writer.writerow(fields)
    writer.writerows([csv_cell(row[field]) for field in fields] for row in rows)


def csv_cell(value: object) -> object:
    """Return a value as a CSV cell that no spreadsheet will take for a formula."""
    if isinstance(value, list):
        value = " | ".join(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.startswith(_FORMULA_MARKS):
        return f"'{value}"  # or a spreadsheet would run it
    return value


def unguarded(text: str | None) -> str | None:
    """Return a CSV cell's text without the apostrophe that `csv_cell` put before a formula."""
    if text and text[0] == "'" and text[1:].startswith(_FORMULA_MARKS):
        return text[1:]
    return text
