"""Check positions, look up countries and regions, and measure distances."""

import csv
import math
from dataclasses import dataclass
from functools import cache

from catalog.errors import UsageError
from catalog.resources import SEEDS
from catalog.text.names import name_key

EARTH_RADIUS_KM = 6371.0
FARTHEST_DATA_KM = 100
"""Farther from where they were taken, records no longer fit the sun's course."""
_SPOKEN_REGIONS = {
    "west africa": "western africa",
    "east africa": "eastern africa",
    "north africa": "northern africa",
    "central africa": "middle africa",
    "south asia": "southern asia",
    "east asia": "eastern asia",
    "west asia": "western asia",
    "southeast asia": "south eastern asia",
    "south east asia": "south eastern asia",
    "latin america": "latin america and the caribbean",
}
_LOWEST_ELEVATION_M, _HIGHEST_ELEVATION_M = -500, 9000
"""These lie a little below the shore of the Dead Sea, and a little above Mount Everest."""


@dataclass(frozen=True)
class Country:
    code: str
    name: str
    aliases: tuple[str, ...]
    subregion: str
    continent: str
    wider_regions: tuple[str, ...]


def coordinate_slug(latitude: float, longitude: float) -> str:
    """Return the slug of a site that has no name, such as "6.67n-1.57w"."""
    return (
        f"{abs(latitude):.2f}{'s' if latitude < 0 else 'n'}-"
        f"{abs(longitude):.2f}{'w' if longitude < 0 else 'e'}"
    )


def coordinate_fault(latitude: float | None, longitude: float | None) -> str | None:
    """Return a sentence on a coordinate that is out of range, or None if neither is."""
    if latitude is not None and not -90 <= latitude <= 90:
        return f"Latitude {latitude:g} is not between -90 and 90. Is it swapped with the longitude?"
    if longitude is not None and not -180 <= longitude <= 180:
        return f"Longitude {longitude:g} is not between -180 and 180 (west is negative)."
    return None


def elevation_fault(elevation_m: float | None) -> str | None:
    """Return a sentence on an elevation that no land has, or None if it is possible."""
    if elevation_m is not None and not _LOWEST_ELEVATION_M <= elevation_m <= _HIGHEST_ELEVATION_M:
        return f"Elevation {elevation_m:g} m is not between -500 and 9000."
    return None


def check_position(
    latitude: float | None, longitude: float | None, elevation_m: float | None = None
) -> None:
    """Refuse arguments that are nowhere on Earth."""
    if fault := coordinate_fault(latitude, longitude) or elevation_fault(elevation_m):
        raise UsageError(fault)


def distance_km(here: tuple[float, float], there: tuple[float, float]) -> float:
    """Return the distance along the great circle between two (latitude, longitude) pairs."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*here, *there))
    haversine = (
        math.sin((lat2 - lat1) / 2) ** 2
        + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


@cache
def countries() -> dict[str, Country]:
    """Return all countries by their two-letter ISO codes."""
    with (SEEDS / "countries.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {
        code: Country(code, name, _split(aliases), subregion, continent, _split(wider))
        for code, name, aliases, subregion, continent, wider in rows
    }


def country_code(text: str) -> str | None:
    """Return the ISO 3166 alpha-2 code for that code, the three-letter one or a name."""
    code = text.strip().upper()
    return code if code in countries() else _codes_by_name().get(name_key(text))


def checked_country(text: str) -> str:
    """Return the country's two-letter ISO code, or refuse a text that names no country."""
    if code := country_code(text):
        return code
    raise UsageError(f'"{text}" is not a country. Give its two-letter ISO code, such as GH.')


def countries_of_region(name: str) -> list[str]:
    """Return the country codes of a continent, a UN region or a country's name; else none."""
    key = name_key(name)
    key = _SPOKEN_REGIONS.get(key, key)
    members = [
        country.code
        for country in countries().values()
        if key in map(name_key, (country.subregion, country.continent, *country.wider_regions))
    ]
    code = _codes_by_name().get(key)
    return members or ([code] if code else [])


def region_names() -> list[str]:
    """Return the sorted names of all countries, UN subregions and continents."""
    names = {name for c in countries().values() for name in (c.name, c.subregion, c.continent)}
    return sorted(names)


@cache
def _codes_by_name() -> dict[str, str]:
    return {
        name_key(name): country.code
        for country in countries().values()
        for name in (*country.aliases, country.name)
    }


def _split(names: str) -> tuple[str, ...]:
    return tuple(filter(None, names.split("|")))
