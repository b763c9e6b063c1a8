"""Which sites, and which of their datasets: the one filter of every command."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, Unpack

from catalog.errors import UsageError
from catalog.geo.coordinates import coordinates
from catalog.geo.places import FARTHEST_DATA_KM, check_position, checked_country, distance_km
from catalog.geo.towns import find_town
from catalog.text.names import Names, checked_slug, name_key, names

if TYPE_CHECKING:
    from catalog.geo.areas import Area

Numbers = str | Sequence[float] | None


class Narrowing(TypedDict, total=False):
    """A selection's arguments, but for the sites' names."""

    country: Names
    region: Names
    inside: str | PathLike[str] | Mapping[str, Any] | None
    bbox: Numbers
    near: Numbers
    within: float | None
    limit: int | None
    dataset: str | None
    search: str | None


class SelectionArguments(Narrowing, total=False):
    site: Names


class Mark(NamedTuple):
    """All that settles a site's place in any selection's order."""

    site: str
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Selection:
    """A site must meet every kind of condition that is given, and any one of each kind."""

    sites: tuple[str, ...] = ()
    countries: tuple[str, ...] = ()
    regions: tuple[str, ...] = ()
    bbox: tuple[float, ...] | None = None
    near: tuple[float, ...] | None = None
    within_km: float | None = None
    limit: int | None = None
    dataset: str | None = None
    search: str | None = None
    start_at: Mark | None = None
    """For paging: only this site, and those that follow it in the selection's order."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What was assumed in parsing it."""
    inside: "Area | None" = None

    @classmethod
    def parse(cls, **arguments: Unpack[SelectionArguments]) -> "Selection":
        if unknown := sorted(arguments.keys() - SelectionArguments.__optional_keys__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        bbox = _numbers(arguments.get("bbox"), "--bbox", "W,S,E,N")
        near, notes = _near(arguments.get("near"))
        within, limit = arguments.get("within"), arguments.get("limit")
        dataset, search = arguments.get("dataset"), arguments.get("search")
        if search is not None and not name_key(search):
            raise UsageError("--search takes part of a site's name.")
        if bbox:
            check_position(bbox[1], bbox[0])
            check_position(bbox[3], bbox[2])
            if bbox[1] > bbox[3]:
                raise UsageError("--bbox is W,S,E,N, and its south lies above its north.")
        if near:
            check_position(*near)
        if within is not None and not (near and 0 <= within < float("inf")):
            raise UsageError("--within takes a distance in km, and needs --near LAT,LON.")
        if limit is not None and not 1 <= limit < 2**31:
            raise UsageError("--limit takes a number of sites, from 1 up.")
        inside = _area(arguments.get("inside"))
        return cls(
            tuple(checked_slug(site, "--site") for site in names(arguments.get("site"))),
            tuple(map(checked_country, names(arguments.get("country")))),
            names(arguments.get("region")),
            bbox,
            near,
            within,
            limit,
            None if dataset is None else checked_slug(dataset, "--dataset"),
            search and name_key(search),
            notes=(*notes, *(inside.notes if inside else ())),
            inside=inside,
        )

    def remoteness(self, nearest: Mark) -> list[str]:
        """Return a warning if the first site of a selection by nearness is not near."""
        here, there = self.near or (), (nearest.latitude, nearest.longitude)
        if not here or (km := distance_km((here[0], here[1]), there)) <= FARTHEST_DATA_KM:
            return []
        return [
            f"The nearest site, {nearest.site}, is {km:,.0f} km away. "
            f"`catalog plan {here[0]:g},{here[1]:g}` answers for the place itself."
        ]

    @property
    def flags(self) -> list[str]:
        """The command-line flags that select the same sites, but for the limit."""
        pairs = [
            *(("site", site) for site in self.sites),
            *(("country", country) for country in self.countries),
            *(("region", region) for region in self.regions),
            ("inside", self.inside and self.inside.path),
            ("bbox", self.bbox and ",".join(map(str, self.bbox))),
            ("near", self.near and ",".join(map(str, self.near))),
            ("within", self.within_km),
            ("dataset", self.dataset),
            ("search", self.search),
        ]
        return [f"--{flag} {shlex.quote(str(value))}" for flag, value in pairs if value is not None]


def _area(given: object) -> "Area | None":
    if given is None:
        return None
    from catalog.geo.areas import read_area  # NumPy and shapely

    return read_area(given)


def _near(given: Numbers) -> tuple[tuple[float, ...] | None, tuple[str, ...]]:
    if isinstance(given, str):
        if position := coordinates(given):
            return position, ()
        if sum(map(str.isalpha, given)) > sum(map(str.isdigit, given)):
            town, choice = find_town(given)
            return (town.latitude, town.longitude), (choice,) if choice else ()
    return _numbers(given, "--near", "LAT,LON"), ()


def _numbers(given: Numbers, flag: str, form: str) -> tuple[float, ...] | None:
    if given is None:
        return None
    try:
        numbers = tuple(map(float, given.split(",") if isinstance(given, str) else given))
    except ValueError:
        numbers = ()
    if len(numbers) != len(form.split(",")):
        raise UsageError(f'{flag} takes {form} in degrees, not "{given}".')
    return numbers
