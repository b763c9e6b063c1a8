"""Run the checks on a series, each on the data as the earlier ones would correct them.

The days that cannot be used as they are go first. The rest is cut into spans of steady gain, and
each is compared with the place's clear sky and climate. The faults of the whole record come last.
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
_LEAST_RECORDS = 2
"""No check can judge a single record."""
_GAIN_KINDS = ("gain-step", "drift", LEVEL)
_MOSTLY_FLAGGED_SHARE = 0.9
"""Where flags keep out over this share of the lit records, the days count as left out."""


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
    examination = _Examination(seen.hours)
    if kind != "measured":
        examination.run(timing.clock_faults, timing.latitude_fault, parts.columns)
        examination.run(spells.bright_spells, parts.unusable_parts)
        return examination.findings
    examination.run(_unusable_days, parts.tracker)
    # A stuck value is a plateau too, so the days that are left out must not count as clipped.
    kept_days = seen.days.without(f.days for f in examination.findings if f.leaves_days_out)
    examination.run(lambda hours: readings.clipped(hours, kept_days))
    if examination.can_go_on:
        _judge_levels(examination, told)
    findings = [_unless_flagged(finding, seen.days) for finding in examination.findings]
    if any(finding.kind in _GAIN_KINDS and finding.severity != NOTE for finding in findings):
        # A faulty gain leaves some misfit behind, which a slight lean would only seem to explain.
        return [f for f in findings if (f.kind, f.severity) != ("tilted", NOTE)]
    return findings


class _Examination:
    """The findings so far, and the data as they would be without those faults."""

    def __init__(self, hours: ExaminedHours) -> None:
        self.hours = hours
        self.findings: list[Finding] = []
        self._pricing = Pricing()

    @property
    def can_go_on(self) -> bool:
        """Whether there is more to check. At a wrong position, all else would look wrong too."""
        return len(self.hours.records) >= _LEAST_RECORDS and not self.has("position")

    def has(self, kind: str) -> bool:
        return any(finding.kind == kind for finding in self.findings)

    def run(self, *checks: Check) -> None:
        """Run the checks in turn, and accept what each of them finds."""
        for check in checks:
            if self.can_go_on:
                self.take(check(self.hours))

    def take(self, candidates: Iterable[CandidateFault]) -> None:
        """Price and grade each candidate fault, and go on with the data as they are without it."""
        for candidate in list(candidates):
            years = len(self.hours.days) / _YEAR_DAYS if len(self.hours.records) else 0
            sound = candidate.undone(self.hours)
            priced = self._pricing.priced(candidate, self.hours, sound)
            self.findings.append(graded(priced, years, is_plain=candidate.is_plain))
            self.hours = sound


def _unusable_days(hours: ExaminedHours) -> list[CandidateFault]:
    """Return the faults whose days are corrected or left out.

    They are priced only later, once those with one cause have been joined.
    """
    faults: list[CandidateFault] = []

    def fringes(remaining: ExaminedHours) -> Iterable[CandidateFault]:
        left_out = left_out_by(faults)
        return spells.fringes(remaining, left_out) if left_out else ()

    corrected = hours
    for check in (readings.stuck, course_faults, parts.columns, spells.odd_spells, fringes):
        if len(corrected.records) < _LEAST_RECORDS or _of_kind("position", faults):
            break
        candidates = list(check(corrected))
        corrected = corrected.after(changes_of(candidates))
        faults += candidates
    faults = joined_causes(faults, hours, corrected)
    drifts = _of_kind("clock-drift", faults)
    if not (drifts and left_out_by(faults)):
        return faults
    # Days of noise can look like a drifting clock, so the drift must also show without them.
    faults = [fault for fault in faults if fault is not drifts[0]]
    remaining = hours.after(changes_of(faults))
    if len(remaining.records) < _LEAST_RECORDS:
        return faults
    return [*faults, *_of_kind("clock-drift", timing.clock_faults(remaining))]


def _of_kind(kind: str, candidates: Iterable[CandidateFault]) -> list[CandidateFault]:
    return [candidate for candidate in candidates if candidate.finding.kind == kind]


def _judge_levels(examination: _Examination, reference: ExaminedHours | None) -> None:
    """Find the drifts, steps, leans and shade, and the spans that read too high or too low.

    A drift or a lean also moves the level, so each is first tried as the simpler cause. Only what
    is still too high or too low after that becomes a fault of level.
    """
    levels = SpanLevels.of(examination.hours)
    if not levels.is_even and (drifts := list(gain.drift(examination.hours, reference))):
        without_drift = SpanLevels.of(examination.hours.after(changes_of(drifts)))
        if without_drift.sensitivity.misfit < levels.sensitivity.misfit:
            examination.take(drifts)
            levels = without_drift

    steps = [] if reference else list(era_steps(levels))
    if steps:
        examination.take(steps)
        levels = SpanLevels.of(examination.hours)

    leans = [] if levels.is_even else list(sky_path.leans_by_year(examination.hours))
    if leans:
        without_lean = SpanLevels.of(sky_path.upright(examination.hours, changes_of(leans)))
        if without_lean.fits_better_than(levels):
            levels = without_lean
        else:
            leans = []

    faults = named_faults(levels, reference)
    examination.take(fault for fault in faults if not _is_remnant_of(fault, steps))

    # Shade is told apart from a lean in the readings as they are, so the lean is undone last.
    leans = leans or list(sky_path.leans_by_year(examination.hours))
    examination.run(sky_path.shade_by_year)
    examination.take(leans)
    if not examination.has("drift"):
        examination.run(lambda hours: gain.drift(hours, reference))


def _is_remnant_of(candidate: CandidateFault, steps: Sequence[CandidateFault]) -> bool:
    """Return whether the fault is slight, and lies within a step that is reported already."""
    is_within = any(step.finding.spans(candidate.finding) for step in steps)
    return is_within and not candidate.is_plain


def _unless_flagged(finding: Finding, days: DayFacts) -> Finding:
    """Return a fault of gain as left out, if flags already keep its days out of the results.

    They do where DNI and DHI are measured too, since a faulty GHI then falls short of their sum.
    """
    if finding.handled != STILL_IN or finding.kind not in _GAIN_KINDS:
        return finding
    within = (days.day >= finding.first_day) & (days.day <= finding.last_day)
    flagged_count, lit_count = days.short_of_parts[within].sum(), days.lit[within].sum()
    is_flagged = flagged_count > _MOSTLY_FLAGGED_SHARE * lit_count
    return replace(finding, handled=LEFT_OUT) if is_flagged else finding
