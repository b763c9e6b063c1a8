"""Find twins: sites that may be one place, stored more than once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from catalog.geo.places import EARTH_RADIUS_KM, coordinate_slug, distance_km
from catalog.geo.stations import SAME_STATION_KM, spellings, unnumbered
from catalog.ingest.place import SAME_SITE_KM
from catalog.questions.selection import Selection
from catalog.store import sites as stored_sites
from catalog.store.database import Connection
from catalog.store.sites import Site
from catalog.text.phrases import counted

_MOST_TWINS_NAMED = 20


def twin_notes(connection: Connection) -> list[str]:
    """Return a note with a command to merge each group of likely twins into its oldest site."""
    groups = twins(stored_sites.select_sites(connection, Selection()))
    if not groups:
        return []
    commands = [
        f"  catalog site merge {' '.join(site.slug for site in group)}"
        for group in groups[:_MOST_TWINS_NAMED]
    ]
    if more := len(groups) - len(commands):
        commands.append(f"  and {more:,} more, which show once these are merged.")
    heading = (
        f"Likely twins: {counted(len(groups), 'place')} may be stored more than once, by position, "
        "name or station number. Where you agree, run:"
    )
    return ["\n".join([heading, *commands])]


def twins(sites: Sequence[Site]) -> list[list[Site]]:
    """Return the groups of sites that may be one, each with its oldest site first.

    A grid's cells, named by their positions, are no twins.
    """
    # The oldest site of each group, under its cube, its station numbers and its slug.
    oldest_by_key: dict[object, list[Site]] = defaultdict(list)
    groups: dict[int, list[Site]] = {}
    for site in sorted(sites, key=lambda site: site.id):
        if not site.station_id and site.slug == coordinate_slug(*site.position):
            continue
        cube, numbers = _cube(site), spellings(site.station_id)
        names = [*numbers, ("slug", unnumbered(site.slug))]
        near = (oldest for key in _around(cube) for oldest in oldest_by_key.get(key, ()))
        alike = (oldest for key in names for oldest in oldest_by_key.get(key, ()))
        matches = [
            *(oldest for oldest in near if _within(oldest, site, SAME_SITE_KM)),
            *(oldest for oldest in alike if _may_be_one_station(oldest, site)),
        ]
        if matches:
            groups[matches[0].id].append(site)
            continue
        groups[site.id] = [site]
        for key in (cube, *numbers, ("slug", site.slug)):
            oldest_by_key[key].append(site)
    return [group for group in groups.values() if len(group) > 1]


def _may_be_one_station(site: Site, other: Site) -> bool:
    """Return whether they are near enough, and have no station numbers that differ."""
    numbers, other_numbers = spellings(site.station_id), spellings(other.station_id)
    if numbers and other_numbers and numbers != other_numbers:
        return False
    return _within(site, other, SAME_STATION_KM)


def _within(site: Site, other: Site, most_km: float) -> bool:
    return distance_km(site.position, other.position) <= most_km


def _cube(site: Site) -> tuple[int, ...]:
    """Return the site's cube in a lattice through the Earth.

    The cubes are `SAME_SITE_KM` wide, so twins lie in the same one or in adjacent ones.
    """
    latitude, longitude = map(math.radians, site.position)
    level = math.cos(latitude)
    axes = level * math.cos(longitude), level * math.sin(longitude), math.sin(latitude)
    return tuple(math.floor(axis * EARTH_RADIUS_KM / SAME_SITE_KM) for axis in axes)


def _around(cube: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Return the cube and the 26 that touch it."""
    return product(*((index - 1, index, index + 1) for index in cube))
