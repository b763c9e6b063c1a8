"""Defines what a reader is told, and what it returns: the values as written, with their rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from catalog.errors import FileError
from catalog.geo.zones import Zone
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.records import Records
from catalog.timeseries.units import W_M2, Unit

ROLES = ("time", "ghi", "dni", "dhi", "bhi", "temperature", "albedo", "wind", "sunshine", "site")
RADIATION_ROLES = ("ghi", "dni", "dhi")
RADIATION_IN_W_M2 = dict.fromkeys((*RADIATION_ROLES, "bhi"), W_M2)


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. It overrides what the file says."""

    reader: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    is_tilted: bool = False
    """The radiation is wanted as a tilted sensor saw it."""
    near: tuple[float, float] | None = None
    """Of a grid, only the cell nearest to this position is wanted."""
    pick: str | None = None
    """The label of the one place or quantity that is wanted, in a table of several."""
    is_unit_given: bool = False
    """The user has named the radiation's unit, so the file's need not be understood."""


@dataclass
class Notes:
    """What was assumed, and what looks wrong. Each is said once.

    `line_noun` is what a line's number counts for the user: lines, a sheet's rows, or records.
    """

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    line_noun: str = "line"

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def take(self, others: "Notes") -> None:
        """Add the notes of another reading, without repeating any."""
        for text in others.assumptions:
            self.assume(text)
        for text in others.warnings:
            self.warn(text)


@dataclass(frozen=True, slots=True)
class Place:
    """A site as the file gives it. `key` is the file's own short name for it.

    With `should_have_position`, the file has a field for the position, which may be empty or
    spoilt.
    """

    key: str | None = None
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    country: str | None = None
    line: int | None = None
    should_have_position: bool = False
    station_id: str | None = None


@dataclass(frozen=True)
class PossiblePosition:
    """Two numbers side by side that no heading names, in each row or else above the table."""

    latitude: float
    longitude: float
    is_in_rows: bool


@dataclass(frozen=True)
class Origin:
    """The kind of data, if the file tells, and whom to credit. `source` is as the file says."""

    kind: str | None = None
    credit: str | None = None
    licence: str | None = None
    source: str | None = None


MEASURED = Origin("measured")


@dataclass(frozen=True)
class Clock:
    """How stamps relate to the time of the values; None where the file does not say.

    `stamp` is "start", "middle", "end" or "instant". `shift_s` is added to every stamp.
    """

    zone: Zone | None = None
    stamp: str | None = None
    shift_s: int = 0


@dataclass(frozen=True)
class Values:
    """A column, NaN where missing. Radiation is in `unit`; temperature is in °C.

    `rejected` marks the values that the file's own quality control has marked as bad.
    `may_be_over_daylight` says that the file hints at a day's mean that leaves out the night.
    """

    heading: str
    numbers: Array
    unit: Unit | None = None
    rejected: Array | None = None
    may_be_over_daylight: bool = False


class Clue(IntEnum):
    """What a column's heading says for its being GHI."""

    NONE = 0
    UNIT = 1
    NAME = 2


@dataclass(frozen=True)
class Candidate:
    """A column that may be GHI. `name` is how --column finds it.

    `fault` is the error in its cells, which is raised only if the column is chosen.
    """

    name: str
    values: Values
    clue: Clue
    fault: FileError | None = None


@dataclass(frozen=True)
class Series:
    """One site's rows in the file's order. `face_s` is the clock's face as seconds since 1970.

    Where the headings do not settle GHI, it is among the `candidates`; one in `values` is then a
    stand-in, such as sunshine. Values of the role "beam" may be on level ground or facing the sun.
    """

    place: Place
    line: Array
    face_s: Array
    values: Mapping[str, Values]
    utc_offset_s: Array | None = None
    step_s: Array | int | None = None
    candidates: Sequence[Candidate] = ()

    def rows(self, which: Array | slice) -> "Series":
        """Return a series of only those rows."""

        def selected(part: Array | int | None) -> Any:
            return part[which] if isinstance(part, np.ndarray) else part

        def of(values: Values) -> Values:
            return replace(
                values, numbers=values.numbers[which], rejected=selected(values.rejected)
            )

        return Series(
            self.place,
            self.line[which],
            self.face_s[which],
            {role: of(values) for role, values in self.values.items()},
            selected(self.utc_offset_s),
            selected(self.step_s),
            [replace(candidate, values=of(candidate.values)) for candidate in self.candidates],
        )


@dataclass(frozen=True)
class Months:
    """Monthly values, in the units that the file has.

    `rows.owner` is each row's index into `places`, `units` and `origins`. Where the labels do not
    settle GHI, it is among the `candidates`, which have the same rows. Any GHI in `rows` is then a
    stand-in, such as sunshine.
    """

    rows: MonthRows
    line: Array
    places: Sequence[Place]
    units: Sequence[Unit | None]
    origins: Sequence[Origin]
    dhi_unit: Unit | None = None
    candidates: Sequence[Candidate] = ()
    unpicked_names: Sequence[str] = ()
    """The table's other places. They show which country a picked one is in."""


@dataclass(frozen=True)
class Exported:
    """One dataset's records, as `export` wrote them. `excluded` marks those that were left out.

    `edited` marks those that no checksum vouches for. The cells are the filled ones of the columns
    that list corrections and exclusions. What an older export does not say is None.
    """

    place: Place
    dataset: str
    origin: Origin
    typical: bool
    records: Records
    excluded: Array
    edited: Array
    as_read: bool | None = None
    correction_count: int | None = None
    correction_cells: Sequence[str] = ()
    exclusion_cells: Sequence[str] = ()


@dataclass(frozen=True)
class Reading:
    """All that a file holds: series, months or exported records.

    A `typical` series stands for no year in particular. It may have `snow_depth_cm`, by day.
    """

    reader: str
    origin: Origin
    clock: Clock = field(default_factory=Clock)
    series: Sequence[Series] = ()
    months: Months | None = None
    typical: bool = False
    usual_unit: Unit | None = None
    exported: Sequence[Exported] = ()
    possible_positions: Sequence[PossiblePosition] = ()
    snow_depth_cm: Array | None = None


@dataclass(frozen=True)
class Format:
    """What a format's reader knows, and the general table reader would have to find out.

    `columns` gives the headings that each role may have; with it, no other is looked for.
    `rejection_columns` name, by role, a column that is not zero where the value is bad.
    `date_order` is used where the dates themselves leave it open.
    """

    reader: str
    origin: Origin = field(default_factory=Origin)
    place: Place = field(default_factory=Place)
    clock: Clock = field(default_factory=Clock)
    columns: Mapping[str, Sequence[str]] | None = None
    units: Mapping[str, Unit | None] = field(default_factory=dict)
    step_s: int | None = None
    typical: bool = False
    step_minutes_column: str | None = None
    rejection_columns: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
