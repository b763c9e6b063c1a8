"""The exceptions by which a command refuses, and the types of the advice and warnings it gives."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

Flags = tuple[str, ...]
"""Flags with their values, as on the command line, such as ("--unit", "kJ/m2")."""
RESUMES = "What was finished is stored; run the command again for the rest."


class Cause(StrEnum):
    """The common reasons to refuse a file, by which a summary groups its refusals."""

    NO_RADIATION = "no radiation in the file"
    NO_POSITION = "no position"
    WHICH_COLUMN = "unclear which column is radiation"
    NO_UNIT = "unclear which unit"
    TOO_BRIGHT = "more sun than above the atmosphere"
    TOO_DULL = "duller than any climate"
    CLOCK = "clock far from the sun"
    CONFLICT = "other values are stored"


IMPLAUSIBLE = (Cause.NO_UNIT, Cause.TOO_BRIGHT, Cause.TOO_DULL, Cause.CLOCK)
"""The causes that a wrong unit or zone shares with a faulty sensor. One file cannot tell which."""


class Advice(NamedTuple):
    """The way out of a refusal: in words, and as sets of flags of which each may be enough."""

    text: str
    ways: Sequence[Flags] = ()

    @classmethod
    def to_add(cls, guess: str, ways: Sequence[Flags]) -> "Advice":
        """Return the advice to add one of the ways if the `guess`, a sentence, is right."""
        return cls(f"{guess} If so, add {' or '.join(map(' '.join, ways))}.", ways)


class CatalogError(Exception):
    """A refusal. The message names the place, the cause and the way out."""


class UsageError(CatalogError, ValueError):
    """An argument that could not be right for any data."""


class NotFoundError(CatalogError):
    """A site or dataset that the catalog does not hold."""


class DatabaseError(CatalogError):
    """The database cannot be used just now."""


class TooMuchWorkError(CatalogError):
    """A request asks for more work than the server does for one request."""


class FileError(CatalogError):
    """A fault in an input file. Whoever opened the file adds its name.

    `ways` are sets of flags that may get past it, the likeliest first. `group` is the cause under
    which a summary of many files counts it.
    """

    def __init__(
        self,
        cause: str,
        *,
        line: int | None = None,
        column: str | None = None,
        ways: Sequence[Flags] = (),
        group: Cause | None = None,
    ) -> None:
        super().__init__(cause)
        self.ways = ways
        self.group = group
        self.line = line
        self.column = column

    def located(self, file_name: str, line_noun: str = "line") -> str:
        """Return the message, led by the file's name and any line and column."""
        place = [file_name]
        if self.line is not None:
            place.append(f"{line_noun} {self.line}")
        if self.column is not None:
            place.append(f'column "{self.column}"')
        return f"{', '.join(place)}: {self}"


class NoOptimumWarning(str):
    """The warning that a dataset has too few months for a yearly optimum. A plan leaves it out."""


class KindNote(str):
    """The note on which kind a dataset was labelled as. It is of no use where none is stored."""


class CatalogWarning(UserWarning):
    """In Python, what the command line would print to standard error as a warning."""
