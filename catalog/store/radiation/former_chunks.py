"""Functions that earlier releases offered in `chunks`, kept for programs that still call them."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalog.store.radiation import chunks
from catalog.store.radiation.chunk_changes import add_chunks, remove_chunk
from catalog.store.radiation.chunk_format import Columns, encoded
from catalog.store.radiation.chunks import ALL_TIME, Span
from catalog.store.schema import CHUNK_ARRAYS, PACKED_COLUMNS, record_chunk
from catalog.timeseries.arrays import blocks


def replace_chunks(
    connection: Connection, dataset_id: int, span: Span, parts: Iterable[Columns]
) -> None:
    """Replace the chunks that reach into that span.

    The parts are in order, and have every packed column.
    """
    table, parts = record_chunk.c, list(parts)
    reaching = table.dataset_id == dataset_id, table.last_s >= span[0], table.first_s <= span[1]
    for _, chunk, columns in chunks.each_chunk(connection, record_chunk, *reaching):
        remove_chunk(connection, chunk, columns["start_utc_s"])
    for part in parts:
        for import_id in np.unique(part["import_id"]):
            of_import = {name: part[name][part["import_id"] == import_id] for name in CHUNK_ARRAYS}
            new_chunks = chunks.cut_into_chunks(of_import, connection.dialect.name)
            add_chunks(connection, dataset_id, new_chunks, int(import_id))


def chunk_row(dataset_id: int, columns: Columns) -> dict[str, Any]:
    """Return one import's records as a row of `record_chunk` on SQLite."""
    chunk = encoded({name: columns[name] for name in CHUNK_ARRAYS}, "sqlite")
    cells = dataset_id, int(columns["import_id"][0]), *chunk.cells
    return dict(zip(record_chunk.c.keys(), cells, strict=True))


def repack(connection: Connection, dataset_id: int, span: Span) -> None:
    """Store the chunks that reach into that span anew, joining those of one import."""
    columns = chunks.load_columns(connection, dataset_id, PACKED_COLUMNS, span)
    replace_chunks(connection, dataset_id, span, [columns])


def row_pages(connection: Connection, dataset_id: int, span: Span = ALL_TIME) -> Iterator[Columns]:
    """Yield the records that start within that span, a chunk's worth at a time."""
    columns = chunks.load_columns(connection, dataset_id, PACKED_COLUMNS, span)
    first, end = np.searchsorted(columns["start_utc_s"], [span[0], span[1] + 1])
    for block in blocks(end - first, chunks.CHUNK_LENGTH) if end > first else ():
        yield {name: column[first:end][block] for name, column in columns.items()}
