"""Radiation records, to and from arrays."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any

import numpy as np
from sqlalchemy import Connection, delete, func, insert, literal, select

from catalog.solar.arrays import Array, blocks
from catalog.solar.records import VALUE_FIELDS, Records
from catalog.store.bulk import batches, insert_rows, nullable
from catalog.store.schema import radiation_record as record
from catalog.store.schema import replaced_record

_VALUE_COLUMNS = dict(
    zip(
        VALUE_FIELDS,
        ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "air_temperature_c", "albedo"),
        strict=True,
    )
)
_ROWS_PER_FETCH = 50_000


def load_records(connection: Connection, dataset_id: int) -> Records:
    return load_traced_records(connection, dataset_id)[0]


def load_traced_records(connection: Connection, dataset_id: int) -> tuple[Records, Array]:
    """The records in order of time, and the import that brought each."""
    mine = record.c.dataset_id == dataset_id
    counts = [func.count(record.c[name]) for name in _VALUE_COLUMNS.values()]
    total, *filled = connection.execute(select(func.count(), *counts).where(mine)).one()
    present = [field for field, count in zip(VALUE_FIELDS, filled, strict=True) if count]
    names = ["start_utc_s", "duration_s", "flags", "import_id"]
    names += [_VALUE_COLUMNS[field] for field in present]
    kinds = [np.int64, np.int32, np.int16, np.int32] + [np.float64] * len(present)
    columns = [np.empty(total, kind) for kind in kinds]
    query = select(*(record.c[name] for name in names)).where(mine).order_by(record.c.start_utc_s)
    done = 0
    while done < total:  # a page at a time, or years of minutes would fill memory as tuples
        page = query.where(record.c.start_utc_s > int(columns[0][done - 1])) if done else query
        with connection.execute(page.limit(_ROWS_PER_FETCH)) as result:
            rows: Any = result.cursor.fetchall()
        for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
            column[done : done + len(rows)] = cells
        done += len(rows)
    start_s, duration_s, flags, import_ids, *values = columns
    records = Records.of(start_s, duration_s, **dict(zip(present, values, strict=True)))
    records.flags[:] = flags
    return records, import_ids


def record_page(
    connection: Connection, dataset_id: int, from_s: int, to_s: int, count: int
) -> Sequence[Any]:
    """The table's rows, but for the dataset, that start from `from_s` up to `to_s`."""
    within = record.c.dataset_id == dataset_id, record.c.start_utc_s.between(from_s, to_s - 1)
    query = select(*list(record.c)[1:]).where(*within).order_by(record.c.start_utc_s)
    return connection.execute(query.limit(count)).all()


def has_more_records(connection: Connection, dataset_id: int, count: int) -> bool:
    query = select(record.c.start_utc_s).where(record.c.dataset_id == dataset_id)
    return connection.scalar(query.offset(count).limit(1)) is not None


def add_records(connection: Connection, dataset_id: int, records: Records, import_id: int) -> None:
    for block in blocks(len(records)):
        part = records[block]
        columns = {"start_utc_s": part.start_s, "duration_s": part.duration_s, "flags": part.flags}
        for field, name in _VALUE_COLUMNS.items():
            if not np.isnan(getattr(part, field)).all():
                columns[name] = getattr(part, field)
        rows = zip(repeat(dataset_id), repeat(import_id), *map(nullable, columns.values()))
        insert_rows(connection, record, rows, ["dataset_id", "import_id", *columns])


def retire_records(connection: Connection, dataset_id: int, start_s: Array, import_id: int) -> None:
    """Set aside those that the import replaces."""
    for batch in batches(map(int, start_s)):
        retired = (record.c.dataset_id == dataset_id, record.c.start_utc_s.in_(batch))
        rows = select(record, literal(import_id)).where(*retired)
        connection.execute(insert(replaced_record).from_select(replaced_record.c.keys(), rows))
        connection.execute(delete(record).where(*retired))
