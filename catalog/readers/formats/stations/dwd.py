"""Reads the station products of the German weather service (DWD).

They hold sums in J/cm² by the day, the hour or ten minutes, the last two stamped at their end in
UTC; or daily hours of sunshine.
"""

from dataclasses import replace

from catalog.geo.zones import UTC
from catalog.readers.general import read_table
from catalog.readers.reading import Clock, Format, Origin, Place, Reading, ReadOptions
from catalog.readers.stations import station_id
from catalog.readers.tables.layout import Page
from catalog.text.names import name_key
from catalog.timeseries.calendar import HOUR_S
from catalog.timeseries.units import parse_unit

_HEADER = r"(?=.*\bstations_id\b).*\bmess_datum\b"
"""Matches a header such as "STATIONS_ID;MESS_DATUM;QN_592"."""
_UTC_FROM_S = 946_684_800
"""Ten-minute rows are in UTC from this time, 1 January 2000."""
_COLUMNS = {
    "ghi": ["FG_STRAHL", "FG_LBERG", "GS_10"],
    "dhi": ["FD_STRAHL", "FD_LBERG", "DS_10"],
    "temperature": ["TMK"],
    "sunshine": ["SD_STRAHL", "SDK"],
}


def recognises(page: Page) -> bool:
    """Say whether the header has DWD's STATIONS_ID and MESS_DATUM."""
    return page.find(_HEADER, 10) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read each station's series, with ten-minute rows before 2000 moved from UTC+1 to UTC."""
    units = dict.fromkeys(("ghi", "dhi"), parse_unit("J/cm2"))
    known = Format(
        "dwd", Origin("measured", "Deutscher Wetterdienst"), columns=_COLUMNS, units=units
    )
    table = page.table(page.find(_HEADER, 10), alone=True)
    reading = read_table(table, known, options)
    series = [replace(station, place=_in_network(station.place)) for station in reading.series]
    is_ten_minutes = any(name_key(column.name) == "gs 10" for column in table.columns)
    if is_ten_minutes and any(station.face_s.min() < _UTC_FROM_S for station in series):
        page.source.notes.assume("DWD's ten-minute rows before 2000 are in UTC+1.")
        series = [
            replace(station, face_s=station.face_s - HOUR_S * (station.face_s < _UTC_FROM_S))
            for station in series
        ]
    within_days = any(station.step_s is None for station in series)
    return replace(reading, series=series, clock=Clock(UTC, "end") if within_days else Clock())


def _in_network(place: Place) -> Place:
    key = place.key and f"dwd-{place.key}"
    return replace(place, key=key, station_id=station_id(place.station_id, "DWD"))
