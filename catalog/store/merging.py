"""Pass one site's datasets and slugs to another."""

from dataclasses import replace

from sqlalchemy import Connection, func, update

from catalog.geo.stations import unused_name
from catalog.store.aliases import Alias, add_alias, add_dataset_alias, set_default
from catalog.store.datasets import Dataset, datasets_of, outdate_borrowers, settle_preferences
from catalog.store.schema import dataset, import_part, site_alias
from catalog.store.sites import Site, remove_site


def move_into(connection: Connection, kept: Site, other: Site) -> dict[str, Dataset]:
    """Merge `other` into `kept`, and return the moved datasets by their former names.

    `other` is removed, and its slug becomes an alias.
    """
    taken = {stored.name for stored in datasets_of(connection, [kept.id])}
    its_aliases = update(site_alias).where(site_alias.c.site_id == other.id)
    connection.execute(its_aliases.values(site_id=kept.id))
    add_alias(connection, kept.id, Alias(other.slug, *other.position))
    moved = {}
    for former in datasets_of(connection, [other.id]):
        source = former.source_of_files
        wanted_name = former.name
        if wanted_name in taken and source.label:
            wanted_name = source.label
        name = unused_name(wanted_name, taken)
        taken.add(name)
        values = {"site_id": kept.id, "name": name, "preferred": False}
        # A name may be all that tells the source, so a renamed dataset has it written down.
        values["source"] = former.source or (source.stored if name != former.name else None)
        connection.execute(update(dataset).where(dataset.c.id == former.id).values(values))
        moved[former.name] = replace(former, **values)  # type: ignore[arg-type]
        # Undoing these imports must not remove a site that they did not make.
        imported = update(import_part).where(import_part.c.dataset_id == former.id)
        alias = func.coalesce(import_part.c.alias, other.slug)
        connection.execute(imported.values(alias=alias, created_site=False))
        add_dataset_alias(connection, other.slug, former.name, former.id)
        if former.preferred:
            set_default(connection, other.slug, former.id)
    remove_site(connection, other.id)
    outdate_borrowers(connection, [stored.id for stored in datasets_of(connection, [kept.id])])
    settle_preferences(connection, [kept.id])
    return moved
