"""What a file adds to a dataset, and where it contradicts it."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from catalog.terms.arrays import Array
from catalog.terms.month_rows import MONTH_VALUE_FIELDS, MonthRows
from catalog.terms.records import VALUE_FIELDS, Records

_Rows = TypeVar("_Rows", Records, MonthRows)


@dataclass(frozen=True)
class Merge(Generic[_Rows]):
    """To apply it, remove the stored rows that are `superseded` and store `written`.

    `conflicts` marks the file's rows that contradict stored ones.
    """

    written: _Rows
    superseded: Array
    conflicts: Array


def merge_records(stored: Records, new: Records) -> Merge[Records]:
    """Records that overlap stored ones without matching their interval are conflicts too."""
    if not len(stored):
        return Merge(new, np.zeros(0, bool), np.zeros(len(new), bool))
    twin = np.minimum(np.searchsorted(stored.start_s, new.start_s), len(stored) - 1)
    has_twin = stored.start_s[twin] == new.start_s
    # A record at a file's edge may be a little longer than the same one amid its neighbours.
    has_twin &= np.abs(stored.duration_s[twin] - new.duration_s) < new.duration_s / 2
    merge = _merge(stored, new, twin, has_twin, VALUE_FIELDS)
    straddling = ~has_twin & _overlaps(new, stored)
    superseded = merge.superseded | _overlaps(stored, new[straddling])
    return Merge(merge.written, superseded, merge.conflicts | straddling)


def merge_months(stored: MonthRows, new: MonthRows) -> Merge[MonthRows]:
    if not len(stored):
        return Merge(new, np.zeros(0, bool), np.zeros(len(new), bool))
    order = np.argsort(stored.key)
    twin = order[np.minimum(np.searchsorted(stored.key, new.key, sorter=order), len(stored) - 1)]
    return _merge(stored, new, twin, stored.key[twin] == new.key, MONTH_VALUE_FIELDS)


def _merge(
    stored: _Rows, new: _Rows, twin: Array, has_twin: Array, fields: tuple[str, ...]
) -> Merge[_Rows]:
    """A value that one side lacks contradicts nothing: the other side's fills it."""
    conflicts, fills = np.zeros((2, len(new)), bool)
    for field in fields:
        old, fresh = getattr(stored, field)[twin], getattr(new, field)
        conflicts |= has_twin & (np.abs(fresh - old) > 1e-6 * np.abs(old) + 1e-9)
        fills |= has_twin & np.isnan(old) & ~np.isnan(fresh)
    changed = ~has_twin | conflicts | fills
    written, keeps_old = new[changed], (fills & ~conflicts)[changed]
    if keeps_old.any():
        filled = {}
        for field in fields:
            old, fresh = getattr(stored, field)[twin[changed]], getattr(written, field)
            filled[field] = np.where(keeps_old & np.isnan(fresh), old, fresh)
        written = replace(written, **filled)
    superseded = np.zeros(len(stored), bool)
    superseded[twin[conflicts | fills]] = True
    return Merge(written, superseded, conflicts)


def _overlaps(records: Records, others: Records) -> Array:
    """By more than the seconds that a logger's clock wavers."""
    if not len(others):
        return np.zeros(len(records), bool)
    slack_s = records.duration_s // 10
    following = np.searchsorted(
        others.start_s + others.duration_s, records.start_s + slack_s, "right"
    )
    begins_s = np.append(others.start_s, np.iinfo(np.int64).max)[following]
    return begins_s < records.start_s + records.duration_s - slack_s
