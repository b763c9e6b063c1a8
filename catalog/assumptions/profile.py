"""Prices or loads by the month and the hour of a clock."""

import base64
import re
import struct
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from catalog.errors import UsageError

# A profile's text is part of a model's key, so these prefixes are stored and must not change.
_PACKED = "packed:"
_YEAR_MARKS = {"--load": "load-year:", "--prices": "price-year:"}
_CLOCK = re.compile(r"utc([-+]1?\d(?:\.\d{1,4})?):")
_VALUE_LIMIT = 1e9
"""Far above any real load in kW or price per kWh. It keeps out infinity."""
_LEAST_COMMAS = 23
"""The shortest profile has 24 values, with a comma between each two."""


@dataclass(frozen=True)
class Profile:
    """24 means, or 24 for each month, in kW or per kWh.

    They follow each site's own clock, or else one that is `utc_offset_h` ahead of UTC. Where days
    differ, `year` holds how, as text that `year_profile` reads. `file` is where they came from,
    and `remarks` say how it was read.
    """

    values: tuple[float, ...]
    file: str | None = field(default=None, compare=False)
    utc_offset_h: float | None = None
    year: str = ""
    remarks: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def parse(cls, given: Any, flag: str, file: str | None = None) -> "Profile":
        """Parse numbers, rows of numbers, numbers with commas between them, or its own text."""
        if isinstance(given, Profile):
            return given
        utc_offset_h, year = None, ""
        if isinstance(given, str) and (clock := _CLOCK.match(given)):
            utc_offset_h, given = float(clock[1]) + 0.0, given[clock.end() :]
        numbers: list[float] = []
        with suppress(ValueError, TypeError, struct.error):
            if isinstance(given, str) and given.startswith(_YEAR_MARKS.get(flag, ())):
                year, given = _year_text(_decoded(given), flag), _means_of_year(given, flag)
            # Six digits survive packing as float32, and adding zero turns -0.0 into 0.0.
            numbers = [float(f"{float(value):.6g}") + 0.0 for value in _flat(given)]
        if len(numbers) not in (24, 288) or not all(abs(value) < _VALUE_LIMIT for value in numbers):
            raise UsageError(f"{flag} takes 24 numbers, one for each hour, or 12 times 24.")
        if flag == "--load" and min(numbers) < 0:
            raise UsageError("--load takes kW, and none below zero.")
        if not max(numbers) > 0:
            raise UsageError(f"{flag} needs a value above zero.")
        is_one_day = numbers[:24] * 12 == numbers and not year
        return cls(tuple(numbers[:24] if is_one_day else numbers), file, utc_offset_h, year)

    @classmethod
    def of_year(cls, packed: bytes, flag: str) -> "Profile":
        """Return the profile of a year that `year_profile` has packed."""
        return cls.parse(_year_text(packed, flag), flag)

    @property
    def packed_year(self) -> bytes:
        return _decoded(self.year)

    def __str__(self) -> str:
        """Return it as `parse` takes it, and short enough for a database's index."""
        clock = "" if self.utc_offset_h is None else f"utc{round(self.utc_offset_h, 4):+g}:"
        if self.year:
            return clock + self.year
        if len(self.values) == 24:
            return clock + ",".join(f"{value:g}" for value in self.values)
        packed = struct.pack("<288f", *self.values)
        return clock + _PACKED + base64.urlsafe_b64encode(packed).decode()


def is_profile_text(text: str) -> bool:
    """Say whether the text holds the values themselves, and so is no file's name."""
    marks = (_PACKED, *_YEAR_MARKS.values())
    return text.count(",") >= _LEAST_COMMAS or text.startswith(marks) or bool(_CLOCK.match(text))


def _year_text(packed: bytes, flag: str) -> str:
    return _YEAR_MARKS[flag] + base64.urlsafe_b64encode(packed).decode()


def _decoded(text: str) -> bytes:
    return base64.urlsafe_b64decode(text.partition(":")[2])


def _means_of_year(text: str, flag: str) -> Iterable[float]:
    """Return the 12 times 24 means of a packed year."""
    from catalog.assumptions.year_profile import LEVEL_SHARES, load_levels_kw, price_parts  # NumPy

    packed = _decoded(text)
    return LEVEL_SHARES @ load_levels_kw(packed) if flag == "--load" else price_parts(packed)[0]


def _flat(given: Any) -> Iterable[Any]:
    """Return the values one after another, from text, numbers, rows or a pandas object."""
    if isinstance(given, str) and given.startswith(_PACKED):
        return struct.unpack("<288f", _decoded(given))
    if isinstance(given, str):
        return given.split(",")
    rows = given.to_numpy() if hasattr(given, "to_numpy") else given
    return [value for row in rows for value in (row if isinstance(row, Iterable) else [row])]
