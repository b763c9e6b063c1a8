"""Step 6, merge: what a file adds to a dataset, and where it contradicts it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from catalog.errors import Cause, FileError
from catalog.ingest.datasets import PreparedDataset
from catalog.store.database import Connection
from catalog.store.imports import imports_of_file
from catalog.store.radiation.chunks import ALL_TIME
from catalog.store.radiation.monthly import load_given_months
from catalog.store.radiation.records import load_traced_records
from catalog.store.sites import Site
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, iso_minute
from catalog.timeseries.month_rows import MONTH_VALUE_FIELDS, MonthRows
from catalog.timeseries.periods import MONTHS
from catalog.timeseries.records import VALUE_FIELDS, Records

_Rows = TypeVar("_Rows", Records, MonthRows)
_RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = 1e-6, 1e-9
"""Values that differ by no more than floating-point rounding are the same."""
_TOLERANCE_BY_FIELD = {"wind": 0.051}
"""An EPW rounds the wind to tenths of m/s, where the same provider's CSV does not."""
_JITTER_DIVISOR = 10
"""A clock's jitter may make records overlap by a tenth of their duration."""


@dataclass(frozen=True)
class Merge(Generic[_Rows]):
    """What a file's rows do to the stored ones.

    To apply it, remove the stored rows that are `superseded` and store `written`. `conflicts` marks
    the file's rows that contradict stored ones.
    """

    written: _Rows
    superseded: Array
    conflicts: Array


class SeriesChange(NamedTuple):
    """A merge into one dataset. `stored` are only the records that the file could touch."""

    part: PreparedDataset
    stored: Records
    merge: Merge[Records]


def changes_to_series(
    connection: Connection,
    parts: Sequence[PreparedDataset],
    all_records: Sequence[Records],
    sha256: str,
    *,
    overwrite: bool,
) -> list[SeriesChange]:
    """Return a change for each dataset to which the file brings something.

    It sets each part's counts of added and replaced records. Without `overwrite`, a conflict with
    stored records is refused.
    """
    earlier_imports = imports_of_file(connection, sha256) if overwrite else []
    changes = []
    for part, records in zip(parts, all_records, strict=True):
        near = records.start_s[0] - DAY_S, records.start_s[-1] + DAY_S
        span = ALL_TIME if earlier_imports else near
        stored, import_ids = load_traced_records(connection, part.dataset.id, span=span)
        merge = merge_records(stored, records)
        if merge.conflicts.any():
            if not overwrite:
                first = iso_minute(records.start_s[merge.conflicts.argmax()])
                raise _conflict(part, int(merge.conflicts.sum()), "record", f"at {first} UTC")
            # Read again on another clock, a file must not leave the edges of its first reading.
            unclaimed = ~np.isin(stored.start_s, records.start_s)
            merge.superseded[unclaimed & np.isin(import_ids, earlier_imports)] = True
        part.replaced = int(merge.conflicts.sum())
        part.added = len(merge.written) - part.replaced
        if len(merge.written):
            changes.append(SeriesChange(part, stored, merge))
    return changes


def changes_to_months(
    connection: Connection,
    parts: Sequence[PreparedDataset],
    rows: MonthRows,
    line: Array,
    *,
    overwrite: bool,
) -> tuple[MonthRows, Merge[MonthRows]]:
    """Return the stored months, and what the file does to them. Each part gets its counts."""
    ids = np.array([part.dataset.id for part in parts])
    ids_with_data = [part.dataset.id for part in parts if part.dataset.revision]
    stored = load_given_months(connection, ids_with_data)
    merge = merge_months(stored, rows.owned_by(ids))
    replaced = np.bincount(rows.owner[merge.conflicts], minlength=len(parts))
    if replaced.any() and not overwrite:
        row = int(merge.conflicts.argmax())
        first = f"in {MONTHS[rows.month[row] - 1]} {rows.year[row] or ''}".strip()
        part = parts[rows.owner[row]]
        raise _conflict(part, int(replaced[rows.owner[row]]), "month", first, int(line[row]))
    by_id = np.bincount(merge.written.owner - ids.min(), minlength=np.ptp(ids) + 1)
    written = by_id[ids - ids.min()]
    for part, total, overwritten in zip(parts, written.tolist(), replaced.tolist(), strict=True):
        part.added, part.replaced = total - overwritten, overwritten
    return stored, merge


def merge_records(stored: Records, new: Records) -> Merge[Records]:
    """Return what new records do to the stored ones.

    Records that overlap stored ones without matching their interval are conflicts too.
    """
    if not len(stored):
        return Merge(new, np.zeros(0, bool), np.zeros(len(new), bool))
    twin = np.minimum(np.searchsorted(stored.start_s, new.start_s), len(stored) - 1)
    has_twin = stored.start_s[twin] == new.start_s
    # A record at a file's edge may be a little longer than the same one amid its neighbours.
    has_twin &= np.abs(stored.duration_s[twin] - new.duration_s) < new.duration_s / 2
    merge = _merge(stored, new, twin, has_twin, VALUE_FIELDS)
    straddling = ~has_twin & overlaps(new, stored)
    superseded = merge.superseded | overlaps(stored, new[straddling])
    return Merge(merge.written, superseded, merge.conflicts | straddling)


def merge_months(stored: MonthRows, new: MonthRows) -> Merge[MonthRows]:
    """Return what new monthly means do to the stored ones."""
    if not len(stored):
        return Merge(new, np.zeros(0, bool), np.zeros(len(new), bool))
    order = np.argsort(stored.key)
    twin = order[np.minimum(np.searchsorted(stored.key, new.key, sorter=order), len(stored) - 1)]
    return _merge(stored, new, twin, stored.key[twin] == new.key, MONTH_VALUE_FIELDS)


def _merge(
    stored: _Rows, new: _Rows, twin: Array, has_twin: Array, fields: tuple[str, ...]
) -> Merge[_Rows]:
    """Merge rows, of which those with `has_twin` have a stored row of their time at index `twin`.

    A value that one side lacks contradicts nothing: the other side's value fills it.
    """
    conflicts, fills = np.zeros((2, len(new)), bool)
    for field in fields:
        old, fresh = getattr(stored, field)[twin], getattr(new, field)
        absolute_tolerance = _TOLERANCE_BY_FIELD.get(field, _ABSOLUTE_TOLERANCE)
        tolerance = _RELATIVE_TOLERANCE * np.abs(old) + absolute_tolerance
        conflicts |= has_twin & (np.abs(fresh - old) > tolerance)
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


def overlaps(records: Records, others: Records) -> Array:
    """Return which records overlap the others by more than the seconds that a clock wavers."""
    if not len(others):
        return np.zeros(len(records), bool)
    slack_s = records.duration_s // _JITTER_DIVISOR
    following = np.searchsorted(
        others.start_s + others.duration_s, records.start_s + slack_s, "right"
    )
    begins_s = np.append(others.start_s, np.iinfo(np.int64).max)[following]
    return begins_s < records.start_s + records.duration_s - slack_s


def agreeing_parts(rows: MonthRows, sites: Sequence[Site]) -> tuple[Array, dict[int, int], Array]:
    """Group a table's parts for one site into one dataset, unless they contradict each other.

    A dataset is known by its leader, the first part that goes into it. Return each part's leader;
    each leader's number among the datasets of its site, where a site has several parts; and which
    rows are kept once repeated ones are dropped.
    """
    parts_of_site = defaultdict(list)
    for part_index, site in enumerate(sites):
        parts_of_site[site.asked_slug].append(part_index)
    leader_of_part, is_kept = np.arange(len(sites)), np.ones(len(rows), bool)
    dataset_numbers: dict[int, int] = {}
    order = np.argsort(rows.owner, kind="stable")
    bounds = np.searchsorted(rows.owner[order], np.arange(len(sites) + 1))
    # A row's key includes its part, and rows of different parts must compare equal here.
    comparable = replace(rows, owner=np.zeros_like(rows.owner))
    for part_indices in parts_of_site.values():
        if len(part_indices) == 1:
            continue
        months_by_leader: dict[int, MonthRows] = {}
        for part_index in part_indices:
            part_rows = order[bounds[part_index] : bounds[part_index + 1]]
            months = comparable[part_rows]
            agreeing_leaders = (
                earlier
                for earlier, earlier_months in months_by_leader.items()
                if not merge_months(earlier_months, months).conflicts.any()
            )
            leader = next(agreeing_leaders, part_index)
            leader_of_part[part_index] = leader
            so_far = months_by_leader.get(leader, months[:0])
            is_kept[part_rows] = ~np.isin(months.key, so_far.key)
            months_by_leader[leader] = MonthRows.joined(so_far, months[is_kept[part_rows]])
        dataset_numbers |= {leader: number for number, leader in enumerate(months_by_leader, 1)}
    return leader_of_part, dataset_numbers, is_kept


def _conflict(
    part: PreparedDataset, count: int, noun: str, first: str, line: int | None = None
) -> FileError:
    return FileError(
        f'the dataset "{part.dataset.name}" of "{part.site.slug}" holds other values for '
        f"{counted(count, noun)}, first {first}. "
        "Add --replace to overwrite them, or --dataset NAME to keep both.",
        ways=[("--dataset", f"{part.dataset.name}-2"), ("--replace",)],
        line=line,
        group=Cause.CONFLICT,
    )
