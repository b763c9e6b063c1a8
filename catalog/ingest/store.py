"""Step 7, store: write what an interpretation changes, and a record by which to undo it."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from catalog.compute.health import reference_series_of
from catalog.compute.monthly_means import Revision, revise_monthly, revise_series
from catalog.ingest.datasets import PreparedDataset, StoredFile
from catalog.ingest.describe import describe
from catalog.ingest.exported_treatment import take_treatment
from catalog.ingest.first_load import FirstLoads, first_load_of
from catalog.ingest.interpret.interpretation import Interpretation, Part
from catalog.ingest.known_files import notes_to_keep
from catalog.ingest.memory import make_room
from catalog.ingest.merge import Merge, SeriesChange, changes_to_months, changes_to_series
from catalog.ingest.options import IngestOptions
from catalog.ingest.prepare import add_sites_and_datasets, keep_stations, prepared_datasets
from catalog.store.database import Connection
from catalog.store.datasets import revise_datasets
from catalog.store.imports import FileImport, ImportPart, add_import, set_notes
from catalog.store.radiation.monthly import add_months, retire_months
from catalog.store.radiation.records import add_records, retire_records
from catalog.store.snow import set_snow_depths, snow_depths_cm
from catalog.timeseries.month_rows import MonthRows

_MANY_RECORDS = 1_000_000
"""Before a file with more records is diagnosed, memory is freed."""


def store(
    connection: Connection,
    file: Interpretation,
    options: IngestOptions,
    *,
    more_may_follow: bool = False,
) -> StoredFile:
    """Store a file in the caller's transaction, and return what was stored.

    The file must have been interpreted with this catalog's hints.
    """
    if load := first_load_of(file, connection.dialect.name):
        with FirstLoads(connection) as loads:
            return loads.store(file, load, options.digest)
    overwrite = options.replace
    parts = prepared_datasets(connection, file, options.for_dataset)
    add_sites_and_datasets(connection, parts)
    if sum(map(len, file.records)) > _MANY_RECORDS:
        make_room()
    keep_stations(connection, parts, file)
    if file.months:
        rows, line = file.months
        stored, merge = changes_to_months(connection, parts, rows, line, overwrite=overwrite)
        store_months(connection, file, parts, stored, merge)
    else:
        for part, interpreted in zip(parts, file.parts, strict=True):
            if interpreted.exported:
                take_treatment(connection, interpreted.exported, part, overwrite=overwrite)
        changes = changes_to_series(
            connection, parts, file.records, file.sha256, overwrite=overwrite
        )
        store_series(connection, file, parts, changes, more_may_follow=more_may_follow)
        for part, records in zip(parts, file.records, strict=True):
            describe(connection, part, records)
        if file.snow_depth_cm is not None:
            _keep_snow(connection, parts[0], file.snow_depth_cm.tolist(), overwrite=overwrite)
    stored_file = StoredFile(file.name, file.reader, file.notes, parts, options.digest)
    keep_notes(connection, stored_file)
    return stored_file


def _keep_snow(
    connection: Connection, part: PreparedDataset, depths_cm: list[float], *, overwrite: bool
) -> None:
    """Store the snow depths, even if the records are stored already: earlier releases kept none."""
    stored_cm = snow_depths_cm(connection, part.dataset.id)
    if stored_cm is None or (overwrite and stored_cm != depths_cm):
        set_snow_depths(connection, part.dataset.id, depths_cm)
        if stored_cm is not None:
            revise_datasets(connection, [part.dataset])


def refuse_conflicts(connection: Connection, file: Interpretation, options: IngestOptions) -> None:
    """Raise the refusal that `store` would give for a conflict with stored data. It only reads."""
    parts = prepared_datasets(connection, file, options.for_dataset)
    if options.replace or not any(part.dataset.id for part in parts):
        return
    if file.months:
        changes_to_months(connection, parts, file.months.rows, file.months.line, overwrite=False)
    else:
        changes_to_series(connection, parts, file.records, file.sha256, overwrite=False)


def store_series(
    connection: Connection,
    file: Interpretation,
    parts: Sequence[PreparedDataset],
    changes: Sequence[SeriesChange],
    *,
    more_may_follow: bool = False,
) -> None:
    """Write the changes to series as one import, and revise their datasets.

    While more files may follow, the diagnosis of a dataset that grows is left pending.
    """
    import_id = _add_import(connection, file, parts) if changes else 0
    interpreted = {
        part.dataset.id: file_part for part, file_part in zip(parts, file.parts, strict=True)
    }
    for part, stored, merge in changes:
        retire_records(connection, part.dataset.id, stored.start_s[merge.superseded], import_id)
        add_records(connection, part.dataset.id, merge.written, import_id)
        is_first = not part.dataset.revision
        whole = merge.written if is_first else None
        revision = _ready_diagnosis(connection, interpreted[part.dataset.id], part)
        diagnose = is_first or not more_may_follow
        part.dataset = revise_series(
            connection, part.site, part.dataset, whole, revision, diagnose=diagnose
        )


def _ready_diagnosis(
    connection: Connection, interpreted: Part, part: PreparedDataset
) -> Revision | None:
    """Return a worker's diagnosis, unless the catalog holds something that could change it."""
    site, dataset = part.site, part.dataset
    if not interpreted.diagnosis or dataset.revision or dataset.kind != interpreted.origin.kind:
        return None
    is_at_sea = dataset.kind == "measured" and not site.country
    if is_at_sea or reference_series_of(connection, site, dataset):
        return None
    return interpreted.diagnosis


def store_months(
    connection: Connection,
    file: Interpretation,
    parts: Sequence[PreparedDataset],
    stored: MonthRows,
    merge: Merge[MonthRows],
) -> None:
    """Write the changes to monthly means as one import, and revise their datasets."""
    write_months(connection, parts, stored, merge, lambda: _add_import(connection, file, parts))


def write_months(
    connection: Connection,
    parts: Sequence[PreparedDataset],
    stored: MonthRows,
    merge: Merge[MonthRows],
    new_import: Callable[[], int],
) -> None:
    """Write a merge of months. `new_import` is called for an id only if anything changes."""
    changed = [part for part in parts if part.added or part.replaced or not part.dataset.revision]
    if not changed:
        return
    import_id = new_import()
    retire_months(connection, stored[merge.superseded], import_id)
    add_months(connection, merge.written, import_id)
    kept = stored[~merge.superseded & np.isin(stored.owner, merge.written.owner)]
    whole = MonthRows.joined(kept, merge.written)
    revised = revise_monthly(connection, [part.dataset for part in changed], whole)
    for part, dataset in zip(changed, revised, strict=True):
        part.dataset = dataset


def keep_notes(
    connection: Connection, file: StoredFile, with_findings_ids: Collection[int] = ()
) -> None:
    """Store the notes with the file's import, if any, with the findings of those datasets."""
    if file.import_id:
        set_notes(connection, file.import_id, *notes_to_keep(file, with_findings_ids))


def keep_final_notes(connection: Connection, files: Sequence[StoredFile]) -> None:
    """Store the notes once diagnosis is done. A dataset's findings go with its last import."""
    reported_ids: set[int] = set()
    for file in sorted(files, key=lambda file: file.import_id, reverse=True):
        diagnosed_ids = {part.dataset.id for part in file.parts if part.dataset.health}
        if diagnosed_ids and not all(part.notes_are_kept for part in file.parts):
            keep_notes(connection, file, diagnosed_ids - reported_ids)
        reported_ids |= diagnosed_ids


def _add_import(
    connection: Connection, file: Interpretation, parts: Sequence[PreparedDataset]
) -> int:
    return record_import(connection, file.name, file.sha256, file.reader, parts)


def record_import(
    connection: Connection, name: str, sha256: str, reader: str, parts: Sequence[PreparedDataset]
) -> int:
    """Store the import of a file, as yet without its notes. Return its id, which each part gets."""
    records = sum(part.records for part in parts)
    added = sum(part.added for part in parts)
    replaced = sum(part.replaced for part in parts)
    file_import = FileImport(name, sha256, reader, [], [], records, added, replaced)
    import_parts = [
        ImportPart(
            part.dataset.id,
            part.created_site,
            part.records - part.added - part.replaced,
            part.site.alias.slug if part.site.alias else None,
        )
        for part in parts
    ]
    import_id = add_import(connection, file_import, import_parts)
    for part in parts:
        part.import_id = import_id
    return import_id
