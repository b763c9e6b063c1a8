"""From stamps on a clock's face to intervals in UTC."""

import numpy as np
import pandas as pd

from catalog.geo.zones import MERIDIAN, SOLAR, Zone
from catalog.solar.sun.position import equation_of_time_s
from catalog.terms.arrays import Array
from catalog.terms.calendar import (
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


def utc_offsets_s(face_s: Array, zone: Zone, longitude_deg: float) -> Array | int:
    """In the hour that a daylight-saving clock repeats, a stamp's first use is the earlier one."""
    if zone == SOLAR:
        return solar_offset_s(longitude_deg) + equation_of_time_s(face_s)
    if zone == MERIDIAN:
        return round(longitude_deg / 15) * HOUR_S
    if zone.name is None:
        return zone.offset_s
    # Zones change on a quarter hour, so looking each quarter up once is enough.
    first = face_s.min() // 900
    quarters_s = np.arange(first, face_s.max() // 900 + 1) * 900
    quarter = face_s // 900 - first
    if len(quarters_s) > len(face_s):
        quarters_s, quarter = face_s, np.arange(len(face_s))
    faces = pd.DatetimeIndex(quarters_s.astype("datetime64[s]"))
    hour = pd.Timedelta(hours=1)
    earlier, later = (
        quarters_s
        - faces.tz_localize(zone.name, np.full(len(faces), summer), hour)
        .tz_convert(None)
        .as_unit("s")
        .to_numpy()
        .astype(np.int64)
        for summer in (True, False)
    )
    offsets_s = earlier[quarter]
    twice = np.flatnonzero((earlier != later)[quarter])
    again = np.ones(len(twice), bool)
    again[np.unique(face_s[twice], return_index=True)[1]] = False
    offsets_s[twice[again]] = later[quarter[twice[again]]]
    return offsets_s + zone.offset_s


def steps_s(stamp_s: Array, stamp: str) -> Array:
    """Each record's step, from at least two distinct stamps in order.

    A difference is a step if it is the commonest, or comes many times in a row. Other
    differences are gaps, and the records beside them take the step of their neighbourhood.
    """
    apart_s = np.minimum(np.diff(stamp_s), 40 * DAY_S).astype(np.int32)
    apart_s = np.where(apart_s >= 50, (apart_s + 30) // 60 * 60, apart_s)  # clocks jitter
    run_starts = np.flatnonzero(np.diff(apart_s, prepend=-1))
    run_step_s, run_length = apart_s[run_starts], np.diff(run_starts, append=len(apart_s))
    sizes_s, size_of_run = np.unique(run_step_s, return_inverse=True)
    commonest_s = sizes_s[np.bincount(size_of_run, run_length).argmax()]
    is_step = (run_length >= _ESTABLISHING_RUN) | (run_step_s == commonest_s)
    step_runs = np.flatnonzero(is_step)
    following = np.searchsorted(step_runs, np.arange(len(run_starts)))
    near = step_runs[np.clip([following - 1, following], 0, len(step_runs) - 1)]
    run_step_s = np.where(is_step, run_step_s, run_step_s[near].min(axis=0))
    step_s, sure = (np.pad(part.repeat(run_length), 1, "edge") for part in (run_step_s, is_step))
    before, after = slice(None, -1), slice(1, None)
    own, other = (before, after) if stamp == "end" else (after, before)
    return np.where(sure[own] | ~sure[other], step_s[own], step_s[other])


def without_overlap(start_s: Array, duration_s: Array) -> Array:
    """Durations cut short where the next record starts sooner."""
    cut_s = np.array(duration_s, np.int32)
    cut_s[:-1] = np.clip(np.diff(start_s), 1, cut_s[:-1])
    return cut_s


def onto_nominal_year(face_s: Array) -> tuple[Array, Array]:
    """What moves each instant to its date in the nominal year; and which are on 29 February."""
    count = month_count(face_s)
    month = count % 12
    begin_s = month_start_s(count)
    nominal_s = (
        month_start_s(np.array((NOMINAL_YEAR - 1970) * 12)) + FIRST_DAY_OF_MONTH[month] * DAY_S
    )
    return nominal_s - begin_s, face_s - begin_s >= DAYS_IN_MONTH[month] * DAY_S
