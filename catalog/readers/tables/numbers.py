"""Parses numbers as people write them: decimal commas, thousands marks, words for "missing"."""

import re

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Notes
from catalog.timeseries.arrays import Array

_MISSING_TEXT = """
    nan -nan na n/a n.a. n.a #n/a #na #nv #n/d #value! #div/0! #ref! null none nil nd n/d n.d.
    s/d missing m x ? . - -- --- ---- ----- ------ – — * ** *** **** // /// inf -inf +inf
"""
MISSING_WORDS = frozenset(_MISSING_TEXT.split())
_MISSING_CODES = np.array(
    [-99, -99.9, -99.99, -999, -999.9, -999.99, -6999, -7999, -8888, -32768, 32767]
    + [sign * code for sign in (-1, 1) for code in (9999, 9999.9, 9999.99, 99999, 99999.9, 999999)]
)
_AS_GOOD_AS_INFINITE = 1e30
"""Programs write the largest float, 3.4e38 or 1.8e308, for a missing value. Its sums overflow."""
_EXACT_DIGITS = 15
"""A double holds every whole number of this many digits exactly."""
_POWERS_OF_TEN = np.array([10**power for power in range(_EXACT_DIGITS)], float)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)
"""Matches a number as Python writes it, such as "-12.5", ".5" or "1e-3"."""
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
"""By mark of thousands, these match numbers such as "1,234" and "12.345.678"."""
_UNSPACED = str.maketrans("−", "-", " \xa0\u202f\u2009'’")
_HIGHEST_NEGATIVE_CODE, _LOWEST_POSITIVE_CODE = -99, 9999
"""None of `_MISSING_CODES` lies between these, so most values need not be looked up."""
_THOUSANDS_GROUP_DIGITS = 3
"""A comma before this many digits may mark thousands, and not decimals."""


def octets_of(cells: Array) -> Array:
    """Return byte strings as a matrix of their bytes, with a row for each and zeros as padding."""
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)


def parse_number(text: str) -> float | None:
    """Parse one number on its own, where a comma can only be a decimal mark; None if it is none."""
    plain = text.translate(_UNSPACED).lower().replace(",", ".")
    return float(plain) if _PLAIN.fullmatch(plain) else None


def parse_numbers(cells: Array, lines: Array, heading: str, notes: Notes) -> Array:
    """Return a column of byte strings as floats, NaN where a word says that one is missing."""
    numbers = _plain_numbers(cells)
    if numbers is not None and not _hides_thousands(cells, numbers):
        return _without_infinities(numbers)
    if (numbers := _with_decimal_commas(cells)) is not None:
        return numbers
    spellings, first_row, inverse = np.unique(cells, return_index=True, return_inverse=True)
    texts = [cell.decode(errors="replace").lower().translate(_UNSPACED) for cell in spellings]
    grouping = _thousands_mark([text for text in texts if text not in MISSING_WORDS])
    if grouping and any(grouping in text for text in texts if text not in MISSING_WORDS):
        notes.assume(f'In "{heading}", "{grouping}" is taken to mark thousands.')
    values = np.full(len(texts), np.nan)
    for index in np.argsort(first_row):
        if texts[index] and texts[index] not in MISSING_WORDS:
            value = parse_number(texts[index].replace(grouping, ""))
            if value is None:
                raise FileError(
                    f'"{spellings[index].decode(errors="replace")}" is not a number. Correct or '
                    "clear it, or name another column with --column.",
                    line=int(lines[first_row[index]]),
                    column=heading,
                )
            values[index] = value
    return _without_infinities(values)[inverse]


def readable_numbers(cells: Array) -> Array:
    """Return the cells as floats, with NaN for each that is no number."""
    spellings, inverse = np.unique(cells, return_inverse=True)
    numbers = [parse_number(cell.decode(errors="replace")) for cell in spellings]
    return _without_infinities(np.array(numbers, float))[inverse]


def holds_value(cells: Array) -> Array:
    """Return a mask of the cells that are a number, or say that one is missing."""
    spellings, inverse = np.unique(cells, return_inverse=True)
    texts = (cell.decode(errors="replace").lower() for cell in spellings)
    is_value = [not t or t in MISSING_WORDS or parse_number(t) is not None for t in texts]
    return np.array(is_value, bool)[inverse]


def without_missing_codes(numbers: Array) -> Array:
    """Return a copy with NaN for -999, 9999 and similar codes, and with 0.0 for -0.0."""
    extreme_rows = np.flatnonzero(
        (numbers <= _HIGHEST_NEGATIVE_CODE) | (numbers >= _LOWEST_POSITIVE_CODE)
    )
    numbers = numbers + 0.0
    numbers[extreme_rows[np.isin(numbers[extreme_rows], _MISSING_CODES)]] = np.nan
    return numbers


def _without_infinities(numbers: Array) -> Array:
    """Return the numbers with NaN for each that is infinite, or as good as infinite."""
    return np.where(np.abs(numbers) < _AS_GOOD_AS_INFINITE, numbers, np.nan)


def _plain_numbers(cells: Array) -> Array | None:
    """Parse cells that are all empty or numbers as Python writes them; otherwise return None."""
    octets = octets_of(cells)
    if cells.itemsize <= _EXACT_DIGITS and (numbers := _short_decimals(octets)) is not None:
        return numbers
    if (octets == ord("_")).any():  # Python would read 1_0 as ten
        return None
    try:
        with np.errstate(over="ignore"):
            return np.where(cells == b"", b"nan", cells).astype(float)
    except ValueError:
        return None


def _with_decimal_commas(cells: Array) -> Array | None:
    """Parse cells that are all empty or like -12,5; otherwise return None.

    It is also None if every comma could be a mark of thousands.
    """
    octets = octets_of(cells)
    if cells.itemsize > _EXACT_DIGITS or (octets == ord(".")).any():
        return None
    is_comma = octets == ord(",")
    decimals = (octets != 0).sum(axis=1) - is_comma.argmax(axis=1) - 1
    if not (is_comma.any(axis=1) & (decimals != _THOUSANDS_GROUP_DIGITS)).any():
        return None
    return _short_decimals(np.where(is_comma, np.uint8(ord(".")), octets))


def _short_decimals(octets: Array) -> Array | None:
    """Parse cells that are all empty or like -12.5, a character at a time; otherwise return None.

    The digits as a whole number, over a power of ten, give the nearest double, as `float` does.
    """
    places = np.ascontiguousarray(octets.T)
    whole, is_negative = np.zeros(len(octets)), places[0] == ord("-")
    digits, decimals, points = np.zeros((3, len(octets)), np.uint8)
    for index, place in enumerate(places[places.any(axis=1)]):
        digit = place - np.uint8(ord("0"))
        is_digit, is_point = digit <= 9, place == ord(".")
        if not (is_digit | is_point | (place == 0) | (is_negative & (index == 0))).all():
            return None
        whole *= 1 + 9 * is_digit.view(np.uint8)  # by ten at a digit, and else by one
        whole += digit * is_digit
        digits += is_digit
        decimals += is_digit * points
        points += is_point
    if (points > 1).any() or ((digits == 0) & (places[0] != 0)).any():
        return None
    numbers = whole / _POWERS_OF_TEN.take(decimals) if points.any() else whole
    numbers[is_negative] *= -1
    numbers[digits == 0] = np.nan
    return numbers


def _hides_thousands(cells: Array, numbers: Array) -> bool:
    """Say whether points mark thousands, as in 987, 1.023, 1.104, 950.

    That is so if every fraction has three decimals and stands among larger whole numbers.
    """
    fractional = np.flatnonzero(np.isfinite(numbers) & (numbers != np.rint(numbers)))
    return bool(
        len(fractional)
        and np.nanmax(numbers) > numbers[fractional].max()
        and all(_GROUPED["."].fullmatch(cell.decode()) for cell in cells[fractional])
    )


def _thousands_mark(texts: list[str]) -> str:
    """Return the mark of thousands that the texts use, or "" if they show none."""
    for text in texts:
        if "," in text and "." in text:
            return "," if text.rindex(",") < text.rindex(".") else "."
    for mark, other in (",.", ".,"):
        marked = [text for text in texts if mark in text]
        if marked and all(map(_GROUPED[mark].fullmatch, marked)):
            most_thousands = max(int(text.split(mark)[0]) for text in marked)
            unmarked = (parse_number(text) or 0 for text in texts if mark not in text)
            # As decimals, 1,023 and 1,104 would be tiny beside a value such as 950.
            is_dwarfed = any(max(100, 4 * most_thousands) <= value < 1000 for value in unmarked)
            if is_dwarfed or any(other in text or text.count(mark) > 1 for text in texts):
                return mark
    return ""
