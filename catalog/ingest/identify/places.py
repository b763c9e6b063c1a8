"""Find the places of a monthly table among the known towns, if it gives only their names."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from catalog.errors import Cause, FileError, Flags
from catalog.geo.geocode import countries_at
from catalog.geo.places import FARTHEST_DATA_KM, distance_km
from catalog.geo.towns import Town, towns_named
from catalog.ingest.identify.months import Ranking
from catalog.ingest.place import NoPositionError, SiteOptions
from catalog.readers.picking import of_places
from catalog.readers.reading import Months, Notes, Place, PossiblePosition
from catalog.text.names import slugify
from catalog.text.phrases import counted, listing

_MOST_LOOKED_UP = 500
"""A table with more names is not looked up, since each takes a hundredth of a second."""
_LEAST_SHARE_FOUND = 0.5
"""Where fewer names are towns, they are likelier states or methods that match by chance."""
_MOST_SOURCES = 3
"""So few names, of which none is a town, are likelier to be sources for one place."""
_IN_TOWN_KM = 15
"""A position within this distance of a town is taken to mean that town."""
_MOST_LISTED = 40
_RIVAL_SHARE = 0.1
"""A town of the same name with this share of the people could as well be meant."""


def with_places_found(
    months: Months, options: SiteOptions, stored_slugs: Collection[str], notes: Notes
) -> Months:
    """Return the months with positions for their towns, less those that the gazetteer lacks.

    A stored site's name needs no position.
    """
    names = {
        place_index: place.name
        for place_index, place in enumerate(months.places)
        if place.name and place.line and place.latitude is None and place.longitude is None
    }
    distinct = list(dict.fromkeys(names.values()))
    is_described = options.site or options.latitude is not None or options.longitude is not None
    if is_described and len(distinct) > 1:
        meant = _place_described(distinct, options, months.places[min(names)])
        notes.assume(f'Took "{meant}", the town at that position (--pick names another).')
        return of_places(
            months, [place_index for place_index, name in names.items() if name == meant]
        )
    names = {
        place_index: name
        for place_index, name in names.items()
        if slugify(months.places[place_index].key or name) not in stored_slugs
        and not months.places[place_index].should_have_position
    }
    if is_described or not 0 < len(names) <= _MOST_LOOKED_UP:
        return months
    # The places that --pick left out still show which country the table is of.
    countries: dict[str, str | None] = dict.fromkeys(months.unpicked_names[:_MOST_LISTED])
    countries |= {name: months.places[place_index].country for place_index, name in names.items()}
    towns_of_table = _towns(countries, options)
    towns = {name: towns_of_table[name] for name in names.values() if name in towns_of_table}
    lacking = [f'"{name}"' for name in dict.fromkeys(names.values()) if name not in towns]
    if not towns or len(towns_of_table) < _LEAST_SHARE_FOUND * len(countries):
        if len(months.places) == 1:
            return months
        raise NoPositionError(
            f"the table gives no positions, and these are not towns that we know: "
            f"{listing(lacking, _MOST_LISTED)}. Add the columns latitude and longitude, or take "
            "one place with --pick NAME, --lat and --lon.",
            line=months.places[min(names)].line,
            group=Cause.NO_POSITION,
        )
    positions = [f"{town} at {town.latitude:.2f},{town.longitude:.2f}" for town in towns.values()]
    notes.assume(f"Positions are those of the towns: {listing(positions, 12)}.")
    if lacking:
        notes.warn(
            f"Left out {counted(len(lacking), 'place')} that we cannot find, or tell from another "
            f"of that name: {listing(lacking, _MOST_LISTED)}. Load each with --pick NAME, --lat "
            "and --lon."
        )
    places = [
        _at(place, towns.get(names.get(index, ""))) for index, place in enumerate(months.places)
    ]
    kept = [index for index in range(len(places)) if index not in names or names[index] in towns]
    return of_places(replace(months, places=places), kept)


def _towns(countries: Mapping[str, str | None], options: SiteOptions) -> dict[str, Town]:
    """Return the town of each name that has just one likely town.

    `countries` has each name's country, if the table gives it. Where most names occur in one
    country, that settles the ambiguous ones.
    """
    namesakes = {}
    for name, stated in countries.items():
        country = stated or options.country
        namesakes[name] = [
            town for town in towns_named(name) if not country or town.country == country
        ]
    if usual := _usual_country(namesakes.values()):
        namesakes = {
            name: [town for town in towns if town.country == (countries[name] or usual)]
            for name, towns in namesakes.items()
        }
    return {name: towns[0] for name, towns in namesakes.items() if towns and not _has_rival(towns)}


def _usual_country(namesakes: Collection[Sequence[Town]]) -> str | None:
    """Return the one country that has a town for most of the names, if there is one.

    Of countries that have equally many, it is the one with more of the names' likeliest towns.
    """
    names_in = Counter(
        country for towns in namesakes for country in {town.country for town in towns}
    )
    likeliest_in = Counter(towns[0].country for towns in namesakes if towns)
    support = {
        country: (count, likeliest_in[country])
        for country, count in names_in.items()
        if count > max(1, len(namesakes) / 2)
    }
    leaders = [country for country in support if support[country] == max(support.values())]
    return leaders[0] if len(leaders) == 1 else None


def _has_rival(towns: Sequence[Town]) -> bool:
    """Return whether a distant town of the same name could as well be meant as the first."""
    first = towns[0]
    return any(
        town.key == first.key
        and town.population > _RIVAL_SHARE * first.population
        and distance_km((town.latitude, town.longitude), (first.latitude, first.longitude))
        > FARTHEST_DATA_KM
        for town in towns[1:]
    )


def _at(place: Place, town: Town | None) -> Place:
    if town is None:
        return place
    return replace(place, latitude=town.latitude, longitude=town.longitude, country=town.country)


def _place_described(names: Sequence[str], options: SiteOptions, first: Place) -> str:
    """Return the one name whose town lies at the user's position, or else refuse and ask."""
    ways: list[Flags] = []
    if options.latitude is not None and options.longitude is not None:
        here = options.latitude, options.longitude
        distances_km = {
            name: min(distance_km(here, (town.latitude, town.longitude)) for town in towns)
            for name in names[:_MOST_LOOKED_UP]
            if (towns := towns_named(name))
        }
        if len(at_hand := [name for name, km in distances_km.items() if km <= _IN_TOWN_KM]) == 1:
            return at_hand[0]
        near = [name for name, km in distances_km.items() if km <= FARTHEST_DATA_KM]
        ways = [("--pick", name) for name in sorted(near, key=distances_km.__getitem__)]
        if not distances_km and len(names) <= _MOST_SOURCES:
            ways = [("--pick", name) for name in names]
    quoted = listing([f'"{name}"' for name in names], _MOST_LISTED)
    raise FileError(
        f"the table holds several places or sources, and what was given describes one site: "
        f"{quoted}. Take one with --pick NAME.",
        line=first.line,
        ways=ways,
    )


def possible_ways(months: Months, possible: Sequence[PossiblePosition]) -> list[Flags]:
    """Return the flags for the possible position on land whose climate the table fits best."""
    if not possible or len(months.places) > 1:
        return []
    positions = np.array([(candidate.latitude, candidate.longitude) for candidate in possible])
    misfits: dict[Flags, float] = {
        ("--lat", f"{position[0]:g}", "--lon", f"{position[1]:g}"): ranking.readings[0].misfit
        for position, country in zip(positions, countries_at(*positions.T), strict=True)
        if country and (ranking := Ranking(months, position[None], None)).readings
    }
    return sorted(misfits, key=misfits.__getitem__)[:1]
