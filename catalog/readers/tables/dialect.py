"""Finds how a file's lines divide into cells, and which of them look like data."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

from catalog.errors import FileError
from catalog.readers.tables.numbers import MISSING_WORDS
from catalog.readers.text.size_limits import MOST_COLUMNS

SPACES = " "
"""As a delimiter, this stands for any run of spaces and tabs."""
COMMENT_MARKS = ("#", "//", "%", "!", "*")
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_NUMBER = re.compile(r"[-+−']?(\d{1,3}([ ,.\xa0\u202f']\d{3})+|\d*)[.,]?\d+([eE][-+]?\d+)?\.?")
"""Matches a number with any marks, such as "-3.5", "1 234,5" or "1.2e3"."""
_LONE_NUMBER = re.compile(r"[-+−]?\d*[.,]?\d+([eE][-+]?\d+)?")
"""Matches a number without a mark of thousands, such as "512" or "-0,5"."""
_DATE_OR_TIME = re.compile(r"\d+[-/.:]\w+([-/.: T]\d+)*")
"""Matches the start of a date or time, such as "2021-06-01 12:00", "1-Jun" or "12:30"."""
_SPOILT_CELL = re.compile(r"#{4,}|#[A-Z/0]+!|#N/A")
"""Matches a spreadsheet's sign of an error, such as "#####" or "#DIV/0!"."""
_ONE_TO_TWELVE = ",1,2,3,4,5,6,7,8,9,10,11,12,"
_SAMPLE_LINES = 40
_LEAST_LONE_NUMBERS = 100
"""A shorter column cannot be a series, since only its length would give its times."""
_NUMBER_LIMIT_CHARS = 40
"""A cell this long is not taken for a number, and is not matched against the pattern."""
NAME_WITH_BRACKETS = re.compile(r'(?:"[^"]*"|[^\s(\[]+)(?: ?(?:\([^)]*\)|\[[^\]]*\])\S*)*|\S+')
"""Matches one name in a header that spaces divide, with its unit: "GHI (W m-2)" or "T [°C]"."""
_ENOUGH_VALUES = 12
"""A row with a year of numbers is data, however many words stand beside them."""
_MOST_CELLS_PER_VALUE = 4
"""In a row of data, at least one filled cell in four is a number, a time or a missing value."""
_LEAST_SHARE_OF_BEST_SCORE = 0.8
"""A likelier delimiter wins over a less likely one, if it scores nearly as well."""
_LEAST_ROWS_OF_A_RUN = 4
"""Fewer rows of data together may be part of the text above the table."""


def split(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without their quotes and outer spaces."""
    if delimiter == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def trimmed(cells: Sequence[str]) -> list[str]:
    """Return the cells without the empty ones with which spreadsheets pad short rows."""
    last = max((index for index, cell in enumerate(cells) if cell), default=-1)
    return list(cells[: last + 1])


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Say whether a cell looks like a number, with any usual mark for decimals or thousands."""
    return len(cell) < _NUMBER_LIMIT_CHARS and bool(_NUMBER.fullmatch(cell))


def is_remark(first_cell: str) -> bool:
    """Say whether a cell starts a comment. A spreadsheet's ##### or #VALUE! is a spoilt cell."""
    return first_cell.startswith(COMMENT_MARKS) and not _SPOILT_CELL.fullmatch(first_cell)


def is_data(cells: Sequence[str]) -> bool:
    """Say whether a row is mostly numbers and times, and not a header that numbers the months."""
    filled = [cell for cell in cells if cell]
    if len(cells) < 2 or not filled or is_remark(filled[0]):
        return False
    has_leading_number = any(map(is_number, cells[: len(cells) - 12]))
    if not has_leading_number and _numbers_the_months(cells):
        return False
    values = (cell for cell in filled if is_number(cell) or _DATE_OR_TIME.match(cell))
    value_count = len(list(islice(values, _ENOUGH_VALUES)))
    if value_count == _ENOUGH_VALUES:
        return True
    missing_count = sum(cell.lower() in MISSING_WORDS for cell in filled)
    return value_count > 0 and _MOST_CELLS_PER_VALUE * (value_count + missing_count) >= len(filled)


def _numbers_the_months(cells: Sequence[str]) -> bool:
    return _ONE_TO_TWELVE in f",{','.join(cell.lstrip('0') for cell in cells)},"


def find_delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter that divides the most lines into equally many cells of data."""
    filled = [line for line in lines if line.strip()]
    declared = re.fullmatch(r'"?sep=([\t;|,])"? *', "".join(filled[:1]))
    if declared:
        return declared[1]
    for number, line in enumerate(lines, start=1):
        if len(line) > MOST_COLUMNS and _most_cells(line) > MOST_COLUMNS:
            raise FileError(
                f"the table is past the limit of {MOST_COLUMNS:,} columns. "
                "Keep only the time and the radiation.",
                line=number,
            )
    if lone_numbers_at(lines) is not None:
        return "\t"
    sample = filled[-_SAMPLE_LINES:]
    scores = {delimiter: _score(sample, delimiter) for delimiter in _DELIMITERS}
    least_score = _LEAST_SHARE_OF_BEST_SCORE * max(scores.values())
    # Commas and spaces also stand inside cells, so they must clearly beat the others.
    for delimiter in "\t;":
        if scores[delimiter] > 0:
            scores[delimiter] += 1
    best = [delimiter for delimiter, score in scores.items() if score >= least_score]
    if best[:2] == [",", SPACES] and _has_decimal_commas(filled):
        return SPACES
    return best[0]


def lone_numbers_at(lines: Sequence[str]) -> int | None:
    """Return the line from which on each holds one number, or None if it is no long column."""
    first, count = len(lines), 0
    for at in reversed(range(len(lines))):
        cell = lines[at].strip().strip('"')
        if cell and cell.lower() not in MISSING_WORDS and not _LONE_NUMBER.fullmatch(cell):
            break
        if len(cell) == 1 and cell.isalpha() and not any(map(is_number, lines[:at])):
            break  # this x is a heading, and marks no missing value
        if cell:
            first, count = at, count + 1
    if count < _LEAST_LONE_NUMBERS:
        return None
    cells = [line.strip() for line in lines[first:] if is_number(line.strip())]
    decimals = [cell.partition(",")[2] for cell in cells]
    if not any(decimals):
        return first
    # The commas mark decimals, unless they divide two columns of whole numbers.
    above = lines[first - 1] if first else ""
    has_padding = any(re.match(r"0\d", digits) for digits in decimals)
    is_decimal = has_padding or len(set(map(len, decimals))) == 1 or not all(decimals)
    has_two_names = bool(re.fullmatch(r"[^,]*,[^,]*", above))
    return first if is_decimal and not has_two_names else None


def _most_cells(line: str) -> int:
    """Estimate a line's cells. Spaces count only between numbers, since prose has many too."""
    return max(map(line.count, "\t;|,")) or sum(map(is_number, line.split()))


def _score(lines: Sequence[str], delimiter: str) -> int:
    """Count the lines that divide into data, and those of the usual width once more."""
    rows = (split(line, delimiter) for line in lines if delimiter in line)
    widths = Counter(len(row) for row in rows if is_data(row))
    return max(widths.values(), default=0) + widths.total()


def _has_decimal_commas(lines: Sequence[str]) -> bool:
    """Say whether rows that spaces divide hold commas, and the header above them holds none."""

    def is_data_with_commas(cells: list[str]) -> bool:
        marked = [cell for cell in cells if "," in cell]
        return bool(marked) and all(map(is_number, marked)) and is_data(cells)

    # Each line becomes a letter: d for data, and t for text.
    kinds = "".join("d" if is_data_with_commas(split(line, SPACES)) else "t" for line in lines)
    runs = list(re.finditer("d+", kinds))
    longest = max((len(run[0]) for run in runs), default=0)
    # A stray line may interrupt the table, whose header then stands above an earlier run.
    start = next(
        (run.start() for run in runs if len(run[0]) >= min(longest, _LEAST_ROWS_OF_A_RUN)), 0
    )
    return start > 0 and "," not in lines[start - 1]
