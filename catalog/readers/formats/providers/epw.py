"""Reads EnergyPlus weather files: local standard time, with hour 1 ending at 01:00."""

import re
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.zones import UTC, zone_of_hours
from catalog.readers.formats.providers import pvgis
from catalog.readers.formats.providers.snow import with_snow_apart
from catalog.readers.formats.providers.typical_years import require_days, without_zero_albedo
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
from catalog.readers.tables.dialect import trimmed
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import real_name
from catalog.readers.tables.table import Table
from catalog.text.numerals import with_leading_zeros
from catalog.timeseries.calendar import DAY_S, FIRST_DAY_OF_MONTH, HOUR_S

_NAMES = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temperature"}
_NAMES |= {13: "ghi", 14: "dni", 15: "dhi", 21: "wind", 30: "snow", 32: "albedo"}
_ROLES = ("ghi", "dni", "dhi", "temperature", "albedo", "wind", "snow")
_MOST_FIELDS, _LEAST_FIELDS = 40, 22
_LOCATION_FIELDS, _LATITUDE_INDEX = 10, 6
"""The LOCATION line has ten fields, of which the seventh is the latitude."""
_FARTHEST_FROM_MERIDIAN_H = 3.5
"""A zone is this near to its longitude's time: China's far west is three hours off."""
_LARGEST_OFFSET_H = 14
"""No time zone is further from UTC."""
_PVGIS_OFFSET = re.compile(r"Irradiance Time Offset \(h\):\s*(-?\d+(?:[.,]\d+)?)")
"""Matches the comment in which PVGIS writes, for instance, "Irradiance Time Offset (h):-0.8239"."""


def recognises(page: Page) -> bool:
    """Say whether the file has the LOCATION and DATA PERIODS lines of an EPW file."""
    return page.find(r"location\W", 10) is not None and page.find("data periods", 30) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the site and its series, and refuse a file that is shorter than its header says."""
    location_at, periods_at = page.find(r"location\W"), page.find("data periods")
    if location_at is None or periods_at is None:
        raise FileError("an EPW file needs its LOCATION and DATA PERIODS lines. Download it again.")
    location, periods = page.row(location_at), page.row(periods_at)
    latitude, longitude, zone_h, elevation_m = site_numbers(location, location_at + 1)
    per_hour = int(parse_number("".join(periods[2:3])) or 0)
    if per_hour < 1 or 60 % per_hour:
        raise FileError(
            "DATA PERIODS must give the records an hour. Correct it.", line=periods_at + 1
        )
    step_s = HOUR_S // per_hour
    source = real_name("".join(location[4:5]))
    known = Format(
        "epw",
        Origin("typical-year", credit=source, source=source),
        Place(
            None,
            station_name(real_name("".join(location[1:2]))),
            latitude,
            longitude,
            elevation_m,
            should_have_position=True,
            station_id=station_id_in(location),
        ),
        Clock(zone_of_hours(zone_h), "end"),
        columns={role: [role] for role in _ROLES},
        units=RADIATION_IN_W_M2,
        step_s=step_s,
        typical=True,
    )
    names = [_NAMES.get(index, "") for index in range(_MOST_FIELDS)]
    table = Table.of(page.source, page.delimiter, names, periods_at + 1, _LEAST_FIELDS)
    reading = read_table(table, _as_pvgis(known, page, periods_at, location), options)
    if not reading.series:
        raise FileError("the file is truncated: it has no hours. Download it again.")
    series = reading.series[0]
    # The minute field means something else to each writer; the order within the hour does not.
    steps_to_hour_end = np.arange(len(series.line))[::-1] % per_hour
    series = replace(series, face_s=series.face_s - steps_to_hour_end * step_s)
    require_days(series, step_s, _days(periods))
    real_years = len(series.line) * step_s > 366 * DAY_S
    reading = replace(reading, series=[without_zero_albedo(series)], typical=not real_years)
    return with_snow_apart(reading)


def station_id_in(location: list[str]) -> str | None:
    """Return the station's number from LOCATION's sixth field; None if a comma has moved it."""
    return station_id(location[5]) if len(trimmed(location)) == _LOCATION_FIELDS else None


def site_numbers(location: list[str], line: int) -> list[float | None]:
    """Return latitude, longitude, zone in hours and elevation from the LOCATION line.

    They are fields 7 to 10, unless a comma has moved them.
    """
    numbers = [*map(parse_number, location), None, None, None, None]

    def fits(at: int) -> bool:
        latitude, longitude, zone_h = numbers[at : at + 3]
        if latitude is None or longitude is None or zone_h is None:
            return False
        from_meridian_h = abs((zone_h - longitude / 15 + 12) % 24 - 12)
        is_utc = zone_h == 0 and at == _LATITUDE_INDEX  # PVGIS and others write UTC anywhere
        is_near = from_meridian_h <= _FARTHEST_FROM_MERIDIAN_H or is_utc
        return (
            abs(latitude) <= 90
            and abs(longitude) <= 360
            and abs(zone_h) <= _LARGEST_OFFSET_H
            and is_near
        )

    # The field before the latitude is a station's number, or text; never a decimal fraction.
    starts = [_LATITUDE_INDEX] if len(location) == _LOCATION_FIELDS else range(5, len(location) - 2)
    fitting = [
        at
        for at in starts
        if fits(at) and (at == _LATITUDE_INDEX or not (numbers[at - 1] or 0) % 1)
    ]
    if len(location) == _LOCATION_FIELDS or _LATITUDE_INDEX in fitting:
        return numbers[_LATITUDE_INDEX:_LOCATION_FIELDS]
    if len(fitting) != 1:
        raise FileError(
            "LOCATION must have latitude, longitude, time zone and elevation as its 7th to 10th "
            "fields. Correct it.",
            line=line,
        )
    return numbers[fitting[0] :][:4]


def _as_pvgis(known: Format, page: Page, periods_at: int, location: list[str]) -> Format:
    """Return the format with PVGIS's clock and credit, if PVGIS wrote the file."""
    header = with_leading_zeros("\n".join(page.source.head[:periods_at]))
    offset = _PVGIS_OFFSET.search(header)
    name_and_source = location[1:2] + location[4:5]
    if not offset and name_and_source != ["unknown", "ECMWF/ERA"]:
        return known
    page.source.notes.assume("PVGIS writes its EPW files in UTC, whatever zone their header gives.")
    if offset:
        clock = Clock(UTC, "instant", pvgis.shift_s(parse_number(offset[1]) or 0))
    else:
        clock = Clock(UTC, shift_s=-HOUR_S)
    return replace(
        known, origin=replace(pvgis.ORIGIN, kind="typical-year", source="PVGIS"), clock=clock
    )


def _days(periods: list[str]) -> int:
    """Count the days from the first period's start to the last one's end; 365 if unreadable."""
    dates = [re.match(r"(\d\d?) ?/ ?(\d\d?)\b", cell) for cell in periods[5:]]
    days = [
        FIRST_DAY_OF_MONTH[int(d[1]) - 1] + int(d[2]) for d in dates if d and 1 <= int(d[1]) <= 12
    ]
    return int((days[-1] - days[0]) % 365 + 1) if len(days) >= 2 else 365
