"""Undo an import: remove what it added, and restore what it replaced."""

from collections.abc import Iterable

from catalog.answers.answer import Answer
from catalog.compute.monthly_means import revise_from_store
from catalog.errors import CatalogError
from catalog.manage.corrections import STALE_NOTE
from catalog.store import aliases, imports
from catalog.store.database import Connection, Database
from catalog.store.datasets import datasets_by_id, datasets_of, remove_dataset
from catalog.store.sites import regions_by_site, remove_site, sites_by_id
from catalog.text.phrases import listing


def undo_import(database: Database, import_id: int) -> Answer:
    """Take an import back, and return a row that counts what was removed and restored.

    A dataset that is left empty goes too, and so does a site that the import made for it.
    """
    with database.writing(create=False) as connection:
        imports_by_id = {row["id"]: row for row in imports.list_imports(connection, None)}
        if import_id not in imports_by_id or imports_by_id[import_id]["undone_utc"]:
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
        _forget_unused_aliases(connection, parts.values())
        made_ids = {dataset.site_id for dataset in emptied if parts[dataset.id].created_site}
        unused_ids = made_ids - _sites_in_use(connection, made_ids)
        imports.pass_on_sites(
            connection, {dataset.site_id for dataset in datasets if parts[dataset.id].created_site}
        )
        for site_id in unused_ids:
            remove_site(connection, site_id)
    row = {
        "id": import_id,
        "file": imports_by_id[import_id]["file_name"],
        "records_removed": removed,
        "records_restored": restored,
        "datasets_removed": len(emptied),
        "sites_removed": len(unused_ids),
    }
    answer = Answer(tuple(row), [row], [STALE_NOTE] if len(emptied) < len(datasets) else [])
    if overlapping:
        files = listing([imports_by_id[other]["file_name"] for other in overlapping])
        answer.warnings.append(
            f"{files} may hold some of the records that were just removed. "
            "Ingest again to keep them."
        )
    return answer


def _forget_unused_aliases(connection: Connection, parts: Iterable[imports.ImportPart]) -> None:
    """Detach each dataset from the import's alias, unless another file came under that alias."""
    for part in parts:
        if not part.alias:
            continue
        if part.alias not in aliases.slugs_imported_under(connection, part.dataset_id):
            aliases.forget_dataset(connection, part.dataset_id, part.alias)


def _sites_in_use(connection: Connection, site_ids: set[int]) -> set[int]:
    """Return those of the sites that still have a dataset, or are in a region of the user's."""
    with_data = {dataset.site_id for dataset in datasets_of(connection, site_ids)}
    return with_data | regions_by_site(connection, site_ids).keys()
