"""Numbers as people write them: decimal commas, thousands marks, words for "missing"."""

import re

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Notes
from catalog.terms.arrays import Array

_MISSING_TEXT = """
    nan -nan na n/a n.a. n.a #n/a #na #nv #n/d #value! #div/0! #ref! null none nil nd n/d n.d.
    s/d missing m x ? . - -- --- ---- ----- ------ – — * ** *** **** // /// inf -inf +inf
"""
MISSING_WORDS = frozenset(_MISSING_TEXT.split())
_MISSING_CODES = np.array(
    [-99, -99.9, -99.99, -999, -999.9, -999.99, -6999, -7999, -8888, -32768, 32767]
    + [sign * code for sign in (-1, 1) for code in (9999, 9999.9, 9999.99, 99999, 99999.9, 999999)]
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_UNSPACED = str.maketrans("−", "-", " \xa0\u202f\u2009'’")


def parse_number(text: str) -> float | None:
    """One number on its own, where a comma can only be a decimal mark."""
    plain = text.translate(_UNSPACED).lower().replace(",", ".")
    return float(plain) if _PLAIN.fullmatch(plain) else None


def parse_numbers(cells: Array, lines: Array, heading: str, notes: Notes) -> Array:
    """A column of byte strings as floats, NaN where a word says that the value is missing."""
    numbers = _plain_numbers(cells)
    if numbers is not None and not _hides_thousands(cells, numbers):
        return np.where(np.isfinite(numbers), numbers, np.nan)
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
            values[index] = value if np.isfinite(value) else np.nan
    return values[inverse]


def readable_numbers(cells: Array) -> Array:
    """NaN for each cell that is no number."""
    spellings, inverse = np.unique(cells, return_inverse=True)
    return np.array([parse_number(own.decode(errors="replace")) for own in spellings], float)[
        inverse
    ]


def without_missing_codes(numbers: Array) -> Array:
    """-999, 9999 and their kin as NaN. Also turns -0.0 into 0.0."""
    suspect = np.flatnonzero((numbers <= -99) | (numbers >= 9999))
    numbers = numbers + 0.0
    numbers[suspect[np.isin(numbers[suspect], _MISSING_CODES)]] = np.nan
    return numbers


def _plain_numbers(cells: Array) -> Array | None:
    octets = cells.view(np.uint8).reshape(len(cells), cells.itemsize)
    digits = octets - np.uint8(ord("0"))
    is_digit = digits <= 9
    if cells.itemsize <= 15 and (is_digit | (octets == 0)).all():  # whole numbers, far faster
        numbers = np.where(is_digit[:, 0], digits[:, 0], np.nan)
        for place in range(1, cells.itemsize):
            numbers = np.where(is_digit[:, place], numbers * 10 + digits[:, place], numbers)
        return numbers
    if (octets == ord("_")).any():  # Python would read 1_0 as ten
        return None
    try:
        with np.errstate(over="ignore"):
            return np.where(cells == b"", b"nan", cells).astype(float)
    except ValueError:
        return None


def _hides_thousands(cells: Array, numbers: Array) -> bool:
    """True of 987, 1.023, 1.104, 950: every fraction is small and stands among large integers."""
    fractional = np.flatnonzero(np.isfinite(numbers) & (numbers != np.rint(numbers)))
    return bool(
        len(fractional)
        and np.nanmax(numbers) > numbers[fractional].max()
        and all(_GROUPED["."].fullmatch(cell.decode()) for cell in cells[fractional])
    )


def _thousands_mark(texts: list[str]) -> str:
    for text in texts:
        if "," in text and "." in text:
            return "," if text.rindex(",") < text.rindex(".") else "."
    for mark, other in (",.", ".,"):
        marked = [text for text in texts if mark in text]
        if marked and all(map(_GROUPED[mark].fullmatch, marked)):
            leads = max(int(text.split(mark)[0]) for text in marked)
            unmarked = (parse_number(text) or 0 for text in texts if mark not in text)
            dwarfed = any(max(100, 4 * leads) <= value < 1000 for value in unmarked)
            if dwarfed or any(other in text or text.count(mark) > 1 for text in texts):
                return mark
    return ""
