"""Find the spans far darker or brighter than any weather: dead, covered, or in another unit."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault, leaving_out
from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.levels import LEAST_EVIDENCE, SpanLevels, span_days
from catalog.quality.diagnosis.readings import DEAD_W_M2
from catalog.quality.diagnosis.sensitivity import Span
from catalog.quality.diagnosis.sky_path import without_steep_lean
from catalog.quality.findings import (
    CORRECTED,
    FAULT,
    LEVEL,
    RADIATION,
    Correction,
    Finding,
)
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array
from catalog.yardstick.expectation import Range

_UNITS = {
    1e-3: "kW/m²",
    3.6e-3: "MJ/m² an hour",
    3.6: "kJ/m² an hour",
    1e3: "a thousandth of the unit",
    3.6e3: "J/m² an hour",
}
"""These are the gains at which hourly values may be in another unit, and the name of each."""
_DAILY_UNITS = {
    1e-3: "1000 times the unit",
    1 / 3.6: "kWh in place of MJ",
    3.6: "MJ in place of kWh",
    1e-2: "MJ/m² in place of J/cm²",
    1e2: "J/cm² in place of MJ/m²",
    1e3: "a thousandth of the unit",
}
_USABLE = Range(0.45, 1.6)
"""A sensor that is merely dirty or miscalibrated has a gain within these. Beyond them, its days are
left out."""
_NEARLY_UNUSABLE, _LONGEST_FRINGE_DAYS = Range(0.7, 1.35), 45
"""A short span with a gain beyond these is left out too if it borders on one that is."""
_SOUND_IN_UNIT, _STEADY_IN_UNIT = Range(0.76, 1.17), Range(0.6, 1.3)
"""In the right unit the whole has a sound gain, and nearly all its days a likely one."""
_LEAST_STEADY_SHARE = 0.8
"""This share of a span's days must have such a likely gain."""
_DARKEST_COVER = 0.005
"""A dim span that begins and ends within the record is taken for a cover, down to this gain."""
_LEAST_UNIT_DAYS = 5
"""Fewer days do not show the gain well enough to tell a unit."""
_BORDER_DAYS = 2
"""A span borders on days that are left out if no more days than these lie between."""
_LEAST_CORRELATION = 0.5
"""Hours that are merely in another unit still correlate with a clear sky better than this."""


def bright_spells(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield only the spans brighter than any sky, which not even modelled data may keep."""
    return odd_spells(hours, dark_too=False)


def odd_spells(hours: ExaminedHours, *, dark_too: bool = True) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each span beyond any weather.

    Its correction leaves the span out, or changes its unit.
    """
    if not dark_too and not (hours.level > _USABLE.high).any():
        return iter(())
    return iter(spells_in(SpanLevels.of(hours), dark_too=dark_too))


def spells_in(levels: SpanLevels, *, dark_too: bool = True) -> list[CandidateFault]:
    """Return the faults of `odd_spells`. A steeply tilted sensor's winter is not among them."""
    faults = list(_spells(levels, dark_too))
    if any(fault.finding.kind in (LEVEL, "covered") for fault in faults):
        upright = without_steep_lean(levels.hours)
        if upright is not levels.hours:
            without_lean = SpanLevels.of(upright)
            if without_lean.fits_better_than(levels):
                return list(_spells(without_lean, dark_too))
    return faults


def fringes(hours: ExaminedHours, left_out: Sequence[Finding]) -> Iterator[CandidateFault]:
    """Yield the spans in which a sensor that failed was failing, or had not yet recovered."""
    levels = SpanLevels.of(hours)
    day = levels.sensitivity.day
    edges = {int(np.searchsorted(day, finding.first_day)) for finding in left_out}
    for span in levels.sensitivity.spans:
        is_beside = any(
            min(abs(edge - span.rows.start), abs(edge - span.rows.stop)) <= _BORDER_DAYS
            or span.rows.start < edge < span.rows.stop
            for edge in edges
        )
        if not is_beside or len(span) >= _LONGEST_FRINGE_DAYS or levels.may_be_overcast(span):
            continue
        if _NEARLY_UNUSABLE.side(span.gain) and levels.side(span):
            yield _spell_fault(levels, [span])


def _spells(levels: SpanLevels, dark_too: bool) -> Iterator[CandidateFault]:
    sensitivity = levels.sensitivity
    for side, group in groupby(sensitivity.spans, lambda span: int(_USABLE.side(span.gain))):
        if side > 0 or (side < 0 and dark_too):
            spans = list(group)
            evidence = sum(sensitivity.evidence(span, 1) for span in spans)
            if evidence >= LEAST_EVIDENCE and not all(map(levels.may_be_overcast, spans)):
                yield _spell_fault(levels, spans)


def _spell_fault(levels: SpanLevels, spans: Sequence[Span]) -> CandidateFault:
    """Return those spans as one candidate fault, of the kind that explains them best."""
    hours, whole = levels.hours, levels.joined(spans)
    days = span_days(hours, levels.sensitivity, whole)
    within = hours.is_within(*days)
    length = counted(days[1] - days[0] + 1, "day")
    if unit := _other_unit(levels, spans, within):
        factor, name = unit
        evidence = f"Clear days reach {whole.gain:.3g} times a clear sky: the unit is {name}."
        corrections = (Correction(*days, "scale", (1 / factor,), _columns_alike(hours, within)),)
        return CandidateFault(
            Finding("unit-change", FAULT, *days, evidence, CORRECTED, mends=corrections)
        )
    if whole.gain > 1:
        kind = LEVEL
        evidence = f"Clear days reach {whole.gain:.2g} times a clear sky, which fits no other unit."
    elif upper(hours.records.ghi[within], 0.98) <= DEAD_W_M2:
        kind, evidence = "dead", f"GHI stays within {DEAD_W_M2} W/m² of zero for {length}."
    elif (reached := upper(hours.level[hours.during(*days)])) > _NEARLY_UNUSABLE.low:
        kind = "erratic"
        evidence = f"For {length} GHI is near zero on some days, and not on others."
    else:
        kind, evidence = "covered", f"For {length} GHI reaches only {reached:.0%} of a clear sky's."
    return leaving_out(kind, days, evidence)


def _other_unit(
    levels: SpanLevels, spans: Sequence[Span], within: Array
) -> tuple[float, str] | None:
    """Return the factor and name of a unit in which all those spans are sound, if there is one."""
    hours, whole = levels.hours, levels.joined(spans)
    ghi, clear = hours.records.ghi[within], hours.clear[within]
    if len(whole) < _LEAST_UNIT_DAYS or not np.ptp(ghi) > 0:
        return None
    if not hours.is_daily and np.corrcoef(ghi, clear)[0, 1] <= _LEAST_CORRELATION:
        return None
    is_bounded = whole.rows.start > 0 and whole.rows.stop < len(levels.sensitivity.day)
    for factor, name in (_DAILY_UNITS if hours.is_daily else _UNITS).items():
        may_be_cover = is_bounded and _DARKEST_COVER < factor < 1
        is_sound = not _SOUND_IN_UNIT.side(whole.gain / factor)
        steady = (span for span in spans if not _STEADY_IN_UNIT.side(span.gain / factor))
        is_steady = sum(map(len, steady)) >= _LEAST_STEADY_SHARE * len(whole)
        if is_sound and is_steady and not may_be_cover:
            return factor, name
    return None


def _columns_alike(hours: ExaminedHours, within: Array) -> tuple[str, ...]:
    """Return "ghi", and the names of the parts whose peaks changed over half as much."""
    change = {}
    for name in RADIATION:
        values = getattr(hours.records, name)
        peak_within, peak_outside = upper(values[within], 0.97), upper(values[~within], 0.97)
        change[name] = abs(np.log((peak_within + 1e-9) / (peak_outside + 1e-9)))
    return tuple(name for name in RADIATION if name == "ghi" or change[name] > change["ghi"] / 2)
