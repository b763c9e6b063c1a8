"""Undo totals that stand in place of interval values: running totals, and rows of daily sums."""

from dataclasses import replace

import numpy as np

from catalog.readers.reading import Notes, Series, Values
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

_EXAMINED_ROWS = 6000
_LIGHT_ROLES = ("ghi", "dni", "dhi", "beam")
_LEAST_ROWS_FOR_RUNNING_TOTAL = 12
"""A few values of ordinary light may only rise too, as in a morning."""
_MOST_DAYS_RISING_BY_CHANCE = 2
"""Values that never fall are taken for a total only if they touch more dates than this."""
_LEAST_RESET_SHARE = 0.8
"""Of a column's falls, since a running total falls only when it is reset."""
_LONGEST_STEP_S = 3 * HOUR_S
"""At longer steps, a day has too few rows to tell a total from ordinary light."""
_NOISE_SHARE = 1e-3
"""Packed numbers waver, so a change under this share of the largest one is no change."""
_MOST_LEFT_AFTER_RESET = 0.5
"""A fall is a reset if it leaves less than this share of the value before it."""
_MOST_FALLS_PER_DAY, _LEAST_RISES_PER_FALL = 1.1, 3
"""Light falls as often as it rises. A total falls about once a day, and rises far more often."""
_LEAST_RESET_FALL, _NEAR_ZERO_SHARE = 0.02, 0.01
"""A known total is reset where it falls by the first share of its value. A value near zero counts
as the second share of the largest total, so that noise at night is no reset."""
_LEAST_GAP_STEPS = 1.5
"""Rows that are more than so many steps apart have a gap between them."""
_DAY_TOTAL_TOLERANCE = 0.1
"""A row holds its day's sum if it is within this share of it."""
_LEAST_ROWS_FOR_STEP = 48
"""Two days of hours, from which the usual step of the rows is taken."""
_LEAST_DAY_TOTALS = 3
"""Fewer irregular rows could match their days' sums by chance."""
_LEAST_MATCHING_SHARE = 0.5
"""Most of the irregular rows must hold a day's sum before they are all left out."""


def without_running_totals(series: Series, notes: Notes) -> Series:
    """Return the series with each running total replaced by what each step adds to it.

    Such a total may be reset each day, or never.
    """
    values = dict(series.values)
    for role, column in series.values.items():
        if role in _LIGHT_ROLES and (by_step := _by_step(series.face_s, column)):
            values[role] = by_step
            notes.assume(f'"{column.heading}" is a running total; each step gets what it adds.')
    candidates = [
        replace(candidate, values=_by_step(series.face_s, candidate.values) or candidate.values)
        for candidate in series.candidates
    ]
    return replace(series, values=values, candidates=candidates)


def _by_step(face_s: Array, column: Values) -> Values | None:
    """Return what each step adds to a running total, or None if the column is no such total."""
    if not _is_running(face_s[:_EXAMINED_ROWS], column.numbers[:_EXAMINED_ROWS]):
        return None
    order = np.argsort(face_s, kind="stable")
    numbers = np.empty(len(order))
    numbers[order] = _increments(face_s[order], column.numbers[order])
    # A total is an energy, so a unit of power in its heading cannot be right.
    unit = replace(column.unit, per=None) if column.unit and not column.unit.is_power else None
    return replace(column, numbers=numbers, unit=unit)


def _is_running(face_s: Array, numbers: Array) -> bool:
    """Return whether the numbers only rise, apart from a reset about once a day."""
    order = np.argsort(face_s, kind="stable")
    order = order[~np.isnan(numbers[order])]
    if len(order) < _LEAST_ROWS_FOR_RUNNING_TOTAL:
        return False
    if np.median(np.diff(face_s[order])) > _LONGEST_STEP_S:
        return False
    in_order = numbers[order]
    changes = np.diff(in_order)
    days = np.count_nonzero(np.diff(np.sort(face_s) // DAY_S)) + 1
    noise = _NOISE_SHARE * np.abs(changes).max()
    rises, is_fall = (changes > noise).sum(), changes < -noise
    if not is_fall.any():
        return bool(days > _MOST_DAYS_RISING_BY_CHANCE and rises >= days)
    is_reset = in_order[1:][is_fall] < _MOST_LEFT_AFTER_RESET * in_order[:-1][is_fall]
    return bool(
        is_fall.sum() <= _MOST_FALLS_PER_DAY * days
        and rises >= _LEAST_RISES_PER_FALL * is_fall.sum()
        and is_reset.mean() > _LEAST_RESET_SHARE
    )


def _increments(face_s: Array, totals: Array) -> Array:
    """Return what each row adds to totals that are in order of time. It is NaN after a gap."""
    changes, apart_s = np.diff(totals, prepend=np.nan), np.diff(face_s, prepend=face_s[0])
    previous = np.fmax(totals - changes, _NEAR_ZERO_SHARE * np.nanmax(totals))
    is_reset = changes < -_LEAST_RESET_FALL * previous
    added = np.where(is_reset, totals, np.maximum(changes, 0))
    added[apart_s > _LEAST_GAP_STEPS * np.median(apart_s)] = np.nan
    return np.where(totals == 0, 0, added)


def without_day_totals(series: Series, notes: Notes) -> Series:
    """Return the series without the rows that hold a whole day's sum.

    Such rows are irregular: they lie between the steps of the others, or repeat one's time.
    """
    apart_s = np.abs(np.diff(series.face_s[:_EXAMINED_ROWS]))
    if len(apart_s) < _LEAST_ROWS_FOR_STEP:
        return series
    step_s = int(np.median(apart_s))
    if not 0 < step_s <= _LONGEST_STEP_S:
        return series
    if (apart_s % step_s == 0).all() and apart_s.all():
        return series
    columns = [candidate.values for candidate in series.candidates]
    columns += [column for role, column in series.values.items() if role in _LIGHT_ROLES]
    order = np.argsort(series.face_s, kind="stable")
    face_s = series.face_s[order]
    phase_s = face_s % step_s
    is_between_steps = phase_s != np.bincount(phase_s).argmax()
    is_repeat = face_s[1:] == face_s[:-1]
    for column in columns:
        numbers = np.nan_to_num(column.numbers[order]).clip(0)
        # Of two rows with one time, the larger may be the total.
        is_irregular = is_between_steps.copy()
        is_irregular[1:] |= is_repeat & (numbers[1:] > numbers[:-1])
        is_irregular[:-1] |= is_repeat & (numbers[1:] < numbers[:-1])
        if _are_day_totals(face_s, numbers, is_irregular):
            rows = counted(int(is_irregular.sum()), "row")
            notes.assume(f"Left out {rows} with the totals of whole days.")
            return series.rows(np.sort(order[~is_irregular]))
    return series


def _are_day_totals(face_s: Array, numbers: Array, is_irregular: Array) -> bool:
    """Return whether most irregular rows hold the sum of the day before them, or the day after."""
    most_dates = np.ptp(face_s) / DAY_S + 2
    if not _LEAST_DAY_TOTALS <= is_irregular.sum() <= most_dates:
        return False
    running = np.append(0, np.cumsum(numbers * ~is_irregular))
    day_before, then, day_after = (
        running[np.searchsorted(face_s, face_s[is_irregular] + apart_s, "right")]
        for apart_s in (-DAY_S, 0, DAY_S)
    )
    for day_sums in (then - day_before, day_after - then):
        is_matching = np.abs(numbers[is_irregular] - day_sums) < _DAY_TOTAL_TOLERANCE * day_sums
        if is_matching.mean() > _LEAST_MATCHING_SHARE:
            return True
    return False
