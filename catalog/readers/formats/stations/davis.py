"""Reads Davis WeatherLink exports. A record is stamped at the end of its archive interval."""

from catalog.readers.general import read_table
from catalog.readers.reading import MEASURED, Clock, Format, Reading, ReadOptions
from catalog.readers.tables.layout import Page
from catalog.timeseries.units import W_M2

_COLUMNS = {
    "ghi": ["Solar Rad.", "Solar Rad - W/m^2"],
    "temperature": ["Temp Out", "Temp - °C", "Temp - °F"],
}


def recognises(page: Page) -> bool:
    """Say whether the file has either of WeatherLink's headers."""
    two_lines = page.find(r"temp\W+hi\W+low\b", 10) is not None
    return two_lines or page.find(r".*\bsolar rad - .*\bhigh solar rad", 10) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read GHI and air temperature, with each row's archive interval if it is given."""
    known = Format(
        "davis",
        MEASURED,
        clock=Clock(stamp="end"),
        columns=_COLUMNS,
        units={"ghi": W_M2},
        step_minutes_column="Arc. Int.",
    )
    return read_table(page.table(), known, options)
