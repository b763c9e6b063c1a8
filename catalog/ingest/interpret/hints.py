"""What a catalog knows that bears on a file, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from catalog.ingest.convert.series import Precedent
from catalog.readers.reading import Clock
from catalog.store.sites import Site
from catalog.timeseries.records import Records

DatasetKey = tuple[str, str]
"""A site's slug, and the name of one of its datasets."""


class SoundHistory(NamedTuple):
    """The unit and clock that a dataset's sound days show, and the records of its other files."""

    precedent: Precedent
    records: Records


@dataclass(frozen=True)
class Hints:
    """What a catalog knows that may change how a file is interpreted.

    `sites` are the stored ones that the file may mean, by slug. `clocks` are those on which their
    datasets' last files were read. `histories` are looked up only for a file that is refused alone.
    """

    sites: Mapping[str, Site] = field(default_factory=dict)
    clocks: Mapping[DatasetKey, Clock] = field(default_factory=dict)
    histories: Mapping[DatasetKey, SoundHistory] = field(default_factory=dict)


NO_HINTS = Hints()
