"""A series as the file wrote it becomes records: in order, in UTC and in W/m²."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from catalog.errors import IMPLAUSIBLE, Cause, FileError
from catalog.ingest.convert.clock_evidence import ClockQuestion
from catalog.ingest.convert.clocks import clock_by_precedent, settle_clock
from catalog.ingest.convert.daylight import over_whole_days
from catalog.ingest.convert.options import ConvertOptions
from catalog.ingest.convert.series_units import RawSeries, check_daily_sums, in_w_m2, unit_of_series
from catalog.ingest.convert.sunshine import estimated_days
from catalog.ingest.convert.timeline import (
    Timeline,
    as_days,
    as_intervals,
    on_nominal_year,
    row_steps_s,
)
from catalog.ingest.identify.series import identified
from catalog.quality.daily_sums import DailySums
from catalog.readers.reading import Clock, Notes, Reading, Series
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.timeseries.calendar import DAY_S, HOUR_S
from catalog.timeseries.records import Records
from catalog.timeseries.units import LIGHT_UNITS, LUX_PER_W_M2, SUNSHINE_HOURS, Unit

Position = tuple[float, float]
_MOST_EASTWARD_SHARE = 0.15
"""If a sensor's unit normal points further east or west, its peak no longer shows solar noon."""


@dataclass(frozen=True)
class Precedent:
    """The unit and the clock that a dataset's sound days have shown to be right."""

    unit: Unit | None
    clock: Clock | None


@dataclass(frozen=True)
class Converted:
    """A series as records, with the unit and the clock that they were read with.

    `clock` is None for whole days, and `lag_s` is how much later than the sun it is. Records that
    are estimated from sunshine have no `sums`, since they cannot exceed the sun. `fault` is what
    the records would have been refused for, had a `Precedent` not settled their unit and clock.
    """

    records: Records
    clock: Clock | None
    lag_s: int = 0
    sums: DailySums | None = None
    unit: Unit | None = None
    fault: Cause | None = None


def is_sunshine(series: Series, options: ConvertOptions) -> bool:
    """Return whether the series holds hours of sunshine in place of radiation."""
    return _unit(series, options) == SUNSHINE_HOURS


def is_light(series: Series, options: ConvertOptions) -> bool:
    """Return whether the series holds illuminance in place of radiation."""
    return _unit(series, options) in LIGHT_UNITS


def _unit(series: Series, options: ConvertOptions) -> Unit | None:
    return options.unit or (series.values["ghi"].unit if "ghi" in series.values else None)


def series_as_records(
    series: Series,
    reading: Reading,
    position: Position,
    options: ConvertOptions,
    notes: Notes,
    earlier: Clock | None = None,
    precedent: Precedent | None = None,
) -> Converted:
    """Return the series as records in UTC and W/m², with the clock and unit that were used.

    `earlier` is the clock on which the dataset's last file was read. With a `precedent`, its unit
    and clock are used, and implausible values are not refused.
    """
    series = identified(series, position, options.unit, notes)
    _require_values(series)
    rows, clock, lag_s, fault = _timeline(
        series, reading, position, options, notes, earlier, precedent
    )
    if reading.typical:
        rows = on_nominal_year(rows, notes)
    roles = series.values.keys() - {"wind"}
    blank = reduce(np.logical_and, (np.isnan(getattr(rows.records, role)) for role in roles))
    rows = rows[~blank] if blank.any() else rows
    if not len(rows.line):
        raise FileError("no record is left to store. Give the file a year, or more days.")
    if is_sunshine(series, options):
        return Converted(
            estimated_days(rows.records, rows.line, position, options.angstrom, notes), None
        )
    columns = dict(series.values)
    if options.plane:
        if "ghi" not in columns or (rows.records.duration_s > HOUR_S).any():
            raise FileError("--plane needs the sensor's own readings, at steps of an hour or less.")
        notes.assume(
            "GHI is worked out from a sensor at {:g}°, azimuth {:g}°.".format(*options.plane)
        )
    if is_light(series, options):
        notes.warn(
            f"Radiation is estimated from light, at {LUX_PER_W_M2} lux to the W/m². The energy may "
            "be off by a tenth or more, and the tilt by a degree or two."
        )
    if "ghi" not in columns:
        rows, columns["ghi"] = _with_ghi_from_parts(rows, position, notes), columns["dhi"]
    raw = RawSeries(rows.records, rows.step_s, rows.line, columns, *position, options.plane)
    if not precedent:
        raw = over_whole_days(raw, options.unit, notes)
    is_unit_stated = options.unit or columns["ghi"].unit
    if precedent and precedent.unit and not is_unit_stated:
        unit = precedent.unit
    else:
        unit = unit_of_series(raw, options.unit, reading.usual_unit, notes)
    if precedent:
        fault = _fault_in_sums(raw, unit) or fault
    else:
        check_daily_sums(raw, unit, notes)
    return Converted(in_w_m2(raw, unit), clock, lag_s, raw.sums(unit), unit, fault)


def _fault_in_sums(raw: RawSeries, unit: Unit) -> Cause | None:
    """Return why the daily sums are implausible in a settled unit, or None if they are not."""
    trial_notes = Notes()
    try:
        check_daily_sums(raw, unit, trial_notes)
    except FileError as error:
        if error.group not in IMPLAUSIBLE:
            raise
        return error.group
    return Cause.TOO_DULL if trial_notes.warnings else None


def _timeline(
    series: Series,
    reading: Reading,
    position: Position,
    options: ConvertOptions,
    notes: Notes,
    earlier: Clock | None,
    precedent: Precedent | None,
) -> tuple[Timeline, Clock | None, int, Cause | None]:
    """Return the rows laid out in time, their clock, its lag, and any fault of that clock."""
    in_file = reading.clock
    stated = replace(
        in_file, zone=options.zone or in_file.zone, stamp=options.stamp or in_file.stamp
    )
    if options.zone and (
        series.utc_offset_s is not None or in_file.zone not in (None, options.zone)
    ):
        notes.assume(f"The zone is {options.zone} as given, whatever the file says.")
        series = replace(series, utc_offset_s=None)
    if series.utc_offset_s is not None:
        stated = replace(stated, zone=None)
    step_s = row_steps_s(series)
    if (step_s >= DAY_S - HOUR_S).all():
        return as_days(series, stated, position[1], notes), None, 0, None
    # The eastward part of a plane's normal is sin(tilt) sin(azimuth).
    eastward = np.sin(np.radians(options.plane)).prod() if options.plane else 0
    question = ClockQuestion(
        series,
        step_s,
        position,
        stated,
        earlier,
        zone_is_binding=reading.typical or options.zone is not None,
        faces_aside=abs(eastward) > _MOST_EASTWARD_SHARE,
    )
    if precedent and precedent.clock:
        clock, lag_s, fits = clock_by_precedent(replace(question, earlier=precedent.clock), notes)
    else:
        clock, lag_s = settle_clock(question, notes)
        fits = True
    fault = None if fits else Cause.CLOCK
    return as_intervals(series, clock, position[1], notes), clock, lag_s, fault


def _require_values(series: Series) -> None:
    column = series.values.get("ghi") or series.values["dhi"]
    if np.isnan(column.numbers).all():
        raise FileError(
            "there is no radiation for this site: every value of this column is missing.",
            line=int(series.line[0]),
            column=column.heading,
            group=Cause.NO_RADIATION,
        )


def _with_ghi_from_parts(rows: Timeline, position: Position, notes: Notes) -> Timeline:
    records = rows.records
    if (records.duration_s > HOUR_S).any():
        raise FileError("steps above an hour need the global radiation. Add --column ghi=NAME.")
    notes.assume("The file has no global radiation; it is taken as the sum of diffuse and beam.")
    up = sun_in_intervals(ephemeris(records.start_s, records.duration_s), *position).up
    return replace(rows, records=replace(records, ghi=records.dhi + records.dni * up))
