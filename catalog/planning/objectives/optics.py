"""Works out how much light passes a collector's cover."""

from collections.abc import Callable

import numpy as np

from catalog.solar.plane.samples import PlaneLight
from catalog.timeseries.arrays import Array


def transmitted_w_m2(
    light: PlaneLight, modifier: Callable[[Array], Array], usable_beam: Array | float = 1
) -> Array:
    """Return the irradiance that passes the cover, on the front and the back together.

    `modifier` gives the share that passes at an angle of incidence in degrees.

    The sky and the ground act as if from Brandemuehl and Beckman's equivalent angles (Duffie and
    Beckman, eqs. 5.4.1 and 5.4.2).
    """
    tilt = light.tilt_deg
    sky_deg = 59.7 - 0.1388 * tilt + 0.001497 * tilt**2
    ground_deg = 90 - 0.5788 * tilt + 0.002693 * tilt**2
    # The modifier is slow and smooth, so it is read from a table.
    table_deg = np.linspace(0, 90, 361)
    table = modifier(table_deg)
    direct, sky, ground = (
        np.interp(angle_deg, table_deg, table)
        for angle_deg in (np.degrees(np.arccos(light.cos_incidence)), sky_deg, ground_deg)
    )
    directed = (light.beam + light.circumsolar) * usable_beam
    passed = directed * direct + light.sky * sky + light.ground * ground
    if light.back:
        passed = passed + transmitted_w_m2(light.back, modifier)
    return np.maximum(passed, 0)
