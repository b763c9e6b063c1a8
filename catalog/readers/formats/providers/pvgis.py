"""Reads the European Commission's PVGIS, as CSV or JSON.

A file holds a typical year, an hourly series or monthly totals.

Its times are UTC, and its hourly values are for instants.
"""

import re
from dataclasses import replace
from typing import Any

from catalog.errors import FileError
from catalog.geo.zones import UTC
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
from catalog.readers.tables.json_tables import dig, json_number, json_table
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import place_above, text_above
from catalog.readers.tables.table import Table
from catalog.timeseries.units import parse_unit

ORIGIN = Origin("satellite", "PVGIS, European Commission Joint Research Centre")
_HEADER = (
    r"(?=.*\btime\b).*\bg[bd]?\([hni]\)"
    r"|(?=.*\byear\b)(?=.*\bmonth\b).*\b(h\w?\(\w+\)_m|kd)\b"
)
"""Matches a header of hours or of months, such as "time(UTC),T2m,G(h)" or "year,month,H(h)_m"."""
_WEATHER = {"temperature": ["T2m"], "wind": ["WS10m"]}
_TYPICAL_COLUMNS = {"ghi": ["G(h)"], "dni": ["Gb(n)"], "dhi": ["Gd(h)"]} | _WEATHER
_MONTHLY_COLUMNS = {"ghi": ["H(h)_m"], "dhi": ["Kd"], "temperature": ["T2m"]}
_TRACKING = re.compile(r"(?im)^\W*(Slope|Azimuth)\W*-\s*deg|tracking|axis")
"""Matches the signs of a tracker above the table, such as "Slope: - deg." or "two-axis"."""
_TIME_OFFSET = re.compile(r"Time Offset \(h\):[\s,;\"]*(-?\d+(?:[.,]\d+)?)", re.IGNORECASE)
"""Matches how long after its stamp each value is, as in "Irradiance Time Offset (h): 0.1761"."""
_LARGEST_OFFSET_H = 2
"""An offset places a value near its hour, so a larger one is cut to this."""


def recognises(page: Page) -> bool:
    """Say whether the file has PVGIS's column header, or the outputs of its JSON."""
    return bool(_json_rows(page.source.document)) or page.find(_HEADER) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read a typical year, an hourly series or monthly totals, as the columns show it to be."""
    table, place, offset_h = _from_json(page) if page.source.is_json else _from_csv(page)
    names = {column.name.lower() for column in table.columns}
    if "month" in names:
        return _monthly(table, place, options)
    if "time(utc)" not in names and "g(h)" not in names:
        return _hourly(page, table, place, options)
    database = dig(page.source.document, "inputs", "meteo_data", "radiation_db")
    if offset_h is None and "ERA5" in f"{database}{page.source.head[: table.header_at]}":
        page.source.notes.assume("ERA5's values are for half an hour after their stamps.")
        offset_h = 0.5
    # Older files name neither the offset nor the database, and then the sun tells.
    stamp = None if offset_h is None else "instant"
    clock = Clock(UTC, stamp, shift_s(offset_h or 0))
    origin = replace(ORIGIN, kind="typical-year")
    known = Format("pvgis-tmy", origin, place, clock, _TYPICAL_COLUMNS, RADIATION_IN_W_M2, 3600)
    return whole_year(read_table(table, known, options))


def shift_s(offset_h: float) -> int:
    """Return the seconds to add to each stamp, for the time offset that PVGIS states."""
    return round(min(max(offset_h, -_LARGEST_OFFSET_H), _LARGEST_OFFSET_H) * 3600)


def _hourly(page: Page, table: Table, place: Place, options: ReadOptions) -> Reading:
    """Read a series for a plane, whole or as beam and diffuse. Only a level plane gives GHI."""
    slope_deg = json_number(
        page.source.document, "inputs", "mounting_system", "fixed", "slope", "value"
    )
    above = "\n".join(page.source.head[: table.header_at])
    if stated := re.search(r"^\W*Slope\W+(\d+)", above, re.M | re.I):
        slope_deg = float(stated[1])
    mounts = dig(page.source.document, "inputs", "mounting_system") or {"fixed": None}
    if "fixed" not in mounts or _TRACKING.search(above):
        raise FileError(
            "this is radiation on a tilted plane that tracks the sun, and the optimum needs it on "
            "the horizontal. Download the data again for a fixed mount with a slope of 0."
        )
    if slope_deg == 0:
        columns = {"ghi": ["G(i)"], "bhi": ["Gb(i)"], "dhi": ["Gd(i)"]} | _WEATHER
    elif options.is_tilted:
        columns = {"ghi": ["G(i)"]} | _WEATHER
    else:
        columns = {}  # `read_table` then refuses the tilted plane, and says what to do
    known = Format(
        "pvgis-hourly", ORIGIN, place, Clock(UTC, "instant"), columns, RADIATION_IN_W_M2, 3600
    )
    return read_table(table, known, options)


def _monthly(table: Table, place: Place, options: ReadOptions) -> Reading:
    units = {"ghi": parse_unit("kWh/m2/month")}
    known = Format("pvgis-monthly", ORIGIN, place, columns=_MONTHLY_COLUMNS, units=units)
    reading = read_table(table, known, options)
    if not reading.months:
        return reading
    rows = reading.months.rows
    if rows.month[-1] != 12 and rows.month[0] != 12:
        raise FileError(
            "the file is truncated here: PVGIS gives whole years. Download it again.",
            line=int(reading.months.line[-1]),
        )
    if "dhi" in options.columns:
        return reading
    diffuse_share = rows.dhi
    months = replace(
        reading.months, rows=replace(rows, dhi=diffuse_share * rows.ghi), dhi_unit=None
    )
    return replace(reading, months=months)


def _from_csv(page: Page) -> tuple[Table, Place, float | None]:
    names_at = page.find(_HEADER)
    if names_at is None:
        raise FileError("this is not a PVGIS file: it lacks the header. Leave out --reader.")
    table = page.table(names_at, least_cells=len(page.row(names_at)))
    offset = _TIME_OFFSET.search(text_above(table))
    return table, place_above(table), parse_number(offset[1]) if offset else None


def _from_json(page: Page) -> tuple[Table, Place, float | None]:
    document = page.source.document
    location = dig(document, "inputs", "location")
    table = json_table(page.source, _json_rows(document))
    place = Place(
        latitude=json_number(location, "latitude"),
        longitude=json_number(location, "longitude"),
        elevation_m=json_number(location, "elevation"),
    )
    return table, place, json_number(location, "irradiance_time_offset")


def _json_rows(document: dict[str, Any]) -> Any:
    outputs = (dig(document, "outputs", key) for key in ("tmy_hourly", "hourly", "monthly"))
    return next((rows for rows in outputs if isinstance(rows, list)), [])
