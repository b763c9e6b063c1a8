"""A series' findings, in an order in which each check sees the data as the earlier ones leave them.

First go the days that cannot be used as they are. The rest is cut into spans of steady gain, and
each is held against the place's clear sky and climate. Last come the faults of the whole record.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from catalog.quality.corrections import Position
from catalog.quality.diagnosis import gain, parts, readings, sky_path, spells, timing
from catalog.quality.diagnosis.candidates import CandidateFault, Check, changes_of
from catalog.quality.diagnosis.causes import joined_causes, left_out_by
from catalog.quality.diagnosis.course import course_faults
from catalog.quality.diagnosis.effects import Pricing
from catalog.quality.diagnosis.eras import era_steps
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.diagnosis.levels import SpanLevels, named_faults
from catalog.quality.diagnosis.observation import DayFacts, Observation, observed
from catalog.quality.diagnosis.severity import graded
from catalog.quality.findings import LEFT_OUT, LEVEL, NOTE, STILL_IN, Finding
from catalog.timeseries.records import Records

_YEAR_DAYS = 365.25
_OF_GAIN = ("gain-step", "drift", LEVEL)
_MOSTLY_FLAGGED = 0.9


def examine(
    records: Records,
    position: Position,
    kind: str,
    witness: Records | None = None,
    elevation_m: float | None = None,
) -> list[Finding]:
    """Return the findings of those records. `witness` is a reference series of the same days."""
    reference = None if witness is None else ExaminedHours.of(witness, position, elevation_m)
    return findings_in(observed(records, position, kind, elevation_m), kind, reference)


def findings_in(seen: Observation, kind: str, told: ExaminedHours | None = None) -> list[Finding]:
    """Return the findings in the order in which their corrections apply.

    Only measurements have a sensor to check. `told` is a reference series of the same days.
    """
    case = _Case(seen.hours)
    if kind != "measured":
        case.run(timing.clock_faults, timing.latitude_fault, parts.columns)
        case.run(spells.bright_spells, parts.unusable_parts)
        return case.findings
    case.run(_unusable_days, parts.tracker, lambda hours: readings.clipped(hours, seen.days))
    if case.is_open:
        _judge_levels(case, told)
    findings = [_unless_flagged(finding, seen.days) for finding in case.findings]
    if any(finding.kind in _OF_GAIN and finding.severity != NOTE for finding in findings):
        # A faulty gain leaves some misfit behind, which a slight lean would only seem to explain.
        return [f for f in findings if (f.kind, f.severity) != ("tilted", NOTE)]
    return findings


class _Case:
    """The findings so far, and the data as they would be without those faults."""

    def __init__(self, hours: ExaminedHours) -> None:
        self.hours = hours
        self.findings: list[Finding] = []
        self._pricing = Pricing()

    @property
    def is_open(self) -> bool:
        """Under the wrong sun, all else would look wrong too."""
        return len(self.hours.records) >= 2 and not self.has("position")

    def has(self, kind: str) -> bool:
        return any(finding.kind == kind for finding in self.findings)

    def run(self, *checks: Check) -> None:
        for check in checks:
            if self.is_open:
                self.take(check(self.hours))

    def take(self, candidates: Iterable[CandidateFault]) -> None:
        for candidate in list(candidates):
            years = len(self.hours.days) / _YEAR_DAYS if len(self.hours.records) else 0
            sound = candidate.undone(self.hours)
            priced = self._pricing.priced(candidate, self.hours, sound)
            self.findings.append(graded(priced, years, is_plain=candidate.is_plain))
            self.hours = sound


def _unusable_days(hours: ExaminedHours) -> list[CandidateFault]:
    """Those to correct or leave out. They are priced later, once it is known which are one."""
    found: list[CandidateFault] = []

    def fringes(rest: ExaminedHours) -> Iterable[CandidateFault]:
        return spells.fringes(rest, left_out) if (left_out := left_out_by(found)) else ()

    corrected = hours
    for check in (readings.stuck, course_faults, parts.columns, spells.odd_spells, fringes):
        if len(corrected.records) < 2 or any(fault.finding.kind == "position" for fault in found):
            break
        candidates = list(check(corrected))
        corrected = corrected.after(changes_of(candidates))
        found += candidates
    found = joined_causes(found, hours, corrected)
    drifts = [fault for fault in found if fault.finding.kind == "clock-drift"]
    if not (drifts and left_out_by(found)):
        return found
    # Days of noise can feign a drifting clock, so it must show without them.
    found = [fault for fault in found if fault is not drifts[0]]
    rest = hours.after(changes_of(found))
    again = timing.clock_faults(rest) if len(rest.records) > 1 else ()
    return [*found, *(fault for fault in again if fault.finding.kind == "clock-drift")]


def _judge_levels(case: _Case, reference: ExaminedHours | None) -> None:
    """A drift or a lean also moves the level, so each is first tried as the simpler cause of it.

    Whatever is still too high or too low after that is named.
    """
    levels = SpanLevels.of(case.hours)
    if drifts := [] if levels.is_even else list(gain.drift(case.hours, reference)):
        steadied = SpanLevels.of(case.hours.after(changes_of(drifts)))
        if steadied.sensitivity.misfit < levels.sensitivity.misfit:
            case.take(drifts)
            levels = steadied
    if steps := [] if reference else list(era_steps(levels)):
        case.take(steps)
        levels = SpanLevels.of(case.hours)
    if leans := [] if levels.is_even else list(sky_path.leans_by_year(case.hours)):
        upright = SpanLevels.of(sky_path.upright(case.hours, changes_of(leans)))
        levels, leans = (upright, leans) if upright.fits_better_than(levels) else (levels, [])
    case.take(fault for fault in named_faults(levels, reference) if not _is_rest_of(fault, steps))
    # Shade is told apart from a lean in the readings as they are, so the lean is undone last.
    leans = leans or list(sky_path.leans_by_year(case.hours))
    case.run(sky_path.shade_by_year)
    case.take(leans)
    if not case.has("drift"):
        case.run(lambda hours: gain.drift(hours, reference))


def _is_rest_of(candidate: CandidateFault, steps: Sequence[CandidateFault]) -> bool:
    """Whether it is slight, and lies within a step that is named already."""
    first, last = candidate.finding.first_day, candidate.finding.last_day
    is_within = any(s.finding.first_day <= first and last <= s.finding.last_day for s in steps)
    return is_within and not candidate.is_plain


def _unless_flagged(finding: Finding, days: DayFacts) -> Finding:
    """A fault of one sensor also breaks the sum of the parts, and flags then keep its days out."""
    if finding.handled != STILL_IN or finding.kind not in _OF_GAIN:
        return finding
    within = (days.day >= finding.first_day) & (days.day <= finding.last_day)
    is_flagged = days.short_of_parts[within].sum() > _MOSTLY_FLAGGED * days.lit[within].sum()
    return replace(finding, handled=LEFT_OUT) if is_flagged else finding
