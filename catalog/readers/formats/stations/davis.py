"""Reads Davis WeatherLink exports. A record is stamped at the end of its archive interval."""

from catalog.readers.general import read_table
from catalog.readers.reading import MEASURED, Clock, Format, Reading, ReadOptions
from catalog.readers.tables.layout import Page
from catalog.timeseries.units import W_M2

_COLUMNS = {
    "ghi": ["Solar Rad.", "Solar Rad - W/m^2"],
    "temperature": ["Temp Out", "Temp - °C", "Temp - °F"],
}
_TWO_LINE_HEADER = r"temp\W+hi\W+low\b"
"""Matches the upper line of a header of two, which starts "Temp Hi Low"."""
_ONE_LINE_HEADER = r".*\bsolar rad - .*\bhigh solar rad"
"""Matches a header with "Solar Rad - W/m^2, High Solar Rad - W/m^2"."""


def recognises(page: Page) -> bool:
    """Say whether the file has either of WeatherLink's headers."""
    return any(page.find(header, 10) is not None for header in (_TWO_LINE_HEADER, _ONE_LINE_HEADER))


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
