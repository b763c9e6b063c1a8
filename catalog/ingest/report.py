"""Build the rows that `ingest` answers with: one for each dataset of each file."""

from collections.abc import Sequence

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.errors import NoOptimumWarning
from catalog.geo.compass import facing
from catalog.ingest.datasets import PreparedDataset, StoredFile
from catalog.quality.filled_months import (
    filling_note,
    polar_night_mask,
    unfilled_month_mask,
    unpacked_sources,
)
from catalog.query.caveats import FILLING, distrust
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.results.runs import load_optima
from catalog.store.results.targets import Target, targets_by_id
from catalog.timeseries.periods import YEAR, months_named

FIELDS = (
    "file", "site", "dataset", "latitude", "longitude", "country", "reader", "kind", "resolution",
    "records", "records_added", "records_replaced", "records_flagged", "mean_ghi_kwh_m2_day",
    "tilt_deg", "facing", "irradiation_kwh_m2", "assumptions", "warnings", "health", "mount",
    "filled_months",
)  # fmt: skip
NO_OPTIMUM = "No yearly optimum"


def rows_of(files: Sequence[StoredFile], *, is_dry_run: bool) -> list[Row]:
    """Return a row for each dataset of each file. Findings go on a dataset's last row."""
    parts = [(file, part) for file in files for part in file.parts]
    last_rows = {part.dataset.id: index for index, (_, part) in enumerate(parts)}
    return [
        row_of(file, part, is_last=last_rows[part.dataset.id] == index, is_dry_run=is_dry_run)
        for index, (file, part) in enumerate(parts)
    ]


def row_of(file: StoredFile, part: PreparedDataset, *, is_last: bool, is_dry_run: bool) -> Row:
    """Return the row of one dataset of a file, as yet without its optimum."""
    notes = file.notes_on(part, with_findings=is_last)
    if file.was_stored_before:
        notes.assume("The file's checksum is stored, so it was not read again.")
    site, dataset, mean = part.site, part.dataset, part.mean_ghi_kwh_m2_day
    row: Row = {
        "file": file.name,
        "site": site.slug,
        "dataset": dataset.name,
        "latitude": site.latitude_deg,
        "longitude": site.longitude_deg,
        "country": site.country,
        "reader": file.reader,
        "kind": dataset.kind,
        "resolution": dataset.resolution,
        "records": part.records,
        "records_added": part.added,
        "records_replaced": part.replaced,
        "records_flagged": part.flagged,
        "mean_ghi_kwh_m2_day": None if mean is None else round(mean, 3),
        "tilt_deg": None,
        "facing": None,
        "irradiation_kwh_m2": None,
        "assumptions": notes.assumptions,
        "warnings": notes.warnings,
        "health": dataset.health,
        "mount": Model().mount,
        "filled_months": 0,
    }
    if is_dry_run:  # Otherwise this waits for the results, which name the months' sources.
        _add_months(row, dataset.missing_month_mask, None, is_last=is_last)
    return row


def add_results(connection: Connection, rows: Sequence[tuple[int, Row]]) -> None:
    """Add the fixed optimum where it is fresh, and a note if queries would show another dataset.

    Each row comes with the id of its dataset.
    """
    last_rows = dict(rows)
    for batch in batches(rows):
        batch_targets = targets_by_id(connection, {dataset_id for dataset_id, _ in batch}, Model())
        targets = {target.dataset_id: target for target in batch_targets}
        fresh_run_ids = [
            target.run_id for target in batch_targets if target.run_id and not target.stale
        ]
        optimum_by_run = {
            row["run_id"]: row
            for row in load_optima(connection, fresh_run_ids, ["fixed"], YEAR.mask)
        }
        for dataset_id, row in batch:
            if target := targets.get(dataset_id):  # else someone removed it just now
                _add_result(
                    row, target, optimum_by_run.get(target.run_id), row is last_rows[dataset_id]
                )


def _add_result(row: Row, target: Target, optimum: Row | None, is_last: bool) -> None:
    filled_from = None if target.stale else target.filled_from
    _add_months(row, target.missing_month_mask, filled_from, is_last=is_last)
    if is_last and not target.stale and (doubt := distrust(target)):
        row["warnings"].append(f"The result is {doubt}")
    if optimum:
        row["tilt_deg"], row["facing"] = optimum["tilt_deg"], facing(optimum["azimuth_deg"])
        row["irradiation_kwh_m2"] = optimum["irradiation_kwh_m2"]
    if not target.preferred:
        row["assumptions"].append(
            f"Not the site's preferred dataset. Query it with --dataset {target.dataset}"
            f", or run `catalog site edit {target.site} --prefer {target.dataset}`."
        )


def _add_months(
    row: Row, missing_month_mask: int, filled_from: str | None, *, is_last: bool
) -> None:
    """Count the months that are filled, and on a dataset's last row explain the missing ones."""
    if unfilled := unfilled_month_mask(missing_month_mask, row["latitude"]):
        if is_last:
            warning = f"{NO_OPTIMUM}: too little data for {months_named(unfilled)}. {FILLING}"
            row["warnings"].append(NoOptimumWarning(warning))
        return
    if not missing_month_mask:
        return
    filled = missing_month_mask & ~polar_night_mask(row["latitude"])
    row["filled_months"] = filled.bit_count()
    if filled and is_last:
        sources = unpacked_sources(filled_from) or {"other data": filled}
        row["assumptions"].append(
            f"For lack of data, results have {filling_note(sources, filled)}."
        )
