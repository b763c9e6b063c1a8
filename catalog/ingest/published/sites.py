"""Store the new sites of a published folder whole, and leave the stored ones as they are."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from catalog.answers.answer import Answer
from catalog.geo.places import distance_km
from catalog.ingest.place import SAME_SITE_KM
from catalog.ingest.published.contents import Key, PublishedSite
from catalog.store.aliases import add_alias, add_dataset_alias, set_default
from catalog.store.database import Connection
from catalog.store.sites import (
    Site,
    add_sites,
    horizon_of,
    join_region,
    set_horizon,
    sites_by_slug,
)
from catalog.text.phrases import listing


def place_sites(
    connection: Connection, published: Mapping[str, PublishedSite], answer: Answer
) -> tuple[dict[str, Site], set[str]]:
    """Return the stored site for each published slug, and the published slugs of the new ones."""
    stored = sites_by_slug(connection, published)
    sites, taken = {}, set(published)
    for slug, wanted in published.items():
        site = stored.get(slug)
        numbered = (name for number in count(2) if (name := f"{slug}-{number}") not in taken)
        free_slug = slug
        while site and distance_km(site.position, wanted.site.position) > SAME_SITE_KM:
            taken.add(free_slug := next(numbered))
            site = sites_by_slug(connection, [free_slug]).get(free_slug)
        sites[slug] = replace(site, alias=None) if site else replace(wanted.site, slug=free_slug)
        if free_slug != slug:
            answer.notes.append(f'"{slug}" lies elsewhere, so the published site is "{free_slug}".')
    new = [slug for slug, site in sites.items() if not site.id]
    if shaded_otherwise := [
        site.slug
        for slug, site in sites.items()
        if site.id and (horizon := published[slug].horizon)
        if horizon_of(connection, site.slug) != horizon
    ]:
        answer.warnings.append(
            f"{listing(shaded_otherwise)}: stored already, and without the published horizon, so "
            "the optima may differ. `catalog site edit --horizon` takes it from horizons/."
        )
    sites.update(zip(new, add_sites(connection, [sites[slug] for slug in new]), strict=True))
    for slug in new:
        if horizon := published[slug].horizon:
            set_horizon(connection, sites[slug].id, horizon)
        for region in published[slug].regions:
            join_region(connection, sites[slug].id, region)
    return sites, set(new)


def add_aliases(
    connection: Connection,
    published: PublishedSite,
    site: Site,
    dataset_ids: Mapping[Key, int],
    answer: Answer,
) -> None:
    """Store a new site's aliases. A slug that means another site here keeps that meaning."""
    taken = sites_by_slug(
        connection, {published_alias.alias.slug for published_alias in published.aliases}
    )
    for alias, dataset, name, is_default in published.aliases:
        if alias.slug in taken:
            continue
        add_alias(connection, site.id, alias)
        if dataset_id := dataset_ids.get((published.site.slug, dataset)):
            add_dataset_alias(connection, alias.slug, name, dataset_id)
            if is_default:
                set_default(connection, alias.slug, dataset_id)
    answer.warnings.extend(
        f'"{slug}" was another slug of "{site.slug}". Here it stays "{other.slug}".'
        for slug, other in taken.items()
    )
