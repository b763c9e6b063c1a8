"""Reads NOAA's SURFRAD daily files: UTC, stamped at the end, with a quality mark for each value."""

import re

from catalog.errors import FileError
from catalog.geo.zones import UTC
from catalog.readers.general import read_table
from catalog.readers.reading import (
    RADIATION_IN_W_M2,
    Clock,
    Format,
    Origin,
    Place,
    Reading,
    ReadOptions,
)
from catalog.readers.tables.layout import Page
from catalog.readers.tables.preamble import real_name
from catalog.readers.tables.table import Table

_POSITION = r"(-?\d+\.\d+)\W+?(-?\d+\.\d+)\W+(\d+)\W+m\W+version"
"""Matches the second line, such as "40.05 -88.37 213 m version 1"."""
_NAMES = {0: "year", 2: "month", 3: "day", 4: "hour", 5: "minute", 38: "temperature"}
_NAMES |= {8: "ghi", 9: "ghi mark", 12: "dni", 13: "dni mark", 14: "dhi", 15: "dhi mark"}
_FIELDS = 48


def recognises(page: Page) -> bool:
    """Say whether the file has SURFRAD's line of position and version."""
    return page.find(_POSITION, 10) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the station and its series, with the values that SURFRAD rejects marked."""
    position_at = page.find(_POSITION, 10)
    position = position_at and re.search(_POSITION, page.source.head[position_at], re.IGNORECASE)
    if not position_at or not position:
        raise FileError("this is not a SURFRAD file: it lacks the header. Leave out --reader.")
    latitude, longitude, elevation_m = map(float, position.groups())
    if longitude > 0:
        page.source.notes.assume(
            f"SURFRAD writes west as positive: the longitude is {-longitude:g}."
        )
    name = real_name(page.source.head[position_at - 1].strip(" ,;\t"))
    known = Format(
        "surfrad",
        Origin("measured", "NOAA Global Monitoring Laboratory, SURFRAD"),
        Place(None, name, latitude, -abs(longitude), elevation_m),
        Clock(UTC, "end"),
        {role: [role] for role in ("ghi", "dni", "dhi", "temperature")},
        RADIATION_IN_W_M2,
        rejection_columns={role: f"{role} mark" for role in RADIATION_IN_W_M2},
    )
    names = [_NAMES.get(index, "") for index in range(_FIELDS)]
    table = Table.of(page.source, page.delimiter, names, position_at + 1, _FIELDS)
    return read_table(table, known, options)
