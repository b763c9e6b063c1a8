"""Use cases that list what a catalog holds: its sites, datasets and imports, and its own state."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from catalog.answers.answer import Answer, Row
from catalog.geo.places import countries, distance_km
from catalog.questions.selection import Selection
from catalog.store import imports
from catalog.store.database import Connection, Database
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.exclusions import Exclusion, exclusions_of
from catalog.store.filters import dataset_filter
from catalog.store.findings import Reasoned, corrections_of
from catalog.store.region_filters import with_region_notes
from catalog.store.schema import REVISIONS
from catalog.store.sites import Site, highest_horizons_deg, regions_by_site, select_sites
from catalog.store.status import COUNT_NAMES, row_counts
from catalog.timeseries.periods import months_named

_SITE_FIELDS = (
    "site", "name", "latitude", "longitude", "elevation_m", "country", "country_name", "region",
    "continent", "own_regions", "time_zone", "preferred_dataset", "datasets",
    "highest_horizon_deg", "credit", "licence", "station_id", "state", "climate",
)  # fmt: skip
_IMPORT_FIELDS = (
    "id", "file", "sha256", "reader", "imported_utc", "undone_utc", "site", "sites", "records",
    "records_added", "records_replaced", "assumptions", "warnings",
)  # fmt: skip
DATASET_FIELDS = (
    "site", "dataset", "kind", "resolution", "preferred", "missing_months", "excluded",
    "revision", "clock_zone", "clock_stamp", "credit", "licence", "health", "corrections",
    "as_read",
)  # fmt: skip


def list_sites(database: Database, selection: Selection) -> Answer:
    """Return a row for each selected site."""
    with database.reading() as connection:
        selection = with_region_notes(connection, selection)
        sites = select_sites(connection, selection)
        rows = site_rows(connection, sites, selection)
    return _of_sites(Answer(site_fields(selection), rows), sites, selection)


def site_fields(selection: Selection) -> tuple[str, ...]:
    """Return the fields of a site's row, with its distance if the selection has a position."""
    return (*_SITE_FIELDS, *(["distance_km"] if selection.near else []))


def site_rows(connection: Connection, sites: Sequence[Site], selection: Selection) -> list[Row]:
    """Return a row for each of the sites, with its regions and datasets."""
    ids = [site.id for site in sites]
    datasets = _by_site(datasets_of(connection, ids))
    regions, horizons = regions_by_site(connection, ids), highest_horizons_deg(connection, ids)
    rows = [
        _site_row(site, datasets[site.id], regions.get(site.id, []), horizons.get(site.id))
        for site in sites
    ]
    if selection.near:
        here = selection.near[0], selection.near[1]
        for row, site in zip(rows, sites, strict=True):
            row["distance_km"] = round(distance_km(here, site.position), 1)
    return rows


def show_site(database: Database, slug: str) -> Answer:
    """Return the row of one site."""
    return list_sites(database, Selection.parse(site=slug))


def list_datasets(database: Database, selection: Selection) -> Answer:
    """Return a row for each dataset of the selected sites, or for the one that is named."""
    with database.reading() as connection:
        selection = with_region_notes(connection, selection)
        sites = select_sites(connection, selection)
        rows = dataset_rows(connection, sites, selection)
    return _of_sites(Answer(DATASET_FIELDS, rows), sites, selection)


def dataset_rows(connection: Connection, sites: Sequence[Site], selection: Selection) -> list[Row]:
    """Return a row for each of the sites' datasets that the selection admits."""
    datasets = _by_site(datasets_of(connection, [site.id for site in sites]))
    ids = [dataset.id for of_site in datasets.values() for dataset in of_site]
    excluded, corrections = exclusions_of(connection, ids), corrections_of(connection, ids)
    is_meant = dataset_filter(connection, selection)
    return [
        _dataset_row(site, dataset, excluded[dataset.id], corrections[dataset.id])
        for site in sites
        for dataset in datasets[site.id]
        if is_meant(dataset)
    ]


def list_imports(database: Database, selection: Selection) -> Answer:
    """Return a row for each import into the selected datasets.

    `site` is the first of an import's `sites`.
    """
    with database.reading() as connection:
        dataset_ids = None
        if selection != Selection():
            site_ids = [site.id for site in select_sites(connection, selection)]
            meant = filter(dataset_filter(connection, selection), datasets_of(connection, site_ids))
            dataset_ids = [dataset.id for dataset in meant]
        rows = imports.list_imports(connection, dataset_ids)
    return _with_note_if_empty(
        Answer(_IMPORT_FIELDS, [row | {"file": row["file_name"]} for row in rows])
    )


def imports_of_dataset(connection: Connection, dataset_id: int) -> list[Row]:
    """Return the imports that are in force in a dataset.

    The notes on a file of many sites are left out, as most concern others.
    """
    rows = imports.imports_in_force(connection, dataset_id)
    return [row | {"assumptions": [], "warnings": []} if row["is_shared"] else row for row in rows]


def status(database: Database) -> Answer:
    """Return the database's revision and its counts of rows.

    An older database has a status too, but its rows are counted only once it is upgraded.
    """
    revision = database.revision()
    row: Row = {
        "database": database.name,
        "backend": "sqlite" if database.is_sqlite else "postgresql",
        "revision": revision,
        "latest_revision": REVISIONS[-1],
        "up_to_date": revision == REVISIONS[-1],
    }
    if revision and not row["up_to_date"]:
        row |= dict.fromkeys(COUNT_NAMES)
        return Answer(
            tuple(row), [row], warnings=["An older release wrote it. Run `catalog db upgrade`."]
        )
    with database.reading() as connection:
        row |= row_counts(connection)
    return Answer(tuple(row), [row])


def _of_sites(answer: Answer, sites: Sequence[Site], selection: Selection) -> Answer:
    """Return the answer with the selection's notes, and a warning if its nearest site is far."""
    answer = _with_note_if_empty(answer)
    answer.notes.extend(selection.notes)
    answer.warnings.extend(selection.remoteness(sites[0].mark) if sites else ())
    return answer


def _with_note_if_empty(answer: Answer) -> Answer:
    return answer if answer.rows else replace(answer, notes=["Nothing matches."])


def _by_site(datasets: list[Dataset]) -> dict[int, list[Dataset]]:
    grouped = defaultdict(list)
    for dataset in datasets:
        grouped[dataset.site_id].append(dataset)
    return grouped


def _site_row(
    site: Site, datasets: list[Dataset], regions: list[str], horizon_deg: float | None
) -> Row:
    country = countries().get(site.country or "")
    preferred = next((dataset for dataset in datasets if dataset.preferred), None)
    return {
        "site": site.slug,
        "name": site.name,
        "latitude": site.latitude_deg,
        "longitude": site.longitude_deg,
        "elevation_m": site.elevation_m,
        "country": site.country,
        "country_name": country and country.name,
        "region": country and country.subregion,
        "continent": country and country.continent,
        "own_regions": ", ".join(regions) or None,
        "time_zone": site.time_zone,
        "preferred_dataset": preferred and preferred.name,
        "datasets": ", ".join(dataset.name for dataset in datasets) or None,
        "highest_horizon_deg": horizon_deg,
        "credit": preferred and preferred.credit,
        "licence": preferred and preferred.licence,
        "station_id": site.station_id,
        "state": site.state,
        "climate": site.climate,
    }


def _dataset_row(
    site: Site, dataset: Dataset, excluded: list[Exclusion], corrections: list[Reasoned]
) -> Row:
    return {
        "site": site.slug,
        "dataset": dataset.name,
        "kind": dataset.kind,
        "resolution": dataset.resolution,
        "preferred": dataset.preferred,
        "missing_months": months_named(dataset.missing_month_mask) or None,
        "excluded": "; ".join(map(str, excluded)) or None,
        "revision": dataset.revision,
        "clock_zone": dataset.clock_zone,
        "clock_stamp": dataset.clock_stamp,
        "credit": dataset.credit,
        "licence": dataset.licence,
        "health": dataset.health,
        "corrections": "; ".join(map(str, corrections)) or None,
        "as_read": dataset.as_read,
    }
