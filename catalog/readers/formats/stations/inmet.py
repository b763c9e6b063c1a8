"""Reads Brazil's INMET: kJ/m² in the hour that ends at the stamp, in UTC, and blank at night."""

from dataclasses import replace

from catalog.geo.zones import UTC
from catalog.readers.general import read_table
from catalog.readers.reading import Clock, Format, Origin, Reading, ReadOptions
from catalog.readers.stations import station_name
from catalog.readers.tables.layout import Page
from catalog.readers.tables.preamble import place_above
from catalog.timeseries.units import parse_unit

_HEADER = r"(?=.*\bhora\W+(utc|medi\S{2,6}o))(?=.*\bdata\b).*\bradia\S{2,6}o\b.*kj"
"""Matches a header such as "Data;Hora UTC;RADIACAO GLOBAL (Kj/m²)", with any accents."""


def recognises(page: Page) -> bool:
    """Say whether the file has INMET's headings for the date, the hour and the radiation."""
    return page.find(_HEADER, 30) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the station above the table, and its hourly series."""
    table = page.table(page.find(_HEADER, 30), alone=True)
    place = place_above(table)
    known = Format(
        "inmet",
        Origin("measured", "INMET, Instituto Nacional de Meteorologia"),
        replace(place, name=station_name(place.name)),
        Clock(UTC, "end"),
        units={"ghi": parse_unit("kJ/m2")},
        step_s=3600,
        date_order="dmy",
    )
    return read_table(table, known, options)
