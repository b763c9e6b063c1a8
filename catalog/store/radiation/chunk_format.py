"""How a run of records becomes a row of `record_chunk`, and comes back without loss.

Each column of the records is an array: PostgreSQL's own, or on SQLite a blob (see `packing`).
An array is NULL where it would hold only the usual values: starts `step_s` apart from `first_s`,
durations of `step_s`, no flags, or missing values.

Databases hold this format for good and a migration writes it, so it may be added to, never changed.
"""

import hashlib
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from catalog.store.radiation.packing import packed, unpacked_together
from catalog.store.radiation.postgresql_arrays import array_bytes, array_values
from catalog.timeseries.arrays import Array

Columns = Mapping[str, Array]
"""By the names of the columns of `radiation_record`."""
_WHOLE_KINDS = {"start_utc_s": np.int64, "duration_s": np.int32, "flags": np.int16}
_RECORDS_DECODED_AT_ONCE = 16_384  # so that years of minutes need little memory besides their own


class EncodedChunk(NamedTuple):
    """A run of records as it is stored.

    `checksum` is of the values, so it is the same on both kinds of database.
    """

    first_s: int
    last_s: int
    records: int
    step_s: int
    checksum: str
    arrays: Mapping[str, bytes | None]

    @property
    def summary(self) -> tuple[Any, ...]:
        """All its fields but the arrays."""
        return self[:-1]

    @property
    def cells(self) -> tuple[Any, ...]:
        """Its values, in the order of the table's columns."""
        return (*self.summary, *self.arrays.values())


def kind_of(name: str) -> Any:
    """Return the NumPy type of that column."""
    return _WHOLE_KINDS.get(name, np.float64)


def encoded(columns: Columns, dialect: str) -> EncodedChunk:
    """Return the chunk that holds those records. There must be at least one, in order."""
    start_s, step_s = columns["start_utc_s"], int(columns["duration_s"][0])
    extent = int(start_s[0]), int(start_s[-1]), len(start_s), step_s
    digest = hashlib.sha256(repr(extent).encode())
    arrays: dict[str, bytes | None] = dict.fromkeys(columns)
    for name, column in columns.items():
        if _is_usual(name, column, step_s):
            continue
        # Adding 0 turns -0.0 into 0.0, and every NaN gets the same bits, as the checksum needs.
        values = np.ascontiguousarray(column, kind_of(name)) + 0
        if values.dtype.kind == "f":
            values[np.isnan(values)] = np.nan
        digest.update(name.encode())
        digest.update(values.astype(values.dtype.newbyteorder("<"), copy=False).data)
        arrays[name] = packed(values) if dialect == "sqlite" else array_bytes(values)
    return EncodedChunk(*extent, digest.hexdigest()[:24], arrays)


def _is_usual(name: str, column: Array, step_s: int) -> bool:
    """Say whether the column holds only the usual values, and so is stored as NULL."""
    if name == "start_utc_s":
        return bool((np.diff(column) == step_s).all())
    if name == "duration_s":
        return bool((column == step_s).all())
    return not column.any() if name == "flags" else bool(np.isnan(column).all())


def decoded(chunks: Sequence[EncodedChunk], names: Sequence[str], dialect: str) -> dict[str, Array]:
    """Return those columns of chunks as the database gives them, one chunk after another."""
    extents = [(chunk.first_s, chunk.records, chunk.step_s) for chunk in chunks]
    first_s, counts, step_s = np.array(extents, np.int64).reshape(-1, 3).T
    ends = np.cumsum(counts)
    batch_numbers = (ends // _RECORDS_DECODED_AT_ONCE).tolist()
    total = int(counts.sum())
    columns = {}
    for name in names:
        blobs = [chunk.arrays[name] for chunk in chunks]
        are_usual = [blob is None for blob in blobs]
        if name not in _WHOLE_KINDS and all(are_usual):
            columns[name] = np.broadcast_to(np.nan, total)  # which takes no memory
            continue
        columns[name] = np.empty(total, kind_of(name))
        first = 0
        # A daily file makes a chunk of each day, so neighbours are decoded together.
        for (is_usual, _), run in groupby(zip(are_usual, batch_numbers, strict=True)):
            end = first + len(list(run))
            part = slice(first, end)
            if is_usual:
                values = _usual_values(name, first_s[part], counts[part], step_s[part])
            else:
                values = _stored_values(blobs[part], counts[part], kind_of(name), dialect)
            columns[name][ends[first] - counts[first] : ends[end - 1]] = values
            first = end
    return columns


def _usual_values(name: str, first_s: Array, counts: Array, step_s: Array) -> Array | float:
    """Return the values of a column that is NULL in each of some chunks."""
    if name == "start_utc_s":
        position = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return np.repeat(first_s, counts) + position * np.repeat(step_s, counts)
    if name == "duration_s":
        return np.repeat(step_s, counts)
    return 0 if name == "flags" else np.nan


def _stored_values(blobs: Sequence[Any], counts: Array, kind: Any, dialect: str) -> Array:
    if dialect == "sqlite":
        return unpacked_together(blobs, counts.tolist())
    return array_values(blobs, kind)
