"""Reads NREL's TMY2: fixed columns, local standard time, stamped at the end of each hour."""

import re

from catalog.errors import FileError
from catalog.geo.zones import zone_of_hours
from catalog.readers.formats.providers.snow import with_snow_apart
from catalog.readers.formats.providers.typical_years import whole_year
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
from catalog.readers.stations import station_id, station_name
from catalog.readers.tables.layout import Page
from catalog.readers.tables.preamble import real_name
from catalog.readers.tables.table import Table

_STATION = (
    r"(?P<number>\d{5}) +(?P<name>.*?) +(?P<zone>[-+]?\d+)"
    r" +(?P<north>[NS]) *(?P<latitude_deg>\d+) +(?P<latitude_min>\d+)"
    r" +(?P<east>[EW]) *(?P<longitude_deg>\d+) +(?P<longitude_min>\d+)"
    r" +(?P<elevation>-?\d+)\s*$"
)
"""Matches the first line, such as "12839 MIAMI FL -5 N 25 48 W 80 16 2"."""
# From the year's first digit. Temperature and wind are in tenths.
_FIELDS = {"year": (0, 2), "month": (2, 4), "day": (4, 6), "hour": (6, 8)}
_FIELDS |= {
    "ghi": (16, 20),
    "dni": (22, 26),
    "dhi": (28, 32),
    "snow": (132, 135),
    "temperature": (66, 70),
    "wind": (94, 97),
}
_RECORD_LENGTH = 141


def recognises(page: Page) -> bool:
    """Say whether the file has the station's line of TMY2."""
    return page.find(_STATION, 10) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the station and its typical year, and refuse a year that is not whole."""
    station_at = page.find(_STATION)
    lines = page.source.whole().split("\n")
    if station_at is None or not (station := re.search(_STATION, lines[station_at], re.IGNORECASE)):
        raise FileError("this is not a TMY2 file: it lacks the station's line. Leave out --reader.")
    latitude = int(station["latitude_deg"]) + int(station["latitude_min"]) / 60
    latitude *= 1 if station["north"] in "Nn" else -1
    longitude = int(station["longitude_deg"]) + int(station["longitude_min"]) / 60
    longitude *= 1 if station["east"] in "Ee" else -1
    name = re.sub(r" +\w\w$", "", station["name"])  # without the state
    number = station_id(station["number"], "WBAN")
    known = Format(
        "tmy2",
        Origin("typical-year", credit="NREL, TMY2"),
        Place(
            None,
            station_name(real_name(name)),
            latitude,
            longitude,
            float(station["elevation"]),
            station_id=number,
        ),
        Clock(zone_of_hours(float(station["zone"])), "end"),
        {role: [role] for role in ("ghi", "dni", "dhi", "temperature", "wind", "snow")},
        RADIATION_IN_W_M2,
        step_s=3600,
    )
    rows = (
        _cells(line.strip(), number) if number > station_at + 1 else []
        for number, line in enumerate(lines, start=1)
    )
    table = Table.of(page.source.rewritten(rows), "\t", list(_FIELDS), station_at + 1)
    return with_snow_apart(whole_year(read_table(table, known, options)))


def _cells(record: str, line: int) -> list[str]:
    if not record[:1].isdigit():
        return []
    if len(record) < _RECORD_LENGTH:
        raise FileError(
            f"this record has {len(record)} of its {_RECORD_LENGTH} characters: the file is "
            "truncated or damaged. Download it again.",
            line=line,
        )
    cells = [record[start:end] for start, end in _FIELDS.values()]
    return [*cells[:-2], *(f"{tenths[:-1]}.{tenths[-1]}" for tenths in cells[-2:])]
