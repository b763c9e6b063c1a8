"""Finds the runs of values along a grid's months, each with the cells that label it."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from catalog.readers.grid.axes import YEAR, Axis, Evidence, Month, month_axis
from catalog.readers.grid.cells import Cells, is_word, number_in
from catalog.readers.tables.dialect import trimmed
from catalog.readers.tables.numbers import parse_number
from catalog.readers.tables.vocabulary import field_of

_MOST_HEADING_LINES = 4
_LEAST_NAMES = 7
"""With different words beside most of twelve numbers, the words say what they are."""
_LEAST_GAIN_OF_A_LABEL = 1.5
"""A column of values may also tell a few repeated months apart, by chance."""
_MOST_TITLE_LINES = 6
_MOST_UNNAMED_ROWS = 60
"""A longer table that is twelve numbers wide is likelier to have a record in each row."""
_FINER_TIMES = {"day", "day_of_year", "hour", "time", "date", "stamp"}
_CLOCK_OR_DATE = re.compile(r"\d+[:/-]\d+|\d+\.\d+\.\d+|^\d{8,}")
"""Matches a time or a date, such as "14:30", "30.06.2021" or "20210630"."""

_MOST_TITLE_CELLS = 2
"""A line with more filled cells is a header or a row, and not a title."""
_NO_COLUMN = -1
"""This is the column of months that no cell names, and that only their number shows."""
_TOTAL_TOLERANCE_SHARE = 0.02
"""A thirteenth number this near to the year's sum or mean is that, rounded or weighted by days."""
_LEAST_ROWS_PER_LABEL = 3
"""A year or a name stands beside several months, whereas values seldom repeat."""
_ROWS_PER_MONTH_LIMIT = 4
"""With this many rows for each month of one label, the rows are finer than months."""

Labels = tuple[tuple[str, str], ...]
"""Each label's caption, such as "Station", and its text."""


@dataclass(frozen=True)
class Run:
    """One row or column of values by month, as written.

    `number` is that of the file's column, or of its line if the months run across.
    """

    labels: Labels
    title: tuple[str, ...]
    number: int
    is_across: bool
    months: Sequence[Month]
    cells: Sequence[str]
    lines: Sequence[int]
    uneven_line: int | None = None
    """Where only spaces divide the cells, a line with too few or too many shifts its values."""


@dataclass(frozen=True)
class Layout:
    """One way to see the cells: the runs that it gives, and what shows their months."""

    runs: Sequence[Run]
    evidence: Evidence

    @property
    def merit(self) -> tuple[Evidence, int]:
        """The evidence, and then the count of numbers. The greater merit wins."""
        return self.evidence, sum(bool(number_in(cell)) for run in self.runs for cell in run.cells)


def find_runs(rows: Cells, date_order: str | None, *, any_language: bool) -> Layout | None:
    """Return the runs with the months down or across, whichever the cells show better.

    It is None if neither way gives runs, or if both are equally good.
    """
    layouts = []
    for view in (_View(rows, is_across=False), _View(rows, is_across=True)):
        axes = {
            column: axis
            for column, cells in enumerate(view.columns)
            if (axis := month_axis(cells, date_order, any_language=any_language))
        }
        axes = _distinct(axes)
        runs = list(view.runs(axes))
        # A table that is copied from a page may come as its months, and then its values.
        if not runs and all(_is_calendar_year(axis) for axis in axes.values()):
            axes = view.by_length()
            runs = list(view.runs(axes))
        if runs:
            layouts.append(Layout(runs, max(axis.evidence for axis in axes.values())))
    if len(layouts) == 2 and layouts[0].merit == layouts[1].merit:
        return None
    return max(layouts, key=lambda layout: layout.merit, default=None)


def _is_calendar_year(axis: Axis) -> bool:
    return [entry.month for entry in axis.months.values()] == list(range(1, 13))


def _distinct(axes: Mapping[int, Axis]) -> dict[int, Axis]:
    """Drop the weak axes if there are strong ones: beside names, 1 to 12 only numbers the rows."""
    best = max((axis.evidence for axis in axes.values()), default=Evidence.LENGTH)
    return {
        column: axis for column, axis in axes.items() if axis.evidence >= min(best, Evidence.STAMP)
    }


class _View:
    """The cells, transposed if need be so that the months run down.

    A "place" is an index along a column of this view, and so along the months.
    """

    def __init__(self, rows: Cells, *, is_across: bool) -> None:
        self._rows, self._is_across = rows, is_across
        self._titles: dict[int, tuple[str, ...]] = {}
        width = max(map(len, rows), default=0)
        padded = [row + [""] * (width - len(row)) for row in rows]
        self.columns = padded if is_across else [list(cells) for cells in zip(*padded, strict=True)]

    def by_length(self) -> dict[int, Axis]:
        """Return an axis for twelve numbers and perhaps their total, if no other time shows."""
        cells = [cell for column in self.columns for cell in column]
        unnamed = sum(bool(number_in(column[0])) for column in self.columns if column)
        if self._is_across and unnamed > _MOST_UNNAMED_ROWS:
            return {}
        places = Counter(filter(None, map(_twelve_places, self.columns)))
        if not places or any(field_of(cell) in _FINER_TIMES for cell in cells if is_word(cell)):
            return {}
        twelve = places.most_common(1)[0][0]
        for column in self.columns:
            texts = [column[at] for at in twelve]
            numbers = [parse_number(text) or 0 for text in texts]
            is_count = all(number == numbers[0] + step for step, number in enumerate(numbers))
            # Words that we do not know may be places, or the months of another calendar.
            is_named = all(texts) and len(set(filter(is_word, texts))) >= _LEAST_NAMES
            if is_named or (is_count and numbers[0] > 0) or all(map(_CLOCK_OR_DATE.search, texts)):
                return {}
        months = {at: Month(month) for month, at in enumerate(twelve, start=1)}
        return {_NO_COLUMN: Axis(months, Evidence.LENGTH)}

    def runs(self, axes: Mapping[int, Axis]) -> Iterator[Run]:
        """Yield the runs of each axis: its columns up to the next, and any before the first."""
        starts = sorted(axes)
        if not self._is_across:  # a date beside its month is the same axis again
            starts = [c for c in starts if c == starts[0] or _differ(axes[c], axes[starts[0]])]
        for start, end in zip(starts, [*starts[1:], len(self.columns)], strict=False):
            if start != starts[0]:
                first = start
            elif self._is_across:
                # Above a row of months only their years can stand. Other lines are the preamble.
                first = max(start - 1, 0)
            else:
                first = 0
            columns = [c for c in range(first, end) if c not in axes]
            axis = max(
                (axes[c] for c in axes if start <= c < end),
                key=lambda option: _has_years(option.months),
            )
            yield from self._along(axis, start, columns)

    def _along(self, axis: Axis, axis_column: int, columns: Sequence[int]) -> Iterator[Run]:
        """Yield the runs of each block of one axis.

        A block with no headings keeps the last ones.
        """
        headings: list[int] = []
        after = 0
        for places in self._segments(axis, axis_column, columns):
            headings = self._heading_places(range(after, places[0]), columns) or headings
            after = places[-1] + 1
            if self._is_across and axis_column != _NO_COLUMN:
                # A unit or a name may follow the months.
                last = max(axis.months)
                captions = enumerate(self.columns[axis_column])
                headings += [at for at, c in captions if at > last and field_of(c)]
                headings = list(dict.fromkeys(headings))
            yield from self._of_block(axis, axis_column, columns, places, headings)

    def _segments(self, axis: Axis, axis_column: int, columns: Sequence[int]) -> list[list[int]]:
        """Return the places of the months, in blocks. Words between two months start a new one."""
        segments: list[list[int]] = []
        for at in axis.months:
            between = range(segments[-1][-1] + 1, at) if segments else range(0)
            looked_at = [] if self._is_across else [axis_column, *columns]
            if not segments or any(is_word(self.columns[c][n]) for n in between for c in looked_at):
                segments.append([])
            segments[-1].append(at)
        return segments

    def _heading_places(self, before: range, columns: Sequence[int]) -> list[int]:
        """Return those of the places before a block that hold its headings."""
        if self._is_across:
            return list(before)
        width = sum(bool(self.columns[c][before.stop]) for c in columns)
        places: list[int] = []
        for at in reversed(before[-2 * _MOST_HEADING_LINES :]):
            cells = [self.columns[c][at] for c in columns if self.columns[c][at].strip("-:=_*")]
            is_title = len(trimmed(self._rows[at])) == 1 and len(self.columns) > 1
            is_data = any(number_in(cell) and not cell.isdecimal() for cell in cells)
            is_position = field_of(self._rows[at][0] if cells else "") in ("latitude", "longitude")
            is_fact = len(cells) < width / 2 and bool(self._rows[at][:1] != [""]) and bool(places)
            if (is_data and not is_position) or is_fact or (places and (is_title or not cells)):
                break
            if cells and not is_title:
                places.insert(0, at)
        return places[-_MOST_HEADING_LINES:]

    def _of_block(
        self,
        axis: Axis,
        axis_column: int,
        columns: Sequence[int],
        places: Sequence[int],
        headings: Sequence[int],
    ) -> Iterator[Run]:
        """Yield a run for each column of values, and for each set of labels beside its months."""
        cells = {c: [self.columns[c][at] for at in places] for c in columns}
        names = {c: " ".join(self.columns[c][at] for at in headings).strip() for c in columns}
        months = [axis.months[at] for at in places]
        if (year_column := _year_column(cells, names)) is not None:
            years = _filled_down(cells.pop(year_column))
            months = [Month(m.month, _year(y), m.words) for m, y in zip(months, years, strict=True)]
        beside = _labels_beside(cells, names, months)
        if beside is None:
            return
        value_columns = [c for c in cells if c not in beside and _holds_values(cells[c], names[c])]
        value_columns = [c for c in value_columns if c > axis_column or not self._is_across]
        texts = {at: [self.columns[c][at] for c in value_columns] for at in headings}
        for at in headings[:-1]:  # a merged cell stands over several columns
            if field_of(self._caption(axis_column, at)) != "unit":
                texts[at] = _filled_down(texts[at])
        groups: dict[Labels, list[int]] = {}
        for index, month in enumerate(months):
            labels = tuple((names[c], column[index]) for c, column in beside.items())
            groups.setdefault((*labels, ("", month.words)), []).append(index)
        for position, column in enumerate(value_columns):
            above = tuple((self._caption(axis_column, at), texts[at][position]) for at in headings)
            lines = [(column if self._is_across else at) + 1 for at in places]
            title = self._title(min(lines) - 1, headings)
            for labels, indexes in groups.items():
                yield Run(
                    above + labels,
                    title,
                    column + 1,
                    self._is_across,
                    months=[months[index] for index in indexes],
                    cells=[cells[column][index] for index in indexes],
                    lines=[lines[index] for index in indexes],
                )

    def _caption(self, axis_column: int, at: int) -> str:
        return self.columns[axis_column][at] if axis_column != _NO_COLUMN else ""

    def _title(self, data_at: int, headings: Sequence[int]) -> tuple[str, ...]:
        """Return the nearest lines above that hold words alone, in one or two cells."""
        title: list[str] = []
        for at in reversed(range(data_at)):
            if not title and at + 1 in self._titles:  # The lines between hold none.
                title = list(self._titles[at + 1])
                break
            cells = [cell for cell in self._rows[at] if cell]
            is_heading = not self._is_across and at in headings
            is_plain = all(is_word(cell) or _year(cell) for cell in cells)
            if 0 < len(cells) <= _MOST_TITLE_CELLS and not is_heading and is_plain:
                title.insert(0, " ".join(cells))
            elif title and cells:
                break
        return self._titles.setdefault(data_at, tuple(title[-_MOST_TITLE_LINES:]))


def _differ(axis: Axis, other: Axis) -> bool:
    shared = axis.months.keys() & other.months.keys()
    is_same = all(axis.months[at].month == other.months[at].month for at in shared)
    return not shared or not is_same


def _has_years(months: Mapping[int, Month]) -> bool:
    return any(month.year for month in months.values())


def _twelve_places(cells: Sequence[str]) -> tuple[int, ...]:
    """Return the indexes of twelve numbers in a row, without a year before or a total after."""
    filled = [at for at, cell in enumerate(cells) if cell]
    groups = groupby(filled, lambda at: is_word(cells[at]))
    runs = [list(run) for are_words, run in groups if not are_words]
    places = max(runs, key=len, default=[])
    if len(places) > 12 and re.fullmatch(YEAR, cells[places[0]]):
        places = places[1:]
    if len(places) == 13:
        *values, last = (parse_number(cells[at]) or 0 for at in places)
        totals = sum(values), sum(values) / 12, sum(values) * 365 / 12
        is_total = any(abs(last - total) < _TOTAL_TOLERANCE_SHARE * total for total in totals)
        places = places[:12] if is_total else []
    return tuple(places) if len(places) == 12 else ()


def _year(cell: str) -> int:
    return int(match[1]) if (match := re.fullmatch(rf"({YEAR})(\.0|年)?", cell)) else 0


def _year_column(cells: Mapping[int, Sequence[str]], names: Mapping[int, str]) -> int | None:
    """Return the first column of years that is headed so, or has each for several months."""
    for column, texts in cells.items():
        distinct = set(texts) - {""}
        is_repeating = _LEAST_ROWS_PER_LABEL * len(distinct) <= len(texts)
        is_years = distinct and all(map(_year, distinct))
        if is_years and (is_repeating or field_of(names[column]) == "year"):
            return column
    return None


def _filled_down(cells: Sequence[str]) -> list[str]:
    filled = list(cells)
    for at in range(1, len(filled)):
        filled[at] = filled[at] or filled[at - 1]
    return filled


def _holds_values(cells: Sequence[str], name: str) -> bool:
    numbers = sum(bool(number_in(cell)) for cell in cells)
    return numbers > sum(map(is_word, cells)) and field_of(name) not in {*_FINER_TIMES, "year"}


def _labels_beside(
    cells: Mapping[int, Sequence[str]], names: Mapping[int, str], months: Sequence[Month]
) -> dict[int, list[str]] | None:
    """Return the columns that say whose each month is; None if the rows are finer than months."""
    beside: dict[int, list[str]] = {}

    def count(*more: Sequence[str]) -> int:
        return len(set(zip(months, *beside.values(), *more, strict=True)))

    def tells_apart(texts: Sequence[str]) -> bool:
        return count() < len(months) and count(texts) >= _LEAST_GAIN_OF_A_LABEL * count()

    repeating = {
        column: _filled_down(texts)
        for column, texts in cells.items()
        if any(texts) and _LEAST_ROWS_PER_LABEL * len(set(texts) - {""}) <= len(texts)
    }
    for column, texts in repeating.items():
        if is_word(texts[0]) and tells_apart(texts):  # Names tell more than numbers do.
            beside[column] = texts
    for column, texts in repeating.items():
        field = field_of(names[column])
        is_constant_word = (
            len(set(texts)) == 1 and is_word(texts[0]) and len(set(cells[column])) == 1
        )
        if is_constant_word or field not in {None, "month", *_FINER_TIMES}:
            beside[column] = texts
    if count() < len(months) and any(field_of(name) in _FINER_TIMES for name in names.values()):
        is_dated = all(month.year for month in months)
        if not is_dated or any(field_of(name) in ("day", "hour") for name in names.values()):
            return None
    for column, texts in repeating.items():
        if tells_apart(texts):
            beside[column] = texts
    return beside if _ROWS_PER_MONTH_LIMIT * count() > len(months) else None
