"""Read and restore aliases, preferences and combinations in bulk, for a published folder."""

from collections.abc import Iterable, Mapping

from sqlalchemy import Connection, select, update

from catalog.store.aliases import Alias
from catalog.store.bulk import among, batches
from catalog.store.datasets import Dataset, settle_preferences
from catalog.store.imports import COMBINE
from catalog.store.schema import dataset, file_import, import_part, site, site_alias


def aliases_of_sites(connection: Connection, site_ids: Iterable[int]) -> dict[Alias, int]:
    """Return the aliases of those sites, each with its site's id."""
    query = select(site_alias.c.site_id, *site_alias.c[Alias._fields])
    return {
        Alias(*row): site_id
        for batch in batches(site_ids)
        for site_id, *row in connection.execute(
            query.where(among(connection, site_alias.c.site_id, batch))
        )
    }


def combined_dataset_ids(connection: Connection) -> set[int]:
    """Return the ids of the datasets that `dataset combine` made."""
    query = select(import_part.c.dataset_id).join(file_import)
    return set(connection.scalars(query.where(file_import.c.reader == COMBINE)))


def settled_site_ids(connection: Connection) -> set[int]:
    """Return the ids of the sites whose preferred dataset a user chose."""
    return set(connection.scalars(select(site.c.id).where(site.c.preference_settled)))


def restore_preferences(connection: Connection, is_chosen: Mapping[Dataset, bool]) -> None:
    """Make each dataset its site's preferred one.

    `is_chosen` says of each whether a user chose it. If not, a sounder dataset takes its place.
    """
    for batch in batches(is_chosen):
        site_ids = [restored.site_id for restored in batch]
        is_named = among(connection, dataset.c.id, [restored.id for restored in batch])
        former = among(connection, dataset.c.site_id, site_ids), dataset.c.preferred, ~is_named
        connection.execute(update(dataset).where(*former).values(preferred=False))
        connection.execute(
            update(dataset).where(is_named, ~dataset.c.preferred).values(preferred=True)
        )
        if settled_ids := [restored.site_id for restored in batch if is_chosen[restored]]:
            settled = update(site).where(among(connection, site.c.id, settled_ids))
            connection.execute(settled.values(preference_settled=True))
        settle_preferences(connection, site_ids)
