"""Keep track of the datasets that wait to be compared with the other sources of their places.

They are noted as bands of latitude, so that a grid of the whole world costs one row.
"""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, insert, select

from catalog.quality.findings import DISAGREEMENT
from catalog.store.schema import dataset, finding, site, uncompared_band

Band = tuple[float, float]
"""A southern and a northern latitude, in degrees."""
_IS_DISAGREEMENT = finding.c.kind == DISAGREEMENT
_WHOLE_BAND = select(func.min(uncompared_band.c.south_deg), func.max(uncompared_band.c.north_deg))
_INSERT_BAND = insert(uncompared_band)


class Source(NamedTuple):
    """A dataset, with what decides which others it is compared with."""

    dataset_id: int
    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None
    real_years: bool
    kind: str
    health: str | None
    diagnosed: bool


def note_changes_at(connection: Connection, latitudes_deg: Collection[float]) -> None:
    """Record that datasets at those latitudes are waiting for a comparison."""
    if latitudes_deg:
        band = {"south_deg": min(latitudes_deg), "north_deg": max(latitudes_deg)}
        connection.execute(_INSERT_BAND, band)


def note_all_disagreements(connection: Connection) -> None:
    """Mark every disagreement for a new comparison.

    It is needed after a dataset has gone or moved, since any of them may have rested on it.
    """
    query = select(site.c.latitude_deg).select_from(finding).join(dataset).join(site)
    note_changes_at(connection, connection.scalars(query.where(_IS_DISAGREEMENT)).all())


def uncompared(connection: Connection) -> Band | None:
    """Return one band of latitude that holds all the changes, or None if there are none."""
    south_deg, north_deg = connection.execute(_WHOLE_BAND).one()
    return None if south_deg is None else (south_deg, north_deg)


def mark_sources_compared(connection: Connection) -> None:
    """Record that no dataset is waiting any longer."""
    connection.execute(delete(uncompared_band))


def sources_in(connection: Connection, band: Band) -> list[Source]:
    """Return the datasets of the sites in a band of latitude."""
    query = select(
        dataset.c.id,
        *site.c["latitude_deg", "longitude_deg", "elevation_m"],
        *dataset.c["real_years", "kind", "health", "diagnosed"],
    )
    rows = connection.execute(query.join(site).where(site.c.latitude_deg.between(*band)))
    return list(map(Source._make, rows))


def disagreeing_ids(connection: Connection) -> set[int]:
    """Return the ids of the datasets that were found to disagree with another source."""
    return set(connection.scalars(select(finding.c.dataset_id).where(_IS_DISAGREEMENT)))
