"""The types that pass from interpreting a file to storing it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from catalog.compute.monthly_means import Revision
from catalog.ingest.datasets import PreparedDataset
from catalog.ingest.interpret.hints import DatasetKey
from catalog.readers.reading import Clock, Exported, Notes, Origin
from catalog.store.radiation.chunk_format import EncodedChunk
from catalog.store.sites import Site
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.records import Records
from catalog.timeseries.units import Unit


class FirstLoad(NamedTuple):
    """A series that is ready to be inserted at a new site. Only its ids are still to be given.

    It `is_suspect` if it must yet be compared with its neighbours.
    """

    part: PreparedDataset
    revision: Revision
    is_suspect: bool
    chunks: Sequence[EncodedChunk]


@dataclass(slots=True)
class Part:
    """What a file holds for one dataset. The site's id is 0 unless it is a stored one.

    A series has `records`, which were read in `unit` and on `clock`. It `is_implausible` if it
    would be refused without its dataset's other years. A worker may add its `diagnosis` as a
    dataset by itself, and its `first_load`.
    """

    site: Site
    dataset_name: str
    origin: Origin
    resolution: str
    real_years: bool
    notes: Notes
    records: Records | None = None
    unit: Unit | None = None
    clock: Clock | None = None
    is_implausible: bool = False
    exported: Exported | None = None
    diagnosis: Revision | None = None
    first_load: FirstLoad | None = None

    @property
    def key(self) -> DatasetKey:
        return self.site.slug, self.dataset_name


class MonthlyMeans(NamedTuple):
    """A table's means in kWh/m² a day, and their lines. A row's `owner` is its part's index."""

    rows: MonthRows
    line: Array


@dataclass(frozen=True)
class Interpretation:
    """A file, converted and checked, with a part for each dataset that it goes to.

    `notes` hold for all its parts. Either each part has records, or the file has `months`.
    """

    name: str
    sha256: str
    reader: str
    notes: Notes
    parts: Sequence[Part]
    months: MonthlyMeans | None = None
    snow_depth_cm: Array | None = None

    @property
    def records(self) -> list[Records]:
        """The records of each part that has any, in order."""
        return [part.records for part in self.parts if part.records is not None]
