"""Reading the chunks in which each dataset's records are stored.

A chunk holds records of one import, so that a foreign key can tie them to it. A file that fills
the gaps of another makes chunks whose spans overlap, but no two records start at the same time.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, Table, bindparam, func, select

from catalog.store.bulk import among, batches
from catalog.store.radiation.chunk_format import Columns, EncodedChunk, decoded, encoded, kind_of
from catalog.store.radiation.postgresql_arrays import sent_expression
from catalog.store.schema import CHUNK_ARRAYS, record_chunk
from catalog.timeseries.arrays import Array, blocks
from catalog.timeseries.records import pick

CHUNK_LENGTH = 16_384
ALL_TIME = (-(2**62), 2**62)
Span = tuple[int, int]
"""The first and the last start, in seconds."""
_chunk = record_chunk.c
_INDEX = select(*_chunk["first_s", "last_s", "records", "checksum"]).where(
    _chunk.dataset_id == bindparam("dataset"),
    _chunk.last_s >= bindparam("from_s"),
    _chunk.first_s <= bindparam("to_s"),
)
_SUMMARY = EncodedChunk._fields[:-1]


class Chunk(NamedTuple):
    """Where a chunk lies in time, how many records it holds, and their checksum."""

    first_s: int
    last_s: int
    records: int
    checksum: str


class StoredChunk(NamedTuple):
    """A chunk, with the dataset and the import that it belongs to."""

    dataset_id: int
    import_id: int
    content: EncodedChunk


def cut_into_chunks(columns: Columns, dialect: str) -> Iterator[EncodedChunk]:
    """Yield the encoded chunks of records that are in order, and of one import."""
    if count := len(columns["start_utc_s"]):
        for block in blocks(count, CHUNK_LENGTH):
            yield encoded({name: columns[name][block] for name in CHUNK_ARRAYS}, dialect)


def chunks_of(connection: Connection, dataset_id: int, span: Span = ALL_TIME) -> list[Chunk]:
    """Return the chunks that reach into that span, in the order of their first records."""
    parameters = {"dataset": dataset_id, "from_s": int(span[0]), "to_s": int(span[1])}
    return sorted(map(Chunk._make, connection.execute(_INDEX, parameters)))


def record_counts(connection: Connection, dataset_ids: Iterable[int]) -> dict[int, int]:
    """Return each dataset's number of records, which is 0 for one that has none."""
    query = select(_chunk.dataset_id, func.sum(_chunk.records)).group_by(_chunk.dataset_id)
    results = (
        connection.execute(query.where(among(connection, _chunk.dataset_id, batch)))
        for batch in batches(dataset_ids)
    )
    return defaultdict(int, {dataset_id: int(count) for dataset_id, count in chain(*results)})


def step_counts(connection: Connection, dataset_id: int) -> tuple[Array, Array]:
    """Return durations, and how many records have each. A duration may come more than once."""
    names, pairs = ("duration_s",), []
    for *_, chunk in _fetched(connection, record_chunk, names, _reaching(dataset_id, ALL_TIME)):
        if chunk.arrays["duration_s"] is None:
            pairs.append((chunk.step_s, chunk.records))
        else:
            durations_s = decoded([chunk], names, connection.dialect.name)["duration_s"]
            pairs += zip(*np.unique(durations_s, return_counts=True), strict=True)
    duration_s, counts = np.array(pairs, int).reshape(-1, 2).T
    return duration_s, counts


def load_columns(
    connection: Connection, dataset_id: int, names: tuple[str, ...], span: Span = ALL_TIME
) -> dict[str, Array]:
    """Return those columns of every chunk that reaches into that span.

    The chunks come whole, with the records in order.
    """
    chunks = _fetched(connection, record_chunk, _arrays_for(names), _reaching(dataset_id, span))
    return _in_order(chunks, names, connection.dialect.name)


def columns_of_each(
    connection: Connection, dataset_ids: Sequence[int], names: tuple[str, ...]
) -> Iterator[dict[str, Array]]:
    """Yield those columns of each dataset, in the order given. Short ones come by one query."""
    counts = record_counts(connection, dataset_ids)
    short_chunks = defaultdict(list)
    if short_ids := [
        f"{dataset_id:d}" for dataset_id, count in counts.items() if count <= CHUNK_LENGTH
    ]:
        condition = f"dataset_id IN ({', '.join(short_ids)})"
        for chunk in _fetched(connection, record_chunk, _arrays_for(names), condition):
            short_chunks[chunk.dataset_id].append(chunk)
    for dataset_id in dataset_ids:
        if dataset_id in short_chunks:
            yield _in_order(short_chunks.pop(dataset_id), names, connection.dialect.name)
        else:
            yield load_columns(connection, dataset_id, names)


def each_chunk(
    connection: Connection, table: Table, *conditions: Any
) -> Iterator[tuple[Mapping[str, int], StoredChunk, dict[str, Array]]]:
    """Yield chunks one at a time, each with its primary key and its records.

    The table may change meanwhile.
    """
    query = select(*table.primary_key).where(*conditions).order_by(*table.primary_key)
    names = tuple(CHUNK_ARRAYS)
    for row in connection.execute(query).all():
        key = row._asdict()
        condition = " AND ".join(f"{name} = {value:d}" for name, value in key.items())
        (chunk,) = _fetched(connection, table, names, condition)
        yield key, chunk, decoded([chunk.content], names, connection.dialect.name)


def chunk_digests(connection: Connection, table: Table) -> Iterator[tuple[Any, ...]]:
    """Yield all that each chunk says and holds, in a form that is the same on both databases."""
    for key, chunk, columns in each_chunk(connection, table):
        yield key, chunk.import_id, chunk.content.summary, encoded(columns, "postgresql").checksum


def _arrays_for(names: Sequence[str]) -> list[str]:
    """Return the arrays to fetch for those columns.

    The starts always come, since they put overlapping chunks in order.
    """
    return [name for name in CHUNK_ARRAYS if name in names or name == "start_utc_s"]


def _reaching(dataset_id: int, span: Span) -> str:
    """Return the SQL condition that a chunk of the dataset reaches into that span."""
    from_s, to_s = map(int, span)
    return f"dataset_id = {dataset_id:d} AND last_s >= {from_s} AND first_s <= {to_s}"


def _fetched(
    connection: Connection, table: Table, names: Sequence[str], condition: str
) -> list[StoredChunk]:
    """Fetch chunks with only those arrays, through the driver.

    SQLAlchemy cannot ask PostgreSQL for a binary answer.
    """
    is_sqlite = connection.dialect.name == "sqlite"
    arrays = names if is_sqlite else [sent_expression(name, kind_of(name)) for name in names]
    selected = ", ".join(["dataset_id", "import_id", *_SUMMARY, *arrays])
    query = f"SELECT {selected} FROM {table.name} WHERE {condition}"
    driver: Any = connection.connection.driver_connection
    rows = driver.execute(query) if is_sqlite else driver.execute(query, binary=True)
    chunks = []
    for dataset_id, import_id, first_s, last_s, count, step_s, checksum, *blobs in rows.fetchall():
        by_name = dict(zip(names, blobs, strict=True))
        content = EncodedChunk(first_s, last_s, count, step_s, checksum, by_name)
        chunks.append(StoredChunk(dataset_id, import_id, content))
    return chunks


def _in_order(
    stored: Sequence[StoredChunk], names: Sequence[str], dialect: str
) -> dict[str, Array]:
    """Return those columns of the chunks, with the records in order of time."""
    stored = sorted(stored, key=lambda chunk: chunk.content.first_s)
    chunks = [chunk.content for chunk in stored]
    columns = decoded(chunks, _arrays_for(names), dialect)
    if "import_id" in names:
        import_ids = np.array([chunk.import_id for chunk in stored], np.int32)
        counts = np.array([chunk.records for chunk in chunks], int)
        columns["import_id"] = np.repeat(import_ids, counts)
    if any(earlier.last_s > later.first_s for earlier, later in pairwise(chunks)):
        order = np.argsort(columns["start_utc_s"], kind="stable")
        for name in names:
            columns[name] = pick(columns[name], order)
    return {name: columns[name] for name in names}
