"""Store and load aliases: other slugs of a site, and the datasets that each of them means.

An alias is the slug that a file would have had by itself, or that a merged site had.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from catalog.geo.stations import unused_name
from catalog.store.bulk import among, batches
from catalog.store.schema import dataset_alias, file_import, import_part, site_alias


class Alias(NamedTuple):
    """Another slug of a site, with the position that a site of that slug would have."""

    slug: str
    latitude_deg: float
    longitude_deg: float

    @property
    def position(self) -> tuple[float, float]:
        return self.latitude_deg, self.longitude_deg


class DatasetAlias(NamedTuple):
    """A dataset that an alias stands for.

    Under that slug the dataset is called `name`. The slug alone means the one that `is_default`.
    """

    slug: str
    name: str
    dataset_id: int
    is_default: bool


def aliases_among(connection: Connection, slugs: Sequence[str]) -> dict[Alias, int]:
    """Return those of the slugs that are aliases, each with its site's id."""
    if not slugs or connection.scalar(select(site_alias.c.slug).limit(1)) is None:
        return {}
    query = select(site_alias.c.site_id, *site_alias.c[Alias._fields])
    return {
        Alias(*row): site_id
        for batch in batches(slugs)
        for site_id, *row in connection.execute(
            query.where(among(connection, site_alias.c.slug, batch))
        )
    }


def dataset_aliases(connection: Connection, slugs: Iterable[str]) -> list[DatasetAlias]:
    """Return the datasets that those slugs stand for."""
    query = select(*dataset_alias.c[DatasetAlias._fields]).order_by(dataset_alias.c.dataset_id)
    return [
        DatasetAlias(*row)
        for batch in batches(slugs)
        for row in connection.execute(query.where(among(connection, dataset_alias.c.slug, batch)))
    ]


def aliases_by_dataset(connection: Connection, site_ids: Iterable[int]) -> dict[int, list[Alias]]:
    """Return the aliases of those sites' datasets, by dataset id."""
    aliases = defaultdict(list)
    query = select(dataset_alias.c.dataset_id, *site_alias.c[Alias._fields])
    query = query.join_from(dataset_alias, site_alias)
    for batch in batches(site_ids):
        of_sites = query.where(among(connection, site_alias.c.site_id, batch))
        for dataset_id, *alias in connection.execute(of_sites):
            aliases[dataset_id].append(Alias(*alias))
    return aliases


def add_alias(connection: Connection, site_id: int, alias: Alias) -> None:
    """Store an alias of the site, unless it is stored already."""
    if not aliases_among(connection, [alias.slug]):
        connection.execute(insert(site_alias).values(site_id=site_id, **alias._asdict()))


def add_dataset_alias(connection: Connection, slug: str, name: str, dataset_id: int) -> None:
    """Let the slug stand for the dataset.

    The slug's first dataset is its default. If the name is taken, a number is added to it.
    """
    stored = dataset_aliases(connection, [slug])
    if any(alias.dataset_id == dataset_id for alias in stored):
        return
    free_name = unused_name(name, {alias.name for alias in stored})
    row = DatasetAlias(slug, free_name, dataset_id, is_default=not stored)
    connection.execute(insert(dataset_alias).values(row._asdict()))


def set_default(connection: Connection, slug: str, dataset_id: int) -> None:
    """Make that dataset the one that the slug alone means."""
    of_slug = update(dataset_alias).where(dataset_alias.c.slug == slug)
    connection.execute(of_slug.values(is_default=dataset_alias.c.dataset_id == dataset_id))


def remove_alias(connection: Connection, slug: str) -> None:
    """Delete an alias. Its datasets stay with their site."""
    connection.execute(delete(site_alias).where(site_alias.c.slug == slug))


def forget_dataset(connection: Connection, dataset_id: int, slug: str | None = None) -> None:
    """Take the dataset out from under that alias, or from under all.

    An alias is removed with its last dataset, so that it never comes to mean another.
    """
    is_meant = [dataset_alias.c.dataset_id == dataset_id]
    if slug:
        is_meant.append(dataset_alias.c.slug == slug)
    slugs = connection.scalars(select(dataset_alias.c.slug).where(*is_meant)).all()
    if not slugs:
        return
    connection.execute(delete(dataset_alias).where(*is_meant))
    for alias_slug in slugs:
        if not (remaining := dataset_aliases(connection, [alias_slug])):
            remove_alias(connection, alias_slug)
        elif not any(alias.is_default for alias in remaining):
            set_default(connection, alias_slug, remaining[0].dataset_id)


def slugs_imported_under(connection: Connection, dataset_id: int) -> set[str | None]:
    """Return the aliases of the dataset's imports in force. None is the site's own slug."""
    query = select(import_part.c.alias).join(file_import).distinct()
    in_force = import_part.c.dataset_id == dataset_id, file_import.c.undone_utc.is_(None)
    return set(connection.scalars(query.where(*in_force)))
