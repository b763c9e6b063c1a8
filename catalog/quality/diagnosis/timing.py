"""The data's sunrises and sunsets against the sun's: the clock, and the latitude."""

from collections.abc import Iterator
from dataclasses import replace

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
_DRIFT_S = 30 * 60
_FAR_OFF_S = 45 * 60
_LEAST_SMALL_JUMP_DAYS = 30
_SEARCHED_DAYS = 10
_FIRST_LIGHT_W_M2 = 20
_LEAST_LATITUDE_ERROR_DEG = 4
_LEAST_DAWN_LAG_SHARE = 0.6
"""A wrong clock moves first and last light too, so they must show this share of the lag."""
_LEAST_DRIFT_FORTNIGHTS = 6
"""With fewer, a steady drift cannot be told from a jump."""
_LEAST_PEAK_W_M2 = 100
"""A day that stays darker does not show clearly when its light begins and ends."""
_LEAST_CENTRED_HOURS = 3
"""Of the lit hours, summed as vectors around the clock. With less, a day has no middle."""
_LEAST_IMPROVED_SHARE = 0.8
"""A real jump moves every day of its run, so the shift must improve this share of them."""
_LEAST_LATITUDE_SPAN_DAYS, _LEAST_LATITUDE_WHOLE_DAYS = 120, 90
"""The latitude shows only in how the days' length changes, which takes a season of whole days."""
_LEAST_SIN_DECLINATION_RANGE = 0.4
"""This is half of the year's range. Around a solstice the days' length hardly changes."""


def clock_faults(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield the candidate faults of the clock: a drift, else jumps, else a constant lag."""
    if (
        hours.is_daily
        or (offsets := clock.offsets_of_records(hours.records, *hours.position)) is None
    ):
        return
    whole = offsets.days >= clock.LEAST_DAYS
    day, offset_s = offsets.time_s[whole] // DAY_S, offsets.offset_s[whole]
    span = int(hours.days[0]), int(hours.days[-1])
    if drift := _drift(day, offset_s, span):
        yield drift
    elif jumps := list(_jumps(hours)):
        yield from jumps
    elif abs(lag_s := offsets.typical_s(offsets.offset_s)) >= clock.DOUBTFUL_S and _dawns_too(
        hours, lag_s
    ):
        minutes, severity = -round(lag_s / 60), DOUBT if abs(lag_s) >= _FAR_OFF_S else NOTE
        evidence = f"The clock is {clock.spoken_lag(lag_s)} throughout."
        remedy = correct_command(*span, f"--shift {minutes}")
        undoing = (Correction(*span, "shift", (minutes,)),)
        yield CandidateFault(
            Finding("clock-drift", severity, *span, evidence, remedy=remedy), undoing
        )


def _dawns_too(hours: ExaminedHours, lag_s: float) -> bool:
    """A lean to east or west moves the day's peak as a clock would, but not its first light."""
    ghi = hours.records.ghi
    edges = replace(hours.records, ghi=np.minimum(ghi, np.percentile(ghi, 99) / 10))
    edge_lag_s = clock.stored_lag_s(edges, *hours.position)
    return edge_lag_s is None or edge_lag_s / lag_s > _LEAST_DAWN_LAG_SHARE


def _drift(day: Array, offset_s: Array, span: tuple[int, int]) -> CandidateFault | None:
    """Where a line fits the fortnights' offsets better than any one jump."""
    if len(day) < _LEAST_DRIFT_FORTNIGHTS:
        return None
    line = np.polynomial.Polynomial.fit(day, offset_s, 1)
    miss_s = np.abs(offset_s - line(day)).mean()
    ends_s = line(np.array(span))
    if np.ptp(ends_s) < max(_DRIFT_S, 8 * miss_s):
        return None
    halves = (np.split(offset_s, [cut]) for cut in range(1, len(day), max(len(day) // 60, 1)))
    if min(
        sum(np.abs(half_s - np.median(half_s)).sum() for half_s in pair) for pair in halves
    ) < miss_s * len(day):
        return None
    first, last = (-round(end_s / 60) for end_s in ends_s)
    evidence = f"The clock goes steadily from {-first:+} to {-last:+} minutes ahead of the sun."
    remedy = correct_command(*span, f"--shift {first}..{last}")
    undoing = (Correction(*span, "shift", (first, last)),)
    return CandidateFault(Finding("clock-drift", DOUBT, *span, evidence, remedy=remedy), undoing)


def _jumps(hours: ExaminedHours) -> Iterator[CandidateFault]:
    day, offset_s = _daily_offsets_s(hours)
    if len(day) < 2 * clock.LEAST_DAYS:
        return
    steady_s = weekly_median(offset_s)
    calm_s = steady_s[np.abs(steady_s) < _JUMP_S]
    if len(calm_s) < 0.1 * len(day):  # The clock is never right.
        return
    # Beside a clock that is always somewhat off, a small jump cannot be told from noise.
    least_s = _SURE_JUMP_S if abs(np.median(calm_s)) > clock.DOUBTFUL_S / 2 else _JUMP_S
    whole_hours = np.where(
        np.abs(steady_s) < 1.5 * HOUR_S, np.sign(steady_s), np.rint(steady_s / HOUR_S)
    )
    label = whole_hours * (np.abs(steady_s) >= least_s)
    found: list[tuple[int, int, int]] = []
    for rows in np.split(np.arange(len(day)), np.flatnonzero(np.diff(label)) + 1):
        size_s = float(np.median(offset_s[rows]))
        least_days = clock.LEAST_DAYS if abs(size_s) >= _SURE_JUMP_S else _LEAST_SMALL_JUMP_DAYS
        if not label[rows[0]] or len(rows) < least_days:
            continue
        # Clocks jump by whole or half hours, which the sun shows only roughly.
        minutes = next(
            -round(size_s / step_s) * step_s // 60
            for step_s, slack_s in ((HOUR_S, 900), (HOUR_S // 2, 480), (300, 300))
            if abs(size_s - round(size_s / step_s) * step_s) <= slack_s
        )
        if days := _days_shifted(hours, int(day[rows[0]]), int(day[rows[-1]]), minutes):
            first, last = days
            if found and found[-1][2] == minutes and first <= found[-1][1] + _SEARCHED_DAYS:
                first, last = found[-1][0], max(last, found.pop()[1])
            first = max(first, found[-1][1] + 1) if found else first
            found += [(first, last, minutes)] * (first <= last)
    for first, last, minutes in found:
        evidence = f"The clock is {clock.spoken_lag(-60 * minutes)}."
        corrections = (Correction(first, last, "shift", (minutes,)),)
        yield CandidateFault(
            Finding("clock-jump", FAULT, first, last, evidence, CORRECTED, mends=corrections)
        )


def _daily_offsets_s(hours: ExaminedHours) -> tuple[Array, Array]:
    """The days that were seen whole, and how long after noon the middle of their light falls."""
    records = hours.records
    times = ephemeris(records.start_s, records.duration_s)
    angle, light = (
        times.greenwich_hour_angle_rad + np.radians(hours.position[1]),
        _light(records.ghi),
    )
    later, nearer = (hours.by_day(light * wave(angle)) for wave in (np.sin, np.cos))
    sunset = sunset_hour_angle_rad(
        np.sin(np.radians(hours.position[0])) * times.sin_declination[hours.day_starts],
        np.cos(np.radians(hours.position[0])) * times.cos_declination[hours.day_starts],
    )
    # Some loggers leave the night blank, so it is enough that the day's length was seen.
    is_whole = hours.by_day(records.duration_s) >= DAY_S * sunset / np.pi - HOUR_S / 2
    is_whole &= np.maximum.reduceat(records.ghi, hours.day_starts) > _LEAST_PEAK_W_M2
    is_whole &= np.hypot(later, nearer) > _LEAST_CENTRED_HOURS  # It fails under the midnight sun.
    return hours.days[is_whole], np.arctan2(later, nearer)[is_whole] * (DAY_S / 2 / np.pi)


def _days_shifted(
    hours: ExaminedHours, first: int, last: int, minutes: int
) -> tuple[int, int] | None:
    """The run of days near those on which the shift puts first and last light where they belong."""
    near = (hours.day >= first - _SEARCHED_DAYS) & (hours.day <= last + _SEARCHED_DAYS)
    records, row = hours.records[near], hours.row[near]
    shifted = sun_in_intervals(
        ephemeris(records.start_s + 60 * minutes, records.duration_s), *hours.position
    )
    seen = _light(records.ghi)
    before, after = (
        np.abs(seen - _light(0.5 * sky))
        for sky in (clear_sky_w_m2(hours.sun)[near], clear_sky_w_m2(shifted))
    )
    gain = np.bincount(row - row[0], before - after)
    running = np.append(0, gain.cumsum())
    end = int((running - np.minimum.accumulate(running)).argmax())
    begin = int(running[: end + 1].argmin())
    if end - begin < clock.LEAST_DAYS or np.mean(gain[begin:end] > 0) < _LEAST_IMPROVED_SHARE:
        return None
    return int(hours.days[row[0] + begin]), int(hours.days[row[0] + end - 1])


def _light(ghi: Array) -> Array:
    """From 0 at night to 1 in any daylight: what clouds hardly change."""
    return np.sqrt(np.clip(ghi / (3 * _FIRST_LIGHT_W_M2), 0, 1))


def latitude_fault(hours: ExaminedHours) -> Iterator[CandidateFault]:
    """Yield a candidate fault if the length of the days fits another latitude.

    Days lengthen through the year by as much as the latitude says, whatever the weather.
    """
    if hours.is_daily or np.ptp(hours.days) < _LEAST_LATITUDE_SPAN_DAYS:
        return
    latitude, longitude = hours.position
    ghi = hours.records.ghi
    whole = (hours.by_day(hours.records.duration_s) >= DAY_S - HOUR_S) & (
        np.maximum.reduceat(ghi, hours.day_starts) > _LEAST_PEAK_W_M2
    )
    if whole.sum() < _LEAST_LATITUDE_WHOLE_DAYS:
        return
    days, lit_h = hours.days[whole], hours.by_day(_light(ghi))[whole]
    sun = ephemeris(days * DAY_S, np.full(len(days), DAY_S))
    if np.ptp(sun.sin_declination) < _LEAST_SIN_DECLINATION_RANGE:
        return
    trials = np.append(np.arange(-66.0, 67), [latitude, np.clip(longitude, -90, 90)])
    steady = np.sin(np.radians(trials))[:, None] * sun.sin_declination - np.sin(np.radians(1.5))
    swinging = np.cos(np.radians(trials))[:, None] * sun.cos_declination
    miss_h = lit_h - sunset_hour_angle_rad(steady, swinging) * (24 / np.pi)
    misfit = np.abs(miss_h - miss_h.mean(axis=1, keepdims=True)).mean(axis=1)
    best, (given, swapped) = trials[misfit.argmin()], misfit[-2:]
    is_swapped = abs(longitude) <= 90 and abs(best - longitude) < min(5, 0.6 * abs(best - latitude))
    least_deg = _LEAST_LATITUDE_ERROR_DEG * (1 if is_swapped else 2)
    if abs(best - latitude) < least_deg or (swapped if is_swapped else misfit.min()) > 0.85 * given:
        return
    evidence = f"The length of the days fits a latitude of {best:.0f}°, not {latitude:g}°."
    if is_swapped:
        evidence += " Latitude and longitude seem to be swapped."
    flags = f"--lat {longitude:g} --lon {latitude:g}" if is_swapped else "--lat LAT --lon LON"
    span = int(hours.days[0]), int(hours.days[-1])
    remedy = f"catalog ingest FILE --site {{site}}-2 {flags}"
    finding = Finding("position", FAULT if is_swapped else DOUBT, *span, evidence, remedy=remedy)
    yield CandidateFault(finding, true_latitude_deg=longitude if is_swapped else float(best))
