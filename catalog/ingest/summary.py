"""What a run of many files came to, for a reader who cannot take in every row."""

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
_COUNTS = re.compile(r"\((?:[a-z -]+ [\d,]+)+\)|^[\d,]+ (?:repeated )?\w+|\b[\d,]+ rows?\b")


class Remark(NamedTuple):
    """Why a file was refused, in a few words, or a warning on it."""

    file: str
    text: str


@dataclass(frozen=True, kw_only=True)
class ManyFiles(Answer):
    """`findings` are by site and dataset. `file_warnings` are those that no finding gave.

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
