"""Polygons that ship with the package, and which of them holds a position."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from catalog.geo.places import EARTH_RADIUS_KM

Array = NDArray[Any]

COAST_MARGIN_KM = 25
"""A position at sea belongs to the nearest land within this distance."""
_MARGIN_DEG = np.degrees(COAST_MARGIN_KM / EARTH_RADIUS_KM)


@dataclass(frozen=True)
class Outlines:
    """Polygons, and in `labels` arrays with a value for each, among them its "country"."""

    polygons: Array
    labels: dict[str, Array]
    index: shapely.STRtree

    @classmethod
    def load(cls, path: Path) -> "Outlines":
        with np.load(path) as file:
            arrays = dict(file)
        steps, scale = arrays.pop("steps"), arrays.pop("steps_per_degree")
        points = np.ascontiguousarray(steps.cumsum(axis=1).T) / scale
        offsets = arrays.pop("rings"), arrays.pop("polygons")
        polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)
        return cls(polygons, arrays, shapely.STRtree(polygons))

    def holding(
        self, latitude_deg: Array, longitude_deg: Array, countries: Array | None = None
    ) -> Array:
        """Return each position's polygon, or else the nearest within the coast margin, or else -1.

        With `countries`, a position is only given a polygon of its country.
        """
        # The map ends at the date line and the poles; a point on its edge is in no polygon.
        longitudes, latitudes = (
            np.clip(longitude_deg, -179.99, 179.99),
            np.clip(latitude_deg, -89.99, 89.99),
        )
        holder = np.full(len(longitudes), -1)
        point, polygon = self._candidates(shapely.points(longitudes, latitudes), countries)
        inside = shapely.contains_xy(self.polygons[polygon], longitudes[point], latitudes[point])
        holder[point[inside]] = polygon[inside]

        at_sea = np.flatnonzero(holder < 0)
        reach_east_deg = _MARGIN_DEG / np.maximum(np.cos(np.radians(latitudes[at_sea])), 0.01)
        corners = np.column_stack([-reach_east_deg, 0 * reach_east_deg - _MARGIN_DEG])
        centres = np.column_stack([longitudes[at_sea], latitudes[at_sea]])
        bounds = np.hstack([centres + corners, centres - corners])
        boxes = np.asarray(shapely.box(*bounds.T))
        box, polygon = self._candidates(boxes, None if countries is None else countries[at_sea])
        touching = shapely.intersects(self.polygons[polygon], boxes[box])
        nearest = np.ones(len(at_sea))  # in units of the margin
        origin = shapely.Point(0, 0)
        for row, near in zip(box[touching], polygon[touching], strict=True):
            shore = shapely.clip_by_rect(self.polygons[near], *bounds[row])
            scaled = shapely.set_coordinates(
                shore, (shapely.get_coordinates(shore) - centres[row]) / corners[row]
            )
            if (distance := scaled.distance(origin)) <= nearest[row]:
                nearest[row], holder[at_sea[row]] = distance, near
        return holder

    def _candidates(self, shapes: Any, countries: Array | None) -> tuple[Array, Array]:
        """Return the indices of each pair of a shape and a polygon whose bounding boxes meet."""
        shape, polygon = self.index.query(shapes)
        if countries is not None:
            is_same = self.labels["country"][polygon] == countries[shape]
            shape, polygon = shape[is_same], polygon[is_same]
        shapely.prepare(self.polygons[np.unique(polygon)])
        return shape, polygon
