"""The built-in climate: monthly means for any place, from some hundreds of figures.

The clearness is a mean and two waves through the year. Each is a profile by latitude plus round
patches, such as the Sahara or the Sichuan basin. scripts/fit_climate.py fits them.
"""

import json
from functools import cache

import numpy as np

from catalog.resources import SEEDS
from catalog.solar.year.monthly import MEAN_DAYS, extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array

CREDIT = "fitted to NASA's SSE means of 1983 to 2005"
PROFILE_LATITUDES_DEG = np.arange(-90.0, 91, 10)
_SEASON = 2 * np.pi * MEAN_DAYS / 365
WAVES = np.array([np.ones(12), *(wave(n * _SEASON) for n in (1, 2) for wave in (np.cos, np.sin))])

_LEAST_CLEARNESS, _MOST_CLEARNESS = 0.15, 0.8
"""Where the fitted waves overshoot, a month's clearness is held within these."""


def climate_kwh_m2_day(latitude_deg: float, longitude_deg: float) -> Array:
    """Return the twelve monthly means of GHI at one place."""
    return climates_kwh_m2_day(*np.array([[latitude_deg], [longitude_deg]], float))[0]


def climates_kwh_m2_day(latitude_deg: Array, longitude_deg: Array) -> Array:
    """Return the twelve monthly means of GHI for each of many places."""
    profile, patches = _figures()
    waves = profile_weights(latitude_deg) @ profile
    waves += patch_weights(latitude_deg, longitude_deg, patches[:, :3]) @ patches[:, 3:]
    clearness = (waves / 1000 @ WAVES).clip(_LEAST_CLEARNESS, _MOST_CLEARNESS)
    return clearness * extraterrestrial_kwh_m2_day(latitude_deg)


def profile_weights(latitude_deg: Array) -> Array:
    """Return the weights that interpolate the profile, by place and `PROFILE_LATITUDES_DEG`."""
    return np.maximum(1 - np.abs(latitude_deg[:, None] - PROFILE_LATITUDES_DEG) / 10, 0)


def patch_weights(latitude_deg: Array, longitude_deg: Array, patches: Array) -> Array:
    """Return the weight of each patch at each place, by place and patch.

    A patch is a latitude, a longitude and a Gaussian's width in degrees.
    """
    cos_apart = _directions(latitude_deg, longitude_deg) @ _directions(*patches.T[:2]).T
    return np.exp((cos_apart - 1) / np.radians(patches[:, 2]) ** 2)


def _directions(latitude_deg: Array, longitude_deg: Array) -> Array:
    """Return the unit vector from the Earth's centre to each place."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    level = np.cos(latitude)
    return np.column_stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)])


@cache
def _figures() -> tuple[Array, Array]:
    """Return the fitted profile and patches, whose clearness is in thousandths."""
    figures = json.loads((SEEDS / "climate.json").read_bytes())
    return np.array(figures["profile"]), np.array(figures["patches"])
