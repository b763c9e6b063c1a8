"""`-` in place of a file: standard input, copied to disk so that it can be read more than once."""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from catalog.answers.answer import Answer
from catalog.errors import CatalogError, UsageError
from catalog.readers.text import size_limits
from catalog.text.names import plain_text
from catalog.writers.atomic import FilePath

NAME = "standard input"


@dataclass(frozen=True)
class Inputs:
    """The paths to read. `copy` stands among them for standard input, if that was asked for."""

    paths: Sequence[FilePath]
    copy: Path | None = None

    def named_in(self, answer: Answer) -> Answer:
        """Return the answer, whose refusals then name standard input and not its copy's path."""
        if self.copy:
            path = plain_text(str(self.copy), 1000)
            answer.failures[:] = [text.replace(path, NAME) for text in answer.failures]
        return answer


@contextmanager
def with_standard_input(paths: Sequence[FilePath]) -> Iterator[Inputs]:
    """Yield the paths with a copy of standard input in place of "-".

    Only the text "-" is standard input: a file of that name is "./-", or a `Path`.
    """
    if "-" not in paths:
        yield Inputs(paths)
        return
    if paths.count("-") > 1:
        raise UsageError("Give - only once: standard input cannot be read twice.")
    with tempfile.TemporaryDirectory(prefix="catalog-input-") as folder:
        copy = Path(folder, NAME)
        _spool(copy)
        yield Inputs([copy if path == "-" else path for path in paths], copy)


def _spool(copy: Path) -> None:
    """Copy standard input to that file, and refuse it if it is empty or too large."""
    if (stream := getattr(sys.stdin, "buffer", None)) is None:
        raise CatalogError(f"There is no {NAME} to read. Name a file in place of -.")
    if stream.isatty():
        keys = "Ctrl-Z and Enter" if os.name == "nt" else "Ctrl-D"
        sys.stderr.write(f"Reading {NAME}. Paste the table, then press {keys} on a new line.\n")
        sys.stderr.flush()
    with copy.open("wb") as file:
        # A terminal signals its end only once, and `read` would wait for a second signal.
        while block := stream.read1(size_limits.MEGABYTE):
            file.write(block)
            if file.tell() > size_limits.MOST_FILE_BYTES:
                raise CatalogError(str(size_limits.too_large(NAME, size_limits.MOST_FILE_BYTES)))
        if not file.tell():
            raise CatalogError(f"{NAME} is empty. Pipe a table into the command, or name a file.")
