"""The plan for a town, a position or a click on the map."""

from typing import Any

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from catalog.errors import CatalogError, DatabaseError
from catalog.standalone import plan
from catalog.web import rendering
from catalog.web.archive import Archive
from catalog.web.limits import require_workable
from catalog.web.pages.sections import slider
from catalog.web.parameters import OfDataset, Priced
from catalog.web.problems import as_problem


class PlaceParameters(Priced, OfDataset):
    place: str | None = Field(None, max_length=200)
    slider: int | None = Field(None, ge=0, le=90)


async def plan_page(request: Request, archive: Archive, given: PlaceParameters) -> Response:
    return await archive.slow.run(_rendered, request, archive, given)


def _rendered(request: Request, archive: Archive, given: PlaceParameters) -> Response:
    shown: dict[str, Any] = {"advice": None, "problem": None}
    try:
        if given.place:
            model, money = given.as_model(), given.as_money()
            asked = given.place, given.dataset, model
            found = plan.source_of_place(archive.database, *asked, require_workable)
            advice = plan.advice_for(found, model, money)
            answer = plan.answer_for(found, advice, [], [])
            shown |= {"advice": advice, "found": found, "answer": answer, "slider": slider(advice)}
    except DatabaseError:
        raise
    except CatalogError as error:
        shown["problem"] = as_problem(request, error)
    status = shown["problem"].status if shown["problem"] else 200
    return rendering.page(request, "plan.html", status, given=given, **shown)
