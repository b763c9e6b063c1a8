"""Join the findings that have one cause: a failing sensor may be dead, then stuck, then wild."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.findings import Correction, Finding

_LEAST_SOUND_DAYS = 5
"""Fewer usable days between two spans that are left out do not show a recovery."""
_BRIEF_GAP_DAYS, _LEAST_LIGHT = 21, 0.75
"""Nor does a brief time with less than that share of a sunny climate's light."""
_MOST_GAP_DAYS = 60
"""After a longer time without records, a fault is taken for a new one."""


def joined_causes(
    suspicions: Sequence[CandidateFault], hours: ExaminedHours, rest: ExaminedHours
) -> list[CandidateFault]:
    """Return the candidate faults, with left-out spans joined where they follow each other.

    `rest` is what the candidate faults leave of `hours`.
    """
    left_out = left_out_by(suspicions)
    groups: list[list[Finding]] = []
    for finding in sorted(left_out, key=lambda finding: finding.first_day):
        if groups and not _recovers(rest, max(f.last_day for f in groups[-1]), finding.first_day):
            groups[-1].append(finding)
        else:
            groups.append([finding])
    joined = []
    for group in groups:
        first, last = group[0].first_day, max(finding.last_day for finding in group)
        is_lasting = last - first > 2 * _LEAST_SOUND_DAYS
        if is_lasting and first - hours.days[0] <= _LEAST_SOUND_DAYS:
            first = int(hours.days[0])
        if is_lasting and hours.days[-1] - last <= _LEAST_SOUND_DAYS:
            last = int(hours.days[-1])
        joined.append(_as_one(group, (first, last)))

    def is_swallowed(candidate: CandidateFault) -> bool:
        first, last = candidate.finding.first_day, candidate.finding.last_day
        return any(out.first_day <= first and last <= out.last_day for out in joined)

    others = [fault for fault in suspicions if not is_swallowed(fault)]
    return [*others, *map(CandidateFault, joined)]


def _recovers(rest: ExaminedHours, after_day: int, before_day: int) -> bool:
    """Whether the days between those two show a sensor that works."""
    if before_day - after_day > _MOST_GAP_DAYS:
        return True
    if not len(rest.records):
        return False
    days = after_day + 1, before_day - 1
    if (~np.isnan(rest.brightest[rest.during(*days)])).sum() < _LEAST_SOUND_DAYS:
        return False
    is_brief = before_day - after_day <= _BRIEF_GAP_DAYS
    return not is_brief or rest.is_cloudy(*days) or rest.share_of_climate(*days) > _LEAST_LIGHT


def left_out_by(suspicions: Sequence[CandidateFault]) -> list[Finding]:
    """Return the findings of those candidate faults that leave days out."""
    return [fault.finding for fault in suspicions if fault.finding.leaves_days_out]


def _as_one(findings: Sequence[Finding], days: tuple[int, int]) -> Finding:
    """Join the findings into one, which takes the kind of the longest."""
    longest = max(findings, key=lambda finding: finding.last_day - finding.first_day)
    evidence = longest.evidence
    if len(findings) > 1:
        kinds = dict.fromkeys(finding.kind for finding in findings if finding is not longest)
        evidence += f" The days around those are no better ({', '.join(kinds)})."
    corrections = (Correction(*days, "leave-out"),)
    return replace(
        longest, first_day=days[0], last_day=days[1], evidence=evidence, mends=corrections
    )
