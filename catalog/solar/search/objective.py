"""What a tilt is chosen for, and the best plane for each period under that objective.

Variables that hold an `Objective` are called `aim`, since a model's `objective` is its name.
"""

from dataclasses import dataclass

import numpy as np

from catalog.solar.plane.curves import (
    ALL_TILTS,
    Bounds,
    best_of,
    equator_azimuth_deg,
    near_peak_deg,
    peak,
)
from catalog.solar.search.response import IRRADIATION, RING_DEG, RING_STEP_DEG, Response, turned
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH

TWILIGHT_KWH_M2_DAY = 0.05
"""What level ground may receive while the sun stays below the horizon."""
WORST_MONTH = "worst_month_kwh_m2_day"
DELIVERED = "delivered_kwh"
_TIE_BREAK = 0.002
"""The share of the greatest yield that the sunniest plane gets as a bonus, to decide a tie."""


@dataclass(frozen=True)
class Objective:
    """The figure to make greatest, and the signed tilts that are allowed.

    It `has_own_azimuth` if the user has fixed the way that the plane faces.
    """

    figure: str = IRRADIATION
    bounds_deg: Bounds = ALL_TILTS
    has_own_azimuth: bool = False


def best_planes(
    response: Response, aim: Objective, membership: Array
) -> tuple[Array, Array, Array]:
    """Return the best signed tilt, its azimuth and the objective's curve, by site and period.

    `membership` is by period and group of days: 1 where the period holds the group, and else 0.
    Groups that lack data count as nothing.
    """
    merit = merits(response, aim, membership)
    azimuth_deg = response.azimuth_deg[:, :1].repeat(len(membership), axis=1)
    curves = merit[:, 0]
    if response.is_ring:
        azimuth_deg = _best_azimuths_deg(merit, aim, response.latitude_deg)
        curves = turned(merit, azimuth_deg[..., None])
    if aim.figure != WORST_MONTH:
        return peak(curves, aim.bounds_deg)[0], azimuth_deg, curves
    # The peak is where two months' curves cross, so each month is read by itself.
    nearby = near_peak_deg(curves, aim.bounds_deg)
    sites = len(nearby)
    tilt, azimuth = (
        np.broadcast_to(angle, nearby.shape).reshape(sites, 1, -1).repeat(12, axis=1)
        for angle in (nearby, azimuth_deg[..., None])
    )
    by_month = response.read(IRRADIATION, tilt, azimuth).reshape(sites, 12, *nearby.shape[1:])
    may_be_worst = (lit_months(response)[..., None] & (membership.T > 0))[..., None]
    daily = np.where(may_be_worst, by_month / DAYS_IN_MONTH[:, None, None], np.inf)
    return best_of(nearby, daily.min(axis=1))[0], azimuth_deg, curves


def merits(response: Response, aim: Objective, membership: Array) -> Array:
    """Return the figure to make greatest, by site, azimuth, period and tilt."""
    light = response.curves[IRRADIATION]
    if aim.figure == WORST_MONTH:
        lit = lit_months(response)[:, None, :, None]
        daily = np.where(lit, light / DAYS_IN_MONTH[:, None], np.inf)
        lowest = np.stack([daily[:, :, months > 0].min(axis=2) for months in membership], axis=2)
        return np.where(np.isinf(lowest), 0, lowest)
    sums = membership @ _known(response.curves[aim.figure])
    if aim.figure in (DELIVERED, "self_use_kwh"):
        # Where the whole load is met over a range of tilts, the sunniest of them is the safest.
        light = membership @ _known(light)
        most, sunniest = (part.max(axis=(1, 3), keepdims=True) for part in (sums, light))
        sums += _TIE_BREAK * ratio(most + 1e-6, sunniest) * light
    return sums


def _known(curves: Array) -> Array:
    """Return the curves, with zeros for the groups that lack data."""
    lacking = np.isnan(curves[..., :1])
    return np.where(lacking, 0, curves) if lacking.any() else curves


def lit_months(response: Response) -> Array:
    """Mark the months with sun, by site. No tilt helps in polar night, so it is never worst."""
    return response.curves[IRRADIATION].max(axis=(1, 3)) > TWILIGHT_KWH_M2_DAY * DAYS_IN_MONTH


def _best_azimuths_deg(merit: Array, aim: Objective, latitude_deg: Array) -> Array:
    """Return the best azimuth to 1°, by site and period. A flat plane gets the equator's."""
    tilt_deg, best = peak(merit, aim.bounds_deg)
    nearest = best.argmax(axis=1)[:, None]
    candidates = RING_DEG[nearest] + np.arange(-RING_STEP_DEG, RING_STEP_DEG + 1.0)[:, None]
    values = turned(best[:, :, None], candidates)
    azimuth_deg = np.take_along_axis(candidates, values.argmax(axis=1)[:, None], 1)[:, 0] % 360
    is_flat = np.take_along_axis(tilt_deg, nearest, 1)[:, 0] == 0
    return np.where(is_flat, equator_azimuth_deg(latitude_deg)[:, None], azimuth_deg)
