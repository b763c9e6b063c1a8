"""Folds intervals of any length and span onto the hours of the day in each month."""

from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from catalog.assumptions.profile import Profile
from catalog.assumptions.year_profile import packed_load, packed_prices
from catalog.errors import FileError
from catalog.readers.profiles.headings import LOAD, Quantity
from catalog.readers.profiles.intervals import Intervals
from catalog.readers.reading import Notes
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, iso_date, iso_minute, month_count
from catalog.timeseries.periods import months_named

_MOST_MISSING_SHARE = 0.4
"""Beyond this, what is left may not be like what is missing."""
_LEAST_DAYS = 7
"""A month with less than a week borrows from its neighbours, since weekends differ."""
_PIECE_S = 900
"""Every zone's offset is a multiple of this, so no piece lies in two hours."""
_START_OF_2025_S = 1_735_689_600
"""A plan is for the years to come, so undated hours take today's daylight saving."""
_LEAST_REPORTED_GAP_SHARE = 0.001
"""Less missing time than this is not worth a remark."""
_MOST_HOURS_OF_ONE_DAY = 25
"""One day may touch this many hours. It is meant for all months, so it needs no warning."""


def folded(intervals: Intervals, quantity: Quantity, notes: Notes) -> tuple[Profile, str]:
    """Return the profile and, as the end of a sentence, what time the file covers."""
    known = ~np.isnan(intervals.values)
    if not known.any():
        raise FileError("it holds no values. Export it again.")
    if quantity is LOAD and (is_negative := intervals.values < 0).any():
        first = iso_minute(intervals.start_s[is_negative][0])
        if intervals.are_typical:
            first = first[len("YYYY-MM-DD ") :]
        raise FileError(
            f"the load is below zero, first at {first}. A meter that nets off an array's yield "
            "does not show the load. Give what was consumed."
        )
    start_s, step_s, values = (
        part[known] for part in (intervals.start_s, intervals.step_s, intervals.values)
    )
    cover = _cover(start_s, step_s, are_typical=intervals.are_typical)
    days = start_s // DAY_S
    if (idle_days := len(np.setdiff1d(days, days[values != 0]))) > 1 and not intervals.are_typical:
        notes.warn(f"{idle_days:,} whole days are zero, and count. If they are gaps, clear them.")
    utc_offset_h, zone = None, intervals.zone
    offset_s = None if intervals.utc_offset_s is None else intervals.utc_offset_s[known]
    if offset_s is None and zone and zone.name and intervals.are_typical:
        start_s, step_s, values = _on_every_day(start_s, step_s, values)
    if offset_s is None and zone:
        offset_s = _offsets_s(start_s, zone.name) if zone.name else np.array([zone.offset_s])
    if offset_s is not None:  # onto the file's standard time, which has no jumps
        start_s, utc_offset_h = start_s - offset_s + offset_s.min(), float(offset_s.min() / HOUR_S)
    hours, means = _hourly_means(start_s, step_s, values)
    cells = _cells(hours, means, notes)
    if all(np.ptp(cell) <= 1e-9 * np.abs(cell).max() for cell in cells):
        profile = Profile.parse([cell[0] for cell in cells], quantity.flag)
    else:
        pack = packed_load if quantity is LOAD else packed_prices
        profile = Profile.of_year(pack(cells), quantity.flag)
    return replace(profile, utc_offset_h=utc_offset_h), cover


def _cover(start_s: Array, step_s: Array, *, are_typical: bool) -> str:
    """Say what time the intervals cover, or refuse them if too much is missing."""
    distinct_s, first = np.unique(start_s, return_index=True)
    days = len(np.unique(distinct_s // DAY_S))
    span_s = days * DAY_S if are_typical else np.ptp(distinct_s) + step_s[first[-1]]
    missing_share = 1 - step_s[first].sum() / span_s
    if missing_share > _MOST_MISSING_SHARE:
        raise FileError(
            f"{missing_share:.0%} of its time is missing, and the limit for gaps is "
            f"{_MOST_MISSING_SHARE:.0%}. Export it again, or keep only a stretch that is whole."
        )
    cover = f", from {iso_date(distinct_s[0])} to {iso_date(distinct_s[-1])}"
    if are_typical:
        cover = ", for one day" if days == 1 else ", for a day in each month"
    elif iso_date(distinct_s[0]) in ("2001-01-01", "2004-01-01"):  # the years of undated rows
        cover = f", for {days:,} days from 1 January"
    if missing_share >= _LEAST_REPORTED_GAP_SHARE:
        cover += f"; {100 * missing_share:.2g}% is missing, and taken to be like the rest"
    return cover


def _on_every_day(start_s: Array, step_s: Array, values: Array) -> tuple[Array, Array, Array]:
    """Repeat typical days through a year, so that a zone's daylight saving can act on them."""
    days_s = _START_OF_2025_S + DAY_S * np.arange(365)
    months = month_count(start_s) % 12
    is_alike = (month_count(days_s)[:, None] % 12 == months) | (np.ptp(months) == 0)
    day, row = np.nonzero(is_alike)
    return days_s[day] + start_s[row] % DAY_S, step_s[row], values[row]


def _offsets_s(face_s: Array, zone_name: str) -> Array:
    """Return the zone's offset at each time. An hour that autumn repeats has its first offset."""
    zone, epoch = ZoneInfo(zone_name), datetime(1970, 1, 1)
    hours, inverse = np.unique(face_s // HOUR_S, return_inverse=True)
    offsets = (zone.utcoffset(epoch + timedelta(hours=hour)) for hour in hours.tolist())
    return np.array([int(offset.total_seconds()) if offset else 0 for offset in offsets])[inverse]


def _hourly_means(start_s: Array, step_s: Array, values: Array) -> tuple[Array, Array]:
    """Return the hours since 1970 that have values, and their means over the time that is known."""
    pieces = -(-step_s // _PIECE_S)  # rounded up
    row = np.repeat(np.arange(len(values)), pieces)
    place = np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]
    length_s = (step_s / pieces)[row]
    middle_s = start_s[row] + (place + 0.5) * length_s
    hours, inverse = np.unique((middle_s // HOUR_S).astype(np.int64), return_inverse=True)
    return hours, np.bincount(inverse, values[row] * length_s) / np.bincount(inverse, length_s)


def _cells(hours: Array, means: Array, notes: Notes) -> list[Array]:
    """Return the values of each hour of the day in each month, or else in the nearest months."""
    month, hour_of_day = month_count(hours * HOUR_S) % 12, hours % 24
    if lacking := sorted(set(range(24)) - set(hour_of_day.tolist())):
        raise FileError(f"it has no value for the hour from {lacking[0]}:00. Give whole days.")
    counts = np.bincount(month * 24 + hour_of_day)
    least_days = min(_LEAST_DAYS, int(np.median(counts[counts > 0])))
    cells, borrowed_hours = [], np.zeros(12, int)
    by_hour = [(month[hour_of_day == hour], means[hour_of_day == hour]) for hour in range(24)]
    for wanted in range(12):
        for months, values in by_hour:
            distance_months = np.abs((months - wanted + 6) % 12 - 6)
            reach_months = np.sort(distance_months)[:least_days][-1]
            cells.append(values[distance_months <= reach_months])
            borrowed_hours[wanted] += reach_months > 0
    month_bits = sum(1 << at for at in range(12) if borrowed_hours[at] > 24 / 2)
    if month_bits and len(hours) > _MOST_HOURS_OF_ONE_DAY:
        notes.warn(
            f"It has too little for {months_named(month_bits)}, so the nearest months stand in, "
            "though the seasons may differ. Give a whole year if you have one."
        )
    return cells
