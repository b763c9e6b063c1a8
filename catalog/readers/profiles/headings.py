"""Reads the headings of prices and loads: which column is meant, its unit and its clock."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from catalog.errors import FileError
from catalog.geo.zones import Zone, find_zone
from catalog.readers.profiles.intervals import Intervals
from catalog.readers.tables.preamble import zone_in_heading
from catalog.readers.tables.table import Column
from catalog.text.names import name_key
from catalog.text.phrases import listing
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import HOUR_S

_MOST_UNNAMED_KW = 30
"""A mean load beyond this may as well be a home's in W as a firm's in kW."""
_MOST_UNNAMED_PRICE = 5
"""A mean price beyond this may as well be in cents, or per MWh."""
_KILO = {"": 1e-3, "k": 1.0, "m": 1e3}
"""By prefix, this is the factor that gives kW or kWh."""
_POWER_OR_ENERGY = re.compile(
    r"(?i)(?:(?P<prefix>k|m)w|(?<![^\W_])w)(?P<hour>h)?(?![^\W\d_])"
    r"|(?P<long_prefix>kilo|mega)?-?watts?(?:[ -]?(?P<long_hour>hours?))?\b"
)
"""Matches a unit such as "W", "kWh", "MW" or "kilowatt-hours"."""
_PER_ENERGY = re.compile(r"(?i)(?:/|(?<![a-z])(?:per|pro|par|por)) ?_?[km]?wh")
"""Matches the end of a price's unit, such as "/kWh" or "per MWh"."""
_MONEY = re.compile(r"(?i)[$€£¥₦₺₹]|(?<![a-z])(?:euros?|usd|gbp|aud|chf|[dns][koe]k|eur)(?![a-z])")
"""Matches a currency, such as "€", "EUR" or "NOK"."""
_CENTS = re.compile(
    r"(?i)¢|(?<![a-z])(?:(?:euro ?)?cents?|centimes?|c[eé]ntimos?|pence|(?-i:[Cc]ts?)|snt"
    r"|[øö]re|rappen)(?![a-z])|(?<![a-z])(?:[cp]|ct|c€|gr)(?:[ ._]*(?:/|per)|[ _]kwh|[)\]])"
)
"""Matches a hundredth of a currency, such as "cents", "öre", "ct" or "p/kWh"."""
_EXPORTED = r"export|feed|inject|einspeis|teruglever|surplus|sell|sold"
"""Matches a word for what an array feeds into the grid, such as "export" or "einspeisung"."""
_NO_MEASURE = r"\b(id|status|flag|quality|year|month|day|weekday|hour|period|index)$|temp"
"""Matches the key of a column of other numbers, such as "meter id" or "temperature"."""
_ZONE_OF_LETTERS = {
    "bst": "Europe/London",
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), "Europe/Brussels"),
    **dict.fromkeys(("eet", "eest"), "Europe/Helsinki"),
    "wet": "Europe/Lisbon",
}
_LEAST_RISES_PER_FALL = 40
"""A load falls about as often as it rises, and a meter's total only where it was changed."""


@dataclass(frozen=True)
class Quantity:
    """Load or price, with the words by which its column is known.

    The patterns match headings as `name_key` gives them, and the strongest of `preferred` is first.
    """

    flag: str
    name: str
    example: str
    preferred: Sequence[str]
    unwanted: str


LOAD = Quantity(
    "--load",
    "load",
    "load (kW)",
    (r"load|consum|conso|usage|demand|verbr|last|forbruk", r"import|bezug|afname|deliver|soutir"),
    rf"{_EXPORTED}|generat|produc|erzeug|solar|\bpv\b|price|preis|prix|cost|kvar|reactive|volt",
)
PRICES = Quantity(
    "--prices",
    "price",
    "price (EUR/kWh)",
    (_EXPORTED, r"price|preis|prix|precio|prezzo|prijs|pris|hinta|\brate|tarif|\brrp|\blb?mp"),
    r"volume|load|consum|usage|demand|verbr|generat",
)


def value_column(columns: Sequence[Column], quantity: Quantity) -> Column:
    """Return the column that the headings point to. What an array sells takes the export price."""
    fitting = [column for column in columns if not _is_something_else(column.label, quantity)]
    if not fitting:
        raise FileError(
            f"none of {_named(columns)} is headed as a {quantity.name}. If one is, head it like "
            f'"{quantity.example}".'
        )
    has_unit = _is_price if quantity is PRICES else _load_unit
    clues: list[Callable[[str], object]] = [
        lambda label: re.match(rf"(?i) *{quantity.name} *\(", label) and has_unit(label),
        lambda label: not _speaks_of(_NO_MEASURE, label),
        has_unit,
        *(partial(_speaks_of, words) for words in quantity.preferred),
    ]
    for clue in clues:
        fitting = [column for column in fitting if clue(column.label)] or fitting
    if len(fitting) > 1:
        raise FileError(
            f"the {quantity.name} could be in any of {_named(fitting)}. Head the one that you "
            f'mean like "{quantity.example}", with its unit, or remove the others.'
        )
    return fitting[0]


def is_wanted_kind(label: str, quantity: Quantity) -> bool:
    """Say whether a label names the quantity, where it tells apart rows that share their times."""
    is_preferred = any(_speaks_of(words, label) for words in quantity.preferred)
    return is_preferred and not _is_something_else(label, quantity)


def _is_something_else(label: str, quantity: Quantity) -> bool:
    if _PER_ENERGY.search(label) or _MONEY.search(label):
        return quantity is LOAD
    return _speaks_of(quantity.unwanted, label)


def _speaks_of(words: str, label: str) -> bool:
    return bool(re.search(words, name_key(label)))


def _named(columns: Sequence[Column]) -> str:
    return listing([f'"{column.heading}"' for column in columns], 8)


def in_our_unit(intervals: Intervals, quantity: Quantity) -> tuple[Array, str]:
    """Return the values in kW or per kWh, and in words the unit that they were read in."""
    if np.isnan(intervals.values).all():
        raise FileError("it holds no values. Export it again.")
    return _load_kw(intervals) if quantity is LOAD else _price_per_kwh(intervals)


def _load_unit(label: str) -> tuple[str, bool] | None:
    """Return the unit's prefix, and whether it is an energy; or None.

    A unit after a number is passed over, since "5 kW" in a title is the array's size.
    """
    label = re.sub(r"(?i)\b([km]) (wh?)\b", r"\1\2", label)
    for match in _POWER_OR_ENERGY.finditer(label):
        if not re.search(r"(?<![\w:])\d+ ?$", label[: match.start()]):
            prefix = match["prefix"] or match["long_prefix"] or ""
            return prefix[:1].lower(), bool(match["hour"] or match["long_hour"])
    return None


def _load_kw(intervals: Intervals) -> tuple[Array, str]:
    values, step_s, labels = intervals.values, intervals.step_s, intervals.labels
    if _PER_ENERGY.search(labels[0]):
        raise FileError("its heading is that of a price. Give it as --prices, or a load here.")
    if (unit := next(filter(None, map(_load_unit, labels)), None)) is None:
        mean = np.nanmean(values)
        if mean > _MOST_UNNAMED_KW or (step_s != HOUR_S).any():
            others = "W" if (step_s == HOUR_S).all() else "W, or kWh or Wh in each step"
            raise FileError(
                f"no heading names the load's unit, and its mean of {mean:.4g} could be kW or "
                f'{others}. Head the values "load (kW)", "load (W)", "load (kWh)" or "load (Wh)".'
            )
        return values, "in kW, as no heading names a unit"
    prefix, is_energy = unit
    name, values = f"in {prefix.replace('m', 'M')}W", values * _KILO[prefix]
    if not is_energy:
        return values, name
    if _is_running_total(values):
        rises = np.where(np.diff(intervals.start_s) == step_s[:-1], np.diff(values), np.nan)
        rises[rises < 0] = np.nan
        rises = np.insert(rises, 0 if intervals.is_stamped_at_end else len(rises), np.nan)
        return rises * HOUR_S / step_s, f"{name}h as a meter's running total"
    return values * HOUR_S / step_s, f"{name}h in each step"


def _is_running_total(values: Array) -> bool:
    """Say whether the values are a meter's readings, which hardly ever fall."""
    changes = np.diff(values)
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    return len(values) > 24 and rises > _LEAST_RISES_PER_FALL * (falls + 1)


def _is_price(label: str) -> bool:
    return any(pattern.search(label) for pattern in (_PER_ENERGY, _MONEY, _CENTS))


def _price_per_kwh(intervals: Intervals) -> tuple[Array, str]:
    values, labels = intervals.values, intervals.labels
    nearest = next((at for at, text in enumerate(labels) if re.search("(?i)[km]wh", text)), 0)
    unit_text = f"{labels[0]} {labels[nearest]}"
    scale, in_cents = (0.01, "in hundredths (cents) ") if _CENTS.search(unit_text) else (1, "")
    if energy := re.search("(?i)([km])wh", labels[nearest]):
        prefix = energy[1].lower()
        return values * scale / _KILO[prefix], f"{in_cents}per {prefix.replace('m', 'M')}Wh"
    if not in_cents and (mean := np.nanmean(np.abs(values))) > _MOST_UNNAMED_PRICE:
        raise FileError(
            f"no heading names the prices' unit, and values near {mean:.3g} could be per kWh, per "
            'MWh or in cents. Head them like "price (EUR/kWh)", "price (EUR/MWh)" or '
            '"price (ct/kWh)", in any currency.'
        )
    why = "" if in_cents else ", as no heading names a unit"
    return values * scale, f"{in_cents}per kWh{why}"


def zone_named(text: str) -> Zone | None:
    """Return the zone that a text names, or None.

    It may give an offset, a name such as Europe/Oslo, or the letters of Europe's markets.
    """
    for name in re.findall(r"[A-Z][a-z]+/[A-Z][\w/-]+", text):
        if zone := find_zone(name):
            return zone
    by_letters = [
        _ZONE_OF_LETTERS[word] for word in name_key(text).split() if word in _ZONE_OF_LETTERS
    ]
    zone = zone_in_heading(text)
    return Zone(name=by_letters[0]) if by_letters and not (zone and zone.offset_s) else zone
