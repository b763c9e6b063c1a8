"""Finds days by hours among cells: a row for each day and a column for each hour, or reversed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

import numpy as np

from catalog.readers.tables.dialect import is_number
from catalog.readers.tables.numbers import parse_number, without_missing_codes
from catalog.timeseries.calendar import DAY_S, HOUR_S

Cells = Sequence[Sequence[str]]
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?::00)?|\.0)? ?"
    r"(?:(?P<half_day>[ap])\.?m\.?|h|hrs?|uhr|[時时시])?"
)
"""Matches a time of day, such as "7", "0730", "7:30 pm" or "7 Uhr"."""
_HOUR_LABEL = re.compile(
    rf"(?P<prefix>\D*?)[ _]?{_CLOCK}(?: ?(?:[-–~]|to) ?(?P<end>\d.*))?", re.IGNORECASE
)
"""Matches the heading of an hour's column, such as "h07", "GHI_0700" or "07:00-08:00"."""
_LEAST_HOURS = 8
"""Fewer columns do not cover the hours of daylight."""
_LEAST_DAYS = 13
"""Twelve rows may be the mean days of the months."""
_MOST_LINES_ABOVE = 60
_MOST_DATE_CELLS = 3
"""A date takes at most a cell each for its year, month and day."""
_DARKEST_HOUR_SHARE = 0.35
"""Of the brightest hour's mean. A table that leaves out the night still begins near dawn."""
_MOST_WAVERING = 1.3
"""The hours' means rise once and fall once. This is how much further they may travel."""
_LABEL_LIMIT_CHARS = 60
"""A heading this long is a sentence, and not the label of an hour."""
_LATEST_START_S, _EARLIEST_END_S = 9 * HOUR_S, 15 * HOUR_S
"""A table that leaves out the night still covers the hours around noon."""
_LONGEST_STEP_S = 3 * HOUR_S
"""Longer steps do not show the course of a day."""
_LEAST_BRIGHT_SHARE = 1 / 8
"""Daylight is over half of its peak for three hours or more. One large column is no daylight."""


@dataclass(frozen=True)
class HourRun:
    """A run of neighbouring columns, from `first` on, with one quantity at those times of day."""

    prefix: str
    first: int
    times_s: Sequence[int]
    are_intervals: bool = False

    @property
    def columns(self) -> slice:
        return slice(self.first, self.first + len(self.times_s))


@dataclass(frozen=True)
class HourGrid:
    """A table of days by hours, which starts `header_at` lines into the file.

    `days` has a row of cells for each day, and `names` head those cells, even if the file has them
    the other way round.
    """

    names: Sequence[str]
    days: Cells
    runs: Sequence[HourRun]
    header_at: int
    is_transposed: bool = False


def find_hour_grid(cells: Cells) -> HourGrid | None:
    """Return the table of days by hours, or None unless it rises and sets as daylight does."""
    for at, row in enumerate(cells[:_MOST_LINES_ABOVE]):
        if grid := _under_labels(row, cells[at + 1 :], at):
            return grid
    first = next((at for at, row in enumerate(cells) if _is_wide(row)), None)
    if first is None:
        return None
    body = [row for row in cells[first:] if any(row)]
    if len(body) < len(body[0]):
        # Above the first row of numbers may stand the dates.
        above = [row for row in cells[first - 1 : first] if len(row) == len(body[0])]
        columns = list(zip_longest(*above, *body, fillvalue=""))
        start = first - len(above)
        grid = _under_labels(columns[0], columns[1:], start) or _unlabelled(columns, start)
        if grid:
            return HourGrid(grid.names, grid.days, grid.runs, start, is_transposed=True)
    is_headed = first and sum(map(bool, cells[first - 1])) >= 24
    return None if is_headed else _unlabelled(cells[first:], first)


def _is_wide(row: Sequence[str]) -> bool:
    return len(row) >= _LEAST_DAYS and sum(map(is_number, row[:40])) >= _LEAST_DAYS - 1


def _under_labels(names: Sequence[str], days: Cells, header_at: int) -> HourGrid | None:
    """Return the grid under these headings, if they count the hours and the values fit daylight."""
    runs = list(hour_runs(names)) if len(names) >= _LEAST_HOURS else []
    if any(_is_daylight(days, run) for run in runs):
        return HourGrid(names, days, runs, header_at)
    return None


def _unlabelled(days: Cells, header_at: int) -> HourGrid | None:
    """Take the last 24 cells of each row for its hours, if at most a date stands before them."""
    first = len(days[0]) - 24
    run = HourRun("", first, range(0, DAY_S, HOUR_S), are_intervals=True)
    if 0 <= first <= _MOST_DATE_CELLS and _is_daylight(days, run):
        return HourGrid([""] * len(days[0]), days, [run], header_at)
    return None


def hour_runs(names: Sequence[str]) -> Iterator[HourRun]:
    """Yield each run of neighbouring headings that count through a day."""
    labels = [
        _HOUR_LABEL.fullmatch(name) if len(name) < _LABEL_LIMIT_CHARS else None for name in names
    ]
    for prefix, group in groupby(enumerate(labels), lambda pair: pair[1] and pair[1]["prefix"]):
        run = [(at, label) for at, label in group if label]
        if prefix is None or len(run) < _LEAST_HOURS:
            continue
        times_s = [_time_of_day_s(label) for _, label in run]
        times_s[-1] = times_s[-1] or DAY_S
        steps_s = set(np.diff(times_s).tolist())
        # The numbers of months end at noon, and those of a month's days run past midnight.
        spans_a_day = times_s[0] <= _LATEST_START_S and _EARLIEST_END_S <= times_s[-1] <= DAY_S
        if spans_a_day and len(steps_s) == 1 and 0 < steps_s.pop() <= _LONGEST_STEP_S:
            first, label = run[0]
            yield HourRun(prefix.strip(" _"), first, times_s, are_intervals=bool(label["end"]))


def _time_of_day_s(label: re.Match[str]) -> int:
    hour = int(label["hour"])
    if half_day := label["half_day"]:
        hour = hour % 12 + (12 if half_day.lower() == "p" else 0)
    return hour * HOUR_S + 60 * int(label["minute"] or 0)


def _is_daylight(days: Cells, run: HourRun) -> bool:
    """Say whether the hours' means rise from darkness to one broad peak, and fall again."""
    rows = [row[run.columns] for row in days[:400] if any(map(is_number, row[run.columns]))]
    if len(rows) < _LEAST_DAYS:
        return False
    numbers = np.full((len(rows), len(run.times_s)), np.nan)
    for at, row in enumerate(rows):
        numbers[at, : len(row)] = np.array([parse_number(cell) for cell in row], float)
    means = np.nan_to_num(without_missing_codes(numbers.ravel())).reshape(numbers.shape).mean(0)
    travel = np.abs(means - np.roll(means, 1)).sum()
    return bool(
        means.max() > 0
        and means.min() < _DARKEST_HOUR_SHARE * means.max()
        and (means > means.max() / 2).sum() >= _LEAST_BRIGHT_SHARE * len(means)
        and travel <= 2 * _MOST_WAVERING * np.ptp(means)
    )
