"""Edit or remove a site or a dataset by any of the site's slugs.

An alias is a slug that a merged site had, or that a file would have had alone. Removing by an
alias reaches only the datasets that it stands for.
"""

from typing import Unpack

from catalog.answers.answer import Answer
from catalog.compute.neighbours import compare_with_neighbours
from catalog.errors import CatalogError
from catalog.manage import sites
from catalog.store import aliases
from catalog.store import datasets as stored_datasets
from catalog.store.database import Connection, Database
from catalog.store.datasets import Dataset
from catalog.store.findings import outdate_comparisons
from catalog.store.sites import Site, sites_by_slug
from catalog.text.names import checked_slug


def edit_site(database: Database, slug: str, **changes: Unpack[sites.SiteChanges]) -> Answer:
    """Edit the whole site by any of its slugs, and return it.

    A dataset that is preferred through an alias also becomes the one that the alias means.
    """
    slug = checked_slug(slug, "A site")
    site = _site_of_alias(database, slug)
    if site is None:
        return sites.edit_site(database, slug, **changes)
    preferred = None
    if name := changes.get("prefer"):
        with database.reading() as connection:
            preferred = _dataset_of_alias(connection, slug, name) or sites.dataset_named(
                connection, site, name
            )
        changes["prefer"] = preferred.name
    answer = sites.edit_site(database, site.slug, **changes)
    if preferred:
        with database.writing(create=False) as connection:
            aliases.set_default(connection, slug, preferred.id)
    answer.notes.insert(0, f'"{slug}" is another slug of "{site.slug}".')
    return answer


def remove_site(database: Database, slug: str) -> Answer:
    """Remove a site; or, given an alias, only that alias and the datasets that it stands for."""
    slug = checked_slug(slug, "A site")
    site = _site_of_alias(database, slug)
    if site is None:
        return sites.remove_site(database, slug)
    with database.writing(create=False) as connection:
        ids = [alias.dataset_id for alias in aliases.dataset_aliases(connection, [slug])]
        for dataset_id in ids:
            (dataset,) = stored_datasets.datasets_by_id(connection, [dataset_id])
            _require_sole(connection, site, slug, dataset)
            stored_datasets.remove_dataset(connection, dataset)
        aliases.remove_alias(connection, slug)
        outdate_comparisons(connection)
        compare_with_neighbours(connection)
    row = {"site": slug, "datasets_removed": len(ids)}
    note = f'"{slug}" was another slug of "{site.slug}", which stays with its other data.'
    return Answer(tuple(row), [row], [note])


def remove_dataset(database: Database, slug: str, name: str) -> Answer:
    """Remove a dataset. Through an alias, all its files must have come under that alias."""
    slug = checked_slug(slug, "A site")
    site = _site_of_alias(database, slug)
    if site is None:
        return sites.remove_dataset(database, slug, name)
    with database.reading() as connection:
        dataset = _dataset_of_alias(connection, slug, name) or sites.dataset_named(
            connection, site, name
        )
        _require_sole(connection, site, slug, dataset)
    return sites.remove_dataset(database, site.slug, dataset.name)


def _site_of_alias(database: Database, slug: str) -> Site | None:
    """Return the site of which the slug is an alias, or None if it is no alias."""
    with database.reading() as connection:
        site = sites_by_slug(connection, [slug]).get(slug)
    return site if site and site.alias else None


def _dataset_of_alias(connection: Connection, slug: str, name: str) -> Dataset | None:
    """Return the dataset that has that name under the alias, which may not be its own name."""
    name = checked_slug(name, "A dataset")
    ids = [
        alias.dataset_id
        for alias in aliases.dataset_aliases(connection, [slug])
        if alias.name == name
    ]
    return next(iter(stored_datasets.datasets_by_id(connection, ids)), None)


def _require_sole(connection: Connection, site: Site, slug: str, dataset: Dataset) -> None:
    """Refuse unless all the dataset's files came under this alias."""
    if aliases.slugs_imported_under(connection, dataset.id) != {slug}:
        raise CatalogError(
            f'"{slug}" is another slug of "{site.slug}", whose dataset "{dataset.name}" holds '
            f"files of another name. Remove it whole with `catalog dataset remove {site.slug} "
            f"{dataset.name}`, or one file with `catalog import undo`. Nothing was changed."
        )
