"""Reads prices or loads without dates: one day's steps, or 12 by 24, in any usual layout."""

import re

import numpy as np

from catalog.errors import FileError
from catalog.readers.profiles.headings import zone_named
from catalog.readers.profiles.intervals import Intervals
from catalog.readers.tables.dialect import COMMENT_MARKS, SPACES, split, trimmed
from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.numbers import parse_number
from catalog.readers.text.source import Source
from catalog.text.names import name_key
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, FIRST_DAY_OF_MONTH, HOUR_S

_HOUR = re.compile(
    r"(?i)(\d\d?)(?::\d\d){0,2} ?(h|[ap]m)?(?: ?(?:-|–|to) ?\d\d?(?::\d\d)? ?(?:h|[ap]m)?)?"
)
"""Matches the label of an hour, such as "7", "07:00", "7 pm" or "07:00-08:00"."""
_CURRENCY = re.compile(r"(?i)^[$€£¥₦₺] ?| ?([$€£¥₦₺]|kw|eur|usd)$")
"""Matches a currency or unit beside a value, as in "$0.12" or "1.5 kW"."""
_SHAPES = (
    "It must hold 24 values, one for each hour; or 12 by 24, with a row or a column for each "
    "month; or a day or a year at one step; or a column of times beside one of values."
)
_FINER_COUNTS = (48, 96, 144)
"""The steps of a day, by half hours, quarters and ten minutes."""
_MOST_LINES, _LONGEST_LINE = 1000, 100_000
"""Past these, a file can only be a series."""
Line = tuple[int, list[str]]
"""A line's number in the file, and its cells."""
_HOURS_BY_MONTH = 288
"""A day for each month has this many values, but so has one day in steps of five minutes."""
_MOST_HEADER_CELLS = 3
"""A table of one profile has at most the columns month, hour and value."""
_LEAST_HOURS = 22
"""So many different hours on one side of the commas are a day's, with a spoilt cell or two."""
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
"""Matches a number whose mark may be one of thousands, such as "1,200" or "1.200"."""
_LEAST_BESIDE_THOUSANDS = 100
_LEAST_REPEATED_SHARE = 0.4
"""If a course of 24 values explains this much of the variance, it is that of a day."""


def read_hour_table(source: Source) -> Intervals:
    """Return the intervals of one typical day, or of a day for each month."""
    texts = source.whole().split("\n")
    count = sum(bool(text.strip(",;\t ")) for text in texts)
    if count > _MOST_LINES or max(map(len, texts)) > _LONGEST_LINE:
        raise FileError(f"found no times, and its {count:,} lines are no day or year. {_SHAPES}")
    lines = [
        (number, re.sub(r"[][]", "", text))
        for number, text in enumerate(texts, 1)
        if text.strip() and not text.startswith(COMMENT_MARKS)
    ]
    faults = []
    # Where commas may be decimal marks, no other way must read the file first.
    for delimiter in ("\t", ";", "|", SPACES, ","):
        try:
            rows = [(number, trimmed(split(text, delimiter))) for number, text in lines]
            values, first_line = _values([row for row in rows if row[1]])
        except FileError as fault:
            faults.append(fault)
        else:
            titles = [text for text in reversed(texts[: first_line - 1]) if text.strip()]
            return _intervals(values, [*titles, texts[first_line - 1]], source)
    raise next((fault for fault in reversed(faults) if fault.line), faults[0])


def _intervals(values: Array, labels: list[str], source: Source) -> Intervals:
    is_by_month = values.shape == (12, 24)
    if values.size == _HOURS_BY_MONTH and not is_by_month:
        is_by_month = not _is_one_day(values.ravel())
        taken = "24 hours for each month" if is_by_month else "one day"
        source.notes.assume(f"By their course, the 288 values are {taken}; times would settle it.")
    step_s = HOUR_S if is_by_month else DAY_S // values.size
    days = FIRST_DAY_OF_MONTH if is_by_month else np.zeros(1, int)
    start_s = (days[:, None] * DAY_S + np.arange(0, DAY_S, step_s)).ravel()
    steps_s, zone = np.full(values.size, step_s), zone_named(" ".join(labels))
    return Intervals(start_s, steps_s, values.ravel(), labels, zone, are_typical=True)


def _is_one_day(values: Array) -> bool:
    """Say whether 288 bare values are one day: each like the next, and no pattern every 24."""
    by_month = values.reshape(12, 24)
    course = by_month - by_month.mean(axis=1, keepdims=True)
    is_repeated = course.mean(axis=0).var() >= _LEAST_REPEATED_SHARE * course.var() - 1e-18
    return not is_repeated and np.diff(values).var() < values.var()


def _number(cell: str) -> float | None:
    return parse_number(_CURRENCY.sub("", cell))


def _is_numeric(cells: list[str]) -> bool:
    count = sum(_number(cell) is not None for cell in cells)
    is_header = len(cells) <= _MOST_HEADER_CELLS and name_key(cells[0]) in ("hour", "month", "time")
    return count > 0 and 2 * count >= len(cells) - 1 and not is_header


def _values(rows: list[Line]) -> tuple[Array, int]:
    """Return the values and the line of the first. Those known to be by month are 12 by 24."""
    header, table, width = _header_and_table(rows)
    if width == 1:
        _require_values([cells[0] for _, cells in table], header[0] if header else "")
    if len(table) not in (1, 12, 24, _HOURS_BY_MONTH, *_FINER_COUNTS):
        raise FileError(f"it has {len(table)} rows of numbers. {_SHAPES}")
    for number, cells in table:
        if len(cells) != width:
            raise FileError(
                f"this row has {len(cells)} cells, not {width}. Correct it.", line=number
            )
    count = _values_per_row(len(table), width)
    for number, cells in table:
        if spoilt := [cell for cell in cells[-count:] if _number(cell) is None]:
            raise FileError(f'"{spoilt[0]}" is not a number. Correct it.', line=number)
    values = np.array([list(map(_number, cells[-count:])) for _, cells in table])
    values = _with_thousands(values, [cell for _, cells in table for cell in cells[-count:]])
    labels = [[cells[at] for _, cells in table] for at in range(width - count)]
    if len(table) in _FINER_COUNTS and labels:
        # Times are for the reader of series. A count of the steps says nothing.
        counts = [[str(first + at) for at in range(len(table))] for first in (0, 1)]
        if len(labels) > 1 or labels[0] not in counts:
            raise FileError(_SHAPES)
        labels = []
    values = _in_order(values, labels, header[-count:])
    if labels and len(table) == _HOURS_BY_MONTH:
        values = values.reshape(12, 24)
    first_line, _ = table[0]
    return values, first_line


def _header_and_table(rows: list[Line]) -> tuple[list[str], list[Line], int]:
    """Return the header's cells, the rows of numbers without totals, and their usual width."""
    numeric = [(number, cells) for number, cells in rows if _is_numeric(cells)]
    if not numeric:
        raise FileError(f"found no numbers. {_SHAPES}")
    widths = [len(cells) for _, cells in numeric]
    width = max(set(widths), key=widths.count)
    first_line, last_line = numeric[0][0], numeric[-1][0]
    table = [
        (number, cells)
        for number, cells in rows
        if first_line <= number <= last_line
        and cells[0].lower() not in ("total", "sum", "mean", "average")
    ]
    # One row too many may be a header that numbers the hours or the months.
    if len(table) - 1 in (1, 12, 24):
        _, first_row = table[0]
        if _hours(first_row[-24:]) or (width >= 12 and _months(first_row[-12:])):
            return first_row, table[1:], width
    above = [cells for number, cells in rows if number < first_line]
    return above[-1] if above else [], table, width


def _values_per_row(row_count: int, width: int) -> int:
    """Return how many of each row's last cells are values. The one or two before are labels."""
    count, most_labels = 1, 2
    if row_count == 1 and width >= _HOURS_BY_MONTH:
        count = _HOURS_BY_MONTH
    elif row_count == 1 and width in _FINER_COUNTS:
        count = width
    elif row_count in (1, 12):
        count = 24
    elif row_count == 24 and width >= 12:
        count, most_labels = 12, 1
    if not 0 <= width - count <= most_labels:
        raise FileError(f"it has {row_count} rows of {width} cells. {_SHAPES}")
    return count


def _require_values(cells: list[str], heading: str) -> None:
    """Refuse a lone column that is really the hours, or hours and values with a comma between."""
    if any("," in cell for cell in cells):
        if _hours([cell.partition(",")[0] for cell in cells]):
            raise FileError(_SHAPES)
        if all(cell.startswith("0,") for cell in cells):
            return
        for side in zip(*(cell.partition(",")[::2] for cell in cells), strict=True):
            hours = {match.group(1, 2) for match in map(_HOUR.fullmatch, side) if match}
            if len(cells) == 24 and sum(int(hour) <= 24 for hour, _ in hours) >= _LEAST_HOURS:
                raise FileError(_SHAPES)
    elif _hours(cells) and name_key(heading).partition(" ")[0] in ("hour", "time"):
        raise FileError(f"it has hours, and no values beside them. {_SHAPES}")


def _with_thousands(values: Array, cells: list[str]) -> Array:
    """Read 1,200 and 1.200 as twelve hundred, if the others are whole numbers in the hundreds."""
    is_grouped = np.reshape([bool(_THOUSANDS.fullmatch(cell)) for cell in cells], values.shape)
    others = np.abs(values[~is_grouped])
    if not len(others) or (others % 1).any() or np.median(others) < _LEAST_BESIDE_THOUSANDS:
        return values
    return np.where(is_grouped, np.round(values * 1000), values)


def _in_order(values: Array, labels: list[list[str]], headings: list[str]) -> Array:
    """Sort the values by their labels of hours and months.

    Any other label is refused, since it might be a second profile.
    """
    keys = [_hours(column) or _months(column) for column in labels]
    if len(values) > 1 and (
        None in keys[:1] or (None in keys and _number(labels[-1][0]) is not None)
    ):
        raise FileError(f"it has more columns than hours, months and values. {_SHAPES}")
    if known := [key for key in keys if key]:
        known.sort(key=lambda key: -max(key))  # the last key, the month, sorts first
        values = values[np.lexsort(known)]
    has_headings = len(headings) == values.shape[1] > 1
    if has_headings and (across := _hours(headings) or _months(headings)):
        values = values[:, np.argsort(across)]
    return values.T if values.shape == (24, 12) else values


def _hours(cells: list[str]) -> list[int] | None:
    """Return the hours from 0, if the cells are all 24. Hours 1 to 24 end at their number."""
    hours = [_hour_of_24(match) for match in map(_HOUR.fullmatch, cells) if match]
    is_whole = len(hours) == len(cells) and set(hours) in (set(range(24)), set(range(1, 25)))
    is_whole &= len(set(cells)) < 48  # else they are finer steps
    return [hour - min(hours) for hour in hours] if is_whole else None


def _hour_of_24(label: re.Match[str]) -> int:
    hour, suffix = int(label[1]), (label[2] or "h").lower()
    if suffix == "h":
        return hour
    return hour % 12 + (12 if suffix == "pm" else 0)


def _months(cells: list[str]) -> list[int] | None:
    """Return the months from 1, if the cells name or number all twelve."""
    months = [month_number(cell) or (int(cell) if cell.isdecimal() else 0) for cell in cells]
    return months if set(months) == set(range(1, 13)) else None
