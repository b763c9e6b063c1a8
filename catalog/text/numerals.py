"""Read numbers as people write them: `40,12`, `−3`, `,694`, `-.5`."""

import math
import re

PLAIN_MARKS = str.maketrans("−–º˚′’″”", "--°°''\"\"")
"""Turns typographic signs, degrees, minutes and seconds into those of a keyboard."""
# Each matches the place before a decimal mark that lacks its zero. Digits that go on with a point
# and a digit, as in a date, are no fraction.
# A point at the start, or after a space, a separator, an opening bracket or a sign:
_BARE_POINT = r"""(?<![^\s:=;,|/("\[+−–-])(?=\.\d++(?!\.\d))"""
# A comma after an opening bracket or a sign:
_OPENED_COMMA = r"(?<=[(\[+−–-])(?=,\d++(?!\.\d))"
# A comma at the start, or after a space or a separator, unless a number stands before the space:
_BARE_COMMA = r"(?<![^\s:=;|])(?<![\d°'′] )(?=,\d++(?!\.\d))"
_MISSING_ZERO = re.compile(f"{_BARE_POINT}|{_OPENED_COMMA}|{_BARE_COMMA}")
_MISSING_ZERO_AMONG_COMMAS = re.compile(f"{_BARE_POINT}|{_OPENED_COMMA}")


def with_leading_zeros(text: str, *, commas_separate: bool = False) -> str:
    """Return the text with a zero before each bare decimal mark, as in `0,694` for `,694`.

    A mark straight after a word is punctuation, as in `lat,694`. Where commas separate cells, a
    comma is a decimal mark only after a sign or an opening bracket.
    """
    pattern = _MISSING_ZERO_AMONG_COMMAS if commas_separate else _MISSING_ZERO
    return pattern.sub("0", text)


def number_with_point_or_comma(given: float | str) -> float:
    """Return a number such as `1.5` or `1,5`, or NaN, which fails every range, if it is none."""
    try:
        return float(str(given).translate(PLAIN_MARKS).replace(",", "."))
    except ValueError:
        return math.nan


def number_with_point(given: float | str) -> float:
    """Return a number such as `1.5`, or NaN, which fails every range, if it is none.

    It serves where a comma separates values, or could be a thousands separator.
    """
    try:
        return float(given)
    except ValueError:
        return math.nan
