"""Compare the data's sunrises and sunsets with the sun's, to check the clock and the latitude."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalog.quality import clock
from catalog.quality.diagnosis.candidates import CandidateFault
from catalog.quality.diagnosis.evidence import ExaminedHours, clear_sky_w_m2, weekly_median
from catalog.quality.findings import (
    CORRECTED,
    DOUBT,
    FAULT,
    NOTE,
    Correction,
    Finding,
    correct_command,
)
from catalog.solar.sun.position import ephemeris, sun_in_intervals, sunset_hour_angle_rad
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

_JUMP_S, _SURE_JUMP_S = 25 * 60, 50 * 60
"""Days whose light is off by the first may have jumped. From the second on it is not noise."""
_LEAST_SMALL_JUMP_DAYS = 30
"""A jump that is not sure must last this long."""
_LEAST_ON_TIME_SHARE = 0.1
"""With fewer days on time, the clock has not jumped: it is never right."""
_JUMP_STEPS_S = ((HOUR_S, 900), (HOUR_S // 2, 480), (300, 300))
"""Clocks jump by whole or half hours, which the sun shows only roughly. So a jump is rounded to the
first of these steps that it misses by no more than the slack beside it."""
_SEARCHED_DAYS = 10
"""A jump's exact first and last day are looked for this far around the rough ones."""
_DRIFT_S, _LEAST_DRIFT_OVER_SCATTER = 30 * 60, 8
"""A drift must add up to this much, and to so many times the fortnights' scatter about its line."""
_FAR_OFF_S = 45 * 60
"""A constant lag of this size is a doubt, and a smaller one a note."""
_FIRST_LIGHT_W_M2 = 20
"""At three times this GHI, an hour counts as fully lit."""
_LEAST_LATITUDE_ERROR_DEG = 4
"""The latitude must be this far off if it was swapped with the longitude, and else twice as far."""
_MOST_MISFIT_SHARE = 0.85
"""The other latitude must leave no more than this share of the stated one's misfit."""
_LEAST_DAWN_LAG_SHARE = 0.6
"""A wrong clock moves first and last light too, so they must show this share of the lag."""
_LEAST_DRIFT_FORTNIGHTS = 6
"""With fewer, a steady drift cannot be told from a jump."""
_LEAST_PEAK_W_M2 = 100
"""A day that stays darker does not show clearly when its light begins and ends."""
_LEAST_CENTRED_HOURS = 3
"""The lit hours, summed as vectors around the clock, must come to this. With less, as under the
midnight sun, a day has no middle."""
_LEAST_IMPROVED_SHARE = 0.8
"""A real jump moves every day of its run, so the shift must improve this share of them."""
_LEAST_LATITUDE_SPAN_DAYS, _LEAST_LATITUDE_WHOLE_DAYS = 120, 90
"""The latitude shows only in how the days' length changes, which takes a season of whole days."""
_LEAST_SIN_DECLINATION_RANGE = 0.4
"""This is half of the year's range. Around a solstice the days' length hardly changes."""


def clock_faults(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield the candidate faults of the clock: a drift, else jumps, else a constant lag."""
    if hours.is_daily:
        return
    offsets = clock.offsets_of_records(hours.records, *hours.position)
    if offsets is None:
        return
    is_sure = offsets.days >= clock.LEAST_DAYS
    day, offset_s = offsets.time_s[is_sure] // DAY_S, offsets.offset_s[is_sure]
    if drift := _drift(day, offset_s, hours.first_and_last_day):
        yield drift
    elif jumps := list(_jumps(hours)):
        yield from jumps
    elif lag := _constant_lag(hours, offsets.typical_s(offsets.offset_s)):
        yield lag


def _constant_lag(hours: ExaminedHours, lag_s: float) -> CandidateFault | None:
    """Return a fault of the whole record if the clock's typical lag is large, and real."""
    if abs(lag_s) < clock.DOUBTFUL_S or not _dawns_too(hours, lag_s):
        return None
    days, minutes = hours.first_and_last_day, -round(lag_s / 60)
    severity = DOUBT if abs(lag_s) >= _FAR_OFF_S else NOTE
    evidence = f"The clock is {clock.spoken_lag(lag_s)} throughout."
    remedy = correct_command(*days, f"--shift {minutes}")
    undoing = (Correction(*days, "shift", (minutes,)),)
    return CandidateFault(Finding("clock-drift", severity, *days, evidence, remedy=remedy), undoing)


def _dawns_too(hours: ExaminedHours, lag_s: float) -> bool:
    """Return whether first and last light show the lag too.

    A lean to east or west moves the day's peak as a clock would, but not its first light.
    """
    ghi = hours.records.ghi
    edges = replace(hours.records, ghi=np.minimum(ghi, np.percentile(ghi, 99) / 10))
    edge_lag_s = clock.stored_lag_s(edges, *hours.position)
    return edge_lag_s is None or edge_lag_s / lag_s > _LEAST_DAWN_LAG_SHARE


def _drift(day: Array, offset_s: Array, span: tuple[int, int]) -> CandidateFault | None:
    """Return a drift if a line fits the fortnights' offsets better than any one jump does."""
    if len(day) < _LEAST_DRIFT_FORTNIGHTS:
        return None
    line = np.polynomial.Polynomial.fit(day, offset_s, 1)
    miss_s = np.abs(offset_s - line(day)).mean()
    ends_s = line(np.array(span))
    if np.ptp(ends_s) < max(_DRIFT_S, _LEAST_DRIFT_OVER_SCATTER * miss_s):
        return None

    def miss_of_jump_s(cut: int) -> float:
        sides = np.split(offset_s, [cut])
        return sum(np.abs(side_s - np.median(side_s)).sum() for side_s in sides)

    cuts = range(1, len(day), max(len(day) // 60, 1))
    if min(map(miss_of_jump_s, cuts)) < miss_s * len(day):
        return None
    first, last = (-round(end_s / 60) for end_s in ends_s)
    evidence = f"The clock goes steadily from {-first:+} to {-last:+} minutes ahead of the sun."
    remedy = correct_command(*span, f"--shift {first}..{last}")
    undoing = (Correction(*span, "shift", (first, last)),)
    return CandidateFault(Finding("clock-drift", DOUBT, *span, evidence, remedy=remedy), undoing)


class _Jump(NamedTuple):
    """A run of days, and the minutes that must be added to their times."""

    first_day: int
    last_day: int
    minutes: int


def _jumps(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a corrected fault for each run of days on which the clock is off. None overlap."""
    jumps: list[_Jump] = []
    for rough in _rough_jumps(hours):
        days = _days_shifted(hours, rough.first_day, rough.last_day, rough.minutes)
        if days is None:
            continue
        first, last = days
        is_near_previous = bool(jumps) and first <= jumps[-1].last_day + _SEARCHED_DAYS
        if is_near_previous and jumps[-1].minutes == rough.minutes:
            previous = jumps.pop()
            first, last = previous.first_day, max(last, previous.last_day)
        if jumps:
            first = max(first, jumps[-1].last_day + 1)
        if first <= last:
            jumps.append(_Jump(first, last, rough.minutes))
    for first, last, minutes in jumps:
        evidence = f"The clock is {clock.spoken_lag(-60 * minutes)}."
        corrections = (Correction(first, last, "shift", (minutes,)),)
        yield CandidateFault(
            Finding("clock-jump", FAULT, first, last, evidence, CORRECTED, mends=corrections)
        )


def _rough_jumps(hours: ExaminedHours) -> Iterator[_Jump]:
    """Yield the runs of days whose light is off by about the same number of hours."""
    day, offset_s = _daily_offsets_s(hours)
    if len(day) < 2 * clock.LEAST_DAYS:
        return
    steady_s = weekly_median(offset_s)
    on_time_s = steady_s[np.abs(steady_s) < _JUMP_S]
    if len(on_time_s) < _LEAST_ON_TIME_SHARE * len(day):
        return
    # Beside a clock that is always somewhat off, a small jump cannot be told from noise.
    least_s = _SURE_JUMP_S if abs(np.median(on_time_s)) > clock.DOUBTFUL_S / 2 else _JUMP_S
    # Any jump of under an hour and a half is grouped as one of an hour.
    whole_hours = np.where(
        np.abs(steady_s) < 1.5 * HOUR_S, np.sign(steady_s), np.rint(steady_s / HOUR_S)
    )
    hours_off = whole_hours * (np.abs(steady_s) >= least_s)
    for rows in np.split(np.arange(len(day)), np.flatnonzero(np.diff(hours_off)) + 1):
        size_s = float(np.median(offset_s[rows]))
        least_days = clock.LEAST_DAYS if abs(size_s) >= _SURE_JUMP_S else _LEAST_SMALL_JUMP_DAYS
        if hours_off[rows[0]] and len(rows) >= least_days:
            minutes = next(
                -round(size_s / step_s) * step_s // 60
                for step_s, slack_s in _JUMP_STEPS_S
                if abs(size_s - round(size_s / step_s) * step_s) <= slack_s
            )
            yield _Jump(int(day[rows[0]]), int(day[rows[-1]]), minutes)


def _daily_offsets_s(hours: ExaminedHours) -> tuple[Array, Array]:
    """Return the days that were seen whole, and how long after noon their light is centred."""
    records = hours.records
    times = ephemeris(records.start_s, records.duration_s)
    hour_angle = times.greenwich_hour_angle_rad + np.radians(hours.position[1])
    light = _light(records.ghi)
    toward_evening = hours.by_day(light * np.sin(hour_angle))
    toward_noon = hours.by_day(light * np.cos(hour_angle))
    sunset = sunset_hour_angle_rad(
        np.sin(np.radians(hours.position[0])) * times.sin_declination[hours.day_starts],
        np.cos(np.radians(hours.position[0])) * times.cos_declination[hours.day_starts],
    )
    # Some loggers leave the night blank, so it is enough that the day's length was seen.
    is_whole = hours.by_day(records.duration_s) >= DAY_S * sunset / np.pi - HOUR_S / 2
    is_whole &= np.maximum.reduceat(records.ghi, hours.day_starts) > _LEAST_PEAK_W_M2
    is_whole &= np.hypot(toward_evening, toward_noon) > _LEAST_CENTRED_HOURS
    centre_rad = np.arctan2(toward_evening, toward_noon)
    return hours.days[is_whole], centre_rad[is_whole] * (DAY_S / 2 / np.pi)


def _days_shifted(
    hours: ExaminedHours, first: int, last: int, minutes: int
) -> tuple[int, int] | None:
    """Return the first and last of the days, near those, that the shift really improves.

    It must put their first and last light where they belong. Returns None if there is no such run.
    """
    near = hours.is_within(first - _SEARCHED_DAYS, last + _SEARCHED_DAYS)
    records, row = hours.records[near], hours.row[near]
    shifted = sun_in_intervals(
        ephemeris(records.start_s + 60 * minutes, records.duration_s), *hours.position
    )
    light = _light(records.ghi)
    miss_before, miss_after = (
        np.abs(light - _light(0.5 * sky))
        for sky in (clear_sky_w_m2(hours.sun)[near], clear_sky_w_m2(shifted))
    )
    improvement = np.bincount(row - row[0], miss_before - miss_after)
    # Find the run of days whose improvements add up to the most.
    running = np.append(0, improvement.cumsum())
    end = int((running - np.minimum.accumulate(running)).argmax())
    begin = int(running[: end + 1].argmin())
    if (
        end - begin < clock.LEAST_DAYS
        or np.mean(improvement[begin:end] > 0) < _LEAST_IMPROVED_SHARE
    ):
        return None
    return int(hours.days[row[0] + begin]), int(hours.days[row[0] + end - 1])


def _light(ghi: Array) -> Array:
    """Return a measure that clouds hardly change: 0 at night, rising to 1 in any daylight."""
    return np.sqrt(np.clip(ghi / (3 * _FIRST_LIGHT_W_M2), 0, 1))


def latitude_fault(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault if the length of the days fits another latitude.

    Days lengthen through the year by as much as the latitude says, whatever the weather.
    """
    if hours.is_daily or np.ptp(hours.days) < _LEAST_LATITUDE_SPAN_DAYS:
        return
    latitude, longitude = hours.position
    ghi = hours.records.ghi
    is_whole = hours.by_day(hours.records.duration_s) >= DAY_S - HOUR_S
    is_whole &= np.maximum.reduceat(ghi, hours.day_starts) > _LEAST_PEAK_W_M2
    if is_whole.sum() < _LEAST_LATITUDE_WHOLE_DAYS:
        return
    days, lit_h = hours.days[is_whole], hours.by_day(_light(ghi))[is_whole]
    sun = ephemeris(days * DAY_S, np.full(len(days), DAY_S))
    if np.ptp(sun.sin_declination) < _LEAST_SIN_DECLINATION_RANGE:
        return

    # Try each whole degree between the polar circles, then the stated latitude and the longitude.
    trials = np.append(np.arange(-66.0, 67), [latitude, np.clip(longitude, -90, 90)])
    # The day is taken to last while the sun is 1.5° high.
    steady = np.sin(np.radians(trials))[:, None] * sun.sin_declination - np.sin(np.radians(1.5))
    swinging = np.cos(np.radians(trials))[:, None] * sun.cos_declination
    miss_h = lit_h - sunset_hour_angle_rad(steady, swinging) * (24 / np.pi)
    misfit = np.abs(miss_h - miss_h.mean(axis=1, keepdims=True)).mean(axis=1)
    best = trials[misfit.argmin()]
    stated_misfit, swapped_misfit = misfit[-2:]

    is_swapped = abs(longitude) <= 90 and abs(best - longitude) < min(5, 0.6 * abs(best - latitude))
    least_deg = _LEAST_LATITUDE_ERROR_DEG * (1 if is_swapped else 2)
    other_misfit = swapped_misfit if is_swapped else misfit.min()
    if abs(best - latitude) < least_deg or other_misfit > _MOST_MISFIT_SHARE * stated_misfit:
        return
    evidence = f"The length of the days fits a latitude of {best:.0f}°, not {latitude:g}°."
    if is_swapped:
        evidence += " Latitude and longitude seem to be swapped."
    flags = f"--lat {longitude:g} --lon {latitude:g}" if is_swapped else "--lat LAT --lon LON"
    span = hours.first_and_last_day
    remedy = f"catalog ingest FILE --site {{site}}-2 {flags}"
    finding = Finding("position", FAULT if is_swapped else DOUBT, *span, evidence, remedy=remedy)
    yield CandidateFault(finding, true_latitude_deg=longitude if is_swapped else float(best))
