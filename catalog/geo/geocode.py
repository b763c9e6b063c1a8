"""The country, state, Köppen zone and time zone of coordinates, found offline."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np
import tzfpy

from catalog.geo.climate_map import HEIGHT, WIDTH, pixel_at
from catalog.geo.climates import ZONES
from catalog.geo.outlines import COAST_MARGIN_KM, Array, Outlines
from catalog.resources import SEEDS

__all__ = ["COAST_MARGIN_KM", "climates_at", "countries_at", "land", "states_at", "time_zone_at"]

_CLIMATE_CELL_KM = 3.087
"""A cell of the map is 100 seconds of arc, which is this wide at the equator."""
_NORTHERNMOST_DEG = 89.0
"""There is only sea beyond, where the map has a key to its zones in one corner."""
_ZONE_OF_PIXEL = dict(enumerate(ZONES, start=1))


def countries_at(latitude_deg: Array, longitude_deg: Array) -> list[str | None]:
    """Return the ISO code of each position's country.

    Off land it is that of the nearest land within the coast margin, or else None.
    """
    borders = _outlines("borders")
    return _labels(borders.labels["country"], borders.holding(latitude_deg, longitude_deg))


def states_at(
    latitude_deg: Array, longitude_deg: Array, countries: Sequence[str | None]
) -> list[str | None]:
    """Return each position's state in its country; None if none is within the coast margin."""
    codes = np.array([code or "" for code in countries], str)
    if not (ashore := np.flatnonzero(codes != "")).size:
        return [None] * len(codes)
    states, polygons = _outlines("states"), np.full(len(codes), -1)
    polygons[ashore] = states.holding(latitude_deg[ashore], longitude_deg[ashore], codes[ashore])
    return _labels(states.labels["state"], polygons)


def climates_at(
    latitude_deg: Array, longitude_deg: Array, countries: Sequence[str | None]
) -> list[str | None]:
    """Return the Köppen zone of each position.

    Where the map shows sea, a place with a country takes the zone of the nearest land.
    """
    columns = ((longitude_deg + 180) * WIDTH / 360).astype(int).tolist()
    rows = ((90 - np.minimum(latitude_deg, _NORTHERNMOST_DEG)) * HEIGHT / 180).astype(int).tolist()

    def zone_near(column: int, row: int, steps: Sequence[tuple[int, int]]) -> str | None:
        for east, south in steps:
            pixel = pixel_at((column + east) % WIDTH, min(max(row + south, 0), HEIGHT - 1))
            if pixel in _ZONE_OF_PIXEL:
                return _ZONE_OF_PIXEL[pixel]
        return None

    outward = _steps_within(COAST_MARGIN_KM / _CLIMATE_CELL_KM)
    return [
        zone_near(column, row, outward if country else outward[:1])
        for column, row, country in zip(columns, rows, countries, strict=True)
    ]


def land() -> Array:
    """Return the polygons of all countries."""
    return _outlines("borders").polygons


def time_zone_at(latitude_deg: float, longitude_deg: float) -> str | None:
    """Return the IANA name of the time zone at a position, if there is one."""
    return tzfpy.get_tz(longitude_deg, latitude_deg) or None


def forget_outlines() -> None:
    """Free the outlines' memory. They are loaded again when they are next needed."""
    _outlines.cache_clear()


def _labels(of_polygons: Array, polygons: Array) -> list[str | None]:
    labels = [*of_polygons.tolist(), None]  # -1 stands for no polygon
    return [labels[polygon] for polygon in polygons.tolist()]


@cache
def _outlines(name: str) -> Outlines:
    return Outlines.load(SEEDS / f"{name}.npz")


@cache
def _steps_within(cells: float) -> list[tuple[int, int]]:
    """Return the steps east and south to all cells within that distance, the shortest first."""
    span = range(-int(cells), int(cells) + 1)
    steps = (step for step in product(span, span) if math.hypot(*step) <= cells)
    return sorted(steps, key=lambda step: math.hypot(*step))
