"""Totals where the values of intervals should be: running ones, and days among the hours."""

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
_LEAST_STEPS_FOR_BEAT = 48
"""Two days of hours, from which the usual step of the rows is taken."""
_LEAST_DAY_TOTALS = 3
"""Fewer rows off the beat could match their days' sums by chance."""
_LEAST_MATCHING_SHARE = 0.5
"""Most of the rows off the beat must hold a day's sum before they are all left out."""


def without_running_totals(series: Series, notes: Notes) -> Series:
    """Return the series with each running total replaced by what each step adds to it.

    Such a total may be reset each day, or never.
    """

    def of(values: Values) -> Values:
        if not _is_running(series.face_s[:_EXAMINED_ROWS], values.numbers[:_EXAMINED_ROWS]):
            return values
        order = np.argsort(series.face_s, kind="stable")
        numbers = np.empty(len(order))
        numbers[order] = _increments(series.face_s[order], values.numbers[order])
        unit = values.unit and (None if values.unit.is_power else replace(values.unit, per=None))
        return replace(values, numbers=numbers, unit=unit)

    values = {r: of(column) if r in _LIGHT_ROLES else column for r, column in series.values.items()}
    for role, column in values.items():
        if column is not series.values[role]:
            notes.assume(f'"{column.heading}" is a running total; each step gets what it adds.')
    candidates = [
        replace(candidate, values=of(candidate.values)) for candidate in series.candidates
    ]
    return replace(series, values=values, candidates=candidates)


def _is_running(face_s: Array, numbers: Array) -> bool:
    order = np.argsort(face_s, kind="stable")
    order = order[~np.isnan(numbers[order])]
    if len(order) < _LEAST_ROWS_FOR_RUNNING_TOTAL or np.median(np.diff(face_s[order])) > 3 * HOUR_S:
        return False
    changes, days = np.diff(numbers[order]), np.count_nonzero(np.diff(np.sort(face_s) // DAY_S)) + 1
    least = 1e-3 * np.abs(changes).max()  # packed numbers waver
    rises, falls = (changes > least).sum(), changes < -least
    if not falls.any():
        return bool(days > _MOST_DAYS_RISING_BY_CHANCE and rises >= days)
    # Light falls as often as it rises. A total falls once a day, and then nearly to nothing.
    is_reset = numbers[order][1:][falls] < 0.5 * numbers[order][:-1][falls]
    return bool(
        falls.sum() <= 1.1 * days
        and rises >= 3 * falls.sum()
        and is_reset.mean() > _LEAST_RESET_SHARE
    )


def _increments(face_s: Array, totals: Array) -> Array:
    changes, apart_s = np.diff(totals, prepend=np.nan), np.diff(face_s, prepend=face_s[0])
    is_reset = changes < -0.02 * np.fmax(totals - changes, 0.01 * np.nanmax(totals))
    added = np.where(is_reset, totals, np.maximum(changes, 0))
    added[apart_s > 1.5 * np.median(apart_s)] = np.nan  # what a gap added is not one step's
    return np.where(totals == 0, 0, added)


def without_day_totals(series: Series, notes: Notes) -> Series:
    """Return the series without the rows that hold a whole day's sum.

    They break the beat of the other rows, at one time of day.
    """
    beat_s = np.abs(np.diff(series.face_s[:_EXAMINED_ROWS]))
    if (
        len(beat_s) < _LEAST_STEPS_FOR_BEAT
        or (step_s := int(np.median(beat_s))) > 3 * HOUR_S
        or not step_s
    ):
        return series
    if (beat_s % step_s == 0).all() and beat_s.all():
        return series
    columns = [candidate.values for candidate in series.candidates]
    columns += [column for role, column in series.values.items() if role in _LIGHT_ROLES]
    order = np.argsort(series.face_s, kind="stable")
    face_s = series.face_s[order]
    phase_s = face_s % step_s
    is_odd = phase_s != np.bincount(phase_s).argmax()
    for numbers in (np.nan_to_num(column.numbers[order]).clip(0) for column in columns):
        is_twin = face_s[1:] == face_s[:-1]
        odd = is_odd.copy()
        odd[1:] |= is_twin & (numbers[1:] > numbers[:-1])
        odd[:-1] |= is_twin & (numbers[1:] < numbers[:-1])
        if not _LEAST_DAY_TOTALS <= odd.sum() <= np.ptp(face_s) / DAY_S + 2:
            continue
        sums = np.append(0, np.cumsum(numbers * ~odd))
        edges = (
            np.searchsorted(face_s, face_s[odd] + apart, "right") for apart in (-DAY_S, 0, DAY_S)
        )
        before, at, after = (sums[edge] for edge in edges)
        if any(
            np.mean(np.abs(numbers[odd] - day_sums) < 0.1 * day_sums) > _LEAST_MATCHING_SHARE
            for day_sums in (at - before, after - at)
        ):
            notes.assume(
                f"Left out {counted(int(odd.sum()), 'row')} with the totals of whole days."
            )
            return series.rows(np.sort(order[~odd]))
    return series
