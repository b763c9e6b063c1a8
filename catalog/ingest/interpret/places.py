"""Settle which site each part of a file is from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from catalog.ingest.identify.places import possible_ways, with_places_found
from catalog.ingest.identify.position import with_position
from catalog.ingest.place import NoPositionError, SiteOptions, place_sites
from catalog.readers.reading import Notes, Place, Reading
from catalog.store.sites import Site

_POLE_DEG = 89
"""Beyond it, a longitude of zero is as good as any."""


class Placed(NamedTuple):
    """A reading, with a site and that site's notes for each of its places."""

    reading: Reading
    sites: Sequence[Site]
    site_notes: Sequence[Notes]


def settle_places(
    reading: Reading, options: SiteOptions, stored_sites: Mapping[str, Site], notes: Notes
) -> Placed:
    """Return the reading with a site for each of its places.

    The reading that comes back may have a position that its headings did not give.
    """
    if reading.months:
        months = with_places_found(reading.months, options, stored_sites, notes)
        reading = replace(reading, months=months)
    site_notes = [Notes(line_noun=notes.line_noun) for _ in places_in(reading)]
    try:
        # An export says which sites it holds, even two of one station.
        sites = place_sites(
            stored_sites, places_in(reading), options, site_notes, by_number=not reading.exported
        )
    except NoPositionError as unknown:
        if reading.months:
            unknown.ways = possible_ways(reading.months, reading.possible_positions)
            raise
        reading = with_position(reading, unknown, notes)
        sites = place_sites(stored_sites, places_in(reading), options, site_notes)
    is_from_file = options.longitude is None and places_in(reading)[0].longitude == 0
    is_polar = abs(sites[0].latitude_deg) > _POLE_DEG
    if is_from_file and len(sites) == 1 and not reading.exported and not is_polar:
        notes.warn(
            "The file's longitude is exactly 0. Results are for that longitude. If it stands for "
            "unknown, add --lon."
        )
    return Placed(reading, sites, site_notes)


def places_in(reading: Reading) -> Sequence[Place]:
    """Return the place of each part of a reading, in order."""
    if reading.months:
        return reading.months.places
    return [part.place for part in reading.exported or reading.series]
