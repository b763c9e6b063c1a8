"""Spells far darker or brighter than any weather: dead, covered, or in another unit."""

from collections.abc import Iterator

import numpy as np

from catalog.quality.diagnosis.evidence import Hours, Suspicion, runs, upper
from catalog.quality.diagnosis.readings import DEAD_W_M2
from catalog.quality.diagnosis.sky_path import without_steep_lean
from catalog.terms.answer import counted
from catalog.terms.arrays import Array, ratio
from catalog.terms.findings import CORRECTED, FAULT, LEFT_OUT, RADIATION, Correction, Finding

_UNITS = {
    1e-3: "kW/m²",
    3.6e-3: "MJ/m² an hour",
    3.6: "kJ/m² an hour",
    1e3: "a thousandth of the unit",
    3.6e3: "J/m² an hour",
}
_DAILY_UNITS = {
    1e-3: "1000 times the unit",
    1 / 3.6: "kWh in place of MJ",
    3.6: "MJ in place of kWh",
    1e-2: "MJ/m² in place of J/cm²",
    1e2: "J/cm² in place of MJ/m²",
    1e3: "a thousandth of the unit",
}
_CEILINGS = (0.015, 0.05, 0.1, 0.2, 0.3, 0.45)
"""Of a clear sky. The lower a spell stays, the fewer days it takes to rule out the weather."""
_CHANCE = 1e-6
_IMPOSSIBLE = 1.7
_NEIGHBOURS = 60


def bright_spells(hours: Hours) -> Iterator[Suspicion]:
    """Only those above any sky, which not even modelled data may keep."""
    return odd_spells(hours, dark_too=False)


def odd_spells(hours: Hours, *, dark_too: bool = True) -> Iterator[Suspicion]:
    """A steeply tilted sensor's winter is no such spell."""
    found = list(_odd_spells(hours, dark_too))
    if {"gain-step", "covered"} & {own.finding.kind for own in found}:
        level = without_steep_lean(hours)
        found = found if level is hours else list(_odd_spells(level, dark_too))
    return iter(found)


def _odd_spells(hours: Hours, dark_too: bool) -> Iterator[Suspicion]:
    known = ~np.isnan(hours.brightest)
    days, level = hours.days[known], hours.brightest[known].clip(0)
    if len(days) < 3:
        return
    whole_day = ratio(hours.by_day(hours.records.ghi), hours.by_day(hours.clear))[known]
    taken = np.zeros(len(days), bool)
    dark = _too_dark(level, hours.is_daily) if dark_too else []
    for first, last in (*_too_bright(whole_day), *dark):
        if not taken[first : last + 1].any():
            taken[first : last + 1] = True
            # Days without a high sun, at either end of the record, go with their neighbours.
            begin = hours.days[0] if first == 0 else days[first]
            end = hours.days[-1] if last == len(days) - 1 else days[last]
            rest = np.delete(level, np.s_[first : last + 1])
            usual = upper(rest[(rest > 0.3) & (rest < _IMPOSSIBLE)])
            size = upper(level[first : last + 1]) / (usual if usual > 0.7 else 1)
            yield _explained(
                hours, (int(begin), int(end)), size, is_bounded=first > 0 and last < len(days) - 1
            )


def _too_bright(whole_day: Array) -> Iterator[tuple[int, int]]:
    """Dull days within such a spell may look possible; a week of them ends it."""
    if not len(above := np.flatnonzero(whole_day > _IMPOSSIBLE)):
        return
    for group in np.split(above, np.flatnonzero(np.diff(above) > 10) + 1):
        if len(group) >= 3:
            first, last = int(group[0]), int(group[-1])
            yield (
                0 if first < 3 else first,
                len(whole_day) - 1 if last >= len(whole_day) - 3 else last,
            )


def _too_dark(level: Array, is_daily: bool) -> list[tuple[int, int]]:
    """Those that stay under the lowest ceilings come first."""
    found: list[tuple[int, int]] = []
    for ceiling in _CEILINGS:
        for first, last in runs(level < ceiling):
            if last - first < (ceiling > _CEILINGS[0]) * 3:
                continue
            around = np.r_[
                level[max(first - _NEIGHBOURS, 0) : first], level[last + 1 : last + _NEIGHBOURS]
            ]
            # The chance that a day this dull is followed by another.
            persistence = (2 if is_daily else 1.5) * ceiling
            persistence += (1 - persistence) * (np.mean(around < ceiling) if len(around) else 0.5)
            if (
                upper(level[first : last + 1]) < 0.002
                or persistence ** (last - first + 1) < _CHANCE
            ):
                most = 1.5 * upper(level[first : last + 1], 0.85)
                inside = first + np.flatnonzero(level[first : last + 1] <= most)
                begin, end = int(inside[0]), int(inside[-1])
                # Dull days under a cover pass a lower ceiling too, and are part of the same spell.
                within = [(a, b) for a, b in found if begin <= a and b <= end]
                if sum(b - a + 1 for a, b in within) < 0.8 * (end - begin + 1):
                    found = [own for own in found if own not in within] + [(begin, end)]
    return found


def _explained(hours: Hours, days: tuple[int, int], size: float, *, is_bounded: bool) -> Suspicion:
    within = (hours.day >= days[0]) & (hours.day <= days[1])
    ghi, clear = hours.records.ghi[within], hours.clear[within]
    length = counted(days[1] - days[0] + 1, "day")
    follows_sun = np.ptp(ghi) > 0 and (hours.is_daily or np.corrcoef(ghi, clear)[0, 1] > 0.5)
    for factor, unit in (_DAILY_UNITS if hours.is_daily else _UNITS).items():
        may_be_cover = is_bounded and 0.005 < factor < 1
        if follows_sun and not may_be_cover and abs(np.log(size / factor + 1e-12)) < 0.16:
            evidence = (
                f"Clear skies read {size:.3g} times what they do on other days: the unit is {unit}."
            )
            mends = (Correction(*days, "scale", (1 / factor,), _columns_alike(hours, within)),)
            return Suspicion(Finding("unit-change", FAULT, *days, evidence, CORRECTED, mends=mends))
    if size > 1:
        kind = "gain-step"
        evidence = f"Clear skies read {size:.2g} times what they should, which fits no other unit."
    elif upper(ghi, 0.98) <= DEAD_W_M2:
        kind, evidence = "dead", f"GHI stays within {DEAD_W_M2} W/m² of zero for {length}."
    else:
        kind, evidence = "covered", f"For {length} GHI reaches only {size:.0%} of a clear sky's."
    mends = (Correction(*days, "leave-out"),)
    return Suspicion(Finding(kind, FAULT, *days, evidence, LEFT_OUT, mends=mends))


def _columns_alike(hours: Hours, within: Array) -> tuple[str, ...]:
    """GHI, and the parts that changed with it."""
    change = {}
    for name in RADIATION:
        values = getattr(hours.records, name)
        change[name] = abs(
            np.log((upper(values[within], 0.97) + 1e-9) / (upper(values[~within], 0.97) + 1e-9))
        )
    return tuple(name for name in RADIATION if name == "ghi" or change[name] > change["ghi"] / 2)
