"""The names of states and provinces: the first level below a country, as GeoNames has it."""

import csv
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from catalog.geo.places import countries, country_code
from catalog.resources import SEEDS
from catalog.text.names import name_key

GENERIC_WORDS = frozenset(
    ("state", "province", "region", "division", "governorate", "prefecture", "department")
)
"""A state's name means the same with or without one of these."""
_OTHER_GENERIC_WORDS = frozenset(("of", "the", "oblast", "krai", "county", "district", "ili"))


class State(NamedTuple):
    """A state or province. `geonames_code` is the code by which a `Town` names it.

    `name_keys` and `abbreviations` hold `state_key`s, each between bars: "|nsw|".
    """

    country: str
    geonames_code: str
    name: str
    name_keys: str
    abbreviations: str

    def __str__(self) -> str:
        """Return its name as `states_named` takes it."""
        return f"{self.name}, {self.country}"

    def is_called(self, key: str) -> bool:
        """Return whether the state has that name or abbreviation. `key` is a `state_key`."""
        return bool(key) and (f"|{key}|" in self.name_keys or f"|{key}|" in self.abbreviations)


def state_key(name: str) -> str:
    """Return a key that is the same for "Upper West Region" and "upper-west"."""
    words = name_key(name).split()
    generic = GENERIC_WORDS | _OTHER_GENERIC_WORDS
    return " ".join([word for word in words if word not in generic] or words)


@cache
def states() -> dict[tuple[str, str], State]:
    """Return all states, by country and GeoNames' code."""
    with (SEEDS / "states.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {(row[0], row[1]): State._make(row) for row in rows}


def states_named(text: str, within: Sequence[str] = ()) -> list[State]:
    """Return all states that "Punjab", "Upper West Region, Ghana", "NSW" or "US-CA" may mean.

    Of several, those in the countries `within` are preferred.
    """
    name, country = _name_and_country(text)
    if country is None and name.upper() in countries():
        return []
    key = state_key(name)
    matches = [s for s in states().values() if country in (None, s.country) and s.is_called(key)]
    matches = [state for state in matches if state.country in within] or matches
    # Moscow is not Moscow Oblast, and a state's own name counts for more than another's alias.
    return (
        [state for state in matches if name_key(state.name) == name_key(name)]
        or [state for state in matches if state_key(state.name) == key]
        or matches
    )


def either_of(choices: Sequence[State]) -> str:
    """Return the states' quoted names, joined by "or"."""
    return " or ".join(f'"{state}"' for state in choices)


def _name_and_country(text: str) -> tuple[str, str | None]:
    """Split "Punjab, India" or "US-CA" into the state and the country's code, if it has one.

    The text is split at its first comma, since a country's name may hold one too.
    """
    name, _, area = text.partition(",")
    if code := country_code(area):
        return name, code
    prefix, _, abbreviation = text.strip().partition("-")
    if prefix.upper() in countries() and abbreviation.isupper():
        return abbreviation, prefix.upper()
    return text.strip(), None
