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
        """Whatever is said, an estimate is labelled as one, and kept apart from measurements."""
        return replace(self, kind="estimated", dataset=self.dataset or source)


@dataclass(slots=True)
class PreparedDataset:
    """What one file brings to one dataset. `notes` are those of this site alone.

    The mean, the flagged count and `value_notes` hold under the diagnosis of `diagnosis_digest`,
    for the records in `spans_s`. If it `is_implausible`, only its dataset's other years let it in.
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
    """Whether its import holds all that there is now to say of it."""

    def all_notes(self, *, with_findings: bool = False) -> Notes:
        notes = Notes(
            [*self.notes.assumptions, *self.value_notes.assumptions],
            [*self.notes.warnings, *self.value_notes.warnings],
        )
        if with_findings and self.findings:
            names = self.site.slug, self.dataset.name
            report_findings(self.findings, *names, notes, real_years=self.dataset.real_years)
        return notes


@dataclass(frozen=True)
class StoredFile:
    """`notes` hold for all its parts. `flags_digest` is of the flags that it was read with."""

    name: str
    reader: str
    notes: Notes
    parts: Sequence[PreparedDataset]
    flags_digest: str
    was_stored_before: bool = False

    @property
    def import_id(self) -> int:
        """0 if it was read and changed nothing."""
        return self.parts[0].import_id

    def notes_on(self, part: PreparedDataset, *, with_findings: bool = False) -> Notes:
        of_part = part.all_notes(with_findings=with_findings)
        return Notes(
            [*self.notes.assumptions, *of_part.assumptions],
            [*self.notes.warnings, *of_part.warnings],
        )


def stored_datasets(
    connection: Connection, sites: Sequence[Site]
) -> dict[tuple[int, str], Dataset]:
    """Return the datasets of those sites, by site id and name."""
    return {(d.site_id, d.name): d for d in datasets_of(connection, {site.id for site in sites})}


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
    labels = kind, resolution, real_years, origin.credit, origin.licence
    return Dataset(site.id, name, *labels, source=Source.of(name, origin.source).stored)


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
    wanted = part.dataset
    if wanted.kind == "measured" and not options.kind:  # only our default, not the file's word
        wanted = replace(wanted, kind=dataset.kind) if dataset.kind == "satellite" else wanted
    if _nature(dataset) != _nature(wanted):
        raise FileError(
            f'the dataset "{dataset.name}" of "{part.site.slug}" holds {_nature(dataset)}, '
            f"and this file {_nature(wanted)}. Keep them apart with --dataset NAME.",
            ways=[("--dataset", f"{dataset.name}-{suffix}") for suffix in (wanted.kind, 2)],
        )
    part.dataset = dataset
    if not part.is_implausible:  # a bad year sets no precedent
        part.dataset = replace(
            dataset,
            clock_zone=wanted.clock_zone,
            clock_stamp=wanted.clock_stamp,
            unit=wanted.unit or dataset.unit,
        )


def _nature(dataset: Dataset) -> str:
    """What must agree for data to share a dataset."""
    if dataset.resolution == MONTHLY:
        return f"{dataset.kind} monthly means{' by year' if dataset.real_years else ''}"
    return f"{dataset.kind} records{' of real years' if dataset.real_years else ''}"
