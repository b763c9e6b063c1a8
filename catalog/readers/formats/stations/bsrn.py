"""Reads the BSRN's station-to-archive files and its PANGAEA tables: UTC, stamped at the start.

An archive file is a month of numbered logical records. Record 0100 has two lines for each minute.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from catalog.errors import FileError
from catalog.geo.zones import UTC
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
from catalog.readers.stations import station_id
from catalog.readers.tables.layout import Page
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.preamble import place_above
from catalog.readers.tables.table import Table

_ORIGIN = Origin("measured", "Baseline Surface Radiation Network")
_PANGAEA_HEADER = r"date/time\W.*\bswd \["
"""Matches a header such as "Date/Time, Height [m], SWD [W/m**2]"."""
_COLUMNS = {
    "ghi": ["ghi", "SWD [W/m**2]"],
    "dni": ["dni", "DIR [W/m**2]"],
    "dhi": ["dhi", "DIF [W/m**2]"],
    "temperature": ["temperature", "T2 [°C]"],
}
_NAMES = ("year", "month", "day", "hour", "minute", "ghi", "dni", "dhi", "temperature")
_CELLS_BY_LINE = (10, 11)


def recognises(page: Page) -> bool:
    """Say whether the file has logical record 0001, or PANGAEA's column header."""
    return page.find(r"\*[uc]0001\b", 5) is not None or page.find(_PANGAEA_HEADER) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the station and its series from either kind of file."""
    if (names_at := page.find(_PANGAEA_HEADER)) is not None:
        table = page.table(names_at, alone=True)
        place = place_above(table)
    else:
        table, place = _from_archive(page)
    known = Format("bsrn", _ORIGIN, place, Clock(UTC, "start"), _COLUMNS, RADIATION_IN_W_M2)
    return read_table(table, known, options)


def _from_archive(page: Page) -> tuple[Table, Place]:
    lines = page.source.whole().split("\n")
    marks = [at for at, line in enumerate(lines) if re.match(r"\s*\*[UC]\d{4}", line, re.I)]
    spans = {
        lines[at].strip()[2:6]: range(at + 1, end)
        for at, end in zip(marks, [*marks[1:], len(lines)], strict=False)
    }
    if not all(spans.get(record) for record in ("0001", "0100")):
        raise FileError(
            "the file is truncated: it lacks logical record 0001 or 0100. Download it again.",
            line=len(lines),
        )
    station, month, year = [*lines[spans["0001"][0]].split(), "", "", ""][:3]
    described = [lines[at].split() for at in spans.get("0004", ())]
    numbers = [parse_number(cell) for row in described[5:6] for cell in row[:3]]
    place = Place(name=f"BSRN {station}")
    latitude, longitude, elevation_m = numbers if len(numbers) == 3 else (None, None, None)
    if latitude is not None and longitude is not None:
        page.source.notes.assume("The BSRN adds 90 to the latitude and 180 to the longitude.")
        place = replace(
            place,
            latitude=round(latitude - 90, 3),
            longitude=round(longitude - 180, 3),
            elevation_m=elevation_m,
        )
    place = replace(place, station_id=station_id(station, "BSRN"))
    rows = page.source.rewritten(_minutes(lines, spans["0100"], year, month))
    return Table.of(rows, "\t", _NAMES, spans["0100"][0]), place


def _minutes(lines: list[str], span: range, year: str, month: str) -> Iterator[list[object]]:
    """Yield a row for the first of each minute's lines, and blanks that keep the lines' numbers."""
    filled = [at for at in span if lines[at].strip()]
    lines_done = 0
    for first, second in zip(filled[::2], [*filled[1::2], None], strict=False):
        upper, lower = lines[first].split(), lines[second].split() if second else []
        if (len(upper), len(lower)) != _CELLS_BY_LINE or not upper[1].isdecimal():
            raise FileError(
                "this minute's two lines are truncated or damaged. Download the file again.",
                line=first + 1,
            )
        yield from [[]] * (first - lines_done)
        day, (hour, minute) = upper[0], divmod(int(upper[1][:9]), 60)
        ghi, dni, dhi, temperature = upper[2], upper[6], lower[0], lower[8]
        yield [year, month, day, hour, minute, ghi, dni, dhi, temperature]
        lines_done = first + 1
