"""The packed copy of each dataset's records, from which everything but SQL reads them."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, delete, func, insert, select

from catalog.store.bulk import among, batches
from catalog.store.radiation.packing import packed, unpacked
from catalog.store.schema import PACKED_COLUMNS, radiation_record, record_chunk
from catalog.terms.arrays import Array, blocks

CHUNK_LENGTH = 16_384
ALL_TIME = (-(2**62), 2**62)
Span = tuple[int, int]
"""The first and the last start, in seconds."""
Columns = Mapping[str, Array]
_chunk = record_chunk.c
_WHOLE_KINDS = {"start_utc_s": np.int64, "duration_s": np.int32, "flags": np.int16}
_WHOLE_KINDS |= {"import_id": np.int32}
_IN_SPAN = (
    _chunk.dataset_id == bindparam("dataset"),
    _chunk.last_s >= bindparam("from_s"),
    _chunk.first_s <= bindparam("to_s"),
)
_INDEX = select(*_chunk["first_s", "last_s", "records", "checksum"]).where(*_IN_SPAN)


class Chunk(NamedTuple):
    first_s: int
    last_s: int
    records: int
    checksum: str


def chunks_of(connection: Connection, dataset_id: int, span: Span = ALL_TIME) -> list[Chunk]:
    """Those that reach into that span, in order."""
    return sorted(map(Chunk._make, connection.execute(_INDEX, _asked(dataset_id, span))))


def record_counts(connection: Connection, dataset_ids: Iterable[int]) -> dict[int, int]:
    """0 for a dataset that has none."""
    query = select(_chunk.dataset_id, func.sum(_chunk.records)).group_by(_chunk.dataset_id)
    found = (
        connection.execute(query.where(_chunk.dataset_id.in_(own))) for own in batches(dataset_ids)
    )
    return defaultdict(int, {dataset_id: int(count) for dataset_id, count in chain(*found)})


def step_counts(connection: Connection, dataset_id: int) -> tuple[Array, Array]:
    """Durations, and how many records have each. A duration may come more than once."""
    parts = [np.zeros((2, 0), int)]
    for count, blob in connection.execute(_query_of(("duration_s",)), _asked(dataset_id, ALL_TIME)):
        duration_s = unpacked(blob, count)
        is_even = duration_s.strides == (0,)
        own = ([duration_s[0]], [count]) if is_even else np.unique(duration_s, return_counts=True)
        parts.append(np.array(own, int))
    duration_s, counts = np.hstack(parts)
    return duration_s, counts


def load_columns(
    connection: Connection, dataset_id: int, names: tuple[str, ...], span: Span = ALL_TIME
) -> dict[str, Array]:
    """Of every chunk that reaches into that span, whole."""
    return _columns(connection.execute(_query_of(names), _asked(dataset_id, span)).all(), names)


def columns_of_each(
    connection: Connection, dataset_ids: Sequence[int], names: tuple[str, ...]
) -> Iterator[dict[str, Array]]:
    """In that order. The short ones, which have one chunk, come by one query."""
    of_them = among(connection, _chunk.dataset_id, dataset_ids)
    short = select(_chunk.dataset_id).where(of_them).group_by(_chunk.dataset_id)
    query = select(_chunk.dataset_id, _chunk.records, *_chunk[names])
    rows = connection.execute(query.where(_chunk.dataset_id.in_(short.having(func.count() == 1))))
    found = {row[0]: row[1:] for row in rows}
    for key in dataset_ids:
        yield (
            _columns([found.pop(key)], names)
            if key in found
            else load_columns(connection, key, names)
        )


def _columns(rows: Sequence[Any], names: Sequence[str]) -> dict[str, Array]:
    return {
        name: _joined([(row[column], row[0]) for row in rows], _WHOLE_KINDS.get(name, np.float64))
        for column, name in enumerate(names, start=1)
    }


def replace_chunks(
    connection: Connection, dataset_id: int, span: Span, parts: Iterable[Columns]
) -> None:
    """Those that reach into that span. The parts are in order, and have every packed column."""
    connection.execute(delete(record_chunk).where(*_IN_SPAN), _asked(dataset_id, span))
    for part in parts:
        if count := len(part["start_utc_s"]):
            rows = [
                chunk_row(dataset_id, {name: part[name][block] for name in PACKED_COLUMNS})
                for block in blocks(count, CHUNK_LENGTH)
            ]
            connection.execute(insert(record_chunk), rows)


def chunk_row(dataset_id: int, columns: Columns) -> dict[str, Any]:
    start_s, blobs = columns["start_utc_s"], {name: packed(own) for name, own in columns.items()}
    checksum = hashlib.sha256(b"|".join(blob or b"" for blob in blobs.values())).hexdigest()[:24]
    described = Chunk(int(start_s[0]), int(start_s[-1]), len(start_s), checksum)
    return {"dataset_id": dataset_id} | described._asdict() | blobs


def repack(connection: Connection, dataset_id: int, span: Span) -> None:
    """From the rows, after they have changed within that span."""
    ends = [*span, *(end for own in chunks_of(connection, dataset_id, span) for end in own[:2])]
    span = min(ends), max(ends)
    replace_chunks(connection, dataset_id, span, row_pages(connection, dataset_id, span))


def agrees_with_rows(connection: Connection, dataset_id: int) -> bool:
    """Value for value."""
    chunks = chunks_of(connection, dataset_id)
    for chunk in chunks:
        span = chunk.first_s, chunk.last_s
        rows = next(row_pages(connection, dataset_id, span), None)
        try:
            own = load_columns(connection, dataset_id, PACKED_COLUMNS, span)
        except (ValueError, LookupError):
            return False
        if not rows or not all(np.array_equal(own[n], rows[n], equal_nan=True) for n in own):
            return False
    counted = select(func.count()).where(radiation_record.c.dataset_id == dataset_id)
    return connection.scalar(counted) == sum(chunk.records for chunk in chunks)


def row_pages(connection: Connection, dataset_id: int, span: Span = ALL_TIME) -> Iterator[Columns]:
    """The rows of `radiation_record`, a chunk's worth at a time."""
    row, (from_s, to_s) = radiation_record.c, span
    query = select(*row[PACKED_COLUMNS]).where(row.dataset_id == dataset_id)
    query = query.order_by(row.start_utc_s).limit(CHUNK_LENGTH)
    while True:
        with connection.execute(query.where(row.start_utc_s.between(from_s, to_s))) as result:
            rows: Any = result.cursor.fetchall()
        if not rows:
            return
        cells = np.fromiter(chain.from_iterable(rows), float, len(rows) * len(PACKED_COLUMNS))
        page = dict(zip(PACKED_COLUMNS, cells.reshape(len(rows), -1).T, strict=True))
        yield page
        from_s = int(page["start_utc_s"][-1]) + 1


def _asked(dataset_id: int, span: Span) -> dict[str, int]:
    return {"dataset": dataset_id, "from_s": int(span[0]), "to_s": int(span[1])}


@cache
def _query_of(names: tuple[str, ...]) -> Any:
    return select(_chunk.records, *_chunk[names]).where(*_IN_SPAN).order_by(_chunk.last_s)


def _joined(blobs: Sequence[tuple[bytes | None, int]], kind: Any) -> Array:
    """One chunk is unpacked at a time, and a column without values takes no memory."""
    total = sum(count for _, count in blobs)
    if kind is np.float64 and all(blob is None for blob, _ in blobs):
        return unpacked(None, total)
    column, done = np.empty(total, kind), 0
    for blob, count in blobs:
        column[done : done + count] = unpacked(blob, count)
        done += count
    return column
