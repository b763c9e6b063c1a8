"""Find the flags that get a refused file loaded, by interpreting the file with them."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from catalog.errors import FileError, Flags, UsageError
from catalog.ingest.options import IngestOptions

MOST_OFFERED = 3
TRY = "Try: "
_MOST_TRIALS = 10
"""Each trial interprets the whole file again."""
_MOST_QUESTIONS = 4
"""A way is given up once it has answered more refusals than this and still meets another."""


class _Way(NamedTuple):
    """Flags to add, and the questions that they answer. A question is named by its flag."""

    flags: Flags = ()
    asked: tuple[str, ...] = ()


@dataclass
class WaysOut:
    """A search for flags that load a refused file.

    `trial` raises the refusal that the file gets with some options, and `given` are the user's.
    `found` gathers the flags that load it, and `dead_ends` those that lead to a refusal with no way
    out.
    """

    trial: Callable[[IngestOptions], None]
    given: IngestOptions = field(default_factory=IngestOptions)
    found: list[Flags] = field(default_factory=list)
    dead_ends: list[tuple[Flags, FileError]] = field(default_factory=list)
    _tried: list[IngestOptions] = field(default_factory=list)

    def explore(self, error: FileError) -> None:
        """Try the ways out. Those that overrule the user are tried only if no other one loads."""
        overruling: list[_Way] = []
        self._answer(error, _Way(), overruling)
        for way in () if self.found else overruling:
            self._follow(way, None)

    @property
    def lines(self) -> list[str]:
        """The lines that follow the refusal: the flags that load the file, or the next refusal."""
        if self.found or not self.dead_ends:
            return [TRY + shlex.join(flags) for flags in self.found]
        flags, error = self.dead_ends[0]
        return [f"With {shlex.join(flags)}, there is more to correct: {error}"]

    def _answer(self, error: FileError, so_far: _Way, overruling: list[_Way] | None) -> None:
        """Follow each of the refusal's ways out, added to the flags so far."""
        for flags in error.ways:
            question = next(iter(_by_question(flags)))
            if question not in so_far.asked:  # A second answer would only undo the first.
                answers = _by_question(so_far.flags) | _by_question(flags)
                joined = tuple(word for answer in answers.values() for word in answer)
                self._follow(_Way(joined, (*so_far.asked, question)), overruling)

    def _follow(self, way: _Way, overruling: list[_Way] | None) -> None:
        """Try one way, and go on to answer the refusal that it meets, if any.

        If `overruling` is a list, a way that overrules the user is put there and not tried.
        """
        if len(self.found) == MOST_OFFERED or len(self._tried) == _MOST_TRIALS:
            return
        try:
            options = self.given.with_flags(way.flags)
            if options == self.given or options in self._tried:  # It leads in a circle.
                return
            if overruling is not None and _overrules(options, self.given):
                overruling.append(way)
                return
            self._tried.append(options)
            self.trial(options)
        except FileError as following:
            if not following.ways:
                self.dead_ends.append((way.flags, following))
            elif len(way.asked) <= _MOST_QUESTIONS:
                self._answer(following, way, overruling)
        except UsageError:  # The file has a name that no flag can spell.
            return
        else:
            self.found.append(way.flags)


def _by_question(flags: Flags) -> dict[str, Flags]:
    """Return each flag with its value, by the question it settles. --column settles one role."""
    answers: dict[str, Flags] = {}
    words = iter(flags)
    for flag in words:
        answer = (flag,) if flag == "--replace" else (flag, next(words))
        role = answer[-1].partition("=")[0] if flag == "--column" else ""
        answers[flag + role] = answer
    return answers


def _overrules(options: IngestOptions, original: IngestOptions) -> bool:
    """Return whether the options change the user's position, unit, zone or one of the columns."""
    for name in ("latitude", "longitude", "unit", "zone"):
        if getattr(original, name) not in (None, getattr(options, name)):
            return True
    columns = options.read.columns
    return any(columns[role] != heading for role, heading in original.read.columns.items())
