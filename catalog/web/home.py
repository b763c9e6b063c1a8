"""The home page: a map and a table of the optima that the address asks for."""

from collections.abc import Sequence
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from catalog.errors import CatalogError, DatabaseError
from catalog.geo.coordinates import coordinates
from catalog.geo.places import countries
from catalog.query.streams import Listing
from catalog.store.runs import tilts_in_month
from catalog.store.sites import has_sites, regions_in_use
from catalog.terms.answer import Row
from catalog.terms.model import FORMER_SKY
from catalog.terms.periods import CUSTOM, MONTH_NAMES, MONTHS, SEASONS, STRATEGIES, YEAR
from catalog.web import rendering
from catalog.web.archive import Archive
from catalog.web.paging import Page, page_of
from catalog.web.parameters import Asking, Modelled
from catalog.web.problems import as_problem
from catalog.web.site_map import SiteMap, site_map

PAGE_SIZE = 50
NEAREST = 50


class HomeParameters(Asking):
    q: str | None = None
    cursor: str | None = None

    @property
    def filters(self) -> dict[str, Any]:
        """As the API takes them: the search box holds a name or coordinates."""
        given = self.model_dump(exclude_unset=True, exclude={"q", "cursor"})
        if position := coordinates(self.q or ""):
            return {"limit": NEAREST, **given, "near": "{},{}".format(*position)}
        return given | ({"search": self.q} if self.q else {})


async def home(request: Request, archive: Archive, given: HomeParameters) -> Response:
    return await archive.slow.run(_rendered, request, archive, given)


def _rendered(request: Request, archive: Archive, given: HomeParameters) -> Response:
    state = archive.database.change_mark()
    is_filled, regions = archive.maps.get(state, lambda: _regions(archive))
    page, chart, shown, problem, filters = Page((), []), None, "", None, {}
    try:
        filters = given.filters
        listing = Asking.model_validate(filters).as_listing("optima")
        page = page_of(archive, listing, given.cursor, PAGE_SIZE)
        if page.rows:
            chart, shown = _map(archive, state, listing, page.rows)
    except DatabaseError:
        raise
    except CatalogError as error:
        problem = as_problem(request, error)
    kept = given.model_dump(exclude_unset=True, exclude={"cursor"})
    return rendering.page(
        request,
        "home.html",
        problem.status if problem else 200,
        is_filled=is_filled,
        problem=problem,
        page=page,
        chart=chart,
        shown=shown,
        given=given,
        kept=kept,
        filters=filters,
        to_site={
            name: value
            for name, value in kept.items()
            if name in (*Modelled.model_fields, "dataset")
        },
        regions=regions,
        seasons={
            "Each site’s own": [(own, own.capitalize()) for own in SEASONS],
            "Months": list(zip(MONTHS, MONTH_NAMES, strict=True)),
        },
        strategies={
            "Strategies": [
                (own, own)
                for own in (*list(STRATEGIES)[2:], "best-2", "best-4", "latitude", "horizontal")
            ]
        },
    )


def _regions(archive: Archive) -> tuple[bool, dict[str, list[tuple[str, str]]]]:
    """Whether there are sites; and, in groups, the regions that hold some."""
    with archive.database.reading() as connection:
        is_filled, (codes, own) = has_sites(connection), regions_in_use(connection)
    present = [countries()[code] for code in codes if code in countries()]
    continents = {country.continent for country in present}
    groups = {
        "Your own": set(own),
        "Continents": continents,
        "Subregions": {country.subregion for country in present} - continents,
        "Countries": {country.name for country in present} - continents,
    }
    return is_filled, {
        title: [(name, name) for name in sorted(names)] for title, names in groups.items() if names
    }


def _map(
    archive: Archive, state: object, listing: Listing, rows: Sequence[Row]
) -> tuple[SiteMap, str]:
    """And which tilt it shows. A strategy with several is shown in the season's middle month."""
    question = listing.question
    strategy, periods = next(iter(question.settings_asked(southern=False).items()))
    seasons = [question.months(southern=southern) for southern in (False, True)]
    north, south = (1 if own == YEAR else own.months[len(own.months) // 2] for own in seasons)

    def stored() -> SiteMap | None:
        with archive.database.reading() as connection:
            points = tilts_in_month(
                connection, listing.selection, listing.model, strategy, (north, south)
            )
        return site_map(points) if points else None

    is_whole = (
        strategy != CUSTOM
        and not (listing.sort and listing.selection.limit)
        and not question.most_settings
        and listing.model.sky != FORMER_SKY  # whose results may be worked out, not stored
    )
    key = state, listing.selection, listing.model, strategy, north, south
    if is_whole and (chart := archive.maps.get(key, stored)):
        when = question.season or ("the year" if len(periods) == 1 else "January")
        return chart, f"{strategy} tilt for {when}"
    fields = ("site", "name", "latitude", "longitude", "tilt_deg", "azimuth_deg")
    first = {row["site"]: tuple(row[name] for name in fields) for row in reversed(rows)}
    return site_map(list(first.values())), "first tilt of each site on this page"
