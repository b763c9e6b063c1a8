"""The flags that get a refused file loaded, found by trying them."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, field

from catalog.errors import FileError, Flags, UsageError

MOST_OFFERED = 3
TRY = "Try: "
_MOST_TRIALS = 10
_MOST_QUESTIONS = 4


@dataclass
class WaysOut:
    """`trial` raises the refusal that the file gets with those flags added."""

    trial: Callable[[Flags], None]
    found: list[Flags] = field(default_factory=list)
    dead_ends: list[tuple[Flags, FileError]] = field(default_factory=list)
    _trials: int = 0

    def explore(self, error: FileError, so_far: Flags = (), asked: tuple[str, ...] = ()) -> None:
        for way in error.ways:
            question = way[0] + (way[1].partition("=")[0] if way[0] == "--column" else "")
            if len(self.found) == MOST_OFFERED or self._trials == _MOST_TRIALS:
                return
            if question in asked:  # a second answer would only undo the first
                continue
            self._trials += 1
            try:
                self.trial(so_far + way)
            except FileError as following:
                if following.ways and len(asked) < _MOST_QUESTIONS:
                    self.explore(following, so_far + way, (*asked, question))
                else:
                    self.dead_ends.append((so_far + way, following))
            except UsageError:  # a name in the file that no flag can spell
                continue
            else:
                self.found.append(so_far + way)

    @property
    def lines(self) -> list[str]:
        """What follows the refusal: what loads, or else what would be the next refusal."""
        if self.found or not self.dead_ends:
            return [TRY + shlex.join(flags) for flags in self.found]
        flags, error = self.dead_ends[0]
        return [f"With {shlex.join(flags)}, there is more to mend: {error}"]
