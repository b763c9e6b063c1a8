"""Compare GHI with DNI and DHI, to find mistaken columns and a stalled tracker."""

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
"""These are the other orders in which the columns may hold GHI, DNI and DHI."""
_CLOSING_SHARE, _FAILING_SHARE = 0.05, 0.2
"""The parts add up if they miss GHI by under the first share, and are of no use over the second."""
_LEAST_MISREAD_DAYS = 5
"""Another reading of the columns must fit this many days, or half of a shorter record."""
_LEAST_IMPROVEMENT = 2.5
"""Over a whole spell, it must also make the parts' miss this many times smaller."""
_BRIGHT_SHARE = 0.8
"""An hour with this share of a clear sky's GHI should have a beam."""
_LEAST_COMPARED_W_M2 = 50
"""In less light the parts are not compared with GHI, as in the BSRN's tests."""
_LEAST_COMPARED_HOURS = 12
"""Fewer hours could fit another order of the columns by chance."""
_MOSTLY_BAD_SHARE, _LEAST_BAD_DAYS = 0.7, 7
"""If the parts fail on more than that share of the days, all are dropped. Otherwise a spell needs a
week of such days."""
_NO_BEAM_SHARE, _SURE_BEAM_SHARE = 0.07, 0.3
"""If the beam is under the first share of a bright hour's GHI, the tracker has lost the sun. Above
the second it follows the sun. The hours between have no say."""
_STALLED_DAY_HOURS, _STALLED_NOTE_HOURS, _STALLED_FAULT_HOURS = 2, 6, 12
"""Bright cloud can hide the sun for an hour. So it takes this many bright hours without beam to
mark a day, to report a spell, and to call that a fault."""


def columns(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault for spells whose parts add up only if read another way."""
    records = hours.records
    if hours.is_daily:
        return
    light_w_m2 = np.fmax(records.ghi, records.dhi)
    is_compared = hours.has_parts & (hours.sun.up > HIGH_SUN) & (light_w_m2 > _LEAST_COMPARED_W_M2)
    if is_compared.sum() < _LEAST_COMPARED_HOURS:
        return

    def daily_miss(ghi: Array, level_beam: Array, dhi: Array) -> Array:
        return hours.by_day(np.abs(ghi - level_beam - dhi) * is_compared)

    up, light = hours.sun.up, hours.by_day(light_w_m2 * is_compared)
    stated_miss = daily_miss(records.ghi, records.dni * up, records.dhi)
    if not (stated_miss > _CLOSING_SHARE * light).any():
        return

    misses_by_correction: dict[tuple[str, tuple[str, ...]], Array] = {
        ("level-beam", ()): daily_miss(records.ghi, records.dni, records.dhi)
    }
    for order in _ORDERS:
        ghi, dni, dhi = (getattr(records, name) for name in order)
        misses_by_correction["reorder", order] = daily_miss(ghi, dni * up, dhi)
    # The best correction leaves the least miss, if it is made only on the days that it improves.
    (action, order), other_miss = min(
        misses_by_correction.items(), key=lambda item: np.minimum(item[1], stated_miss).sum()
    )

    # A day speaks for one reading only if the other misses by a multiple, and a margin more.
    closes_if_corrected = other_miss < _CLOSING_SHARE * light
    is_misread = closes_if_corrected & (stated_miss > 3 * other_miss + 0.03 * light)
    is_right = other_miss > 2 * stated_miss + 0.02 * light
    for first, last in spells(is_misread, is_right):
        days, rows = (int(hours.days[first]), int(hours.days[last])), slice(first, last + 1)
        before, after = (miss[rows].sum() / light[rows].sum() for miss in (stated_miss, other_miss))
        is_lasting = is_misread[rows].sum() >= min(_LEAST_MISREAD_DAYS, 0.5 * len(is_misread))
        if is_lasting and before > max(_CLOSING_SHARE, _LEAST_IMPROVEMENT * after):
            cause = _ORDERS.get(order, "DNI is really the beam on level ground")
            evidence = (
                f"Beam and diffuse together miss GHI by {before:.0%}, but only by {after:.0%} if "
                f"{cause}."
            )
            corrections = (Correction(*days, action, columns=order),)
            yield CandidateFault(
                Finding("columns", FAULT, *days, evidence, CORRECTED, mends=corrections)
            )


def unusable_parts(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each spell whose parts are far from adding up.

    This is for modelled data, whose flags keep no value out of the results.
    """
    records = hours.records
    if not _has_any_part(hours):
        return

    def fault(days: tuple[int, int], cause: str) -> CandidateFault:
        evidence = f"{cause}, so DNI and DHI are estimated from GHI instead."
        return _dropping_parts("columns", FAULT, days, evidence)

    is_beamless = not np.nanmax(records.dni, initial=0) > 0
    if is_beamless and hours.has_parts.any() and any(tracker(hours)):
        yield fault(hours.first_and_last_day, "Even the clearest hours have no beam")
        return

    level_beam = records.dni * hours.sun.up
    # A part on its own can still be too large, or be no light at all.
    excess = np.fmax(level_beam, records.dhi) - records.ghi
    lone_miss = np.fmax(excess, records.ghi * (records.dhi == 0))
    miss = np.where(hours.has_parts, np.abs(records.ghi - level_beam - records.dhi), lone_miss)
    is_compared = (records.ghi > _LEAST_COMPARED_W_M2) & ~np.isnan(miss)
    miss, light = hours.by_day(miss * is_compared), hours.by_day(records.ghi * is_compared)
    is_bad = miss > _FAILING_SHARE * light
    if miss.sum() > _FAILING_SHARE * light.sum() and is_bad.mean() > _MOSTLY_BAD_SHARE:
        bad_spells = [(0, len(miss) - 1)]
    else:
        bad_spells = [
            (first, last)
            for first, last in spells(is_bad, (light > 0) & ~is_bad)
            if is_bad[first : last + 1].sum() >= _LEAST_BAD_DAYS
        ]
    for first, last in bad_spells:
        days, rows = (int(hours.days[first]), int(hours.days[last])), slice(first, last + 1)
        missed_share = miss[rows].sum() / light[rows].sum()
        yield fault(days, f"Beam and diffuse together miss GHI by {missed_share:.0%}")


def tracker(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault where hours as bright as a clear sky have no beam in DNI or DHI."""
    records = hours.records
    if not _has_any_part(hours):
        return
    is_bright = (hours.sun.up > HIGH_SUN) & (hours.clear_share > _BRIGHT_SHARE)
    beam = np.fmin(records.dni * hours.sun.up, records.ghi - records.dhi)
    beam_share = ratio(beam, records.ghi, np.nan)
    beamless_hours = hours.by_day(is_bright & (beam_share < _NO_BEAM_SHARE))
    beam_hours = hours.by_day(is_bright & (beam_share > _SURE_BEAM_SHARE))
    is_stalled = (beamless_hours >= _STALLED_DAY_HOURS) & (beamless_hours > 2 * beam_hours)
    for first, last in spells(is_stalled, (beam_hours > 0) & ~is_stalled):
        count = int(beamless_hours[first : last + 1].sum())
        if count >= _STALLED_NOTE_HOURS:
            days = int(hours.days[first]), int(hours.days[last])
            evidence = (
                f"{count:,} hours as bright as a clear sky have no beam. GHI is kept, and DNI and "
                "DHI are estimated from it."
            )
            severity = FAULT if count >= _STALLED_FAULT_HOURS else NOTE
            yield _dropping_parts("tracker", severity, days, evidence)


def _has_any_part(hours: ExaminedHours) -> bool:
    """Return whether the series is hourly, and has DNI or DHI in any hour."""
    return not hours.is_daily and not np.isnan(np.fmax(hours.records.dni, hours.records.dhi)).all()


def _dropping_parts(
    kind: str, severity: str, days: tuple[int, int], evidence: str
) -> CandidateFault:
    corrections = (Correction(*days, "drop-parts"),)
    return CandidateFault(Finding(kind, severity, *days, evidence, LEFT_OUT, mends=corrections))
