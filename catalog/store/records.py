"""Radiation records, to and from arrays."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, delete, false, func, insert, literal, or_, select

from catalog.store.bulk import batches, insert_rows
from catalog.store.schema import radiation_record as record
from catalog.store.schema import replaced_record
from catalog.terms.arrays import Array, blocks, nullable
from catalog.terms.records import VALUE_FIELDS, Records

_VALUE_COLUMNS = dict(
    zip(
        VALUE_FIELDS,
        ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "air_temperature_c", "albedo", "wind_m_s"),
        strict=True,
    )
)
_ROWS_PER_FETCH = 50_000
_LIGHT = ("ghi", "dni", "dhi")
_GRID = select(
    *(
        end(column)
        for column in record.c["start_utc_s", "duration_s"]
        for end in (func.min, func.max)
    ),
    func.count(),
    *(func.count(record.c[_VALUE_COLUMNS[field]]) for field in _LIGHT),
).where(record.c.dataset_id == bindparam("dataset"))


def load_records(connection: Connection, dataset_id: int) -> Records:
    return load_traced_records(connection, dataset_id)[0]


def load_traced_records(
    connection: Connection, dataset_id: int, fields: Sequence[str] = VALUE_FIELDS
) -> tuple[Records, Array]:
    """The records in order of time, and the import that brought each."""
    mine = record.c.dataset_id == dataset_id
    counts = [func.count(record.c[_VALUE_COLUMNS[field]]) for field in fields]
    total, *filled = connection.execute(select(func.count(), *counts).where(mine)).one()
    present = [field for field, count in zip(fields, filled, strict=True) if count]
    names = ["duration_s", "flags", "import_id", *(_VALUE_COLUMNS[field] for field in present)]
    kinds = [np.int64, np.int32, np.int16, np.int32] + [np.float64] * len(present)
    columns = [np.empty(total, kind) for kind in kinds]
    done = 0
    for page in _pages(connection, names, mine):
        for column, cells in zip(columns, page, strict=True):
            column[done : done + len(cells)] = cells
        done += page.shape[1]
    start_s, duration_s, flags, import_ids, *values = columns
    records = Records.of(start_s, duration_s, **dict(zip(present, values, strict=True)))
    records.flags[:] = flags
    return records, import_ids


def load_light(connection: Connection, dataset_id: int, *, with_flags: bool) -> Records:
    """Only GHI, DNI and DHI.

    Making Python objects of rows is most of a typical year's `compute`. So where the records are
    an unbroken grid whose flags do not matter, the dark ones are not even fetched.
    """
    if not with_flags:
        first_s, last_s, step_s, longest_s, total, *filled = connection.execute(
            _GRID, {"dataset": dataset_id}
        ).one()
        if total and step_s == longest_s and last_s - first_s == (total - 1) * step_s:
            present = [field for field, count in zip(_LIGHT, filled, strict=True) if count]
            names, values = [_VALUE_COLUMNS[f] for f in present], np.zeros((len(present), total))
            is_lit = or_(false(), *(record.c[name].is_distinct_from(0) for name in names))
            for start_s, *own in _pages(
                connection, names, record.c.dataset_id == dataset_id, is_lit
            ):
                values[:, np.rint((start_s - first_s) / step_s).astype(int)] = own
            grid_s = first_s + step_s * np.arange(total)
            return Records.of(grid_s, step_s, **dict(zip(present, values, strict=True)))
    return load_traced_records(connection, dataset_id, _LIGHT)[0]


def _pages(connection: Connection, names: Sequence[str], *conditions: Any) -> Iterator[Array]:
    """The starts and those columns, a page at a time: as tuples, years of minutes fill memory."""
    start = record.c.start_utc_s
    query = select(start, *(record.c[name] for name in names)).where(*conditions).order_by(start)
    page = query
    while True:
        with connection.execute(page.limit(_ROWS_PER_FETCH)) as result:
            rows: Any = result.cursor.fetchall()
        if rows:
            cells = np.fromiter(chain.from_iterable(rows), float, len(rows) * (len(names) + 1))
            yield cells.reshape(len(rows), -1).T
        if len(rows) < _ROWS_PER_FETCH:
            return
        page = query.where(start > rows[-1][0])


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
        connection.execute(
            insert(replaced_record).from_select([*record.c.keys(), "replaced_by"], rows)
        )
        connection.execute(delete(record).where(*retired))
