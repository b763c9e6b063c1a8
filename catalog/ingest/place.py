"""Step 2, place: which stored site each place in a file is, or which new one it becomes."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from catalog.errors import Cause, FileError
from catalog.geo.lost_letters import could_be, has_lost_letters
from catalog.geo.places import (
    FARTHEST_DATA_KM,
    coordinate_fault,
    coordinate_slug,
    distance_km,
    elevation_fault,
)
from catalog.geo.stations import SAME_STATION_KM, spellings
from catalog.readers.reading import Notes, Place
from catalog.readers.stations import table_name
from catalog.store.aliases import Alias
from catalog.store.sites import Site
from catalog.text.names import slugify

SAME_SITE_KM = 2
"""Positions of one name that lie so close are one site: sources round coordinates differently."""
_SAME_COORDINATE_DEG = 0.01
"""A coordinate of the user's within this, about a kilometre, of the file's needs no note."""


class NoPositionError(FileError):
    """Neither the file nor the user says where a site is."""


@dataclass(frozen=True)
class NamedPosition:
    """What --at stands for. A town's name and country serve a site that has none from elsewhere."""

    latitude: float
    longitude: float
    name: str | None = None
    country: str | None = None
    note: str | None = None


@dataclass(frozen=True)
class SiteOptions:
    """What the user says about the site. It overrides what the file says."""

    site: str | None = None
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    country: str | None = None
    at: NamedPosition | None = None


def place_sites(
    stored_sites: Mapping[str, Site],
    places: Sequence[Place],
    options: SiteOptions,
    notes: Sequence[Notes],
    *,
    by_number: bool = True,
) -> list[Site]:
    """Return for each place a stored site, or a new one with id 0. `notes` are by place too.

    With `by_number`, a place whose slug is free joins the stored site that has its station number,
    and its slug becomes an alias there. It does not if the user names the site.
    """
    places = _with_flags(places, options, notes[0])
    slugs = [options.site or slug_of(place) for place in places]
    known = dict(stored_sites)
    if known and not options.site:
        for index, site in _stored_under_other_spelling(known, places, slugs).items():
            notes[index].assume(f'"{places[index].name}" is "{site.name}" but for lost letters.')
            slugs[index] = site.slug
    by_number = by_number and not (options.site or options.name)
    stations = _Stations(known, places if by_number else (), slugs, options)
    for index, (place, slug) in enumerate(zip(places, slugs, strict=True)):
        has_no_position = place.latitude is None and place.longitude is None
        if slug in known and (options.site or has_no_position):
            _check_named_site(known[slug], place, options, notes[index])
            known[slug] = _numbered(known[slug], place)
            continue
        position = _position(place, notes[index])
        slugs[index] = _slug_at(position, slug, known)
        if (stored := known.get(slugs[index])) is not None:
            known[slugs[index]] = _numbered(stored, place)
        elif station := stations.site_of(place, position, notes[index]):
            known[slugs[index]] = replace(station, alias=Alias(slugs[index], *position))
        else:
            name = _name(place, options) or slugs[index]
            known[slugs[index]] = Site(
                slugs[index],
                name,
                *position,
                _elevation_m(place),
                place.country,
                station_id=place.station_id,
            )
            if slugs[index] != slug:
                notes[index].assume(f'"{slug}" lies elsewhere, so this site is "{slugs[index]}".')
    return [known[slug] for slug in slugs]


def _stored_under_other_spelling(
    stored: Mapping[str, Site], places: Sequence[Place], slugs: Sequence[str]
) -> dict[int, Site]:
    """Return by index the stored site of each place whose slug misses it only by lost letters."""
    unknown = {
        index: (place.name, (place.latitude, place.longitude))
        for index, place in enumerate(places)
        if slugs[index] not in stored
        and place.name
        and place.latitude is not None
        and place.longitude is not None
    }
    return spelt_otherwise(stored.values(), unknown)


def _slug_at(position: tuple[float, float], slug: str, known: Mapping[str, Site]) -> str:
    """Return the first of slug, slug-2 and so on that is free, or is a site at that position."""
    candidate, number = slug, 1
    while candidate in known and not _is_at(known[candidate], position):
        number += 1
        candidate = f"{slug}-{number}"
    return candidate


class _Stations:
    """The stored sites that a file's places may join by their numbers."""

    def __init__(
        self,
        stored: Mapping[str, Site],
        places: Sequence[Place],
        slugs: Sequence[str],
        options: SiteOptions,
    ) -> None:
        slugs_by_number = defaultdict(set)
        for place, slug in zip(places, slugs, strict=False):
            if place.station_id:
                slugs_by_number[spellings(place.station_id)].add(slug)
        self._sites: dict[tuple[str, ...], list[Site]] = defaultdict(list)
        for site in stored.values() if slugs_by_number else ():
            # A code that one file gives to several places may be a district's, not a station's.
            if (number := spellings(site.station_id)) and len(slugs_by_number[number]) == 1:
                self._sites[number].append(site)
        is_position_given = options.latitude is not None or options.longitude is not None
        self._most_km = SAME_SITE_KM if is_position_given else SAME_STATION_KM

    def site_of(self, place: Place, position: tuple[float, float], notes: Notes) -> Site | None:
        """Return the nearest stored site with the place's station number, unless it is too far."""
        if not (place.station_id and (sites := self._sites.get(spellings(place.station_id)))):
            return None
        nearest = min(sites, key=lambda site: (distance_km(site.position, position), site.id))
        if (apart_km := distance_km(nearest.position, position)) <= self._most_km:
            return nearest
        notes.assume(
            f'"{nearest.slug}" has the number {place.station_id} too, but lies {apart_km:,.0f} km '
            "away, so this is another site."
        )
        return None


def _is_at(site: Site, position: tuple[float, float]) -> bool:
    return distance_km((site.alias or site).position, position) <= SAME_SITE_KM


def _numbered(site: Site, place: Place) -> Site:
    """Return the site with the place's station number, if it has none and the place is there."""
    if site.station_id or not place.station_id or place.latitude is None or place.longitude is None:
        return site
    is_there = _is_at(site, (place.latitude, place.longitude))
    return replace(site, station_id=place.station_id) if is_there else site


def _name(place: Place, options: SiteOptions) -> str | None:
    """Return a new site's name, tidied unless the user typed it or it stands beside a slug."""
    is_chosen = options.name or place.key not in (None, place.name)
    return table_name(place.name) if place.name and not is_chosen else place.name


def slugs_named(places: Sequence[Place], options: SiteOptions) -> set[str]:
    """Return the slugs that the user or the file gives.

    A place with no name has none until it is placed.
    """
    if options.site:
        return {options.site}
    return {slugify(options.name or place.key or place.name or "") for place in places} - {""}


def spelt_otherwise(
    stored: Collection[Site], named: Mapping[int, tuple[str, tuple[float, float]]]
) -> dict[int, Site]:
    """Return the stored sites whose names differ from those `named` only by lost letters.

    `named` has a name and a position for each index, and the site must lie at that position.
    """
    garbled = [site for site in stored if has_lost_letters(site.name)]
    return {
        index: site
        for index, (name, position) in named.items()
        for site in (stored if has_lost_letters(name) else garbled)
        if distance_km(site.position, position) <= SAME_SITE_KM
        and (could_be(name, site.name) or could_be(site.name, name))
    }


def _elevation_m(place: Place) -> float | None:
    return None if elevation_fault(place.elevation_m) else place.elevation_m


def _with_flags(places: Sequence[Place], options: SiteOptions, notes: Notes) -> Sequence[Place]:
    """Return the places with what the user says in place of what the file says."""
    flags = {
        "name": options.name,
        "key": options.name,
        "latitude": options.latitude,
        "longitude": options.longitude,
        "elevation_m": options.elevation_m,
        "country": options.country,
    }
    overrides = {field: value for field, value in flags.items() if value is not None}
    if not overrides and not options.site:
        return places
    are_several = len({(place.key, place.latitude, place.longitude) for place in places}) > 1
    if are_several and (options.site or overrides.keys() - {"country"}):
        raise FileError(
            "the file holds several sites, and --site, --name, --lat, --lon and --elevation "
            "describe one. Leave them out, and give the file the columns latitude and longitude."
        )
    if (town := options.at) and town.note:
        notes.assume(town.note)
        places = [
            replace(
                place,
                name=place.name or (None if place.key else town.name),
                country=place.country or town.country,
            )
            for place in places
        ]
    for field in ("latitude", "longitude"):
        in_file = getattr(places[0], field)
        if (
            in_file is not None
            and abs(overrides.get(field, in_file) - in_file) > _SAME_COORDINATE_DEG
        ):
            notes.assume(
                f"The {field} is {overrides[field]:g} as given, not the file's {in_file:g}."
            )
    return [replace(place, **overrides) for place in places]  # type: ignore[arg-type]


def slug_of(place: Place) -> str:
    """Return the slug of a place's name, or else that of its position."""
    if slug := slugify(place.key or place.name or ""):
        return slug
    return coordinate_slug(*_position(place, Notes()))


def _position(place: Place, notes: Notes) -> tuple[float, float]:
    """Return the place's latitude and longitude, or refuse if they are missing or impossible."""
    latitude, longitude = place.latitude, place.longitude
    if latitude is None or longitude is None:
        which = f'"{place.key or place.name}"' if place.key or place.name else "the site"
        cause = f"the file does not say where {which} is"
        if place.should_have_position or latitude != longitude:
            coordinates = {"latitude": latitude, "longitude": longitude}
            lacking = [name for name, value in coordinates.items() if value is None]
            verb = "are" if len(lacking) > 1 else "is"
            cause += f": its {' and '.join(lacking)} {verb} empty or cannot be read"
        raise NoPositionError(
            f"{cause}. Add --lat and --lon or --at TOWN, or name a stored site with --site.",
            line=place.line,
            group=Cause.NO_POSITION,
        )
    if 180 < longitude <= 360:
        notes.assume(f"Longitude {longitude:g} is counted eastward; stored as {longitude - 360:g}.")
        longitude -= 360
    if fault := coordinate_fault(latitude, longitude):
        raise FileError(f"{fault} Correct it, or add --lat and --lon.", line=place.line)
    return latitude, longitude


def _check_named_site(site: Site, place: Place, options: SiteOptions, notes: Notes) -> None:
    """Warn if the data are from some way off the stored site, and refuse if from far off."""
    position = (
        site.latitude_deg if place.latitude is None else place.latitude,
        site.longitude_deg if place.longitude is None else place.longitude,
    )
    apart_km = distance_km(site.position, position)
    where = f"{position[0]:g}, {position[1]:g}, {apart_km:,.0f} km from"
    if apart_km > FARTHEST_DATA_KM:
        raise FileError(
            f'the data are for {where} "{site.slug}". Give another --site, or move the site with '
            f"`catalog site edit {site.slug} --lat --lon`."
        )
    if apart_km > SAME_SITE_KM:
        notes.warn(
            f"The data are for {where} the site. Results use the site's own position. For results "
            "at the data's position, give another --site."
        )
    stored = {"name": site.name, "elevation_m": site.elevation_m, "country": site.country}
    if any(getattr(options, field) not in (None, value) for field, value in stored.items()):
        notes.warn(
            "The site is stored already and keeps its name, elevation and country; "
            f"`catalog site edit {site.slug}` changes them."
        )
