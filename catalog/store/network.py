"""Read what the map and the plot of a network's health show, for many sites at once."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from catalog.questions.selection import Selection
from catalog.store.bulk import among, batches
from catalog.store.filters import chosen_dataset, selected
from catalog.store.schema import LONG_TERM, dataset, monthly_radiation, record_chunk, site


class SiteHealth(NamedTuple):
    """A site, with the health of its chosen dataset."""

    site: str
    name: str
    latitude: float
    longitude: float
    health: str | None


def site_healths(
    connection: Connection, selection: Selection, dataset_ids: Collection[int] | None = None
) -> list[SiteHealth]:
    """Return the health of each site's chosen dataset, whether or not it has results."""
    columns = (*site.c["slug", "name", "latitude_deg", "longitude_deg"], *dataset.c["health", "id"])
    query = select(*columns).join_from(site, dataset, chosen_dataset(selection))
    rows = connection.execute(selected(connection, query, selection))
    return [
        SiteHealth._make(cells)
        for *cells, dataset_id in rows
        if dataset_ids is None or dataset_id in dataset_ids
    ]


def months_with_means(
    connection: Connection, dataset_ids: Iterable[int]
) -> list[tuple[int, int, int]]:
    """Return the dataset, year and month of each month of a real year that has a mean."""
    table = monthly_radiation.c
    query = select(table.dataset_id, table.year, table.month).where(
        table.year != LONG_TERM, table.ghi_kwh_m2_day.is_not(None)
    )
    return [
        (dataset_id, year, month)
        for batch in batches(dataset_ids)
        for dataset_id, year, month in connection.execute(
            query.where(among(connection, table.dataset_id, batch))
        )
    ]


def record_spans_s(
    connection: Connection, dataset_ids: Iterable[int]
) -> dict[int, tuple[int, int]]:
    """Return the start of each series' first record and of its last, by dataset id."""
    chunk = record_chunk.c
    query = select(chunk.dataset_id, func.min(chunk.first_s), func.max(chunk.last_s))
    return {
        dataset_id: (first_s, last_s)
        for batch in batches(dataset_ids)
        for dataset_id, first_s, last_s in connection.execute(
            query.where(among(connection, chunk.dataset_id, batch)).group_by(chunk.dataset_id)
        )
    }
