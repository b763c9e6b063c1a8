"""Check whether a dataset's records are still as the program stored them."""

import struct
from itertools import chain
from typing import Any

import numpy as np
from sqlalchemy import Connection, func, select

from catalog.store.radiation.chunk_format import Columns, encoded
from catalog.store.radiation.chunks import StoredChunk, each_chunk, load_columns
from catalog.store.schema import import_part, radiation_record, record_chunk, replaced_chunk

_row = radiation_record.c


def is_sound(connection: Connection, dataset_id: int) -> bool:
    """Say whether a dataset's records are intact.

    They are if each chunk fits its checksum, no record is lost or doubled, and SQLite's rows agree.
    """
    has_rows = connection.dialect.name == "sqlite"
    try:
        for table in (record_chunk, replaced_chunk):
            for _, chunk, columns in each_chunk(
                connection, table, table.c.dataset_id == dataset_id
            ):
                # The summary is the same for either dialect, and this one needs no packing.
                if encoded(columns, "postgresql").summary != chunk.content.summary:
                    return False
                if has_rows and table is record_chunk and not _has_rows(connection, chunk, columns):
                    return False
        start_s = load_columns(connection, dataset_id, ("start_utc_s",))["start_utc_s"]
    except (ValueError, LookupError, TypeError, struct.error):  # an array cannot be read
        return False
    counts = [select(func.sum(import_part.c.records_held)).filter_by(dataset_id=dataset_id)]
    if has_rows:
        counts.append(select(func.count()).where(_row.dataset_id == dataset_id))
    if any((connection.scalar(count) or 0) != len(start_s) for count in counts):
        return False
    return bool((np.diff(start_s) > 0).all())


def _has_rows(connection: Connection, chunk: StoredChunk, columns: Columns) -> bool:
    """Say whether SQLite's plain rows equal the chunk's records, value for value."""
    query = select(*_row[*columns]).where(
        _row.dataset_id == chunk.dataset_id,
        _row.import_id == chunk.import_id,
        _row.start_utc_s.between(chunk.content.first_s, chunk.content.last_s),
    )
    with connection.execute(query.order_by(_row.start_utc_s)) as result:
        rows: Any = result.cursor.fetchall()
    cells = np.fromiter(chain.from_iterable(rows), float).reshape(-1, len(columns))
    # Another chunk of the same import may reach into this one's span.
    cells = cells[np.isin(cells[:, 0], columns["start_utc_s"])]
    return np.array_equal(cells.T, np.array(list(columns.values()), float), equal_nan=True)
