"""Makes a reading of a grid: its months, or its days where they run along the other axis."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import country_code
from catalog.readers.columns.quantities import values_by_role
from catalog.readers.columns.sites import KINDS, MOST_POSSIBLE_PAIRS, not_an_angle
from catalog.readers.grid.axes import Evidence
from catalog.readers.grid.cells import is_word
from catalog.readers.grid.find import Grid
from catalog.readers.grid.labels import Entry, labelled, year_in
from catalog.readers.grid.quantities import Quantity, by_role, named, names_of, quantities_of
from catalog.readers.monthly_tables import month_rows
from catalog.readers.picking import meant_place, not_picked
from catalog.readers.reading import (
    Candidate,
    Format,
    Months,
    Origin,
    Place,
    PossiblePosition,
    Reading,
    ReadOptions,
    Series,
    Values,
)
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import names_position_in_german, parse_angle, place_above
from catalog.readers.tables.table import Column, Table
from catalog.text.names import plain_text
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, NOMINAL_YEAR, days_in, month_start_s
from catalog.timeseries.units import SUNSHINE_HOURS, Unit

_MARKED_ANGLE = re.compile(r"\b([NSEW]) *(\d{1,3})[^\w.] *(\d\d?)'")
"""Matches degrees and minutes after their hemisphere, such as "N 36° 06'"."""
_DECIMALS = re.compile(r"(?<![\d.])(-?\d{1,3}\.\d+)(?![\d.])\W{0,3}([NSEW](?![a-z]))?")
"""Matches decimal degrees and any hemisphere, such as "-79.95" or "36.1° N"."""


def read_grid(grid: Grid, options: ReadOptions) -> Reading:
    """Return the grid's monthly values, or daily series if it has a cell for each day."""
    table, notes = grid.table, grid.table.source.notes
    if not (entries := labelled(grid.layout.runs, notes)):
        raise FileError(
            "every value of the table is missing. Fill it in, or export it again.",
            line=table.data_at + 1,
        )
    if grid.layout.evidence == Evidence.LENGTH:
        notes.assume("The twelve values are taken as the months, January first.")
    stated, all_names = dict(options.columns), dict.fromkeys(entry.place for entry in entries)
    if options.pick:
        entries, stated = _picked(entries, options.pick, stated)
    roles, candidates = by_role(quantities_of(entries), stated, notes)
    used = [*roles.values(), *(quantity for quantity, _ in candidates)]
    rows = _Rows([entry for quantity in used for entry in quantity.entries])
    values = _values(roles, rows, table)
    possible = [
        Candidate(
            quantity.name,
            Values(quantity.name, rows.of(quantity), rows.unit_of(quantity)),
            clue,
            _fault(quantity),
        )
        for quantity, clue in candidates
    ]
    above = place_above(table)
    places = [_place(entry, above) for entry in rows.first_of_place]
    origins = [_origin(entry) for entry in rows.first_of_place]
    if rows.day.any():
        return _of_days(rows, values, possible, places, origins[0])
    unpicked_names = [name for name in all_names if name and name != entries[0].place]
    months = Months(
        month_rows(rows.place_index, rows.year, rows.month, values),
        rows.line,
        places,
        units=[values["ghi"].unit if "ghi" in values else None] * len(places),
        origins=origins,
        dhi_unit=values["dhi"].unit if "dhi" in values else None,
        candidates=possible,
        unpicked_names=unpicked_names if options.pick else [],
    )
    return Reading("monthly-table", Origin(), months=months, possible_positions=_positions(table))


def _picked(
    entries: Sequence[Entry], label: str, stated: Mapping[str, str]
) -> tuple[list[Entry], dict[str, str]]:
    """Keep the entries of that place or year; or keep all, with that quantity as GHI."""
    places = list(dict.fromkeys(entry.place for entry in entries if entry.place))
    if place := meant_place(places, label):
        return [entry for entry in entries if entry.place == place], dict(stated)
    if of_year := [entry for entry in entries if str(entry.parts.get("year")) == label]:
        return of_year, dict(stated)
    quantities = quantities_of(entries)
    if quantity := named(quantities, label):
        role = "sunshine" if quantity.role == "sunshine" else "ghi"
        return list(entries), {role: quantity.name, **stated}
    if places:
        raise not_picked(places, label)
    raise FileError(f'no one row or column is "{label}". The table has {names_of(quantities)}.')


class _Rows:
    """A row for each place, year, month and day that some entry has. Hours add up to their day."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        first_of_place: dict[str, Entry] = {}
        lines: dict[tuple[int, ...], int] = {}
        place_indexes: dict[str, int] = {}
        keys = {}
        for entry in entries:
            first_of_place.setdefault(entry.place, entry)
            place_index = place_indexes.setdefault(entry.place, len(place_indexes))
            day = entry.parts.get("day", 0)
            year = entry.parts.get("year") or (year_in(entry.run.title) if day else 0)
            keys[id(entry)] = [
                (place_index, m.year or year, m.month, day) for m in entry.run.months
            ]
            for key, line in zip(keys[id(entry)], entry.run.lines, strict=True):
                lines.setdefault(key, line)
        row_of = {key: row for row, key in enumerate(sorted(lines))}
        self._rows = {entry: [row_of[key] for key in its] for entry, its in keys.items()}
        self.first_of_place = list(first_of_place.values())
        self.place_index, self.year, self.month, self.day = np.array(list(row_of)).T
        self.line = np.array([lines[key] for key in row_of])

    def of(self, quantity: Quantity) -> Array:
        """Return the quantity in each row. A day's hours are added up, or for weather averaged."""
        sums, counts = np.zeros((2, len(self.line)))
        for entry in quantity.entries:
            sums[self._rows[id(entry)]] += np.nan_to_num(entry.numbers)
            counts[self._rows[id(entry)]] += ~np.isnan(entry.numbers)
        is_mean = quantity.role in ("temperature", "albedo")
        return np.where(counts > 0, sums / counts.clip(1) if is_mean else sums, np.nan)

    def unit_of(self, quantity: Quantity) -> Unit | None:
        """Return the unit of what `of` gives, in which hours have become a day."""
        unit = quantity.unit
        if unit is None or "hour" not in quantity.entries[0].parts:
            return unit
        if unit.is_power:
            return Unit(unit.symbol.replace("W", "Wh"), unit.size * 3600, per="day")
        return replace(unit, per=None)


def _fault(quantity: Quantity) -> FileError | None:
    return next((entry.fault for entry in quantity.entries if entry.fault), None)


def _values(roles: Mapping[str, Quantity], rows: _Rows, table: Table) -> dict[str, Values]:
    if fault := next(filter(None, map(_fault, roles.values())), None):
        raise fault
    columns = {
        role: Column(0, quantity.name, below=quantity.in_cells, legend=" ".join(quantity.title))
        for role, quantity in roles.items()
    }
    numbers = {role: rows.of(quantity) for role, quantity in roles.items()}
    units = {role: rows.unit_of(quantity) for role, quantity in roles.items()}
    values = values_by_role(table, columns, numbers, Format("", columns={}, units=units))
    if "ghi" in roles and values["ghi"].unit != SUNSHINE_HOURS:
        values["ghi"] = replace(values["ghi"], unit=units["ghi"])
    if "dhi" in roles:
        values["dhi"] = replace(values["dhi"], unit=units["dhi"])
    explanations = [
        f'{role} is "{quantity.name}"'
        for role, quantity in roles.items()
        if quantity.label.lower() != role
    ]
    if explanations and any(quantity.label for quantity in roles.values()):
        table.source.notes.assume(f"Columns: {', '.join(explanations)}.")
    return values


def _place(entry: Entry, above: Place) -> Place:
    angles = {}
    o_is_east = names_position_in_german(" ".join(caption for caption, _ in entry.run.labels))
    for name in ("latitude", "longitude"):
        text = entry.facts.get(name, "")
        angles[name] = parse_angle(text, o_is_east=o_is_east) if text else getattr(above, name)
        if angles[name] is None and is_word(text):
            raise not_an_angle(text, name, entry.run.lines[0])
    site_name = None if entry.place == entry.position else plain_text(entry.place) or above.name
    return Place(
        key=site_name,
        name=site_name,
        latitude=angles["latitude"],
        longitude=angles["longitude"],
        elevation_m=parse_number(entry.facts.get("elevation", "")) or above.elevation_m,
        country=country_code(entry.facts["country"]) if entry.facts.get("country") else None,
        line=entry.run.lines[0] if entry.place else None,
    )


def _origin(entry: Entry) -> Origin:
    kind, credit, licence = (entry.facts.get(name, "") for name in ("kind", "source", "licence"))
    return Origin(
        kind.lower() if kind.lower() in KINDS else None,
        plain_text(credit) or None,
        plain_text(licence) or None,
    )


def _positions(table: Table) -> list[PossiblePosition]:
    """Return positions from the lines above the table that have just two angles or two decimals."""
    pairs: list[list[float]] = []
    for line in table.source.head[: table.data_at]:
        marked = [parse_angle(f"{mark} {d}°{m}'") for mark, d, m in _MARKED_ANGLE.findall(line)]
        if len(marked) == 2 and None not in marked:
            pairs.append([angle or 0 for angle in marked])
        elif len(numbers := _DECIMALS.findall(line)) == 2:
            pair = [-abs(float(n)) if mark in ("S", "W") else float(n) for n, mark in numbers]
            pairs += [pair, pair[::-1]]
    return [
        PossiblePosition(latitude, longitude, is_in_rows=False)
        for latitude, longitude in pairs[:MOST_POSSIBLE_PAIRS]
        if abs(latitude) <= 90 and abs(longitude) <= 180
    ]


def _of_days(
    rows: _Rows,
    values: Mapping[str, Values],
    candidates: Sequence[Candidate],
    places: Sequence[Place],
    origin: Origin,
) -> Reading:
    """Return a daily series for each place, without the cells of days such as 30 February."""
    year = np.where(rows.year > 0, rows.year, NOMINAL_YEAR)
    is_day = (rows.day > 0) & (rows.day <= days_in(year, rows.month))
    face_s = month_start_s((year - 1970) * 12 + rows.month - 1) + (rows.day - 1) * DAY_S
    if len(candidates) == 1 and "ghi" not in values:
        values, candidates = {**values, "ghi": candidates[0].values}, ()
    whole = Series(places[0], rows.line, face_s, values, None, DAY_S, candidates)
    series = [
        replace(whole.rows(is_day & (rows.place_index == place_index)), place=place)
        for place_index, place in enumerate(places)
    ]
    return Reading("series", origin, series=series, typical=not rows.year.any())
