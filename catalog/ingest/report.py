"""Files that were read go into the store, one transaction each, and into one report."""

from collections.abc import Sequence
from typing import NamedTuple

from catalog.compute.cache import compute_datasets
from catalog.errors import FileError
from catalog.geo.places import facing
from catalog.ingest.options import IngestOptions
from catalog.ingest.pipeline import Load
from catalog.ingest.store import ReadFile, store_file
from catalog.readers.reading import Notes
from catalog.store.bulk import batches
from catalog.store.copying import update_statistics
from catalog.store.database import Connection, Database
from catalog.store.runs import load_optima, targets_by_id
from catalog.terms.answer import Answer, Progress, Row
from catalog.terms.model import Model
from catalog.terms.periods import YEAR, months_named

FIELDS = (
    "file", "site", "dataset", "latitude", "longitude", "country", "reader", "kind", "resolution",
    "records", "records_added", "records_replaced", "records_flagged", "mean_ghi_kwh_m2_day",
    "tilt_deg", "facing", "irradiation_kwh_m2", "assumptions", "warnings",
)  # fmt: skip
_MANY_DATASETS = 500


class Unreadable(NamedTuple):
    error: FileError
    notes: Notes


class Intake:
    def __init__(self, database: Database) -> None:
        self.answer = Answer(FIELDS, [])
        self._database = database
        self._dataset_ids: list[int] = []

    def store(self, file: ReadFile | Unreadable, place: str, options: IngestOptions) -> None:
        """`place` is what a refusal calls the file."""
        try:
            if isinstance(file, Unreadable):
                raise file.error
            with self._database.writing() as connection:
                loads = store_file(connection, file, options)
                if options.dry_run:
                    connection.rollback()
        except FileError as error:
            self.answer.failures.append(
                f"{error.located(place, file.notes.line_noun)} Nothing was stored."
            )
            return
        self.answer.rows.extend(_row(file, load, options.dry_run) for load in loads)
        self._dataset_ids += [load.dataset.id for load in loads]

    def finished(self, options: IngestOptions, progress: Progress) -> Answer:
        """With the datasets computed, also those that an interrupted run had stored."""
        if options.dry_run:
            self.answer.notes.append("This was a dry run: nothing was stored.")
        elif self._dataset_ids:
            if len(self._dataset_ids) >= _MANY_DATASETS:
                with self._database.writing() as connection:
                    update_statistics(connection)
            if options.compute:
                computed = compute_datasets(
                    self._database, self._dataset_ids, options.workers, progress
                )
                self.answer.failures.extend(computed.failures)
            with self._database.reading() as connection:
                for batch in batches(zip(self._dataset_ids, self.answer.rows, strict=True)):
                    _add_results(connection, batch)
        return self.answer


def _row(file: ReadFile, load: Load, is_dry_run: bool) -> Row:
    site, dataset, mean = load.site, load.dataset, load.mean_ghi_kwh_m2_day
    values = (
        *(file.name, site.slug, dataset.name, *site.position, site.country, file.reading.reader),
        *(dataset.kind, dataset.resolution, load.records, load.added, load.replaced),
        *(load.flagged, None if mean is None else round(mean, 3), None, None, None),
        [*file.notes.assumptions, *load.notes.assumptions],
        [*file.notes.warnings, *load.notes.warnings],
    )
    row = dict(zip(FIELDS, values, strict=True))
    if is_dry_run:  # else it waits for the last file, which may bring the other months
        _warn_of_months(row, dataset.missing_month_mask)
    return row


def _add_results(connection: Connection, rows: Sequence[tuple[int, Row]]) -> None:
    """The fixed optimum where it is fresh, and a word where queries would show another dataset."""
    found = targets_by_id(connection, {dataset_id for dataset_id, _ in rows}, Model())
    targets = {target.dataset_id: target for target in found}
    fresh = [target.run_id for target in found if target.run_id and not target.stale]
    fixed = {own["run_id"]: own for own in load_optima(connection, fresh, ["fixed"], YEAR.mask)}
    for dataset_id, row in rows:
        if (target := targets.get(dataset_id)) is None:  # removed by someone else just now
            continue
        _warn_of_months(row, target.missing_month_mask)
        if optimum := fixed.get(target.run_id):
            row["tilt_deg"], row["facing"] = optimum["tilt_deg"], facing(optimum["azimuth_deg"])
            row["irradiation_kwh_m2"] = optimum["irradiation_kwh_m2"]
        if not target.preferred:
            row["assumptions"].append(
                f"Not the site's preferred dataset. Query it with --dataset {target.dataset}"
                f", or run `catalog site edit {target.site} --prefer {target.dataset}`."
            )


def _warn_of_months(row: Row, missing_month_mask: int) -> None:
    if missing_month_mask:
        row["warnings"].append(
            f"No yearly optimum: too little data for {months_named(missing_month_mask)}."
        )
