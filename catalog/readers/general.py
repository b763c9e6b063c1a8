"""The general table reader, on which every format builds."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from catalog.geo.places import name_key
from catalog.readers.columns.quantities import values_by_role
from catalog.readers.columns.roles import value_columns
from catalog.readers.columns.sites import SiteReader
from catalog.readers.columns.times import Stamps, TimeColumns, TimeReader, find_time_columns
from catalog.readers.monthly_tables import month_columns, months_of_series, read_wide
from catalog.readers.reading import (
    RADIATION_ROLES,
    Clock,
    Format,
    Place,
    Reading,
    ReadOptions,
    Series,
    Values,
)
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_numbers, without_missing_codes
from catalog.readers.tables.preamble import place_above, zone_above, zone_in_heading
from catalog.readers.tables.table import Column, Table
from catalog.terms.arrays import Array
from catalog.terms.calendar import DAY_S, month_count
from catalog.terms.units import W_M2

_PLAIN_HEADINGS = {"time", "ghi", "dni", "dhi", "temperature", "albedo"}


def read(page: Page, options: ReadOptions) -> Reading:
    """A table in no format that we know by name."""
    table = page.table()
    known = Format("series", place=place_above(table), clock=Clock(zone_above(table)))
    reading = read_table(table, known, options)
    if reading.months:
        return replace(reading, reader="monthly-table")
    if {name_key(column.label) for column in table.columns} - {""} <= _PLAIN_HEADINGS:
        # The plain series. Stamps with offsets start their interval; for others the sun decides.
        stamp = None if reading.series[0].utc_offset_s is None else "start"
        return replace(reading, usual_unit=W_M2, clock=replace(reading.clock, stamp=stamp))
    return reading


def read_table(table: Table, known: Format, options: ReadOptions) -> Reading:
    """Series or months, from any table with headings."""
    sites = SiteReader(table, options, known.place, known.origin)
    if months := month_columns(table):
        return Reading(known.reader, known.origin, months=read_wide(table, months, known, sites))
    columns = value_columns(table, known, options)
    time_columns = find_time_columns(table, options)
    times = TimeReader(table, time_columns)
    numbers = _numbers(table, columns | _helper_columns(table, known), times, sites)
    line, owner = numbers.pop("line"), numbers.pop("owner")
    stamps = times.stamps(line, options.date_order, known.date_order)
    values = values_by_role(table, columns, numbers, known)
    step_s: Array | int | None = known.step_s or (None if stamps.has_time_of_day else DAY_S)
    if "step" in numbers and ((numbers["step"] >= 1) & (numbers["step"] <= 1440)).all():
        step_s = (numbers["step"] * 60).astype(np.int32)
    whole = Series(known.place, line, stamps.face_s, values, stamps.utc_offset_s, step_s)
    if _is_monthly(stamps, time_columns, owner):
        by_month = months_of_series(whole, owner, sites, has_year=stamps.has_year)
        return Reading(known.reader, known.origin, months=by_month)
    return Reading(
        known.reader,
        sites.origins[0],
        _clock(known.clock, time_columns),
        _by_site(whole, owner, sites),
        typical=known.typical or not stamps.has_year,
    )


def _helper_columns(table: Table, known: Format) -> dict[str, Column]:
    names = {f"{role} rejected": name for role, name in known.rejection_columns.items()}
    names["step"] = known.step_minutes_column or ""
    by_name = {name_key(column.heading): column for column in table.columns if column.name}
    return {
        key: by_name[name_key(name)]
        for key, name in names.items()
        if name and name_key(name) in by_name
    }


def _numbers(
    table: Table, columns: Mapping[str, Column], times: TimeReader, sites: SiteReader
) -> dict[str, Array]:
    """Those columns of every row of data, with its "line" and its site, the "owner"."""
    blocks: dict[str, list[Array]] = {name: [] for name in ("line", "owner", *columns)}
    for rows in table.rows(times.take):
        blocks["line"].append(rows.line)
        blocks["owner"].append(sites.take(rows))
        for name, column in columns.items():
            cells = rows.cells(column.index)
            numbers = parse_numbers(cells, rows.line, column.heading, table.source.notes)
            blocks[name].append(without_missing_codes(numbers))
    return {name: np.concatenate(blocks.pop(name)) for name in list(blocks)}


def _is_monthly(stamps: Stamps, columns: TimeColumns, owner: Array) -> bool:
    """No day is given, or the dates are a month apart."""
    if not columns.date and not {"day", "day_of_year"} & columns.numbered.keys():
        return not columns.time_of_day
    if stamps.has_time_of_day:
        return False
    days = np.unique(stamps.face_s[owner == owner[0]]) // DAY_S
    months = month_count(days * DAY_S)
    return len(days) > 1 and bool((np.diff(months) > 0).all() and np.median(np.diff(days)) >= 28)


def _clock(known: Clock, columns: TimeColumns) -> Clock:
    """The format's rules, and else those that the headings of the time state."""
    label = " ".join(column.label for column in columns.all)
    words = set(name_key(label).split())
    stamp = "start" if words & {"start", "begin"} else "end" if words & {"end", "ending"} else None
    return replace(known, zone=known.zone or zone_in_heading(label), stamp=known.stamp or stamp)


def _by_site(whole: Series, owner: Array, sites: SiteReader) -> list[Series]:
    """A named site is one series, even where its coordinates waver from row to row."""
    first_like: dict[object, int] = {}
    merged = np.array([first_like.setdefault(_identity(p), i) for i, p in enumerate(sites.places)])
    if len(first_like) == 1:
        return [_site_series(whole, slice(None), sites, 0)]
    owner = merged[owner]
    order = np.argsort(owner, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(owner[order])) + 1)
    return [_site_series(whole, rows, sites, owner[rows[0]]) for rows in groups]


def _identity(place: Place) -> object:
    if place.key is None:
        return place.latitude, place.longitude
    return place.key, round(place.latitude or 0, 1), round(place.longitude or 0, 1)


def _site_series(whole: Series, rows: Array | slice, sites: SiteReader, owner: int) -> Series:
    values = {
        role: Values(
            column.heading,
            column.numbers[rows],
            (sites.units[owner] or column.unit) if role in RADIATION_ROLES else None,
            None if column.rejected is None else column.rejected[rows],
        )
        for role, column in whole.values.items()
    }
    offset_s = None if whole.utc_offset_s is None else whole.utc_offset_s[rows]
    step_s = whole.step_s[rows] if isinstance(whole.step_s, np.ndarray) else whole.step_s
    return Series(
        sites.places[owner], whole.line[rows], whole.face_s[rows], values, offset_s, step_s
    )
