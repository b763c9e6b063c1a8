"""A series as the file wrote it becomes records: in order, in UTC and in W/m²."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from catalog.errors import FileError
from catalog.ingest.convert.clocks import ClockQuestion, settle_clock
from catalog.ingest.convert.options import ConvertOptions
from catalog.ingest.convert.series_units import RawSeries, in_w_m2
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
from catalog.terms.calendar import DAY_S, HOUR_S
from catalog.terms.records import Records
from catalog.terms.units import LIGHT_UNITS, LUX_PER_W_M2, SUNSHINE_HOURS, Unit

Position = tuple[float, float]


@dataclass(frozen=True)
class Converted:
    """`clock` is the one on which they were read, or None for whole days; it is `lag_s` late.

    Records estimated from sunshine have no `sums`, since they cannot exceed the sun.
    """

    records: Records
    clock: Clock | None
    lag_s: int = 0
    sums: DailySums | None = None


def is_sunshine(series: Series, options: ConvertOptions) -> bool:
    return _unit(series, options) == SUNSHINE_HOURS


def is_light(series: Series, options: ConvertOptions) -> bool:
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
) -> Converted:
    """`earlier` is the clock on which the dataset's last file was read."""
    series = identified(series, position, options.unit, notes)
    _require_values(series)
    rows, clock, lag_s = _timeline(series, reading, position, options, notes, earlier)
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
    records, sums = in_w_m2(raw, options.unit, reading.usual_unit, notes)
    return Converted(records, clock, lag_s, sums)


def _timeline(
    series: Series,
    reading: Reading,
    position: Position,
    options: ConvertOptions,
    notes: Notes,
    earlier: Clock | None,
) -> tuple[Timeline, Clock | None, int]:
    own = reading.clock
    stated = replace(own, zone=options.zone or own.zone, stamp=options.stamp or own.stamp)
    if options.zone and (series.utc_offset_s is not None or own.zone not in (None, options.zone)):
        notes.assume(f"The zone is {options.zone} as given, whatever the file says.")
        series = replace(series, utc_offset_s=None)
    if series.utc_offset_s is not None:
        stated = replace(stated, zone=None)
    step_s = row_steps_s(series)
    if (step_s >= DAY_S - HOUR_S).all():
        return as_days(series, stated, position[1], notes), None, 0
    binding = reading.typical or options.zone is not None
    eastward = np.sin(np.radians(options.plane)).prod() if options.plane else 0
    question = ClockQuestion(
        series, step_s, position, stated, earlier, binding, abs(eastward) > 0.15
    )
    clock, lag_s = settle_clock(question, notes)
    return as_intervals(series, clock, position[1], notes), clock, lag_s


def _require_values(series: Series) -> None:
    column = series.values.get("ghi") or series.values["dhi"]
    if np.isnan(column.numbers).all():
        raise FileError(
            "every value of the radiation is missing. Name another column with --column ghi=NAME.",
            line=int(series.line[0]),
            column=column.heading,
        )


def _with_ghi_from_parts(rows: Timeline, position: Position, notes: Notes) -> Timeline:
    records = rows.records
    if (records.duration_s > HOUR_S).any():
        raise FileError("steps above an hour need the global radiation. Add --column ghi=NAME.")
    notes.assume("The file has no global radiation; it is taken as the sum of diffuse and beam.")
    up = sun_in_intervals(ephemeris(records.start_s, records.duration_s), *position).up
    return replace(rows, records=replace(records, ghi=records.dhi + records.dni * up))
