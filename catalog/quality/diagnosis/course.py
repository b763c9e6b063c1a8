"""Find the spans whose light does not follow the sun's daily course.

The simplest cause is tried first: a clock that jumped, or a constant offset. It is corrected only
if the span is then sound. What is left is erratic, and is left out.
"""

from collections.abc import Sequence

import numpy as np

from catalog.quality.diagnosis import readings, timing
from catalog.quality.diagnosis.candidates import CandidateFault, changes_of, leaving_out
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.diagnosis.levels import SpanLevels
from catalog.quality.diagnosis.spans import faulty_spans
from catalog.quality.findings import CORRECTED, FAULT, LEFT_OUT, Finding
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import HOUR_S

_STRAY_W_M2, _BRIGHT_STRAY_W_M2 = 30, 100
"""Readings at night that are further from zero are stray. Beyond the second they count twice."""
_LEAST_STRAY_HOURS = 2
"""This many stray hours spoil a day, so one slight stray alone does not."""
_DARK_SHARE, _LIT_SHARE = 0.005, 0.3
"""No cloud darkens one midday hour to the first share of a clear sky, while another hour of that
midday reaches the second."""
_MOST_SPOILT_SHARE = 0.1
"""A correction has failed if more than this share of its days are still spoilt."""
_NEAR_DAYS, _BRIEF_DAYS = 12, 30
"""A correction of under `_BRIEF_DAYS` is not trusted within `_NEAR_DAYS` of another fault."""
_MOST_GAIN_APART = 0.12
"""A corrected span's gain may lie this far from the whole record's, as a logarithm."""


def course_faults(hours: ExaminedHours) -> list[CandidateFault]:
    """Return candidate faults in the order in which their corrections apply.

    A fault of the kind `position`, if there is one, comes last.
    """
    if hours.is_daily:
        return []
    proposed = list(timing.clock_faults(hours))
    corrected = hours.after(changes_of(proposed))
    offsets = [fault for fault in readings.offset(corrected) if fault.finding.handled != LEFT_OUT]
    proposed, corrected = [*proposed, *offsets], corrected.after(changes_of(offsets))
    misplaced = [
        fault for fault in timing.latitude_fault(corrected) if _noons_agree(corrected, fault)
    ]
    if misplaced:
        return [*proposed, *misplaced]

    spoilt_days = corrected.days[_spoilt(corrected)]
    correcting = [
        fault for fault in proposed if fault.finding.handled == CORRECTED and fault.finding.mends
    ]
    failed = [fault for fault in correcting if not _is_sound(corrected, fault.finding, spoilt_days)]
    erratic = _erratic_spans(hours, spoilt_days, failed)

    # Among erratic days, a few that happen to fit a correction prove nothing.
    troubled = [*erratic, *(fault.finding.days for fault in correcting)]
    if doubted := [fault for fault in correcting if _is_piecemeal(fault.finding, troubled)]:
        failed += doubted
        erratic = _erratic_spans(hours, spoilt_days, failed)
    kept = [fault for fault in proposed if not any(fault is other for other in failed)]
    return [*kept, *(_erratic_fault(hours, days) for days in erratic)]


def _noons_agree(hours: ExaminedHours, misplaced: CandidateFault) -> bool:
    """Return whether the middays' light fits the other latitude too, as the days' length does.

    A valley or a failing sensor also changes the days' length, but not the height of the sun.
    """
    if misplaced.finding.severity == FAULT:  # The longitude bears a swap out.
        return True
    if (levels := SpanLevels.of(hours)).is_even:
        return False
    here, there = levels.sensitivity, SpanLevels.of(misplaced.undone(hours)).sensitivity
    # The two may judge different numbers of days, so this compares their misfits per day.
    return there.misfit * len(here.day) <= here.misfit * len(there.day)


def _spoilt(hours: ExaminedHours) -> Array:
    """Mark the days that have light at night, or darkness in the middle of a bright day."""
    stray_w_m2 = np.abs(hours.records.ghi) * readings.deep_night(hours, HOUR_S)
    stray_hours = hours.by_day(stray_w_m2 > _STRAY_W_M2)
    stray_hours += hours.by_day(stray_w_m2 > _BRIGHT_STRAY_W_M2)
    drops_out = (hours.dullest < _DARK_SHARE) & (hours.brightest > _LIT_SHARE)
    return (stray_hours >= _LEAST_STRAY_HOURS) | drops_out


def _is_sound(corrected: ExaminedHours, finding: Finding, spoilt_days: Array) -> bool:
    """Return whether the corrected days follow the sun, at a sound gain or that of the rest."""
    days = corrected.days[corrected.during(finding.first_day, finding.last_day)]
    if np.isin(days, spoilt_days).sum() > max(_MOST_SPOILT_SHARE * len(days), 1):
        return False
    levels = SpanLevels.of(corrected)
    judged = levels.sensitivity.day
    rows = slice(*np.searchsorted(judged, [finding.first_day, finding.last_day + 1]).tolist())
    if rows.start == rows.stop:
        return True
    span, record = levels.sensitivity.span(rows), levels.sensitivity.span(slice(0, len(judged)))
    return not levels.side(span) or abs(np.log(span.gain / record.gain)) < _MOST_GAIN_APART


def _erratic_spans(
    hours: ExaminedHours, spoilt_days: Array, failed: Sequence[CandidateFault]
) -> list[tuple[int, int]]:
    """Return the first and last day of each span of spoilt days or of failed corrections."""
    is_spoilt = np.isin(hours.days, spoilt_days)
    for candidate in failed:
        is_spoilt[hours.during(candidate.finding.first_day, candidate.finding.last_day)] = True
    spans = faulty_spans(is_spoilt, ~is_spoilt & ~np.isnan(hours.brightest))
    return [(int(hours.days[span.start]), int(hours.days[span.stop - 1])) for span in spans]


def _is_piecemeal(finding: Finding, troubled: Sequence[tuple[int, int]]) -> bool:
    """Return whether the finding is brief, and near another that is erratic or corrected."""
    days = finding.days
    first, last = days[0] - _NEAR_DAYS, days[1] + _NEAR_DAYS
    is_near = any(other != days and other[0] <= last and other[1] >= first for other in troubled)
    return is_near and days[1] - days[0] < _BRIEF_DAYS


def _erratic_fault(hours: ExaminedHours, days: tuple[int, int]) -> CandidateFault:
    night_w_m2 = hours.records.ghi[hours.is_within(*days) & readings.deep_night(hours, HOUR_S)]
    worst_w_m2 = max(night_w_m2.tolist(), key=abs, default=0)
    symptom = "it drops to zero in the middle of bright days"
    if abs(worst_w_m2) > _STRAY_W_M2:
        symptom = f"it reaches {worst_w_m2:,.0f} W/m² at night"
    evidence = f"GHI does not follow the sun: {symptom}. No wrong clock or offset explains that."
    return leaving_out("erratic", days, evidence)
