"""All the checks, in an order in which each sees data that the earlier ones have mended."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from catalog.quality.corrections import Position
from catalog.quality.diagnosis import gain, parts, readings, sky_path, spells, timing
from catalog.quality.diagnosis.effects import Pricing
from catalog.quality.diagnosis.evidence import Hours, Suspicion, runs
from catalog.quality.diagnosis.observation import DayFacts, Observation, observed
from catalog.terms.findings import DOUBT, FAULT, LEFT_OUT, NOTE, STILL_IN, Finding
from catalog.terms.records import Records

_GRAVE_DEG, _GRAVE_PCT = 3, 5
_SLIGHT = 0.6
"""Degrees or per cent. Nearly every station has that much shade at sunrise."""
Check = Callable[[Hours], Iterable[Suspicion]]


def examine(
    records: Records, position: Position, kind: str, witness: Records | None = None
) -> list[Finding]:
    told = None if witness is None else Hours.of(witness, position)
    return findings_in(observed(records, position, kind), kind, told)


def findings_in(seen: Observation, kind: str, told: Hours | None = None) -> list[Finding]:
    """In the order in which their mends apply. Only measurements have a sensor to check.

    `told` is what a witness saw.
    """
    hours = seen.hours
    checks: list[Check] = [timing.clock_faults, timing.latitude_fault, parts.columns]
    if kind == "measured":
        checks = [
            readings.stuck,
            readings.offset,
            *checks,
            spells.odd_spells,
            parts.tracker,
            lambda own: readings.clipped(own, seen.days),
            lambda own: _steps(own, told),
            _lean_and_shade_by_year,
            lambda own: gain.drift(own, told),
        ]
    else:
        checks += [spells.bright_spells, parts.unusable_parts]
    findings, pricing = [], Pricing()
    for check in checks:
        if len(hours.records) < 2:
            break
        suspicions = list(check(hours))
        findings += [_priced(own, hours, pricing) for own in suspicions]
        if any(own.finding.kind == "position" for own in suspicions):
            break  # under the wrong sun, all else would look wrong too
        for own in suspicions:
            if own.sound_ghi is not None:
                hours = replace(hours, records=replace(hours.records, ghi=own.sound_ghi))
        hours = hours.after([c for own in suspicions for c in (*own.finding.mends, *own.undone_by)])
    return [_unless_flagged(own, seen.days) for own in findings]


def _steps(hours: Hours, witness: Hours | None) -> list[Suspicion]:
    found = list(gain.steps(hours, witness))
    return found and list(gain.steps(sky_path.without_steep_lean(hours), witness))


def _unless_flagged(finding: Finding, days: DayFacts) -> Finding:
    """A fault of one sensor also breaks the sum of the parts, and flags then keep its days out."""
    if finding.handled != STILL_IN or finding.kind not in ("gain-step", "drift"):
        return finding
    within = (days.day >= finding.first_day) & (days.day <= finding.last_day)
    is_flagged = days.short_of_parts[within].sum() > 0.9 * days.lit[within].sum()
    return replace(finding, handled=LEFT_OUT) if is_flagged else finding


def _priced(suspicion: Suspicion, hours: Hours, pricing: Pricing) -> Finding:
    finding = suspicion.finding
    is_changed = finding.mends or suspicion.undone_by or suspicion.sound_ghi is not None
    if not is_changed and suspicion.true_latitude_deg is None:
        return replace(finding, effect_tilt_deg=0.0, effect_irradiation_pct=0.0)
    if (effect := pricing.effect(hours, suspicion)) is None:
        return finding
    is_grave = suspicion.is_plain and (abs(effect[0]) >= _GRAVE_DEG or abs(effect[1]) >= _GRAVE_PCT)
    severity = (
        FAULT
        if is_grave and (finding.severity, finding.handled) == (DOUBT, STILL_IN)
        else finding.severity
    )
    if finding.kind in ("shaded", "clipped") and np.abs(effect).max() < _SLIGHT:
        severity = NOTE
    return replace(
        finding, severity=severity, effect_tilt_deg=effect[0], effect_irradiation_pct=effect[1]
    )


def _lean_and_shade_by_year(hours: Hours) -> Iterator[Suspicion]:
    """Masts get knocked and trees grow. Years that show the same fault are judged together."""
    years = max(round(np.ptp(hours.days) / 365), 1)
    if hours.is_daily or years == 1:
        yield from sky_path.lean_and_shade(hours)
        return
    edges = np.searchsorted(hours.day, np.linspace(hours.days[0], hours.days[-1] + 1, years + 1))

    def within(first: int, end: int) -> list[Suspicion]:
        own = replace(hours, records=hours.records[first:end])
        return list(sky_path.lean_and_shade(own)) if end > first else []

    kinds = [{own.finding.kind for own in within(*year)} for year in pairwise(edges)]
    ghi = hours.records.ghi.copy()
    for kind in ("tilted", "shaded"):
        for first, last in runs(np.array([kind in own for own in kinds])):
            for own in within(edges[first], edges[last + 1]):
                if own.finding.kind == kind:
                    if own.sound_ghi is None:
                        yield own
                    else:
                        ghi[edges[first] : edges[last + 1]] = own.sound_ghi
                        yield replace(own, sound_ghi=ghi.copy())
