"""Works out which site each row of a table belongs to."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import country_code
from catalog.readers.columns.roles import field_columns, named_column
from catalog.readers.reading import Origin, Place, PossiblePosition, ReadOptions
from catalog.readers.stations import NUMBER_HEADINGS, station_id
from catalog.readers.tables.numbers import MISSING_WORDS, parse_number
from catalog.readers.tables.preamble import (
    names_position_in_german,
    numbers_above,
    parse_angle,
    real_name,
)
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Column, Table
from catalog.text.names import name_key, plain_text
from catalog.timeseries.arrays import Array, run_starts
from catalog.timeseries.units import SUNSHINE_HOURS, Unit, find_unit, is_hours

KINDS = ("measured", "satellite", "typical-year", "estimated")
_IDENTIFYING = ("site", "name", "code")
_DESCRIBING = ("latitude", "longitude", "elevation", "country", "unit", "source", "licence", "kind")
MOST_POSSIBLE_PAIRS = 4
"""Only the first few unnamed pairs of numbers are offered as the site's position."""


class SiteReader:
    """Numbers the distinct descriptions of a site that the rows give, in order of appearance."""

    def __init__(self, table: Table, options: ReadOptions, place: Place, origin: Origin) -> None:
        fields = field_columns(table)
        if stated := options.columns.get("site"):
            fields = {name: c for name, c in fields.items() if name not in _IDENTIFYING}
            fields["site"] = named_column(table, stated)
        if options.pick and fields.keys().isdisjoint(_IDENTIFYING):
            fields |= _first_text(table, fields.values())
        self._columns = {n: fields[n] for n in (*_IDENTIFYING, *_DESCRIBING) if n in fields}
        for column in table.columns:
            if name_key(column.heading) in NUMBER_HEADINGS:
                self._columns.setdefault("number", column)
        if "latitude" not in fields:  # then "elevation" is likelier the sun's
            self._columns.pop("elevation", None)
        above = "\n".join(table.source.head[: table.header_at])
        has_field = "latitude" in fields or re.search(r"(?i)\blat(itude)?\b", above)
        self._should_have_position = bool(has_field) or place.should_have_position
        self._o_is_east = names_position_in_german(" ".join(c.heading for c in fields.values()))
        self._place, self._origin = place, origin
        self._index_by_cells: dict[tuple[bytes, ...], int] = {}
        self._first_of_site: dict[tuple[str, ...], dict[str, str]] = {}
        self.places: list[Place] = []
        self.origins: list[Origin] = []
        self.units: list[Unit | None] = []

    def take(self, rows: Rows) -> Array:
        """Return, for each row, an index into `places`, `origins` and `units`."""
        columns = [rows.cells(column.index) for column in self._columns.values()]
        starts = run_starts(columns, len(rows))
        site_indexes = []
        for line, *site_cells in zip(
            rows.line[starts].tolist(), *(c[starts].tolist() for c in columns), strict=True
        ):
            key = tuple(site_cells)
            if key not in self._index_by_cells:
                self._index_by_cells[key] = len(self.places)
                texts = (
                    normalize("NFC", cell.decode(errors="replace")).replace('""', '"')
                    for cell in site_cells
                )
                self._describe(dict(zip(self._columns, texts, strict=True)), line)
            site_indexes.append(self._index_by_cells[key])
        return np.array(site_indexes, np.int32).repeat(np.diff(starts, append=len(rows)))

    def _describe(self, cells: dict[str, str], line: int) -> None:
        """Append the place, origin and unit that a row's cells give, by their field."""
        identity = tuple(cells[name] for name in _IDENTIFYING if name in cells)
        if identity and not any(identity) and not cells.get("latitude"):
            raise FileError("this row names no site. Fill it in on every row.", line=line)
        filled = {name: text for name, text in cells.items() if text}
        if "latitude" not in filled:  # often only a site's first row says where it is
            filled = self._first_of_site.get(identity, {}) | filled
        self._first_of_site.setdefault(identity, filled)
        above = self._place
        name = real_name(filled.get("name")) or real_name(filled.get("site"))
        number = filled.get("number") or filled.get("code")
        elevation_m = parse_number(filled.get("elevation", ""))
        self.places.append(
            Place(
                key=filled.get("site") or name or above.name or filled.get("code") or above.key,
                name=name or above.name,
                latitude=self._angle(filled, "latitude", above.latitude, line),
                longitude=self._angle(filled, "longitude", above.longitude, line),
                elevation_m=above.elevation_m if elevation_m is None else elevation_m,
                country=country_code(filled["country"]) if "country" in filled else above.country,
                line=line if cells else None,
                should_have_position=self._should_have_position,
                station_id=station_id(number) if number else above.station_id,
            )
        )
        self.origins.append(self._origin_of(filled))
        self.units.append(self._unit_of(filled.get("unit"), line))

    def _angle(
        self, filled: Mapping[str, str], name: str, otherwise: float | None, line: int
    ) -> float | None:
        text = filled.get(name)
        if text is None or text.lower() in MISSING_WORDS:
            return otherwise
        angle = parse_number(text)
        if angle is None and (angle := parse_angle(text, o_is_east=self._o_is_east)) is None:
            raise not_an_angle(text, name, line, self._columns[name].heading)
        return angle

    def _origin_of(self, filled: Mapping[str, str]) -> Origin:
        origin = self._origin
        if filled.get("kind", "").lower() in KINDS:
            origin = replace(origin, kind=filled["kind"].lower())
        if "source" in filled:
            source = plain_text(filled["source"])
            origin = replace(origin, credit=source, source=source)
        if "licence" in filled:
            origin = replace(origin, licence=plain_text(filled["licence"]))
        return origin

    def _unit_of(self, text: str | None, line: int) -> Unit | None:
        if text is None:
            return None
        if is_hours(text):
            return SUNSHINE_HOURS
        if unit := find_unit(text):
            return unit
        raise FileError(
            f'"{text}" is not a unit of radiation. Write it like kWh/m2/day, MJ/m2/day or W/m2.',
            line=line,
            column=self._columns["unit"].heading,
        )


def not_an_angle(text: str, field: str, line: int, column: str | None = None) -> FileError:
    """Build the error for a cell that should hold a latitude or longitude."""
    return FileError(
        f'"{text}" is not a {field}. Write decimal degrees, such as -33.93.',
        line=line,
        column=column,
    )


def _first_text(table: Table, taken: Collection[Column]) -> dict[str, Column]:
    """Return the first column of words as the names, for a table where no heading names them."""
    for column in table.columns:
        cells = [row[column.index] for row in table.sample]
        if column not in taken and cells and all(cell[:1].isalpha() for cell in cells):
            return {"name": column}
    return {}


def possible_positions(table: Table) -> list[PossiblePosition]:
    """Return unnamed pairs of decimals that could be latitude and longitude, either way round."""
    rows, constants = table.spread, {}
    for column in table.columns if len(rows) > 1 else ():
        cells = rows.cells(column.index)
        number = parse_number(cells[0].decode(errors="replace"))
        if number and number % 1 and abs(number) <= 180 and (cells == cells[0]).all():
            constants[column.index] = number
    pairs = [
        ((number, constants[at + 1]), True)
        for at, number in constants.items()
        if at + 1 in constants
    ]
    pairs += [(pair, False) for pair in numbers_above(table)]
    return [
        PossiblePosition(latitude, longitude, is_in_rows)
        for pair, is_in_rows in pairs[:MOST_POSSIBLE_PAIRS]
        for latitude, longitude in (pair, pair[::-1])
        if abs(latitude) <= 90 and abs(longitude) <= 180
    ]
