"""The planes of trackers, which follow the sun on one axis or on two."""

import numpy as np

from catalog.solar.sun.position import Sun
from catalog.timeseries.arrays import Array

MOST_ROTATION_DEG = 60
"""How far the one-axis tracker turns from flat, either way."""


def tracker_planes_deg(sun: Sun) -> tuple[Array, Array]:
    """Return the signed tilt and azimuth, by tracker and sample. Both lie flat at night.

    The first turns about a level north-south axis; the second points at the sun.
    """
    rotation = np.degrees(np.arctan2(sun.east, sun.up))
    zenith = np.degrees(np.arccos(sun.up))
    tilt = np.array([np.clip(rotation, -MOST_ROTATION_DEG, MOST_ROTATION_DEG), zenith])
    toward_sun = np.degrees(np.arctan2(sun.east, sun.north))
    return tilt * (sun.up > 0), np.array([np.full_like(toward_sun, 90), toward_sun])


def backtracked_deg(sun: Sun, gcr: float) -> Array:
    """Return the one-axis tracker's rotation, turned back to keep rows out of mutual shade.

    Lorenzo, Narvarte and Muñoz (2011).
    """
    toward_sun = np.arctan2(sun.east, sun.up)
    back = np.arccos(np.minimum(np.abs(np.cos(toward_sun)) / gcr, 1))
    rotation = np.degrees(toward_sun - np.sign(toward_sun) * back)
    return np.clip(rotation, -MOST_ROTATION_DEG, MOST_ROTATION_DEG) * (sun.up > 0)
