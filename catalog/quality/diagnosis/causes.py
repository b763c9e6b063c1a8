"""Join the findings that have one cause: a failing sensor may be dead, then stuck, then wild."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.findings import Correction, Finding

_LEAST_SOUND_DAYS = 5
"""Fewer usable days between two spans that are left out do not show a recovery."""
_BRIEF_GAP_DAYS, _LEAST_LIGHT_SHARE = 21, 0.75
"""A gap this brief shows no recovery either, if it has less than that share of a sunny climate's
light."""
_MOST_GAP_DAYS = 60
"""After a longer time without records, a fault is taken for a new one."""


def joined_causes(
    candidates: Sequence[CandidateFault], hours: ExaminedHours, remaining: ExaminedHours
) -> list[CandidateFault]:
    """Return the candidate faults, with left-out spans joined where they follow each other.

    `remaining` is what the candidate faults leave of `hours`.
    """
    groups: list[list[Finding]] = []
    for finding in sorted(left_out_by(candidates), key=lambda finding: finding.first_day):
        if groups and not _recovers(remaining, _last_day(groups[-1]), finding.first_day):
            groups[-1].append(finding)
        else:
            groups.append([finding])
    joined = []
    for group in groups:
        first, last = group[0].first_day, _last_day(group)
        # A few days between a lasting fault and an end of the record show no working sensor.
        is_lasting = last - first > 2 * _LEAST_SOUND_DAYS
        if is_lasting and first - hours.days[0] <= _LEAST_SOUND_DAYS:
            first = int(hours.days[0])
        if is_lasting and hours.days[-1] - last <= _LEAST_SOUND_DAYS:
            last = int(hours.days[-1])
        joined.append(_as_one(group, (first, last)))
    others = [
        candidate
        for candidate in candidates
        if not any(finding.spans(candidate.finding) for finding in joined)
    ]
    return [*others, *map(CandidateFault, joined)]


def _last_day(findings: Sequence[Finding]) -> int:
    return max(finding.last_day for finding in findings)


def _recovers(remaining: ExaminedHours, after_day: int, before_day: int) -> bool:
    """Return whether the days between those two show a sensor that works."""
    if before_day - after_day > _MOST_GAP_DAYS:
        return True
    if not len(remaining.records):
        return False
    days = after_day + 1, before_day - 1
    if (~np.isnan(remaining.brightest[remaining.during(*days)])).sum() < _LEAST_SOUND_DAYS:
        return False
    if before_day - after_day > _BRIEF_GAP_DAYS or remaining.is_cloudy(*days):
        return True
    return remaining.share_of_climate(*days) > _LEAST_LIGHT_SHARE


def left_out_by(candidates: Sequence[CandidateFault]) -> list[Finding]:
    """Return the findings of those candidate faults that leave days out."""
    return [fault.finding for fault in candidates if fault.finding.leaves_days_out]


def _as_one(findings: Sequence[Finding], days: tuple[int, int]) -> Finding:
    """Join the findings into one, which takes the kind of the longest."""
    longest = max(findings, key=lambda finding: finding.last_day - finding.first_day)
    evidence = longest.evidence
    if len(findings) > 1:
        kinds = dict.fromkeys(finding.kind for finding in findings if finding.kind != longest.kind)
        how = f" ({', '.join(kinds)})" if kinds else ""
        evidence += f" Other days of this span are faulty too{how}."
    corrections = (Correction(*days, "leave-out"),)
    return replace(
        longest, first_day=days[0], last_day=days[1], evidence=evidence, mends=corrections
    )
