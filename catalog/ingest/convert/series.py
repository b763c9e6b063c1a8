"""A series as the file wrote it becomes records: in order, in UTC, in W/m², and flagged."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.errors import FileError
from catalog.ingest.convert.clocks import ClockQuestion, settle_clock
from catalog.ingest.convert.series_units import RawSeries, in_w_m2
from catalog.ingest.convert.sunshine import estimated_days
from catalog.ingest.convert.timeline import (
    Timeline,
    as_days,
    as_intervals,
    on_nominal_year,
    row_steps_s,
)
from catalog.ingest.options import IngestOptions
from catalog.quality.checks import find_flags
from catalog.quality.daily_sums import daily_sums
from catalog.quality.flags import FLAG_GROUPS, Flag, flags_matter, has, records_that_count
from catalog.readers.reading import Clock, Notes, Reading, Series
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.solar.year.coverage import is_one_unbroken_year
from catalog.terms.answer import counted
from catalog.terms.calendar import DAY_S, HOUR_S, KWH_DAY_PER_W, iso_date
from catalog.terms.records import Records
from catalog.terms.units import SUNSHINE_HOURS

Position = tuple[float, float]
_MANY_FLAGS = 0.05


@dataclass(frozen=True)
class Converted:
    """`clock` is the one on which they were read; None for whole days."""

    records: Records
    clock: Clock | None


def is_sunshine(series: Series, options: IngestOptions) -> bool:
    own = series.values["ghi"].unit if "ghi" in series.values else None
    return (options.unit or own) == SUNSHINE_HOURS


def convert_series(
    series: Series,
    reading: Reading,
    position: Position,
    options: IngestOptions,
    notes: Notes,
    earlier: Clock | None = None,
) -> Converted:
    """`earlier` is the clock on which the dataset's last file was read."""
    _require_values(series)
    rows, clock, lag_s = _timeline(series, reading, position, options, notes, earlier)
    if reading.typical:
        rows = on_nominal_year(rows, notes)
    blank = np.all([np.isnan(getattr(rows.records, role)) for role in series.values], axis=0)
    rows = rows[~blank] if blank.any() else rows
    if not len(rows.line):
        raise FileError("no record is left to store. Give the file a year, or more days.")
    if is_sunshine(series, options):
        return Converted(
            estimated_days(rows.records, rows.line, position, options.angstrom, notes), None
        )
    columns = dict(series.values)
    if "ghi" not in columns:
        rows, columns["ghi"] = _with_ghi_from_parts(rows, position, notes), columns["dhi"]
    raw = RawSeries(rows.records, rows.step_s, rows.line, columns, *position)
    records, sums = in_w_m2(raw, options.unit, reading.usual_unit, notes)
    records.flags[:] |= find_flags(records, *position, lag_s)
    if len(days := sums.day[sums.ghi > sums.limit]):
        on_those_days = np.isin(records.solar_middle_s(position[1]) // DAY_S, days)
        records.flags[on_those_days] |= Flag.ABOVE_EXTRATERRESTRIAL
        notes.warn(
            f"Flagged {counted(len(days), 'day')} with more sun than the top of the atmosphere "
            f"gets, from {iso_date(days[0] * DAY_S)} to {iso_date(days[-1] * DAY_S)}."
        )
    return Converted(records, clock)


def report_flags(records: Records, kind: str, notes: Notes) -> int:
    """The number of flagged records."""
    flagged = int(np.count_nonzero(records.flags))
    if flagged and flags_matter(kind):
        counts = {name: int(has(records, flags).sum()) for name, flags in FLAG_GROUPS.items()}
        by_day = flagged - counts["night_offset"]
        say = notes.warn if by_day > _MANY_FLAGS * (records.ghi > 0).sum() else notes.assume
        listed = ", ".join(f"{name.replace('_', ' ')} {n:,}" for name, n in counts.items() if n)
        say(f"Flagged values stay out of results ({listed}); `catalog quality` shows them.")
    return flagged


def mean_ghi_kwh_m2_day(records: Records, kind: str, position: Position) -> float | None:
    """Over the sound days whose daylight is covered."""
    sound = records_that_count(records, kind)
    if is_one_unbroken_year(sound):  # its first and last days, both in part, make one whole
        mean_w_m2 = np.average(np.maximum(sound.ghi, 0), weights=sound.duration_s)
        return float(mean_w_m2) * KWH_DAY_PER_W
    sums = daily_sums(sound, *position)
    return float(sums.ghi[sums.covered].mean()) if sums.covered.any() else None


def _timeline(
    series: Series,
    reading: Reading,
    position: Position,
    options: IngestOptions,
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
    question = ClockQuestion(series, step_s, position, stated, earlier, binding)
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
