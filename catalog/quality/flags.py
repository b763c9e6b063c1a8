"""The flags that say what is wrong with a record. They mark values, and never delete one."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntFlag

import numpy as np

from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.records import Records


class Flag(IntFlag):
    """A record's flags are stored as the sum of these numbers, which therefore never change."""

    ABOVE_EXTRATERRESTRIAL = 1
    CONFLICTING_DUPLICATE = 2
    GHI_LIMIT = 4
    DNI_LIMIT = 8
    DHI_LIMIT = 16
    CLOSURE_GHI_LOW = 32
    CLOSURE_GHI_HIGH = 64
    DIFFUSE_RATIO = 128
    GHI_STUCK = 256
    PARTS_STUCK = 512
    NIGHT_OFFSET = 1024
    GHI_REJECTED = 2048
    PARTS_REJECTED = 4096


# Dirt, shade and a stalled tracker all make a sensor read low. So where GHI exceeds the sum of
# its parts, the parts are doubted; where it falls short, all three are.
SPOILS_PARTS = (
    Flag.DNI_LIMIT
    | Flag.DHI_LIMIT
    | Flag.CLOSURE_GHI_HIGH
    | Flag.DIFFUSE_RATIO
    | Flag.PARTS_STUCK
    | Flag.PARTS_REJECTED
)
SPOILS_RECORD = ~(SPOILS_PARTS | Flag.NIGHT_OFFSET)
FLAG_GROUPS = {
    "limits": Flag.ABOVE_EXTRATERRESTRIAL | Flag.GHI_LIMIT | Flag.DNI_LIMIT | Flag.DHI_LIMIT,
    "closure": Flag.CLOSURE_GHI_LOW | Flag.CLOSURE_GHI_HIGH | Flag.DIFFUSE_RATIO,
    "stuck": Flag.GHI_STUCK | Flag.PARTS_STUCK,
    "night_offset": Flag.NIGHT_OFFSET,
    "duplicate": Flag.CONFLICTING_DUPLICATE,
    "rejected": Flag.GHI_REJECTED | Flag.PARTS_REJECTED,
}
DayRanges = Sequence[tuple[int, int]]
"""Pairs of a first and a last day, counted from 1970."""


def has(records: Records, flags: Flag) -> Array:
    """Mark the records that have any of those flags."""
    return records.flags & int(flags) != 0


def flags_matter(kind: str) -> bool:
    """Return whether flags keep such data out of results. In modelled data they are only shown."""
    return kind in ("measured", "estimated")


def in_days(records: Records, longitude_deg: float, ranges: DayRanges) -> Array:
    """Mark the records whose solar day lies in any of the ranges."""
    inside = np.zeros(len(records), bool)
    if ranges:
        day = records.solar_middle_s(longitude_deg) // DAY_S
        for first, last in ranges:
            inside |= (day >= first) & (day <= last)
    return inside


def records_that_count(
    records: Records, kind: str, longitude_deg: float = 0, excluded: DayRanges = ()
) -> Records:
    """Return the records that are neither spoilt nor excluded.

    Where flags matter, spoilt DNI and DHI become NaN, and an offset at night becomes zero.
    """
    is_usable = ~np.isnan(records.ghi) & ~in_days(records, longitude_deg, excluded)
    if not flags_matter(kind) or not records.flags.any():
        return records if is_usable.all() else records[is_usable]
    kept = records[is_usable & (~has(records, SPOILS_RECORD) | has(records, Flag.NIGHT_OFFSET))]
    is_night_offset, has_spoilt_parts = has(kept, Flag.NIGHT_OFFSET), has(kept, SPOILS_PARTS)
    kept = replace(kept, ghi=np.where(is_night_offset, 0, kept.ghi))
    for name in ("dni", "dhi"):
        part = getattr(kept, name)
        if part.flags.writeable:  # A column that is absent throughout is one read-only NaN.
            part[has_spoilt_parts | is_night_offset] = np.nan
    return kept
