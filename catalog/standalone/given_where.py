"""Hold a question's WHERE as the user gave it, before anything is looked up or read.

This module loads no NumPy, since every command imports it.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Where = str | os.PathLike[str] | None
"""A stored site, a town, LAT,LON or a file. It is None if flags say where the place is."""
FETCH_TIMEOUT_S = 15
"""How long `--fetch` waits for each try. It is short, since the built-in climate can stand in."""


@dataclass(frozen=True)
class GivenWhere:
    """A WHERE, and the flags that describe its place or file, such as `at`, `unit` or `means`."""

    where: Where
    flags: Mapping[str, Any]

    @property
    def is_given(self) -> bool:
        """Whether the user named or described a place at all."""
        return self.where is not None or bool(given_flags(self.flags))


def given_flags(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the flags without those that are unset."""
    return {name: value for name, value in flags.items() if not _is_unset(value)}


def _is_unset(value: object) -> bool:
    # `value in (None, False, ())` would drop a latitude of 0, and fail on an array of means.
    return value is None or value is False or (isinstance(value, tuple) and not value)
