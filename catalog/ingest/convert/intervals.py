"""Turn a file's time stamps into intervals in UTC.

A `face_s` is a stamp as the clock's face shows it: seconds since 1970, before any zone is applied.
"""

from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from catalog.geo.zones import MERIDIAN, SOLAR, Zone
from catalog.solar.sun.position import equation_of_time_s
from catalog.timeseries.arrays import Array, blocks, run_starts
from catalog.timeseries.calendar import (
    DAY_S,
    DAYS_IN_MONTH,
    FIRST_DAY_OF_MONTH,
    HOUR_S,
    NOMINAL_YEAR,
    month_count,
    month_start_s,
    solar_offset_s,
)

STAMP_POSITION = {"start": 0.0, "middle": 0.5, "instant": 0.5, "end": 1.0}
"""How far into its interval a stamp lies. An instant stands for the interval around it."""
_ESTABLISHING_RUN = 8
"""So many equal differences in a row are a step of the logger, and not gaps."""
_LONGEST_DIFFERENCE_S = 40 * DAY_S
"""Longer gaps are cut to this, so that they fit 32 bits."""
_LEAST_ROUNDED_STEP_S = 50
"""Clocks jitter, so a step of about a minute or more is rounded to whole minutes."""


def utc_offsets_s(face_s: Array, zone: Zone, longitude_deg: float) -> Array | int:
    """Return by how many seconds the zone is ahead of UTC at each stamp.

    In the hour that a daylight-saving clock repeats, a stamp's first use is the earlier one.
    """
    if zone == SOLAR:
        return solar_offset_s(longitude_deg) + equation_of_time_s(face_s)
    if zone == MERIDIAN:
        return round(longitude_deg / 15) * HOUR_S
    if zone.name is None:
        return zone.offset_s
    offsets = partial(_zone_offsets_s, ZoneInfo(zone.name))
    # Only around the days when a zone changes must each stamp be looked up.
    starts = run_starts([face_s // DAY_S], len(face_s))
    days, day_of_run = np.unique(face_s[starts] // DAY_S, return_inverse=True)
    before_s, after_s = (offsets((days + apart) * DAY_S)[day_of_run] for apart in (-1, 2))
    lengths = np.diff(starts, append=len(face_s))
    near_change = np.flatnonzero((before_s != after_s).repeat(lengths))
    faces_s, first_use, face_of_row = np.unique(
        face_s[near_change], return_index=True, return_inverse=True
    )
    earlier_s = offsets(faces_s)
    later_s = np.minimum(earlier_s, offsets(faces_s, fold=1))
    offsets_s = (before_s + zone.offset_s).repeat(lengths)
    offsets_s[near_change] = later_s[face_of_row] + zone.offset_s
    offsets_s[near_change[first_use]] = earlier_s + zone.offset_s
    return offsets_s


def _zone_offsets_s(zone: ZoneInfo, face_s: Array, fold: int = 0) -> Array:
    faces = (face.replace(fold=fold) for face in face_s.astype("datetime64[s]").tolist())
    return np.array([zone.utcoffset(face) for face in faces], "timedelta64[s]").astype(np.int64)


def steps_s(stamp_s: Array, stamp: str) -> Array:
    """Return each record's step, from at least two distinct stamps in order.

    A difference is a step if it is the commonest, or comes many times in a row. Other
    differences are gaps, and the records beside them take the step of their neighbourhood.
    """
    apart_s = np.empty(len(stamp_s) - 1, np.int32)
    for block in blocks(len(apart_s)):
        raw_apart_s = np.minimum(stamp_s[1:][block] - stamp_s[:-1][block], _LONGEST_DIFFERENCE_S)
        apart_s[block] = np.where(
            raw_apart_s >= _LEAST_ROUNDED_STEP_S, (raw_apart_s + 30) // 60 * 60, raw_apart_s
        )
    starts = run_starts([apart_s], len(apart_s))
    run_step_s, run_length = apart_s[starts], np.diff(starts, append=len(apart_s))
    sizes_s, size_of_run = np.unique(run_step_s, return_inverse=True)
    commonest_s = sizes_s[np.bincount(size_of_run, run_length).argmax()]
    is_step = (run_length >= _ESTABLISHING_RUN) | (run_step_s == commonest_s)
    step_runs = np.flatnonzero(is_step)
    following = np.searchsorted(step_runs, np.arange(len(starts)))
    step_runs_around = step_runs[np.clip([following - 1, following], 0, len(step_runs) - 1)]
    run_step_s = np.where(is_step, run_step_s, run_step_s[step_runs_around].min(axis=0))
    if np.ptp(run_step_s) == 0:
        return np.broadcast_to(run_step_s[0], len(stamp_s))
    step_s, is_sure = (np.pad(part.repeat(run_length), 1, "edge") for part in (run_step_s, is_step))
    # A record takes the step on the side that it covers, unless only the other side has a step.
    before, after = slice(None, -1), slice(1, None)
    covered_side, far_side = (before, after) if stamp == "end" else (after, before)
    return np.where(
        is_sure[covered_side] | ~is_sure[far_side], step_s[covered_side], step_s[far_side]
    )


def without_overlap(start_s: Array, duration_s: Array) -> Array:
    """Return the durations, cut short where the next record starts sooner."""
    cut_s = np.array(duration_s, np.int32)
    for block in blocks(len(cut_s) - 1):
        block_durations_s = cut_s[:-1][block]
        block_durations_s[:] = np.clip(
            start_s[1:][block] - start_s[:-1][block], 1, block_durations_s
        )
    return cut_s if np.ptp(cut_s) else np.broadcast_to(cut_s[0], len(cut_s))


def onto_nominal_year(face_s: Array) -> tuple[Array, Array]:
    """Return what moves each instant to its date in the nominal year, and which are 29 February."""
    count = month_count(face_s)
    month = count % 12
    begin_s = month_start_s(count)
    nominal_s = (
        month_start_s(np.array((NOMINAL_YEAR - 1970) * 12)) + FIRST_DAY_OF_MONTH[month] * DAY_S
    )
    return nominal_s - begin_s, face_s - begin_s >= DAYS_IN_MONTH[month] * DAY_S
