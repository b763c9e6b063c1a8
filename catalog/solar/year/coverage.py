"""Weights that turn an uneven series into the twelve months of a 365-day year.

Records are pooled by calendar month and hour of the day. Each pool is scaled by the
extraterrestrial energy that it should hold over what it does hold. So a missing afternoon is
filled from the month's other afternoons, and a missing night changes nothing. An hour that
the month's other days lack too has stand-ins, from `stand_ins.py`.
"""

from dataclasses import dataclass

import numpy as np

from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.calendar import (
    DAY_S,
    DAYS_IN_MONTH,
    HOUR_S,
    month_count,
    month_start_s,
    solar_offset_s,
)
from catalog.timeseries.records import Records, cut_intervals

LEAST_MONTH_COVERAGE = 0.5
"""A month counts if its records span this share of its daylight, as extraterrestrial energy."""
LEAST_HOUR_COVERAGE = 0.1
"""An hour of the day with less of its daylight is *unseen*: too few days speak for the rest."""
MOST_UNSEEN_SHARE = 0.05
"""The most of a month's daylight that may lie in unseen hours without stand-ins."""
MOST_STAND_IN_SHARE = 0.25
"""The same, where those hours have stand-ins. A single hour may hold more, as in a short day."""
_SHORTEST_GAP_PIECE_S = 600
"""Gaps are cut no finer, so that a gap in a series of seconds does not make millions of records."""
_DARK_KWH_M2_DAY = 0.005
"""A month with less extraterrestrial radiation is polar night, and needs no records."""
POOLS = 12 * 24
YEAR_LENGTHS_S = (365 * DAY_S, 366 * DAY_S)
_MONTH_S = DAYS_IN_MONTH * DAY_S
_HOURS = np.arange(24, dtype=np.int16)


@dataclass(frozen=True)
class Coverage:
    """How well records cover the year.

    `weight` scales the records of each pool to a whole month, and is indexed by `pools_of`. By
    calendar month, `share` is the part of its daylight that has records, and `enough` whether the
    month counts.
    """

    weight: Array
    share: Array
    enough: Array


def pools_of(records: Records, longitude_deg: float) -> Array:
    """Return each record's pool: 24 times its month from 0, plus its hour in solar time."""
    if not len(records):
        return np.zeros(0, np.int16)
    hours = records.solar_middle_s(longitude_deg) // HOUR_S
    days = np.arange(hours.min() // 24, hours.max() // 24 + 1)
    by_hour = (month_count(days * DAY_S) % 12 * 24).astype(np.int16)[:, None] + _HOURS
    return by_hour.take(hours - days[0] * 24)


def coverage(
    records: Records,
    pool: Array,
    latitude_deg: float,
    longitude_deg: float,
    stand_ins: Records | None = None,
) -> Coverage:
    """Return the records' weights, and how well they cover each month.

    `records` holds only those that count. `pool` is their `pools_of`, and is used only if they are
    one unbroken year.
    """
    if is_one_unbroken_year(records):
        return whole_coverage(np.bincount(pool, records.duration_s, POOLS))
    return coverage_of(daylight_sums(records, latitude_deg, longitude_deg, stand_ins), latitude_deg)


def daylight_sums(
    records: Records, latitude_deg: float, longitude_deg: float, stand_ins: Records | None = None
) -> Array:
    """Return the extraterrestrial J/m² and the seconds of the records, by pool.

    Four more rows give the same for the gaps, and then for the stand-ins.
    """
    parts = records, gaps_in_months(records, longitude_deg), stand_ins or records[:0]
    return np.vstack([_pooled(part, latitude_deg, longitude_deg) for part in parts])


def whole_coverage(seconds_by_pool: Array) -> Coverage:
    """Return the coverage of one unbroken year, in which every month is whole."""
    weight = _MONTH_S / seconds_by_pool.reshape(12, 24).sum(axis=1)
    return Coverage(weight.repeat(24), np.ones(12), np.ones(12, bool))


def coverage_of(daylight: Array, latitude_deg: float) -> Coverage:
    """Return the coverage that follows from the result of `daylight_sums`."""
    # All are by month and hour, and are extraterrestrial energies unless they end in `_s`.
    recorded, recorded_s, absent, absent_s, stood_in, _ = daylight.reshape(6, 12, 24)
    months_spanned = (recorded_s + absent_s).sum(axis=1) / _MONTH_S
    due = ratio(recorded + absent, months_spanned[:, None])  # in one whole month
    month_due = due.sum(axis=1)
    polar_night = extraterrestrial_kwh_m2_day(np.array([latitude_deg]))[0] < _DARK_KWH_M2_DAY
    daylight_share = ratio(np.minimum(recorded, due).sum(axis=1), month_due)
    share = np.where(polar_night, recorded_s.any(), daylight_share)

    # An hour is thin if it has too little even with its stand-ins. It takes the month's weight.
    held = recorded + stood_in
    is_unseen = recorded < LEAST_HOUR_COVERAGE * due
    is_thin = held < LEAST_HOUR_COVERAGE * due
    month_weight = np.where(
        month_due > 0, ratio(month_due, held.sum(axis=1)), ratio(_MONTH_S, recorded_s.sum(axis=1))
    )
    weight = np.where(is_thin | (due == 0), month_weight[:, None], ratio(due, held))
    weight *= ratio(month_due, (weight * held).sum(axis=1), 1)[:, None]

    unseen_share = ratio(due * is_unseen, month_due[:, None])
    thin_share = ratio(due * is_thin, month_due[:, None])
    lacks_one_hour = unseen_share.sum(axis=1) - unseen_share.max(axis=1) <= MOST_UNSEEN_SHARE
    has_few_stand_ins = (unseen_share.sum(axis=1) <= MOST_STAND_IN_SHARE) | lacks_one_hour
    has_its_hours = (thin_share.sum(axis=1) <= MOST_UNSEEN_SHARE) & has_few_stand_ins
    enough = (share >= LEAST_MONTH_COVERAGE) & (has_its_hours | polar_night)
    return Coverage(weight.ravel(), share, enough)


def gaps_in_months(records: Records, longitude_deg: float) -> Records:
    """Return empty records for the gaps in each month that has any record.

    They have the step of the records next to them.
    """
    if not len(records):
        return records
    offset_s = solar_offset_s(longitude_deg)
    end_s = np.maximum.accumulate(records.start_s + records.duration_s)
    before_gap = np.flatnonzero(records.start_s[1:] > end_s[:-1])
    last, first = np.append(before_gap, len(records) - 1), np.insert(before_gap + 1, 0, 0)
    run_ends, run_starts = records[last], records[first]
    month_end_s = month_start_s(month_count(run_ends.solar_middle_s(longitude_deg)) + 1) - offset_s
    month_begin_s = month_start_s(month_count(run_starts.solar_middle_s(longitude_deg))) - offset_s
    # Each unbroken run is continued to the next run or to its month's end, and what is then
    # left of the month in which the next run starts is filled backward from that run.
    onward_to_s = np.minimum(month_end_s, np.append(run_starts.start_s[1:], month_end_s[-1]))
    filled_to_s = np.insert(np.maximum(onward_to_s, end_s[last])[:-1], 0, month_begin_s[0])
    back_to_s = np.maximum(month_begin_s, filled_to_s)
    onward_s, onward_length_s = _pieces(end_s[last], onward_to_s, run_ends.duration_s)
    # Negated times run backward.
    back_s, back_length_s = _pieces(-run_starts.start_s, -back_to_s, run_starts.duration_s)
    return Records.of(
        np.concatenate([onward_s, -back_s - back_length_s]),
        np.concatenate([onward_length_s, back_length_s]),
    )


def _pieces(from_s: Array, to_s: Array, step_s: Array) -> tuple[Array, Array]:
    """Cut spans into steps, and return the steps' starts and lengths."""
    piece_s = np.maximum(step_s, _SHORTEST_GAP_PIECE_S)
    return cut_intervals(from_s, np.maximum(to_s - from_s, 0), piece_s)[1:]


def is_one_unbroken_year(records: Records) -> bool:
    """Return whether the records last exactly 365 or 366 days, without a gap or an overlap."""
    return bool(
        records.duration_s.sum() in YEAR_LENGTHS_S
        and (records.start_s[1:] - records.start_s[:-1] == records.duration_s[:-1]).all()
    )


def _pooled(records: Records, latitude_deg: float, longitude_deg: float) -> Array:
    """Return two rows by pool: the records' extraterrestrial J/m², and their seconds."""
    sums = np.zeros((2, POOLS))
    if not len(records):
        return sums
    energy, seconds = sums
    for block in blocks(len(records)):
        part = records[block]
        pool = pools_of(part, longitude_deg)
        extraterrestrial = extraterrestrial_w_m2(
            part.start_s, part.duration_s, latitude_deg, longitude_deg
        )
        energy += np.bincount(pool, extraterrestrial * part.duration_s, POOLS)
        seconds += np.bincount(pool, part.duration_s, POOLS)
    return sums
