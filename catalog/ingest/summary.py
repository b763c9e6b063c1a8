"""What a summary of many files needs, and how it tells which messages are of one kind."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from catalog.answers.answer import Answer
from catalog.quality.findings import Finding

MOST_FILES_TOLD_IN_FULL = 10
"""With more, the rows and their messages no longer fit one screen."""
_PARTICULARS = re.compile(
    r'"[^"]*"|`[^`]*`|\([^)]*\)|\d[\d,.:-]*(?: (?:day|time|row|record)s?)?|ahead of|behind'
)
"""Quoted names, commands, brackets, numbers and the side of a lag."""
_COUNTS = re.compile(r"\((?:[a-z -]+ [\d,]+)+\)|^[\d,]+ (?:repeated )?\w+|\b[\d,]+ rows?\b")


class Remark(NamedTuple):
    """A file's name, with a warning on it or the short cause of its refusal."""

    file: str
    text: str


@dataclass(frozen=True, kw_only=True)
class ManyFiles(Answer):
    """The answer to a run of many files, with what its summary needs.

    `findings` are by site and dataset. `file_warnings` are the warnings that no finding gave, and
    `other_failures` are the failures that are no file's refusal.
    """

    loaded: int
    refusals: Sequence[Remark]
    other_failures: Sequence[str]
    findings: dict[tuple[str, str], Sequence[Finding]]
    file_warnings: Sequence[Remark]
    is_dry_run: bool


def without_counts(message: str) -> str:
    """Return a key that is equal for messages which differ only in a count of values or rows."""
    return _COUNTS.sub("", message)


def gist(message: str) -> str:
    """Return a key that is equal if first sentences differ only in names, numbers and signs."""
    return _PARTICULARS.sub("", first_sentence(message))


def first_sentence(message: str) -> str:
    """Return the first sentence without its full stop. It gives the cause, and the rest advice."""
    return message.partition(". ")[0].rstrip(".")
