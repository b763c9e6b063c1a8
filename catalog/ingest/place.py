"""Step 2, place: which stored site each place in a file is, or which new one it becomes."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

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
_SAME_COORDINATE_DEG = 0.01
"""At most about a kilometre. A given coordinate so near the file's needs no note."""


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

    A place whose slug is free joins its station's site, under that slug as an alias. It does not
    if the user names the site.
    """
    places = _with_flags(places, options, notes[0])
    slugs = [options.site or slug_of(place) for place in places]
    known = dict(stored_sites)
    if known and not options.site:
        unknown = {
            index: (place.name, (place.latitude, place.longitude))
            for index, place in enumerate(places)
            if slugs[index] not in known
            and place.name
            and place.latitude is not None
            and place.longitude is not None
        }
        for index, site in spelt_otherwise(known.values(), unknown).items():
            notes[index].assume(f'"{places[index].name}" is "{site.name}" but for lost letters.')
            slugs[index] = site.slug
    by_number = by_number and not (options.site or options.name)
    stations = _Stations(known, places if by_number else (), slugs, options)
    for index, (place, slug) in enumerate(zip(places, slugs, strict=True)):
        if slug in known and (options.site or place.latitude is place.longitude is None):
            _check_named_site(known[slug], place, options, notes[index])
            known[slug] = _numbered(known[slug], place)
            continue
        position = _position(place, notes[index])
        for number in count(2):
            stored = known.get(slugs[index])
            if stored is None or _is_at(stored, position):
                break
            slugs[index] = f"{slug}-{number}"
        if stored is not None:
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
    """A site without a number learns it from a file of its own position."""
    if site.station_id or not place.station_id or place.latitude is None or place.longitude is None:
        return site
    is_there = _is_at(site, (place.latitude, place.longitude))
    return replace(site, station_id=place.station_id) if is_there else site


def _name(place: Place, options: SiteOptions) -> str | None:
    """Untouched if the user typed it, or if it stands beside a slug, as in an export."""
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
    """Return the sites at those positions whose names differ only in letters that one side lost."""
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
    flags = {
        "name": options.name,
        "key": options.name,
        "latitude": options.latitude,
        "longitude": options.longitude,
        "elevation_m": options.elevation_m,
        "country": options.country,
    }
    given = {field: value for field, value in flags.items() if value is not None}
    if not given and not options.site:
        return places
    several = len({(place.key, place.latitude, place.longitude) for place in places}) > 1
    if several and (options.site or given.keys() - {"country"}):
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
        stated = getattr(places[0], field)
        if stated is not None and abs(given.get(field, stated) - stated) > _SAME_COORDINATE_DEG:
            notes.assume(f"The {field} is {given[field]:g} as given, not the file's {stated:g}.")
    return [replace(place, **given) for place in places]  # type: ignore[arg-type]


def slug_of(place: Place) -> str:
    """Return the slug of a place's name, or else that of its position."""
    if slug := slugify(place.key or place.name or ""):
        return slug
    return coordinate_slug(*_position(place, Notes()))


def _position(place: Place, notes: Notes) -> tuple[float, float]:
    latitude, longitude = place.latitude, place.longitude
    if latitude is None or longitude is None:
        which = f'"{place.key or place.name}"' if place.key or place.name else "the site"
        cause = f"the file does not say where {which} is"
        if place.should_have_position or latitude != longitude:
            lacking = ["latitude"] * (latitude is None) + ["longitude"] * (longitude is None)
            verb = "are" if lacking[1:] else "is"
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
    """Data from some way off may serve a site, but they are worked out for where the site is."""
    position = (
        site.latitude_deg if place.latitude is None else place.latitude,
        site.longitude_deg if place.longitude is None else place.longitude,
    )
    distance = distance_km(site.position, position)
    apart = (
        f'the data are for {position[0]:g}, {position[1]:g}, {distance:,.0f} km from "{site.slug}"'
    )
    if distance > FARTHEST_DATA_KM:
        raise FileError(
            f"{apart}. Give another --site, or move the site with "
            f"`catalog site edit {site.slug} --lat --lon`."
        )
    if distance > SAME_SITE_KM:
        notes.warn(f"{apart[0].upper()}{apart[1:]}. Results use the site's own position.")
    stored = {"name": site.name, "elevation_m": site.elevation_m, "country": site.country}
    if any(getattr(options, field) not in (None, value) for field, value in stored.items()):
        notes.warn(
            "The site is stored already and keeps its name, elevation and country; "
            f"`catalog site edit {site.slug}` changes them."
        )
