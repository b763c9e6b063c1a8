"""Finds where a grid's cells are, and which one is wanted."""

from collections.abc import Iterator

import numpy as np

from catalog.errors import FileError
from catalog.geo.places import FARTHEST_DATA_KM, distance_km
from catalog.readers.formats.providers.netcdf.fields import Field
from catalog.readers.reading import Notes, Place

_NEAREST_TRIED = 9
_SAME_POSITION_DEG = 1e-3
"""Coordinates in single and in double precision differ by less."""


def has_same_cells(field: Field, other: Field) -> bool:
    """Say whether two variables have their cells at the same positions."""
    if field.cell_count != other.cell_count:
        return False
    pairs = zip(field.positions, other.positions, strict=True)
    return not any((abs((a - b + 180) % 360 - 180) > _SAME_POSITION_DEG).any() for a, b in pairs)


def nearest_cell(field: Field, near: tuple[float, float], notes: Notes) -> int:
    """Return the index of the nearest cell that has data; a model of the land has none at sea."""
    latitudes, longitudes = field.positions
    eastward = ((longitudes - near[1] + 180) % 360 - 180) * np.cos(np.radians(near[0]))
    order = np.argsort(np.hypot(latitudes - near[0], eastward))[:_NEAREST_TRIED].tolist()
    cell = next((at for at in order if not np.isnan(field.values(at)).all()), order[0])
    place = next(places_of(field, cell))
    position = place.latitude or 0, place.longitude or 0
    away_km = distance_km(near, position)
    description = (
        f"nearest cell with data is at {position[0]:g}, {position[1]:g}, {away_km:,.0f} km away"
    )
    if away_km > FARTHEST_DATA_KM:
        raise FileError(f"the {description}. Check --lat and --lon, or download that area.")
    notes.assume(f"The {description}.")
    return cell


def places_of(field: Field, cell: int | None) -> Iterator[Place]:
    """Yield the place of that cell, or of every cell if it is None."""
    latitudes, longitudes = (axis if cell is None else axis[[cell]] for axis in field.positions)
    longitudes = np.where(longitudes > 180, longitudes - 360, longitudes)
    for position in zip(latitudes.round(4).tolist(), longitudes.round(4).tolist(), strict=True):
        yield Place() if np.isnan(position).any() else Place(None, None, *position)
