"""Which of a dataset's missing months are filled, and how results name their sources."""

import json
import math
from collections.abc import Mapping

from catalog.timeseries.periods import STRATEGIES, month_mask, months_named

LEAST_MONTHS_TO_FILL = 6
"""With fewer, a stored year would be more the climate's than the dataset's."""
BUILT_IN_CLIMATE = "the built-in climate"
LATITUDE_CLIMATE = "the latitude's mean climate"
"""This is all that is known of a place without a longitude."""
Sources = Mapping[str, int]
"""Maps each source of filled months, in words, to the mask of those months."""
_TROPIC_DEG = 23.45


def polar_night_mask(latitude_deg: float) -> int:
    """Return the mask of the months in which the sun never rises. They need no data."""
    if abs(latitude_deg) < 90 - _TROPIC_DEG:
        return 0
    return month_mask(
        month.first
        for month in STRATEGIES["monthly"]
        if all(abs(latitude_deg - _declination_deg(day + 1)) >= 90 for day in month.days)
    )


def unfilled_month_mask(missing_month_mask: int, latitude_deg: float) -> int:
    """Return the months for which a dataset has no results: none, unless it lacks too many."""
    lacking = missing_month_mask & ~polar_night_mask(latitude_deg)
    return lacking if 12 - lacking.bit_count() < LEAST_MONTHS_TO_FILL else 0


def filling_note(sources: Sources, period_mask: int) -> str | None:
    """Return the note on filled months for a row that covers that period, if it needs one."""
    parts = [
        f"{months_named(mask & period_mask)} filled from {source}"
        for source, mask in sources.items()
        if mask & period_mask
    ]
    return "; ".join(parts) or None


def packed_sources(sources: Sources) -> str | None:
    """Return the sources as `run.filled_from` holds them."""
    return json.dumps(dict(sources)) if sources else None


def unpacked_sources(filled_from: str | None) -> Sources:
    """Return the sources that `packed_sources` stored."""
    return json.loads(filled_from) if filled_from else {}


def _declination_deg(day_of_year: int) -> float:
    """Return the sun's declination by Cooper's formula: Duffie and Beckman, eq. 1.6.1a."""
    return _TROPIC_DEG * math.sin(2 * math.pi * (284 + day_of_year) / 365)
