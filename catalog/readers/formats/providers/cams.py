"""Reads the Copernicus CAMS radiation service: Wh/m² for each period, in UTC or true solar time."""

from catalog.errors import FileError
from catalog.geo.zones import SOLAR, UTC
from catalog.readers.general import read_table
from catalog.readers.reading import RADIATION_ROLES, Clock, Format, Origin, Reading, ReadOptions
from catalog.readers.tables.layout import Page
from catalog.readers.tables.preamble import place_above
from catalog.timeseries.units import parse_unit

_HEADER = r"#?\s*observation period\W+toa\b"
"""Matches a header such as "# Observation period;TOA;Clear sky GHI"."""
_COLUMNS = {"ghi": ["GHI"], "dni": ["BNI"], "dhi": ["DHI"]}


def recognises(page: Page) -> bool:
    """Say whether the file has the column header of CAMS."""
    return page.find(_HEADER, 120) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the series, on the clock that the header names."""
    names_at = page.find(_HEADER, 120)
    if names_at is None:
        raise FileError("this is not a CAMS file: it lacks the header. Leave out --reader.")
    table = page.table(names_at, least_cells=len(page.row(names_at)), alone=True)
    is_solar = page.find(r"#?\s*time reference\W+true solar", names_at) is not None
    known = Format(
        "cams",
        Origin("satellite", "Copernicus Atmosphere Monitoring Service"),
        place_above(table),
        Clock(SOLAR if is_solar else UTC, "start"),
        _COLUMNS,
        dict.fromkeys(RADIATION_ROLES, parse_unit("Wh/m2")),
    )
    return read_table(table, known, options)
