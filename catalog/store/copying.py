"""Copy a whole catalog from one database into another."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import Any

from sqlalchemy import JSON, Connection, Date, LargeBinary, Table, Text, func, insert, select, text

from catalog.store.bulk import batches, insert_rows
from catalog.store.radiation.chunk_changes import copy_chunks
from catalog.store.radiation.chunks import chunk_digests
from catalog.store.schema import (
    metadata,
    method,
    radiation_record,
    record_chunk,
    replaced_chunk,
    stored_tables,
)

TABLES = [table for table in metadata.sorted_tables if table not in (method, radiation_record)]
"""Those that hold data, parents first. The plain records come with their chunks."""
_CHUNK_TABLES = (record_chunk, replaced_chunk)
# Rows are fetched so many at a time, and fewer where each holds a blob, to bound the memory.
_ROWS_AT_ONCE, _ROWS_WITH_BLOBS_AT_ONCE = 10_000, 50


def is_empty(connection: Connection) -> bool:
    """Say whether no table holds any data."""
    return all(connection.execute(select(table).limit(1)).first() is None for table in TABLES)


def copy_table(source: Connection, target: Connection, table: Table) -> None:
    """Copy all rows of a table, and on PostgreSQL move its sequence past their ids."""
    if table in _CHUNK_TABLES:
        copy_chunks(source, target, table)
    elif any(isinstance(column.type, JSON | Date) for column in table.c):
        # Each driver wants these types in its own form, so SQLAlchemy must convert them.
        for batch in batches(_rows(source, table)):
            target.execute(insert(table), [row._asdict() for row in batch])
    else:
        insert_rows(target, table, _rows(source, table))
    if target.dialect.name == "postgresql" and "id" in table.c:
        sequence = func.pg_get_serial_sequence(table.name, "id")
        target.execute(
            select(func.setval(sequence, func.coalesce(func.max(table.c.id), 0) + 1, False))
        )


def count_if_equal(source: Connection, target: Connection, table: Table) -> int | None:
    """Return the table's number of rows, or None if any value differs between the two."""
    read = chunk_digests if table in _CHUNK_TABLES else _rows
    count = 0
    for original, copied in zip_longest(read(source, table), read(target, table)):
        if original != copied:
            return None
        count += 1
    return count


def update_statistics(connection: Connection) -> None:
    """Refresh PostgreSQL's statistics after many new rows.

    Otherwise it would plan for empty tables until its next vacuum.
    """
    if connection.dialect.name == "postgresql":
        names = ", ".join(table.name for table in stored_tables("postgresql"))
        connection.execute(text(f"ANALYZE {names}"))


def copy_pages(source: Connection, path: Path) -> None:
    """Write SQLite's own backup of the state that the source's transaction sees."""
    driver: Any = source.connection.driver_connection
    with closing(sqlite3.connect(path)) as target:
        driver.backup(target)
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _rows(connection: Connection, table: Table) -> Iterator[Any]:
    """Yield the table's rows in an order that is the same on both databases."""
    bytewise = connection.dialect.name == "postgresql"
    order = [
        key.collate("C") if bytewise and isinstance(key.type, Text) else key
        for key in table.primary_key
    ]
    has_blobs = any(isinstance(column.type, LargeBinary) for column in table.c)
    size = _ROWS_WITH_BLOBS_AT_ONCE if has_blobs else _ROWS_AT_ONCE
    query = select(table).order_by(*order).execution_options(yield_per=size)
    with connection.execute(query) as result:
        for rows in result.partitions():
            yield from rows
