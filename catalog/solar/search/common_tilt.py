"""The one tilt that serves several sites best: that at which the greatest loss is least."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catalog.solar.plane.curves import Bounds, value_at
from catalog.solar.search.objective import WORST_MONTH, Objective, best_planes, lit_months
from catalog.solar.search.response import IRRADIATION, Response, turned
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.timeseries.periods import Period

_SITES_AT_ONCE = 50
_HALF_STEP_DEG = 0.05
"""Tilts are found to a tenth of a degree, so a bound between two tenths allows the nearer."""


@dataclass(frozen=True)
class Merit:
    """One site's figure of merit in one period, by signed tilt: the least of its `curves`.

    There is one curve, or one for each month if the objective is the worst month.
    """

    curves: Array
    best_tilt_deg: float
    bounds_deg: Bounds


def merits_of(response: Response, aim: Objective, period: Period) -> list[Merit]:
    """Return each site's merit. Where the best azimuth is sought, each keeps its own."""
    months = np.array(period.months) - 1
    membership = np.zeros((1, 12))
    membership[0, months] = 1
    tilt_deg, azimuth_deg, curves = best_planes(response, aim, membership)
    if aim.figure == WORST_MONTH:
        # The peak is where two months' curves cross, so each month is kept by itself.
        light = response.curves[IRRADIATION]
        light = turned(light, azimuth_deg[..., None]) if response.is_ring else light[:, 0]
        daily = light[:, months] / DAYS_IN_MONTH[months, None]
        is_lit = lit_months(response)[:, months, None]
        never_worst = np.nan_to_num(daily).max() + 1
        curves = np.where(is_lit, daily, never_worst)
    return [
        Merit(site_curves, abs(float(tilt)), aim.bounds_deg)
        for site_curves, tilt in zip(curves, tilt_deg[:, 0], strict=True)
    ]


def common_tilt(merits: Sequence[Merit]) -> tuple[float, float]:
    """Return the tilt to 0.1°, and the per cent that the worst site loses against its best.

    A plane that may pass flat faces whichever way is better for its site at that tilt.
    """
    tenths = [round(10 * merit.best_tilt_deg) for merit in merits]
    tilts_deg = np.arange(min(tenths), max(tenths) + 1) / 10
    starts = range(0, len(merits), _SITES_AT_ONCE)
    losses_pct = [_worst_pct(merits[start : start + _SITES_AT_ONCE], tilts_deg) for start in starts]
    worst_pct = np.max(losses_pct, axis=0)
    return float(tilts_deg[worst_pct.argmin()]), float(worst_pct.min())


def _worst_pct(merits: Sequence[Merit], tilts_deg: Array) -> Array:
    """Return the sites' greatest loss at each of those tilts, among which is each site's best."""
    signed_deg = np.concatenate([tilts_deg, -tilts_deg])
    curves = np.stack([merit.curves for merit in merits])
    values = value_at(curves, np.broadcast_to(signed_deg, (*curves.shape[:2], len(signed_deg))))
    least, most = np.array([merit.bounds_deg for merit in merits]).T[..., None]
    is_allowed = (signed_deg >= least - _HALF_STEP_DEG) & (signed_deg <= most + _HALF_STEP_DEG)
    either_way = np.where(is_allowed, values.min(axis=1), -np.inf).reshape(len(merits), 2, -1)
    yields = either_way.max(axis=1)
    best = yields.max(axis=1, keepdims=True)
    return 100 * ratio(best - yields, np.abs(best)).max(axis=0)
