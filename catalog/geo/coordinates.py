"""Latitudes and longitudes as people type them: 40.1N, 40°07'N, 40,12."""

import math
import re

from catalog.errors import UsageError
from catalog.geo.places import check_position
from catalog.text.numerals import PLAIN_MARKS, number_with_point_or_comma, with_leading_zeros

_LONGEST_TEXT = 80
_PART = r"\d+(?:[.,]\d+)?"
_SIDE = r"n(?:orth)?|s(?:outh)?|e(?:ast)?|w(?:est)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])?(?P<degrees>{_PART})"
    rf"(?: ?[°d: ] ?(?P<minutes>{_PART})(?: ?[': ] ?(?P<seconds>{_PART}) ?(?:\"|'')?| ?')?| ?°)?"
    rf" ?(?P<after>{_SIDE})?"
)
_SIDES = {"latitude": "ns", "longitude": "ew"}
_EXAMPLES = {"latitude": "-90 to 90, or as 40°07'N", "longitude": "-180 to 180, or as 85°24'W"}


def coordinate(given: float | str | None, name: str) -> float | None:
    """Return a coordinate in degrees, or refuse it. `name` is "latitude" or "longitude"."""
    if not isinstance(given, str):
        return given
    if (degrees := _angle(given, name)) is None:
        raise UsageError(f'"{given}" is not a {name}. Write it in degrees from {_EXAMPLES[name]}.')
    return degrees


def coordinates(text: str) -> tuple[float, float] | None:
    """Return the position written as LAT,LON, or None if the text is no such pair.

    With compass letters, the two may come in either order.
    """
    if len(text) > _LONGEST_TEXT:
        return None
    text = " ".join(text.strip("() ").split())
    for separator in (";", ", ", ",", " ", "(?<=[nsNS])"):
        halves = ((text[: cut.start()], text[cut.end() :]) for cut in re.finditer(separator, text))
        pairs = {pair for half in halves if (pair := _pair(*half))}
        if len(pairs) == 1:
            position = pairs.pop()
            check_position(*position)
            return position
        if pairs:
            raise UsageError(f'"{text}" can be read in two ways. Write LAT,LON, as in 40.12,32.99.')
    return None


def _pair(first: str, second: str) -> tuple[float, float] | None:
    """Return the latitude and longitude that two texts give, in that order or else the other."""
    for latitude_text, longitude_text in ((first, second), (second, first)):
        latitude, longitude = _angle(latitude_text, "latitude"), _angle(longitude_text, "longitude")
        if latitude is not None and longitude is not None:
            return latitude, longitude
    return None


def _angle(text: str, name: str) -> float | None:
    """Return the degrees that a text gives as that coordinate, or None if it is not one."""
    if math.isfinite(plain := number_with_point_or_comma(text)):
        return plain
    words = text[:_LONGEST_TEXT].lower().translate(PLAIN_MARKS).split()
    match = _ANGLE.fullmatch(with_leading_zeros(" ".join(words)))
    if not match or (match["before"] and match["after"]):
        return None
    side = (match["before"] or match["after"] or "")[:1]
    parts = [
        number_with_point_or_comma(text_of_part)
        for text_of_part in match.group("degrees", "minutes", "seconds")
        if text_of_part
    ]
    is_sexagesimal = all(part.is_integer() for part in parts[:-1]) and max([0, *parts[1:]]) < 60
    if side not in _SIDES[name] or (side and match["sign"]) or not is_sexagesimal:
        return None
    size = round(sum(part / 60**place for place, part in enumerate(parts)), 6)
    return -size if match["sign"] == "-" or side in ("s", "w") else size
