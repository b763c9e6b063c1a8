"""Add, replace, restore and copy stored records.

Every change goes through here, so that SQLite's plain rows always follow the chunks.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from sqlalchemy import Connection, Table, bindparam, delete, update

from catalog.store.bulk import batches, insert_rows
from catalog.store.radiation.bulk_arrays import insert_arrays
from catalog.store.radiation.chunk_format import Columns, EncodedChunk, decoded, encoded
from catalog.store.radiation.chunks import StoredChunk, each_chunk
from catalog.store.schema import (
    CHUNK_ARRAYS,
    import_part,
    radiation_record,
    record_chunk,
    replaced_chunk,
)
from catalog.timeseries.arrays import Array
from catalog.timeseries.records import pick

_CHUNKS_PER_INSERT = 8  # some 10 MB at most
_COUNT_CHANGE = (
    update(import_part)
    .filter_by(dataset_id=bindparam("dataset"), import_id=bindparam("import"))
    .values(records_held=import_part.c.records_held + bindparam("change"))
)


def add_chunks(
    connection: Connection, dataset_id: int, chunks: Iterable[EncodedChunk], import_id: int
) -> None:
    """Store an import's chunks, which were encoded for this kind of database."""
    for batch in batches(chunks, _CHUNKS_PER_INSERT):
        _insert(connection, dataset_id, batch, import_id)
        _count(connection, dataset_id, import_id, sum(chunk.records for chunk in batch))


def remove_chunk(connection: Connection, chunk: StoredChunk, start_s: Array) -> None:
    """Delete a stored chunk. `start_s` are the starts of its records."""
    key = {"dataset_id": chunk.dataset_id, "last_s": chunk.content.last_s}
    connection.execute(delete(record_chunk).filter_by(**key))
    _count(connection, chunk.dataset_id, chunk.import_id, -chunk.content.records)
    if connection.dialect.name == "sqlite":
        for batch in batches(start_s.tolist()):
            connection.exec_driver_sql(
                "DELETE FROM radiation_record WHERE dataset_id = ? AND start_utc_s IN "
                f"({', '.join('?' * len(batch))})",
                (chunk.dataset_id, *batch),
            )


def retire(connection: Connection, dataset_id: int, start_s: Array, replaced_by: int) -> None:
    """Move the records with those starts, which are in order, to `replaced_chunk`."""
    dialect, table = connection.dialect.name, record_chunk.c
    reaching = table.last_s >= int(start_s[0]), table.first_s <= int(start_s[-1])
    for _, chunk, columns in each_chunk(
        connection, record_chunk, table.dataset_id == dataset_id, *reaching
    ):
        chunk_start_s = columns["start_utc_s"]
        nearest = np.minimum(np.searchsorted(start_s, chunk_start_s), len(start_s) - 1)
        is_retired = start_s[nearest] == chunk_start_s
        if not is_retired.any():
            continue
        remove_chunk(connection, chunk, chunk_start_s)
        retired = encoded(_picked(columns, is_retired), dialect)
        row = (dataset_id, chunk.import_id, *retired.cells, replaced_by)
        insert_rows(connection, replaced_chunk, [row])
        if not is_retired.all():
            kept = encoded(_picked(columns, ~is_retired), dialect)
            add_chunks(connection, dataset_id, [kept], chunk.import_id)


def take_back_records(connection: Connection, import_id: int) -> tuple[int, int]:
    """Remove an import's records, restore those it replaced, and return how many of each."""
    removed = restored = 0
    of_import = record_chunk.c.import_id == import_id
    for _, chunk, columns in each_chunk(connection, record_chunk, of_import):
        remove_chunk(connection, chunk, columns["start_utc_s"])
        removed += chunk.content.records
    overwritten = replaced_chunk.c.replaced_by == import_id
    for _, chunk, columns in each_chunk(connection, replaced_chunk, overwritten):
        former = _encoded_again(chunk.content, columns, connection)
        add_chunks(connection, chunk.dataset_id, [former], chunk.import_id)
        restored += former.records
    connection.execute(delete(replaced_chunk).where(overwritten))
    return removed, restored


def copy_chunks(source: Connection, target: Connection, table: Table) -> None:
    """Copy all of that table's chunks into a database of either kind."""
    for key, chunk, columns in each_chunk(source, table):
        copied = _encoded_again(chunk.content, columns, target)
        if table is record_chunk:
            _insert(target, chunk.dataset_id, [copied], chunk.import_id)
        else:
            row = (chunk.dataset_id, chunk.import_id, *copied.cells, key["replaced_by"])
            insert_rows(target, table, [row])


def _insert(
    connection: Connection, dataset_id: int, chunks: Sequence[EncodedChunk], import_id: int
) -> None:
    insert_rows(connection, record_chunk, [(dataset_id, import_id, *c.cells) for c in chunks])
    if connection.dialect.name == "sqlite":
        parent_ids = {"dataset_id": np.array(dataset_id), "import_id": np.array(import_id)}
        for chunk in chunks:
            columns = decoded([chunk], tuple(CHUNK_ARRAYS), "sqlite")
            insert_arrays(connection, radiation_record, columns | parent_ids)


def _count(connection: Connection, dataset_id: int, import_id: int, change: int) -> None:
    """Change the count of the import's records that the dataset holds."""
    connection.execute(
        _COUNT_CHANGE, {"dataset": dataset_id, "import": import_id, "change": change}
    )


def _encoded_again(chunk: EncodedChunk, columns: Columns, target: Connection) -> EncodedChunk:
    """Return the chunk encoded for the target's kind of database.

    It keeps its checksum, so that damage is still found afterwards.
    """
    return encoded(columns, target.dialect.name)._replace(checksum=chunk.checksum)


def _picked(columns: Columns, which: Array) -> Columns:
    return {name: pick(column, which) for name, column in columns.items()}
