"""Works out when each row of prices or loads starts, and how long it lasts."""

import re
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.time_fields import NOMINAL_LEAP_YEAR
from catalog.readers.columns.time_headings import TimeColumns
from catalog.readers.columns.time_search import time_columns
from catalog.readers.columns.time_shapes import read_time_fields
from catalog.readers.columns.times import Stamps, TimeReader
from catalog.readers.profiles.intervals import Intervals
from catalog.readers.reading import Notes, ReadOptions
from catalog.readers.tables.numbers import holds_value, readable_numbers
from catalog.readers.tables.rows import Rows
from catalog.readers.tables.table import Column, Table
from catalog.readers.tables.vocabulary import field_of
from catalog.text.names import name_key
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, NOMINAL_YEAR, month_start_s

_LONGEST_STEP_S = 3 * HOUR_S
"""Longer steps do not show which hours are the sun's."""
_LEAST_RUN = 12
"""So many equal steps in a row are the meter's, and no chance pattern of gaps."""
_LEAST_EVEN_SHARE = 0.7
_COUNTS_PER_DAY = (24, 48, 96, 144, 288, 720, 1440)
_SAME_CYCLE_SHARE = 0.9
"""Of the variance. It is under one, since a longer cycle also fits more of the noise."""
_STARTS = re.compile(r"\b(start|begin\w*|from|von|anfang|debut|van|fra)\b")
"""Matches a heading of times that start their step, such as "interval start" or "von"."""
_ENDS = re.compile(r"\b(end|ending|ende|to|bis|fin|tot|til|horodate|settlementdate)\b")
"""Matches a heading of times that end their step, such as "hour ending" or "bis"."""
_MOST_LINES_OF_ONE_DAY = 1500
"""A day has 1,440 minutes, and a few more lines may be a footer."""
_LEAST_READABLE_SHARE = 0.9
"""Nearly all cells must be times of day; the rest may be totals or remarks."""
_LEAST_COUNTING_SHARE = 0.8
"""The number of a period rises by one in most rows, and starts again each day."""
_MOST_PERIODS_PER_DAY = 100
"""The day on which daylight saving ends has this many quarter hours."""
_LEAST_DAYS_BETWEEN_MONTHS = 20
"""Twelve days that are further apart than this stand for the twelve months."""
_LEAST_STEPS = 3
"""Fewer steps do not show a steady one."""
_ROUNDED_ABOVE_S = 50
"""Steps of about a minute or more are rounded to whole minutes."""


class NoSeriesError(Exception):
    """The file is no table of times and values, so another reader's refusal says more."""


def read_stamps(table: Table) -> tuple[Stamps, list[Column], list[Rows]]:
    """Return the stamps, the columns that hold them, and the blocks of rows that have one."""
    if len(table.columns) == 1:
        return _counted(table)
    try:
        columns = _clock_alone(table) or time_columns(table, ReadOptions())
    except FileError as error:
        raise error if error.column else NoSeriesError from None
    if period := _period_column(table, columns):
        columns = replace(columns, time_of_day=None)
    reader = TimeReader(table, columns)
    blocks = list(table.rows(reader.take))
    lines = np.concatenate([rows.line for rows in blocks])
    try:
        stamps = reader.stamps(lines, None, None)
    except FileError as error:
        if not error.ways:
            raise
        _, likeliest_order = error.ways[0]  # the one that keeps days together
        reader = TimeReader(table, columns)
        for rows in blocks:
            reader.take(rows)
        stamps = reader.stamps(lines, likeliest_order, None)
        table.source.notes.assume("The dates do not show their order, so check them.")
    if period:
        numbers = readable_numbers(np.concatenate([rows.cells(period.index) for rows in blocks]))
        return _with_periods(stamps, numbers), [*columns.all, period], blocks
    face_s = stamps.face_s
    is_one_day = len(face_s) > _LEAST_STEPS and np.ptp(face_s) < DAY_S
    if is_one_day and face_s[-1] < face_s[0] < face_s[1] and face_s[-1] % DAY_S == 0:
        face_s[-1] += DAY_S  # a last 0:00 is 24:00
    return stamps, columns.all, blocks


def _counted(table: Table) -> tuple[Stamps, list[Column], list[Rows]]:
    """Give times to a lone column of values, which must be one day or whole years.

    Where several steps fit its length, the daily cycle decides.
    """
    blocks = list(table.rows(lambda rows: holds_value(rows.cells(0))))
    values = readable_numbers(np.concatenate([rows.cells(0) for rows in blocks]))
    cycles = {}
    for per_day in _COUNTS_PER_DAY:
        days, rest = divmod(len(values), per_day)
        years, leap_days = divmod(days, 365)
        if not rest and (days == 1 or (years and leap_days <= (years + 3) // 4)):
            cycles[per_day] = np.nan_to_num(values).reshape(days, per_day).mean(axis=0).var()
    if not cycles:
        raise NoSeriesError
    *coarser, finest = cycles
    # A cycle of 24 is one of 48 too, so the coarsest that explains as much is the true one.
    per_day = next((n for n in coarser if cycles[n] > _SAME_CYCLE_SHARE * cycles[finest]), finest)
    year = NOMINAL_LEAP_YEAR if len(values) == 366 * per_day else NOMINAL_YEAR
    new_year_s = month_start_s(np.array(12 * (year - 1970)))
    face_s = new_year_s + np.arange(len(values)) * (DAY_S // per_day)
    return Stamps(face_s, None, has_year=False, has_time_of_day=True), [], blocks


def _clock_alone(table: Table) -> TimeColumns | None:
    """Return the column of times of a table of one day, which needs no date; or else None."""
    line_count = sum(block.count(b"\n") for block in table.source.blocks(table.data_at))
    if line_count > _MOST_LINES_OF_ONE_DAY:
        return None
    for column in table.columns if len(table.spread) else ():
        cells = table.spread.cells(column.index)
        is_clock = b":" in cells[0] or field_of(column.heading) in ("time", "hour")
        is_dated = read_time_fields(cells, time_of_day=False).understood.any()
        if is_clock and not is_dated and len(np.unique(cells)) == len(cells):
            understood = read_time_fields(cells, time_of_day=True).understood
            is_readable = understood.mean() > _LEAST_READABLE_SHARE
            return TimeColumns(time_of_day=column) if is_readable else None
    return None


def _period_column(table: Table, columns: TimeColumns) -> Column | None:
    """Return the column in which a market numbers each date's hours or their parts from 1."""
    if columns.date is None:
        return None
    dates = read_time_fields(table.spread.cells(columns.date.index), time_of_day=False)
    if np.nansum(dates.fields.get("hour", 0)):
        return None
    for column in [columns.time_of_day] if columns.time_of_day else table.columns:
        numbers = readable_numbers(table.spread.cells(column.index))
        counts_up = (np.diff(numbers) == 1).mean() > _LEAST_COUNTING_SHARE
        if (
            counts_up
            and np.nanmin(numbers) == 1
            and 24 <= np.nanmax(numbers) <= _MOST_PERIODS_PER_DAY
        ):
            return column
    return None


def _with_periods(stamps: Stamps, numbers: Array) -> Stamps:
    """Add each period's time to its date. Where the clock changes, the count runs on regardless."""
    _, day = np.unique(stamps.face_s, return_inverse=True)
    numbers, last = np.nan_to_num(numbers, nan=1), np.zeros(day.max() + 1)
    np.maximum.at(last, day, numbers)
    usual = min((24, 48, 96), key=lambda count: abs(count - np.median(last)))
    step_s = DAY_S // usual
    extra_s = (last[day] - usual) * step_s
    time_s = (numbers - 1) * step_s
    time_s -= np.where((np.abs(extra_s) == HOUR_S) & (time_s >= 2 * HOUR_S), extra_s, 0)
    return replace(stamps, face_s=stamps.face_s + time_s.astype(int))


def intervals_of(
    stamps: Stamps, values: Array, kept: Array, heading: str, notes: Notes
) -> Intervals:
    """Return the intervals of the kept rows, in order of time. `heading` is that of the times."""
    offset_s = stamps.utc_offset_s
    instant_s = stamps.face_s - (0 if offset_s is None else offset_s)
    rows = np.flatnonzero(kept)[np.argsort(instant_s[kept], kind="stable")]
    face_s = stamps.face_s[rows]
    step_s = _steps_s(instant_s[rows])
    words = name_key(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading))
    # Whole days that are stamped at the ends run from one step past midnight to midnight.
    runs_to_midnight = face_s[0] % DAY_S == step_s[0] and face_s[-1] % DAY_S == 0
    is_at_end = not _STARTS.search(words) and bool(_ENDS.search(words) or runs_to_midnight)
    if is_at_end:
        step_s = _steps_s(-instant_s[rows][::-1])[::-1]
        face_s = face_s - step_s
        notes.assume("Each time is taken as the end of its step.")
    elif not stamps.has_year and np.ptp(face_s) == DAY_S:  # 24:00 only closes the day
        rows, face_s, step_s = rows[:-1], face_s[:-1], step_s[:-1]
    days = np.unique(face_s // DAY_S)
    are_months = len(days) == 12 and np.diff(days).min() > _LEAST_DAYS_BETWEEN_MONTHS
    return Intervals(
        face_s,
        step_s,
        values[rows],
        labels=(),
        utc_offset_s=None if offset_s is None else offset_s[rows],
        are_typical=bool(are_months or (len(days) == 1 and not stamps.has_year)),
        is_stamped_at_end=is_at_end,
    )


def _steps_s(instant_s: Array) -> Array:
    """Give each row the step of the last long run of equal steps, as a meter's step may change."""
    distinct_s, inverse = np.unique(instant_s, return_inverse=True)
    if len(gaps_s := np.diff(distinct_s)) < _LEAST_STEPS:
        raise NoSeriesError
    if np.median(gaps_s) > _ROUNDED_ABOVE_S:  # a logger's stamps waver by seconds
        gaps_s = np.maximum(np.rint(gaps_s / 60), 1).astype(int) * 60
    starts = np.flatnonzero(np.diff(gaps_s, prepend=0))
    is_long = np.diff(starts, append=len(gaps_s)) >= _LEAST_RUN
    if len(long_starts := starts[is_long & (gaps_s[starts] <= _LONGEST_STEP_S)]):
        run = np.searchsorted(long_starts, np.arange(len(distinct_s)), "right") - 1
        step_s = gaps_s[long_starts[run.clip(0)]]
    else:
        lengths_s, counts = np.unique(gaps_s, return_counts=True)
        step_s = np.full(len(distinct_s), lengths_s[counts.argmax()])
    if step_s.max() > _LONGEST_STEP_S:
        raise FileError(
            f"its values are {step_s.max() / HOUR_S:g} hours apart, so they do not show the "
            "course of a day. Export it by the hour, or finer."
        )
    if (gaps_s % step_s[:-1] == 0).mean() < _LEAST_EVEN_SHARE:
        raise FileError("its times have no steady step. Give a value for each hour, or finer.")
    return step_s[inverse]
