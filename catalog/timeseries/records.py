"""A series of radiation records, as the core and the store exchange it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from catalog.timeseries.arrays import Array, blocks
from catalog.timeseries.calendar import DAY_S, HOUR_S, solar_offset_s

VALUE_FIELDS = ("ghi", "dni", "dhi", "temperature", "albedo", "wind")
_LEAST_STEP_IN_MINUTES_S = 50
"""From here up a step is named in minutes, so that one just short of a minute is "1-minute"."""


@dataclass(frozen=True)
class Records:
    """Intervals in order, in UTC seconds since 1970, and their means. NaN is missing.

    Radiation is in W/m², temperature in °C and wind in m/s.
    """

    start_s: Array
    duration_s: Array
    ghi: Array
    dni: Array
    dhi: Array
    temperature: Array
    albedo: Array
    flags: Array
    wind: Array = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if len(self.wind) != len(self.start_s):  # it was left out
            object.__setattr__(self, "wind", np.broadcast_to(np.nan, self.start_s.shape))

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, which: Array | slice) -> "Records":
        if isinstance(which, np.ndarray) and which.dtype == bool and which.shape == (len(self),):
            which = np.flatnonzero(which)  # once, and not for each column
        return Records(*(pick(column, which) for column in self.columns()))

    def columns(self) -> list[Array]:
        return list(vars(self).values())

    @classmethod
    def of(cls, start_s: Array, duration_s: Array | int, **values: Array) -> "Records":
        """Build unflagged records from some of the values. The absent ones take no memory."""
        shape = start_s.shape
        absent = np.broadcast_to(np.nan, shape)
        columns = {name: values.get(name, absent) for name in VALUE_FIELDS}
        flags = np.zeros(shape, np.int16)
        return cls(start_s, np.broadcast_to(duration_s, shape), **columns, flags=flags)

    @classmethod
    def joined(cls, parts: Sequence["Records"]) -> "Records":
        columns = zip(*(part.columns() for part in parts), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    @property
    def is_daily(self) -> bool:
        """Whether every record lasts a day or more. Testing the first one first saves time."""
        return bool((self.duration_s[:1] >= DAY_S).all() and (self.duration_s >= DAY_S).all())

    def solar_middle_s(self, longitude_deg: float) -> Array:
        """Return each interval's middle in local mean solar time, which settles its day."""
        return self.start_s + self.duration_s // 2 + solar_offset_s(longitude_deg)


def pick(column: Array, which: Array | slice) -> Array:
    """Return `column[which]`, but so that one repeated value still takes no memory."""
    if isinstance(which, slice) or column.strides != (0,) or not len(column):
        return column[which]
    length = int(np.count_nonzero(which)) if which.dtype == bool else len(which)
    return column[:length] if length <= len(column) else np.broadcast_to(column[0], length)


def cut_intervals(start_s: Array, length_s: Array, piece_s: Array) -> tuple[Array, Array, Array]:
    """Cut intervals into pieces, and return each piece's interval index, start and length."""
    count = -(-length_s // piece_s)  # rounded up
    parent = np.repeat(np.arange(len(start_s)), count)
    into_s = (np.arange(len(parent)) - (np.cumsum(count) - count)[parent]) * piece_s[parent]
    return parent, start_s[parent] + into_s, np.minimum(piece_s[parent], length_s[parent] - into_s)


def resolution_name(duration_s: Array, counts: Array | int = 1) -> str:
    """Name the step shorter than a day that covers most time, or "daily" if there is none."""
    seconds = np.zeros(DAY_S + 1)
    for block in blocks(len(duration_s)):
        count_by_step = np.bincount(
            duration_s[block], np.broadcast_to(counts, len(duration_s))[block]
        )
        seconds[: len(count_by_step)] += count_by_step * np.arange(len(count_by_step))
    if not (step_s := int(seconds[:DAY_S].argmax())):
        return "daily"
    if step_s == HOUR_S:
        return "hourly"
    if step_s % HOUR_S == 0:
        return f"{step_s // HOUR_S}-hour"
    if step_s >= _LEAST_STEP_IN_MINUTES_S:
        return f"{round(step_s / 60)}-minute"
    return f"{step_s}-second"


def is_finer_than_hours(resolution: str) -> bool:
    """Return whether a name from `resolution_name` is that of a step under an hour."""
    count, _, unit = resolution.partition("-")
    return unit == "second" or (unit == "minute" and int(count) < 60)
