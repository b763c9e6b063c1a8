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
    firsts: dict[object, list[Site]] = defaultdict(list)
    groups: dict[int, list[Site]] = {}
    for site in sorted(sites, key=lambda site: site.id):
        if not site.station_id and site.slug == coordinate_slug(*site.position):
            continue
        cube = _cube(site)
        marks = [*spellings(site.station_id), ("slug", unnumbered(site.slug))]
        near = (first for key in _around(cube) for first in firsts.get(key, ()))
        alike = (first for key in marks for first in firsts.get(key, ()))
        found = [
            *(first for first in near if _within(first, site, SAME_SITE_KM)),
            *(first for first in alike if _may_be_one_station(first, site)),
        ]
        if found:
            groups[found[0].id].append(site)
            continue
        groups[site.id] = [site]
        for key in (cube, *marks[:-1], ("slug", site.slug)):
            firsts[key].append(site)
    return [group for group in groups.values() if len(group) > 1]


def _may_be_one_station(site: Site, other: Site) -> bool:
    numbers = spellings(site.station_id), spellings(other.station_id)
    return (not all(numbers) or numbers[0] == numbers[1]) and _within(site, other, SAME_STATION_KM)


def _within(site: Site, other: Site, most_km: float) -> bool:
    return distance_km(site.position, other.position) <= most_km


def _cube(site: Site) -> tuple[int, ...]:
    """Of a lattice through the Earth, in which twins are in the same cube or in adjacent ones."""
    latitude, longitude = map(math.radians, site.position)
    level = math.cos(latitude)
    axes = level * math.cos(longitude), level * math.sin(longitude), math.sin(latitude)
    return tuple(math.floor(axis * EARTH_RADIUS_KM / SAME_SITE_KM) for axis in axes)


def _around(cube: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    return product(*((at - 1, at, at + 1) for at in cube))
