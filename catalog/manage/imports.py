"""Undo an import: remove what it added, and restore what it replaced."""

from catalog.answers.answer import Answer
from catalog.compute.monthly_means import revise_from_store
from catalog.errors import CatalogError
from catalog.manage.corrections import STALE_NOTE
from catalog.store import aliases, imports
from catalog.store.database import Database
from catalog.store.datasets import datasets_by_id, datasets_of, remove_dataset
from catalog.store.sites import regions_by_site, remove_site, sites_by_id
from catalog.text.phrases import listing


def undo_import(database: Database, import_id: int) -> Answer:
    """Take an import back. A dataset left empty goes too, and so does a site that it made."""
    with database.writing(create=False) as connection:
        known = {row["id"]: row for row in imports.list_imports(connection, None)}
        if import_id not in known or known[import_id]["undone_utc"]:
            raise CatalogError(
                f"There is no import {import_id} to undo. See `catalog import list`."
            )
        if later := imports.imports_that_replaced(connection, import_id):
            raise CatalogError(
                f"Import {later[-1]} has overwritten some of its values. "
                f"Run `catalog import undo {later[-1]}` first."
            )
        parts = {part.dataset_id: part for part in imports.parts_of(connection, import_id)}
        overlapping = imports.imports_that_overlapped(connection, import_id)
        removed, restored = imports.take_back(connection, import_id)
        datasets = datasets_by_id(connection, parts)
        sites = sites_by_id(connection, {dataset.site_id for dataset in datasets})
        emptied = revise_from_store(connection, sites, datasets)
        for dataset in emptied:
            remove_dataset(connection, dataset)
        for part in parts.values():
            if part.alias and part.alias not in aliases.slugs_imported_under(
                connection, part.dataset_id
            ):
                aliases.forget_dataset(connection, part.dataset_id, part.alias)
        made = {dataset.site_id for dataset in emptied if parts[dataset.id].created_site}
        in_use = {d.site_id for d in datasets_of(connection, made)} | regions_by_site(
            connection, made
        ).keys()
        imports.pass_on_sites(connection, {d.site_id for d in datasets if parts[d.id].created_site})
        for site_id in made - in_use:
            remove_site(connection, site_id)
    row = {
        "id": import_id,
        "file": known[import_id]["file_name"],
        "records_removed": removed,
        "records_restored": restored,
        "datasets_removed": len(emptied),
        "sites_removed": len(made - in_use),
    }
    answer = Answer(tuple(row), [row], [STALE_NOTE] if len(emptied) < len(datasets) else [])
    if overlapping:
        files = listing([known[other]["file_name"] for other in overlapping])
        answer.warnings.append(
            f"{files} may hold some of those records too. Ingest again to keep them."
        )
    return answer
