"""Step 7, store: write a file's changes, and a record of the import that can undo them."""

from collections.abc import Sequence

import numpy as np

from catalog.compute.monthly_means import revise_monthly, revise_series
from catalog.ingest.datasets import PreparedDataset
from catalog.ingest.merge import Merge, SeriesChange
from catalog.ingest.read import ReadFile
from catalog.store.database import Connection
from catalog.store.imports import FileImport, ImportPart, add_import, set_notes
from catalog.store.monthly import add_months, retire_months
from catalog.store.records import add_records, retire_records
from catalog.terms.month_rows import MonthRows
from catalog.terms.records import Records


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
        whole = merge.written
        if len(stored):
            whole = Records.joined([stored[~merge.superseded], whole])
            whole = whole[np.argsort(whole.start_s)]
        part.dataset = revise_series(connection, part.site, part.dataset, whole)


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


def keep_notes(connection: Connection, file: ReadFile, parts: Sequence[PreparedDataset]) -> None:
    """With the import, if there was one; last, since diagnosis adds to them."""

    def gathered(kind: str) -> list[str]:
        own = [
            text if len(parts) == 1 else f"{part.site.slug}: {text}"
            for part in parts
            for text in getattr(part.notes, kind)
        ]
        return [*getattr(file.notes, kind), *own]

    if import_id := parts[0].import_id:
        set_notes(connection, import_id, gathered("assumptions"), gathered("warnings"))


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
