"""Find values that repeat or sit where they should not: stuck, clipped, or off zero at night."""

from collections.abc import Iterator

import numpy as np

from catalog.quality.corrections import PLATEAU_SHARE
from catalog.quality.diagnosis.candidates import CandidateFault, leaving_out
from catalog.quality.diagnosis.evidence import ExaminedHours, upper, weekly_median
from catalog.quality.diagnosis.observation import DayFacts
from catalog.quality.findings import (
    CORRECTED,
    DOUBT,
    FAULT,
    NOTE,
    RADIATION,
    Correction,
    Finding,
    exclude_command,
)
from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

DEAD_W_M2 = 3
"""A sensor that stays this near to zero is dead rather than stuck."""
_STUCK_S, _STUCK_DAILY_S = 20 * HOUR_S, 5 * DAY_S
"""One value must last this long to be stuck: in hourly means, and in daily ones."""
_ORDINARY_AT_NIGHT_W_M2 = (-15, 8)
"""A thermopile that cools under a clear night reads a few watts below zero."""
_LEAST_NOTED_OFFSET_W_M2 = 1
"""A smaller offset is not worth a note."""
_MOST_OFFSET_W_M2 = 150
"""A sensor that is further from zero at night has failed, and is not corrected."""
_LEAST_OFFSET_DAYS, _MOST_SKIPPED_NIGHTS = 5, 3
"""A spell of offset takes so many nights, each within so many of the last."""
_LEAST_NIGHT_HOURS = 2
"""A night with fewer hours of deep darkness shows no offset."""
_DAYLIGHT_W_M2 = 100
"""A stuck value spoils only the days on which it lasts until a clear sky gives this much light."""
_LEAST_CAP_W_M2 = 200
"""An overcast sky can hold a lower value for hours, so that is no sign of clipping."""
_LONG_PLATEAU_S, _LEAST_PLATEAU_DAYS = 2.5 * HOUR_S, 2
"""A cap is looked for where the day's highest value lasts this long. One such day shows none."""
_PLATEAU_S, _LEAST_CLIPPED_DAYS = 1.5 * HOUR_S, 5
"""The cap is confirmed by so many days on which GHI stays at it for this long."""


def stuck(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault where one value lasts a day and a night. Less only gets flags."""
    records = hours.records
    repeats = np.isclose(records.ghi[1:], records.ghi[:-1], rtol=1e-9, atol=0)
    repeats &= np.abs(records.ghi[1:]) > DEAD_W_M2
    # Each row has the first and the last record of a run of one value.
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False)).reshape(-1, 2)
    seconds = (edges[:, 1] - edges[:, 0] + 1) * records.duration_s[edges[:, 0]]
    for first, last in edges[seconds >= (_STUCK_DAILY_S if hours.is_daily else _STUCK_S)]:
        spoilt_days = hours.day[first : last + 1][hours.clear[first : last + 1] > _DAYLIGHT_W_M2]
        if len(spoilt_days):
            days = int(spoilt_days[0]), int(spoilt_days[-1])
            length = counted(days[1] - days[0] + 1, "day")
            evidence = f"GHI stays at {records.ghi[first]:.4g} W/m² for {length}."
            yield leaving_out("stuck", days, evidence)


def offset(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each spell of nights off zero; a note if that is ordinary."""
    if hours.is_daily:
        return
    is_dark = deep_night(hours)
    night_w_m2 = _medians_by_day(hours, hours.records.ghi, is_dark)
    known = np.flatnonzero(~np.isnan(night_w_m2))
    if not len(known):
        return
    low, high = _ORDINARY_AT_NIGHT_W_M2
    steady_w_m2 = weekly_median(night_w_m2[known])
    is_odd = (steady_w_m2 < low) | (steady_w_m2 > high)
    odd_rows = known[is_odd]
    # A blank night shows no offset, so it parts spans as an ordinary one does.
    for run in np.split(odd_rows, np.flatnonzero(np.diff(odd_rows) > _MOST_SKIPPED_NIGHTS) + 1):
        if len(run) >= _LEAST_OFFSET_DAYS:
            yield _offset_fault(hours, (int(hours.days[run[0]]), int(hours.days[run[-1]])), is_dark)
    if is_odd.all():
        return
    usual_w_m2 = float(np.median(night_w_m2[known][~is_odd]))
    if abs(usual_w_m2) >= _LEAST_NOTED_OFFSET_W_M2:
        evidence = (
            f"GHI reads {usual_w_m2:+.1f} W/m² at night, as is ordinary; nights count as dark."
        )
        days = hours.first_and_last_day
        yield CandidateFault(Finding("offset", NOTE, *days, evidence, CORRECTED))


def _offset_fault(hours: ExaminedHours, days: tuple[int, int], is_dark: Array) -> CandidateFault:
    """Return a fault that takes each column's median at night off it, or leaves the days out."""
    at_night = is_dark & hours.is_within(*days)
    offsets_w_m2 = {name: upper(getattr(hours.records, name)[at_night], 0.5) for name in RADIATION}
    ghi_w_m2 = offsets_w_m2["ghi"]
    if abs(ghi_w_m2) > _MOST_OFFSET_W_M2:
        evidence = f"GHI reads {ghi_w_m2:.0f} W/m² at night: the sensor has failed."
        return leaving_out("stuck", days, evidence)
    low, high = _ORDINARY_AT_NIGHT_W_M2
    corrections = tuple(
        Correction(*days, "offset", (-round(w_m2, 1),), (name,))
        for name, w_m2 in offsets_w_m2.items()
        if w_m2 < low or w_m2 > high
    )
    evidence = f"GHI reads {ghi_w_m2:+.0f} W/m² at night. That offset is taken off by day too."
    return CandidateFault(Finding("offset", FAULT, *days, evidence, CORRECTED, mends=corrections))


def deep_night(hours: ExaminedHours, margin_s: int = 2 * HOUR_S) -> Array:
    """Mark the hours that lie so far from any sun that no twilight or lagging clock counts."""
    records = hours.records
    is_dark = hours.sun.sunlit_share == 0
    start_s = records.start_s[is_dark] - margin_s
    duration_s = records.duration_s[is_dark] + 2 * margin_s
    is_dark[is_dark] = extraterrestrial_w_m2(start_s, duration_s, *hours.position) == 0
    return is_dark


def clipped(hours: ExaminedHours, facts: DayFacts) -> Iterator[CandidateFault]:
    """Yield a candidate fault if many days have the same highest value, and it lasts."""
    if hours.is_daily:
        return
    peaks_w_m2 = facts.most_w_m2
    lasting_s = facts.lasting_s * (peaks_w_m2 > _LEAST_CAP_W_M2)
    plateaus = np.flatnonzero(lasting_s >= _LONG_PLATEAU_S)
    if len(plateaus) < _LEAST_PLATEAU_DAYS:
        return
    cap = upper(peaks_w_m2[plateaus], 0.5)
    at_cap = np.flatnonzero(np.abs(peaks_w_m2 - cap) <= PLATEAU_SHARE * cap)
    is_often_exceeded = upper(peaks_w_m2[at_cap[0] : at_cap[-1] + 1], 0.95) > 1.01 * cap
    if is_often_exceeded or (lasting_s[at_cap] >= _PLATEAU_S).sum() < _LEAST_CLIPPED_DAYS:
        return
    days = int(facts.day[at_cap[0]]), int(facts.day[at_cap[-1]])
    ghi = hours.records.ghi
    is_cut = (ghi >= 0.99 * cap) & hours.is_within(*days)
    # An hour that reaches the cap would have lain between it and a clear sky, mostly near that.
    sound_ghi = np.where(is_cut, np.maximum(ghi, 0.25 * cap + 0.75 * hours.clear), ghi)
    evidence = (
        f"GHI is cut off at {cap:.4g} W/m² on {len(at_cap):,} days, where a clear sky gives up to "
        f"{hours.clear[is_cut].max(initial=cap):.0f}."
    )
    remedy = exclude_command(*days)
    corrections = (Correction(*days, "plateau", (cap,)),)
    finding = Finding("clipped", DOUBT, *days, evidence, remedy=remedy, mends=corrections)
    yield CandidateFault(finding, sound_ghi=sound_ghi)


def _medians_by_day(hours: ExaminedHours, values: Array, which: Array) -> Array:
    """Return each day's median of the marked values, or NaN where they are too few."""
    row, values = hours.row[which], values[which]
    count = np.bincount(row, minlength=len(hours.days))
    by_day_and_size = np.append(values[np.lexsort((values, row))], np.nan)
    middle = np.cumsum(count) - count + count // 2
    return by_day_and_size[np.where(count >= _LEAST_NIGHT_HOURS, middle, -1)]
