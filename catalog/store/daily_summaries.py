"""Store and load the daily summaries by which a station is compared with its neighbours."""

import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, delete, insert, select, update

from catalog.quality.findings import Finding, date_of, day_of
from catalog.store.bulk import among, batches
from catalog.store.findings import finding_as_json, finding_from_json, outdate_comparisons
from catalog.store.schema import daily_summary, dataset, site
from catalog.timeseries.daily_summary import DailySummary

_table = daily_summary.c
_HALF_PRECISION = "<f2"


class Summarised(NamedTuple):
    """A dataset that has a daily summary.

    It `is_suspect` if it has a candidate fault, which its neighbours may confirm or rule out.
    """

    dataset_id: int
    name: str
    kind: str
    diagnosed: bool
    site: str
    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None
    first_day: int
    last_day: int
    is_suspect: bool
    compared: bool


def set_summary(
    connection: Connection,
    dataset_id: int,
    days: DailySummary | None,
    findings: Sequence[Finding] = (),
    *,
    is_suspect: bool = False,
) -> None:
    """Store a daily summary with the findings that the dataset gets by itself.

    If `days` is None, the summary is removed.
    """
    deleted = connection.execute(delete(daily_summary).where(_table.dataset_id == dataset_id))
    if days is None:
        if deleted.rowcount:
            outdate_comparisons(connection)
        return
    add_summary(connection, dataset_id, days, findings, is_suspect)


def add_summary(
    connection: Connection,
    dataset_id: int,
    days: DailySummary,
    findings: Sequence[Finding],
    is_suspect: bool,
) -> None:
    """Store the daily summary of a dataset that has none."""
    arrays = np.array([days.clearness, days.midday_share], _HALF_PRECISION)
    row = {
        "dataset_id": dataset_id,
        "first_day": date_of(days.first_day),
        "last_day": date_of(days.last_day),
        "arrays": zlib.compress(arrays.tobytes()),
        "findings": list(map(finding_as_json, findings)),
        "is_suspect": is_suspect,
        "compared": False,
    }
    connection.execute(insert(daily_summary), row)


def list_summarised(connection: Connection) -> list[Summarised]:
    """Return every dataset that has a daily summary."""
    query = select(
        _table.dataset_id,
        *dataset.c["name", "kind", "diagnosed"],
        *site.c["slug", "latitude_deg", "longitude_deg", "elevation_m"],
        *_table["first_day", "last_day", "is_suspect", "compared"],
    )
    rows = connection.execute(query.select_from(daily_summary).join(dataset).join(site))
    return [
        Summarised._make((*about, day_of(first), day_of(last), is_suspect, compared))
        for *about, first, last, is_suspect, compared in rows
    ]


def load_summary(connection: Connection, dataset_id: int) -> tuple[DailySummary, list[Finding]]:
    """Return a dataset's daily summary, and the findings that it gets by itself."""
    query = select(*_table["first_day", "arrays", "findings"])
    first_day, packed, findings = connection.execute(
        query.where(_table.dataset_id == dataset_id)
    ).one()
    arrays = np.frombuffer(zlib.decompress(packed), _HALF_PRECISION).reshape(2, -1).astype(float)
    clearness, midday_share = arrays
    days = DailySummary(day_of(first_day), clearness, midday_share)
    return days, list(map(finding_from_json, findings))


def mark_compared(connection: Connection, dataset_ids: Iterable[int]) -> None:
    """Record that those datasets have been compared with their neighbours."""
    for batch in batches(dataset_ids):
        chosen = update(daily_summary).where(among(connection, _table.dataset_id, batch))
        connection.execute(chosen.values(compared=True))
