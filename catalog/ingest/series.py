"""A series as the file wrote it becomes records: in order, in UTC, in W/m², and flagged."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.errors import FileError
from catalog.ingest.intervals import (
    STAMP_POSITION,
    onto_nominal_year,
    steps_s,
    utc_offsets_s,
    without_overlap,
)
from catalog.ingest.options import IngestOptions
from catalog.ingest.series_units import RawSeries, in_w_m2
from catalog.output import counted
from catalog.quality.daily_sums import daily_sums
from catalog.quality.flags import Flag, records_that_count
from catalog.readers.reading import Clock, Notes, Reading, Series
from catalog.solar.arrays import Array
from catalog.solar.calendar import DAY_S, KWH_DAY_PER_W, iso_date, solar_offset_s
from catalog.solar.coverage import is_one_unbroken_year
from catalog.solar.records import Records, pick
from catalog.solar.sun import ephemeris, sun_in_intervals

Position = tuple[float, float]


@dataclass(frozen=True)
class _Rows:
    """Records, with the line, the clock's offset from UTC and the full step of each."""

    records: Records
    line: Array
    offset_s: Array
    step_s: Array

    def __getitem__(self, which: Array) -> "_Rows":
        parts = (self.line, self.offset_s, self.step_s)
        return _Rows(self.records[which], *(pick(part, which) for part in parts))


def records_of(
    series: Series, reading: Reading, position: Position, options: IngestOptions, notes: Notes
) -> Records:
    clock = replace(
        reading.clock,
        zone=options.zone or reading.clock.zone,
        stamp=options.stamp or reading.clock.stamp,
    )
    if options.zone and (
        series.utc_offset_s is not None or reading.clock.zone not in (None, options.zone)
    ):
        notes.assume(f"The zone is {options.zone} as given, whatever the file says.")
        series = replace(series, utc_offset_s=None)
    rows = _intervals(series, clock, position, notes)
    if reading.typical:
        rows = _on_nominal_year(rows, notes)
    rows = _with_values(rows, series)
    columns = dict(series.values)
    if "ghi" not in columns:
        rows, columns["ghi"] = _with_ghi_from_parts(rows, position, notes), columns["dhi"]
    raw = RawSeries(rows.records, rows.step_s, rows.line, columns, *position)
    records, sums = in_w_m2(raw, options.unit, reading.usual_unit, notes)
    if len(days := sums.day[sums.ghi > sums.limit]):
        on_those_days = np.isin(records.solar_middle_s(position[1]) // DAY_S, days)
        records.flags[on_those_days] |= Flag.DAY_ABOVE_EXTRATERRESTRIAL
        notes.warn(
            f"Flagged {counted(len(days), 'day')} with more sun than the top of the atmosphere "
            f"gets; the first is {iso_date(days[0] * DAY_S)}."
        )
    return records


def mean_ghi_kwh_m2_day(records: Records, kind: str, position: Position) -> float | None:
    """Over the sound days whose daylight is covered."""
    sound = records_that_count(records, kind)
    if is_one_unbroken_year(sound):  # its first and last days, both in part, make one whole
        return float(np.average(np.maximum(sound.ghi, 0), weights=sound.duration_s)) * KWH_DAY_PER_W
    sums = daily_sums(sound, *position)
    return float(sums.ghi[sums.covered].mean()) if sums.covered.any() else None


def _intervals(series: Series, clock: Clock, position: Position, notes: Notes) -> _Rows:
    stamp = clock.stamp or "start"
    offset_s = series.utc_offset_s
    if offset_s is None and clock.zone:
        offset_s = np.asarray(utc_offsets_s(series.face_s, clock.zone, position[1]))
    offset_s = np.broadcast_to(0 if offset_s is None else offset_s, series.face_s.shape)
    values = {role: column.numbers for role, column in series.values.items()}
    stamped = Records.of(series.face_s - offset_s + clock.shift_s, 1, **values)
    given_step_s = np.broadcast_to(series.step_s or 0, offset_s.shape)
    rows = _in_order(_Rows(stamped, series.line, offset_s, given_step_s), notes)
    if series.step_s is None:
        if len(rows.line) < 2:
            raise FileError(
                "one record does not show its step. Give at least two.", line=int(rows.line[0])
            )
        rows = replace(rows, step_s=np.minimum(steps_s(rows.records.start_s, stamp), DAY_S))
    start_s = rows.records.start_s - (rows.step_s * STAMP_POSITION[stamp]).astype(np.int32)
    if (rows.step_s >= DAY_S - 3600).all():
        # A day's sum belongs to its date, whatever the zone.
        face_s = start_s + rows.offset_s
        date = (face_s + (DAY_S // 2 if clock.stamp else 0)) // DAY_S
        start_s = date * DAY_S - solar_offset_s(position[1])
        whole = np.broadcast_to(DAY_S, date.shape)
        days = replace(rows.records, start_s=start_s, duration_s=whole)
        return _in_order(
            _Rows(days, rows.line, np.broadcast_to(solar_offset_s(position[1]), date.shape), whole),
            notes,
        )
    if series.utc_offset_s is None and clock.zone is None:
        raise FileError("the times state no zone. Add --tz, such as --tz +01:00 or --tz UTC.")
    if clock.stamp is None:
        notes.assume("Each stamp is the start of its interval (--stamp says otherwise).")
    rows = _in_order(replace(rows, records=replace(rows.records, start_s=start_s)), notes)
    duration_s = without_overlap(rows.records.start_s, rows.step_s)
    return replace(rows, records=replace(rows.records, duration_s=duration_s))


def _in_order(rows: _Rows, notes: Notes) -> _Rows:
    """Sorted, with one row for each time. Of rows that disagree, the first is kept and flagged."""
    if (np.diff(rows.records.start_s) > 0).all():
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
        notes.warn(
            f"{counted(int(differs.sum()), 'time')} came again with other values, first on "
            f"{notes.line_noun}s {rows.line[original[first]]} and {rows.line[repeat[first]]}. "
            "The earlier values are kept, and flagged."
        )
    if not differs.all():
        notes.assume(f"{counted(int((~differs).sum()), 'repeated row')} counted once.")
    return rows[is_first]


def _on_nominal_year(rows: _Rows, notes: Notes) -> _Rows:
    records = rows.records
    shift_s, leap_day = onto_nominal_year(records.start_s + rows.step_s // 2 + rows.offset_s)
    if leap_day.any():
        notes.assume("29 February is left out: a typical year has 365 days.")
    moved = replace(records, start_s=records.start_s + shift_s, duration_s=rows.step_s)
    return _in_order(replace(rows, records=moved)[~leap_day], notes)


def _with_values(rows: _Rows, series: Series) -> _Rows:
    blank = {role: np.isnan(getattr(rows.records, role)) for role in series.values}
    role = "ghi" if "ghi" in blank else "dhi"
    if blank[role].all():
        raise FileError(
            "every value of the radiation is missing. Name another column with --column ghi=NAME.",
            column=series.values[role].heading,
        )
    empty = np.all(list(blank.values()), axis=0)
    return rows[~empty] if empty.any() else rows


def _with_ghi_from_parts(rows: _Rows, position: Position, notes: Notes) -> _Rows:
    records = rows.records
    if (records.duration_s > 3600).any():
        raise FileError(
            "steps longer than an hour need the global radiation. Add --column ghi=NAME."
        )
    notes.assume(
        "The file has no global radiation; it is the diffuse plus the beam on level ground."
    )
    up = sun_in_intervals(ephemeris(records.start_s, records.duration_s), *position).up
    return replace(rows, records=replace(records, ghi=records.dhi + records.dni * up))
