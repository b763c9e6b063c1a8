"""Reads Open-Meteo's CSV and JSON.

Radiation is the mean of the step before the stamp, unless a column says "instant". The whole file
is on the one offset from UTC that its header gives.
"""

import re
from itertools import pairwise

from catalog.errors import FileError
from catalog.geo.zones import zone_of_hours
from catalog.readers.general import read_table
from catalog.readers.reading import Clock, Format, Origin, Place, Reading, ReadOptions
from catalog.readers.tables.json_tables import dig, json_table
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import facts
from catalog.readers.tables.table import Table
from catalog.text.names import name_key

_ORIGIN = Origin("satellite", "Open-Meteo.com", "CC BY 4.0")
_NAMES = {
    "ghi": "shortwave_radiation",
    "dni": "direct_normal_irradiance",
    "dhi": "diffuse_radiation",
    "bhi": "direct_radiation",
}


def recognises(page: Page) -> bool:
    """Say whether the file has Open-Meteo's field `utc_offset_seconds`."""
    return "utc_offset_seconds" in page.source.document or (
        page.find(".*utc_offset_seconds", 10) is not None
    )


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the position and the series of one location."""
    table, stated = _from_json(page) if page.source.is_json else _from_csv(page)
    headings = {
        name_key(column.name.partition("(")[0]).replace(" ", "_"): column.heading
        for column in table.columns
    }
    suffix = next((s for s in ("", "_instant", "_sum") if _NAMES["ghi"] + s in headings), "")
    wanted = {role: [name + suffix] for role, name in _NAMES.items()}
    wanted["temperature"] = ["temperature_2m", "temperature_2m_mean"]
    wanted["wind"] = ["wind_speed_10m", "windspeed_10m"]
    columns = {
        role: [headings[n] for n in names if n in headings] for role, names in wanted.items()
    }
    latitude, longitude, elevation_m, offset_s = (
        parse_number(stated.get(key, ""))
        for key in ("latitude", "longitude", "elevation", "utc offset seconds")
    )
    zone = None if offset_s is None or offset_s % 900 else zone_of_hours(offset_s / 3600)
    clock = Clock(zone, {"": "end", "_instant": "instant", "_sum": "start"}[suffix])
    place = Place(None, None, latitude, longitude, elevation_m)
    return read_table(table, Format("open-meteo", _ORIGIN, place, clock, columns), options)


def _from_csv(page: Page) -> tuple[Table, dict[str, str]]:
    # The present moment, quarter hours, hours and days each have a table of their own.
    lines = page.source.whole().split("\n")
    starts = [at for at, line in enumerate(lines) if re.search(r'(?i)(^|[,;\t])"?time\b', line)]
    tables = [
        span
        for span in pairwise([*starts, len(lines)])
        if "shortwave radiation" in name_key(lines[span[0]])
    ]
    if not tables or page.find("location_id") is not None:
        raise FileError(
            "found no table of shortwave_radiation for one location. Download each location "
            "apart, with that variable."
        )
    names_at, end = max(tables, key=lambda span: span[1] - span[0])
    kept = [*lines[: starts[0]], *[""] * (names_at - starts[0]), *lines[names_at:end]]
    table = Page(page.source.rewritten([line] for line in kept)).table(names_at, alone=True)
    return table, facts(table.preamble)


def _from_json(page: Page) -> tuple[Table, dict[str, str]]:
    document = page.source.document
    steps = (
        step
        for step in ("minutely_15", "hourly", "daily")
        if "shortwave" in str(dig(document, f"{step}_units"))
    )
    step = next(steps, "hourly")
    arrays = dig(document, step)
    columns = {
        name if name == "time" else f"{name} ({dig(document, f'{step}_units', name)})": values
        for name, values in (arrays.items() if isinstance(arrays, dict) else ())
        if isinstance(values, list)
    }
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=False)]
    stated = {key.replace("_", " "): str(value) for key, value in document.items() if key != step}
    return json_table(page.source, records), stated
