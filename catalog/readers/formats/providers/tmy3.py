"""Reads NREL's TMY3: local standard time, stamped at the end of each hour."""

from catalog.errors import FileError
from catalog.geo.zones import zone_of_hours
from catalog.readers.formats.providers.typical_years import whole_year
from catalog.readers.general import read_table
from catalog.readers.reading import Clock, Format, Origin, Place, Reading, ReadOptions
from catalog.readers.stations import station_id, station_name
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import real_name

_HEADER = r"date \(mm/dd/yyyy\)\W+time \(hh:mm\)\W+etr"
"""Matches the header, which starts "Date (MM/DD/YYYY),Time (HH:MM),ETR"."""
_COLUMNS = {
    "ghi": ["GHI (W/m^2)"],
    "dni": ["DNI (W/m^2)"],
    "dhi": ["DHI (W/m^2)"],
    "temperature": ["Dry-bulb (C)"],
    "wind": ["Wspd (m/s)"],
    "albedo": ["Alb (unitless)"],
}
_STATION_FIELDS = 7
"""The station's line gives its number, name, state, zone, latitude, longitude and elevation."""


def recognises(page: Page) -> bool:
    """Say whether the file has the column header of TMY3."""
    return page.find(_HEADER, 20) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the station and its typical year, and refuse a year that is not whole."""
    names_at = page.find(_HEADER)
    if names_at is None:
        raise FileError("this is not a TMY3 file: it lacks the header. Leave out --reader.")
    station = next(
        (row for at in reversed(range(names_at)) if len(row := page.row(at)) >= _STATION_FIELDS),
        [""] * _STATION_FIELDS,
    )
    zone_h, latitude, longitude, elevation_m = map(parse_number, station[3:7])
    name, number = station_name(real_name(station[1])), station_id(station[0])
    known = Format(
        "tmy3",
        Origin("typical-year", credit="NREL, TMY3"),
        Place(None, name, latitude, longitude, elevation_m, station_id=number),
        Clock(zone_of_hours(zone_h), "end"),
        _COLUMNS,
        step_s=3600,
        date_order="mdy",
    )
    table = page.table(names_at, least_cells=len(page.row(names_at)) - 3, alone=True)
    return whole_year(read_table(table, known, options))
