"""Reads SAM's CSV weather files, which the NSRDB also writes: two lines on the site, then a table.

With a Minute column the values are for that instant; without one, for the hour that starts then.
Hours may be counted from 1.
"""

from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.zones import zone_of_hours
from catalog.readers.columns.roles import field_columns
from catalog.readers.formats.providers.snow import with_snow_apart
from catalog.readers.formats.providers.typical_years import whole_year
from catalog.readers.general import LEAST_SPLICE_S, is_spliced_year, read_table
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
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import facts, real_name
from catalog.readers.tables.table import Table
from catalog.text.names import name_key
from catalog.timeseries.calendar import iso_date, month_count

_SITE_HEADER = r"(?=.*\blat(itude)?\b)(?=.*\blon(g|gitude)?\b).*\b(time ?zone|tz)\b"
"""Matches the first line, such as "Source,City,Latitude,Longitude,Time Zone"."""
_TABLE_HEADER = r"(?=.*\b(year|yr)\b)(?=.*\b(month|mo)\b).*\b(hour|hr)\b"
"""Matches the table's header, such as "Year,Month,Day,Hour,GHI"."""
_COLUMNS = {
    "ghi": ["GHI", "GH", "Global", "Global Horizontal", "Global Horizontal Irradiance"],
    "dni": [
        "DNI",
        "DN",
        "Beam",
        "Direct Normal",
        "Direct Normal Irradiance",
        "Direct (Beam) Normal Irradiance",
    ],
    "dhi": ["DHI", "DF", "Diffuse", "Diffuse Horizontal", "Diffuse Horizontal Irradiance"],
    "temperature": [
        "Temperature",
        "Tdry",
        "Dry Bulb",
        "Temp",
        "Air Temperature",
        "temp_air",
        "Tamb",
        "Ambient",
        "Ambient Temp",
        "Dry Bulb Temp",
        "Dry Bulb Temperature",
    ],
    "wind": ["Wind Speed", "Wspd", "WindSpeed", "WS", "WindVel"],
    "albedo": ["Surface Albedo", "Albedo", "Alb"],
    "snow": ["Snow Depth", "Snow", "Snow Cover"],
}
_MOST_TYPICAL_MONTHS = 13
"""A typical year has twelve months, and its last stamp may fall into one more."""


def recognises(page: Page) -> bool:
    """Say whether the file has one header for the site, and another for the table."""
    return (
        page.find(_SITE_HEADER, 10) is not None
        and page.find(_TABLE_HEADER, 20) is not None
        and (page.find(_SITE_HEADER) != page.find(_TABLE_HEADER))
    )


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the site and its series, as a typical year if the dates or the source show one."""
    names_at = page.find(_TABLE_HEADER)
    if names_at is None:
        raise FileError(
            "this is not a SAM file: it lacks Year, Month and Hour. Leave out --reader."
        )
    stated = facts([page.row(at) for at in range(names_at)])
    table = page.table(names_at, alone=True)
    zone_h = parse_number(stated.get("time zone") or stated.get("timezone") or stated.get("tz", ""))
    source = real_name(stated.get("source"))
    network = {"NSRDB": "NSRDB", "TMY2": "WBAN"}.get((source or "").upper())
    number = station_id(
        stated.get("location id") or stated.get("code") or stated.get("id"), network
    )
    place = Place(
        name=station_name(real_name(stated.get("name"))),
        latitude=parse_number(stated.get("latitude", "")),
        longitude=parse_number(stated.get("longitude", "")),
        elevation_m=parse_number(stated.get("elevation", "")),
        station_id=number,
    )
    known = Format(
        "sam",
        Origin("satellite", credit="NREL, NSRDB" if source == "NSRDB" else source, source=source),
        place,
        Clock(zone_of_hours(zone_h), _stamp(table)),
        _COLUMNS,
        RADIATION_IN_W_M2,
    )
    reading = read_table(table, known, options)
    if not reading.series:
        return reading
    face_s = reading.series[0].face_s
    steps_s = np.diff(face_s)
    has_splice = (np.abs(steps_s) > LEAST_SPLICE_S).any()
    is_spliced = has_splice and len(np.unique(month_count(face_s))) <= _MOST_TYPICAL_MONTHS
    if is_spliced or is_spliced_year(face_s) or name_key(source or "").startswith(("tmy", "iwec")):
        step_s = int(np.median(steps_s)) if len(steps_s) else 0
        typical = whole_year(reading, step_s if 0 < step_s <= 3600 else 3600)
        origin = replace(reading.origin, kind="typical-year")
        return with_snow_apart(replace(typical, origin=origin))
    if not iso_date(face_s.max() - 1).endswith("12-31"):
        page.source.notes.warn(
            f"The file stops on {iso_date(face_s.max())}, and this format holds whole years: "
            "it may be truncated. Unless it is meant to end there, download it again."
        )
    return with_snow_apart(reading)


def _stamp(table: Table) -> str:
    """Return which part of its interval a stamp marks, going by the first hours and minutes."""
    fields = field_columns(table)
    hours, minutes = (
        {parse_number(row[fields[name].index]) for row in table.sample if name in fields}
        for name in ("hour", "minute")
    )
    if 24 in hours and minutes <= {0}:
        return "end"
    return "instant" if minutes else "start"
