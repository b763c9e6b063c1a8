"""Prices or loads by the hour of the local clock."""

import base64
import struct
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from catalog.errors import UsageError

_PACKED = "packed:"


@dataclass(frozen=True)
class Profile:
    """24 values, or 24 for each month. `file` is where they came from."""

    values: tuple[float, ...]
    file: str | None = field(default=None, compare=False)

    @classmethod
    def parse(cls, given: Any, flag: str, file: str | None = None) -> "Profile":
        """From numbers, rows of numbers, or numbers with commas between them."""
        if isinstance(given, Profile):
            return given
        numbers: list[float] = []
        with suppress(ValueError, TypeError, struct.error):
            numbers = [float(f"{float(own):.6g}") + 0.0 for own in _flat(given)]
        if len(numbers) not in (24, 288) or not all(abs(own) < 1e9 for own in numbers):
            raise UsageError(f"{flag} takes 24 numbers, one for each hour, or 12 times 24.")
        if flag == "--load" and min(numbers) < 0:
            raise UsageError("--load takes kW, and none below zero.")
        if not max(numbers) > 0:
            raise UsageError(f"{flag} needs a value above zero.")
        return cls(tuple(numbers[:24] if numbers[:24] * 12 == numbers else numbers), file)

    def __str__(self) -> str:
        """As `parse` takes it, and short enough for a database's index."""
        if len(self.values) == 24:
            return ",".join(f"{own:g}" for own in self.values)
        return _PACKED + base64.urlsafe_b64encode(struct.pack("<288f", *self.values)).decode()


def _flat(given: Any) -> Iterable[Any]:
    if isinstance(given, str) and given.startswith(_PACKED):
        return struct.unpack("<288f", base64.urlsafe_b64decode(given.removeprefix(_PACKED)))
    if isinstance(given, str):
        return given.split(",")
    rows = given.to_numpy() if hasattr(given, "to_numpy") else given
    return [own for row in rows for own in (row if isinstance(row, Iterable) else [row])]
