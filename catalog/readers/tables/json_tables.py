"""Turns JSON documents into tables, whatever shape a damaged one has."""

from collections.abc import Iterator
from typing import Any

from catalog.errors import FileError
from catalog.readers.reading import Place
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.table import Table
from catalog.readers.tables.vocabulary import field_of
from catalog.readers.text.size_limits import MOST_COLUMNS
from catalog.readers.text.source import Source

_DEEPEST_NESTING = 5


def dig(node: Any, *path: str | int) -> Any:
    """Return what lies at that path of keys and indexes, or None."""
    for step in path:
        if isinstance(node, dict):
            node = node.get(step)
        elif isinstance(node, list) and isinstance(step, int) and step < len(node):
            node = node[step]
        else:
            return None
    return node


def json_number(node: Any, *path: str | int) -> float | None:
    """Return the number at that path, or None."""
    return parse_number(str(dig(node, *path)))


def json_table(source: Source, records: Any) -> Table:
    """Make a table from a list of flat objects. Its lines are the records' numbers."""
    if (
        not records
        or not isinstance(records, list)
        or not all(isinstance(r, dict) for r in records)
    ):
        raise FileError(
            "the JSON holds no list of records, and is in no format that we know. Download it "
            "again, or as CSV."
        )
    names = list(dict.fromkeys(name for record in records for name in record))[:MOST_COLUMNS]
    rows = ([_cell(record.get(name)) for name in names] for record in records)
    source.notes.line_noun = "record"
    return Table.of(source.rewritten(rows), "\t", names, 0)


def any_json_table(source: Source) -> tuple[Table, Place]:
    """Return the document's longest table, and any position that the document gives.

    A table is a list of records, or a set of equally long lists; twelve values are the months.
    """
    objects = list(_objects(source.document))
    lists = (value for node in objects for value in node.values() if isinstance(value, list))
    tables = [items for items in lists if items and isinstance(items[0], dict)]
    units = {
        name: value["unit"]
        for node in objects
        for name, value in node.items()
        if dig(value, "unit")
    }
    for node in objects:
        arrays = {
            f"{name} ({units[name]})" if name in units else name: value
            for name, value in node.items()
            if isinstance(value, list) and value and not isinstance(value[0], dict | list)
        }
        if set(map(len, arrays.values())) == {12} and not any(map(field_of, arrays)):
            arrays["month"] = list(range(1, 13))
        tables.append(
            [dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=False)]
        )
    number_by_field = {
        field_of(name): json_number(value)
        for node in reversed(objects)
        for name, value in node.items()
        if isinstance(value, int | float)
    }
    place = Place(None, None, number_by_field.get("latitude"), number_by_field.get("longitude"))
    return json_table(source, max(tables, key=len)), place


def _objects(node: dict[str, Any], depth: int = 0) -> Iterator[dict[str, Any]]:
    yield node
    for inner in node.values():
        if isinstance(inner, dict) and depth < _DEEPEST_NESTING:
            yield from _objects(inner, depth + 1)


def _cell(value: Any) -> object:
    if isinstance(value, int | float):
        return value
    return "" if value is None else " ".join(str(value).replace("\0", "").split())
