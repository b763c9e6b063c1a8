"""Radiation records, to and from arrays. Each change goes to the rows and to their packed copy."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection, delete, insert, literal, select

from catalog.store.bulk import batches
from catalog.store.radiation.bulk_arrays import insert_arrays
from catalog.store.radiation.chunks import (
    ALL_TIME,
    CHUNK_LENGTH,
    Span,
    columns_of_each,
    load_columns,
    record_counts,
    replace_chunks,
)
from catalog.store.schema import PACKED_COLUMNS, replaced_record
from catalog.store.schema import radiation_record as record
from catalog.terms.arrays import Array, blocks
from catalog.terms.calendar import DAY_S
from catalog.terms.records import VALUE_FIELDS, Records, pick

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
    """Those that start within that span, in order."""
    return load_traced_records(connection, dataset_id, span=span)[0]


def load_traced_records(
    connection: Connection,
    dataset_id: int,
    fields: Sequence[str] = VALUE_FIELDS,
    span: Span = ALL_TIME,
) -> tuple[Records, Array]:
    """And the import that brought each."""
    columns = load_columns(connection, dataset_id, (*_names(fields), "import_id"), span)
    within = slice(*np.searchsorted(columns["start_utc_s"], [span[0], span[1] + 1]))
    return _records(columns)[within], columns["import_id"][within]


def load_light(connection: Connection, dataset_id: int, *, with_flags: bool = True) -> Records:
    """Only GHI, DNI and DHI. Their flags cost next to nothing, and always come too."""
    return load_traced_records(connection, dataset_id, LIGHT_FIELDS)[0]


def load_each(
    connection: Connection, dataset_ids: Sequence[int], fields: Sequence[str]
) -> Iterator[Records]:
    """In that order, one at a time."""
    for batch in batches(dataset_ids, _DATASETS_AT_ONCE):
        yield from map(_records, columns_of_each(connection, batch, _names(fields)))


def _names(fields: Sequence[str]) -> tuple[str, ...]:
    return ("start_utc_s", "duration_s", "flags", *(_VALUE_COLUMNS[field] for field in fields))


def _records(columns: Mapping[str, Array]) -> Records:
    values = {field: columns[name] for field, name in _VALUE_COLUMNS.items() if name in columns}
    records = Records.of(columns["start_utc_s"], columns["duration_s"], **values)
    return replace(records, flags=columns["flags"])


def record_page(
    connection: Connection, dataset_id: int, from_s: int, to_s: int, count: int
) -> Sequence[Any]:
    """The table's rows, but for the dataset, that start from `from_s` up to `to_s`."""
    within = record.c.dataset_id == dataset_id, record.c.start_utc_s.between(from_s, to_s - 1)
    query = select(*list(record.c)[1:]).where(*within).order_by(record.c.start_utc_s)
    return connection.execute(query.limit(count)).all()


def has_more_records(connection: Connection, dataset_id: int, count: int) -> bool:
    return record_counts(connection, [dataset_id])[dataset_id] > count


def add_records(connection: Connection, dataset_id: int, records: Records, import_id: int) -> None:
    for block in blocks(len(records), 4 * CHUNK_LENGTH) if len(records) else ():
        part = records[block]
        new = {"start_utc_s": part.start_s, "duration_s": part.duration_s, "flags": part.flags}
        new["import_id"] = np.broadcast_to(import_id, len(part))
        new |= {name: getattr(part, field) for field, name in _VALUE_COLUMNS.items()}
        insert_arrays(connection, record, new | {"dataset_id": np.array(dataset_id)})
        # A chunk that ends just before them takes them in, or each day's file would make its own.
        span = part.start_s[0] - DAY_S * (block.start == 0), part.start_s[-1]
        old = load_columns(connection, dataset_id, PACKED_COLUMNS, span)
        if len(old["start_utc_s"]):
            order = np.argsort(np.append(old["start_utc_s"], part.start_s), kind="stable")
            new = {name: np.append(old[name], new[name])[order] for name in PACKED_COLUMNS}
        replace_chunks(connection, dataset_id, span, [new])


def retire_records(connection: Connection, dataset_id: int, start_s: Array, import_id: int) -> None:
    """Set aside those that the import replaces. `start_s` is in order."""
    for batch in batches(map(int, start_s)):
        retired = (record.c.dataset_id == dataset_id, record.c.start_utc_s.in_(batch))
        rows = select(record, literal(import_id)).where(*retired)
        connection.execute(
            insert(replaced_record).from_select([*record.c.keys(), "replaced_by"], rows)
        )
        connection.execute(delete(record).where(*retired))
        old = load_columns(connection, dataset_id, PACKED_COLUMNS, span := (batch[0], batch[-1]))
        kept = ~np.isin(old["start_utc_s"], batch)
        replace_chunks(
            connection, dataset_id, span, [{name: pick(own, kept) for name, own in old.items()}]
        )
