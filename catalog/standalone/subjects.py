"""Resolve the WHERE of a question about one site: a stored site, or whatever `plan` takes."""

import os
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from catalog.assumptions.model import Model
from catalog.errors import NotFoundError, UsageError
from catalog.geo.coordinates import coordinates
from catalog.geo.places import distance_km
from catalog.geo.towns import find_town
from catalog.query.source import Source, Subject
from catalog.standalone import sources
from catalog.standalone.given_where import Where, given_flags
from catalog.standalone.where import (
    is_file,
    is_path,
    readable,
    source_of,
    source_of_place,
)
from catalog.store.database import Database
from catalog.store.filters import slugs_alike
from catalog.store.sites import site_named
from catalog.text.names import name_key, plain_text, slugify
from catalog.text.suggestions import did_you_mean

_LEAST_LIKENESS = 0.75
"""One wrong letter in a slug of four leaves this much, by difflib's measure."""


def subject_of(database: Database, where: Where, model: Model, **flags: Any) -> Subject:
    """Return `where` itself if it names a stored site, and otherwise the data for it.

    `flags` are those with which `plan` describes a place or a file.
    """
    flags = given_flags(flags)
    find_source = partial(source_of, database, where, model, **flags)
    describes_a_place = bool(flags.keys() - {"dataset"})
    if not isinstance(where, str) or not slugify(where) or describes_a_place:
        return find_source()
    if is_file(where) or is_path(where):
        # A bare name stays the stored site's, though a file may bear it too.
        is_site = os.sep not in where and _is_stored(database, where, must_know=False)
        return where if is_site else find_source()
    return _site_or_place(database, where, find_source)


def subject_of_place(
    catalog: Database, text: str, dataset: str | None, model: Model, vet: sources.Vet
) -> Subject:
    """Return the text if it names a stored site, and otherwise the data for that place.

    This is for the server: the text is never a file's name, and nothing is downloaded.
    """
    if not slugify(text):
        raise NotFoundError("There is no such site.")
    return _site_or_place(
        catalog, text, lambda: source_of_place(catalog, text, dataset, model, vet)
    )


def _site_or_place(database: Database, text: str, find_source: Callable[[], Source]) -> Subject:
    """Return the text if it names a stored site, and otherwise the data of the position or town."""
    is_name = any(map(str.isalpha, text))
    if _is_stored(database, text, must_know=is_name):
        return text
    if coordinates(plain_text(text)):
        return find_source()
    warnings = _doubts_about_town(database, plain_text(text))
    source = find_source()
    return replace(source, warnings=[*warnings, *source.warnings])


def _is_stored(database: Database, text: str, *, must_know: bool) -> bool:
    """Return whether the text names a stored site.

    With `must_know`, an unreadable catalog is an error, lest a town stand in for the site meant.
    """
    if must_know:
        return database.revision() is not None and sources.is_stored(database, text)
    catalog = readable(database, [])
    return catalog is not None and sources.is_stored(catalog, text)


def _doubts_about_town(database: Database, text: str) -> list[str]:
    """Return a warning if the text names a town but may be a mistyped slug of a site far from it.

    It is refused if it names no town, or if it also fits the town's own name only loosely.
    """
    slug, has_catalog = slugify(text), database.revision() is not None
    slugs: list[str] = []
    if has_catalog:
        with database.reading() as connection:
            slugs = slugs_alike(connection, slug)
    no_site = f'There is no site "{slug}".{did_you_mean(slug, slugs)}'
    try:
        town, _ = find_town(text)
    except UsageError as error:
        if has_catalog:
            raise NotFoundError(f"{no_site} `catalog site list` shows all.\n{error}") from None
        raise NotFoundError(f"{error}\nThere is no catalog at {database.name} to search.") from None
    longer = [other for other in slugs if other.startswith(slug)]
    alike = get_close_matches(slug, slugs, 1, _LEAST_LIKENESS) or longer
    if not alike or "," in text:  # A town that is given with its country is no mistyped slug.
        return []
    with database.reading() as connection:
        km = distance_km(site_named(connection, alike[0]).position, (town.latitude, town.longitude))
    if km <= sources.NEAR_KM:
        return []
    suggestion = f'There is no site "{slug}". Did you mean "{alike[0]}"?'
    if name_key(town.name) != name_key(text):
        raise NotFoundError(f'{suggestion} For the town {town.full_name}, write "{town}".')
    return [f"{suggestion} This answer is for the town {town.full_name}, {km:,.0f} km from it."]
