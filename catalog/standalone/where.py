"""Work out what a WHERE names (a file, a stored site, a position or a town), and find its data."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from catalog.assumptions.model import Model
from catalog.errors import CatalogError, UsageError
from catalog.geo.coordinates import coordinate, coordinates
from catalog.geo.places import check_position, checked_country
from catalog.geo.towns import find_town
from catalog.standalone import sources
from catalog.standalone.given_where import FETCH_TIMEOUT_S, Where, given_flags
from catalog.standalone.sources import Place, Source
from catalog.standalone.typed_means import Means, as_table
from catalog.store.database import Database
from catalog.text.names import plain_text

_PLACE_FLAGS = {"lat", "lon", "name", "country", "dataset", "site"}
"""The flags that make sense without a file. Any other describes a file."""
_TOWN_FLAGS = {"at", "name", "country", "dataset"}
"""With only these, --at names the place itself, and not the position of a file."""
_LONGEST_PATH = 1000
"""In characters. A message quotes no more of a WHERE."""


def source_of(
    database: Database,
    where: Where,
    model: Model,
    *,
    means: Means | None = None,
    fetch: bool = False,
    base_url: str | None = None,
    timeout: float = FETCH_TIMEOUT_S,
    **flags: Any,
) -> Source:
    """Return the best data for what `where` names. `flags` are those of `ingest`.

    A place without data of its own takes a stored neighbour's; failing that, with `fetch`, NASA
    POWER's; and failing that, the built-in climate, blended with any stored sites in reach.
    """
    flags = given_flags(flags)
    notes: list[str] = []
    warnings: list[str] = []
    catalog = readable(database, warnings)
    source: Source | Place
    if means is None:
        source = _source_or_place(where, flags, model, catalog, notes)
    elif fetch:
        raise UsageError("--means and --fetch each bring the data. Give one or the other.")
    elif where is not None and (not isinstance(where, str) or where == "-" or is_path(where)):
        raise UsageError("--means takes the place of a file. Name a town, LAT,LON or a site.")
    else:
        source = source_of_means(catalog, where, means, flags, model)
    if isinstance(source, Place):
        place, dataset = source, flags.get("dataset")
        nearby = sources.of_neighbour(catalog, place, dataset, model) if catalog else None
        if nearby is None and fetch:
            nearby = _fetched(place, model, base_url, timeout, warnings)
        source = nearby or sources.of_surroundings(catalog, place, dataset)
    return replace(source, notes=[*notes, *source.notes], warnings=[*warnings, *source.warnings])


def source_of_place(
    catalog: Database, text: str, dataset: str | None, model: Model, vet: sources.Vet
) -> Source:
    """Return the best data for a stored site, a position or a town.

    This is for the server: the text is never a file's name, and nothing is downloaded.
    """
    text = plain_text(text)
    notes: list[str] = []
    source = sources.of_site(catalog, text, dataset, model, vet) or _named(text, None, notes)
    if isinstance(source, Place):
        nearby = sources.of_neighbour(catalog, source, dataset, model, vet)
        source = nearby or sources.of_surroundings(catalog, source, dataset)
    return replace(source, notes=[*notes, *source.notes])


def source_of_means(
    catalog: Database | None,
    place: str | None,
    means: Means,
    flags: dict[str, Any],
    model: Model,
    vet: sources.Vet | None = None,
) -> Source:
    """Return the data of typed means at a place.

    `place` is a stored site, LAT,LON or a town. A table, or `flags`, may give it instead.
    """
    table, place = as_table(means), plain_text(place or "")
    position_flags = sorted(flags.keys() & {"at", "lat", "lon", "site"})
    if place and position_flags:
        raise UsageError(
            f'"{place}" says where the means are from. Leave out --{position_flags[0]}.'
        )
    if place:
        is_site = catalog and sources.is_stored(catalog, place)
        flags = flags | ({"site": place} if is_site else {"at": place})
    elif table.is_list and not position_flags:
        raise UsageError("Say where the means are from: a town, LAT,LON or a stored site.")
    return sources.of_typed(table, flags, model, catalog, vet)


def readable(database: Database, warnings: list[str]) -> Database | None:
    """Return the database if it holds a catalog that can be read, and otherwise None.

    A plan needs no catalog, so one that cannot be read is only a warning.
    """
    try:
        if database.revision() is None:
            return None
        database.require_current()
    except CatalogError as error:
        warnings.append(f"Stored sites were not searched. {error}")
        return None
    return database


def _source_or_place(
    where: Where, flags: dict[str, Any], model: Model, catalog: Database | None, notes: list[str]
) -> Source | Place:
    """Return the data of a file or a stored site, or else the place that is named."""
    if where and (not isinstance(where, str) or where == "-" or is_file(where)):
        return sources.of_file(where, flags, model, catalog)
    if not where and "at" in flags and flags.keys() <= _TOWN_FLAGS:
        place = _named(plain_text(flags["at"]), flags.get("country"), notes)
        return replace(place, name=plain_text(flags.get("name", place.name)))
    text = plain_text(str(where or flags.get("site", "")), _LONGEST_PATH)
    latitude = coordinate(flags.get("lat"), "latitude")
    longitude = coordinate(flags.get("lon"), "longitude")
    has_file_flags = bool(flags.keys() - _PLACE_FLAGS)
    has_position = latitude is not None or longitude is not None
    if text and (is_path(text) or has_file_flags or has_position):
        raise CatalogError(
            f"There is no file {text}. Check its name; for a town or a stored site, leave out "
            "the flags that describe a file."
        )
    if not text:
        if latitude is None or longitude is None or has_file_flags:
            raise UsageError(
                "Name a town, LAT,LON, a stored site or a file; or give --lat and --lon."
            )
        check_position(latitude, longitude)
        place = _place_at(latitude, longitude)
    elif catalog and (stored := sources.of_site(catalog, text, flags.get("dataset"), model)):
        return stored
    else:
        place = _named(text, flags.get("country"), notes)
    return replace(place, name=plain_text(flags.get("name", place.name)))


def _named(text: str, country: str | None, notes: list[str]) -> Place:
    """Return the place at LAT,LON or the town. A choice among towns of one name is noted."""
    if position := coordinates(text):
        return _place_at(*position)
    town, choice = find_town(text + (f", {checked_country(country)}" if country else ""))
    if choice:
        notes.append(choice)
    return Place(town.name, town.country, town.latitude, town.longitude, town.time_zone)


def is_path(text: str) -> bool:
    """Return whether the text looks like a file's name, by a separator or a suffix."""
    return os.sep in text or Path(text).suffix[1:2].isalpha()


def is_file(text: str) -> bool:
    """Return whether the text names a file or a pipe that exists.

    A folder that happens to bear a town's name must not hide the town.
    """
    return os.path.exists(text) and not os.path.isdir(text)  # noqa: PTH110, PTH112 - Path's may raise


def _place_at(latitude: float, longitude: float) -> Place:
    """Return the place at a position, with its country and time zone."""
    from catalog.geo.geocode import countries_at, time_zone_at  # a town needs no maps

    (country,) = countries_at(np.array([latitude]), np.array([longitude]))
    name = f"{latitude:g},{longitude:g}"
    return Place(name, country, latitude, longitude, time_zone_at(latitude, longitude))


def _fetched(
    place: Place, model: Model, base_url: str | None, timeout_s: float, warnings: list[str]
) -> Source | None:
    """Return NASA POWER's means for the place, or None and a warning if they cannot be had."""
    try:
        return sources.of_power(place, model, base_url, timeout_s)
    except UsageError:
        raise
    except CatalogError as error:
        warnings.append(f"The download failed, so the built-in climate is used. {error}")
        return None
