"""Files that are stored already, known by their checksum, so that a second run reads none."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from catalog.geo.places import plain_text
from catalog.ingest.check import report_findings
from catalog.ingest.datasets import PreparedDataset
from catalog.readers.reading import Notes
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id
from catalog.store.findings import findings_of
from catalog.store.imports import names_with_receipts, untouched_imports
from catalog.store.sites import sites_by_id


def receipt_of(parts: Sequence[PreparedDataset], notes: Notes, flags: str) -> dict[str, Any] | None:
    """Only for a file of one dataset. `flags` is a digest of those that it was read with."""
    if len(parts) != 1:
        return None
    (part,) = parts
    return {
        "flags": flags,
        "assumptions": [*notes.assumptions, *part.notes.assumptions],
        "warnings": [*notes.warnings, *part.notes.warnings],
        "flagged": part.flagged,
        "mean_ghi_kwh_m2_day": part.mean_ghi_kwh_m2_day,
    }


def known_files(
    connection: Connection, files: Sequence[Path], flags: str
) -> dict[Path, tuple[str, PreparedDataset]]:
    """Each with its reader, and with what it brings: nothing new."""
    names, known = names_with_receipts(connection, (plain_text(own.name) for own in files)), {}
    for file in (own for own in files if plain_text(own.name) in names):
        for stored in untouched_imports(connection, _sha256(file)):
            if stored.receipt["flags"] == flags:
                known[file] = stored.reader, _as_prepared(connection, stored)
    return known


def _sha256(file: Path) -> str:
    """Empty for what cannot be read, or only once."""
    with suppress(OSError, ValueError):
        if file.is_file():
            with file.open("rb") as content:
                return hashlib.file_digest(content, "sha256").hexdigest()
    return ""


def _as_prepared(connection: Connection, stored: Any) -> PreparedDataset:
    (dataset,), receipt = datasets_by_id(connection, [stored.dataset_id]), stored.receipt
    site = sites_by_id(connection, [dataset.site_id])[dataset.site_id]
    notes = Notes(receipt["assumptions"], receipt["warnings"])
    notes.assume("The file's checksum is stored, so it was not read again.")
    report_findings(
        findings_of(connection, [dataset.id])[dataset.id], site.slug, dataset.name, notes
    )
    mean = receipt["mean_ghi_kwh_m2_day"]
    return PreparedDataset(site, dataset, notes, stored.records, mean, False, receipt["flagged"])
