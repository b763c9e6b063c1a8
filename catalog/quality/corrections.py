"""Apply corrections to records in memory. The stored ones are never changed."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from catalog.quality.checks import above_the_atmosphere, find_flags
from catalog.quality.daily_sums import daily_sums
from catalog.quality.findings import RADIATION, Correction
from catalog.quality.flags import Flag
from catalog.solar.plane.inverse import levelled
from catalog.solar.sun.position import ephemeris, sun_in_intervals
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.records import Records

Position = tuple[float, float]
"""A latitude and a longitude, in degrees."""
_FROM_THE_FILE = np.int16(Flag.CONFLICTING_DUPLICATE | Flag.GHI_REJECTED | Flag.PARTS_REJECTED)
"""These flags come from the file, so they cannot be found anew after a correction."""
_LEAST_COS_ZENITH = 0.05
"""The beam on level ground is divided by no less, so that DNI stays finite at sunrise."""
PLATEAU_SHARE = 0.001
"""A value within this share of a cap counts as cut off at it."""


def corrected(
    records: Records, corrections: Iterable[Correction], position: Position, *, reflag: bool = True
) -> Records:
    """Return the records with the corrections applied in their order.

    With `reflag`, the flags on the days that change are found anew.
    """
    for correction in corrections:
        day = records.solar_middle_s(position[1]) // DAY_S
        first, end = np.searchsorted(day, [correction.first_day, correction.last_day + 1])
        if first == end:
            continue
        part = _changed(records[first:end], correction, day[first:end], position)
        if reflag and len(part) and correction.action != "plateau":
            flags = find_flags(part, *position) | (part.flags & _FROM_THE_FILE)
            flags |= above_the_atmosphere(part, daily_sums(part, *position), position[1])
            part = replace(part, flags=flags)
        records = _spliced(records[:first], part, records[end:])
    return records


def _changed(part: Records, correction: Correction, day: Array, position: Position) -> Records:
    """Return the records with one correction applied. `day` is each one's solar day."""
    match correction.action, correction.values:
        case "scale", factors:
            factor = _ramp(day, correction, factors)
            return replace(
                part, **{name: getattr(part, name) * factor for name in correction.columns}
            )
        case "offset", (w_m2,):
            return replace(
                part, **{name: getattr(part, name) + w_m2 for name in correction.columns}
            )
        case "shift", minutes:
            shift_s = np.rint(60 * _ramp(day, correction, minutes)).astype(np.int64)
            return replace(part, start_s=part.start_s + shift_s)
        case "plane", (tilt_deg, azimuth_deg):
            return levelled(part, *position, tilt_deg, azimuth_deg)
        case "reorder", ():
            sources = (getattr(part, name) for name in correction.columns)
            return replace(part, **dict(zip(RADIATION, sources, strict=True)))
        case "level-beam", ():
            up = sun_in_intervals(ephemeris(part.start_s, part.duration_s), *position).up
            return replace(part, dni=part.dni / np.maximum(up, _LEAST_COS_ZENITH))
        case "drop-parts", ():
            return replace(part, dni=np.nan * part.ghi, dhi=np.nan * part.ghi)
        case "plateau", (w_m2,):
            unflagged = part.flags & ~np.int16(Flag.GHI_STUCK | Flag.CLOSURE_GHI_LOW)
            is_cut = np.abs(part.ghi - w_m2) <= PLATEAU_SHARE * w_m2
            return replace(part, flags=np.where(is_cut, unflagged, part.flags))
        case "leave-out", ():
            return part[:0]
    raise ValueError(f"unknown correction {correction.action}")


def _ramp(day: Array, correction: Correction, values: tuple[float, ...]) -> Array:
    """Return the correction's amount on each day: its one value, or a line between its two."""
    return np.interp(
        day, [correction.first_day, correction.last_day + 1e-9], [values[0], values[-1]]
    )


def _spliced(before: Records, part: Records, after: Records) -> Records:
    """Join the three, without the shifted records of `part` that would overlap the others."""
    fits = np.ones(len(part), bool)
    slack_s = part.duration_s // 2
    if len(before):
        fits &= part.start_s + slack_s >= before.start_s[-1] + before.duration_s[-1]
    if len(after):
        fits &= part.start_s + slack_s < after.start_s[0]
    return Records.joined([before, part if fits.all() else part[fits], after])
