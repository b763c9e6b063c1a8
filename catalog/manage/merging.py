"""Make one site of several, which keeps all their datasets and slugs."""

from collections.abc import Sequence
from dataclasses import replace

from catalog.answers.answer import Answer
from catalog.compute.monthly_means import revise_from_store
from catalog.compute.neighbours import compare_with_neighbours
from catalog.errors import CatalogError, UsageError
from catalog.geo.places import FARTHEST_DATA_KM, distance_km
from catalog.ingest.place import SAME_SITE_KM
from catalog.questions.selection import Selection
from catalog.store import datasets as stored_datasets
from catalog.store import sites as stored_sites
from catalog.store.database import Connection, Database
from catalog.store.findings import outdate_comparisons
from catalog.store.merging import move_into
from catalog.store.sites import Site
from catalog.text.names import checked_slug

FIELDS = ("site", "dataset", "preferred", "former_site", "former_dataset", "distance_km")


def merge_sites(database: Database, keep: str, others: Sequence[str]) -> Answer:
    """Merge the others into one site, and return a row for each dataset that moved.

    The site keeps its name and its position.
    """
    if not others:
        raise UsageError("Name the site to keep, and at least one other to merge into it.")
    slugs = [checked_slug(slug, "A site") for slug in (keep, *others)]
    answer = Answer(FIELDS, [])
    with database.writing(create=False) as connection:
        kept, *merged = (_site(connection, slug) for slug in slugs)
        if slugs[0] in slugs[1:]:
            raise UsageError(f'"{slugs[0]}" cannot be merged into itself. Name another site.')
        for other in {site.id: site for site in merged}.values():
            if other.id == kept.id:
                answer.notes.append(f'Some of those slugs find "{kept.slug}" already.')
            else:
                kept = _merge(connection, kept, other, answer)
        outdate_comparisons(connection)
        compare_with_neighbours(connection)
        datasets = stored_datasets.datasets_of(connection, [kept.id])
    preferred = {dataset.name for dataset in datasets if dataset.preferred}
    for row in answer.rows:
        row["preferred"] = row["dataset"] in preferred
    if answer.rows:
        answer.notes.append(f"Run `catalog compute --site {kept.slug}` to bring it up to date.")
    return answer


def _site(connection: Connection, slug: str) -> Site:
    return stored_sites.select_sites(connection, Selection(sites=(slug,)))[0]


def _merge(connection: Connection, kept: Site, other: Site, answer: Answer) -> Site:
    """Move one site into the kept one, add its rows to the answer, and return the kept site."""
    apart_km = distance_km(kept.position, other.position)
    apart = f'"{other.slug}" lies {apart_km:,.0f} km from "{kept.slug}"'
    if apart_km > FARTHEST_DATA_KM:
        raise CatalogError(
            f"{apart}, too far for its data to serve there. If a position is wrong, first correct "
            "it with `catalog site edit SLUG --lat --lon`. Nothing was changed."
        )
    if apart_km > SAME_SITE_KM:
        answer.warnings.append(f'{apart}. Its results now use the position of "{kept.slug}".')
    is_same_horizon = _merge_horizons(connection, kept, other, answer)
    for region in stored_sites.regions_by_site(connection, [other.id]).get(other.id, ()):
        stored_sites.join_region(connection, kept.id, region)
    kept = replace(kept, station_id=kept.station_id or other.station_id)
    stored_sites.update_site(connection, kept)
    moved = move_into(connection, kept, other)
    stored_datasets.outdate_site_diagnoses(connection, kept.id)
    if apart_km or not is_same_horizon or kept.elevation_m != other.elevation_m:
        revise_from_store(connection, {kept.id: kept}, list(moved.values()))
    for former_name, dataset in moved.items():
        cells = kept.slug, dataset.name, False, other.slug, former_name, round(apart_km, 1)
        answer.rows.append(dict(zip(FIELDS, cells, strict=True)))
    answer.notes.append(f'"{other.slug}" is now another slug of "{kept.slug}".')
    return kept


def _merge_horizons(connection: Connection, kept: Site, other: Site, answer: Answer) -> bool:
    """Settle the kept site's horizon, and return whether the other's datasets keep theirs."""
    kept_horizon, other_horizon = (
        stored_sites.horizon_of(connection, site.slug) for site in (kept, other)
    )
    if other_horizon and not kept_horizon:
        stored_sites.set_horizon(connection, kept.id, other_horizon)
        stored_datasets.outdate_results(connection, kept.id)
        answer.warnings.append(
            f'"{kept.slug}" had no horizon, and takes that of "{other.slug}", which now shades all '
            "its datasets. If that is wrong, run `catalog site edit` with --remove-horizon."
        )
        return True
    if other_horizon and other_horizon != kept_horizon:
        answer.warnings.append(
            f'The horizon of "{kept.slug}" replaces that of "{other.slug}", which is lost. To set '
            "another, run `catalog site edit` with --horizon FILE."
        )
    return kept_horizon == other_horizon
