"""Ingest files one after another, each wholly or not at all, and report on each site."""

import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from catalog.compute import compute_datasets
from catalog.errors import FileError, UsageError
from catalog.ingest.loads import Load
from catalog.ingest.options import IngestOptions
from catalog.ingest.storing import ReadFile, store_file
from catalog.model import Model
from catalog.output import Answer, Progress, Row, no_progress
from catalog.periods import YEAR, months_named
from catalog.places import facing, plain_text
from catalog.readers.reading import Notes
from catalog.readers.registry import read_file
from catalog.store.database import Database
from catalog.store.runs import load_optima, targets_by_id

FIELDS = (
    "file", "site", "dataset", "latitude", "longitude", "country", "reader", "kind", "resolution",
    "records", "records_added", "records_replaced", "records_flagged", "mean_ghi_kwh_m2_day",
    "tilt_deg", "facing", "irradiation_kwh_m2", "assumptions", "warnings",
)  # fmt: skip


def ingest(
    database: Database,
    files: Sequence[str | os.PathLike[str]],
    options: IngestOptions,
    progress: Progress = no_progress,
) -> Answer:
    """A refused file is a failure in the answer, and does not stop the others."""
    if not files:
        raise UsageError("Name at least one file to ingest.")
    if options.dry_run and database.name != ":memory:" and database.revision() is None:
        with closing(Database(":memory:")) as scratch:
            return ingest(scratch, files, options, progress)
    answer = Answer(FIELDS, [])
    for done, file in enumerate(files):
        progress("Reading", done, len(files))
        notes = Notes()
        try:
            reader, loads = _load(database, Path(file), options, notes)
        except FileError as error:
            place = plain_text(os.fspath(file), 1000)
            answer.failures.append(f"{error.located(place, notes.line_noun)} Nothing was stored.")
            continue
        rows = [_row(Path(file), reader, load, notes) for load in loads]
        if not options.dry_run:
            _add_results(database, loads, rows, options.compute, progress)
        answer.rows.extend(rows)
    progress("Reading", len(files), len(files))
    if options.dry_run:
        answer.notes.append("This was a dry run: nothing was stored.")
    return answer


def _load(
    database: Database, path: Path, options: IngestOptions, notes: Notes
) -> tuple[str, list[Load]]:
    reading, sha256 = read_file(path, options.read, notes)
    with database.writing() as connection:
        file = ReadFile(plain_text(path.name), sha256, reading, notes)
        loads = store_file(connection, file, options)
        if options.dry_run:
            connection.rollback()
    return reading.reader, loads


def _row(path: Path, reader: str, load: Load, notes: Notes) -> Row:
    site, dataset, mean = load.site, load.dataset, load.mean_ghi_kwh_m2_day
    warnings = [*notes.warnings, *load.notes.warnings]
    if dataset.missing_month_mask:
        lacking = months_named(dataset.missing_month_mask)
        warnings.append(f"No yearly optimum: too little data for {lacking}.")
    values = (
        *(plain_text(path.name), site.slug, dataset.name, *site.position, site.country),
        *(reader, dataset.kind, dataset.resolution, load.records, load.added, load.replaced),
        *(load.flagged, None if mean is None else round(mean, 3), None, None, None),
        *([*notes.assumptions, *load.notes.assumptions], warnings),
    )
    return dict(zip(FIELDS, values, strict=True))


def _add_results(
    database: Database,
    loads: Sequence[Load],
    rows: Sequence[Row],
    compute: bool,
    progress: Progress,
) -> None:
    """The fixed optimum where it is fresh, and a word where queries would show another dataset."""
    ids = [load.dataset.id for load in loads]
    if compute:
        compute_datasets(database, ids, Model(), progress)
    with database.reading() as connection:
        targets = {target.dataset_id: target for target in targets_by_id(connection, ids, Model())}
        fresh = [target.run_id for target in targets.values() if target.run_id and not target.stale]
        fixed = {
            optimum["run_id"]: optimum
            for optimum in load_optima(connection, fresh, ["fixed"], YEAR.mask)
        }
    for dataset_id, row in zip(ids, rows, strict=True):
        if (target := targets.get(dataset_id)) is None:  # removed by someone else just now
            continue
        if optimum := fixed.get(target.run_id):
            row["tilt_deg"], row["facing"] = optimum["tilt_deg"], facing(optimum["azimuth_deg"])
            row["irradiation_kwh_m2"] = optimum["irradiation_kwh_m2"]
        if not target.preferred:
            row["assumptions"].append(
                f"Not the site's preferred dataset. Query it with --dataset {target.dataset}"
                f", or run `catalog site edit {target.site} --prefer {target.dataset}`."
            )
