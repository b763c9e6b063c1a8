"""Read an area from GeoJSON (RFC 7946), and tell which positions lie inside it."""

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from catalog.errors import CatalogError
from catalog.geo.outlines import Array
from catalog.text.names import plain_text

LARGEST_FILE_MB = 50
"""This has room for a country's coast in full detail. Reading takes some twenty times as much
memory."""
_REPAIRED_SHARE = 0.001
"""Exported borders often cross themselves by a hair. A repair that changes more is a guess."""
_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_IN_DEGREES = "GeoJSON has longitude first, then latitude, in degrees of WGS 84 (EPSG:4326)"


class _UnusableError(Exception):
    """The GeoJSON cannot be used. The text says where in the document, and why."""


@dataclass(frozen=True, eq=False)
class Area:
    """Polygons, which may overlap. `path` is None unless they come from a file."""

    polygons: Array
    path: str | None
    notes: tuple[str, ...]

    @property
    def latitudes_deg(self) -> tuple[float, float]:
        _, south, _, north = shapely.total_bounds(self.polygons)
        return float(south), float(north)

    def holds(self, latitude_deg: Any, longitude_deg: Any) -> Array:
        """Return which of the positions are inside. One on the edge is inside."""
        latitudes, longitudes = np.asarray(latitude_deg, float), np.asarray(longitude_deg, float)
        west, _, east, _ = shapely.total_bounds(self.polygons)
        index, is_inside = shapely.STRtree(self.polygons), np.zeros(len(longitudes), bool)
        shapely.prepare(self.polygons)
        # Web maps draw past the antimeridian, and 180° east is 180° west.
        for shifted in (longitudes, longitudes - 360, longitudes + 360):
            near = np.flatnonzero((west <= shifted) & (shifted <= east))
            point, polygon = index.query(shapely.points(shifted[near], latitudes[near]))
            point = near[point]
            is_held = shapely.intersects_xy(
                self.polygons[polygon], shifted[point], latitudes[point]
            )
            is_inside[point[is_held]] = True
        return is_inside


def read_area(geojson: Any) -> Area:
    """Return the area of a GeoJSON file's path, a GeoJSON mapping, or a shape that can give one."""
    path = os.fspath(geojson) if isinstance(geojson, str | os.PathLike) else None
    source = "The area" if path is None else plain_text(path, 1000)
    try:
        document = getattr(geojson, "__geo_interface__", geojson) if path is None else _load(path)
        shapes = list(_polygons(document, "the top level"))
        if not (polygons := [polygon for polygon in shapes if polygon is not None]):
            raise _UnusableError("it holds no Polygon or MultiPolygon, so no site can be inside")
    except RecursionError:
        raise CatalogError(f"{source}: it is nested too deeply to be GeoJSON.") from None
    except _UnusableError as error:
        raise CatalogError(f"{source}: {error}.") from None
    notes = []
    if skipped := len(shapes) - len(polygons):
        notes.append(f"{source}: features that enclose no area are left out ({skipped:,}).")
    if any(map(_goes_the_long_way, polygons)):
        notes.append(
            f"{source}: an edge spans over 180° of longitude, and is taken to run through 0°. To "
            "cross the antimeridian, cut the polygon in two there, or write 190 for -170."
        )
    return Area(np.array(polygons), path, tuple(notes))


def _load(path: str) -> Any:
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE_MB * 10**6 + 1)
    except OSError as error:
        raise _UnusableError(f"it cannot be read ({error.strerror})") from None
    if len(content) > LARGEST_FILE_MB * 10**6:
        raise _UnusableError(f"it is larger than {LARGEST_FILE_MB} MB. Simplify its outlines")
    try:
        return json.loads(content)
    except ValueError as error:
        place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise _UnusableError(f"it is not JSON{place}. Save the area as GeoJSON") from None


def _polygons(item: Any, place: str) -> Iterator[Any]:
    """Yield the item's polygons, and None for each feature that has no area."""
    kind = str(item.get("type")) if isinstance(item, Mapping) else None
    if kind in _MEMBERS:
        for number, member in enumerate(_listed(item, _MEMBERS[kind], place), 1):
            yield from _polygons(
                member, f"feature {number}" if kind == "FeatureCollection" else place
            )
    elif kind == "Feature":
        yield from _polygons(item["geometry"], place) if item.get("geometry") else [None]
    elif kind == "Polygon":
        yield _polygon(_listed(item, "coordinates", place), place)
    elif kind == "MultiPolygon":
        yield from (_polygon(rings, place) for rings in _listed(item, "coordinates", place))
    elif kind in _WITHOUT_AREA:
        yield None
    else:
        raise _UnusableError(
            f'{place} is not GeoJSON. Its "type" must be Polygon, MultiPolygon, Feature or '
            "FeatureCollection"
        )


def _listed(item: Mapping[str, Any], member: str, place: str) -> Any:
    if not isinstance(item.get(member), list | tuple):
        raise _UnusableError(f'{place} has no list of "{member}"')
    return item[member]


def _polygon(rings: Any, place: str) -> Any:
    """Return the polygon of those rings, repaired if it is slightly invalid; None if no rings."""
    if not rings:
        return None
    try:
        shell, *holes = (
            np.array([(longitude, latitude) for longitude, latitude, *_ in ring], float)
            for ring in rings
        )
    except (TypeError, ValueError, OverflowError):
        raise _UnusableError(
            f"{place} has a polygon that is not a list of rings of [longitude, latitude]"
        ) from None
    for ring in (shell, *holes):
        if len(ring) < 3:
            raise _UnusableError(f"{place} has a ring of fewer than three positions")
        is_on_earth = (np.abs(ring) <= (360, 90)).all(axis=1)
        if not is_on_earth.all():
            longitude, latitude = ring[~is_on_earth][0]
            raise _UnusableError(
                f"{place} has [{longitude:g}, {latitude:g}], which is not on Earth. {_IN_DEGREES}"
            )
    polygon = shapely.Polygon(shell, holes)
    if polygon.is_valid:
        return polygon
    repaired = shapely.make_valid(polygon)
    if not abs(repaired.area - polygon.area) < _REPAIRED_SHARE * repaired.area:
        raise _UnusableError(
            f"{place} has a polygon with no clear inside ({shapely.is_valid_reason(polygon)}). "
            "Put its corners in order around it, and its holes within it"
        )
    return repaired.buffer(0)  # without the stray lines that a repair leaves


def _goes_the_long_way(polygon: Any) -> bool:
    """Return whether an edge spans over 180°, and so was perhaps meant to cross the antimeridian.

    An edge from one side of the map to the other, as in a band round the Earth, is meant so.
    """
    for ring in shapely.get_rings(shapely.get_parts(polygon)):
        longitudes_deg = shapely.get_coordinates(ring)[:, 0]
        span_deg = np.abs(np.diff(longitudes_deg))
        if ((span_deg > 180) & (span_deg < 360)).any():
            return True
    return False
