"""Serve the plan for a town, a position, a click on the map, or means pasted into the page."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from catalog.planning import installation_words
from catalog.planning.advice import Advice
from catalog.standalone import plan
from catalog.standalone.sources import Place
from catalog.timeseries.periods import MONTHS
from catalog.web import rendering
from catalog.web.archive import Archive
from catalog.web.pages.sections import slider
from catalog.web.parameters import Installed, Pasted
from catalog.web.pasted import MOST_PASTED_CHARACTERS, source_for
from catalog.web.problems import attempting
from catalog.web.uploads.receiving import with_choice


class PlaceParameters(Installed, Pasted):
    place: str | None = Field(None, max_length=200)
    slider: int | None = Field(None, ge=0, le=90)
    calendar: bool = False


async def plan_page(request: Request, archive: Archive, given: PlaceParameters) -> Response:
    """Return the plan's page, or the calendar of its moves if that is asked for."""
    return await archive.slow.run(_rendered, request, archive, given)


def _rendered(request: Request, archive: Archive, given: PlaceParameters) -> Response:
    values: dict[str, Any] = {"advice": None}
    with attempting(request) as attempt:
        if given.place or given.means:
            model, money = given.as_model(), given.as_money()
            source = source_for(archive.database, given.place, given, model)
            advice = plan.advice_for(source, model, money, given.as_installation())
            if given.calendar:
                return _calendar(source.place, advice)
            answer = plan.answer_for(source, advice)
            values |= {
                "advice": advice,
                "source": source,
                "answer": answer,
                "slider": slider(advice),
            }
            values |= _in_words(advice)
    return rendering.page(
        request,
        "plan.html",
        attempt.status,
        given=given,
        problem=attempt.problem,
        choices=_choices(given, attempt.problem.choices) if attempt.problem else {},
        most_pasted=MOST_PASTED_CHARACTERS,
        **values,
    )


def _in_words(advice: Advice) -> dict[str, Any]:
    """Return the plan's paragraphs, and the system's kWh by month.

    The first sentence is a paragraph by itself. That on the months gives way to a table.
    """
    (first, *others), *later = installation_words.paragraphs(advice)
    paragraphs = [
        [text for text in sentences if not text.startswith(installation_words.BY_MONTH)]
        for sentences in ([first], others, *later)
    ]
    kwh = advice.system_kwh
    months_kwh = {} if kwh is None else dict(zip(MONTHS, kwh.tolist(), strict=True))
    return {"paragraphs": paragraphs, "months_kwh": months_kwh}


def _calendar(place: Place, advice: Advice) -> Response:
    """Return the calendar file. It is never cached, lest its SEQUENCE predate a later plan's."""
    from catalog.standalone.moves_calendar import calendar_download

    headers = {
        "Content-Disposition": 'attachment; filename="moves.ics"',
        "Cache-Control": "no-store",
    }
    return Response(calendar_download(place, advice), headers=headers, media_type="text/calendar")


def _choices(given: PlaceParameters, choices: Sequence[str]) -> dict[str, dict[str, Any]]:
    """For each choice that this page can follow, all the parameters with which it does."""
    parameters_by_choice = {}
    for choice in choices:
        pairs = with_choice([("choice", choice)])
        added: dict[str, Any] = dict(pairs)
        if "at" in added:
            added["place"] = added.pop("at")
        if {"lat", "lon"} <= added.keys():
            added["place"] = f"{added.pop('lat')},{added.pop('lon')}"
        added["column"] = [*given.column, *(value for name, value in pairs if name == "column")]
        if added.keys() <= PlaceParameters.model_fields.keys():
            parameters_by_choice[choice] = given.chosen() | added
    return parameters_by_choice
