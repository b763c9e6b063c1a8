"""Lay a file's rows out in time: in order, once each, and without overlap."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.errors import FileError
from catalog.ingest.convert.intervals import (
    STAMP_POSITION,
    onto_nominal_year,
    steps_s,
    utc_offsets_s,
    without_overlap,
)
from catalog.quality.flags import Flag
from catalog.readers.reading import Clock, Notes, Series
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array, blocks
from catalog.timeseries.calendar import DAY_S, solar_offset_s
from catalog.timeseries.records import Records, pick

_MOST_CONFLICTING_SHARE = 0.5
"""If more of the daylight times come again with other values, the file holds several series."""
_BEFORE_ALL_TIME_S = np.int64(-(2**62))


@dataclass(frozen=True)
class Timeline:
    """Records, with the line, the clock's offset from UTC and the full step of each."""

    records: Records
    line: Array
    offset_s: Array
    step_s: Array

    def __getitem__(self, which: Array) -> "Timeline":
        parts = (self.line, self.offset_s, self.step_s)
        return Timeline(self.records[which], *(pick(part, which) for part in parts))


def row_steps_s(series: Series) -> Array:
    """Return each row's step, in the file's order, before the clock is known."""
    if series.step_s is not None:
        return np.broadcast_to(series.step_s, series.face_s.shape)
    if len(series.face_s) > 1 and (series.face_s[1:] > series.face_s[:-1]).all():
        return _steps_s(series.face_s, "start", series)
    times_s, row = np.unique(series.face_s, return_inverse=True)
    return _steps_s(times_s, "start", series)[row]


def as_days(series: Series, clock: Clock, longitude_deg: float, notes: Notes) -> Timeline:
    """Lay daily values out as solar days.

    Whatever the zone, a value belongs to the date of its stamp. If the clock says where in the
    interval a stamp lies, the value belongs to the date of the interval's middle.
    """
    into_day_s = (0.5 - STAMP_POSITION[clock.stamp]) * DAY_S if clock.stamp else 0
    date = (series.face_s + int(into_day_s)) // DAY_S
    offset_s = solar_offset_s(longitude_deg)
    return _in_order(_timeline(series, date * DAY_S - offset_s, offset_s, DAY_S), notes)


def as_intervals(series: Series, clock: Clock, longitude_deg: float, notes: Notes) -> Timeline:
    """Lay the rows out as intervals in UTC, by reading their stamps on that clock."""
    offset_s: Array | int | None = series.utc_offset_s
    if clock.zone:
        offset_s = utc_offsets_s(series.face_s, clock.zone, longitude_deg)
    assert offset_s is not None and clock.stamp is not None
    stamp_s = series.face_s - (offset_s - clock.shift_s)
    rows = _in_order(_timeline(series, stamp_s, offset_s, series.step_s), notes)
    if series.step_s is None:
        rows = replace(rows, step_s=_steps_s(rows.records.start_s, clock.stamp, series))
    _move_stamps_to_starts(rows.records.start_s, rows.step_s, clock.stamp)
    rows = _in_order(rows, notes)
    duration_s = without_overlap(rows.records.start_s, rows.step_s)
    return replace(rows, records=replace(rows.records, duration_s=duration_s))


def _move_stamps_to_starts(times_s: Array, step_s: Array, stamp: str) -> None:
    """Replace each stamp by the start of its interval. It works in place, to spare memory."""
    last_start_s = last_stamp_s = _BEFORE_ALL_TIME_S
    for block in blocks(len(times_s)):
        stamps_s = times_s[block].copy()
        starts_s = stamps_s - (step_s[block] * STAMP_POSITION[stamp]).astype(np.int32)
        # Where a long step follows a short one it must not reach back over it.
        is_later = starts_s > np.append(last_start_s, starts_s[:-1])
        times_s[block] = np.where(is_later, starts_s, np.append(last_stamp_s, stamps_s[:-1]))
        last_start_s, last_stamp_s = starts_s[-1], stamps_s[-1]


def on_nominal_year(rows: Timeline, notes: Notes) -> Timeline:
    """Move a typical year's rows to their dates in the nominal year, without 29 February."""
    records = rows.records
    shift_s, leap_day = onto_nominal_year(records.start_s + rows.step_s // 2 + rows.offset_s)
    if leap_day.any():
        notes.assume("29 February is left out: a typical year has 365 days.")
    moved = replace(records, start_s=records.start_s + shift_s, duration_s=rows.step_s)
    return _in_order(replace(rows, records=moved)[~leap_day], notes)


def _steps_s(times_s: Array, stamp: str, series: Series) -> Array:
    if len(times_s) < 2:
        raise FileError(
            "a single time does not show the interval. Give at least two.", line=int(series.line[0])
        )
    step_s = steps_s(times_s, stamp)
    return step_s if step_s.max() <= DAY_S else np.minimum(step_s, DAY_S)


def _timeline(
    series: Series, start_s: Array, offset_s: Array | int, step_s: Array | int | None
) -> Timeline:
    values = {role: column.numbers for role, column in series.values.items()}
    steps = np.broadcast_to(0 if step_s is None else step_s, start_s.shape)
    records = Records.of(start_s, steps, **values)
    for role, column in series.values.items():
        if column.rejected is not None:
            records.flags[column.rejected] |= (
                Flag.GHI_REJECTED if role == "ghi" else Flag.PARTS_REJECTED
            )
    return Timeline(records, series.line, np.broadcast_to(offset_s, start_s.shape), steps)


def _in_order(rows: Timeline, notes: Notes) -> Timeline:
    """Return the rows sorted, with one for each time.

    Of rows that disagree, the first is kept and flagged.
    """
    if (rows.records.start_s[1:] > rows.records.start_s[:-1]).all():
        return rows
    # Of one time's rows, one with radiation comes before a blank one.
    rows = rows[np.lexsort((np.isnan(rows.records.ghi), rows.records.start_s))]
    records = rows.records
    is_first = np.diff(records.start_s, prepend=records.start_s[0] - 1) > 0
    if is_first.all():
        return rows
    repeat = np.flatnonzero(~is_first)
    original = np.flatnonzero(is_first)[np.cumsum(is_first)[repeat] - 1]
    differs = np.zeros(len(repeat), bool)
    for column in (records.ghi, records.dni, records.dhi):
        differs |= np.abs(column[repeat] - column[original]) > 0
    records.flags[original[differs]] |= Flag.CONFLICTING_DUPLICATE
    if differs.any():
        first = differs.argmax()
        lines = f"{notes.line_noun}s {rows.line[original[first]]} and {rows.line[repeat[first]]}"
        times = len(np.unique(original[differs]))
        most_times = max(_MOST_CONFLICTING_SHARE * (records.ghi[is_first] > 0).sum(), 1)
        if times > most_times or differs.sum() > is_first.sum():
            raise FileError(
                f"most times come again with other values, first on {lines}. If those are other "
                "stations, add --column site=NAME; if the time of day has a column of its own, "
                'add --column "time=DATE+TIME".'
            )
        notes.warn(
            f"{counted(times, 'time')} came again with other values, first on {lines}. "
            "The earlier values are kept, and flagged as duplicates."
        )
    if not differs.all():
        notes.assume(f"{counted(int((~differs).sum()), 'repeated row')} counted once.")
    return rows[is_first]
