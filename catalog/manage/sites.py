"""Add, change and remove sites and their datasets."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypedDict

import numpy as np

from catalog.answers.answer import Answer
from catalog.assumptions.model import MONTHLY
from catalog.compute.monthly_means import revise_monthly, revise_series
from catalog.compute.neighbours import compare_with_neighbours
from catalog.compute.runs import SHADED_TWICE, may_include_horizon
from catalog.errors import CatalogError, FileError, UsageError
from catalog.geo.coordinates import coordinate
from catalog.geo.places import (
    FARTHEST_DATA_KM,
    check_position,
    checked_country,
    country_code,
    distance_km,
)
from catalog.geo.towns import find_town
from catalog.ingest.locate import located
from catalog.quality.daily_sums import daily_sums
from catalog.query.listings import show_site
from catalog.readers.horizon import read_horizon
from catalog.readers.reading import Notes
from catalog.solar.search.objective import TWILIGHT_KWH_M2_DAY
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.store import datasets as stored_datasets
from catalog.store import sites as stored_sites
from catalog.store.database import Connection, Database
from catalog.store.datasets import Dataset
from catalog.store.findings import outdate_comparisons
from catalog.store.radiation.monthly import load_given_months
from catalog.store.radiation.records import load_records
from catalog.store.sites import Site
from catalog.text.names import Names, checked_slug, names, plain_text
from catalog.text.phrases import listing

_STALE = "Its results are now stale. Run `catalog compute --site {}`."


class SiteDetails(TypedDict, total=False):
    """The keyword arguments that `site add` and `site edit` share."""

    name: str | None
    elevation: float | None
    country: str | None
    region: Names


class SiteChanges(SiteDetails, total=False):
    """The keyword arguments of `site edit`."""

    lat: float | str | None
    lon: float | str | None
    remove_region: Names
    prefer: str | None
    horizon: str | PathLike[str] | None
    remove_horizon: bool


def add_site(
    database: Database,
    slug: str,
    *,
    town: str | None = None,
    lat: float | str | None = None,
    lon: float | str | None = None,
    name: str | None = None,
    elevation: float | None = None,
    country: str | None = None,
    region: Names = None,
) -> Answer:
    """Add a site. Without a position it lies at the town, or at the town that the slug names."""
    lat, lon = coordinate(lat, "latitude"), coordinate(lon, "longitude")
    code = checked_country(country) if country else None
    notes = []
    if lat is None and lon is None:
        place, choice = find_town(town or slug)
        lat, lon = place.latitude, place.longitude
        notes.append(choice or f"It lies at {place.full_name}.")
        code = code or country_code(place.country)
        if not town:  # The slug named the town, perhaps with its country, as in "Paris, US".
            slug, name = slug.partition(",")[0], name or place.name
    elif lat is None or lon is None or town:
        raise UsageError("Give both --lat and --lon, or else a town.")
    check_position(lat, lon, elevation)
    new = Site(checked_slug(slug, "A site"), plain_text(name or slug), lat, lon, elevation, code)
    with database.writing() as connection:
        if stored_sites.sites_by_slug(connection, [new.slug]):
            raise CatalogError(f'"{new.slug}" exists. `catalog site edit {new.slug}` changes it.')
        (site,) = stored_sites.add_sites(connection, located([new]))
        _join_regions(connection, site, region)
    return replace(show_site(database, site.slug), notes=notes)


def edit_site(
    database: Database,
    slug: str,
    *,
    lat: float | str | None = None,
    lon: float | str | None = None,
    name: str | None = None,
    elevation: float | None = None,
    country: str | None = None,
    region: Names = None,
    remove_region: Names = None,
    prefer: str | None = None,
    horizon: str | PathLike[str] | None = None,
    remove_horizon: bool = False,
) -> Answer:
    """Change what is given of a site, and return the site. A move revises its datasets."""
    lat, lon = coordinate(lat, "latitude"), coordinate(lon, "longitude")
    check_position(lat, lon, elevation)
    if horizon and remove_horizon:
        raise UsageError("Give --horizon or --remove-horizon, not both.")
    notes = Notes()
    points = _horizon_points(Path(horizon), notes) if horizon else None
    with database.writing(create=False) as connection:
        before = stored_sites.site_named(connection, checked_slug(slug, "A site"))
        site = replace(
            before,
            name=plain_text(name or "") or before.name,
            latitude_deg=before.latitude_deg if lat is None else lat,
            longitude_deg=before.longitude_deg if lon is None else lon,
            elevation_m=before.elevation_m if elevation is None else elevation,
        )
        if site.position != before.position or country:
            code = checked_country(country) if country else None
            (site,) = located([replace(site, country=code)])
        moved_km = distance_km(site.position, before.position)
        if site.position != before.position and _move_datasets(connection, site, moved_km):
            notes.assume(_STALE.format(site.slug))
        if horizon or remove_horizon:
            _set_horizon(connection, site, points, notes)
        stored_sites.update_site(connection, site)
        if (site.country, site.elevation_m) != (before.country, before.elevation_m):
            stored_datasets.outdate_site_diagnoses(connection, site.id)
        if site.position != before.position:
            _compare_anew(connection)
        for former in names(remove_region):
            if not stored_sites.leave_region(connection, site.id, former):
                raise CatalogError(f'"{site.slug}" is in no region of yours called "{former}".')
        _join_regions(connection, site, region)
        if prefer:
            stored_datasets.prefer_dataset(connection, dataset_named(connection, site, prefer))
    return replace(show_site(database, site.slug), notes=notes.assumptions, warnings=notes.warnings)


def remove_site(database: Database, slug: str) -> Answer:
    """Remove a site with all its datasets."""
    with database.writing(create=False) as connection:
        site = stored_sites.site_named(connection, checked_slug(slug, "A site"))
        count = len(stored_datasets.datasets_of(connection, [site.id]))
        stored_sites.remove_site(connection, site.id)
        _compare_anew(connection)
    row = {"site": site.slug, "datasets_removed": count}
    return Answer(tuple(row), [row])


def remove_dataset(database: Database, slug: str, name: str) -> Answer:
    """Remove one of a site's datasets, and say which is then preferred."""
    with database.writing(create=False) as connection:
        site = stored_sites.site_named(connection, checked_slug(slug, "A site"))
        dataset = dataset_named(connection, site, name)
        stored_datasets.remove_dataset(connection, dataset)
        _compare_anew(connection)
        remaining = stored_datasets.datasets_of(connection, [site.id])
    preferred = next((other.name for other in remaining if other.preferred), None)
    row = {"site": site.slug, "dataset_removed": dataset.name, "preferred_dataset": preferred}
    return Answer(tuple(row), [row])


def dataset_named(connection: Connection, site: Site, name: str) -> Dataset:
    """Return the site's dataset of that name, or refuse and list those that it has."""
    by_name = {
        dataset.name: dataset for dataset in stored_datasets.datasets_of(connection, [site.id])
    }
    if dataset := by_name.get(checked_slug(name, "A dataset")):
        return dataset
    raise CatalogError(
        f'"{site.slug}" has no dataset "{name}". It has {listing(list(by_name), 20) or "none"}.'
    )


def _compare_anew(connection: Connection) -> None:
    """Compare all sites anew, since a finding may rest on a dataset that has gone or moved."""
    outdate_comparisons(connection)
    compare_with_neighbours(connection)


def _horizon_points(path: Path, notes: Notes) -> list[list[float]]:
    """Return the pairs of azimuth and elevation in a horizon's file."""
    try:
        return read_horizon(path, notes)
    except FileError as error:
        raise CatalogError(
            f"{error.located(str(path), notes.line_noun)} Nothing was changed."
        ) from None


def _set_horizon(
    connection: Connection, site: Site, points: list[list[float]] | None, notes: Notes
) -> None:
    """Store or remove the horizon. If that is a change, the site's results become stale."""
    if points == stored_sites.horizon_of(connection, site.slug):
        return
    stored_sites.set_horizon(connection, site.id, points)
    stored_datasets.outdate_results(connection, site.id)
    for dataset in stored_datasets.datasets_of(connection, [site.id]):
        notes.assume(_STALE.format(site.slug))
        if points and may_include_horizon(dataset.kind, dataset.credit):
            notes.warn(f'Dataset "{dataset.name}": {SHADED_TWICE}.')


def _join_regions(connection: Connection, site: Site, regions: Names) -> None:
    for name in names(regions):
        checked_slug(name, "--region")
        stored_sites.join_region(connection, site.id, plain_text(name))


def _move_datasets(connection: Connection, site: Site, moved_km: float) -> bool:
    """Revise the site's datasets for its new position, and return whether it has any.

    The move is refused if one of them does not fit the sun there.
    """
    datasets = stored_datasets.datasets_of(connection, [site.id])
    for dataset in datasets:
        if dataset.resolution == MONTHLY:
            months = load_given_months(connection, [dataset.id])
            (extraterrestrial,) = extraterrestrial_kwh_m2_day(np.array([site.latitude_deg]))
            fits = not (months.ghi > extraterrestrial[months.month - 1] + TWILIGHT_KWH_M2_DAY).any()
            revise_monthly(connection, [dataset], months)
        else:
            records = load_records(connection, dataset.id)
            fits = (
                moved_km <= FARTHEST_DATA_KM
                and not daily_sums(records, *site.position).is_impossible()
            )
            revise_series(connection, site, dataset, records)
        if not fits:
            raise CatalogError(
                f'The dataset "{dataset.name}" does not fit the sun at that position. Check --lat '
                f"and --lon; or run `catalog dataset remove {site.slug} {dataset.name}`, move the "
                "site, and ingest the file again. Nothing was changed."
            )
    return bool(datasets)
