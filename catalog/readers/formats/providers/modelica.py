"""Reads Modelica's .mos weather files: EPW's header and fields, by the second of the year."""

from catalog.errors import FileError
from catalog.geo.zones import zone_of_hours
from catalog.readers.formats.providers.epw import site_numbers, station_id_in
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
from catalog.readers.stations import station_name
from catalog.readers.tables.dialect import split, trimmed
from catalog.readers.tables.layout import Page
from catalog.readers.tables.preamble import real_name
from catalog.readers.tables.table import Table

_SHAPE = r"(?:double|float) +\w+ *\( *\d+ *, *30 *\)"
"""Matches the declaration of the table, such as "double tab1(8760,30)"."""
_LOCATION = r"#location,"
_NAMES = {0: "second of year", 1: "temperature", 8: "ghi", 9: "dni", 10: "dhi", 16: "wind"}
_FIELDS = 30


def recognises(page: Page) -> bool:
    """Say whether the file declares a table of 30 columns, and has a #LOCATION line."""
    return page.find(_SHAPE, 10) is not None and page.find(_LOCATION, 20) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the site and its typical year."""
    shape_at, location_at = page.find(_SHAPE, 10), page.find(_LOCATION, 20)
    if shape_at is None or location_at is None:
        raise FileError("a .mos weather file has 30 columns and a #LOCATION. Leave out --reader.")
    location = trimmed(split(page.source.head[location_at], ","))
    latitude, longitude, zone_h, elevation_m = site_numbers(location, location_at + 1)
    name = station_name(real_name("".join(location[1:2])))
    known = Format(
        "modelica",
        Origin("typical-year", source=real_name("".join(location[4:5]))),
        Place(
            None,
            name,
            latitude,
            longitude,
            elevation_m,
            should_have_position=True,
            station_id=station_id_in(location),
        ),
        # Converters differ in which part of the interval they stamp, so the sun decides.
        Clock(zone_of_hours(zone_h)),
        {role: [role] for role in ("ghi", "dni", "dhi", "temperature", "wind")},
        RADIATION_IN_W_M2,
        typical=True,
    )
    names = [_NAMES.get(index, "") for index in range(_FIELDS)]
    later = enumerate(page.source.head[shape_at + 1 :], shape_at + 1)
    data_at = next((at for at, line in later if line.strip()[:1] not in "#"), shape_at + 1)
    table = Table.of(page.source, page.delimiter, names, data_at, _FIELDS)
    return read_table(table, known, options)
