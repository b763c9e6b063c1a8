"""Turn the regions of a `Selection` into SQL."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING

from sqlalchemy import ColumnElement, Connection, or_, select

from catalog.errors import CatalogError, NotFoundError
from catalog.geo.climates import GROUPS, TROPIC_DEG, zones_named
from catalog.geo.places import countries_of_region, region_names
from catalog.geo.states import State, either_of, states, states_named
from catalog.questions.selection import Selection
from catalog.store.bulk import among
from catalog.store.schema import site, site_region
from catalog.text.names import name_key
from catalog.text.suggestions import did_you_mean

if TYPE_CHECKING:
    from catalog.geo.areas import Area

Condition = ColumnElement[bool]


def region_conditions(connection: Connection, selection: Selection) -> list[Condition]:
    """Return the conditions on `site` that keep it within the selection's regions and area."""
    conditions = []
    if selection.regions:
        named = (_in_region(connection, name, selection.countries) for name in selection.regions)
        conditions.append(or_(*named))
    if selection.inside:
        conditions.append(_in_area(connection, selection.inside))
    return conditions


def with_region_notes(connection: Connection, selection: Selection) -> Selection:
    """Return the selection with notes on which state was taken for a name that several share."""
    notes = []
    for name in selection.regions:
        is_other = _in_other_region(connection, name) is not None
        namesakes = [] if is_other else states_named(name, selection.countries)
        if len(namesakes) > 1 and (taken := _only_one_with_sites(connection, name, namesakes)):
            others = either_of([state for state in namesakes if state != taken])
            notes.append(f'Took "{name}" for "{taken}", since no site lies in {others}.')
    return replace(selection, notes=(*selection.notes, *notes))


def states_and_climates_in_use(connection: Connection) -> tuple[list[str], list[str]]:
    """Return the states and the climates that have sites, as a selection takes them."""
    rows = connection.execute(select(*site.c["state", "country", "climate"]).distinct()).all()
    return (
        sorted({f"{state}, {country}" for state, country, _ in rows if state}, key=name_key),
        sorted({climate for *_, climate in rows if climate}),
    )


def _in_region(connection: Connection, name: str, countries: Sequence[str]) -> Condition:
    """Return the condition that a site lies in the named region, or refuse an unknown name."""
    if (condition := _in_other_region(connection, name)) is not None:
        return condition
    if namesakes := states_named(name, countries):
        taken = _only_one_with_sites(connection, name, namesakes) if len(namesakes) > 1 else None
        return _in_state(taken or namesakes[0])
    known = [
        *region_names(),
        *connection.scalars(select(site_region.c.name).distinct()),
        *("tropics", *GROUPS),
        *(str(state) if "," in name else state.name for state in states().values()),
    ]
    raise NotFoundError(
        f'There is no region "{name}".{did_you_mean(name, list(dict.fromkeys(known)))} Give a '
        "continent, a UN subregion, a country, a state or province, a Köppen zone, tropics, or a "
        "region made by `catalog site edit --region`."
    )


def _in_other_region(connection: Connection, name: str) -> Condition | None:
    """Return the condition for a region that is not a state, or None if there is no such region.

    Countries and the users' regions come before climates, and all of them before states.
    """
    members = select(site_region.c.site_id).where(site_region.c.name_key == name_key(name))
    conditions = []
    if codes := countries_of_region(name):
        conditions.append(site.c.country.in_(codes))
    if connection.scalar(members.limit(1)) is not None:
        conditions.append(site.c.id.in_(members))
    if conditions:
        return or_(*conditions)
    if name_key(name) in ("tropics", "the tropics"):
        return site.c.latitude_deg.between(-TROPIC_DEG, TROPIC_DEG)
    return site.c.climate.in_(zones) if (zones := zones_named(name)) else None


def _in_state(state: State) -> Condition:
    return (site.c.country == state.country) & (site.c.state == state.name)


def _only_one_with_sites(
    connection: Connection, name: str, namesakes: Sequence[State]
) -> State | None:
    """Return the one of the states that has sites, or None if none has.

    If several have, the name is refused, since the choice would change the answer.
    """
    first_site = select(site.c.id).limit(1)
    with_sites = [
        state for state in namesakes if connection.scalar(first_site.where(_in_state(state)))
    ]
    if len(with_sites) > 1:
        raise CatalogError(f'"{name}" names several states. Give {either_of(with_sites)}.')
    return with_sites[0] if with_sites else None


def _in_area(connection: Connection, area: "Area") -> Condition:
    placed = select(*site.c["id", "latitude_deg", "longitude_deg"])
    rows = connection.execute(placed.where(site.c.latitude_deg.between(*area.latitudes_deg))).all()
    is_inside = area.holds([row.latitude_deg for row in rows], [row.longitude_deg for row in rows])
    ids = [row.id for row in compress(rows, is_inside.tolist())]
    return among(connection, site.c.id, ids)
