"""Planes that follow the sun, without backtracking and without shading each other."""

import numpy as np

from catalog.solar.sun.position import Sun
from catalog.terms.arrays import Array

MOST_ROTATION_DEG = 60


def tracker_planes_deg(sun: Sun) -> tuple[Array, Array]:
    """Signed tilt and azimuth, by tracker and sample. Both lie flat at night.

    The first turns about a level north-south axis; the second points at the sun.
    """
    rotation = np.degrees(np.arctan2(sun.east, sun.up))
    zenith = np.degrees(np.arccos(sun.up))
    tilt = np.array([np.clip(rotation, -MOST_ROTATION_DEG, MOST_ROTATION_DEG), zenith])
    toward_sun = np.degrees(np.arctan2(sun.east, sun.north))
    return tilt * (sun.up > 0), np.array([np.full_like(toward_sun, 90), toward_sun])
