"""Store and load sites, their regions and their horizons."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, null, select, union_all, update

from catalog.errors import CatalogError
from catalog.questions.selection import Mark, Selection
from catalog.store.aliases import Alias, aliases_among
from catalog.store.bulk import among, batches, insert_numbered
from catalog.store.filters import chosen_dataset, selected
from catalog.store.lookups import results_for
from catalog.store.schema import dataset, site, site_alias, site_region
from catalog.text.names import name_key


@dataclass(frozen=True, slots=True)
class Site:
    """A place that has data.

    Its id is 0 until it is stored. It has an `alias` if that is what it was found by.
    """

    slug: str
    name: str
    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None = None
    country: str | None = None
    time_zone: str | None = None
    id: int = 0
    station_id: str | None = None
    state: str | None = None
    climate: str | None = None
    alias: Alias | None = field(default=None, compare=False)

    @property
    def asked_slug(self) -> str:
        """The slug that it was found by."""
        return self.alias.slug if self.alias else self.slug

    @property
    def mark(self) -> Mark:
        return Mark(self.slug, *self.position)

    @property
    def position(self) -> tuple[float, float]:
        return self.latitude_deg, self.longitude_deg


SITE_COLUMNS = [site.c[name] for name in Site.__slots__ if name != "alias"]
_INSERTED_COLUMNS = tuple(column.name for column in SITE_COLUMNS if column.name != "id")
_SITES = select(*SITE_COLUMNS)
_INSERT = insert(site)


def sites_by_slug(connection: Connection, slugs: Iterable[str]) -> dict[str, Site]:
    """Return the sites by the slug that was asked for, which may be an alias."""
    slugs = list(slugs)
    sites = {stored.slug: stored for stored in _sites_where(connection, "slug", slugs)}
    aliases = aliases_among(connection, [slug for slug in slugs if slug not in sites])
    aliased_sites = sites_by_id(connection, set(aliases.values()))
    for alias, site_id in aliases.items():
        sites[alias.slug] = replace(aliased_sites[site_id], alias=alias)
    return sites


def sites_numbered(connection: Connection, station_ids: Iterable[str]) -> dict[str, Site]:
    """Return the sites that have those station numbers, by slug."""
    return {stored.slug: stored for stored in _sites_where(connection, "station_id", station_ids)}


def names_around(
    connection: Connection, slug: str, station_ids: Sequence[str], band: tuple[float, float]
) -> list[str] | None:
    """Return the names of the sites between two latitudes.

    Returns None if any site has that slug or one of those station numbers.
    """
    parameters = {"slug": slug, "south_deg": band[0], "north_deg": band[1]}
    parameters |= {f"number_{index}": number for index, number in enumerate(station_ids)}
    names = connection.scalars(_names_around(len(station_ids)), parameters).all()
    return None if None in names else list(names)


@cache
def _names_around(station_id_count: int) -> Any:
    """Return the statement of `names_around`, which gives a NULL for each key that is taken.

    It is one statement, built once, since it is run for every file.
    """
    is_in_band = site.c.latitude_deg.between(bindparam("south_deg"), bindparam("north_deg"))
    taken = [site.c.slug == bindparam("slug"), site_alias.c.slug == bindparam("slug")]
    taken += [site.c.station_id == bindparam(f"number_{n}") for n in range(station_id_count)]
    return union_all(select(site.c.name).where(is_in_band), *map(select(null()).where, taken))


def learn_station_id(connection: Connection, site_id: int, station_id: str) -> None:
    """Store the site's station number, unless it has one."""
    unnumbered = update(site).where(site.c.id == site_id, site.c.station_id.is_(None))
    connection.execute(unnumbered.values(station_id=station_id))


def sites_by_id(connection: Connection, site_ids: Iterable[int]) -> dict[int, Site]:
    """Return the sites that have those ids, by id."""
    return {stored.id: stored for stored in _sites_where(connection, "id", site_ids)}


def _sites_where(connection: Connection, column: str, keys: Iterable[object]) -> Iterator[Site]:
    for rows in results_for(connection, _SITES, site.c[column], keys):
        yield from (Site(*row) for row in rows)


def select_sites(connection: Connection, selection: Selection) -> list[Site]:
    """Return the selection's sites, in its order."""
    query = select(*SITE_COLUMNS)
    if selection.dataset:
        query = query.join(dataset, chosen_dataset(selection))
    sites = [Site(*row) for row in connection.execute(selected(connection, query, selection))]
    return list(dict.fromkeys(sites)) if selection.sites else sites


def site_named(connection: Connection, slug: str) -> Site:
    """Return the site that has that slug.

    An alias stands for only some of its data, so it is refused.
    """
    stored = select_sites(connection, Selection(sites=(slug,)))[0]
    if stored.slug != slug:
        raise CatalogError(f'"{slug}" is another slug of "{stored.slug}". Name that site.')
    return stored


def add_sites(connection: Connection, sites: Sequence[Site]) -> list[Site]:
    """Store new sites, and return them with their ids."""
    rows = [
        (*(getattr(new, name) for name in _INSERTED_COLUMNS), False, _search_key(new))
        for new in sites
    ]
    ids = insert_numbered(
        connection, site, (*_INSERTED_COLUMNS, "preference_settled", "search_key"), rows
    )
    return [replace(new, id=site_id) for new, site_id in zip(sites, ids, strict=True)]


def add_site(connection: Connection, new: Site) -> Site:
    """Store a site and return it with its id, by one statement where `add_sites` takes three."""
    row = {name: getattr(new, name) for name in _INSERTED_COLUMNS}
    row |= {"preference_settled": False, "search_key": _search_key(new)}
    key: Any = connection.execute(_INSERT, row).inserted_primary_key
    return replace(new, id=key.id)


def update_site(connection: Connection, changed: Site) -> None:
    """Store the site's changed fields."""
    values = {name: getattr(changed, name) for name in _INSERTED_COLUMNS}
    values["search_key"] = _search_key(changed)
    connection.execute(update(site).where(site.c.id == changed.id).values(values))


def _search_key(named: Site) -> str:
    return " | ".join(map(name_key, dict.fromkeys((named.name, named.slug))))


def remove_site(connection: Connection, site_id: int) -> None:
    """Delete a site with all its datasets and results."""
    connection.execute(delete(site).where(site.c.id == site_id))


def regions_by_site(connection: Connection, site_ids: Iterable[int]) -> dict[int, list[str]]:
    """Return the sorted names of the users' regions of each site that is in any."""
    regions = defaultdict(list)
    query = select(site_region.c.site_id, site_region.c.name)
    for batch in batches(site_ids):
        for site_id, name in connection.execute(
            query.where(among(connection, site_region.c.site_id, batch))
        ):
            regions[site_id].append(name)
    return {site_id: sorted(names) for site_id, names in regions.items()}


def leave_region(connection: Connection, site_id: int, name: str) -> bool:
    """Take a site out of a user's region. Returns False if it was not in it."""
    membership = (site_region.c.site_id == site_id, site_region.c.name_key == name_key(name))
    return connection.execute(delete(site_region).where(*membership)).rowcount > 0


def join_region(connection: Connection, site_id: int, name: str) -> None:
    """Put a site in a user's region, under that spelling of its name."""
    leave_region(connection, site_id, name)
    membership = {"site_id": site_id, "name_key": name_key(name), "name": name}
    connection.execute(insert(site_region).values(membership))


def horizon_of(connection: Connection, slug: str) -> list[list[float]] | None:
    """Return the site's horizon, if any, as pairs of azimuth and elevation in degrees."""
    aliased = select(site_alias.c.site_id).where(site_alias.c.slug == slug).scalar_subquery()
    is_meant = (site.c.slug == slug) | (site.c.id == aliased)
    return connection.scalar(select(site.c.horizon).where(is_meant))


def highest_horizons_deg(connection: Connection, site_ids: Iterable[int]) -> dict[int, float]:
    """Return the highest elevation of each horizon, by the id of its site."""
    query = select(site.c.id, site.c.horizon).where(site.c.horizon.is_not(None))
    return {
        site_id: max(elevation_deg for _, elevation_deg in points)
        for batch in batches(site_ids)
        for site_id, points in connection.execute(query.where(among(connection, site.c.id, batch)))
    }


def regions_in_use(connection: Connection) -> tuple[list[str], list[str]]:
    """Return the codes of the countries that have sites, and the users' own regions."""
    codes = select(site.c.country).where(site.c.country.is_not(None)).distinct()
    user_regions = select(site_region.c.name).distinct()
    return sorted(connection.scalars(codes)), sorted(connection.scalars(user_regions))


def set_horizon(connection: Connection, site_id: int, points: list[list[float]] | None) -> None:
    """Store the site's horizon as pairs of azimuth and elevation in degrees. None removes it."""
    connection.execute(update(site).where(site.c.id == site_id).values(horizon=points))


def has_sites(connection: Connection) -> bool:
    """Say whether the catalog holds any site."""
    return connection.scalar(select(site.c.id).limit(1)) is not None
