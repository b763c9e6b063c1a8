"""The `Answer` that every use case hands to the command line, the server and Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

Row = dict[str, Any]
Columns = dict[str, list[Any]]
"""Rows of results, by column. Until they are stored, `run_id` is a site's index in its batch.
Columns that would be null throughout are left out."""
Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and how much there is."""


def no_progress(task: str, done: int, total: int) -> None:
    """Report nothing, for a caller who wants no progress."""


@dataclass(frozen=True)
class Answer:
    """Flat rows, and what a person should be told beside them.

    `fields` are the keys to show, in order; a row may hold more. `notes` inform, `warnings` cast
    doubt on the rows, and `failures` are the parts of the work that could not be done.
    """

    fields: Sequence[str]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
