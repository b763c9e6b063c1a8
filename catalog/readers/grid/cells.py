"""Divides lines into cells in each way that may fit, and finds the number in a cell."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import groupby, pairwise

from catalog.readers.tables.dialect import NAME_WITH_BRACKETS, SPACES, is_number, split, trimmed
from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.numbers import MISSING_WORDS
from catalog.timeseries.units import find_unit

Cells = list[list[str]]
"""A row for each line of the file."""
LISTED = ""
"""Stands for the delimiter of a text that is a list, and no table."""

_NUMBER_AND_MORE = re.compile(r"([-+−]?[\d.,]*\d) ?([^\d\s.,:/_-].*)")
"""Matches a number and what follows it, such as "4.36 kWh/m2" or "4,36*"."""
_REMARK_ON_A_NUMBER = re.compile(r"[*†\])]+|(±|\+/-).*|\([\d.,−-]+\)|%|°\s?[CF]?|h|hrs?|mm|m/s")
"""Matches what may follow a value, such as "*", "± 0.2", "(0.3)" or "°C"."""
_LIST_MARKS = r"[\s;|/\[\](){}]"
_LEAST_NUMBERS_OF_A_ROW = 6
"""A line with half a year of numbers is a row of values, however many words it has."""
_COMMENT_MARK_OR_SPREAD = re.compile(r"^\s*(?:#+|@) *|(?<=\d) ?± ?[\d.,]+")
"""Matches what would become a cell too many, as in "# Jan Feb" or "4.4 ± 0.2"."""
_WORD_AND_NUMBER = re.compile(r"([^\W\d_]+)[^\w-]*(\d+(?:[.,]\d+)?)(?![\d.])")
"""Matches an item of a list, such as "Jan: 4.4" or "Feb=4,9"."""


@lru_cache(maxsize=65_536)
def number_in(cell: str) -> tuple[str, str] | None:
    """Return the number as written and what follows it, such as its unit; None if it has none."""
    if is_number(cell):
        return cell, ""
    match = _NUMBER_AND_MORE.fullmatch(cell)
    if match and is_number(match[1]):
        is_unit = not any(map(is_number, match[2].split())) and find_unit(match[2])
        if is_unit or _REMARK_ON_A_NUMBER.fullmatch(match[2]):
            return match[1], match[2]
    return None


def is_word(cell: str) -> bool:
    """Say whether a cell is neither a number, nor blank, nor a sign that the value is missing."""
    return bool(cell.strip("-:=_*")) and not number_in(cell) and cell.lower() not in MISSING_WORDS


def dialects(lines: Sequence[str]) -> dict[str, Callable[[Sequence[str]], Cells]]:
    """Return a function that divides the lines for each delimiter that may apply.

    The likeliest comes first: a comma may also be a decimal mark.
    """
    ways: dict[str, Callable[[Sequence[str]], Cells]] = {}
    for delimiter in ("\t", ";", "|", "&", SPACES, ","):
        if delimiter == SPACES:
            ways[SPACES] = _spaced
        elif any(delimiter in line for line in lines):
            ways[delimiter] = partial(_delimited, delimiter=delimiter)
    return ways | {LISTED: _listed}


def _delimited(lines: Sequence[str], delimiter: str) -> Cells:
    return _with_corners([split(line.removesuffix("\\\\"), delimiter) for line in lines])


def _spaced(lines: Sequence[str]) -> Cells:
    """Divide at spaces.

    Names may hold them too, so a line of words is fitted to the numbers below.
    """
    rows: Cells = []
    width = 0
    for line in reversed(lines):
        line = _COMMENT_MARK_OR_SPREAD.sub("", line)
        words = split(line, SPACES)
        if 2 * sum(map(is_number, words)) >= len(words) > 0 or _starts_with_month(words):
            rows.append(_with_names_joined(words))
            width = len(rows[-1])
        else:
            rows.append(_headings(line, words, width))
    return _with_corners(rows[::-1])


def _starts_with_month(words: Sequence[str]) -> bool:
    return any(map(is_number, words)) and bool(month_number(words[0]))


def _with_names_joined(words: Sequence[str]) -> list[str]:
    cells: list[str] = []
    for is_name, run in groupby(words, lambda word: is_word(word) and not month_number(word)):
        alike = list(run)
        cells += [" ".join(alike)] if is_name else alike
    return cells


def _headings(line: str, words: list[str], width: int) -> list[str]:
    """Divide a line of words into `width` cells, or one fewer. A title stays one cell."""
    if sum(map(is_number, words)) >= _LEAST_NUMBERS_OF_A_ROW:
        return _with_names_joined(words)
    ways = [re.split(r"\s{2,}|\t", line.strip()), NAME_WITH_BRACKETS.findall(line), words]
    ways.append(_with_names_joined(words))
    if fitting := [names for names in ways if len(names) == width > 1]:
        return fitting[0]
    if width == 2 and len(words) > 2:
        return [words[0], " ".join(words[1:])]
    if width > 2 and (fitting := [names for names in ways if len(names) == width - 1]):
        return fitting[0]
    return words if sum(bool(month_number(word)) for word in words) > 2 else [line.strip()]


def _with_corners(rows: Cells) -> Cells:
    """Insert the blank cell above the rows' names, which headings often lack."""
    filled = [row for row in rows if any(row)]
    for above, below in reversed(list(pairwise(filled))):
        starts_with_name = is_word(below[0]) or not below[0]
        lacks_one = starts_with_name and len(above) == len(trimmed(below)) - 1 > 1
        is_heading = all(map(is_word, above)) or not any(map(is_word, above))
        if lacks_one and is_heading and above[0] and not re.match("(?i)month", above[0]):
            above.insert(0, "")
    return rows


def _listed(lines: Sequence[str]) -> Cells:
    """Return twelve numbers with any separator as a row, under their months if those are named."""
    text = " ".join(lines)
    pairs = _WORD_AND_NUMBER.findall(text)
    if len(named := [pair for pair in pairs if month_number(pair[0])]) == 12:
        return [list(row) for row in zip(*named, strict=True)]
    for separator in (rf",?{_LIST_MARKS}+", rf"(?:,|{_LIST_MARKS})+"):
        words = [word for word in re.split(separator, f"{text} ") if word]
        if len(words) in (12, 13) and all(map(is_number, words)):
            return [words]
    return []
