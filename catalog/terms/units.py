"""Units of radiation, however they are spelled."""

import re
from dataclasses import dataclass

from catalog.errors import UsageError
from catalog.geo.places import name_key


@dataclass(frozen=True)
class Unit:
    """`size` is in W/m² for a power and in J/m² for an energy.

    An energy is for each `per` ("minute", "hour", "day" or "month"), or with none, for the
    interval of its record.
    """

    symbol: str
    size: float
    is_power: bool = False
    per: str | None = None

    def __str__(self) -> str:
        return f"{self.symbol}/{self.per}" if self.per else self.symbol


SUNSHINE_HOURS = Unit("hours", 0)
"""Stands in for a unit where a file has the duration of sunshine instead of radiation."""
_POWERS = {"w": ("W", 1.0), "kw": ("kW", 1e3), "mw": ("mW", 1e-3)}
_ENERGIES = {
    "wh": ("Wh", 3600.0),
    "kwh": ("kWh", 3.6e6),
    "j": ("J", 1.0),
    "kj": ("kJ", 1e3),
    "mj": ("MJ", 1e6),
    "cal": ("cal", 4.184),
    "btu": ("Btu", 1055.06),
}
_AREAS_M2 = {"m": 1.0, "cm": 1e-4, "ft": 0.09290304}
_LANGLEY_J_M2 = 41_840.0
_PERIODS = {
    "minute": "min|minute",
    "hour": "h|hr|hour|hora",
    "day": "d|day|daily|dia|j|jour|tag|gun",
    "month": "mo|month|monthly|mes|mois|monat|ay",
}
_SPELLINGS = [
    (r"kilo ?watts?", "kw"),
    (r"watts?", "w"),
    (r"mega ?joules?", "mj"),
    (r"kilo ?joules?", "kj"),
    (r"joules?", "j"),
    (r"\b(k?w) (?:h|hrs?|hours?)\b", r"\1h"),
    (r"\b(k?w)hr\b", r"\1h"),
    (r"\b(?:per|por|par|pro|a) ", ""),
    (r"met(?:er|re)s?(?= ?2|\b)", "m"),
    (r"\b(?:sq|square) ?(m|cm|ft)\b", r"\g<1>2"),
    (r"\bma2", "m2"),  # the superscript of a file that was decoded wrongly once
]
_PER = f"(?P<per>{'|'.join(_PERIODS.values())})"
_UNIT = re.compile(
    rf"\b(?:(?P<langley>langleys?|ly)|(?P<amount>{'|'.join([*_ENERGIES, *_POWERS])})"
    rf"(?: (?P<early>day|month))?(?: ?(?P<area>m|cm|ft) ?2?)?)(?: ?{_PER}1?)?\b"
)


def find_unit(text: str) -> Unit | None:
    """The unit in a heading such as "GHI (kW-hr/m^2/day)" or "ghi_mj_m2"."""
    words = name_key(text)
    for pattern, replacement in _SPELLINGS:
        words = re.sub(pattern, replacement, words)
    matches = [
        m for m in _UNIT.finditer(words) if m["area"] or m["amount"] not in ("j", "mw", "cal")
    ]
    if not matches:
        return None
    match = max(matches, key=lambda candidate: bool(candidate["area"]))
    spelled = match["per"] or match["early"]
    per = next((name for name, ways in _PERIODS.items() if spelled in ways.split("|")), None)
    if match["langley"]:
        return Unit("langley", _LANGLEY_J_M2, per=per)
    is_power, area = match["amount"] in _POWERS, match["area"] or "m"
    symbol, size = (_POWERS | _ENERGIES)[match["amount"]]
    return Unit(f"{symbol}/{area}2", size / _AREAS_M2[area], is_power, None if is_power else per)


def is_hours(text: str) -> bool:
    return bool(re.fullmatch(r"(h|hrs?|hours?)( (per )?(d|day|month))?", name_key(text)))


def parse_unit(text: str) -> Unit:
    unit = SUNSHINE_HOURS if is_hours(text) else find_unit(text)
    if unit is None or re.search(r"\b(yr|year|annual|week)\b", text.lower()):
        raise UsageError(
            f'"{text}" is not a unit of radiation. Give W/m2, kW/m2, Wh/m2, kWh/m2, kJ/m2, MJ/m2, '
            "J/cm2 or langley; an energy may end in /day or /month. For sunshine give hours."
        )
    return unit


W_M2 = parse_unit("W/m2")
