"""Parse angles and shares as people type them.

Text that means nothing gives NaN, which fails every check of a range.
"""

import math
import re
from collections.abc import Sequence

from catalog.errors import UsageError
from catalog.text.numerals import number_with_point_or_comma

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS_DEG = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}
_DEGREE_SIGN = re.compile(r"(?:[°º]|deg(?:rees?)?)$")


def azimuth_deg(given: float | str) -> float:
    """Parse an azimuth such as 135, "135°", "southeast", "south-east" or "SE"."""
    initials = re.sub(r"(?<=[nsew])(?:orth|outh|ast|est)|[ -]", "", str(given).lower())
    return _COMPASS_DEG.get(initials, _degrees(given))


def tilt_deg(given: float | str) -> float:
    """Parse a tilt: 30, "30°", or a roof's pitch as rise and run ("6:12", "6/12", "6 in 12")."""
    pitch = re.split(r"[:/]| in ", str(given))
    if len(pitch) != 2:
        return _degrees(given)
    rise, run = map(number_with_point_or_comma, pitch)
    return round(math.degrees(math.atan(rise / run)), 2) if rise >= 0 and run > 0 else math.nan


def fraction(given: float | str) -> float:
    """Parse a share such as 0.2, "0,2" or "20%"."""
    text = str(given).strip()
    if text.endswith("%"):
        # Rounding makes "1.1%" the very same float as 0.011.
        return round(number_with_point_or_comma(text[:-1]) / 100, 12)
    return number_with_point_or_comma(text)


def comma_separated(given: float | str | Sequence[float]) -> Sequence[float | str]:
    """Return the values of a list that is given as text with commas, one number or a sequence."""
    return str(given).split(",") if isinstance(given, str | int | float) else given


def _degrees(given: float | str) -> float:
    return number_with_point_or_comma(_DEGREE_SIGN.sub("", str(given).strip().lower()))


def parse_plane(given: str | Sequence[float] | None) -> tuple[float, float] | None:
    """Parse the TILT,AZIMUTH of a sensor, in degrees."""
    if given is None:
        return None
    parts = given.split(",") if isinstance(given, str) else given
    if len(parts) == 2 and 0 <= tilt_deg(parts[0]) <= 90 and 0 <= azimuth_deg(parts[1]) <= 360:
        return tilt_deg(parts[0]), azimuth_deg(parts[1]) % 360
    raise UsageError(f'--plane takes TILT,AZIMUTH, such as 40,180 or 30,south, not "{given}".')
