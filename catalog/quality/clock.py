"""How far a series' clock is from the sun, found from the data.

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

DOUBTFUL_S = 20 * 60
WRONG_S = 90 * 60
FARTHEST_LATITUDE_DEG = 85
LEAST_DAYS = 5
LONGEST_STEP_S = 3 * HOUR_S
_WINDOW_DAYS = 14
_BRIGHTEST = 2
_SHORTEST_SLOT_S = 20 * 60
_CURVE_STEP_S = 240
_LEAST_FIT = 0.9
_LEAST_SWING = 0.06
"""Of the sine of the sun's height through the day; with less, the day has no shape."""


@dataclass(frozen=True)
class Offsets:
    """By fortnight: how much later than the sun's the stamps are, were they mid-interval UTC."""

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
    seen = ~np.isnan(envelope)
    shape = np.sqrt(np.nan_to_num(envelope).clip(0), dtype=np.float32)
    solar_s = slot_s + (solar_offset_s(longitude_deg) + equation_of_time_s(middle_s))[:, None]

    def best_of(shifts_s: Array) -> tuple[Array, Array]:
        fit = _fit(shape, seen, _read(sky, solar_s[:, None, :] - shifts_s[..., None]))
        return np.take_along_axis(shifts_s, fit.argmax(axis=1)[:, None], 1), fit.max(axis=1)

    offset_s = np.zeros((len(days), 1))
    for reach_s, spacing_s in ((DAY_S // 2, HOUR_S), (40 * 60, 600), (360, 60)):
        offset_s, fit = best_of(offset_s + np.arange(-reach_s, reach_s + 1, spacing_s))
    sound = (fit >= _LEAST_FIT) & (np.ptp(sky**2, axis=1) >= _LEAST_SWING)
    sound &= _shows_both_flanks(shape, seen, solar_s - offset_s)
    if not sound.any():
        return None
    return Offsets(
        middle_s[sound], within_half_day(offset_s[sound, 0]), window_step_s[sound], days[sound]
    )


def _envelopes(time_s: Array, step_s: Array, ghi: Array, usable: Array) -> tuple[Array, ...]:
    """By fortnight: its middle, its slots' times and envelope, its step, its days with light."""
    typical_step_s = int(np.median(step_s[usable][:: max(len(step_s) // 1000, 1)]))
    slots = DAY_S // max(typical_step_s, _SHORTEST_SLOT_S)
    first_day = time_s.min() // DAY_S
    has_rows = np.zeros((time_s.max() // DAY_S - first_day) // _WINDOW_DAYS + 1, bool)
    for block in blocks(len(time_s)):
        has_rows[(time_s[block] // DAY_S - first_day) // _WINDOW_DAYS] = True
    window_of, windows = np.cumsum(has_rows) - 1, int(has_rows.sum())
    sums = np.zeros((4, windows * _WINDOW_DAYS * slots))
    for block in blocks(len(time_s)):
        keep = usable[block]
        day, second = np.divmod(time_s[block][keep], DAY_S)
        window, day = np.divmod(day - first_day, _WINDOW_DAYS)
        cell = (window_of[window] * _WINDOW_DAYS + day) * slots + second * slots // DAY_S
        for total, part in zip(
            sums, (None, ghi[block][keep], second, step_s[block][keep]), strict=True
        ):
            total += np.bincount(cell, part, len(total))
    count, value, second, step = sums.reshape(4, windows, _WINDOW_DAYS, slots)
    brightest = np.sort(ratio(value, count, -np.inf), axis=1)[:, -_BRIGHTEST:]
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
    """By fortnight and true solar time: the root of a clear sky's mean over `width_s`."""
    sun = ephemeris(middle_s, np.zeros(1))
    latitude = np.radians(latitude_deg)
    hour_angle = np.arange(0, DAY_S, _CURVE_STEP_S) * (2 * np.pi / DAY_S) - np.pi
    swinging = np.outer(np.cos(latitude) * sun.cos_declination, np.cos(hour_angle))
    height = np.maximum(np.sin(latitude) * sun.sin_declination[:, None] + swinging, 0)
    spectrum = np.fft.rfft(height**1.15)
    spectrum *= np.sinc(np.outer(width_s / DAY_S, np.arange(spectrum.shape[1])))  # a moving mean
    return np.sqrt(np.fft.irfft(spectrum).clip(0), dtype=np.float32)


def _read(sky: Array, solar_s: Array) -> Array:
    points = sky.shape[1]
    position = (solar_s / _CURVE_STEP_S + 4 * points).astype(np.float32)
    left = position.astype(np.intp)
    row = np.arange(len(sky))[:, None, None] * (points + 1)
    closed = np.hstack([sky, sky[:, :1]])
    index = row + left - left // points * points
    before = closed.take(index)
    return before + (closed.take(index + 1) - before) * (position - np.floor(position))


def _fit(shape: Array, seen: Array, skies: Array) -> Array:
    """By fortnight and shift, the share of the envelope that a multiple of the sky explains."""
    product = np.einsum("wks,ws->wk", skies, shape)
    size = np.einsum("wks,wks,ws->wk", skies, skies, seen.astype(np.float32))
    return ratio(product**2, size * (shape**2).sum(axis=1)[:, None])


def _shows_both_flanks(shape: Array, seen: Array, solar_s: Array) -> Array:
    """A few hours around noon, or only mornings, would fit almost any clock."""
    morning = solar_s % DAY_S < DAY_S / 2
    low = seen & (shape < 0.9 * shape.max(axis=1, keepdims=True))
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
