"""Use case: what is wrong with the selected datasets, and what it costs."""

from collections.abc import Sequence

from catalog.answers.answer import Answer, Row
from catalog.errors import CatalogError, UsageError
from catalog.quality.findings import NOTE, Finding, date_of
from catalog.questions.selection import Selection
from catalog.store.database import Connection, Database
from catalog.store.datasets import datasets_of
from catalog.store.filters import dataset_filter
from catalog.store.findings import findings_of
from catalog.store.sites import Site, select_sites
from catalog.text.phrases import counted, listing
from catalog.writers.atomic import FilePath, saved_as

FIELDS = (
    "site", "dataset", "kind", "severity", "start", "end", "evidence", "handled",
    "effect_tilt_deg", "effect_irradiation_pct", "remedy",
)  # fmt: skip


def diagnose(database: Database, selection: Selection, horizon: FilePath | None = None) -> Answer:
    """Return the findings on all the sites' datasets, or on the one that is named.

    `horizon` is a file to which the shade that was found is written.
    """
    with database.reading() as connection:
        sites = select_sites(connection, selection)
        rows, warnings = finding_rows(connection, sites, selection)
    answer = Answer(FIELDS, rows, list(selection.notes), warnings)
    if not warnings and all(row["severity"] == NOTE for row in rows):
        answer.notes.append(f"No fault or doubt at {counted(len(sites), 'site')}.")
    if horizon is not None:
        _write_horizon(horizon, rows, answer)
    return answer


def finding_rows(
    connection: Connection, sites: Sequence[Site], selection: Selection
) -> tuple[list[Row], list[str]]:
    """Return a row for each finding on the sites' selected datasets, and any warnings."""
    slugs = {site.id: site.slug for site in sites}
    rank = {site_id: place for place, site_id in enumerate(slugs)}
    datasets = list(filter(dataset_filter(connection, selection), datasets_of(connection, slugs)))
    findings = findings_of(connection, [dataset.id for dataset in datasets])
    rows = [
        finding_row(slugs[dataset.site_id], dataset.name, finding)
        for dataset in sorted(datasets, key=lambda dataset: rank[dataset.site_id])
        for finding in sorted(findings[dataset.id], key=lambda finding: finding.first_day)
    ]
    warnings = []
    if pending := [slugs[dataset.site_id] for dataset in datasets if not dataset.diagnosed]:
        warnings.append(outdated_diagnosis_warning(list(dict.fromkeys(pending))))
    if selection.sites and not datasets:
        warnings.append(f"{listing(selection.sites)}: no such data. See `catalog dataset list`.")
    return rows, warnings


def outdated_diagnosis_warning(sites: Sequence[str]) -> str:
    """Return the warning for sites whose data have changed since they were diagnosed."""
    return (
        f"{listing(sites)}: the diagnosis is not up to date, so findings may be missing or no "
        "longer hold. Run `catalog compute`."
    )


def finding_row(site: str, dataset: str, finding: Finding) -> Row:
    """Return a finding as a row, with its dates and the command that remedies it."""
    days = {"start": str(date_of(finding.first_day)), "end": str(date_of(finding.last_day))}
    about = {"site": site, "dataset": dataset, "remedy": finding.command(site, dataset)}
    return vars(finding) | days | about


def _write_horizon(path: FilePath, rows: Sequence[Row], answer: Answer) -> None:
    """Write the horizon of the latest shade that was found."""
    shaded = [row for row in rows if row["horizon"]]
    if not shaded:
        raise CatalogError("No shade was found, so there is no horizon to write.")
    if len({(row["site"], row["dataset"]) for row in shaded}) > 1:
        raise UsageError("Several datasets have shade. Name one site, and its --dataset.")
    lines = (f"{azimuth:g},{elevation:g}\n" for azimuth, elevation in shaded[-1]["horizon"])
    with saved_as(path) as draft:
        draft.write_text("azimuth,elevation\n" + "".join(lines))
    answer.notes.append(
        f"Wrote {path}. It holds only the shade on the sun's path. These data include that shade "
        "already; to put it on other data, such as a satellite's, use `catalog site edit SITE "
        f"--horizon {path}` on a site that holds them."
    )
