"""JSON documents as tables, whatever shape a damaged one has."""

from typing import Any

from catalog.errors import FileError
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.table import Table
from catalog.readers.text.size_limits import MOST_COLUMNS
from catalog.readers.text.source import Source


def dig(node: Any, *path: str | int) -> Any:
    """What lies at that path, or None."""
    for step in path:
        if isinstance(node, dict):
            node = node.get(step)
        elif isinstance(node, list) and isinstance(step, int) and step < len(node):
            node = node[step]
        else:
            return None
    return node


def json_number(node: Any, *path: str | int) -> float | None:
    return parse_number(str(dig(node, *path)))


def json_table(source: Source, records: Any) -> Table:
    """From a list of flat objects. Its lines are the records' numbers."""
    if (
        not records
        or not isinstance(records, list)
        or not all(isinstance(r, dict) for r in records)
    ):
        raise FileError("the JSON holds no list of records. Download it again, or as CSV.")
    names = list(dict.fromkeys(name for record in records for name in record))[:MOST_COLUMNS]
    rows = ([_cell(record.get(name)) for name in names] for record in records)
    source.notes.line_noun = "record"
    return Table.of(source.rewritten(rows), "\t", names, 0)


def _cell(value: Any) -> object:
    if isinstance(value, int | float):
        return value
    return "" if value is None else " ".join(str(value).replace("\0", "").split())
