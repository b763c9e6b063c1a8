"""Values that repeat or sit where they should not: stuck, clipped, or off zero at night."""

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
    correct_command,
)
from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

DEAD_W_M2 = 3
_STUCK_S, _STUCK_DAILY_S = 20 * HOUR_S, 5 * DAY_S
_ORDINARY_AT_NIGHT_W_M2 = (-15, 8)
"""A thermopile that cools under a clear night reads a few watts below zero."""
_MOST_OFFSET_W_M2 = 150
_LEAST_OFFSET_DAYS, _MOST_SKIPPED_NIGHTS = 5, 3
_LEAST_NIGHT_HOURS = 2
_LEAST_CLIPPED_DAYS = 5
_DAYLIGHT_W_M2 = 100
"""Of a clear sky. A stuck value spoils only the days on which it lasts into this much light."""
_LEAST_CAP_W_M2 = 200
"""An overcast sky can hold a lower value for hours, so that is no sign of clipping."""
_LEAST_PLATEAU_DAYS = 2
"""One day with a long plateau does not show a cap."""


def stuck(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault where one value lasts a day and a night. Less only gets flags."""
    records = hours.records
    same = np.isclose(records.ghi[1:], records.ghi[:-1], 1e-9, 0) & (
        np.abs(records.ghi[1:]) > DEAD_W_M2
    )
    edges = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2)
    seconds = (edges[:, 1] - edges[:, 0] + 1) * records.duration_s[edges[:, 0]]
    for first, last in edges[seconds >= (_STUCK_DAILY_S if hours.is_daily else _STUCK_S)]:
        sunny = hours.day[first : last + 1][hours.clear[first : last + 1] > _DAYLIGHT_W_M2]
        if len(sunny):
            days = int(sunny[0]), int(sunny[-1])
            length = counted(days[1] - days[0] + 1, "day")
            evidence = f"GHI stays at {records.ghi[first]:.4g} W/m² for {length}."
            yield leaving_out("stuck", days, evidence)


def offset(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault for each spell of nights off zero; a note if that is ordinary."""
    if hours.is_daily:
        return
    dark = deep_night(hours)
    night = _medians_by_day(hours, hours.records.ghi, dark)
    if not len(known := np.flatnonzero(~np.isnan(night))):
        return
    low, high = _ORDINARY_AT_NIGHT_W_M2
    steady = weekly_median(night[known])
    is_odd = (steady < low) | (steady > high)
    odd_days = known[is_odd]
    # A blank night shows no offset, so it parts spans as an ordinary one does.
    for run in np.split(odd_days, np.flatnonzero(np.diff(odd_days) > _MOST_SKIPPED_NIGHTS) + 1):
        if len(run) >= _LEAST_OFFSET_DAYS:
            days = int(hours.days[run[0]]), int(hours.days[run[-1]])
            within = dark & (hours.day >= days[0]) & (hours.day <= days[1])
            sizes = {name: upper(getattr(hours.records, name)[within], 0.5) for name in RADIATION}
            if abs(sizes["ghi"]) > _MOST_OFFSET_W_M2:
                evidence = f"GHI reads {sizes['ghi']:.0f} W/m² at night: the sensor has failed."
                yield leaving_out("stuck", days, evidence)
                continue
            corrections = tuple(
                Correction(*days, "offset", (-round(size, 1),), (name,))
                for name, size in sizes.items()
                if size < low or size > high
            )
            evidence = f"GHI reads {sizes['ghi']:+.0f} W/m² at night; that is taken off by day too."
            yield CandidateFault(
                Finding("offset", FAULT, *days, evidence, CORRECTED, mends=corrections)
            )
    if not is_odd.all() and abs(usual := float(np.median(night[known][~is_odd]))) >= 1:
        evidence = f"GHI reads {usual:+.1f} W/m² at night, as is ordinary; nights count as dark."
        yield CandidateFault(
            Finding("offset", NOTE, int(hours.days[0]), int(hours.days[-1]), evidence, CORRECTED)
        )


def deep_night(hours: ExaminedHours, margin_s: int = 2 * HOUR_S) -> Array:
    """Marks the hours that lie so far from any sun that no twilight or lagging clock counts."""
    records = hours.records
    is_dark = hours.sun.sunlit_share == 0
    widened = records.start_s[is_dark] - margin_s, records.duration_s[is_dark] + 2 * margin_s
    is_dark[is_dark] = extraterrestrial_w_m2(*widened, *hours.position) == 0
    return is_dark


def clipped(hours: ExaminedHours, facts: DayFacts) -> Iterator[CandidateFault]:
    """Yield a candidate fault if many days have the same highest value, and it lasts."""
    if hours.is_daily:
        return
    most = facts.most_w_m2
    lasting_s = facts.lasting_s * (most > _LEAST_CAP_W_M2)
    if len(plateaus := np.flatnonzero(lasting_s >= 2.5 * HOUR_S)) < _LEAST_PLATEAU_DAYS:
        return
    cap = upper(most[plateaus], 0.5)
    at_cap = np.flatnonzero(np.abs(most - cap) <= PLATEAU_SHARE * cap)
    span = most[at_cap[0] : at_cap[-1] + 1]
    if (lasting_s[at_cap] >= 1.5 * HOUR_S).sum() < _LEAST_CLIPPED_DAYS or upper(
        span, 0.95
    ) > 1.01 * cap:
        return
    days = int(facts.day[at_cap[0]]), int(facts.day[at_cap[-1]])
    ghi = hours.records.ghi
    is_cut = (ghi >= 0.99 * cap) & (hours.day >= days[0]) & (hours.day <= days[1])
    # An hour that reaches the cap would have lain between it and a clear sky, mostly near that.
    sound_ghi = np.where(is_cut, np.maximum(ghi, 0.25 * cap + 0.75 * hours.clear), ghi)
    evidence = (
        f"GHI is cut off at {cap:.4g} W/m² on {len(at_cap):,} days, where a clear sky gives up to "
        f"{hours.clear[is_cut].max(initial=cap):.0f}."
    )
    remedy, corrections = (
        correct_command(*days, "", "exclude"),
        (Correction(*days, "plateau", (cap,)),),
    )
    yield CandidateFault(
        Finding("clipped", DOUBT, *days, evidence, remedy=remedy, mends=corrections), (), sound_ghi
    )


def _medians_by_day(hours: ExaminedHours, values: Array, which: Array) -> Array:
    row, values = hours.row[which], values[which]
    count = np.bincount(row, minlength=len(hours.days))
    ordered = np.append(values[np.lexsort((values, row))], np.nan)
    return ordered[np.where(count >= _LEAST_NIGHT_HOURS, np.cumsum(count) - count + count // 2, -1)]
