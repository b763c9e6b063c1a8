"""What a user can say about the files to ingest."""

import codecs
import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypedDict, TypeVar, Unpack

from catalog.assumptions.model import METHOD_VERSION
from catalog.compute.workers import Workers
from catalog.errors import Flags, UsageError
from catalog.geo.coordinates import coordinate, coordinates
from catalog.geo.places import check_position, checked_country
from catalog.geo.towns import find_town
from catalog.geo.zones import Zone, parse_zone
from catalog.ingest.convert.options import ConvertOptions
from catalog.ingest.datasets import DatasetOptions
from catalog.ingest.place import NamedPosition, SiteOptions
from catalog.readers.columns.sites import KINDS
from catalog.readers.reading import ROLES, ReadOptions
from catalog.readers.registry import reader_named
from catalog.solar.sky.sunshine import Angstrom
from catalog.text.names import checked_slug, names, plain_text
from catalog.text.typed import parse_plane
from catalog.timeseries.units import Unit, parse_unit

STAMPS = ("start", "middle", "end", "instant")
_ONE_POSITION = "--at takes the place of --lat and --lon. Give one or the other."
_Options = TypeVar("_Options", "IngestOptions", ReadOptions)


class FileArguments(TypedDict, total=False):
    """The arguments that describe a file. Commands such as `plan` take them beside their own."""

    name: str | None
    lat: float | str | None
    lon: float | str | None
    at: str | None
    elevation: float | None
    credit: str | None
    licence: str | None
    reader: str | None
    column: Mapping[str, str] | Sequence[str] | str | None
    unit: str | None
    tz: str | None
    stamp: str | None
    date_order: str | None
    angstrom: str | Sequence[float] | None
    plane: str | Sequence[float] | None
    encoding: str | None
    sheet: str | None
    pick: str | None


class IngestArguments(FileArguments, total=False):
    """All the arguments of `ingest`, as the command line and the Python API pass them."""

    site: str | None
    country: str | None
    dataset: str | None
    kind: str | None
    dry_run: bool
    replace: bool
    no_compute: bool
    jobs: int | None
    scheduler: str | None


@dataclass(frozen=True)
class IngestOptions:
    """The arguments of `ingest`, parsed and checked.

    Each step gets only its share: `read`, `for_site`, `for_conversion` or `for_dataset`.
    """

    site: str | None = None
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    country: str | None = None
    dataset: str | None = None
    kind: str | None = None
    credit: str | None = None
    licence: str | None = None
    read: ReadOptions = field(default_factory=ReadOptions)
    unit: Unit | None = None
    zone: Zone | None = None
    stamp: str | None = None
    angstrom: Angstrom = field(default_factory=Angstrom)
    dry_run: bool = False
    replace: bool = False
    compute: bool = True
    workers: Workers = field(default_factory=Workers)
    plane: tuple[float, float] | None = None
    at: NamedPosition | None = None
    is_scratch: bool = False
    """The data go only into memory, for a plan, so a refusal need not say that none were stored."""
    cites_lines: bool = True
    """False if we wrote the file from typed values, so that its lines mean nothing to the user."""

    @cached_property
    def for_site(self) -> SiteOptions:
        return SiteOptions(
            self.site,
            self.name,
            self.latitude,
            self.longitude,
            self.elevation_m,
            self.country,
            self.at,
        )

    @cached_property
    def for_conversion(self) -> ConvertOptions:
        return ConvertOptions(self.unit, self.zone, self.stamp, self.angstrom, self.plane)

    @cached_property
    def for_dataset(self) -> DatasetOptions:
        return DatasetOptions(self.dataset, self.kind, self.credit, self.licence)

    @cached_property
    def digest(self) -> str:
        """A hash of all the options that affect what a file stores."""
        parts = METHOD_VERSION, self.read, self.for_site, self.for_conversion, self.for_dataset
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]

    def with_flags(self, flags: Flags) -> "IngestOptions":
        """Return the options as if those flags had been added to the command line."""
        arguments = _arguments_of(flags)
        if "at" in arguments:
            arguments.setdefault("country", self.country)
        added = IngestOptions.parse(**arguments)
        if self._has_position and added._has_position and bool(self.at) != bool(added.at):
            raise UsageError(_ONE_POSITION)
        merged = _overridden(self, added, IngestOptions())
        read = _overridden(self.read, added.read, ReadOptions())
        columns = {**self.read.columns, **added.read.columns}
        return replace(merged, read=replace(read, columns=columns))

    @property
    def _has_position(self) -> bool:
        return self.latitude is not None or self.longitude is not None

    @classmethod
    def parse(cls, **arguments: Unpack[IngestArguments]) -> "IngestOptions":
        """Return the options that the arguments of `ingest` give, or refuse a bad argument."""
        if unknown := sorted(arguments.keys() - IngestArguments.__optional_keys__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        latitude = coordinate(arguments.get("lat"), "latitude")
        longitude = coordinate(arguments.get("lon"), "longitude")
        at = None
        if (town := arguments.get("at")) is not None:
            if latitude is not None or longitude is not None:
                raise UsageError(_ONE_POSITION)
            at = _named_position(town, arguments.get("country"))
            latitude, longitude = at.latitude, at.longitude
        check_position(latitude, longitude, arguments.get("elevation"))
        site, dataset, country = (
            arguments.get("site"),
            arguments.get("dataset"),
            arguments.get("country"),
        )
        reader, unit, zone = arguments.get("reader"), arguments.get("unit"), arguments.get("tz")
        plane = parse_plane(arguments.get("plane"))
        if reader:
            reader_named(reader)
        return cls(
            site=None if site is None else checked_slug(site, "--site"),
            name=plain_text(arguments.get("name") or "") or None,
            latitude=latitude,
            longitude=longitude,
            elevation_m=arguments.get("elevation"),
            country=checked_country(country) if country else None,
            dataset=None if dataset is None else checked_slug(dataset, "--dataset"),
            kind=_one_of(arguments.get("kind"), KINDS, "--kind"),
            credit=plain_text(arguments.get("credit") or "") or None,
            licence=plain_text(arguments.get("licence") or "") or None,
            read=ReadOptions(
                reader,
                _columns(arguments.get("column")),
                _one_of(arguments.get("date_order"), ("dmy", "mdy", "ymd"), "--date-order"),
                _encoding(arguments.get("encoding")),
                arguments.get("sheet"),
                is_tilted=plane is not None,
                near=None if latitude is None or longitude is None else (latitude, longitude),
                pick=plain_text(arguments.get("pick") or "") or None,
                is_unit_given=bool(unit),
            ),
            unit=parse_unit(unit) if unit else None,
            zone=parse_zone(zone) if zone else None,
            stamp=_one_of(arguments.get("stamp"), STAMPS, "--stamp"),
            angstrom=_angstrom(arguments.get("angstrom")),
            dry_run=arguments.get("dry_run", False),
            replace=arguments.get("replace", False),
            compute=not arguments.get("no_compute", False),
            workers=Workers(arguments.get("jobs"), arguments.get("scheduler")),
            plane=plane,
            at=at,
        )


def _arguments_of(flags: Flags) -> dict[str, Any]:
    """Return the keyword arguments of `IngestOptions.parse` that the flags stand for."""
    arguments: dict[str, Any] = {"column": []}
    words = iter(flags)
    for flag in words:
        if flag == "--replace":
            arguments["replace"] = True
        elif flag == "--column":
            arguments["column"].append(next(words))
        elif flag == "--member":
            arguments["sheet"] = next(words)
        else:
            arguments[flag.removeprefix("--").replace("-", "_")] = next(words)
    return arguments


def _named_position(text: str, country: str | None) -> NamedPosition:
    """Return the position that --at names: LAT,LON, or a town, within `country` if one is given."""
    if not (text := plain_text(text)):
        raise UsageError('--at takes a town, such as Kumasi or "Paris, US".')
    if position := coordinates(text):
        return NamedPosition(*position)
    town, choice = find_town(text + (f", {checked_country(country)}" if country else ""))
    taken = f"The position is that of {town.full_name}: {town.latitude:.2f}, {town.longitude:.2f}."
    note = f"{taken} {choice}" if choice else taken
    return NamedPosition(town.latitude, town.longitude, town.name, town.country, note)


def _overridden(options: _Options, added: _Options, default: _Options) -> _Options:
    """Return the options with each field that `added` has changed from its default."""
    changes = {
        option.name: getattr(added, option.name)
        for option in fields(added)
        if option.name != "workers" and getattr(added, option.name) != getattr(default, option.name)
    }
    return replace(options, **changes)


def _one_of(word: str | None, choices: Sequence[str], flag: str) -> str | None:
    if word is not None and word.lower() not in choices:
        raise UsageError(f'{flag} takes {", ".join(choices)}, not "{word}".')
    return word and word.lower()


def _columns(argument: Mapping[str, str] | Sequence[str] | str | None) -> dict[str, str]:
    """Return the heading that --column gives for each role."""
    if isinstance(argument, Mapping):
        argument = [f"{role}={heading}" for role, heading in argument.items()]
    columns = {}
    for pair in names(argument):
        role, equals, heading = pair.partition("=")
        if not equals or role.strip().lower() not in ROLES:
            raise UsageError(
                f'--column takes ROLE=NAME, not "{pair}". The roles are {", ".join(ROLES)}.'
            )
        columns[role.strip().lower()] = heading
    return columns


def _angstrom(argument: str | Sequence[float] | None) -> Angstrom:
    if argument is None:
        return Angstrom()
    with suppress(ValueError):
        a, b = map(float, argument.split(",") if isinstance(argument, str) else argument)
        if a >= 0 and b > 0 and a + b <= 1:
            return Angstrom(a, b)
    raise UsageError("--angstrom takes A,B, such as 0.25,0.5, with a sum of at most 1.")


def _encoding(name: str | None) -> str | None:
    try:
        "".encode(name or "utf-8")  # Unlike the look-up, this refuses codecs such as "hex".
        return name and codecs.lookup(name).name
    except LookupError:
        raise UsageError(f'"{name}" is not an encoding. Try utf-8, utf-16 or cp1252.') from None
