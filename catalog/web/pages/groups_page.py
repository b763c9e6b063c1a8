"""Serve the page that groups a selection's optima by state, climate, country or subregion."""

from typing import Literal

from starlette.requests import Request
from starlette.responses import Response

from catalog.answers.answer import Row
from catalog.geo.places import countries
from catalog.query.grouping import GROUPINGS
from catalog.web import rendering
from catalog.web.archive import Archive
from catalog.web.pages.home import region_choices, season_choices
from catalog.web.paging import Page, page_of
from catalog.web.parameters import Asking
from catalog.web.problems import attempting

PAGE_SIZE = 100


class GroupsParameters(Asking):
    group_by: Literal["country", "region", "state", "climate"] = "state"
    cursor: str | None = None


async def groups_page(request: Request, archive: Archive, given: GroupsParameters) -> Response:
    """Return the page with a row for each group of sites and period."""
    listing = given.as_listing("optima")
    kept = given.model_dump(exclude_unset=True, exclude={"cursor"}) | {"group_by": given.group_by}

    def rendered() -> Response:
        page = Page((), [])
        with attempting(request) as attempt:
            page = page_of(archive, listing, given.cursor, PAGE_SIZE)
        _, regions = region_choices(archive)
        return rendering.page(
            request,
            "groups.html",
            attempt.status,
            problem=attempt.problem,
            page=page,
            rows=[(_region_name(row, given.group_by), row) for row in page.rows],
            given=given,
            kept=kept,
            to_sites={name: kept[name] for name in kept if name not in ("group_by", "sort")},
            groupings=GROUPINGS,
            regions=regions,
            seasons=season_choices(),
        )

    return await archive.lane_for(listing).run(rendered)


def _region_name(row: Row, group_by: str) -> str | None:
    """Return the group's name in the form that a selection takes."""
    if (name := row[group_by]) is None:
        return None
    if group_by == "country":
        return countries()[name].name
    return f"{name}, {row['country']}" if group_by == "state" else name
