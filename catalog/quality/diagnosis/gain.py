"""Clear skies through time: a step in the sensor's gain, or a drift."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from catalog.quality.diagnosis.evidence import Hours, Suspicion, upper
from catalog.terms.arrays import Array, ratio
from catalog.terms.findings import DOUBT, RADIATION, Correction, Finding, correct_command

_WINDOW = 24
_USUAL_LEVEL = 1.04
_DIM_DAY_J_M2 = 6e6
"""Of a clear sky. Darker seasons have too few clear days, and too low a sun, to show a gain."""
_LEAST_DRIFT, _LEAST_DRIFT_A_YEAR, _LEAST_DRIFT_WITHIN_A_YEAR = 0.05, 0.01, 0.13


@dataclass(frozen=True)
class Levels:
    """By day: the sensor against a clear sky, or against a witness.

    The gain shows in the `share` quantile. A fifth of the days lie within `tightness` of it, unless
    clouds hide it; and a step under `least_step` may be the air's.
    """

    day: Array
    value: Array
    against: str
    share: float
    tightness: float
    least_step: float
    least_days: int = _WINDOW

    @classmethod
    def of(cls, hours: Hours, witness: Hours | None) -> "Levels":
        known = ~np.isnan(hours.brightest) & (
            hours.by_day(hours.clear * hours.records.duration_s) > _DIM_DAY_J_M2
        )
        if witness and len(witness.records):
            days, own, theirs = np.intersect1d(hours.days, witness.days, True, True)
            ours, told = _whole_days(hours)[own], _whole_days(witness)[theirs]
            if (bright := (told > 0.5) & (ours > 0)).sum() >= max(3 * _WINDOW, 0.25 * known.sum()):
                return cls(
                    days[bright], (ours / told)[bright], "the other dataset", 0.5, 0.06, 0.08
                )
        sky = hours.days[known], hours.brightest[known], "a clear sky", 0.88
        return cls(*sky, 0.1, 0.22, 3 * _WINDOW) if hours.is_daily else cls(*sky, 0.06, 0.14)

    def level(self, first: int, end: int) -> float:
        return upper(self.value[max(first, 0) : end], self.share)


def steps(hours: Hours, witness: Hours | None) -> Iterator[Suspicion]:
    levels = Levels.of(hours, witness)
    edges = _lasting(levels, [0, *_cuts(levels), len(levels.day)])
    parts = list(pairwise(edges))
    own = np.array([levels.level(*part) for part in parts])
    if len(parts) < 2:
        return
    # The part nearest to a clear sky is taken to be right; of two alike, the longer.
    usual = 1 if levels.share == 0.5 else _USUAL_LEVEL
    off = np.abs(np.log(own / usual)) - 0.05 * np.diff(edges) / edges[-1]
    for gain, (first, end) in zip(own / own[off.argmin()], parts, strict=True):
        if abs(np.log(gain)) < levels.least_step:
            continue
        begin = hours.days[0] if first == 0 else levels.day[first]
        days = int(begin), int(hours.days[-1] if end == edges[-1] else levels.day[end] - 1)
        evidence = (
            f"Against {levels.against}, GHI reads {gain:.2f} times what it does on other days."
        )
        yield _rescaling(hours, "gain-step", days, evidence, 1 / gain)


def _lasting(levels: Levels, edges: list[int]) -> list[int]:
    """Without the cuts whose sides, taken whole, are alike or too short to tell from weather."""
    while len(edges) > 2:
        own = np.log([max(levels.level(*part), 1e-3) for part in pairwise(edges)])
        is_short = np.diff(edges) < levels.least_days
        size = np.abs(np.diff(own)) * ~(is_short[1:] | is_short[:-1])
        if size.min() >= 0.9 * levels.least_step:
            break
        del edges[1 + int((size + 1e-3 * np.abs(np.diff(own))).argmin())]
    return edges


def _cuts(levels: Levels) -> list[int]:
    """Where the level changes at once, lasts, and is plain to see on both sides."""
    value = levels.value.clip(1e-3)
    if len(value) < 2 * _WINDOW:
        return []
    windows = np.sort(sliding_window_view(value, _WINDOW), axis=1)
    level = windows[:, round(levels.share * (_WINDOW - 1))]
    change = np.abs(np.log(level[_WINDOW:] / level[:-_WINDOW]))
    cuts: list[int] = []
    while change.max() >= levels.least_step:
        rough = int(change.argmax()) + _WINDOW
        change[max(rough - 2 * _WINDOW, 0) : rough] = 0
        cut = _exact_cut(levels, rough)
        if _is_step(levels, cut) and all(abs(cut - other) >= _WINDOW / 2 for other in cuts):
            cuts.append(cut)
    return sorted(cuts)


def _exact_cut(levels: Levels, rough: int) -> int:
    """Where days at the one level give way to days at the other."""
    first = max(rough - _WINDOW, 0)
    before, after = levels.level(first, rough), levels.level(rough, rough + _WINDOW)
    value = levels.value[first : rough + _WINDOW]
    low, high = sorted((before, after))
    # Clouds can dim a day of the high level to the low one, but never the other way.
    is_low = np.where(value < low * 0.85, 0.1, 1.0) if levels.share > 0.5 else 1.0
    vote = np.where(value > np.sqrt(low * high), -3 if levels.share > 0.5 else -1, is_low)
    return first + int(np.append(0, np.cumsum(vote * (1 if before < after else -1))).argmax())


def _is_step(levels: Levels, cut: int) -> bool:
    sizes = []
    for reach in (_WINDOW // 2, _WINDOW, 2 * _WINDOW):
        sides = levels.value[max(cut - reach, 0) : cut], levels.value[cut : cut + reach]
        if min(map(len, sides)) < _WINDOW // 2:
            return False
        before, after = (upper(side, levels.share) for side in sides)
        sizes.append(np.log(after / before) if min(before, after) > 0 else 0)
        if reach == _WINDOW:
            near = (
                np.mean(np.abs(side / own - 1) < levels.tightness)
                for side, own in zip(sides, (before, after), strict=True)
            )
            if not sizes[-1] or min(near) < 0.2:
                return False
    share = np.array(sizes) / sizes[1]
    return bool(abs(sizes[1]) >= levels.least_step and share[0] > 0.7 and share[2] > 0.7)


def drift(hours: Hours, witness: Hours | None) -> Iterator[Suspicion]:
    levels = Levels.of(hours, witness)
    if len(levels.day) < 200:
        return
    years = np.ptp(levels.day) / 365.25
    month = ((levels.day - levels.day[0]) / (365.25 / 12)).astype(int)
    months, starts, count = np.unique(month, return_index=True, return_counts=True)
    level = np.array(
        [
            levels.level(first, first + n) if n >= 10 else np.nan
            for first, n in zip(starts, count, strict=True)
        ]
    )
    months, level = months[level > 0], np.log(level[level > 0])
    apart, rise = months - months[:, None], level - level[:, None]
    # Given two years, each month is held against the same month, and the seasons drop out.
    pairs = (apart > 0) & (apart % 12 == 0) if years > 1.6 else apart >= 4
    if pairs.sum() < 7 or years < 0.9:
        return
    slopes = 12 * rise[pairs] / apart[pairs]
    slope = float(np.median(slopes))
    if years > 1.6:
        is_drift = abs(slope) >= _LEAST_DRIFT_A_YEAR and abs(slope) * years >= _LEAST_DRIFT
    else:  # the year's two ends are the same season, and must differ by as much
        ends = levels.level(len(month) - 45, len(month)) / levels.level(0, 45)
        is_drift = min(-slope * years, -np.log(ends) / 0.8) >= _LEAST_DRIFT_WITHIN_A_YEAR
    if is_drift and np.mean(slopes * slope > 0) >= 0.85:
        days = int(hours.days[0]), int(hours.days[-1])
        end = float(np.exp(slope * (days[1] - days[0]) / 365.25))
        evidence = (
            f"Against {levels.against}, GHI changes by {np.expm1(slope):+.1%} a year, and ends at "
            f"{end:.0%} of its first level."
        )
        yield _rescaling(hours, "drift", days, evidence, 1, 1 / end)


def _rescaling(
    hours: Hours, kind: str, days: tuple[int, int], evidence: str, *factors: float
) -> Suspicion:
    """If the parts still add up to GHI, they have changed with it."""
    records = hours.records
    within = hours.has_parts & (hours.day >= (days[0] + days[1]) / 2) & (hours.day <= days[1])
    only_ghi = False
    if within.any() and not hours.is_daily:
        parts = (records.dhi + records.dni * hours.sun.up)[within].sum()
        only_ghi = abs(np.log(parts / records.ghi[within].sum())) > abs(np.log(factors[-1])) / 3
    factors = tuple(round(float(factor), 3) for factor in factors)
    flags = (
        f"--scale {'..'.join(f'{factor:g}' for factor in factors)}{' --only ghi' * bool(only_ghi)}"
    )
    finding = Finding(kind, DOUBT, *days, evidence, remedy=correct_command(*days, flags))
    undoing = Correction(*days, "scale", factors, ("ghi",) if only_ghi else RADIATION)
    is_plain = abs(np.log(factors[-1])) > (
        0.12 if kind == "drift" and days[1] - days[0] > 700 else 0.27
    )
    return Suspicion(finding, (undoing,), is_plain=is_plain)


def _whole_days(hours: Hours) -> Array:
    """By day: its share of a clear sky. NaN unless nearly all of it was seen."""
    clear = hours.by_day(hours.clear)
    share = ratio(hours.by_day(hours.records.ghi), clear, np.nan)
    return np.where(np.isnan(hours.brightest), np.nan, share)
