"""Reads Daysim's and Radiance's .wea: beam and diffuse on local standard time, west positive."""

from datetime import datetime
from zoneinfo import ZoneInfo

from catalog.errors import FileError
from catalog.geo.geocode import time_zone_at
from catalog.geo.zones import Zone, zone_of_hours
from catalog.readers.general import read_table
from catalog.readers.reading import (
    Clock,
    Format,
    Origin,
    Place,
    Reading,
    ReadOptions,
)
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import real_name
from catalog.readers.tables.table import Table
from catalog.timeseries.calendar import HOUR_S, NOMINAL_YEAR
from catalog.timeseries.units import W_M2

_LAST_KEY = "weather_data_file_units"
_BEAM_BY_UNITS = {"1": "dni", "2": "bhi"}
"""The third choice is illuminance."""


def recognises(page: Page) -> bool:
    """Say whether the file has the key that ends the header of a .wea file."""
    return page.find(_LAST_KEY, 12) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the site and its typical year, with the longitude turned to east positive."""
    if (last_at := page.find(_LAST_KEY, 12)) is None:
        raise FileError(f"this is not a .wea file: it lacks {_LAST_KEY}. Leave out --reader.")
    lines = (line.split() for line in page.source.head[: last_at + 1])
    header = {words[0].lower(): " ".join(words[1:]) for words in lines if words}
    if (beam := _beam(header.get(_LAST_KEY, ""), page, last_at + 1)) is None:
        raise FileError(
            f"{_LAST_KEY} must be 1 or 2, which are irradiance. Convert the weather file again.",
            line=last_at + 1,
        )
    latitude, west_deg, meridian_west_deg, elevation_m = (
        parse_number(header.get(key, ""))
        for key in ("latitude", "longitude", "time_zone", "site_elevation")
    )
    longitude = None if west_deg is None else 0 - west_deg
    if longitude:
        page.source.notes.assume(
            f"A .wea file writes west as positive: the longitude is {longitude:g}."
        )
    name = real_name(header.get("place", "").replace("_", " "))
    place = Place(None, name, latitude, longitude, elevation_m, should_have_position=True)
    known = Format(
        "wea",
        Origin("typical-year"),
        place,
        Clock(_zone(meridian_west_deg, place)),
        {role: [role] for role in (beam, "dhi")},
        dict.fromkeys((beam, "dhi"), W_M2),
        typical=True,
    )
    names = ["month", "day", "hour", beam, "dhi"]
    return read_table(Table.of(page.source, page.delimiter, names, last_at + 1), known, options)


def _beam(units: str, page: Page, data_at: int) -> str | None:
    """Return the role of the beam's column, or None if the units are not irradiance.

    Early versions of Ladybug write the number of steps in an hour in place of the units.
    """
    first_h, second_h = (parse_number("".join(page.row(data_at + n)[2:3])) or 0 for n in (0, 1))
    if units != "1" and second_h > first_h and units == f"{1 / (second_h - first_h):.0f}":
        return "beam" if units in _BEAM_BY_UNITS else "dni"
    return _BEAM_BY_UNITS.get(units)


def _zone(meridian_west_deg: float | None, place: Place) -> Zone | None:
    """Return the meridian's zone, with any fraction, such as India's, that epw2wea has dropped."""
    if meridian_west_deg is None:
        return None
    zone_h = round(-meridian_west_deg / 15 * 4) / 4
    if place.latitude is not None and place.longitude is not None and abs(place.latitude) <= 90:
        civil = ZoneInfo(time_zone_at(place.latitude, place.longitude) or "UTC")
        offsets = (civil.utcoffset(datetime(NOMINAL_YEAR, month, 15)) for month in (1, 7))
        standard_h = min(offset.total_seconds() if offset else 0 for offset in offsets) / HOUR_S
        zone_h = standard_h if int(standard_h) == zone_h else zone_h
    return zone_of_hours(zone_h)
