"""Parses dates and times of day in text, once for each shape rather than for each row.

A cell's shape is its text with every digit as 0. Cells of one shape have their fields in the
same places, so NumPy can read all their digits at once. The patterns here match shapes, which are
in lower case; the examples beside them are the cells as written.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from catalog.readers.tables.month_names import month_number
from catalog.readers.tables.numbers import octets_of
from catalog.timeseries.arrays import Array

_WORD = r"[a-z\x80-\xff]{3,}\.?"
"""Matches the name of a month in any script, such as Jun. or février."""
_GAP = r"(?:[-/.,_ ]+(?:de |of )?|)"
"""Matches what stands beside a month's name: marks, the words de and of, or nothing."""
_CJK_MARK = r"[\xe5-\xed][\x80-\xbf]{2} ??"
"""The Chinese or Korean character for year, month or day, in UTF-8."""
_DATES = (
    # 2021-06-30
    r"(?P<year>0{4})[-/._ ](?P<month>00?)[-/._ ](?P<day>00?)",
    # 30/06/2021 or 6.30.21, whose order is settled over the whole file
    r"(?P<first>00?)[-/. ] ?(?P<middle>00?)[-/. ] ?(?P<year>0{4}|00)",
    # 30th of June 2021
    rf"(?P<day>00?)(?:st|nd|rd|th|er)?{_GAP}(?P<month_name>{_WORD}){_GAP}(?P<year>0{{4}}|00)",
    # June 30, 2021
    rf"(?P<month_name>{_WORD}){_GAP}(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0{{4}}|00)",
    # 2021-Jun-30
    rf"(?P<year>0{{4}}){_GAP}(?P<month_name>{_WORD}){_GAP}(?P<day>00?)",
    # 20210630
    r"(?P<year>0{4})(?P<month>00)(?P<day>00)",
    # 2021年6月30日
    rf"(?P<year>0{{4}}){_CJK_MARK}(?P<month>00?){_CJK_MARK}(?P<day>00?){_CJK_MARK}",
)
_DATES_ALONE = (
    r"(?P<year>0{4})[-/.m]?(?P<month>00)",  # 2021-06
    r"(?P<month>00?)[-/.](?P<year>0{4})",  # 6/2021
    rf"(?P<month_name>{_WORD}){_GAP}(?P<year>0{{4}})",  # June 2021
    rf"(?P<year>0{{4}}){_GAP}(?P<month_name>{_WORD})",  # 2021 Jun
    r"(?P<year>0{4})-?(?P<day_of_year>000)",  # 2021-181
    r"(?P<serial>0{5}(?:[.,]0+)?)",  # 44377.5, a spreadsheet's count of days
    r"(?P<epoch>0{9,10}(?:\.0+)?|0{13})",  # 1625054400, Unix time; or 2021063012
)
"""No time of day follows these."""
_DATES_WITHOUT_YEAR = (
    r"(?P<first>00?)(?:[-/]|\.(?=00?\.))(?P<middle>00?)\.?",  # 06/30 or 30.06.
    rf"(?P<day>00?)(?:st|nd|rd|th|er)?{_GAP}(?P<month_name>{_WORD})",  # 30 June
    rf"(?P<month_name>{_WORD})[ .]+(?P<day>00?)(?:st|nd|rd|th)?",  # June 30
)
_HALF_DAY = r"(?: *(?P<half_day>[ap])\.? ?m?\.?)?"
"""Matches an optional AM or p.m."""
_ZONE = (
    r"(?: {0,3}(?P<zone>z|utc|gmt|(?=[-+]0))"
    r"(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?)?"
)
"""Matches an optional zone, such as Z, UTC+1 or -05:00."""
_TIME = r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00(?:[.,]0+)?))?|h)?"
"""Matches a time of day, such as 14:30:15.5, 1430 or 14h."""
_CLOCK = _TIME + _HALF_DAY + _ZONE
"""Matches a whole time of day, such as 2:30 PM or 14:30:00+01:00."""
_WEEKDAY = r"(?:[a-z\x80-\xff-]{2,}\.?,? )??"
"""Matches an optional day of the week before a date, such as Wed or quarta-feira."""
_DATE_PATTERNS = [
    re.compile(pattern)
    for pattern in (
        *_DATES_ALONE,
        # 06/30 14:30
        *(rf"{date}[, ]+(?=00?[:h]){_CLOCK}" for date in _DATES_WITHOUT_YEAR),
        # Wed, 30 Jun 2021 14:30, or 202106301430, or a date alone
        *(rf"{_WEEKDAY}{date}(?:(?:[t,:_ -]+|(?<=0{{8}})){_CLOCK})?" for date in _DATES),
        # 14:30 30.06.2021
        *(rf"{_CLOCK}[, ]+{date}" for date in _DATES),
        # 2021-06-30T14:00/2021-06-30T15:00, an ISO 8601 interval, which is read by its start
        rf"{_DATES[0]}t{_CLOCK}/0{{4}}-00-00t.*",
        *_DATES_WITHOUT_YEAR[:2],
    )
]
"""The first that fits a shape reads it."""
_CLOCK_PATTERNS = [
    re.compile(r"(?P<number>0+(?:[.,]0+)?)" + _ZONE),  # 14.5, or 1430 UTC
    re.compile(r"(?:0{4}-00-00[ t])?" + _CLOCK),  # workbooks put a time of day on a dummy date
]
_SHAPE_OF = bytes(range(256)).lower().translate(bytes.maketrans(b"123456789", b"0" * 9))
"""For `bytes.translate`, this turns a text into its shape."""
_TIME_LIMIT_BYTES = 64
"""A cell this long is not taken for a date, and is not matched against the patterns."""
_DIGITS_AND_MARKS = re.compile("0[^a-z]*(t[^a-z]*)?$")
"""Matches a spoilt time such as 2021-06-3T1, which is refused, whereas words are skipped."""


@dataclass(frozen=True)
class TimeFields:
    """The fields of a column's times, with a float for each cell and NaN where it has none.

    Fields that no cell has are absent. `has_words` marks the cells that are text, and not a spoilt
    time.
    """

    fields: dict[str, Array]
    understood: Array
    has_words: Array


def read_time_fields(cells: Array, *, time_of_day: bool) -> TimeFields:
    """Parse byte strings that hold a date and perhaps a time, or else only a time of day."""
    octets = octets_of(cells)
    fields: dict[str, Array] = {}
    understood, has_words = np.zeros((2, len(cells)), bool)
    for shape, rows in _by_shape(octets):
        match = _match(shape, time_of_day)
        if match is None:
            has_words[rows] = not _DIGITS_AND_MARKS.match(shape)
            continue
        understood[rows] = True
        for name, values in _field_values(match, octets[rows]).items():
            fields.setdefault(name, np.full(len(cells), np.nan))[rows] = values
    return TimeFields(fields, understood, has_words)


def _by_shape(octets: Array) -> Iterator[tuple[str, Array | slice]]:
    """Yield each distinct shape, with the rows that have it."""
    text = octets.tobytes().translate(_SHAPE_OF)
    shapes = np.frombuffer(text, f"S{octets.shape[1]}")
    if text == text[: octets.shape[1]] * len(octets):
        yield shapes[0].decode("latin-1"), slice(None)
        return
    order = np.argsort(shapes, kind="stable")
    ordered = shapes[order]
    for rows in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1):
        yield shapes[rows[0]].decode("latin-1"), rows


@lru_cache(maxsize=4096)
def _match(shape: str, time_of_day: bool) -> re.Match[str] | None:
    # Spaces that are not plain ones keep their length, so the fields keep their places.
    shape = shape.replace("\xe2\x80\xaf", "   ").replace("\xc2\xa0", "  ")
    for pattern in _CLOCK_PATTERNS if time_of_day else _DATE_PATTERNS:
        match = pattern.fullmatch(shape) if len(shape) < _TIME_LIMIT_BYTES else None
        if match and ("month_name" not in pattern.groupindex or _month_of(match)):
            return match
    return None


def _month_of(match: re.Match[str]) -> int | None:
    return month_number(match["month_name"].encode("latin-1").decode(errors="replace"))


def _field_values(match: re.Match[str], octets: Array) -> dict[str, Array | float]:
    shapes = {name: text for name, text in match.groupdict().items() if text is not None}
    values: dict[str, Array | float] = {
        name: _digits(octets, match.start(name), text)
        for name, text in shapes.items()
        if text.startswith("0")
    }
    if "month_name" in shapes:
        values["month"] = _month_of(match) or np.nan
    if "half_day" in shapes:
        values["afternoon"] = float(shapes["half_day"] == "p")
    if "zone" in shapes:
        size_s = values.pop("zone_hour", 0) * 3600 + values.pop("zone_minute", 0) * 60
        values["utc_offset_s"] = -size_s if shapes.get("sign") == "-" else size_s
    return values


def _digits(octets: Array, start: int, shape: str) -> Array:
    """Return the number that each row has from `start` on, where it has that shape."""
    whole_digits = len(re.split("[.,]", shape)[0])
    place_values = [10.0**power for power in reversed(range(whole_digits))]
    if len(shape) > whole_digits:
        place_values.append(0.0)  # the decimal mark
        place_values += [10.0**-place for place in range(1, len(shape) - whole_digits)]
    return (octets[:, start : start + len(shape)] - float(ord("0"))) @ place_values
