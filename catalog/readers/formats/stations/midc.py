"""Reads the files of NREL's Measurement and Instrumentation Data Center (MIDC).

The column of the time of day is named after its zone, a standard time. Stamps end their interval.
"""

from dataclasses import replace

from catalog.errors import FileError
from catalog.geo.zones import zone_of_hours
from catalog.readers.general import read_table
from catalog.readers.reading import Clock, Format, Origin, Reading, ReadOptions
from catalog.readers.tables.layout import Page

_ZONE_HOURS = {"AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9, "HST": -10}
_HEADER = rf"(?=.*\b(doy|date \(mm/dd/yyyy\)))(?=.*\[).*\b({'|'.join(_ZONE_HOURS)})\b"
"""Matches a header such as "DATE (MM/DD/YYYY),MST,Global PSP [W/m^2]"."""


def recognises(page: Page) -> bool:
    """Say whether the file has MIDC's header, with a column that is named after a zone."""
    names_at = page.find(_HEADER, 10)
    return names_at is not None and any(name.upper() in _ZONE_HOURS for name in page.row(names_at))


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the series, in the zone that the column of the time of day names."""
    table = page.table(page.find(_HEADER, 10), alone=True)
    clock = next((column for column in table.columns if column.name.upper() in _ZONE_HOURS), None)
    if clock is None:
        raise FileError(
            "this is not a MIDC file: no column is named for a zone. Leave out --reader."
        )
    columns = [replace(c, name="time") if c == clock else c for c in table.columns]
    known = Format(
        "midc",
        Origin("measured", "NREL, Measurement and Instrumentation Data Center"),
        clock=Clock(zone_of_hours(_ZONE_HOURS[clock.name.upper()]), "end"),
        date_order="mdy",
    )
    return read_table(replace(table, columns=columns), known, options)
