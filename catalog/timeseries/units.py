"""Units of radiation, however they are spelled."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from catalog.errors import UsageError
from catalog.text.names import name_key
from catalog.text.numerals import with_leading_zeros

if TYPE_CHECKING:
    from catalog.timeseries.arrays import Array

_PERIOD_S = {"minute": 60, "hour": 3600, "day": 86_400}


@dataclass(frozen=True)
class Unit:
    """A unit of radiation, whose `size` is in W/m² for a power and in J/m² for an energy.

    An energy is for each `per` ("minute", "hour", "day" or "month"), or with none, for the
    interval of its record.
    """

    symbol: str
    size: float
    is_power: bool = False
    per: str | None = None

    def to_w_m2(self, step_s: "Array | float") -> "Array | float":
        """Return the factor to W/m² for records of that step. It is not for a month's sum."""
        if self.is_power:
            return self.size
        return self.size / (_PERIOD_S[self.per] if self.per else step_s)

    def __str__(self) -> str:
        return f"{self.symbol}/{self.per}" if self.per else self.symbol


SUNSHINE_HOURS = Unit("hours", 0)
"""Stands in for a unit where a file has the duration of sunshine instead of radiation."""
LUX_PER_W_M2 = 127
"""Consumer stations convert daylight at this rate. It varies by a tenth and more with the sky."""
LUX = Unit("lux", 1 / LUX_PER_W_M2, is_power=True)
_LIGHT = {
    "lux|lx": LUX,
    "klux|klx": Unit("klux", 1000 * LUX.size, is_power=True),
    "fc|foot candles?": Unit("fc", 10.764 * LUX.size, is_power=True),
}
LIGHT_UNITS = tuple(_LIGHT.values())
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
PEAK_SUN_HOURS = re.compile(
    r"(?i)peak[ _-]sun(?:shine|light)?[ _-]h(?:ou)?rs?|(?<![a-z])(?:psh|hsp)(?![a-z])"
    r"|horas? (?:de )?sol(?:ar|ares)? (?:de )?(?:pico|pleno)|full[ -]sun hours"
)
"""This matches the names for hours at 1 kW/m², which are the same as kWh/m²."""
_PER = f"(?P<per>{'|'.join(_PERIODS.values())})"
_UNIT = re.compile(
    rf"\b(?:(?P<langley>langleys?|ly)|(?P<amount>{'|'.join([*_ENERGIES, *_POWERS])})"
    rf"(?: (?P<early>day|month))?(?: ?(?P<area>m|cm|ft) ?2?)?)(?: ?{_PER}1?)?\b"
)


def find_unit(text: str) -> Unit | None:
    """Return the unit, if any, in a heading such as "GHI (kW-hr/m^2/day)" or "ghi_mj_m2"."""
    words = name_key(with_leading_zeros(text, commas_separate=True))
    for pattern, replacement in _SPELLINGS:
        words = re.sub(pattern, replacement, words)
    # These amounts count as units only beside an area.
    needs_area = ("j", "mw", "cal")
    matches = [m for m in _UNIT.finditer(words) if m["area"] or m["amount"] not in needs_area]
    if not matches and PEAK_SUN_HOURS.search(text):
        return Unit("kWh/m2", _ENERGIES["kwh"][1], per="month" if "month" in words else "day")
    if not matches:
        return next((u for name, u in _LIGHT.items() if re.search(rf"\b({name})\b", words)), None)
    match = max(matches, key=lambda candidate: bool(candidate["area"]))
    spelled = match["per"] or match["early"]
    per = next((name for name, ways in _PERIODS.items() if spelled in ways.split("|")), None)
    if match["langley"]:
        return Unit("langley", _LANGLEY_J_M2, per=per)
    is_power, area = match["amount"] in _POWERS, match["area"] or "m"
    symbol, size = (_POWERS | _ENERGIES)[match["amount"]]
    # A unit may be a fraction of another, as in "0.01 MJ/m2", whose point is a space by now.
    if decimals := re.search(r"\b0 (0*1) $", words[: match.start()]):
        fraction = f"0.{decimals[1]}"
        symbol, size = f"{fraction} {symbol}", size * float(fraction)
    return Unit(f"{symbol}/{area}2", size / _AREAS_M2[area], is_power, None if is_power else per)


def is_per_area(text: str) -> bool:
    """Say whether the text has a unit per area, unlike the W of a power or a meter's kWh."""
    per_area = r"(w|wh|j|cal|btu|watts?|joules?)( hr?)? ?(per )?(sq\w* )?(c?m|ft)|langley"
    return bool(find_unit(text) and re.search(per_area, name_key(text)))


def is_hours(text: str) -> bool:
    """Return whether the text is a unit of sunshine duration, such as "h" or "hours per day"."""
    return bool(re.fullmatch(r"(h|hrs?|hours?)( (per )?(d|day|month))?", name_key(text)))


def parse_unit(text: str) -> Unit:
    """Return the unit of radiation or sunshine that a user names, and refuse any other text."""
    unit = SUNSHINE_HOURS if is_hours(text) else find_unit(text)
    if unit is None or re.search(r"\b(yr|year|annual|week)\b", text.lower()):
        raise UsageError(
            f'"{text}" is not a unit of radiation. Give W/m2, kW/m2, Wh/m2, kWh/m2, kJ/m2, MJ/m2, '
            "J/cm2, langley or lux; an energy may end in /day or /month. For sunshine give hours."
        )
    return unit


W_M2 = parse_unit("W/m2")
USUAL_UNITS = [parse_unit(name) for name in ("W/m2", "Wh/m2", "kWh/m2", "MJ/m2")]
RARER_UNITS = [*map(parse_unit, ("kJ/m2", "kW/m2", "J/cm2", "langley", "J/m2")), LUX]
"""These and the usual ones are all the units that a series may be in without saying so."""
