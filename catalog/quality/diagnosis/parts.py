"""GHI, DNI and DHI against each other: mistaken columns, and a stalled tracker."""

from collections.abc import Iterator

import numpy as np

from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import HIGH_SUN, ExaminedHours, spells
from catalog.quality.findings import CORRECTED, FAULT, LEFT_OUT, NOTE, Correction, Finding
from catalog.timeseries.arrays import Array, ratio

_ORDERS: dict[tuple[str, ...], str] = {
    ("ghi", "dhi", "dni"): "DNI and DHI are swapped",
    ("dhi", "dni", "ghi"): "GHI and DHI are swapped",
    ("dni", "ghi", "dhi"): "GHI and DNI are swapped",
    ("dni", "dhi", "ghi"): "the three columns are out of order",
    ("dhi", "ghi", "dni"): "the three columns are out of order",
}
_CLOSES, _FAILS = 0.05, 0.2
_BRIGHT = 0.8
_LEAST_COMPARED_W_M2 = 50
"""In less light the parts are not compared with GHI, as in the BSRN's tests."""
_LEAST_COMPARED_HOURS = 12
"""Fewer hours could fit another order of the columns by chance."""
_MOSTLY_BAD_SHARE, _LEAST_BAD_DAYS = 0.7, 7
"""If the parts fail on more than that share of the days, all are dropped. Otherwise a spell needs a
week of such days."""
_NO_BEAM_SHARE, _SURE_BEAM_SHARE = 0.07, 0.3
"""Of a bright hour's GHI. Below the first the tracker has lost the sun, and above the second it
follows it. The hours between have no say."""
_STALLED_DAY_HOURS, _STALLED_NOTE_HOURS, _STALLED_FAULT_HOURS = 2, 6, 12
"""Bright cloud can hide the sun for an hour. So it takes this many bright hours without beam to
mark a day, to report a spell, and to call that a fault."""


def columns(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault for spells whose parts add up only if read another way."""
    records = hours.records
    if hours.is_daily:
        return
    used = (
        hours.has_parts
        & (hours.sun.up > HIGH_SUN)
        & (np.fmax(records.ghi, records.dhi) > _LEAST_COMPARED_W_M2)
    )
    if used.sum() < _LEAST_COMPARED_HOURS:
        return

    def miss(ghi: Array, level_beam: Array, dhi: Array) -> Array:
        return hours.by_day(np.abs(ghi - level_beam - dhi) * used)

    up, light = hours.sun.up, hours.by_day(np.fmax(records.ghi, records.dhi) * used)
    given_miss = miss(records.ghi, records.dni * up, records.dhi)
    if not (given_miss > _CLOSES * light).any():
        return
    readings: dict[tuple[str, tuple[str, ...]], Array] = {
        ("level-beam", ()): miss(records.ghi, records.dni, records.dhi)
    }
    for order in _ORDERS:
        ghi, dni, dhi = (getattr(records, name) for name in order)
        readings["reorder", order] = miss(ghi, dni * up, dhi)
    (action, order), other_miss = min(
        readings.items(), key=lambda reading: np.minimum(reading[1], given_miss).sum()
    )
    bad = (other_miss < _CLOSES * light) & (given_miss > 3 * other_miss + 0.03 * light)
    for first, last in spells(bad, other_miss > 2 * given_miss + 0.02 * light):
        days, rows = (int(hours.days[first]), int(hours.days[last])), slice(first, last + 1)
        before, after = (part[rows].sum() / light[rows].sum() for part in (given_miss, other_miss))
        if bad[rows].sum() >= min(5, 0.5 * len(bad)) and before > max(_CLOSES, 2.5 * after):
            cause = _ORDERS.get(order, "DNI is really the beam on level ground")
            evidence = f"The parts miss GHI by {before:.0%}, but by {after:.0%} if {cause}."
            corrections = (Correction(*days, action, columns=order),)
            yield CandidateFault(
                Finding("columns", FAULT, *days, evidence, CORRECTED, mends=corrections)
            )


def unusable_parts(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each spell whose parts are far from adding up.

    This is for modelled data, which no flag guards.
    """
    records = hours.records
    if hours.is_daily or np.isnan(np.fmax(records.dni, records.dhi)).all():
        return
    level_beam = records.dni * hours.sun.up
    # A part on its own can still be too large, or be no light at all.
    alone = np.fmax(
        np.fmax(level_beam, records.dhi) - records.ghi, records.ghi * (records.dhi == 0)
    )
    miss = np.where(hours.has_parts, np.abs(records.ghi - level_beam - records.dhi), alone)
    used = (records.ghi > _LEAST_COMPARED_W_M2) & ~np.isnan(miss)
    miss, light = hours.by_day(miss * used), hours.by_day(records.ghi * used)
    is_bad, is_beamless = miss > _FAILS * light, not np.nanmax(records.dni, initial=0) > 0
    whole = [(0, len(miss) - 1)]
    if is_beamless and hours.has_parts.any() and any(tracker(hours)):
        found, cause = whole, "Even the clearest hours have no beam"
    else:
        found = (
            whole
            if miss.sum() > _FAILS * light.sum() and is_bad.mean() > _MOSTLY_BAD_SHARE
            else [
                spell
                for spell in spells(is_bad, (light > 0) & ~is_bad)
                if is_bad[spell[0] : spell[1] + 1].sum() >= _LEAST_BAD_DAYS
            ]
        )
        cause = ""
    for first, last in found:
        days, rows = (int(hours.days[first]), int(hours.days[last])), slice(first, last + 1)
        reason = cause or f"DNI and DHI miss GHI by {miss[rows].sum() / light[rows].sum():.0%}"
        evidence = f"{reason}, so the parts are estimated from GHI instead."
        corrections = (Correction(*days, "drop-parts"),)
        yield CandidateFault(
            Finding("columns", FAULT, *days, evidence, LEFT_OUT, mends=corrections)
        )


def tracker(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault where hours as bright as a clear sky have no beam in DNI or DHI."""
    records = hours.records
    if hours.is_daily or np.isnan(np.fmax(records.dni, records.dhi)).all():
        return
    bright = (hours.sun.up > HIGH_SUN) & (hours.clear_share > _BRIGHT)
    beam = np.fmin(records.dni * hours.sun.up, records.ghi - records.dhi)
    beam_share = ratio(beam, records.ghi, np.nan)
    without, with_beam = (
        hours.by_day(bright & marks)
        for marks in (beam_share < _NO_BEAM_SHARE, beam_share > _SURE_BEAM_SHARE)
    )
    bad = (without >= _STALLED_DAY_HOURS) & (without > 2 * with_beam)
    for first, last in spells(bad, (with_beam > 0) & ~bad):
        if (count := int(without[first : last + 1].sum())) >= _STALLED_NOTE_HOURS:
            days = int(hours.days[first]), int(hours.days[last])
            evidence = (
                f"{count:,} hours as bright as a clear sky have no beam. GHI is kept, and DNI and "
                "DHI are estimated from it."
            )
            severity, corrections = (
                FAULT if count >= _STALLED_FAULT_HOURS else NOTE,
                (Correction(*days, "drop-parts"),),
            )
            yield CandidateFault(
                Finding("tracker", severity, *days, evidence, LEFT_OUT, mends=corrections)
            )
