"""Find the stations nearby, and compare a dataset with the weather that they saw."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from catalog.geo.places import EARTH_RADIUS_KM
from catalog.timeseries.arrays import Array
from catalog.timeseries.daily_summary import DailySummary

NEAR_KM = 250
"""Within this, eight in ten months of a sound station lie within 11% of its neighbours'."""
MOST_CANDIDATES = 12
"""This many of the nearest are loaded, so that five are usually left with records of any month."""
LEAST_COMMON_DAYS = 10
"""With fewer days, a month is not compared."""
_MOST_NEIGHBOURS, _LEAST_NEIGHBOURS = 5, 2
_CLEAREST_PERCENTILE = 90
_SLANTED_AXIS = np.array([2, 6, 3]) / 7


def distances_km(here: Array, positions: Array) -> Array:
    """Return the great-circle distance from one latitude and longitude to each of `positions`."""
    (north, east), (norths, easts) = np.radians(here), np.radians(positions).T
    haversine = np.sin((norths - north) / 2) ** 2
    haversine += np.cos(north) * np.cos(norths) * np.sin((easts - east) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def pairs_within(positions: Array, km: float) -> Array:
    """Return a row of two indices for each pair of positions that are that near."""
    north, east = np.radians(positions).T
    across = np.cos(north)
    points = np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])
    # Near points are near along any axis. A slanted one does not line up with a grid's rows.
    along = points @ _SLANTED_AXIS
    order = np.argsort(along)
    points, along = points[order], along[order]
    chord = 2 * np.sin(km / EARTH_RADIUS_KM / 2)
    # Each point is compared with the next in that order, then the next but one, up to its reach.
    reach = np.searchsorted(along, along + chord, "right") - np.arange(len(along))
    pairs, first = [np.empty((0, 2), int)], np.arange(len(along))
    for step in range(1, reach.max(initial=0)):
        first = first[reach[first] > step]
        near = first[np.abs(points[first, 2] - points[first + step, 2]) <= chord]
        near = near[((points[near] - points[near + step]) ** 2).sum(axis=1) <= chord**2]
        pairs.append(order[np.column_stack([near, near + step])])
    return np.concatenate(pairs)


def clearest(values: Array) -> float:
    """Return what the clearest tenth of those days reach."""
    return float(np.percentile(values, _CLEAREST_PERCENTILE))


def ratios_to(
    station: DailySummary,
    neighbours: Sequence[DailySummary],
    days: tuple[int, int],
    quantity: Literal["clearness", "midday_share"] = "clearness",
) -> Array:
    """Return the station's light over each neighbour's on their common days, smallest first.

    `neighbours` are in order of distance, and the five nearest that share enough days count. One
    alone gives no ratio, since either of the two could be wrong.
    """
    summarise: Callable[[Array], float] = np.sum if quantity == "clearness" else clearest
    station_values, ratios = getattr(station.during(*days), quantity), []
    least_days = max(LEAST_COMMON_DAYS, (~np.isnan(station_values)).sum() / 3)
    for neighbour in neighbours:
        neighbour_values = getattr(neighbour.during(*days), quantity)
        common = ~np.isnan(station_values + neighbour_values)
        if common.sum() < least_days:
            continue
        reference = summarise(neighbour_values[common])
        if reference > 0:
            ratios.append(summarise(station_values[common]) / reference)
        if len(ratios) == _MOST_NEIGHBOURS:
            break
    return np.sort(ratios if len(ratios) >= _LEAST_NEIGHBOURS else [])


def middle_ratios(ratios: Array) -> Array:
    """Return the median of sorted ratios; or the two beside it, which must then both agree."""
    return ratios[(len(ratios) - 1) // 2 : len(ratios) // 2 + 1]
