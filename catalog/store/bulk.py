"""Look up and insert many rows at once, by each driver's fastest way."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

from sqlalchemy import (
    ARRAY,
    JSON,
    ColumnElement,
    Connection,
    Insert,
    Integer,
    Table,
    Text,
    func,
    literal,
    select,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

_Item = TypeVar("_Item")
# Both keep a statement well under the 32,766 values that SQLite takes.
_KEYS_PER_QUERY = 5000
_ROWS_PER_INSERT = 50
_POSTGRESQL_TYPES = {
    "small_integer": "int2",
    "integer": "int4",
    "big_integer": "int8",
    "double": "float8",
    "text": "text",
    "boolean": "bool",
    "large_binary": "bytea",
}


def batches(items: Iterable[_Item], size: int = _KEYS_PER_QUERY) -> Iterator[list[_Item]]:
    """Yield the items in lists short enough for one IN (...)."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def among(
    connection: Connection, column: ColumnElement[Any], values: Collection[Any]
) -> ColumnElement[bool]:
    """Return a condition like `column.in_`, for any number of texts or integers."""
    if connection.dialect.name == "sqlite" and len(values) <= _KEYS_PER_QUERY:
        return column.in_(values)
    return is_listed(column, values)


def is_listed(column: ColumnElement[Any], values: Collection[Any]) -> ColumnElement[bool]:
    """Return the condition that the column has one of the values.

    The values go as one parameter: a statement takes only so many, and one is far faster.
    """
    array = ARRAY(Text() if isinstance(column.type, Text) else Integer())
    listed = literal(list(values), array.with_variant(JSON(), "sqlite"))
    return _IsListed(column, listed).as_comparison(1, 2)


class _IsListed(FunctionElement[bool]):
    """The SQL of `is_listed`, which each kind of database spells in its own way."""

    inherit_cache = True


@compiles(_IsListed)
def _spell_is_listed(element: _IsListed, compiler: SQLCompiler, **options: Any) -> str:
    column, listed = (compiler.process(part, **options) for part in element.clauses)
    if compiler.dialect.name == "sqlite":
        return f"{column} IN (SELECT value FROM json_each({listed}))"
    return f"{column} = ANY ({listed})"


def insert_rows(
    connection: Connection,
    table: Table,
    rows: Iterable[Sequence[Any]],
    columns: Sequence[str] | None = None,
) -> None:
    """Insert rows whose cells follow `columns`, or else all of the table's columns."""
    columns = columns or table.columns.keys()
    target = f"{table.name} ({', '.join(columns)})"
    driver: Any = connection.connection.driver_connection
    if connection.dialect.name == "sqlite":
        marks = f"({', '.join('?' * len(columns))})"
        for batch in batches(rows, _ROWS_PER_INSERT):
            statement = f"INSERT INTO {target} VALUES {', '.join([marks] * len(batch))}"
            driver.execute(statement, list(chain.from_iterable(batch)))
    else:
        # In binary, since floats are slow to turn into text.
        statement = f"COPY {target} FROM STDIN (FORMAT binary)"
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            copy.set_types(
                [_POSTGRESQL_TYPES[table.c[name].type.__visit_name__] for name in columns]
            )
            for row in rows:
                copy.write_row(row)


def insert_one(connection: Connection, statement: Insert) -> int:
    """Insert a row and return its id. It avoids RETURNING, which SQLite has only since 3.35."""
    key: Any = connection.execute(statement).inserted_primary_key
    return int(key.id)


def insert_numbered(
    connection: Connection, table: Table, columns: Sequence[str], rows: Sequence[Sequence[Any]]
) -> list[int]:
    """Insert rows and return their new ids, in order.

    The caller must be the only writer, since every id above the former highest counts as new.
    """
    if not rows:
        return []
    highest = connection.scalar(select(func.max(table.c.id))) or 0
    insert_rows(connection, table, rows, columns)
    return list(connection.scalars(select(table.c.id).where(table.c.id > highest).order_by("id")))
