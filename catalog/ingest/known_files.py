"""Recognise stored files by their checksum, so that a second run need not read them.

Each import keeps a summary of what its file came to, in the column `file_import.receipt`.
"""

import hashlib
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from catalog.ingest.datasets import PreparedDataset, StoredFile
from catalog.readers.reading import Notes
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id
from catalog.store.imports import names_with_summaries, untouched_imports
from catalog.store.sites import sites_by_id
from catalog.text.names import plain_text

_DESCRIPTION = ("flagged", "mean_ghi_kwh_m2_day", "is_implausible", "spans_s", "diagnosis_digest")
"""The fields of a `PreparedDataset` that an import keeps. An earlier release kept the first two."""


def notes_to_keep(
    file: StoredFile, with_findings_ids: Collection[int] = ()
) -> tuple[list[str], list[str], dict[str, Any] | None]:
    """Return the assumptions, the warnings and the summary that are stored with a file's import.

    The warnings include the findings of the datasets in `with_findings_ids`.
    """
    assumptions, warnings = list(file.notes.assumptions), list(file.notes.warnings)
    for part in file.parts:
        notes = part.all_notes(with_findings=part.dataset.id in with_findings_ids)
        prefix = f"{part.site.slug}: " if len(file.parts) > 1 else ""
        assumptions += [prefix + text for text in notes.assumptions]
        warnings += [prefix + text for text in notes.warnings]
    return assumptions, warnings, import_summary_of(file)


def import_summary_of(file: StoredFile) -> dict[str, Any] | None:
    """Return what a later run needs in order to report the file without reading it.

    It is None unless the file has one dataset. It omits the findings, which may change.
    """
    if len(file.parts) != 1:
        return None
    (part,) = file.parts
    return {
        "flags": file.flags_digest,
        "assumptions": [*file.notes.assumptions, *part.notes.assumptions],
        "warnings": [*file.notes.warnings, *part.notes.warnings],
        "value_notes": [part.value_notes.assumptions, part.value_notes.warnings],
        **{name: getattr(part, name) for name in _DESCRIPTION},
    }


def known_files(
    connection: Connection, files: Sequence[Path], flags: str
) -> dict[Path, StoredFile]:
    """Return the files that were stored with flags of that digest, and so bring nothing new."""
    stored_names = names_with_summaries(connection, (plain_text(file.name) for file in files))
    known = {}
    for file in files:
        name = plain_text(file.name)
        if name not in stored_names:  # This spares the checksum of most new files.
            continue
        for stored in untouched_imports(connection, _sha256(file)):
            if stored.receipt["flags"] == flags:
                parts = [_as_prepared(connection, stored)]
                known[file] = StoredFile(
                    name, stored.reader, Notes(), parts, flags, was_stored_before=True
                )
    return known


def _sha256(file: Path) -> str:
    """Return the file's checksum, or "" if it cannot be read, or like a pipe only once."""
    with suppress(OSError, ValueError):
        if file.is_file():
            with file.open("rb") as content:
                return hashlib.file_digest(content, "sha256").hexdigest()
    return ""


def _as_prepared(connection: Connection, stored: Any) -> PreparedDataset:
    """Return the part that a stored import's summary describes."""
    summary = stored.receipt
    (dataset,) = datasets_by_id(connection, [stored.dataset_id])
    site = sites_by_id(connection, [dataset.site_id])[dataset.site_id]
    notes = Notes(summary["assumptions"], summary["warnings"])
    return PreparedDataset(
        site,
        dataset,
        notes,
        stored.records,
        created_site=False,
        import_id=stored.id,
        value_notes=Notes(*summary.get("value_notes", ())),
        **{name: summary[name] for name in _DESCRIPTION if name in summary},
    )
