"""Step 7, store: write a file's changes, and a record of the import that can undo them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from catalog.compute.health import witness_of
from catalog.compute.monthly_means import Revision, revise_monthly, revise_series
from catalog.ingest.datasets import PreparedDataset
from catalog.ingest.merge import Merge, SeriesChange
from catalog.ingest.read import ReadFile
from catalog.store.database import Connection
from catalog.store.imports import FileImport, ImportPart, add_import, set_notes
from catalog.store.radiation.monthly import add_months, retire_months
from catalog.store.radiation.records import add_records, retire_records
from catalog.terms.month_rows import MonthRows


def store_series(
    connection: Connection,
    file: ReadFile,
    parts: Sequence[PreparedDataset],
    changes: Sequence[SeriesChange],
) -> None:
    import_id = _add_import(connection, file, parts) if changes else 0
    for part, stored, merge in changes:
        retire_records(connection, part.dataset.id, stored.start_s[merge.superseded], import_id)
        add_records(connection, part.dataset.id, merge.written, import_id)
        is_first = not part.dataset.revision
        whole, revision = merge.written if is_first else None, _rehearsed(connection, file, part)
        part.dataset = revise_series(connection, part.site, part.dataset, whole, revision)


def _rehearsed(connection: Connection, file: ReadFile, part: PreparedDataset) -> Revision | None:
    """A worker's, if the catalog holds nothing that it did not know of."""
    site, dataset, own = part.site, part.dataset, file.rehearsal
    if not own or dataset.revision or (own.position, own.kind) != (site.position, dataset.kind):
        return None
    is_unplaced = dataset.kind == "measured" and not site.country
    return None if is_unplaced or witness_of(connection, site, dataset) else own.revision


def store_months(
    connection: Connection,
    file: ReadFile,
    parts: Sequence[PreparedDataset],
    stored: MonthRows,
    merge: Merge[MonthRows],
) -> None:
    changed = [part for part in parts if part.added or part.replaced or not part.dataset.revision]
    if not changed:
        return
    import_id = _add_import(connection, file, parts)
    retire_months(connection, stored[merge.superseded], import_id)
    add_months(connection, merge.written, import_id)
    kept = stored[~merge.superseded & np.isin(stored.owner, merge.written.owner)]
    whole = MonthRows.joined(kept, merge.written)
    revised = revise_monthly(connection, [part.dataset for part in changed], whole)
    for part, dataset in zip(changed, revised, strict=True):
        part.dataset = dataset


def keep_notes(
    connection: Connection,
    file: ReadFile,
    parts: Sequence[PreparedDataset],
    receipt: dict[str, Any] | None = None,
) -> None:
    """With the import, if there was one; last, since diagnosis adds to them."""

    def gathered(kind: str) -> list[str]:
        own = [
            text if len(parts) == 1 else f"{part.site.slug}: {text}"
            for part in parts
            for text in getattr(part.notes, kind)
        ]
        return [*getattr(file.notes, kind), *own]

    if import_id := parts[0].import_id:
        set_notes(connection, import_id, gathered("assumptions"), gathered("warnings"), receipt)


def _add_import(connection: Connection, file: ReadFile, parts: Sequence[PreparedDataset]) -> int:
    counts = (
        sum(getattr(part, name) for part in parts) for name in ("records", "added", "replaced")
    )
    touched = [
        ImportPart(x.dataset.id, x.created_site, x.records - x.added - x.replaced) for x in parts
    ]
    read = FileImport(file.name, file.sha256, file.reading.reader, [], [], *counts)
    import_id = add_import(connection, read, touched)
    for part in parts:
        part.import_id = import_id
    return import_id
