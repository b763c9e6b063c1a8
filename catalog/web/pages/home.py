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
"""A search by coordinates lists so many of the nearest sites."""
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
_PAGE_ONLY = {"q", "cursor", "view", "colour", "field", "test", "value"}
"""These parameters steer the page, and the API has none of them."""


class HomeParameters(Asking):
    """A question about the optima, and the state of the page.

    `q` is the search box, and `view` the map's LAT,LON,SPAN. `field`, `test` and `value` are the
    filter's form, which becomes one more `where`.
    """

    q: str | None = None
    cursor: str | None = None
    view: str | None = None
    colour: Literal["tilt", "health"] = "tilt"
    field: str | None = None
    test: str = "="
    value: str | None = None

    @property
    def kept(self) -> dict[str, Any]:
        """The parameters that links from this page keep."""
        return self.model_dump(exclude_unset=True, exclude=_PAGE_ONLY - {"q", "view", "colour"})

    @property
    def filters(self) -> dict[str, Any]:
        """The parameters as the API takes them. The search box holds a name or coordinates."""
        given = self.model_dump(exclude_unset=True, exclude=_PAGE_ONLY)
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
    """Return the lane for the page. A map reads every selected site, so it is never quick."""
    with suppress(CatalogError):  # The page will show the refusal.
        if not given.near and archive.lane_for(_listing(given)) is archive.slow:
            return archive.slow
    return archive.scanning


def _links(given: HomeParameters) -> dict[str, Any]:
    """Return the parameters that each kind of link on the page carries on."""
    model = given.chosen(Modelled.model_fields)
    selection = {}
    with suppress(CatalogError):  # The page will show the refusal.
        selection = {
            name: value for name, value in given.filters.items() if name in Selecting.model_fields
        }
    return {
        "kept": given.kept,
        "to_plan": model,
        "to_site": model | given.chosen({"dataset"}),
        "to_network": selection,
    }


def _rendered(request: Request, archive: Archive, given: HomeParameters) -> Response:
    state = archive.database.change_mark()
    has_any_site, regions = region_choices(archive)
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
        has_any_site=has_any_site,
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
        has_any_site, (codes, user_regions) = has_sites(connection), regions_in_use(connection)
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
    return has_any_site, {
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
    # Unless the order decides which sites are listed, one cached map serves every order.
    mapped = listing if _depends_on_results(listing) else replace(listing, sort=None)
    key = state, given.colour, mapped
    draw = _map_of_health if given.colour == "health" else _map_of_tilts
    return draw(archive, key, listing, view, rows)


def _map_of_tilts(
    archive: Archive,
    key: Hashable,
    listing: Listing,
    view: View | None,
    rows: Callable[[], Sequence[Row]],
) -> dict[str, Any]:
    """Return the map coloured by tilt, and the chart of tilt against latitude.

    A strategy with several tilts is shown in the season's middle month.
    """
    question = listing.question
    strategy, periods = next(iter(question.settings_asked(southern=False).items()))
    seasons = [question.months(southern=southern) for southern in (False, True)]
    northern_month, southern_month = (
        1 if season == YEAR else season.months[len(season.months) // 2] for season in seasons
    )

    def stored() -> Points | None:
        with archive.database.reading() as connection:
            if (listed := _listed(connection, listing)) is None:
                return None
            selection, dataset_ids = listed
            months = northern_month, southern_month
            return Points(
                tilts_in_month(connection, selection, listing.model, strategy, months, dataset_ids)
            )

    # Best dates, and results under an earlier release's default sky, may not be stored.
    is_stored = strategy != CUSTOM and not listing.searches
    if is_stored and (points := archive.points.get(key, stored)):
        when = question.season or ("the year" if len(periods) == 1 else "January")
        return archive.maps.get(
            (key, view), lambda: _drawn(points, view, f"{strategy} tilt for {when}")
        )
    fields = ("site", "name", "latitude", "longitude", "tilt_deg", "azimuth_deg")
    first_by_site = {row["site"]: tuple(row[name] for name in fields) for row in reversed(rows())}
    return _drawn(
        Points(list(first_by_site.values())), view, "first tilt of each site on this page"
    )


def _map_of_health(
    archive: Archive,
    key: Hashable,
    listing: Listing,
    view: View | None,
    rows: Callable[[], Sequence[Row]],
) -> dict[str, Any]:
    """Return the map coloured by health. Unless filtered, it has the sites without results too."""

    def stored() -> HealthPoints | None:
        with archive.database.reading() as connection:
            listed = _listed(connection, listing)
            if listed is None:
                return None
            selection, dataset_ids = listed
            return HealthPoints(site_healths(connection, selection, dataset_ids))

    def drawn(points: HealthPoints, shown: str) -> dict[str, Any]:
        return {"chart": site_map(points, view), "by_latitude": None, "shown": shown}

    if points := archive.points.get(key, stored):
        return archive.maps.get((key, view), lambda: drawn(points, "health of the data"))
    sites = {row["site"]: SiteHealth(*(row[name] for name in SiteHealth._fields)) for row in rows()}
    return drawn(HealthPoints(list(sites.values())), "health of each site on this page")


def _depends_on_results(listing: Listing) -> bool:
    """Tell whether the results decide which of the selected sites are listed."""
    return listing.is_filtered or bool(listing.sort and listing.selection.limit)


def _listed(connection: Connection, listing: Listing) -> tuple[Selection, set[int] | None] | None:
    """Return a selection and the ids of its listed datasets, or None if SQL cannot find them.

    In place of the ids stands None if all of them are listed.
    """
    if not _depends_on_results(listing):
        return listing.selection, None
    if (ranking := listing.ranking(connection)) is None:
        return None
    dataset_ids = {dataset_id for keys in ranking.batches() for dataset_id, _ in keys}
    return replace(listing.selection, limit=None), dataset_ids


def _drawn(points: Points, view: View | None, shown: str) -> dict[str, Any]:
    by_latitude = against_latitude(points.latitude, points.tilt)
    return {"chart": site_map(points, view), "by_latitude": by_latitude, "shown": shown}
