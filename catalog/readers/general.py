"""Reads any table of radiation. The reader of each known format builds on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import FileError, KindNote
from catalog.readers.columns.quantities import unit_of, values_by_role
from catalog.readers.columns.roles import field_columns, flag_name, no_radiation, value_columns
from catalog.readers.columns.sites import SiteReader, possible_positions
from catalog.readers.columns.time_headings import TimeColumns, find_time_columns
from catalog.readers.columns.time_search import time_columns
from catalog.readers.columns.times import Stamps, TimeReader
from catalog.readers.grid.find import Grid, find_grid
from catalog.readers.grid.read import read_grid
from catalog.readers.monthly_tables import month_columns, months_of_series, read_wide
from catalog.readers.picking import with_one_place
from catalog.readers.reading import (
    RADIATION_ROLES,
    Candidate,
    Clock,
    Clue,
    Format,
    Notes,
    Place,
    Reading,
    ReadOptions,
    Series,
    Values,
)
from catalog.readers.tables.dialect import is_number, split, trimmed
from catalog.readers.tables.json_tables import any_json_table
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_numbers, readable_numbers, without_missing_codes
from catalog.readers.tables.preamble import kind_in, place_above, zone_above, zone_in_heading
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Column, Table
from catalog.text.names import name_key
from catalog.timeseries.arrays import Array, Growing
from catalog.timeseries.calendar import DAY_S, month_count
from catalog.timeseries.units import W_M2, is_per_area

_YEAR_S = 365.25 * DAY_S
_MOST_ROWS_OF_A_GRID = 24
"""A series of so few rows may be months whose numbers were taken for times."""
_PLAIN_HEADINGS = {"time", "ghi", "dni", "dhi", "temperature", "albedo", "wind"}
_LONGEST_STEP_MIN = 1440
"""A column that gives each row's interval is believed only up to a day."""
_SHORTEST_MONTH_DAYS = 28
"""Dates of monthly values are usually at least a February apart."""
_LEAST_DAYS_OF_ONE_YEAR = 360
"""From its first stamp to its last, one year may be a few days short."""
LEAST_SPLICE_S = 300 * DAY_S
"""A longer step, forward or back, is where a typical year passes to a month of another year."""
_SPLICE_TOLERANCE_S = 3 * DAY_S
"""Such a step is whole years, give or take leap days and one ordinary step."""
_LEAST_SPLICED_YEAR_S = 345 * DAY_S
"""The ordinary steps of a typical year add up to a year, less one at each splice."""


def read(page: Page, options: ReadOptions) -> Reading:
    """Read a table that is in no format that we know by name.

    Series and lists of sites are read by their headings, and other tables of months as a grid.
    """
    notes = page.source.notes
    earlier_assumptions, earlier_warnings = list(notes.assumptions), list(notes.warnings)
    try:
        reading = _read_by_headings(page, options)
    except FileError:
        if not (grid := _grid(page, options)):
            raise
    else:
        is_long = sum(len(series.line) for series in reading.series) > _MOST_ROWS_OF_A_GRID
        if is_long or page.source.is_json or not (grid := _grid(page, options)):
            return with_one_place(reading, options.pick) if options.pick else reading
    # What was noted while reading by the headings does not hold for the grid.
    notes.assumptions[:], notes.warnings[:] = earlier_assumptions, earlier_warnings
    return _with_kind(read_grid(grid, options), grid.table)


def _grid(page: Page, options: ReadOptions) -> Grid | None:
    """Return the file's grid of months, unless it lists sites or the user names its columns."""
    if options.columns.keys() & {"time", "site"} or _lists_sites(page):
        return None
    return find_grid(page.source, options)


def _lists_sites(page: Page) -> bool:
    """Say whether the columns name the months, and each row's position, slug or source."""
    try:
        table = page.table()
        fields = field_columns(table).keys()
        is_credited = "name" in fields and fields & {"source", "licence", "kind"}
        has_months = fields & {"month", "date", "stamp"} or month_columns(table)
    except FileError:
        return False
    return bool(has_months and (fields & {"latitude", "site"} or is_credited))


def _read_by_headings(page: Page, options: ReadOptions) -> Reading:
    if page.source.is_json:
        table, place = any_json_table(page.source)
    else:
        table = _with_days_down(page).table()
        place = place_above(table)
    reading = read_table(
        table, Format("series", place=place, clock=Clock(zone_above(table))), options
    )
    reading = _with_kind(reading, table)
    if reading.months:
        return replace(reading, reader="monthly-table")
    if reading.series[0].place.latitude is None:
        reading = replace(reading, possible_positions=possible_positions(table))
    names = {name_key(column.label) for column in table.columns} - {""}
    if names and names <= _PLAIN_HEADINGS:
        # The plain series. Stamps with offsets start their interval; for others the sun decides.
        stamp = None if reading.series[0].utc_offset_s is None else "start"
        return replace(reading, usual_unit=W_M2, clock=replace(reading.clock, stamp=stamp))
    return reading


def _with_days_down(page: Page) -> Page:
    """Return a file that is one row of a year's days as a column, and any other as it is."""
    lines = [line for line in page.source.head if line.strip()]
    cells = trimmed(split(lines[0], page.delimiter)) if len(lines) == 1 else []
    if sum(map(is_number, cells)) not in (365, 366):
        return page
    return Page(page.source.rewritten([cell] for cell in cells))


def _with_kind(reading: Reading, table: Table) -> Reading:
    """Label the data with the kind that the words above the table, or its dates, show."""
    if reading.origin.kind:
        return reading
    words = " ".join([*table.source.head[: table.header_at], *(c.label for c in table.columns)])
    face_s = reading.series[0].face_s if reading.series else np.zeros(1)
    is_one_year = _LEAST_DAYS_OF_ONE_YEAR * DAY_S < int(np.ptp(face_s)) <= 366 * DAY_S
    kind = kind_in(words, is_one_year=is_one_year)
    why = "the file says"
    if reading.series and is_spliced_year(face_s):
        kind, why = "typical-year", "their months come from different years"
    if kind is None or (reading.typical and kind != "typical-year"):
        return reading
    note = KindNote(f"The data are labelled {kind}, as {why} (--kind changes that).")
    table.source.notes.assume(note)
    months = reading.months
    if months:
        origins = [replace(origin, kind=origin.kind or kind) for origin in months.origins]
        months = replace(months, origins=origins)
    origin, typical = replace(reading.origin, kind=kind), kind == "typical-year"
    return replace(reading, origin=origin, months=months, typical=typical)


def is_spliced_year(face_s: Array) -> bool:
    """Say whether the times pass once through the calendar, in parts from different years."""
    if len(face_s) > 366 * 1440:  # no typical year has steps under a minute
        return False
    steps_s = np.diff(face_s)
    is_splice = np.abs(steps_s) > LEAST_SPLICE_S
    if not is_splice.any():
        return False
    from_whole_years_s = np.abs((steps_s[is_splice] + _YEAR_S / 2) % _YEAR_S - _YEAR_S / 2)
    is_whole = _LEAST_SPLICED_YEAR_S < steps_s[~is_splice].sum() <= 366 * DAY_S
    return bool(is_whole and (from_whole_years_s < _SPLICE_TOLERANCE_S).all())


def read_table(table: Table, known: Format, options: ReadOptions) -> Reading:
    """Read series or monthly values from any table, with what `known` says of its format."""
    sites = SiteReader(table, options, known.place, known.origin)
    if months := month_columns(table):
        return Reading(known.reader, known.origin, months=read_wide(table, months, known, sites))
    # A format that fixes its columns heads its times too, so their values need no search.
    of_time = find_time_columns(table, options) if known.columns else time_columns(table, options)
    columns = value_columns(table, known, options, of_time.all)
    times = TimeReader(table, of_time)
    helpers = _helper_columns(table, known)
    numbers, candidates = _numbers(
        table, {**columns.by_role, **helpers}, columns.candidates, times, sites
    )
    line, site_index = numbers.pop("line"), numbers.pop("site_index")
    stamps = times.stamps(line, options.date_order, known.date_order)
    values = values_by_role(table, columns.by_role, numbers, known)
    step_s = _step_s(known, stamps, numbers.get("step"))
    if not columns.is_enough and not candidates:
        raise no_radiation(table)
    if "ghi" in columns.by_role and not candidates and not _has_radiation(values):
        raise no_radiation(table, columns.by_role["ghi"], is_daily=not stamps.has_time_of_day)
    whole = Series(
        known.place, line, stamps.face_s, values, stamps.utc_offset_s, step_s, candidates
    )
    if _is_monthly(stamps, of_time, site_index):
        by_month = months_of_series(whole, site_index, sites, has_year=stamps.has_year)
        return Reading(known.reader, known.origin, months=by_month)
    return Reading(
        known.reader,
        sites.origins[0],
        _clock(known.clock, of_time),
        _by_site(whole, site_index, sites),
        typical=known.typical or not stamps.has_year,
    )


def _step_s(known: Format, stamps: Stamps, minutes: Array | None) -> Array | int | None:
    """Return the step that a column of minutes, the format or bare dates give; or else None."""
    if minutes is not None and ((minutes >= 1) & (minutes <= _LONGEST_STEP_MIN)).all():
        return (minutes * 60).astype(np.int32)
    if known.step_s:
        return known.step_s
    return None if stamps.has_time_of_day else DAY_S


def _has_radiation(values: Mapping[str, Values]) -> bool:
    """Say whether GHI has a value, or both its parts have."""
    filled = {role for role, column in values.items() if not np.isnan(column.numbers).all()}
    return "ghi" in filled or {"dni", "dhi"} <= filled


def _helper_columns(table: Table, known: Format) -> dict[str, Column]:
    """Return the format's columns of quality marks ("ghi rejected") and minutes ("step")."""
    names = {f"{role} rejected": name for role, name in known.rejection_columns.items()}
    names["step"] = known.step_minutes_column or ""
    by_name = {name_key(column.heading): column for column in table.columns if column.name}
    return {
        key: by_name[name_key(name)]
        for key, name in names.items()
        if name and name_key(name) in by_name
    }


def _numbers(
    table: Table,
    columns: Mapping[str, Column],
    candidates: Mapping[Column, Clue],
    times: TimeReader,
    sites: SiteReader,
) -> tuple[dict[str, Array], list[Candidate]]:
    """Read all rows of data, which also passes them to `times` and `sites`.

    Returns the numbers of `columns` by name, with each row's "line" and "site_index"; and the
    candidates for GHI that hold any value.
    """
    numbers = {name: Growing(np.int32) for name in ("line", "site_index")}
    numbers |= {name: Growing(float) for name in columns}
    possible = {column: Growing(float) for column in candidates}
    faults: dict[Column, FileError] = {}

    def parsed(rows: Rows, column: Column, *, is_needed: bool) -> Array:
        cells = rows.cells(column.index)
        notes = table.source.notes if is_needed else Notes()
        try:
            return without_missing_codes(parse_numbers(cells, rows.line, column.heading, notes))
        except FileError as fault:
            if is_needed:
                raise
            faults.setdefault(column, fault)
            return without_missing_codes(readable_numbers(cells))

    for rows in table.rows(times.take):
        numbers["line"].add(rows.line)
        numbers["site_index"].add(sites.take(rows))
        for name, column in columns.items():
            numbers[name].add(parsed(rows, column, is_needed=name not in ("wind", "snow")))
        for column, growing in possible.items():
            growing.add(parsed(rows, column, is_needed=False))
    filled_candidates = []
    for column, clue in candidates.items():
        whole = possible.pop(column).whole()
        if np.nanmax(whole, initial=0) > 0:
            unit = unit_of(column) if is_per_area(column.description) else None
            values = Values(column.heading, whole, unit)
            filled_candidates.append(
                Candidate(flag_name(table, column), values, clue, faults.get(column))
            )
    return {name: growing.whole() for name, growing in numbers.items()}, filled_candidates


def _is_monthly(stamps: Stamps, columns: TimeColumns, site_index: Array) -> bool:
    """Say whether the rows are months: no day is given, or the dates are a month apart."""
    if columns.counted_rows:
        return False
    if not columns.date and columns.numbered.keys() <= {"year", "month", "minute", "second"}:
        return not columns.time_of_day
    if stamps.has_time_of_day and np.ptp(stamps.face_s[:1000] % DAY_S):
        return False
    days = np.unique(stamps.face_s[site_index == site_index[0]]) // DAY_S
    months = month_count(days * DAY_S)
    return len(days) > 1 and bool(
        (np.diff(months) > 0).all() and np.median(np.diff(days)) >= _SHORTEST_MONTH_DAYS
    )


def _clock(known: Clock, columns: TimeColumns) -> Clock:
    """Return the format's clock, completed by what the headings of the time state."""
    label = " ".join(column.description for column in columns.all)
    words = set(name_key(label).split())
    stamp = None
    if words & {"start", "begin"}:
        stamp = "start"
    elif words & {"end", "ending"}:
        stamp = "end"
    return replace(known, zone=known.zone or zone_in_heading(label), stamp=known.stamp or stamp)


def _by_site(whole: Series, site_index: Array, sites: SiteReader) -> list[Series]:
    """Divide the rows by site. A named site is one series, even where its coordinates waver."""
    first_by_identity: dict[object, int] = {}
    merged = np.array(
        [first_by_identity.setdefault(_identity(p), i) for i, p in enumerate(sites.places)]
    )
    groups: Sequence[Array | slice] = [slice(None)]
    if len(first_by_identity) > 1:
        order = np.argsort(merged[site_index], kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(merged[site_index][order])) + 1)
    return [_site_series(whole.rows(rows), site_index[rows], sites) for rows in groups]


def _identity(place: Place) -> object:
    if place.key is None:
        return place.latitude, place.longitude
    return place.key, round(place.latitude or 0, 1), round(place.longitude or 0, 1)


def _site_series(series: Series, site_index: Array, sites: SiteReader) -> Series:
    """Give the series its site's unit and place. A moved station is where its latest row says."""
    unit, place = sites.units[site_index[0]], sites.places[site_index[series.face_s.argmax()]]
    values = {
        role: replace(column, unit=unit) if unit and role in RADIATION_ROLES else column
        for role, column in series.values.items()
    }
    return replace(series, place=place, values=values)
