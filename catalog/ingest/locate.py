"""Look up the country, state, climate and time zone of new sites on the built-in maps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.geo.geocode import climates_at, countries_at, states_at, time_zone_at
from catalog.store.sites import Site


def located(sites: Sequence[Site]) -> list[Site]:
    """Return the sites with their time zones, states and climates, and any missing countries."""
    if not sites:
        return []
    latitudes, longitudes = np.array([site.position for site in sites]).T
    mapped = countries_at(latitudes, longitudes)
    countries = [site.country or country for site, country in zip(sites, mapped, strict=True)]
    states = states_at(latitudes, longitudes, countries)
    climates = climates_at(latitudes, longitudes, countries)
    return [
        replace(
            site,
            country=country,
            state=state,
            climate=climate,
            time_zone=time_zone_at(*site.position),
        )
        for site, country, state, climate in zip(sites, countries, states, climates, strict=True)
    ]
