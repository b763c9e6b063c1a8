"""Curves of irradiation against signed tilt, and their peaks.

A curve's last axis runs over `TILTS_DEG`. A positive tilt faces the curve's azimuth, a negative
one the opposite way.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from catalog.timeseries.arrays import Array, ratio

TILTS_DEG = np.arange(-90.0, 91.0)
Bounds = tuple[float, float]
ALL_TILTS = (-90.0, 90.0)
BAND_SHARE = 0.99
"""The band is the range of tilts that collect at least this share of the peak."""
_TENTHS = np.arange(-10, 11) / 10


@dataclass(frozen=True)
class PlaneParts:
    """Irradiation on a plane by its origin. Circumsolar light counts as diffuse."""

    beam: Array
    diffuse: Array
    ground: Array

    @property
    def total(self) -> Array:
        return self.beam + self.diffuse + self.ground


def equator_azimuth_deg(latitude_deg: Array | float) -> Array:
    """Return the azimuth that faces the equator: 180° on it and north of it, else 0°."""
    return np.where(np.asarray(latitude_deg) >= 0, 180.0, 0.0)


def value_at(curves: Array, tilt_deg: Array) -> Array:
    """Return the curves' values at any signed tilts, by parabolic interpolation.

    `tilt_deg` has the curves' shape, but for its last axis. The parabolas join at even degrees, so
    none spans the kink that some skies have at flat.
    """
    position = tilt_deg - TILTS_DEG[0]
    left = np.clip(position // 2 * 2, 0, len(TILTS_DEG) - 3).astype(np.intp)
    from_middle = position - left - 1
    rows = np.arange(0, curves.size, len(TILTS_DEG)).reshape(*curves.shape[:-1], 1)
    before, middle, after = (curves.take(rows + left + step) for step in range(3))
    return middle + from_middle * (
        (after - before) / 2 + from_middle * ((after + before) / 2 - middle)
    )


def peak(curves: Array, bounds_deg: Bounds = ALL_TILTS) -> tuple[Array, Array]:
    """Return the best signed tilt of each curve, to 0.1°, and the curve's value there."""
    nearby = near_peak_deg(curves, bounds_deg)
    return best_of(nearby, value_at(curves, nearby))


def near_peak_deg(curves: Array, bounds_deg: Bounds) -> Array:
    """Return the tenths of a degree around each curve's highest point within the bounds."""
    allowed = tilts_within(bounds_deg)
    highest = TILTS_DEG[allowed][curves[..., allowed].argmax(axis=-1)]
    return np.clip(highest[..., None] + _TENTHS, *bounds_deg)


def tilts_within(bounds_deg: Bounds) -> slice:
    """Return the slice of `TILTS_DEG` within the bounds, with the whole degrees next to them."""
    return slice(math.floor(bounds_deg[0]) + 90, math.ceil(bounds_deg[1]) + 91)


def best_of(tilt_deg: Array, values: Array) -> tuple[Array, Array]:
    """Return the tilt with the greatest value along the last axis, and that value."""
    best = values.argmax(axis=-1)[..., None]
    return np.take_along_axis(tilt_deg, best, -1)[..., 0].round(1), values.max(axis=-1)


@cache
def refinement(step_deg: int) -> Array:
    """Return the matrix that takes values at every `step_deg` to `TILTS_DEG`, by local cubics.

    None of them spans flat, where a curve may have a kink.
    """
    knots = TILTS_DEG[::step_deg]
    matrix, flat = np.zeros((len(knots), len(TILTS_DEG))), len(knots) // 2
    for column, tilt in enumerate(TILTS_DEG):
        low, high = (0, flat) if tilt < 0 else (flat, len(knots) - 1)
        first = min(max(column // step_deg - 1, low), high - 3)
        powers = np.vander(knots[first : first + 4] - tilt, increasing=True)
        matrix[first : first + 4, column] = np.linalg.inv(powers)[0]
    return matrix


def band(curves: Array, tilt_deg: Array, value: Array) -> tuple[Array, Array]:
    """Return the ends of the unbroken run of tilts around `tilt_deg` that keep 99% of `value`."""
    least = BAND_SHARE * value
    too_low = curves < least[..., None]
    below = too_low & (tilt_deg[..., None] > TILTS_DEG)
    low = -_first_crossing_deg(curves[..., ::-1], below[..., ::-1], least)
    high = _first_crossing_deg(curves, too_low & ~below, least)
    return np.minimum(low, tilt_deg), np.maximum(high, tilt_deg)


def _first_crossing_deg(curves: Array, outside: Array, least: Array) -> Array:
    """Return the tilt, down to 0.1°, at which each curve falls to `least` and goes `outside`.

    It is 90° for a curve that never does.
    """
    index = outside.argmax(axis=-1)[..., None]
    outer = np.take_along_axis(curves, index, -1)[..., 0]
    inner = np.take_along_axis(curves, np.maximum(index - 1, 0), -1)[..., 0]
    crossing = TILTS_DEG[index[..., 0]] - ratio(least - outer, inner - outer)
    return np.where(outside.any(axis=-1), np.floor(crossing * 10) / 10, TILTS_DEG[-1])
