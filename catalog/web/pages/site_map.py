"""Lay out a map of sites on country outlines, as the parts of an inline SVG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import shapely

from catalog.errors import UsageError
from catalog.geo.geocode import land
from catalog.text.numerals import number_with_point
from catalog.timeseries.arrays import Array
from catalog.web.pages.map_points import MapPoints, Points, Shade

WIDTH, HEIGHT = 1000, 500
MOST_DOTS = 1000
"""More sites than this are drawn as the cells of a grid."""
_CELL_SIZES_DEG = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2)
_LEAST_SPAN_DEG, _CLOSEST_SPAN_DEG = 8, 0.5
"""A view around the sites is at least as high as the first, and a reader can zoom to the second."""
_SPOT_PX = 62.5
"""Without scripts, the map is divided into squares of this side, 16 by 8, for a reader to click."""
_WIDEST_SPOT_DEG = 3
"""A click on a square no wider than this gives a plan, and on a wider one zooms in."""
_LEAST_NARROWING = 0.5
"""A degree of longitude is drawn shorter by the cosine of the latitude, but only up to 60°."""
_CELLS_A_ROW = 100_000
"""A cell's number is its row times this, plus its column. No grid has so many columns."""
_OUTLINE_TOLERANCES_DEG = (0.2, 0.05, 0.01)
_OUTLINE_STEPS_ACROSS = 1200
"""The outlines are simplified by no more than the view's width over this: under a pixel."""
_WIDEST_REGION_DEG, _TALLEST_REGION_DEG = 300, 150
"""A view beyond five sixths of the world's width or height shows the whole world instead."""
_LARGEST_VIEW_NUMBER_DEG = 1000
"""This is far beyond any position or span, and the test also refuses infinity and NaN."""
_SMALLEST_OUTLINE_PX = 1.5
"""An island no larger than this would be a mere speck, so it is not drawn."""


@dataclass(frozen=True)
class View:
    """The part of the world that a map shows, in degrees, in an equirectangular projection.

    Its longitudes may run past 180°, to keep the Pacific whole.
    """

    west: float
    north: float
    span_x: float
    span_y: float

    @classmethod
    def around(cls, latitude: Array, longitude: Array) -> "View":
        """Return a view that holds all those positions, with a margin."""
        middle_y, middle_x = (
            (degrees.min() + degrees.max()) / 2 for degrees in (latitude, longitude)
        )
        narrowing = max(math.cos(math.radians(middle_y)), _LEAST_NARROWING)
        span_y = 1.15 * max(
            np.ptp(latitude), np.ptp(longitude) * narrowing * HEIGHT / WIDTH, _LEAST_SPAN_DEG
        )
        span_x = max(
            min(span_y * WIDTH / HEIGHT / narrowing, _WIDEST_REGION_DEG), 1.05 * np.ptp(longitude)
        )
        if span_x > _WIDEST_REGION_DEG or span_y > _TALLEST_REGION_DEG:
            return cls(-180, 90, 360, 180)
        north = min(max(middle_y + span_y / 2, span_y - 90), 90)
        return cls(middle_x - span_x / 2, north, span_x, span_y)

    @classmethod
    def at(cls, latitude: float, longitude: float, span_deg: float) -> "View":
        """Return the view with that middle and that height, as nearly as the poles allow."""
        span_y = min(max(span_deg, _CLOSEST_SPAN_DEG), 180)
        north = min(max(latitude + span_y / 2, span_y - 90), 90)
        narrowing = max(math.cos(math.radians(north - span_y / 2)), _LEAST_NARROWING)
        span_x = min(span_y * WIDTH / HEIGHT / narrowing, 360)
        return cls((longitude + 180) % 360 - 180 - span_x / 2, north, span_x, span_y)

    @classmethod
    def parse(cls, text: str) -> "View":
        """Return the view that "LAT,LON,SPAN" describes."""
        numbers = list(map(number_with_point, text.split(",")))
        if len(numbers) != 3 or not all(
            abs(degrees) <= _LARGEST_VIEW_NUMBER_DEG for degrees in numbers
        ):
            raise UsageError("view takes the map's middle and its height in degrees: LAT,LON,SPAN.")
        latitude, longitude, span_deg = numbers
        return cls.at(latitude, longitude, span_deg)

    def moved(self, right: float = 0, down: float = 0, scale: float = 1) -> str:
        """Return the text for `parse` after a move by shares of the view's width and height."""
        latitude, longitude = self.position(0.5 + right, 0.5 + down)
        return f"{latitude:.3f},{longitude:.3f},{min(self.span_y * scale, 180):.4g}"

    def position(self, right: float, down: float) -> tuple[float, float]:
        """Return the latitude and longitude at those shares of the view's width and height."""
        return self.north - down * self.span_y, (self.west + right * self.span_x + 180) % 360 - 180

    @property
    def bbox(self) -> str:
        """The view as a selection's W,S,E,N."""
        (north, west), (south, east) = self.position(0, 0), self.position(1, 1)
        sides = (-180, 180) if self.span_x >= 360 else (west, east)
        return ",".join(f"{edge:.5g}" for edge in (sides[0], south, sides[1], north))

    @property
    def spots(self) -> list[dict[str, Any]]:
        """The squares to click without scripts. Each zooms in, or when close gives a plan."""
        is_close = self.span_x * _SPOT_PX / WIDTH <= _WIDEST_SPOT_DEG
        spots = []
        for x, y in product(np.arange(0, WIDTH, _SPOT_PX), np.arange(0, HEIGHT, _SPOT_PX)):
            right, down = (x + _SPOT_PX / 2) / WIDTH, (y + _SPOT_PX / 2) / HEIGHT
            place = "{:.2f},{:.2f}".format(*self.position(right, down)) if is_close else None
            closer = self.moved(right - 0.5, down - 0.5, 1 / 8)
            spots.append({"x": x, "y": y, "side": _SPOT_PX, "place": place, "view": closer})
        return spots

    def place(self, latitude: Any, longitude: Any) -> tuple[Any, Any]:
        """Return the x and y at which those positions are drawn."""
        x = (longitude - self.west) % 360 / self.span_x * WIDTH
        return x, (self.north - latitude) / self.span_y * HEIGHT


@dataclass(frozen=True)
class SiteMap:
    """The parts of a map of `count` sites.

    A few sites are `dots`. Many are merged into `cells`, and a click on one of the `tiles` then
    selects the sites under it.
    """

    count: int
    outlines: str
    legend: list[Shade]
    dots: list[dict[str, Any]]
    cells: list[tuple[Shade, str]]
    tiles: list[dict[str, Any]]
    view: View


Point = tuple[str, str, float, float, float | None, float | None]
"""This holds a site's slug, name, position, tilt and azimuth."""


def site_map(points: MapPoints | Sequence[Point], view: View | None = None) -> SiteMap:
    """Return the map of the points in that view, or in one that holds them all.

    The colours are those of all the points, so that they hold while the view moves.
    """
    points = points if isinstance(points, MapPoints) else Points(points)
    view = view or _view_of(points)
    x, y = view.place(points.latitude, points.longitude)
    in_view = np.flatnonzero((x <= WIDTH) & (y >= 0) & (y <= HEIGHT))
    legend = points.legend(in_view) if points.rows else []
    if len(in_view) > MOST_DOTS:
        tiles = _tiles(view, points.latitude[in_view], points.longitude[in_view])
        cells = _cells(view, points, in_view)
        return SiteMap(len(in_view), _outlines(view), legend, [], cells, tiles, view)
    dots = [
        {"site": points.rows[index][0], "name": points.rows[index][1], **points.facts(index)}
        | {
            "x": round(x[index], 1),
            "y": round(y[index], 1),
            "shade": points.shades[points.classes[index]],
        }
        for index in in_view.tolist()
    ]
    dots.sort(key=lambda dot: dot["shade"].emphasis)
    return SiteMap(len(in_view), _outlines(view), legend, dots, [], [], view)


def _view_of(points: MapPoints) -> View:
    if not points.rows:
        return View.at(0, 0, 180)
    # Sites on both sides of the date line lie closer together when counted from 0° to 360°.
    longitude = min(points.longitude, points.longitude % 360, key=np.ptp)
    return View.around(points.latitude, longitude)


def _cells(view: View, points: MapPoints, in_view: Array) -> list[tuple[Shade, str]]:
    """Return an SVG path for each colour, in which like cells along a row are one rectangle."""
    latitude, longitude = points.latitude[in_view], points.longitude[in_view]
    spacing = math.sqrt(np.ptp(latitude) * np.ptp((longitude - view.west) % 360) / len(in_view))
    least = max(view.span_x / 360, 0.9 * spacing)
    size = next(
        (size_deg for size_deg in _CELL_SIZES_DEG if size_deg >= least), _CELL_SIZES_DEG[-1]
    )
    row, column = np.floor(np.array([latitude + 90, (longitude + 180) % 360]) / size).astype(int)
    cells, cell_of_site = np.unique(row * _CELLS_A_ROW + column, return_inverse=True)
    classes = points.cell_classes(in_view, cell_of_site)
    starts = np.flatnonzero(np.append(True, (np.diff(cells) != 1) | (np.diff(classes) != 0)))
    width, height = size / view.span_x * WIDTH, size / view.span_y * HEIGHT
    row, column = np.divmod(cells[starts], _CELLS_A_ROW)
    corners = view.place((row + 1) * size - 90, column * size - 180)
    paths = [""] * len(points.shades)
    for x, y, length, index in zip(
        *corners, np.diff(starts, append=len(cells)) * width, classes[starts], strict=True
    ):
        paths[index] += f"M{x:.2f} {y:.2f}h{length:.2f}v{height:.2f}h-{length:.2f}z"
    return [(shade, path) for shade, path in zip(points.shades, paths, strict=True) if path]


def _tiles(view: View, latitude: Array, longitude: Array) -> list[dict[str, Any]]:
    """Return the squares of the map that hold sites, each with the `bbox` that selects them."""
    side = HEIGHT // 4
    x, y = view.place(latitude, longitude)
    tiles = []
    for left, top in (
        np.unique(np.column_stack([x // side, np.minimum(y // side, 3)]), axis=0) * side
    ):
        west, east = (
            (view.west + edge_x / WIDTH * view.span_x + 180) % 360 - 180
            for edge_x in (left, left + side)
        )
        north, south = (view.north - edge_y / HEIGHT * view.span_y for edge_y in (top, top + side))
        box = ",".join(
            f"{edge:.5g}" for edge in (west, max(south, -90), 180 if east == -180 else east, north)
        )
        tiles.append({"x": int(left), "y": int(top), "side": side, "bbox": box})
    return tiles


def _outlines(view: View) -> str:
    """Return the SVG path of the land in the view."""
    most_deg = max(view.span_x / _OUTLINE_STEPS_ACROSS, _OUTLINE_TOLERANCES_DEG[-1])
    tolerance_deg = next(degrees for degrees in _OUTLINE_TOLERANCES_DEG if degrees <= most_deg)
    polygons = _simplified(tolerance_deg)
    path = []
    for wrap_deg in (-360, 0, 360):
        west = view.west - wrap_deg
        clipped = shapely.clip_by_rect(
            polygons, west - 1, view.north - view.span_y - 1, west + view.span_x + 1, view.north + 1
        )
        for ring in shapely.get_rings(shapely.get_parts(clipped[~shapely.is_empty(clipped)])):
            points = (shapely.get_coordinates(ring) - (west, view.north)) * (
                WIDTH / view.span_x,
                -HEIGHT / view.span_y,
            )
            if np.ptp(points, axis=0).max() > _SMALLEST_OUTLINE_PX:
                path.append("M" + " ".join(map(str, points.round(1).ravel().tolist())) + "z")
    return "".join(path)


@cache
def _simplified(tolerance_deg: float) -> Array:
    polygons = land()
    large = polygons[shapely.area(polygons) > tolerance_deg**2]
    return np.asarray(shapely.simplify(large, tolerance_deg, preserve_topology=False))
