"""Finds which cells of one row or column are months, from the cells themselves."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from catalog.readers.grid.cells import is_word
from catalog.readers.tables.month_names import month_number, months_in_any_language
from catalog.readers.tables.vocabulary import field_of
from catalog.text.names import name_key
from catalog.timeseries.calendar import DAY_S, DAYS_IN_MONTH, FIRST_DAY_OF_MONTH

YEAR = r"(?:18[5-9]|19\d|2[01]\d)\d"
"""Matches a year from 1850 to 2199."""
_LEAST_MONTHS = 3
_LONGEST_NAME_CHARS = 24
_SPELLED_OUT = (
    list("jfmamjjasond"),
    list("efmamjjasond"),
    list("gfmamglasond"),
    list("osmnmhtaeeka"),
    ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"],
)
"""Initials in English and its kin, Spanish, Italian and Turkish; and Roman numerals."""
_OTHER_TIMES = {"day", "day_of_year", "hour", "minute", "time"}
"""Under such a heading, 1 to 12 are not months."""
_TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?(Z|[-+][\d:]+)?$")
"""Matches the time that ends a date, such as " 00:00" or "T12:00:00+01:00"."""
_YEAR_AND_MONTH = re.compile(
    r"(?P<before>\D*?)"
    rf"(?:(?P<year>{YEAR})[-_/. mM年]{{0,2}}(?P<month>\d\d?)月?"
    rf"|(?P<month_first>\d\d?)[-_/. ](?P<year_last>{YEAR}))"
)
"""Matches a month with its year, such as "2010_01", "GHI 2010M01" or "01/2010"."""
_DATE = re.compile(rf"(\d{{1,4}})[-/.](\d\d?)[-/.](\d{{1,4}})|({YEAR})(\d\d)(\d\d)")
"""Matches a date in any order, such as "2010-01-15", "15.1.10" or "20100115"."""
_NUMBERED = re.compile(r"(\D*?)[ _.-]?0?(\d\d?)(?:\.0?|月|월)?")
"""Matches a small number, perhaps after a word, such as "7", "M07" or "srad_7"."""
_SHORTEST_STAMP_CHARS = len("201001")
"""A shorter cell, such as "20101", is likelier a plain number than a year and its month."""
_LONGEST_NUMERAL_CHARS = len("VIII.")
_MOST_MISSPELT_MONTHS = 2
"""If more names are lacking, the words in their places are not taken for misspellings."""
_LABEL_LIMIT_CHARS = 60
"""A cell this long is a sentence that mentions a month, and not a month's label."""
_MOST_NUMBERS_IN_LABEL = 3
"""A cell with more numbers beside the month's name is not the label of a month."""
_CENTURY_PIVOT_YEAR = 50
"""Years of two digits below this are of the 2000s, and the others of the 1900s."""
_SHORTEST_STEP_DAYS, _LONGEST_STEP_DAYS = 26, 37
"""The days that stand for the months are about a month apart, but not evenly."""
_LEAST_CONSECUTIVE_SHARE = 0.8
"""Months with years run on in order, but for gaps and where another site's months begin."""


class Evidence(IntEnum):
    """What shows that cells are months, from the weakest up."""

    LENGTH = 1
    ORDER = 2
    STAMP = 3
    NAME = 4


@dataclass(frozen=True, slots=True)
class Month:
    """The month that a cell names. `year` is 0 if not given; `words` are the rest of "GHI Jan"."""

    month: int
    year: int = 0
    words: str = ""


@dataclass(frozen=True)
class Axis:
    """The months of one row or column, by their index in it."""

    months: Mapping[int, Month]
    evidence: Evidence


def month_axis(
    cells: Sequence[str], date_order: str | None = None, *, any_language: bool = False
) -> Axis | None:
    """Return the months among the cells, or None if there are too few.

    `any_language` takes a second the first time, to load the names.
    """
    if sum(map(bool, cells)) < _LEAST_MONTHS:
        return None
    for evidence, months in _readings(cells, date_order, any_language):
        if len({entry.month for entry in months.values()}) >= _LEAST_MONTHS:
            return Axis(dict(sorted(months.items())), evidence)
    return None


def _readings(
    cells: Sequence[str], date_order: str | None, any_language: bool
) -> Iterator[tuple[Evidence, dict[int, Month]]]:
    """Yield each way to read the cells as months, the likeliest first."""
    words = {cell for cell in cells if 0 < len(cell) <= _LONGEST_NAME_CHARS and is_word(cell)}
    names = {word: month for word in words if (month := month_number(word))}
    if any_language and len(set(names.values())) < 12:
        names = max(names, months_in_any_language(words), key=len)
    named = {at: Month(names[cell]) for at, cell in enumerate(cells) if cell in names}
    decorated = _decorated(cells) if len(words) >= _LEAST_MONTHS else {}
    if len(decorated) > len(named) + 2:
        yield Evidence.STAMP, decorated
    yield Evidence.NAME, _with_misspelt(named, cells)
    yield Evidence.STAMP, _stamped(cells) or _dated(cells, date_order)
    yield Evidence.ORDER, _spelled_out(cells) or _numbered(cells) or _through_the_year(cells)


def _with_misspelt(months: dict[int, Month], cells: Sequence[str]) -> dict[int, Month]:
    """Add each lacking month in whose place an unknown word stands."""
    lacking = set(range(1, 13)) - {entry.month for entry in months.values()}
    if len(lacking) > _MOST_MISSPELT_MONTHS:
        return months
    for at, cell in enumerate(cells):
        # This is the month that belongs here, going by each neighbour that is one.
        expected = {
            (months[at + side].month - side - 1) % 12 + 1 for side in (-1, 1) if at + side in months
        }
        is_between = at - 1 in months and at + 1 in months
        is_like = expected and (is_between or month_number(cell[:3]) in expected)
        is_one_lacking = len(expected) == 1 and expected <= lacking
        if at not in months and is_word(cell) and is_like and is_one_lacking:
            months[at] = Month(expected.pop())
    return months


def _decorated(cells: Sequence[str]) -> dict[int, Month]:
    """Find names of months with more beside them: "Jan-21", "17 Jan", "2019 Jan", "GHI_Jan"."""
    months, short_years = {}, {}
    for at, cell in enumerate(cells):
        parts = re.findall(r"[^\W\d_]+|\d+", cell) if len(cell) < _LABEL_LIMIT_CHARS else []
        names = [part for part in parts if len(part) > 2 and month_number(part)]
        if (
            len(names) != 1
            or sum(map(str.isdecimal, parts)) > _MOST_NUMBERS_IN_LABEL
            or re.search(r"\d[.,]\d", cell)
        ):
            continue
        year = next((part for part in parts if re.fullmatch(YEAR, part)), "")
        rest = cell.replace(names[0], " ", 1).replace(year, "", 1)
        if not year and re.fullmatch(r"(\d\d?)?\W+\d\d", rest):
            short_years[at] = int(rest[-2:])
        words = rest.strip(" _-.") if re.search(r"[^\W\d_]", rest) else ""
        months[at] = Month(month_number(names[0]) or 0, int(year or 0), words)
    dated = {at: Month(months[at].month, _full_year(year)) for at, year in short_years.items()}
    # "Jan 17, Feb 16" are days, and so are "Jan 15, Feb 15".
    are_days = set(short_years.values()) in ({1}, {15}) or not _are_consecutive(dated)
    return months if are_days else months | dated


def _full_year(short: int) -> int:
    """Expand a year of two digits, as spreadsheets do."""
    if short >= 100:
        return short
    return short + (2000 if short < _CENTURY_PIVOT_YEAR else 1900)


def _are_consecutive(months: Mapping[int, Month]) -> bool:
    """Say whether nearly all follow each other month by month, forward or backward."""
    steps = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(months.values())]
    return max(steps.count(1), steps.count(-1)) >= _LEAST_CONSECUTIVE_SHARE * len(steps) > 0


def _stamped(cells: Sequence[str]) -> dict[int, Month]:
    """Find months that are written with their year, such as "2010_01", "201001" and "01/2010"."""
    months = {}
    for at, cell in enumerate(cells):
        match = _YEAR_AND_MONTH.fullmatch(cell) if len(cell) >= _SHORTEST_STAMP_CHARS else None
        if match and 1 <= (month := int(match["month"] or match["month_first"])) <= 12:
            year = int(match["year"] or match["year_last"])
            months[at] = Month(month, year, match["before"].strip(" _-"))
    return months if _are_consecutive(months) else {}


def _dated(cells: Sequence[str], date_order: str | None) -> dict[int, Month]:
    """Find months that are given by one date in each, such as the first."""
    matches = {at: _DATE.fullmatch(_TIME_OF_DAY.sub("", cell)) for at, cell in enumerate(cells)}
    dates = {at: [int(n) for n in match.groups() if n] for at, match in matches.items() if match}
    for order in [date_order] if date_order else ["ymd", "dmy", "mdy"]:
        year, month, day = map(order.index, "ymd")
        months = {at: Month(date[month], _full_year(date[year])) for at, date in dates.items()}
        is_calendar = all(1 <= date[month] <= 12 and date[day] <= 31 for date in dates.values())
        # Fewer than twelve could as well be the first days of one month.
        if (
            is_calendar
            and len({entry.month for entry in months.values()}) == 12
            and _are_consecutive(months)
        ):
            return months
    return {}


def _spelled_out(cells: Sequence[str]) -> dict[int, Month]:
    """Find whole years of initials or Roman numerals."""
    keys = [name_key(cell) if len(cell) <= _LONGEST_NUMERAL_CHARS else "" for cell in cells]
    months: dict[int, Month] = {}
    for year in _SPELLED_OUT:
        if set(year) <= set(keys):
            months |= _years_in(keys, year)
    return months


def _years_in(keys: Sequence[object], year: Sequence[object]) -> dict[int, Month]:
    """Find each run of a whole year's keys, from any first month."""
    rotations = {(*year[first:], *year[:first]): first for first in range(12)}
    return {
        at + step: Month((first + step) % 12 + 1)
        for at in range(len(keys) - 11)
        if (first := rotations.get(tuple(keys[at : at + 12]))) is not None
        for step in range(12)
    }


def _numbered(cells: Sequence[str]) -> dict[int, Month]:
    """Find 1 to 12, also as "M01" or "srad_1". Under the heading "month", any order will do."""
    matches = [_NUMBERED.fullmatch(cell) for cell in cells]
    numbers = [int(match[2]) if match else None for match in matches]
    if not any(numbers):
        return {}
    first = next(at for at, number in enumerate(numbers) if number is not None)
    if first and field_of(cells[first - 1]) == "month":
        places = [at for at, n in enumerate(numbers) if n is not None and at >= first]
        if not all(1 <= (numbers[at] or 0) <= 12 for at in places):
            return {}
    else:
        places = list(_years_in(numbers, range(1, 13)))
        beside = {numbers[at] for at in range(len(cells)) if {at - 1, at + 1} & {*places[:40]}}
        heading = field_of(cells[places[0] - 1]) if places and places[0] else None
        # Years and sites may label the rows under a row of months, but days and hours go on.
        counts_on = 0 in beside or (13 in beside and 14 in numbers)
        if counts_on or heading in _OTHER_TIMES:
            return {}
    return {
        at: Month(int(match[2]), words=match[1] if len(match[1]) > 1 else "")
        for at in places
        if (match := matches[at])
    }


def _through_the_year(cells: Sequence[str]) -> dict[int, Month]:
    """Find a day of the year in each month, such as 17, 47, 75; or its hours or seconds."""
    counts = {at: int(cell.split(".")[0]) for at, cell in enumerate(cells) if _is_whole(cell)}
    if len(counts) != 12:
        return {}
    steps = [b - a for a, b in pairwise(counts.values())]
    for per_day in (1, 24, DAY_S):
        day_of_month = [count / per_day for count in counts.values()] - FIRST_DAY_OF_MONTH
        is_inside = ((day_of_month >= 0) & (day_of_month <= DAYS_IN_MONTH + 1)).all()
        if is_inside and all(
            _SHORTEST_STEP_DAYS <= step / per_day <= _LONGEST_STEP_DAYS for step in steps
        ):
            return {at: Month(month) for month, at in enumerate(counts, start=1)}
    return {}


def _is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"\d{1,9}(\.0*)?", cell, re.ASCII))
