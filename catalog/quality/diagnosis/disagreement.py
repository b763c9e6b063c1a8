"""Find the sources of one place that are too far apart for both to be right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catalog.quality.diagnosis.effects import priced_by_means
from catalog.quality.findings import DISAGREEMENT, DOUBT, Finding
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH

SAME_PLACE_KM = 10
SAME_HEIGHT_M = 500
"""A summit and its valley may be near each other, and yet have other skies."""
_MOST_APART, _MOST_APART_WITH_WEATHER = np.log(1.11), np.log(1.13)
"""Eleven in twelve pairs of typical years of one place are closer in GHI. Real years may differ
by their weather too."""
_LEAST_COMMON_MONTHS = 9
"""Two sources are compared only if they share most of the year."""
_EXPLAINING_PCT = 5
"""A fault that costs this much already says why its dataset differs from others."""


class Rival(NamedTuple):
    """Another source of a dataset's place. `gap` is the logarithm of its GHI over the dataset's."""

    name: str
    gap: float
    is_far_apart: bool


def gaps(ghi: Array, other_ghi: Array) -> Array:
    """Return, for rows of twelve means, the logarithm of the other's light over this one's.

    Only the months that both have count. It is NaN where those are too few.
    """
    is_common = ~np.isnan(ghi + other_ghi)
    light = np.where(is_common, ghi, 0) @ DAYS_IN_MONTH
    other_light = np.where(is_common, other_ghi, 0) @ DAYS_IN_MONTH
    is_known = (is_common.sum(axis=-1) >= _LEAST_COMMON_MONTHS) & (light > 0) & (other_light > 0)
    return np.log(ratio(other_light, light * is_known, np.nan))


def are_far_apart(gap: Array, has_real_years: Array) -> Array:
    """Mark the gaps that are too wide for two sound sources of one place."""
    return np.abs(gap) > np.where(has_real_years, _MOST_APART_WITH_WEATHER, _MOST_APART)


def explains_a_gap(finding: Finding) -> bool:
    """Return whether the fault is still in the data, and costs enough to explain a gap."""
    return finding.affects_results and abs(finding.effect_irradiation_pct or 0) >= _EXPLAINING_PCT


def disagreement(
    ghi: Array,
    climate_ghi: Array,
    rivals: Sequence[Rival],
    latitude_deg: float,
    days: tuple[int, int],
) -> Finding | None:
    """Return a finding if the dataset is far from a rival, and is the less likely of the two.

    We take the truth to lie halfway between the sources' median and the climate. A majority alone
    proves little, since one maker's files share its errors. So the finding is only ever a doubt.
    """
    climate_gap = float(gaps(ghi, climate_ghi))
    source_gaps = [0.0, *(rival.gap for rival in rivals)]
    halfway = np.nanmean([np.median(source_gaps), climate_gap])
    truth_gap = float(np.clip(halfway, min(source_gaps), max(source_gaps)))
    likelier = [r for r in rivals if r.is_far_apart and abs(truth_gap - r.gap) <= abs(truth_gap)]
    if not likelier:
        return None
    rival = max(likelier, key=lambda rival: (abs(rival.gap), rival.name))
    evidence = (
        f"GHI is {_gap_in_words(rival.gap)} that of {rival.name}, another source for this place, "
        f"and {_gap_in_words(climate_gap)} the climate's. The other source is the likelier."
    )
    finding = Finding(DISAGREEMENT, DOUBT, *days, evidence)
    return priced_by_means(finding, latitude_deg, ghi, ghi * np.exp(truth_gap))


def _gap_in_words(gap: float) -> str:
    """Return how a dataset stands to the other side of a gap, such as "12% below"."""
    return f"{abs(np.expm1(-gap)):.0%} {'below' if gap > 0 else 'above'}"
