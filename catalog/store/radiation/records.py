"""Store and load radiation records as arrays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from catalog.store.bulk import batches
from catalog.store.radiation.chunk_changes import add_chunks, retire
from catalog.store.radiation.chunk_format import EncodedChunk
from catalog.store.radiation.chunks import (
    ALL_TIME,
    Span,
    chunks_of,
    columns_of_each,
    cut_into_chunks,
    load_columns,
    record_counts,
)
from catalog.store.schema import radiation_record
from catalog.timeseries.arrays import Array, nullable
from catalog.timeseries.records import VALUE_FIELDS, Records

_VALUE_COLUMNS = dict(
    zip(
        VALUE_FIELDS,
        ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "air_temperature_c", "albedo", "wind_m_s"),
        strict=True,
    )
)
LIGHT_FIELDS = ("ghi", "dni", "dhi")
_DATASETS_AT_ONCE = 50


def load_records(connection: Connection, dataset_id: int, span: Span = ALL_TIME) -> Records:
    """Return the dataset's records that start within that span, in order."""
    return load_traced_records(connection, dataset_id, span=span)[0]


def load_traced_records(
    connection: Connection,
    dataset_id: int,
    fields: Sequence[str] = VALUE_FIELDS,
    span: Span = ALL_TIME,
) -> tuple[Records, Array]:
    """Return the records that start within that span, and the id of each one's import."""
    columns = load_columns(connection, dataset_id, (*_names(fields), "import_id"), span)
    within = slice(*np.searchsorted(columns["start_utc_s"], [span[0], span[1] + 1]))
    return records_of(columns)[within], columns["import_id"][within]


def load_light(connection: Connection, dataset_id: int, *, with_flags: bool = True) -> Records:
    """Return records with only GHI, DNI and DHI.

    `with_flags` has no effect: the flags cost next to nothing, and always come too.
    """
    return load_traced_records(connection, dataset_id, LIGHT_FIELDS)[0]


def load_each(
    connection: Connection, dataset_ids: Sequence[int], fields: Sequence[str]
) -> Iterator[Records]:
    """Yield the records of each dataset, one at a time and in the order given."""
    for batch in batches(dataset_ids, _DATASETS_AT_ONCE):
        yield from map(records_of, columns_of_each(connection, batch, _names(fields)))


def _names(fields: Sequence[str]) -> tuple[str, ...]:
    return ("start_utc_s", "duration_s", "flags", *(_VALUE_COLUMNS[field] for field in fields))


def records_of(columns: Mapping[str, Array]) -> Records:
    """Return the records that those columns of `radiation_record` hold."""
    values = {field: columns[name] for field, name in _VALUE_COLUMNS.items() if name in columns}
    records = Records.of(columns["start_utc_s"], columns["duration_s"], **values)
    return replace(records, flags=columns["flags"])


def record_page(
    connection: Connection, dataset_id: int, from_s: int, to_s: int, count: int
) -> Sequence[Any]:
    """Return up to `count` rows of `radiation_record` that start from `from_s` up to `to_s`.

    The column of the dataset is left out.
    """
    last_s, least_count = to_s - 1, 0
    chunks = chunks_of(connection, dataset_id, (from_s, last_s))
    for chunk in sorted(chunks, key=lambda chunk: chunk.last_s):
        # Of a chunk that begins before the page, only the last record is sure to be on it.
        least_count += chunk.records if chunk.first_s >= from_s else 1
        if least_count >= count:  # the page is full by the end of this chunk
            last_s = min(last_s, chunk.last_s)
            break
    names = tuple(radiation_record.c.keys()[1:])
    columns = load_columns(connection, dataset_id, names, (from_s, last_s))
    first, end = np.searchsorted(columns["start_utc_s"], [from_s, last_s + 1])
    page = slice(first, min(end, first + count))
    return list(zip(*(nullable(column[page]) for column in columns.values()), strict=True))


def has_more_records(connection: Connection, dataset_id: int, count: int) -> bool:
    """Say whether the dataset has more than `count` records."""
    return record_counts(connection, [dataset_id])[dataset_id] > count


def encoded_chunks(records: Records, dialect: str) -> Iterator[EncodedChunk]:
    """Return the records as chunks for `add_chunks` on that kind of database.

    A worker can make them ahead.
    """
    columns = {"start_utc_s": records.start_s, "duration_s": records.duration_s}
    columns["flags"] = records.flags
    columns |= {name: getattr(records, field) for field, name in _VALUE_COLUMNS.items()}
    return cut_into_chunks(columns, dialect)


def add_records(connection: Connection, dataset_id: int, records: Records, import_id: int) -> None:
    """Store an import's records. No stored record may start when one of them does."""
    add_chunks(connection, dataset_id, encoded_chunks(records, connection.dialect.name), import_id)


def retire_records(connection: Connection, dataset_id: int, start_s: Array, import_id: int) -> None:
    """Set aside the stored records that the import replaces. `start_s` is in order."""
    if len(start_s):
        retire(connection, dataset_id, start_s, import_id)
