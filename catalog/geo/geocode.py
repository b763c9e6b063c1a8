"""The country and the time zone of coordinates, found offline."""

from functools import cache
from typing import Any

import numpy as np
import shapely
import tzfpy
from numpy.typing import NDArray

from catalog.geo.places import EARTH_RADIUS_KM
from catalog.resources import SEEDS

Array = NDArray[Any]

COAST_MARGIN_KM = 25
_MARGIN_DEG = np.degrees(COAST_MARGIN_KM / EARTH_RADIUS_KM)


def countries_at(latitude_deg: Array, longitude_deg: Array) -> list[str | None]:
    """ISO codes. Off land, that of the nearest land within the coast margin, else None."""
    land, codes, index = _borders()
    # The map ends at the date line and the poles; a point on its edge is in no polygon.
    x, y = np.clip(longitude_deg, -179.99, 179.99), np.clip(latitude_deg, -89.99, 89.99)
    found = np.full(len(x), -1)
    point, polygon = index.query(shapely.points(x, y))
    shapely.prepare(land[np.unique(polygon)])
    inside = shapely.contains_xy(land[polygon], x[point], y[point])
    found[point[inside]] = polygon[inside]

    at_sea = np.flatnonzero(found < 0)
    reach_x = _MARGIN_DEG / np.maximum(np.cos(np.radians(y[at_sea])), 0.01)
    corners = np.column_stack([-reach_x, 0 * reach_x - _MARGIN_DEG])
    centres = np.column_stack([x[at_sea], y[at_sea]])
    bounds = np.hstack([centres + corners, centres - corners])
    boxes = np.asarray(shapely.box(*bounds.T))
    box, polygon = index.query(boxes)
    shapely.prepare(land[np.unique(polygon)])
    touching = shapely.intersects(land[polygon], boxes[box])
    nearest = np.ones(len(at_sea))  # in units of the margin
    for row, near in zip(box[touching], polygon[touching], strict=True):
        shore = shapely.clip_by_rect(land[near], *bounds[row])
        scaled = shapely.set_coordinates(
            shore, (shapely.get_coordinates(shore) - centres[row]) / corners[row]
        )
        if (distance := scaled.distance(shapely.Point(0, 0))) <= nearest[row]:
            nearest[row], found[at_sea[row]] = distance, near
    return [str(codes[polygon]) if polygon >= 0 else None for polygon in found]


def land() -> Array:
    """The countries' polygons."""
    return _borders()[0]


def time_zone_at(latitude_deg: float, longitude_deg: float) -> str | None:
    return tzfpy.get_tz(longitude_deg, latitude_deg) or None


@cache
def _borders() -> tuple[Array, Array, shapely.STRtree]:
    with np.load(SEEDS / "borders.npz") as file:
        points = np.ascontiguousarray(file["steps"].cumsum(axis=1).T) / file["steps_per_degree"]
        offsets = (file["rings"], file["polygons"])
        land = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)
        return land, file["country"], shapely.STRtree(land)
