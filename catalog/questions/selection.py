"""The `Selection`, by which every command says which sites and datasets it means."""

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
_GREATEST_LIMIT = 2**31 - 1  # the greatest of the databases' plain integers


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
    """All the arguments of `Selection.parse`."""

    site: Names


class Mark(NamedTuple):
    """A site's slug and position, which settle where it comes in any selection's order."""

    site: str
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Selection:
    """A filter on sites, and the name of the dataset to use at each.

    A site must meet every kind of condition that is given, and any one of each kind.
    """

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
        """Return the selection that the arguments state, or raise a UsageError."""
        if unknown := sorted(arguments.keys() - SelectionArguments.__optional_keys__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        bbox = _numbers(arguments.get("bbox"), "--bbox", "W,S,E,N")
        near, notes = _near(arguments.get("near"))
        within, limit = arguments.get("within"), arguments.get("limit")
        dataset, search = arguments.get("dataset"), arguments.get("search")
        if search is not None and not name_key(search):
            raise UsageError("--search takes part of a site's name.")
        if bbox:
            west, south, east, north = bbox
            check_position(south, west)
            check_position(north, east)
            if south > north:
                raise UsageError("--bbox is W,S,E,N, and its south lies above its north.")
        if near:
            check_position(*near)
        if within is not None and not (near and 0 <= within < float("inf")):
            raise UsageError("--within takes a distance in km, and needs --near LAT,LON.")
        if limit is not None and not 1 <= limit <= _GREATEST_LIMIT:
            raise UsageError("--limit takes a number of sites, from 1 up.")
        inside = _area(arguments.get("inside"))
        return cls(
            sites=tuple(checked_slug(site, "--site") for site in names(arguments.get("site"))),
            countries=tuple(map(checked_country, names(arguments.get("country")))),
            regions=names(arguments.get("region")),
            bbox=bbox,
            near=near,
            within_km=within,
            limit=limit,
            dataset=None if dataset is None else checked_slug(dataset, "--dataset"),
            search=search and name_key(search),
            notes=(*notes, *(inside.notes if inside else ())),
            inside=inside,
        )

    def remoteness(self, nearest: Mark) -> list[str]:
        """Return a warning if the first site of a selection by nearness is not near."""
        if not self.near:
            return []
        latitude, longitude = self.near
        km = distance_km((latitude, longitude), (nearest.latitude, nearest.longitude))
        if km <= FARTHEST_DATA_KM:
            return []
        return [
            f"The nearest site, {nearest.site}, is {km:,.0f} km away. "
            f"`catalog plan {latitude:g},{longitude:g}` answers for the place itself."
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


def _area(polygon: object) -> "Area | None":
    if polygon is None:
        return None
    from catalog.geo.areas import read_area  # NumPy and shapely

    return read_area(polygon)


def _near(place: Numbers) -> tuple[tuple[float, ...] | None, tuple[str, ...]]:
    """Return the position that `--near` means, and a note if one of several towns was taken."""
    if isinstance(place, str):
        if position := coordinates(place):
            return position, ()
        is_name = sum(map(str.isalpha, place)) > sum(map(str.isdigit, place))
        if is_name:
            town, note = find_town(place)
            return (town.latitude, town.longitude), (note,) if note else ()
    return _numbers(place, "--near", "LAT,LON"), ()


def _numbers(argument: Numbers, flag: str, form: str) -> tuple[float, ...] | None:
    """Return as many numbers as `form` names, such as two for "LAT,LON"."""
    if argument is None:
        return None
    try:
        numbers = tuple(map(float, argument.split(",") if isinstance(argument, str) else argument))
    except ValueError:
        numbers = ()
    if len(numbers) != len(form.split(",")):
        raise UsageError(f'{flag} takes {form} in degrees, not "{argument}".')
    return numbers
