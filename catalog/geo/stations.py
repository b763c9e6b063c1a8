"""Tell when two files are of one station, and when they are from one source."""

import re
from functools import lru_cache
from typing import NamedTuple

from catalog.text.names import name_key, slugify

SAME_STATION_KM = 40
"""In EnergyPlus's library, files that share a number lie within 37 km, or else beyond 50."""
_SHORTEST_CODE = 4
"""Anyone may number stations 1, 2, 3, and a code of three letters is often a country's."""
_LONGEST_LABEL = 30
_LIBRARIES = re.compile(
    r"\b(niwa|tmy[23x]?(?!\w| niwa)|iwec2?|rmy|igdg|imgw|swec|swera|etmy|cswd|ctyw|msi|cwec|ishrae"
    r"|itmy|kisr|ineti|ctz2|pvgis|nsrdb)\b"
)


def spellings(station_id: str | None) -> tuple[str, ...]:
    """Return the codes that stand for the same station; none if it is too short to tell one.

    A WMO number has five digits, to which libraries of typical years add a zero.
    """
    if station_id is None or len(station_id) < _SHORTEST_CODE:
        return ()
    if re.fullmatch(r"\d{5}0?", station_id):
        return station_id[:5], f"{station_id[:5]}0"
    return (station_id,)


class Source(NamedTuple):
    """Where a dataset's files come from.

    `name` is the one that they ask for: their reader's, or the user's. `label` is their
    publisher's, such as "iwec", or empty. `number` is the publisher's own for the station.
    """

    name: str
    label: str = ""
    number: str = ""

    @classmethod
    def of(cls, name: str, stated: str | None) -> "Source":
        """Read a source from a file's own words, such as "TMY2-13962" or "IWEC Data"."""
        return cls(name, *_label_and_number(stated)) if stated else cls(name)

    @classmethod
    def of_dataset(cls, name: str, stored: str | None, credit: str | None) -> "Source":
        """Return a dataset's source.

        Without a stored source, a credit tells it only if it names a known library.
        """
        if stored:
            return cls(*stored.split(":"))
        return cls.of(name, credit if _LIBRARIES.search(name_key(credit or "")) else None)

    @property
    def stored(self) -> str:
        """The source as one text, which `of_dataset` reads back."""
        return ":".join(self)

    def may_be(self, other: "Source") -> bool:
        """Say whether the two may be one source. What one leaves unsaid contradicts nothing."""
        return all(a == b or not (a and b) for a, b in zip(self, other, strict=True))


def unused_name(wanted: str, taken: set[str]) -> str:
    """Return `wanted`, or if that is taken, `wanted` with the first number that is free."""
    names = (wanted, *(f"{wanted}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def unnumbered(slug: str) -> str:
    """Return a slug without the number that a second site of that name was given."""
    return re.sub(r"-\d$", "", slug)


@lru_cache(maxsize=256)
def _label_and_number(stated: str) -> tuple[str, str]:
    """Return the publisher's label and its number for the station, from a file's own words."""
    words = name_key(stated)
    if library := _LIBRARIES.search(words):
        number = re.match(r" 0*(\d+)\b", words[library.end() :])
        return library[1], number[1] if number else ""
    return slugify(re.sub(r"\b\d{5,}\b", "", words)[:_LONGEST_LABEL]), ""
