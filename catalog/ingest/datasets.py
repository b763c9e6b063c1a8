"""Which of a site's datasets each part of a file joins, and what it brings there."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from catalog.assumptions.model import MONTHLY
from catalog.errors import FileError
from catalog.geo.stations import Source
from catalog.geo.zones import find_zone
from catalog.ingest.check import report_findings
from catalog.quality.findings import Finding
from catalog.readers.reading import Clock, Notes, Origin
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.sites import Site


@dataclass(frozen=True)
class DatasetOptions:
    """What the user says about the dataset. It overrides what the file says."""

    dataset: str | None = None
    kind: str | None = None
    credit: str | None = None
    licence: str | None = None

    def for_estimates(self, source: str = "sunshine") -> "DatasetOptions":
        """Return the options for estimated radiation, which is always labelled as such.

        Unless the user names the dataset, it is named after the `source` of the estimate.
        """
        return replace(self, kind="estimated", dataset=self.dataset or source)


@dataclass(slots=True)
class PreparedDataset:
    """What one file brings to one dataset. `notes` are those that concern this site alone.

    `records`, `added` and `replaced` are counts, and `spans_s` are the stretches of time that the
    records cover. The mean, `flagged` and `value_notes` depend on the dataset's diagnosis, and
    `diagnosis_digest` tells whether that has changed since. `is_implausible` marks a file that
    would be refused alone, and was accepted because its dataset's other years settle unit and
    clock.
    """

    site: Site
    dataset: Dataset
    notes: Notes
    records: int
    mean_ghi_kwh_m2_day: float | None
    created_site: bool
    flagged: int = 0
    added: int = 0
    replaced: int = 0
    import_id: int = 0
    is_implausible: bool = False
    spans_s: Sequence[tuple[int, int]] = ()
    diagnosis_digest: str = ""
    value_notes: Notes = field(default_factory=Notes)
    findings: Sequence[Finding] = ()
    notes_are_kept: bool = False
    """Whether the notes that are stored with its import are up to date."""

    def all_notes(self, *, with_findings: bool = False) -> Notes:
        """Return the notes on the site and the values, and if asked the findings' warnings."""
        notes = Notes(
            [*self.notes.assumptions, *self.value_notes.assumptions],
            [*self.notes.warnings, *self.value_notes.warnings],
        )
        if with_findings and self.findings:
            dataset = self.dataset
            report_findings(
                self.findings, self.site.slug, dataset.name, notes, real_years=dataset.real_years
            )
        return notes


@dataclass(frozen=True)
class StoredFile:
    """A file that was stored, with a part for each dataset that it went to.

    `notes` hold for all its parts. `flags_digest` is the digest of the options it was read with.
    """

    name: str
    reader: str
    notes: Notes
    parts: Sequence[PreparedDataset]
    flags_digest: str
    was_stored_before: bool = False

    @property
    def import_id(self) -> int:
        """The id of the file's import, or 0 if the file was read and changed nothing."""
        return self.parts[0].import_id

    def notes_on(self, part: PreparedDataset, *, with_findings: bool = False) -> Notes:
        """Return the notes on the whole file, followed by those on that part."""
        of_part = part.all_notes(with_findings=with_findings)
        return Notes(
            [*self.notes.assumptions, *of_part.assumptions],
            [*self.notes.warnings, *of_part.warnings],
        )


def stored_datasets(
    connection: Connection, sites: Sequence[Site]
) -> dict[tuple[int, str], Dataset]:
    """Return the datasets of those sites, by site id and name."""
    datasets = datasets_of(connection, {site.id for site in sites})
    return {(dataset.site_id, dataset.name): dataset for dataset in datasets}


def clock_of(dataset: Dataset | None) -> Clock | None:
    """Return the clock on which the dataset's last file was read, if one is stored."""
    if dataset is None or dataset.clock_stamp is None:
        return None
    return Clock(find_zone(dataset.clock_zone or ""), dataset.clock_stamp)


def new_dataset(
    site: Site, name: str, origin: Origin, resolution: str, real_years: bool
) -> Dataset:
    """Return a dataset that is not yet stored. It is "measured" unless the origin has a kind."""
    kind = origin.kind or "measured"
    source = Source.of(name, origin.source).stored
    return Dataset(
        site.id, name, kind, resolution, real_years, origin.credit, origin.licence, source=source
    )


def join_datasets(
    parts: Sequence[PreparedDataset],
    stored: dict[tuple[int, str], Dataset],
    options: DatasetOptions,
) -> None:
    """Give each part its stored dataset, if there is one. The others keep a dataset with id 0."""
    for part in parts:
        if dataset := stored.get((part.site.id, part.dataset.name)):
            _join(part, dataset, options)


def _join(part: PreparedDataset, dataset: Dataset, options: DatasetOptions) -> None:
    """Give the part that stored dataset, or refuse if the two hold different sorts of data."""
    wanted = part.dataset
    # "measured" may be only our default, so it gives way to a dataset's label of "satellite".
    if wanted.kind == "measured" and not options.kind and dataset.kind == "satellite":
        wanted = replace(wanted, kind=dataset.kind)
    if _nature(dataset) != _nature(wanted):
        raise FileError(
            f'the dataset "{dataset.name}" of "{part.site.slug}" holds {_nature(dataset)}, '
            f"and this file {_nature(wanted)}. Keep them apart with --dataset NAME.",
            ways=[("--dataset", f"{dataset.name}-{suffix}") for suffix in (wanted.kind, 2)],
        )
    part.dataset = dataset
    if not part.is_implausible:  # A faulty year must not set the dataset's unit and clock.
        part.dataset = replace(
            dataset,
            clock_zone=wanted.clock_zone,
            clock_stamp=wanted.clock_stamp,
            unit=wanted.unit or dataset.unit,
        )


def _nature(dataset: Dataset) -> str:
    """Return in words what must agree for data to share a dataset."""
    if dataset.resolution == MONTHLY:
        return f"{dataset.kind} monthly means{' by year' if dataset.real_years else ''}"
    return f"{dataset.kind} records{' of real years' if dataset.real_years else ''}"
