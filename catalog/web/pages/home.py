"""Serve the home page: a map and a table of the optima that the address asks for."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from catalog.answers.answer import Row
from catalog.assumptions.model import OBJECTIVES
from catalog.errors import CatalogError
from catalog.geo.climates import MAIN_GROUPS
from catalog.geo.coordinates import coordinates
from catalog.geo.places import countries
from catalog.query.streams import Listing
from catalog.questions.conditions import OPERATORS
from catalog.questions.selection import Selection
from catalog.store.database import Connection
from catalog.store.network import SiteHealth, site_healths
from catalog.store.region_filters import states_and_climates_in_use
from catalog.store.results.runs import tilts_in_month
from catalog.store.sites import has_sites, regions_in_use
from catalog.text.names import name_key
from catalog.timeseries.periods import CUSTOM, MONTH_NAMES, MONTHS, SEASONS, STRATEGIES, YEAR
from catalog.web import rendering
from catalog.web.archive import Archive, Lane
from catalog.web.pages.charts import against_latitude
from catalog.web.pages.map_points import HealthPoints, Points
from catalog.web.pages.site_map import View, site_map
from catalog.web.paging import Page, page_of
from catalog.web.parameters import Asking, Modelled, Selecting
from catalog.web.problems import attempting

PAGE_SIZE = 50
NEAREST = 50
COLUMNS = {
    "site": "Site",
    "country": "Country code",
    "latitude": "Latitude",
    "period": "Period",
    "tilt_deg": "Tilt",
    "band_low_deg": "99% band, from",
    "band_high_deg": "99% band, to",
    "irradiation_kwh_m2": "Irradiation",
    "gain_vs_horizontal_pct": "Gain against flat",
    "gain_vs_fixed_pct": "Gain against fixed",
    "basis": "Basis",
    "health": "Health",
    "filled_months": "Filled months",
}
_MOST_STATES_LISTED = 500
"""A longer menu is of no use. The page of groups leads to every state."""
_Choices = dict[str, list[tuple[str, str]]]
_OF_PAGE = {"q", "cursor", "view", "colour", "field", "test", "value"}


class HomeParameters(Asking):
    q: str | None = None
    cursor: str | None = None
    view: str | None = None
    colour: Literal["tilt", "health"] = "tilt"
    field: str | None = None
    test: str = "="
    value: str | None = None
    """The last three are the filter's form, which becomes one more `where`."""

    @property
    def kept(self) -> dict[str, Any]:
        """The parameters that links from this page keep."""
        return self.model_dump(exclude_unset=True, exclude=_OF_PAGE - {"q", "view", "colour"})

    @property
    def filters(self) -> dict[str, Any]:
        """The parameters as the API takes them. The search box holds a name or coordinates."""
        given = self.model_dump(exclude_unset=True, exclude=_OF_PAGE)
        if position := coordinates(self.q or ""):
            return {"limit": NEAREST, **given, "near": "{},{}".format(*position)}
        return given | ({"search": self.q} if self.q else {})


async def home(request: Request, archive: Archive, given: HomeParameters) -> Response:
    """Return the home page, or redirect a submitted filter to the address that holds it."""
    if given.field:
        added = [f"{given.field}{given.test}{given.value}"] if given.value else []
        address = rendering.linker(request)(**given.kept | {"where": [*given.where, *added]})
        return RedirectResponse(f"{address}#results", 303)
    return await _lane(archive, given).run(_rendered, request, archive, given)


async def map_alone(request: Request, archive: Archive, given: HomeParameters) -> Response:
    """Return only the page's map, for the script that pans and zooms it."""

    def rendered() -> Response:
        state, listing = archive.database.change_mark(), _listing(given)
        drawn = _map(archive, state, listing, given, lambda: _rows(archive, listing, given))
        return rendering.page(request, "map.html", **drawn, **_links(given))

    return await _lane(archive, given).run(rendered)


def _listing(given: HomeParameters) -> Listing:
    return Asking.model_validate(given.filters).as_listing("optima")


def _rows(archive: Archive, listing: Listing, given: HomeParameters) -> list[Row]:
    return page_of(archive, listing, given.cursor, PAGE_SIZE).rows


def _lane(archive: Archive, given: HomeParameters) -> Lane:
    """A map reads every selected site, so even a quick listing scans."""
    with suppress(CatalogError):  # the page will tell it
        if not given.near and archive.lane_for(_listing(given)) is archive.slow:
            return archive.slow
    return archive.scanning


def _links(given: HomeParameters) -> dict[str, Any]:
    model = given.chosen(Modelled.model_fields)
    selection = {}
    with suppress(CatalogError):  # the page will tell it
        selection = {k: v for k, v in given.filters.items() if k in Selecting.model_fields}
    return {
        "kept": given.kept,
        "to_plan": model,
        "to_site": model | given.chosen({"dataset"}),
        "to_network": selection,
    }


def _rendered(request: Request, archive: Archive, given: HomeParameters) -> Response:
    state = archive.database.change_mark()
    is_filled, regions = region_choices(archive)
    page, filters = Page((), []), {}
    drawn: dict[str, Any] = {"chart": None, "by_latitude": None}
    with attempting(request) as attempt:
        filters, listing = given.filters, _listing(given)
        if given.colour == "health":  # it needs no results, so it is drawn even if they fail
            drawn = _map(archive, state, listing, given, lambda: _rows(archive, listing, given))
        page = page_of(archive, listing, given.cursor, PAGE_SIZE)
        if given.colour == "tilt":
            drawn = _map(archive, state, listing, given, lambda: page.rows)
    return rendering.page(
        request,
        "home.html",
        attempt.status,
        is_filled=is_filled,
        problem=attempt.problem,
        page=page,
        given=given,
        filters=filters,
        **drawn,
        **_links(given),
        columns=COLUMNS,
        tests=list(OPERATORS)[::-1],
        figure=OBJECTIVES[page.rows[0]["objective"]][0] if page.rows else None,
        regions=regions,
        seasons=season_choices(),
        strategies={
            "Strategies": [
                (name, name)
                for name in (*list(STRATEGIES)[2:], "best-2", "best-4", "latitude", "horizontal")
            ]
        },
    )


def season_choices() -> _Choices:
    """Return the groups of the menu of seasons, as pairs of a value and its label."""
    return {
        "Each site’s own": [(season, season.capitalize()) for season in SEASONS],
        "Months": list(zip(MONTHS, MONTH_NAMES, strict=True)),
    }


def region_choices(archive: Archive) -> tuple[bool, _Choices]:
    """Return whether there are sites and, in groups, the regions that hold some."""
    return archive.maps.get(archive.database.change_mark(), lambda: _regions(archive))


def _regions(archive: Archive) -> tuple[bool, _Choices]:
    with archive.database.reading() as connection:
        is_filled, (codes, user_regions) = has_sites(connection), regions_in_use(connection)
        states, zones = states_and_climates_in_use(connection)
    present = [countries()[code] for code in codes if code in countries()]
    continents = {country.continent for country in present}
    groups = {
        "Your own": set(user_regions),
        "Continents": continents,
        "Subregions": {country.subregion for country in present} - continents,
        "Countries": {country.name for country in present} - continents,
        "States and provinces": set(states if len(states) <= _MOST_STATES_LISTED else ()),
        "Climates": {"tropics", *(MAIN_GROUPS[zone[0]] for zone in zones)},
        "Köppen zones": set(zones),
    }
    return is_filled, {
        title: [(name, name) for name in sorted(names, key=name_key)]
        for title, names in groups.items()
        if names
    }


def _map(
    archive: Archive,
    state: object,
    listing: Listing,
    given: HomeParameters,
    rows: Callable[[], Sequence[Row]],
) -> dict[str, Any]:
    """Map the whole selection where the database can give it, and else the page's `rows`."""
    view = View.parse(given.view) if given.view else None
    key = state, given.colour, listing if _is_cut(listing) else replace(listing, sort=None)
    coloured = _map_of_health if given.colour == "health" else _map_of_tilts
    return coloured(archive, key, listing, view, rows)


def _map_of_tilts(
    archive: Archive,
    key: Hashable,
    listing: Listing,
    view: View | None,
    rows: Callable[[], Sequence[Row]],
) -> dict[str, Any]:
    """A strategy with several tilts is shown in the season's middle month."""
    question = listing.question
    strategy, periods = next(iter(question.settings_asked(southern=False).items()))
    seasons = [question.months(southern=southern) for southern in (False, True)]
    north, south = (
        1 if season == YEAR else season.months[len(season.months) // 2] for season in seasons
    )

    def stored() -> Points | None:
        with archive.database.reading() as connection:
            if (listed := _listed(connection, listing)) is None:
                return None
            asked = listed[0], listing.model, strategy, (north, south), listed[1]
            return Points(tilts_in_month(connection, *asked))

    # The former sky's results, and best dates, may be worked out and not stored.
    is_stored = strategy != CUSTOM and not listing.searches
    if is_stored and (points := archive.points.get(key, stored)):
        when = question.season or ("the year" if len(periods) == 1 else "January")
        return archive.maps.get(
            (key, view), lambda: _drawn(points, view, f"{strategy} tilt for {when}")
        )
    fields = ("site", "name", "latitude", "longitude", "tilt_deg", "azimuth_deg")
    first = {row["site"]: tuple(row[name] for name in fields) for row in reversed(rows())}
    return _drawn(Points(list(first.values())), view, "first tilt of each site on this page")


def _map_of_health(
    archive: Archive,
    key: Hashable,
    listing: Listing,
    view: View | None,
    rows: Callable[[], Sequence[Row]],
) -> dict[str, Any]:
    """Unless the table is filtered, sites without results are drawn too."""

    def stored() -> HealthPoints | None:
        with archive.database.reading() as connection:
            listed = _listed(connection, listing)
            return listed and HealthPoints(site_healths(connection, *listed))

    def drawn(points: HealthPoints, shown: str) -> dict[str, Any]:
        return {"chart": site_map(points, view), "by_latitude": None, "shown": shown}

    if points := archive.points.get(key, stored):
        return archive.maps.get((key, view), lambda: drawn(points, "health of the data"))
    sites = {row["site"]: SiteHealth(*(row[name] for name in SiteHealth._fields)) for row in rows()}
    return drawn(HealthPoints(list(sites.values())), "health of each site on this page")


def _is_cut(listing: Listing) -> bool:
    """Whether the results decide which of the selected sites are listed."""
    return listing.is_filtered or bool(listing.sort and listing.selection.limit)


def _listed(connection: Connection, listing: Listing) -> tuple[Selection, set[int] | None] | None:
    """A selection, and those of its datasets that are listed. None if SQL cannot tell them."""
    if not _is_cut(listing):
        return listing.selection, None
    if (ranking := listing.ranking(connection)) is None:
        return None
    dataset_ids = {dataset_id for keys in ranking.batches() for dataset_id, _ in keys}
    return replace(listing.selection, limit=None), dataset_ids


def _drawn(points: Points, view: View | None, shown: str) -> dict[str, Any]:
    by_latitude = against_latitude(points.latitude, points.tilt)
    return {"chart": site_map(points, view), "by_latitude": by_latitude, "shown": shown}
