"""One file's data into the store, within the caller's transaction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catalog.compute.monthly_means import revise_monthly, revise_series
from catalog.errors import FileError
from catalog.ingest.merge import Merge, merge_months, merge_records
from catalog.ingest.options import IngestOptions
from catalog.ingest.pipeline import Load, exported_loads, monthly_loads, series_loads
from catalog.readers.reading import Months, Notes, Reading
from catalog.store.database import Connection
from catalog.store.imports import FileImport, ImportPart, add_import, imports_of_file
from catalog.store.monthly import add_months, load_given_months, retire_months
from catalog.store.records import add_records, load_traced_records, retire_records
from catalog.terms.answer import counted
from catalog.terms.calendar import iso_minute
from catalog.terms.month_rows import MonthRows
from catalog.terms.periods import MONTHS
from catalog.terms.records import Records

_WAY_OUT = "Add --replace to overwrite them, or --dataset NAME to keep both."


@dataclass(frozen=True)
class ReadFile:
    name: str
    sha256: str
    reading: Reading
    notes: Notes


def store_file(connection: Connection, file: ReadFile, options: IngestOptions) -> list[Load]:
    if file.reading.months:
        return _store_months(connection, file, file.reading.months, options)
    return _store_series(connection, file, options)


def _store_series(connection: Connection, file: ReadFile, options: IngestOptions) -> list[Load]:
    loads_of = exported_loads if file.reading.exported else series_loads
    loads, all_records = loads_of(connection, file.reading, options, file.notes)
    earlier_imports = imports_of_file(connection, file.sha256)
    changes: list[tuple[Load, Records, Merge[Records]]] = []
    for load, records in zip(loads, all_records, strict=True):
        stored, import_ids = load_traced_records(connection, load.dataset.id)
        merge = merge_records(stored, records)
        if merge.conflicts.any():
            if not options.replace:
                first = iso_minute(records.start_s[merge.conflicts.argmax()])
                raise _conflict(load, int(merge.conflicts.sum()), "record", f"at {first} UTC")
            # Read again on another clock, a file must not leave the edges of its first reading.
            unclaimed = ~np.isin(stored.start_s, records.start_s)
            merge.superseded[unclaimed & np.isin(import_ids, earlier_imports)] = True
        load.replaced = int(merge.conflicts.sum())
        load.added = len(merge.written) - load.replaced
        if len(merge.written):
            changes.append((load, stored, merge))
    import_id = _add_import(connection, file, loads) if changes else 0
    for load, stored, merge in changes:
        retire_records(connection, load.dataset.id, stored.start_s[merge.superseded], import_id)
        add_records(connection, load.dataset.id, merge.written, import_id)
        whole = merge.written
        if len(stored):
            whole = Records.joined([stored[~merge.superseded], whole])
            whole = whole[np.argsort(whole.start_s)]
        load.dataset = revise_series(connection, load.site, load.dataset, whole)
    return loads


def _store_months(
    connection: Connection, file: ReadFile, months: Months, options: IngestOptions
) -> list[Load]:
    loads, rows, line = monthly_loads(connection, file.reading, months, options, file.notes)
    ids = np.array([load.dataset.id for load in loads])
    stored = load_given_months(connection, [x.dataset.id for x in loads if x.dataset.revision])
    merge = merge_months(stored, rows.owned_by(ids))
    replaced = np.bincount(rows.owner[merge.conflicts], minlength=len(loads))
    if replaced.any() and not options.replace:
        row = int(merge.conflicts.argmax())
        first = f"in {MONTHS[rows.month[row] - 1]} {rows.year[row] or ''}".strip()
        load = loads[rows.owner[row]]
        raise _conflict(load, int(replaced[rows.owner[row]]), "month", first, int(line[row]))
    written = np.bincount(merge.written.owner - ids.min(), minlength=np.ptp(ids) + 1)[
        ids - ids.min()
    ]
    for load, total, overwritten in zip(loads, written.tolist(), replaced.tolist(), strict=True):
        load.added, load.replaced = total - overwritten, overwritten
    changed = [load for load in loads if load.added or load.replaced or not load.dataset.revision]
    if changed:
        import_id = _add_import(connection, file, loads)
        retire_months(connection, stored[merge.superseded], import_id)
        add_months(connection, merge.written, import_id)
        kept = stored[~merge.superseded & np.isin(stored.owner, merge.written.owner)]
        whole = MonthRows.joined(kept, merge.written)
        revised = revise_monthly(connection, [load.dataset for load in changed], whole)
        for load, dataset in zip(changed, revised, strict=True):
            load.dataset = dataset
    return loads


def _conflict(load: Load, count: int, noun: str, first: str, line: int | None = None) -> FileError:
    return FileError(
        f'the dataset "{load.dataset.name}" of "{load.site.slug}" holds other values for '
        f"{counted(count, noun)}, first {first}. {_WAY_OUT}",
        line=line,
    )


def _add_import(connection: Connection, file: ReadFile, loads: Sequence[Load]) -> int:
    def gathered(kind: str) -> list[str]:
        own = [
            text if len(loads) == 1 else f"{load.site.slug}: {text}"
            for load in loads
            for text in getattr(load.notes, kind)
        ]
        return [*getattr(file.notes, kind), *own]

    counts = (
        sum(getattr(load, name) for load in loads) for name in ("records", "added", "replaced")
    )
    notes = gathered("assumptions"), gathered("warnings")
    parts = [
        ImportPart(x.dataset.id, x.created_site, x.records - x.added - x.replaced) for x in loads
    ]
    read = FileImport(file.name, file.sha256, file.reading.reader, *notes, *counts)
    return add_import(connection, read, parts)
