"""The course of light through a day of which only the sums are known."""

import numpy as np

from catalog.solar.plane.liu_jordan import declination_deg
from catalog.solar.plane.samples import Samples
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.models import Light
from catalog.solar.sun.position import Sun, sunset_hour_angle_rad
from catalog.timeseries.arrays import Array, ratio

_HOUR_EDGES_RAD = np.linspace(-np.pi, np.pi, 25)
_LEAST_HALF_DAY_RAD = 0.01
"""In polar night the day's twilight falls within this hour angle of noon."""
_TRACKER_STEPS, _TRACKER_STEPS_BEHIND_A_HORIZON = 10, 96
"""From sunrise to sunset. A skyline cuts the beam off sharply, which takes finer steps."""


def course_of_days(
    latitude_deg: Array | float, day_of_year: Array, days: Light, steps: int | None = None
) -> tuple[Sun, Light, Array]:
    """Return the sun, the light and the share of the day for each step of each day.

    The steps are its 24 solar hours, or its daylight cut into `steps`.

    Global light follows Collares-Pereira and Rabl, and diffuse light Liu and Jordan (Duffie and
    Beckman, eqs. 2.13.2 and 2.13.4). Both are scaled to keep the day's sums.
    """
    latitude, declination = (
        np.radians(np.broadcast_to(angle, days.ghi.shape), dtype=np.float32)[:, None]
        for angle in (latitude_deg, declination_deg(day_of_year))
    )
    steady = np.sin(latitude) * np.sin(declination)
    swinging = np.cos(latitude) * np.cos(declination)
    sunset = np.maximum(sunset_hour_angle_rad(steady, swinging), _LEAST_HALF_DAY_RAD)
    if steps is None:
        edges = np.broadcast_to(_HOUR_EDGES_RAD, (len(sunset), len(_HOUR_EDGES_RAD)))
    else:
        edges = sunset * np.linspace(-1, 1, steps + 1)
    edges = edges.astype(np.float32, order="C")
    lit_edges = np.clip(edges, -sunset, sunset)
    width, lit_width = np.diff(edges), np.diff(lit_edges)
    hour_angle = lit_edges[:, 1:] - lit_width / 2
    cos_hour = np.cos(hour_angle)
    up = np.clip(steady + swinging * cos_hour, 0, 1) * (lit_width > 0)
    share = width / (2 * np.pi)

    def spread(mean_w_m2: Array, like: Array) -> Array:
        """Scale the shape `like` so that each day has its mean."""
        scale = ratio(mean_w_m2.astype(np.float32), (like * share).sum(axis=1))
        return like * scale[:, None]

    diffuse_shape = (up + 1e-6) * lit_width / width  # twilight, too, must fall somewhere
    season = np.sin(sunset - np.pi / 3)
    global_shape = diffuse_shape * (0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * cos_hour)
    diffuse = spread(days.dhi, diffuse_shape)
    beam_shape = np.maximum(spread(days.ghi, global_shape) - diffuse, 1e-3 * diffuse_shape)
    beam = spread(days.ghi - days.dhi, beam_shape)
    normal = np.broadcast_to(days.normal_w_m2[:, None], up.shape).astype(np.float32)
    dni = np.minimum(ratio(beam, up), normal)
    ghi = beam + diffuse
    north = (
        np.cos(latitude) * np.sin(declination) - np.sin(latitude) * np.cos(declination) * cos_hour
    )
    east = -np.cos(declination) * np.sin(hour_angle)
    vectors = (east * (up > 0), north * (up > 0), up, lit_width / width, normal)
    light = Light(ghi.ravel(), dni.ravel(), (ghi - dni * up).ravel(), up.ravel(), normal.ravel())
    return Sun(*(part.ravel() for part in vectors)), light, share.ravel()


def tracked_w_m2(
    latitude_deg: Array | float, day_of_year: Array, days: Light, exposure: Transposition
) -> Array:
    """Return the mean irradiance by day and tracker, under the light of `course_of_days`."""
    steps = _TRACKER_STEPS_BEHIND_A_HORIZON if exposure.horizon else _TRACKER_STEPS
    sun, light, share = course_of_days(latitude_deg, day_of_year, days, steps)
    day = np.arange(len(days.ghi)).repeat(steps)
    samples = Samples(share, day, len(days.ghi), light, sun, exposure.in_months(day))
    return (samples.on_trackers().total * share).reshape(2, -1, steps).sum(axis=2).T
