"""Reads NASA's Surface meteorology and Solar Energy (SSE) grid of one-degree cells."""

from dataclasses import replace

from catalog.errors import FileError
from catalog.readers.general import read_table
from catalog.readers.reading import Format, Origin, Place, Reading, ReadOptions
from catalog.readers.tables.layout import Page
from catalog.timeseries.units import find_unit

_HALF_CELL_DEG = 0.5


def recognises(page: Page) -> bool:
    """Say whether the file has the title of an SSE grid."""
    return page.find("nasa surface meteorology and solar energy", 10) is not None


def read(page: Page, options: ReadOptions) -> Reading:
    """Read the monthly GHI of each cell, as a site at the cell's centre."""
    parameter_at, names_at = page.find("parameter:"), page.find(r"lat\W+lon\W+jan")
    if parameter_at is None or names_at is None:
        raise FileError("the SSE header is truncated. Download the file again.")
    parameter = page.source.head[parameter_at]
    if "insolation incident on a horizontal surface" not in " ".join(parameter.lower().split()):
        raise FileError(
            'this grid is not the global horizontal radiation. Download "Insolation Incident On '
            'A Horizontal Surface".',
            line=parameter_at + 1,
        )
    origin = Origin("satellite", "NASA Langley Research Center, SSE")
    known = Format("sse", origin, columns={}, units={"ghi": find_unit(parameter)})
    reading = read_table(page.table(names_at), known, options)
    if reading.months is None:
        raise FileError("the grid has no month columns. Download it again.", line=names_at + 1)
    page.source.notes.assume("The grid gives lower-left corners; each site is its cell's centre.")
    places = [_centre(place) for place in reading.months.places]
    return replace(reading, months=replace(reading.months, places=places))


def _centre(corner: Place) -> Place:
    if corner.latitude is None or corner.longitude is None:
        return corner
    latitude, longitude = corner.latitude + _HALF_CELL_DEG, corner.longitude + _HALF_CELL_DEG
    return Place(latitude=latitude, longitude=longitude, line=corner.line)
