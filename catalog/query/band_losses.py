"""Estimates a common tilt from stored optima and their 99% bands alone.

A plane that is turned by an angle from its best tilt loses in proportion to one less the angle's
cosine, and the band tells at which angle that is 1%.
"""

import math
from collections.abc import Iterable, Sequence
from operator import attrgetter

from catalog.store.results.ranking import TiltGroup

_BAND_ROUNDING_DEG = 0.05
"""The ends of a band are rounded inward to a tenth."""
_BAND_STEP_DEG = 0.1
"""Added to a band's reach before dividing by it, since the reach may be rounded to 0."""
_Limit = tuple[float, float]
"""A site's best tilt, and how far its band reaches from there toward the common tilt."""


def estimated_common_tilt(parts: Sequence[TiltGroup]) -> tuple[float, float]:
    """Return the common tilt to 0.1°, and what the worst site then loses, in per cent."""
    parts = sorted(parts, key=attrgetter("tilt_deg"))
    flatter = _narrowing((part.tilt_deg, _reach_upward_deg(part)) for part in parts)
    steeper = _narrowing((part.tilt_deg, _reach_downward_deg(part)) for part in reversed(parts))

    def losses_pct(tenths: int) -> tuple[float, float]:
        """Return the worst losses at the sites for which it is too steep, and too flat."""
        return (
            max(_loss_pct(tenths / 10 - best, reach) for best, reach in flatter),
            max(_loss_pct(best - tenths / 10, reach) for best, reach in steeper),
        )

    # Bisect, in tenths of a degree, for the tilt at which both sides lose alike.
    low, high = round(10 * parts[0].tilt_deg), round(10 * parts[-1].tilt_deg)
    while high - low > 1:
        middle = (low + high) // 2
        too_steep, too_flat = losses_pct(middle)
        low, high = (low, middle) if too_steep > too_flat else (middle, high)
    loss_pct, tenths = min((max(losses_pct(end)), end) for end in (low, high))
    return tenths / 10, loss_pct


def likely_worst(parts: Sequence[TiltGroup], count: int) -> list[TiltGroup]:
    """Return the `count` flatter and `count` steeper sites that lose most, and both extremes."""
    parts = sorted(parts, key=attrgetter("tilt_deg", "dataset_id"))
    common_deg, _ = estimated_common_tilt(parts)

    def reaches_above_common(part: TiltGroup) -> float:
        return (part.tilt_deg - common_deg) / (_reach_upward_deg(part) + _BAND_STEP_DEG)

    def reaches_below_common(part: TiltGroup) -> float:
        return (common_deg - part.tilt_deg) / (_reach_downward_deg(part) + _BAND_STEP_DEG)

    flatter = sorted(parts, key=reaches_above_common)
    steeper = sorted(parts, key=reaches_below_common)
    return list(dict.fromkeys((parts[0], parts[-1], *flatter[:count], *steeper[:count])))


def _reach_upward_deg(part: TiltGroup) -> float:
    """Return how far the band reaches above the best tilt.

    One that is cut off at upright would reach about as far as it does downward.
    """
    upward = part.band_high_deg - part.tilt_deg
    return upward if part.band_high_deg < 90 else max(upward, _reach_downward_deg(part))


def _reach_downward_deg(part: TiltGroup) -> float:
    return part.tilt_deg - part.band_low_deg


def _narrowing(limits: Iterable[_Limit]) -> list[_Limit]:
    """Return the limits of the sites that could lose most, given from the farthest inward.

    A nearer site can lose more only if its band is narrower.
    """
    kept, narrowest = [], math.inf
    for best_deg, reach_deg in limits:
        if reach_deg < narrowest:
            kept.append((best_deg, reach_deg))
            narrowest = reach_deg
    return kept


def _loss_pct(beyond_deg: float, reach_deg: float) -> float:
    """Return the loss at `beyond_deg` past the best tilt, if it is 1% at `reach_deg`."""
    half_beyond, half_reach = max(beyond_deg, 0) / 2, (reach_deg + _BAND_ROUNDING_DEG) / 2
    return (math.sin(math.radians(half_beyond)) / math.sin(math.radians(half_reach))) ** 2
