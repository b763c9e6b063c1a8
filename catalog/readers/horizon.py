"""Reads a site's horizon: a table of azimuth and elevation, or one of PVGIS's three forms."""

import re
from itertools import pairwise
from pathlib import Path

from catalog.errors import FileError
from catalog.readers.reading import Notes, ReadOptions
from catalog.readers.tables.dialect import SPACES, split
from catalog.readers.tables.numbers import parse_number
from catalog.readers.text.source import Source, open_source

MOST_POINTS = 10_000
_WIDEST_GAP_DEG = 90
"""A wider gap through north suggests a survey of the sunny side alone."""
_FORM = "Give two columns, azimuth and elevation, in degrees clockwise from north."
_Point = tuple[int | None, float, float]
"""A line, an azimuth and an elevation."""
_LOWEST_ELEVATION_DEG = -10
"""From a summit the horizon lies a little below level. Anything lower is a mistake."""
_LEAST_STEP_DEG = 1e-6
"""Two points at one azimuth, such as the foot and top of a wall, are set this far apart."""
_NAMES_WITH_COMMA = re.compile(r"[a-z]\W*,\W*[a-z]", re.IGNORECASE)
"""Matches a header that commas divide, such as "azimuth, elevation"."""
_BETWEEN_NAMES = re.compile(r"[\t;|,]|\s+(?![(\[])")
"""Matches what divides a header's names. A space before a unit in brackets does not."""


def read_horizon(path: Path, notes: Notes) -> list[list[float]]:
    """Return pairs of azimuth (clockwise from north) and elevation in degrees, by azimuth."""
    with open_source(path, ReadOptions(), notes) as source:
        points = _pvgis_json(source) if source.is_json else _table(source)
    if not 2 <= len(points) <= MOST_POINTS:
        raise FileError(
            f"a horizon takes 2 to {MOST_POINTS:,} points, not {len(points):,}. {_FORM}"
        )
    for line, azimuth, elevation in points:
        if not 0 <= azimuth <= 360:
            raise FileError(
                f"azimuth {azimuth:g} is not within 0 to 360. {_FORM} If 0 is south there, "
                "add 180, or head the columns A,H_hor as PVGIS does.",
                line=line,
            )
        if not _LOWEST_ELEVATION_DEG <= elevation <= 90:
            raise FileError(f"elevation {elevation:g} is not within 0 to 90. {_FORM}", line=line)
    if any(elevation < 0 for *_, elevation in points):
        notes.assume("Elevations below 0 count as 0.")
    ordered = sorted(([azimuth, max(up, 0.0)] for _, azimuth, up in points), key=lambda p: p[0])
    return _closed(ordered, notes)


def _closed(points: list[list[float]], notes: Notes) -> list[list[float]]:
    """Make the azimuths rise strictly and stay below 360, so that a wall's edge stays an edge."""
    for before, point in pairwise(points):
        point[0] = max(point[0], before[0] + _LEAST_STEP_DEG)
    if points[-1][0] >= 360:
        last_deg = 360 - _LEAST_STEP_DEG
        closing = [last_deg, points[-1][1]]
        points = [*(point for point in points if point[0] < last_deg), closing]
    (first, left), (last, right) = points[0], points[-1]
    if first + 360 - last > _WIDEST_GAP_DEG and (left or right):
        notes.warn(
            f"No point lies between azimuth {last:g} and {first:g}, through north, so a straight "
            "line joins those two. Add points at elevation 0 if the sky is open there."
        )
    return points


def _pvgis_json(source: Source) -> list[_Point]:
    try:
        profile = source.document["outputs"]["horizon_profile"]
        return [(None, float(point["A"]) + 180, float(point["H_hor"])) for point in profile]
    except (KeyError, TypeError, ValueError):
        raise FileError(f"this JSON is not a PVGIS horizon. {_FORM}") from None


def _table(source: Source) -> list[_Point]:
    """Return the points of a table with one column, with PVGIS's columns, or with any others."""
    header, rows = _header_and_rows(source.whole().splitlines())
    if uneven_lines := [line for line, row in rows if len(row) != len(rows[0][1])]:
        raise FileError(
            f"this row has a different number of cells from the first. {_FORM}",
            line=uneven_lines[0],
        )
    width = len(rows[0][1]) if rows else 2
    if width == 1:
        source.notes.assume("One column: elevations evenly spaced, clockwise from north.")
        return [(line, 360 * index / len(rows), row[0]) for index, (line, row) in enumerate(rows)]
    names = [name.strip(' "#') for name in header if name.strip(' "#')]
    if names[:2] == ["a", "h_hor"]:
        source.notes.assume("PVGIS counts azimuth from south; it is stored from north.")
        return [(line, row[0] + 180, row[1]) for line, row in rows]
    azimuth, elevation = _columns(names, width, source.notes)
    return [(line, row[azimuth], row[elevation]) for line, row in rows]


def _header_and_rows(lines: list[str]) -> tuple[list[str], list[tuple[int, list[float]]]]:
    """Return the names above the numbers, and each row of numbers with its line."""
    header: list[str] = []
    rows: list[tuple[int, list[float]]] = []
    stray_line = 0
    has_commas = any(map(_NAMES_WITH_COMMA.search, lines[:1]))
    for line, text in enumerate(lines[: 4 * MOST_POINTS], start=1):
        delimiter = next((mark for mark in "\t;|" if mark in text), None)
        if not delimiter:
            delimiter = SPACES if re.search(r"[\w°] +[-\d]", text) and not has_commas else ","
        cells = [cell.removesuffix("°") for cell in split(text, delimiter) if cell]
        numbers = [parse_number(cell) for cell in cells]
        while len(numbers) > 2 and numbers[-1] is None:  # remarks beside the numbers
            numbers.pop()
        if cells and None not in numbers:
            if stray_line:
                raise FileError(f"this line is not a row of numbers. {_FORM}", line=stray_line)
            rows.append((line, [number or 0.0 for number in numbers]))
        elif cells and numbers[0] is not None and (rows or header):
            raise FileError(f'"{text[:60]}" is not a row of numbers. {_FORM}', line=line)
        elif rows and cells and not text.startswith("#"):
            stray_line = stray_line or line  # a footer, unless more rows follow
        elif not rows and cells:
            header = [name for name in _BETWEEN_NAMES.split(text.lower()) if name.strip()]
    return header, rows


def _columns(names: list[str], width: int, notes: Notes) -> tuple[int, int]:
    """Return the indexes of the azimuth and the elevation."""
    azimuth, elevation = (
        next((index for index, name in enumerate(names[:width]) if re.search(pattern, name)), None)
        for pattern in ("az|bearing", "el|alt|height|h[öo]he|haut")
    )
    if azimuth is not None and elevation is not None and azimuth != elevation:
        return azimuth, elevation
    if width != 2:
        raise FileError(f"the {width} columns are not named azimuth and elevation. {_FORM}")
    notes.assume("The columns are azimuth, clockwise from north, and elevation.")
    return 0, 1
