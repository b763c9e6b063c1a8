"""Turn a `Selection` into SQL."""

import math
from collections.abc import Callable
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, func, literal, or_, select, tuple_

from catalog.errors import NotFoundError
from catalog.geo.places import EARTH_RADIUS_KM
from catalog.questions.selection import Mark, Selection
from catalog.store.aliases import dataset_aliases
from catalog.store.bulk import among, is_listed
from catalog.store.datasets import Dataset
from catalog.store.region_filters import region_conditions
from catalog.store.schema import dataset, dataset_alias, site, site_alias
from catalog.text.suggestions import did_you_mean

Condition = ColumnElement[bool]
_SEARCH_RADII_KM = (100, 400, 1600, 6400)
"""The circles in which the nearest sites are looked for, before the whole world is."""
_MOST_SUGGESTED = 2000
"""Bounds the work of finding which slug a mistyped one means."""
_REMOTENESS_STEPS = 1e14
"""A haversine is at most 1, so this drops the last digits of a double, which are noise."""
_ROUNDING_MARGIN_RAD = 1e-9
"""Keeps a site that lies exactly on a circle inside it."""
_POSITION = site.c.latitude_deg, site.c.longitude_deg


def chosen_dataset(selection: Selection) -> Condition:
    """Return the condition that joins a site to the dataset that the selection means.

    An alias may mean a dataset of its own.
    """
    name, slugs = selection.dataset, selection.sites
    is_chosen: Condition = dataset.c.name == name if name else dataset.c.preferred
    if slugs:
        is_meant = dataset_alias.c.name == name if name else dataset_alias.c.is_default
        by_alias = (
            select(dataset_alias).where(is_listed(dataset_alias.c.slug, slugs), is_meant).subquery()
        )
        aliased_without_dataset = select(site_alias.c.site_id).where(
            is_listed(site_alias.c.slug, slugs), site_alias.c.slug.not_in(select(by_alias.c.slug))
        )
        # An alias that has no such dataset stands for its site, as the site's own slug does.
        is_named_as_site = or_(
            is_listed(site.c.slug, slugs), site.c.id.in_(aliased_without_dataset)
        )
        is_chosen = or_(
            and_(is_named_as_site, is_chosen), dataset.c.id.in_(select(by_alias.c.dataset_id))
        )
    return and_(dataset.c.site_id == site.c.id, is_chosen)


def dataset_filter(connection: Connection, selection: Selection) -> Callable[[Dataset], bool]:
    """Return a test for the selected sites' datasets: all pass, unless one is named."""
    if not (selection.dataset and dataset_aliases(connection, selection.sites)):
        return lambda candidate: selection.dataset in (None, candidate.name)
    query = select(dataset.c.id).join_from(site, dataset, chosen_dataset(selection))
    ids = set(connection.scalars(query))
    return lambda candidate: candidate.id in ids


def selected(connection: Connection, query: Any, selection: Selection) -> Any:
    """Return a query on `site`, narrowed and put in order: nearest first, else by slug."""
    if selection.sites:
        slugs = require_sites(connection, selection.sites)
        query = query.where(among(connection, site.c.slug, slugs))
    if selection.countries:
        query = query.where(site.c.country.in_(selection.countries))
    query = query.where(*region_conditions(connection, selection))
    if selection.bbox:
        query = query.where(_in_box(*selection.bbox))
    if selection.search:
        query = query.where(_is_called(selection.search))
    if selection.start_at:
        query = query.where(_from_mark(selection.start_at, selection.near))
    if selection.near:
        latitude, longitude = selection.near
        radius_km = selection.within_km
        if radius_km is None and selection.limit:
            radius_km = _radius_holding(connection, query, latitude, longitude, selection.limit)
        if radius_km is not None:
            query = query.where(_in_circle(latitude, longitude, radius_km))
        query = query.order_by(_remoteness(_haversine(latitude, longitude)))
    return query.order_by(site.c.slug).limit(selection.limit)


def require_sites(connection: Connection, slugs: tuple[str, ...]) -> list[str]:
    """Return the sites' own slugs for slugs that may be aliases. An unknown one is refused."""
    named = select(site.c.slug).where(among(connection, site.c.slug, slugs))
    site_slugs = {slug: slug for slug in connection.scalars(named)}
    if unmatched := set(slugs) - site_slugs.keys():
        aliased = select(site_alias.c.slug, site.c.slug).join_from(site_alias, site)
        rows = connection.execute(aliased.where(among(connection, site_alias.c.slug, unmatched)))
        site_slugs |= {row[0]: row[1] for row in rows}
    for slug in slugs:
        if slug not in site_slugs:
            hint = did_you_mean(slug, slugs_alike(connection, slug))
            raise NotFoundError(f'There is no site "{slug}".{hint} `catalog site list` shows all.')
    return list(site_slugs.values())


def slugs_alike(connection: Connection, slug: str) -> list[str]:
    """Return the stored slugs among which to look for the one that a mistyped slug means."""
    alike = select(site.c.slug).where(site.c.slug.startswith(slug[:1], autoescape=True))
    return list(connection.scalars(alike.limit(_MOST_SUGGESTED)))


def _is_called(words: str) -> Condition:
    """Return the condition that a site's name, slug or alias holds those words."""
    is_alike = func.replace(site_alias.c.slug, "-", " ").contains(words, autoescape=True)
    aliased = select(site_alias.c.site_id).where(is_alike)
    return or_(site.c.search_key.contains(words, autoescape=True), site.c.id.in_(aliased))


def _remoteness(haversine: ColumnElement[float]) -> ColumnElement[float]:
    """Return a whole number that rises with the distance.

    It is rounded so that two sites equally far are a tie on both databases.
    """
    return func.round(haversine * _REMOTENESS_STEPS)


def _from_mark(mark: Mark, near: tuple[float, ...] | None) -> Condition:
    """Return the condition that a site is the marked one, or follows it in the order."""
    if near is None:
        return site.c.slug >= mark.site
    # The database works out both distances, so that they are rounded alike.
    there = literal(mark.latitude), literal(mark.longitude)
    remoteness, mark_remoteness = (
        _remoteness(_haversine(near[0], near[1], to)) for to in (_POSITION, there)
    )
    return tuple_(remoteness, site.c.slug) >= tuple_(mark_remoteness, literal(mark.site))


def _in_box(west: float, south: float, east: float, north: float) -> Condition:
    """Return the condition that a site lies in the box, which may cross the date line.

    It is a subquery, or SQLite would start from the datasets and pass the index by.
    """
    either_or_both = and_ if west <= east else or_
    placed = site.alias().c
    inside = select(placed.id).where(
        placed.latitude_deg.between(south, north),
        either_or_both(placed.longitude_deg >= west, placed.longitude_deg <= east),
    )
    return site.c.id.in_(inside)


def _in_circle(latitude: float, longitude: float, radius_km: float) -> Condition:
    """Return the condition that a site lies within that distance.

    The box around the circle lets the index do most of the work.
    """
    angle = min(radius_km / EARTH_RADIUS_KM + _ROUNDING_MARGIN_RAD, math.pi)
    south, north = latitude - math.degrees(angle), latitude + math.degrees(angle)
    west, east = -180.0, 180.0
    if south > -90 and north < 90:
        reach = math.degrees(math.asin(math.sin(angle) / math.cos(math.radians(latitude))))
        west, east = ((longitude + side * reach + 180) % 360 - 180 for side in (-1, 1))
    inside = _haversine(latitude, longitude) <= math.sin(angle / 2) ** 2
    return and_(_in_box(west, south, east, north), inside)


def _haversine(
    latitude: float, longitude: float, to: tuple[Any, Any] = _POSITION
) -> ColumnElement[float]:
    """Return the haversine of the angle from that position to `to`, by default to a site."""
    radian = math.pi / 180
    northward = func.sin((to[0] - latitude) * (radian / 2))
    eastward = func.sin((to[1] - longitude) * (radian / 2))
    narrowing = func.cos(to[0] * radian) * math.cos(latitude * radian)
    return northward * northward + narrowing * eastward * eastward


def _radius_holding(
    connection: Connection, query: Any, latitude: float, longitude: float, count: int
) -> float | None:
    """Return the radius of a small circle that holds the nearest `count` sites, if any does.

    It spares working out the distance to every site.
    """
    for radius_km in _SEARCH_RADII_KM:
        inside = query.where(_in_circle(latitude, longitude, radius_km))
        if connection.execute(inside.offset(count - 1).limit(1)).first():
            return radius_km
    return None
