"""Find from a series' values how far its clock is from the sun.

For each fortnight, the brightest values at each time of day make an envelope, and a clear sky is
slid along it until it fits. Cloudy afternoons move the centre of a day's radiation, but hardly
its envelope; and square roots give the weight to sunrise and sunset, which clouds do not move.
"""

from dataclasses import dataclass

import numpy as np

from catalog.solar.sun.position import ephemeris, equation_of_time_s
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, solar_offset_s
from catalog.timeseries.records import Records

DOUBTFUL_S, WRONG_S = 20 * 60, 90 * 60
"""A clock this far from the sun is doubtful, and that far is wrong."""
FARTHEST_LATITUDE_DEG = 85
"""Nearer the pole, the sun's height changes too little through the day to show the time."""
LEAST_DAYS = 5
"""An offset that rests on fewer days with light is not sure."""
LONGEST_STEP_S = 3 * HOUR_S
"""Longer records do not show the shape of a day."""
_WINDOW_DAYS = 14
_BRIGHTEST_DAYS = 2
"""At each time of day, the envelope is the mean of this many of the fortnight's highest values."""
_SHORTEST_SLOT_S = 20 * 60
"""Shorter records are averaged into slots of this length."""
_CURVE_STEP_S = 240
"""The clear sky is tabulated at this step, which is one degree of hour angle."""
_SEARCHES_S = ((DAY_S // 2, HOUR_S), (40 * 60, 600), (360, 60))
"""Each search reaches this far on either side of the last one's best offset, in such steps."""
_LEAST_FIT = 0.9
"""A fortnight counts only if a clear sky explains this share of its envelope."""
_LEAST_SWING = 0.06
"""If the sine of the sun's height changes by less through the day, the day has no shape."""


@dataclass(frozen=True)
class Offsets:
    """The clock's offset in each fortnight that shows the sun's course.

    `offset_s` is how far the stamps are ahead of the sun, if they are taken as the middles of their
    intervals in UTC. `time_s` is the fortnight's middle, `step_s` its records' mean length, and
    `days` its number of days with light.
    """

    time_s: Array
    offset_s: Array
    step_s: Array
    days: Array

    @property
    def is_sure(self) -> bool:
        return bool(self.days.sum() >= LEAST_DAYS)

    def typical_s(self, offset_s: Array) -> float:
        """Return the median of those offsets over the days."""
        return float(np.median(offset_s.repeat(self.days)))


def within_half_day(offset_s: Array | float) -> Array:
    """Return the same offset of the clock as one within twelve hours of zero."""
    return np.asarray((offset_s + DAY_S / 2) % DAY_S - DAY_S / 2)


def spoken_lag(lag_s: float) -> str:
    """Return a lag in words, such as "30 minutes ahead of the sun"."""
    return f"{abs(lag_s) / 60:.0f} minutes {'ahead of' if lag_s > 0 else 'behind'} the sun"


def find_offsets(
    time_s: Array, step_s: Array, ghi: Array, latitude_deg: float, longitude_deg: float
) -> Offsets | None:
    """Return the clock's offset by fortnight, or None if no fortnight shows the sun's course.

    Neither the rows' order nor the unit matters.
    """
    usable = (step_s <= LONGEST_STEP_S) & ~np.isnan(ghi)
    if abs(latitude_deg) > FARTHEST_LATITUDE_DEG or not usable.any():
        return None
    middle_s, slot_s, envelope, window_step_s, days = _envelopes(time_s, step_s, ghi, usable)
    sky = _clear_skies(middle_s, np.maximum(window_step_s, _SHORTEST_SLOT_S), latitude_deg)
    has_data = ~np.isnan(envelope)
    shape = np.sqrt(np.nan_to_num(envelope).clip(0), dtype=np.float32)
    solar_s = slot_s + (solar_offset_s(longitude_deg) + equation_of_time_s(middle_s))[:, None]

    def best_of(shifts_s: Array) -> tuple[Array, Array]:
        """Return each fortnight's best shift among those, and how well it fits."""
        fit = _fit(shape, has_data, _sky_at(sky, solar_s[:, None, :] - shifts_s[..., None]))
        return np.take_along_axis(shifts_s, fit.argmax(axis=1)[:, None], 1), fit.max(axis=1)

    offset_s = np.zeros((len(days), 1))
    for reach_s, spacing_s in _SEARCHES_S:
        offset_s, fit = best_of(offset_s + np.arange(-reach_s, reach_s + 1, spacing_s))
    is_shown = (fit >= _LEAST_FIT) & (np.ptp(sky**2, axis=1) >= _LEAST_SWING)
    is_shown &= _shows_both_flanks(shape, has_data, solar_s - offset_s)
    if not is_shown.any():
        return None
    return Offsets(
        middle_s[is_shown],
        within_half_day(offset_s[is_shown, 0]),
        window_step_s[is_shown],
        days[is_shown],
    )


def _envelopes(time_s: Array, step_s: Array, ghi: Array, usable: Array) -> tuple[Array, ...]:
    """Return five arrays, with a row for each fortnight that has records.

    They are its middle, the time of day of each slot, the envelope in each slot, the records' mean
    length, and the number of days with light.
    """
    typical_step_s = int(np.median(step_s[usable][:: max(len(step_s) // 1000, 1)]))
    slots = DAY_S // max(typical_step_s, _SHORTEST_SLOT_S)
    first_day = time_s.min() // DAY_S
    has_rows = np.zeros((time_s.max() // DAY_S - first_day) // _WINDOW_DAYS + 1, bool)
    for block in blocks(len(time_s)):
        has_rows[(time_s[block] // DAY_S - first_day) // _WINDOW_DAYS] = True
    window_of, windows = np.cumsum(has_rows) - 1, int(has_rows.sum())
    # By fortnight, day and slot: the number of records, and the sums of their GHI, time and length.
    sums = np.zeros((4, windows * _WINDOW_DAYS * slots))
    for block in blocks(len(time_s)):
        keep = usable[block]
        day, second = np.divmod(time_s[block][keep], DAY_S)
        window, day = np.divmod(day - first_day, _WINDOW_DAYS)
        cell = (window_of[window] * _WINDOW_DAYS + day) * slots + second * slots // DAY_S
        summands = None, ghi[block][keep], second, step_s[block][keep]
        for total, part in zip(sums, summands, strict=True):
            total += np.bincount(cell, part, len(total))
    count, value, second, step = sums.reshape(4, windows, _WINDOW_DAYS, slots)
    brightest = np.sort(ratio(value, count, -np.inf), axis=1)[:, -_BRIGHTEST_DAYS:]
    known = np.isfinite(brightest)
    envelope = ratio(np.where(known, brightest, 0).sum(axis=1), known.sum(axis=1), np.nan)
    per_day, total = count.sum(axis=2), count.sum(axis=(1, 2))
    day = np.flatnonzero(has_rows) * _WINDOW_DAYS + ratio(per_day @ np.arange(_WINDOW_DAYS), total)
    return (
        ((first_day + day + 0.5) * DAY_S).astype(np.int64),
        ratio(second.sum(axis=1), count.sum(axis=1)),
        envelope,
        ratio(step.sum(axis=(1, 2)), total),
        ((value > 0).sum(axis=2) >= min(3, slots // 4)).sum(axis=1),
    )


def _clear_skies(middle_s: Array, width_s: Array, latitude_deg: float) -> Array:
    """Return, by fortnight and true solar time, the root of a clear sky's mean over `width_s`."""
    sun = ephemeris(middle_s, np.zeros(1))
    latitude = np.radians(latitude_deg)
    hour_angle = np.arange(0, DAY_S, _CURVE_STEP_S) * (2 * np.pi / DAY_S) - np.pi
    swinging = np.outer(np.cos(latitude) * sun.cos_declination, np.cos(hour_angle))
    height = np.maximum(np.sin(latitude) * sun.sin_declination[:, None] + swinging, 0)
    spectrum = np.fft.rfft(height**1.15)
    spectrum *= np.sinc(np.outer(width_s / DAY_S, np.arange(spectrum.shape[1])))  # a moving mean
    return np.sqrt(np.fft.irfft(spectrum).clip(0), dtype=np.float32)


def _sky_at(sky: Array, solar_s: Array) -> Array:
    """Interpolate each fortnight's clear sky at those solar times, around the clock."""
    points = sky.shape[1]
    # Four whole days are added so that no position is negative.
    position = (solar_s / _CURVE_STEP_S + 4 * points).astype(np.float32)
    left = position.astype(np.intp)
    row = np.arange(len(sky))[:, None, None] * (points + 1)
    closed = np.hstack([sky, sky[:, :1]])
    index = row + left - left // points * points
    before = closed.take(index)
    return before + (closed.take(index + 1) - before) * (position - np.floor(position))


def _fit(shape: Array, has_data: Array, skies: Array) -> Array:
    """Return, by fortnight and shift, the share of the envelope that a scaled sky explains."""
    product = np.einsum("wks,ws->wk", skies, shape)
    size = np.einsum("wks,wks,ws->wk", skies, skies, has_data.astype(np.float32))
    return ratio(product**2, size * (shape**2).sum(axis=1)[:, None])


def _shows_both_flanks(shape: Array, has_data: Array, solar_s: Array) -> Array:
    """Mark the fortnights whose light is seen to rise in the morning and to fall later.

    A few hours around noon, or only mornings, would fit almost any clock.
    """
    morning = solar_s % DAY_S < DAY_S / 2
    low = has_data & (shape < 0.9 * shape.max(axis=1, keepdims=True))
    lit = shape > 0.1 * shape.max(axis=1, keepdims=True)
    return np.all([(low & lit & half).any(axis=1) for half in (morning, ~morning)], axis=0)


def offsets_of_records(
    records: Records, latitude_deg: float, longitude_deg: float
) -> Offsets | None:
    """Return the offsets of the records' clock, or None where they cannot be told for sure."""
    middle_s = records.start_s + records.duration_s // 2
    offsets = find_offsets(middle_s, records.duration_s, records.ghi, latitude_deg, longitude_deg)
    return offsets if offsets and offsets.is_sure else None


def stored_lag_s(records: Records, latitude_deg: float, longitude_deg: float) -> float | None:
    """Return how far the records' clock is typically ahead of the sun, or None if unsure."""
    offsets = offsets_of_records(records, latitude_deg, longitude_deg)
    return None if offsets is None else offsets.typical_s(offsets.offset_s)
