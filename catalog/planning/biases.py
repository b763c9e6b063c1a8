"""Works out how the faults that are still in a dataset bias each month, measured or filled."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from catalog.quality.findings import STILL_IN, Finding
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, month_count

MONTHS_APART = (np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6
"""From each month to each other, the shorter way round the year."""
_LEAST_EFFECT_PCT = -99.0
"""A sensor that reads nothing would make the truth infinitely greater."""
_NEARBY_MONTHS = 2.0
"""How far round the year a month still weighs more than others in the scaling of a filled one."""


@dataclass(frozen=True)
class Bias:
    """One finding's effects on the optima.

    The tilts are ours less the true ones. The irradiations say by how many per cent ours is too
    high.
    """

    monthly_tilt_deg: Array
    monthly_irradiation_pct: Array
    yearly_tilt_deg: float = 0.0
    yearly_irradiation_pct: float = 0.0


def has_estimated_effect(finding: Finding) -> bool:
    """Return whether the finding has an estimated effect on the tilt or the irradiation."""
    yearly = finding.effect_tilt_deg, finding.effect_irradiation_pct
    return bool(finding.monthly_effects) or yearly != (None, None)


def biases_of(findings: Iterable[Finding], is_measured: Array, is_filled: Array) -> list[Bias]:
    """Return a bias for each fault that is still in the data and has an estimated effect.

    Filled months are scaled to the measured ones, so they share their faults.
    """
    biases = []
    for finding in _still_in_with_effect(findings):
        monthly = _monthly_effects(finding)
        if is_filled.any():
            scaling = is_measured if is_measured.any() else _touched_months(finding)
            monthly = np.where(is_filled, _with_scaling(monthly, scaling), monthly)
        biases.append(Bias(monthly[0], monthly[1], *_yearly_effects(finding)))
    return biases


def lent_biases(findings: Iterable[Finding], is_shared: Array, is_lent: Array) -> list[Bias]:
    """Return the biases that come with the months that another dataset lends.

    That dataset was scaled in the months that both have, which `is_shared` marks.
    """
    return [
        Bias(*np.where(is_lent, _with_scaling(_monthly_effects(finding), is_shared), 0))
        for finding in _still_in_with_effect(findings)
    ]


def _still_in_with_effect(findings: Iterable[Finding]) -> list[Finding]:
    return [
        finding
        for finding in findings
        if finding.handled == STILL_IN and has_estimated_effect(finding)
    ]


def _yearly_effects(finding: Finding) -> tuple[float, float]:
    """Return the finding's effects on the yearly tilt in degrees and irradiation in per cent."""
    irradiation_pct = max(finding.effect_irradiation_pct or 0.0, _LEAST_EFFECT_PCT)
    return finding.effect_tilt_deg or 0.0, irradiation_pct


def _monthly_effects(finding: Finding) -> Array:
    """Return the effects by month, as a row of tilts and a row of irradiations."""
    if not finding.monthly_effects:
        return np.outer(_yearly_effects(finding), _touched_months(finding))
    tilt_deg, irradiation_pct = np.nan_to_num(np.array(finding.monthly_effects, float)).T
    return np.array([tilt_deg, np.maximum(irradiation_pct, _LEAST_EFFECT_PCT)])


def _touched_months(finding: Finding) -> Array:
    """Mark the calendar months in which the finding has any day."""
    first, last = month_count(np.array([finding.first_day, finding.last_day]) * DAY_S)
    return np.isin(np.arange(12), np.arange(first, last + 1) % 12)


def _with_scaling(effects: Array, is_scaling: Array) -> Array:
    """Return the effects on months that are scaled to those which `is_scaling` marks.

    Each takes the worst of three: its own effect, the scaling months' mean effect, and a mean that
    favours the nearby ones.
    """
    if not is_scaling.any():
        return effects
    candidates = [effects]
    nearby = np.exp(-0.5 * (MONTHS_APART / _NEARBY_MONTHS) ** 2)
    for nearness in (np.ones((12, 12)), 1 + 2 * nearby):
        weights = nearness * is_scaling[:, None]
        weights /= weights.sum(axis=0)
        # The scaling is a mean of logarithms.
        irradiation_pct = 100 * np.expm1(np.log1p(effects[1] / 100) @ weights)
        candidates.append(np.array([effects[0] @ weights, irradiation_pct]))
    worst = np.abs(candidates).argmax(axis=0)
    return np.take_along_axis(np.array(candidates), worst[None], axis=0)[0]
