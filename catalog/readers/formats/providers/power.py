"""Reads NASA POWER's climatologies and monthly, daily or hourly series, as CSV or JSON.

A file may be for a point or for a region.

Hours are stamped at their start, in UTC or in "local solar time", which is the zone of the
nearest 15° meridian.
"""

import re
from dataclasses import replace
from typing import Any

from catalog.errors import FileError
from catalog.geo.zones import MERIDIAN, UTC
from catalog.readers.columns.roles import field_columns
from catalog.readers.general import read_table
from catalog.readers.reading import Clock, Format, Origin, Place, Reading, ReadOptions
from catalog.readers.tables.json_tables import dig, json_number, json_table
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import place_above
from catalog.readers.tables.table import Table
from catalog.timeseries.periods import MONTHS
from catalog.timeseries.units import find_unit

_ORIGIN = Origin("satellite", "NASA Langley Research Center, POWER project")
_PARAMETERS = {
    "ghi": ["ALLSKY_SFC_SW_DWN"],
    "dni": ["ALLSKY_SFC_SW_DNI"],
    "dhi": ["ALLSKY_SFC_SW_DIFF"],
    "temperature": ["T2M"],
    "albedo": ["ALLSKY_SRF_ALB"],
    "wind": ["WS10M"],
}
_HEADER = r"(?=.*\bparameter\b)(?=.*\bjan\b).*\bfeb\b|(?=.*\byear\b).*\b(dy|doy)\b"
"""Matches a header of months or of days, such as "PARAMETER,JAN,FEB" or "YEAR,MO,DY"."""
_MONTH_KEY_DIGITS = 6
"""A month's key is YYYYMM. Longer keys are days or hours."""


def recognises(page: Page) -> bool:
    """Say whether the file has POWER's header, its parameters or the shape of its JSON."""
    if page.source.is_json:
        return isinstance(dig(_features(page.source.document), 0, "properties", "parameter"), dict)
    named = page.find(".*(allsky|clrsky)_sfc_sw", 300) is not None
    return page.find("-begin header-", 10) is not None or (named and page.find(_HEADER) is not None)


def read(page: Page, options: ReadOptions) -> Reading:
    """Read months or series, and add their kind of step to the reader's name."""
    table, place, descriptions = _from_json(page) if page.source.is_json else _from_csv(page)
    units = {
        role: find_unit(described[1])
        for role, (name,) in _PARAMETERS.items()
        if (described := re.search(rf"^\W*{name}\b.*(\(.*\))", descriptions, re.M | re.I))
    }
    zone = UTC if re.search(r"\bin UTC\b", descriptions) else None
    if re.search(r"\bin LST\b", descriptions):
        zone = MERIDIAN
    fields = field_columns(table)
    known = Format("power", _ORIGIN, place, Clock(zone, "start"), _PARAMETERS, units)
    reading = read_table(table, known, options)
    if reading.months:
        span = "monthly" if "year" in fields else "climatology"
    else:
        span = "daily" if reading.series[0].step_s else "hourly"
    return replace(reading, reader=f"power-{span}")


def _from_csv(page: Page) -> tuple[Table, Place, str]:
    names_at = page.find(_HEADER, 300)
    if names_at is None:
        raise FileError(
            "the table that should follow NASA POWER's header is missing. Download the file again.",
            line=len(page.source.head),
        )
    table = page.table(names_at, least_cells=len(page.row(names_at)))
    above = "\n".join(page.source.head[:names_at])
    height = re.search(r"region = (-?[\d.,]+) meters", above)
    place = replace(
        place_above(table), name=None, elevation_m=parse_number(height[1]) if height else None
    )
    return table, Place() if "latitude" in field_columns(table) else place, above


def _from_json(page: Page) -> tuple[Table, Place, str]:
    document = page.source.document
    records = [record for feature in _features(document) for record in _records(feature)]
    descriptions = [
        f"{name} ({dig(document, 'parameters', name, 'units')})" for (name,) in _PARAMETERS.values()
    ]
    descriptions.append(f"in {dig(document, 'header', 'time_standard')}")
    return json_table(page.source, records), Place(), "\n".join(descriptions)


def _features(document: dict[str, Any]) -> list[Any]:
    features = document.get("features")
    return features if isinstance(features, list) else [document]


def _records(feature: Any) -> list[dict[str, Any]]:
    """Return a point's values as the rows that the CSV would have.

    Their keys are JAN, YYYYMM (month 13 is the whole year), YYYYMMDD or YYYYMMDDHH.
    """
    position = {
        name: json_number(feature, "geometry", "coordinates", index)
        for index, name in enumerate(("longitude", "latitude", "elevation"))
    }
    parameters = dig(feature, "properties", "parameter")
    rows: dict[object, dict[str, Any]] = {}
    for name, values in parameters.items() if isinstance(parameters, dict) else ():
        for key, value in values.items() if isinstance(values, dict) else ():
            if not key.isdecimal():
                rows.setdefault(name, {"parameter": name} | position)[key] = value
            elif len(key) > _MONTH_KEY_DIGITS:
                rows.setdefault(key, {"time": key} | position)[name] = value
            elif 1 <= int(key[-2:]) <= 12:
                row = rows.setdefault(
                    (name, key[:4]), {"parameter": name, "year": key[:4]} | position
                )
                row[MONTHS[int(key[-2:]) - 1]] = value
    return list(rows.values())
