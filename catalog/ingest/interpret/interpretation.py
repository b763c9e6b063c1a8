"""What interpreting a file gives, and storing it takes."""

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
    """What a series comes to at a new site. Only the ids are still to be given."""

    part: PreparedDataset
    revision: Revision
    is_suspect: bool
    chunks: Sequence[EncodedChunk]


@dataclass(slots=True)
class Part:
    """What a file holds for one dataset. The site's id is 0 unless it is a stored one.

    A series has `records`, which were read in `unit` and on `clock`. If it `is_implausible`, only
    its dataset's other years let it in. Its `diagnosis`, if any, is as a dataset by itself.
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
    """In kWh/m² a day. A row's `owner` indexes the parts, and `line` is where it stood."""

    rows: MonthRows
    line: Array


@dataclass(frozen=True)
class Interpretation:
    """`notes` hold for all its parts. Either each part has records, or the file has `months`."""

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
