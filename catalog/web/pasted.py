"""Find the data for a place, or read them from means that came as text in the request."""

import threading
from typing import Any

from catalog.assumptions.model import Model
from catalog.query.source import Subject
from catalog.standalone import where
from catalog.standalone.sources import Source
from catalog.standalone.subjects import subject_of_place
from catalog.store.database import Database
from catalog.web.archive import Archive
from catalog.web.limits import require_workable, workable_target
from catalog.web.parameters import ParameterError, Pasted

MOST_PASTED_CHARACTERS = 4000
"""A table of a year's days is no longer, and still fits into an address when percent-encoded."""
_ONE_AT_A_TIME = threading.Lock()
"""Alembic, which builds the scratch catalog that the text is read into, keeps global state."""


def source_for(database: Database, place: str | None, given: Pasted, model: Model) -> Source:
    """Return the data in the request's pasted means, or else those found for the place."""
    flags: dict[str, Any] = given.chosen(Pasted.model_fields)
    means, dataset = flags.pop("means", None), flags.pop("dataset", None)
    if means is None:
        if flags:
            raise ParameterError([next(iter(flags))], "it describes means, so give those too.")
        return where.source_of_place(database, place or "", dataset, model, require_workable)
    means = means.replace("\r\n", "\n")
    if len(means) > MOST_PASTED_CHARACTERS:
        raise ParameterError(
            ["means"],
            f"the text has {len(means):,} characters, and the limit is "
            f"{MOST_PASTED_CHARACTERS:,}. For a larger table, use `catalog plan FILE`.",
        )
    with _ONE_AT_A_TIME:
        return where.source_of_means(database, place, means, flags, model, require_workable)


def subject_for(archive: Archive, place: str, given: Pasted, model: Model) -> Subject:
    """Return what a question is about: a stored site's slug, or else the data for the place.

    A stored site comes first, unless the request brings its own means.
    """
    if given.describes_means:
        return source_for(archive.database, place, given, model)
    subject = subject_of_place(archive.database, place, given.dataset, model, require_workable)
    if isinstance(subject, str):
        workable_target(archive, subject, given.dataset, model)
    return subject
