"""Snow that covers a collector and slides off, by Marion and others (2013), smooth in tilt.

The constants are those of pvlib's `snow.coverage_nrel`. Two of its steps are ramps here: the one
at which snow starts to slide, and those at which each string comes free.
"""

import numpy as np

from catalog.timeseries.arrays import Array

LEAST_DEPTH_CM = 1.0
"""With less on the ground, the ground and the collector are bare."""
_LEAST_FALL_CM = 1.0
"""A day whose depth has grown by more than this starts with the collector covered."""
_WARMING_W_M2_K = 80.0
"""So much irradiance counts as one kelvin of air toward a thaw."""
_SLIDE_PER_HOUR = 0.197
"""The share of an upright collector's height that comes free in an hour of thaw."""
_THAW_RAMP_K = 2.0
"""Sliding sets in over this range around 0 °C."""


def covered_loss(
    depth_cm: Array, day: Array, plane_w_m2: Array, air_c: Array, tilt_deg: Array, strings: int
) -> Array:
    """Return the share lost to snow, by plane and hour, after Marion and others (2013).

    The hours are those of the whole days in `day`. `depth_cm` is by day of the year.

    What the depth has gained since the day before falls in the day's first hour. A typical
    year's December does not lead into its January, so nothing falls between them.
    """
    is_bare = (depth_cm < LEAST_DEPTH_CM)[day].repeat(24)
    snows = np.zeros(len(is_bare), bool)
    snows[::24] = (np.diff(depth_cm, prepend=depth_cm[0]) > _LEAST_FALL_CM)[day]
    thaw = (0.5 + (air_c + plane_w_m2 / _WARMING_W_M2_K) / _THAW_RAMP_K).clip(0, 1)
    slid = np.cumsum(_SLIDE_PER_HOUR * np.sin(np.radians(tilt_deg)) * thaw, axis=-1, dtype=float)
    hour = np.arange(len(snows))
    last_fall = np.maximum.accumulate(np.where(snows, hour, -1))
    last_bare = np.maximum.accumulate(np.where(is_bare, hour, -1))
    covered = 1 - (slid - slid[..., last_fall])
    # A string that is partly covered gives nothing, which on average costs half a string more.
    return (covered + 0.5 / strings).clip(0, 1) * (last_fall > last_bare)
