"""Store and load the cached summaries of each month of a long series."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, delete, insert, select

from catalog.store.bulk import batches
from catalog.store.schema import month_summary
from catalog.timeseries.arrays import Array

_table = month_summary.c


class Summary(NamedTuple):
    """One month's arrays. `source` is a digest of all that they were worked out from."""

    source: str
    arrays: Sequence[Array]


def load_summaries(connection: Connection, dataset_id: int, kind: str) -> dict[int, Summary]:
    """Return a dataset's cached summaries of that kind, by month counted from 1970."""
    query = select(*_table["month", "source", "arrays"])
    rows = connection.execute(query.where(_table.dataset_id == dataset_id, _table.kind == kind))
    return {month: Summary(source, _unpacked(data)) for month, source, data in rows}


def replace_summaries(
    connection: Connection, dataset_id: int, kind: str, changed: Mapping[int, Summary | None]
) -> None:
    """Store the summaries of the changed months. None removes that month's."""
    key = {"dataset_id": dataset_id, "kind": kind}
    for months in batches(changed):
        connection.execute(delete(month_summary).filter_by(**key).where(_table.month.in_(months)))
    for month, new in changed.items():
        if new:
            row = {"month": month, "source": new.source, "arrays": _packed(new.arrays)}
            connection.execute(insert(month_summary), key | row)


def _packed(arrays: Sequence[Array]) -> bytes:
    """Return a line that gives the arrays' types and shapes, followed by their bytes."""
    layout = json.dumps([(array.dtype.str, array.shape) for array in arrays])
    return b"".join([f"{layout}\n".encode(), *(array.tobytes() for array in arrays)])


def _unpacked(data: bytes) -> list[Array]:
    offset = data.index(b"\n") + 1
    arrays = []
    for kind, shape in json.loads(data[:offset]):
        arrays.append(np.frombuffer(data, kind, math.prod(shape), offset).reshape(shape))
        offset += arrays[-1].nbytes
    return arrays
