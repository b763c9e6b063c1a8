"""A day's beam on planes that are turned aside, or behind a horizon.

Liu and Jordan's ratio holds the beam steady from sunrise to sunset. On the north-south line that
hardly matters, but it would overrate an east wall and a distant hill alike. So what turning and
shading change is worked out under a beam that fades toward the horizon.
"""

import numpy as np

from catalog.solar.plane.curves import equator_azimuth_deg
from catalog.solar.plane.liu_jordan import day_geometry, mean_cos_incidence
from catalog.solar.sky.horizon import Horizon
from catalog.timeseries.arrays import Array, blocks, ratio

_STEPS = 96  # from sunrise to sunset
_DAYS_PER_BLOCK = 40
_LEAST_COS_ZENITH = 0.02
"""It keeps the air mass finite at the horizon."""


def beam_incidence(
    latitude_deg: float, day_of_year: Array, tilt_deg: Array, azimuth_deg: float
) -> Array:
    """Return the mean cosine of incidence by day and tilt, as `mean_cos_incidence` defines it.

    Off the north-south line, the effect of turning comes from the fading beam.
    """
    if azimuth_deg % 180 == 0:
        return mean_cos_incidence(latitude_deg, day_of_year[:, None], tilt_deg, azimuth_deg)
    line_deg = float(equator_azimuth_deg(latitude_deg))
    on_line_deg = tilt_deg * np.cos(np.radians(azimuth_deg - line_deg))
    turned = fading_incidence(latitude_deg, day_of_year, tilt_deg, azimuth_deg)
    unturned = fading_incidence(latitude_deg, day_of_year, on_line_deg, line_deg)
    steady = mean_cos_incidence(latitude_deg, day_of_year[:, None], on_line_deg, line_deg)
    return np.maximum(steady + turned - unturned, 0)


def fading_incidence(
    latitude_deg: float,
    day_of_year: Array,
    tilt_deg: Array,
    azimuth_deg: float,
    horizon: Horizon | None = None,
) -> Array:
    """Return the mean cosine of incidence by day and tilt, weighted by a fading beam.

    It is scaled so that an open, level plane has its unweighted mean.
    """
    geometry = day_geometry(latitude_deg, day_of_year)
    latitude, declination = np.radians(latitude_deg), np.radians(geometry.declination_deg)[:, None]
    hour_angle = np.outer(
        np.radians(geometry.sunset_deg), np.arange(1 - _STEPS, _STEPS, 2) / _STEPS
    )
    across = np.cos(declination) * np.cos(hour_angle)
    up = np.maximum(np.sin(latitude) * np.sin(declination) + np.cos(latitude) * across, 0)
    north = np.cos(latitude) * np.sin(declination) - np.sin(latitude) * across
    east = -np.cos(declination) * np.sin(hour_angle)
    beam = 0.7 ** (np.maximum(up, _LEAST_COS_ZENITH) ** -0.678)  # Meinel and Meinel's clear sky
    beam *= ratio(geometry.mean_cos_zenith, (beam * up).sum(axis=1))[:, None]
    if horizon:
        beam *= ~horizon.hides(east, north, up)
    azimuth, tilt = np.radians(azimuth_deg), np.radians(tilt_deg)
    sun = np.stack([up, north * np.cos(azimuth) + east * np.sin(azimuth)], axis=-1)
    normal = np.array([np.cos(tilt), np.sin(tilt)])
    return np.concatenate(
        [
            (beam[block, None] @ np.maximum(sun[block] @ normal, 0))[:, 0]
            for block in blocks(len(beam), _DAYS_PER_BLOCK)
        ]
    )


def unshaded_share(
    latitude_deg: float,
    days: Array,
    tilt_deg: Array,
    azimuth_deg: float,
    horizon: Horizon,
    pool: Array,
) -> Array:
    """Return the share of the beam that passes the horizon, by row of `pool` and by tilt.

    Each row of `pool` weights the days.
    """
    shaded, whole = (
        pool @ fading_incidence(latitude_deg, days, tilt_deg, azimuth_deg, skyline)
        for skyline in (horizon, None)
    )
    return ratio(shaded, whole, 1)
