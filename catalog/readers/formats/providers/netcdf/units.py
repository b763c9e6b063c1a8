"""Parses the `units` attribute, in the spellings of the UDUNITS-2 database, to which CF defers.

Unlike a table's heading, the attribute holds nothing but the unit. So every part of it must be
understood: "W m-2 nm-1" is not W/m², and "J m-2 s-1" is not J/m².
"""

import math
import re
import unicodedata
from typing import NamedTuple

from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S
from catalog.timeseries.units import Unit, find_unit


class _Quantity(NamedTuple):
    """A size in SI units, and the power of each. Months count apart: their lengths differ."""

    size: float
    joules: int = 0
    metres: int = 0
    seconds: int = 0
    months: int = 0

    def is_like(self, other: "_Quantity") -> bool:
        """Say whether the two differ in size alone."""
        return self._replace(size=other.size) == other


_SPEED, _DURATION = _Quantity(1, metres=1, seconds=-1), _Quantity(1, seconds=1)
_BASES = {
    "j|joules?": _Quantity(1, joules=1),
    "w|watts?": _Quantity(1, joules=1, seconds=-1),
    "wh|whr|watthours?": _Quantity(HOUR_S, joules=1),
    "ws": _Quantity(1, joules=1),
    "cal|calories?": _Quantity(4.1868, joules=1),
    "ly|langleys?": _Quantity(41_840, joules=1, metres=-2),
    "m|met(er|re)s?": _Quantity(1, metres=1),
    "s|secs?|seconds?": _Quantity(1, seconds=1),
    "mins?|minutes?": _Quantity(60, seconds=1),
    "h|hrs?|hours?": _Quantity(HOUR_S, seconds=1),
    "d|days?": _Quantity(DAY_S, seconds=1),
    "mon|months?": _Quantity(1, months=1),
    "kts?|knots?": _Quantity(1852 / HOUR_S, metres=1, seconds=-1),
    "mph": _Quantity(0.44704, metres=1, seconds=-1),
}
_PREFIXES = {
    "": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9,
    "kilo": 1e3, "mega": 1e6, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9,
}  # fmt: skip
_FACTOR = re.compile(
    r"[\s.*·_-]*(?P<divides>/)?\s*"
    r"(?:\((?P<group>[^()]+)\)|(?P<name>[A-Za-z]+)|(?P<number>\d+(?:\.\d+)?(?:[eE][+-]?\d+)?))"
    r"(?:(?:\^|\*\*)?[({]?(?P<power>[+-]?\d)[)}]?)?"
)
"""Matches one factor of a unit with its power, such as "W", "m-2", "/m^2", "1e3" or "/(m2 s)"."""
_LONGEST_UNIT = 80
_DEGREES = r"(?:°|deg(?:ree)?s?\.?)?[ _]?"
_SCALES = {"k|kelvins?": (1, 273.15), "c|celsius|centigrade": (1, 0), "f|fahrenheit": (1.8, 32)}
"""By its spellings, each scale has its degrees to the kelvin, and its reading at 0 °C."""


def radiation_unit(text: str) -> Unit | None:
    """Return the unit that the text names, or None unless it is energy or power on an area."""
    quantity = _parsed(text)
    if quantity is None or (quantity.joules, quantity.metres) != (1, -2):
        return None
    if (quantity.seconds, quantity.months) not in ((0, 0), (-1, 0), (0, -1)):
        return None
    exact = Unit(text, quantity.size, quantity.seconds == -1, "month" if quantity.months else None)
    usual = find_unit(text)
    return usual if usual and _is_same(usual, exact) else exact


def in_celsius(numbers: Array, text: str) -> Array | None:
    """Convert the numbers to °C, or return None if the text is no unit of temperature."""
    spelled = _plain(text.replace("º", "°")).lower()
    for names, (per_kelvin, freezing) in _SCALES.items():
        if re.fullmatch(f"{_DEGREES}(?:{names})", spelled):
            return (numbers - freezing) / per_kelvin
    return None


def in_m_s(numbers: Array, text: str) -> Array | None:
    """Convert the numbers to m/s, or return None if the text is no unit of speed."""
    # By the rules "ms-1" is per millisecond, which no wind is measured in.
    quantity = _parsed(re.sub(r"^ms(?=\W)", "m s", text))
    return numbers * quantity.size if quantity and quantity.is_like(_SPEED) else None


def duration_s(text: str) -> float | None:
    """Return the seconds in that unit, or None unless it is a unit of time of fixed length."""
    quantity = _parsed(text)
    return quantity.size if quantity and quantity.is_like(_DURATION) else None


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()


def _parsed(text: str) -> _Quantity | None:
    if len(text) > _LONGEST_UNIT:
        return None
    text = re.sub(r"(?i)[ _]per[ _]", "/", _plain(text))
    text = re.sub(r"(?i)\bsq(?:uare)?[ _.]+([a-z]+)", r"\g<1>2", text)
    text = re.sub(r"(?i)[ _]squared\b", "2", text)
    text = re.sub(r"(?<=[WJh])(?=c?m[\^*(-]*2)", " ", text)  # "Wm-2" is common, though not valid
    size, powers, at = 1.0, [0, 0, 0, 0], 0
    while at < len(text):
        if not (match := _FACTOR.match(text, at)):
            return None
        if match["number"]:
            factor: _Quantity | None = _Quantity(float(match["number"]))
        else:
            factor = _parsed(match["group"]) if match["group"] else _named(match["name"])
        if factor is None or not 0 < factor.size < math.inf:
            return None
        power = int(match["power"] or 1) * (-1 if match["divides"] else 1)
        size *= factor.size**power
        powers = [total + power * part for total, part in zip(powers, factor[1:], strict=True)]
        at = match.end()
    return _Quantity(size, *powers)


def _named(name: str) -> _Quantity | None:
    for prefix, multiple in _PREFIXES.items():
        # Case tells mega from milli only in symbols.
        if (name if len(prefix) == 1 else name.lower()).startswith(prefix):
            for spellings, base in _BASES.items():
                if re.fullmatch(spellings, name[len(prefix) :].lower()):
                    return base._replace(size=multiple * base.size)
    return None


def _is_same(usual: Unit, exact: Unit) -> bool:
    if usual.per == "month" or exact.per == "month":
        return usual.per == exact.per and math.isclose(usual.size, exact.size, rel_tol=1e-3)
    return all(
        math.isclose(usual.to_w_m2(step_s), exact.to_w_m2(step_s), rel_tol=1e-3)
        for step_s in (HOUR_S, DAY_S)
    )
