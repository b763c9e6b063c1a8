"""The rows that `ingest` answers with: one for each dataset of each file."""

from collections.abc import Sequence

from catalog.geo.places import facing
from catalog.ingest.datasets import PreparedDataset
from catalog.ingest.read import ReadFile
from catalog.query.caveats import FILLING, distrust
from catalog.readers.reading import Notes
from catalog.store.database import Connection
from catalog.store.results.runs import load_optima, targets_by_id
from catalog.terms.answer import Row
from catalog.terms.model import Model
from catalog.terms.periods import YEAR, months_named

FIELDS = (
    "file", "site", "dataset", "latitude", "longitude", "country", "reader", "kind", "resolution",
    "records", "records_added", "records_replaced", "records_flagged", "mean_ghi_kwh_m2_day",
    "tilt_deg", "facing", "irradiation_kwh_m2", "assumptions", "warnings", "health", "mount",
)  # fmt: skip


def report_row(file: ReadFile, part: PreparedDataset, is_dry_run: bool) -> Row:
    return row_of(file.name, file.reading.reader, file.notes, part, is_dry_run)


def row_of(name: str, reader: str, notes: Notes, part: PreparedDataset, is_dry_run: bool) -> Row:
    site, dataset, mean = part.site, part.dataset, part.mean_ghi_kwh_m2_day
    values = (
        *(name, site.slug, dataset.name, *site.position, site.country, reader),
        *(dataset.kind, dataset.resolution, part.records, part.added, part.replaced),
        *(part.flagged, None if mean is None else round(mean, 3), None, None, None),
        [*notes.assumptions, *part.notes.assumptions],
        [*notes.warnings, *part.notes.warnings],
        dataset.health,
        Model().mount,
    )
    row = dict(zip(FIELDS, values, strict=True))
    if is_dry_run:  # else it waits for the last file, which may bring the other months
        _warn_of_months(row, dataset.missing_month_mask)
    return row


def add_results(connection: Connection, rows: Sequence[tuple[int, Row]]) -> None:
    """The fixed optimum where it is fresh, and a word where queries would show another dataset."""
    found = targets_by_id(connection, {dataset_id for dataset_id, _ in rows}, Model())
    targets = {target.dataset_id: target for target in found}
    fresh = [target.run_id for target in found if target.run_id and not target.stale]
    fixed = {own["run_id"]: own for own in load_optima(connection, fresh, ["fixed"], YEAR.mask)}
    for dataset_id, row in rows:
        if (target := targets.get(dataset_id)) is None:  # removed by someone else just now
            continue
        _warn_of_months(row, target.missing_month_mask)
        if not target.stale and (doubt := distrust(target)):
            row["warnings"].append(f"The result is {doubt}")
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
            f"No yearly optimum: too little data for {months_named(missing_month_mask)}. {FILLING}"
        )
