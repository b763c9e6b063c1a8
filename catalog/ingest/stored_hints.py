"""Look up in a catalog what bears on a file, so that interpreting it needs no database."""

from collections.abc import Sequence
from contextlib import suppress

from catalog.errors import FileError
from catalog.geo.lost_letters import has_lost_letters
from catalog.geo.stations import Source, spellings
from catalog.ingest.datasets import clock_of
from catalog.ingest.interpret.hints import DatasetKey, Hints
from catalog.ingest.interpret.places import places_in, settle_places
from catalog.ingest.place import SiteOptions, slugs_named, spelt_otherwise
from catalog.ingest.sources import SiteDatasets, sourced
from catalog.questions.selection import Selection
from catalog.readers.reading import Clock, Notes, Reading
from catalog.store.database import Connection
from catalog.store.sites import Site, names_around, select_sites, sites_by_slug, sites_numbered

_SAME_SITE_DEG = 0.02
"""So much latitude is a little more than `SAME_SITE_KM`."""


def hints_for(connection: Connection, reading: Reading, options: SiteOptions) -> Hints:
    """Return the stored sites that a file may mean, and their datasets' clocks.

    The datasets' histories are left out, being costly and seldom needed.
    """
    stored, placed = _stored_sites(connection, reading, options)
    joined = [site for site in placed if site.id] if reading.series else []
    return Hints(stored, _clocks(connection, joined, reading) if joined else {})


def is_unheard_of(connection: Connection, reading: Reading, site: Site) -> bool:
    """Return True if a file of one place surely gets no hints. `site` is where it then goes.

    It is a quick test: a file for which it returns False may still get none.
    """
    (place,) = places_in(reading)
    numbers = spellings(place.station_id) if place.station_id else ()
    band = site.latitude_deg - _SAME_SITE_DEG, site.latitude_deg + _SAME_SITE_DEG
    names = names_around(connection, site.slug, numbers, band)
    return names is not None and not any(map(has_lost_letters, [site.name, *names]))


def _clocks(
    connection: Connection, sites: Sequence[Site], reading: Reading
) -> dict[DatasetKey, Clock]:
    """Return the clock of the dataset that the file would continue, by each name it may have."""
    datasets, clocks = SiteDatasets(connection, sites), {}
    origin = sourced(reading.origin, reading.reader, real_years=not reading.typical)
    for site in sites:
        stored = datasets.by_site[site.id].values()
        names = {dataset.name for dataset in stored}
        names |= {dataset.source_of_files.name for dataset in stored}
        for name in names:
            source = Source.of(name, origin.source)
            continued = datasets.continued(site, source, is_named=name != reading.reader)
            if clock := clock_of(continued):
                clocks[site.slug, name] = clock
    return clocks


def _stored_sites(
    connection: Connection, reading: Reading, options: SiteOptions
) -> tuple[dict[str, Site], Sequence[Site]]:
    """Return the stored sites that the file may mean, by slug, and the site of each of its places.

    A place may end up under another slug than it names, such as slug-2, which may be stored too. So
    the places are settled again until the look-up brings no further site.
    """
    places = places_in(reading)
    sites: Sequence[Site] = ()
    asked = slugs_named(places, options)
    numbers = {
        number for place in places if place.station_id for number in spellings(place.station_id)
    }
    stored = sites_numbered(connection, numbers) | sites_by_slug(connection, asked)
    with suppress(FileError):  # Interpreting the file raises it again.
        while True:
            sites = settle_places(reading, options, stored, Notes()).sites
            new = [site for site in sites if not site.id]
            unasked = {site.asked_slug for site in sites if site.alias or not site.id} - asked
            asked |= unasked
            looked_up = sites_by_slug(connection, unasked)
            if not options.site:
                looked_up |= _namesakes(connection, new)
            if looked_up.keys() <= stored.keys():
                break
            stored |= looked_up
    return stored, sites


def _namesakes(connection: Connection, new: Sequence[Site]) -> dict[str, Site]:
    """Return the stored sites that the new ones may be, but for letters that one side lost."""
    if not new:
        return {}
    latitudes_deg = [site.latitude_deg for site in new]
    band = -180, min(latitudes_deg) - _SAME_SITE_DEG, 180, max(latitudes_deg) + _SAME_SITE_DEG
    in_band = select_sites(connection, Selection(bbox=band))
    named = {index: (site.name, site.position) for index, site in enumerate(new)}
    return {site.slug: site for site in spelt_otherwise(in_band, named).values()}
