"""Which of a site's datasets each part of a file joins, and how a new one is labelled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from catalog.errors import FileError
from catalog.geo.zones import find_zone
from catalog.readers.reading import Clock, Notes, Origin, Reading
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, add_datasets, datasets_of
from catalog.store.sites import Site
from catalog.terms.model import MONTHLY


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
    """What one file brings to one dataset. `notes` are those of this site alone."""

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


def stored_datasets(
    connection: Connection, sites: Sequence[Site]
) -> dict[tuple[int, str], Dataset]:
    return {(d.site_id, d.name): d for d in datasets_of(connection, {site.id for site in sites})}


def clock_of(dataset: Dataset | None) -> Clock | None:
    if dataset is None or dataset.clock_stamp is None:
        return None
    return Clock(find_zone(dataset.clock_zone or ""), dataset.clock_stamp)


def labelled(own: Origin, typical: bool, options: DatasetOptions, notes: Notes) -> Origin:
    kind = options.kind or own.kind
    if kind is None:
        kind = "typical-year" if typical else "measured"
        notes.assume(f"The data are labelled {kind} (--kind changes that).")
    return Origin(kind, options.credit or own.credit, options.licence or own.licence)


def dataset_name(
    reading: Reading, options: DatasetOptions, turn: int, site: Site, notes: Notes
) -> str:
    name = options.dataset or reading.reader
    if turn == 1:
        return name
    notes.warn(f'The file has "{site.slug}" again with other values; they are "{name}-{turn}".')
    return f"{name}-{turn}"


def new_dataset(
    site: Site, name: str, origin: Origin, resolution: str, real_years: bool
) -> Dataset:
    kind = origin.kind or "measured"
    return Dataset(site.id, name, kind, resolution, real_years, origin.credit, origin.licence)


def join_datasets(
    connection: Connection,
    parts: Sequence[PreparedDataset],
    stored: dict[tuple[int, str], Dataset],
    options: DatasetOptions,
) -> None:
    """Give each part its stored dataset, which is made if there is none."""
    new = []
    for part in parts:
        if (dataset := stored.get((part.site.id, part.dataset.name))) is None:
            new.append(part)
            continue
        wanted = part.dataset
        if wanted.kind == "measured" and not options.kind:  # only our default, not the file's word
            wanted = replace(wanted, kind=dataset.kind) if dataset.kind == "satellite" else wanted
        if _nature(dataset) != _nature(wanted):
            raise FileError(
                f'the dataset "{dataset.name}" of "{part.site.slug}" holds {_nature(dataset)}, '
                f"and this file {_nature(wanted)}. Keep them apart with --dataset NAME.",
                ways=[("--dataset", f"{dataset.name}-{own}") for own in (wanted.kind, 2)],
            )
        part.dataset = replace(
            dataset, clock_zone=wanted.clock_zone, clock_stamp=wanted.clock_stamp
        )
    for part, added in zip(new, add_datasets(connection, [x.dataset for x in new]), strict=True):
        part.dataset = added


def _nature(dataset: Dataset) -> str:
    """What must agree for data to share a dataset."""
    if dataset.resolution == MONTHLY:
        return f"{dataset.kind} monthly means{' by year' if dataset.real_years else ''}"
    return f"{dataset.kind} records{' of real years' if dataset.real_years else ''}"
