"""Define the routes under /api/v1, and the handlers that answer them."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from catalog.answers.answer import Answer
from catalog.assumptions.model import OBJECTIVES, Model
from catalog.errors import NotFoundError, UsageError
from catalog.query import (
    diagnose,
    grouping,
    listings,
    one_place,
    one_site,
    optima,
    quality,
    raw_data,
)
from catalog.query.source import SOURCE_FIELDS, Subject
from catalog.query.streams import Listing
from catalog.questions.selection import Selection
from catalog.standalone import plan
from catalog.standalone.sources import is_stored
from catalog.text.names import slugify
from catalog.web import parameters, rendering
from catalog.web.archive import Archive
from catalog.web.downloads import MEDIA_TYPES, Pages, download
from catalog.web.limits import workable_target
from catalog.web.paging import ROWS_A_CHUNK, SECOND, Page, all_pages, cursor_for, key_in, page_of
from catalog.web.parameters import Parameters
from catalog.web.pasted import source_for, subject_for
from catalog.writers.text import csv_bytes, features, shown

Handler = Callable[[Request, Archive, Any], Awaitable[Response]]


@dataclass(frozen=True)
class Route:
    """One route of the API, with what is needed to serve it and to document it.

    `fields` are all that its rows may have. A list has `rows` and `next`; else it is one row.
    """

    path: str
    summary: str
    parameters: type[Parameters]
    fields: Sequence[str]
    handler: Handler
    is_list: bool = True

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2].strip("{}")


def site_in(request: Request) -> str:
    """Return the slug of the site that the request's path names."""
    if slug := slugify(request.path_params["site"]):
        return slug
    raise NotFoundError("There is no such site.")


def _as_json(request: Request, page: Page, form: str = "json") -> Response:
    paging = {"next": page.next} | ({"warnings": page.warnings} if page.warnings else {})
    if form == "geojson":
        collection = {"type": "FeatureCollection", "features": features(page.fields, page.rows)}
        return rendering.json(request, collection | paging, MEDIA_TYPES[form])
    return rendering.json(request, {"rows": shown(page.fields, page.rows), **paging})


async def _listing(kind: str, request: Request, archive: Archive, given: Any) -> Response:
    """Answer with a page of that kind of listing, or with all of it as a file."""
    listing = given.as_listing(kind)
    if listing.group_by and given.format == "geojson":
        raise UsageError("format and group_by: a group has no position, so it is not geojson.")
    if isinstance(given, parameters.OfPlace) and (given.place or given.describes_means):
        return await archive.slow.run(_of_place, request, archive, given, listing)
    is_paged = given.model_fields_set & {"page_size", "cursor"}
    lane = archive.lane_for(listing)
    if given.format == "csv" or (given.format == "geojson" and not is_paged):
        pages = all_pages(archive, listing, given.cursor)
        download_lane = None if listing.is_quick else lane
        return await download(request, archive, kind, given.format, pages, download_lane)
    return await lane.run(
        lambda: _as_json(
            request, page_of(archive, listing, given.cursor, given.page_size), given.format
        )
    )


def _of_place(request: Request, archive: Archive, given: Any, listing: Listing) -> Response:
    """Answer `optima` or `compare` for one place. Its cursor is the number of the next row."""
    flags = one_place.flags_of_place(listing.selection, listing.group_by)
    if flags["site"] or flags["country"]:
        raise UsageError('place: leave out site and country. A town takes its own: "Paris, US".')
    subject = subject_for(archive, given.place or "", given, listing.model)
    database, model, question = archive.database, listing.model, listing.question
    if listing.kind == "optima":
        answer = one_place.optima(database, subject, model, question, given.dataset, listing.sort)
    else:
        answer = one_place.compare(
            database, subject, model, question, given.dataset, listing.sort, listing.min_gain_pct
        )
    query = listing, given.chosen(parameters.OfPlace.model_fields)
    first = 0 if given.cursor is None else key_in(given.cursor, query, SECOND)
    answer = _with_notes_as_warnings(replace(answer, rows=answer.rows[first:]), subject)
    if given.format == "csv":
        return as_response(request, listing.kind, answer, "csv")
    rows = answer.rows[: given.page_size]
    has_more = len(answer.rows) > len(rows)
    next_cursor = cursor_for(query, first + len(rows) if has_more else None)
    return _as_json(request, Page(answer.fields, rows, next_cursor, answer.warnings), given.format)


def _with_notes_as_warnings(answer: Answer, subject: Subject) -> Answer:
    """Put the notes on a place among the warnings, unless the subject is a stored site.

    Only warnings reach a client, and it must learn which place and data were taken.
    """
    if isinstance(subject, str):
        return answer
    return replace(answer, warnings=[*answer.notes, *answer.warnings])


async def _site(request: Request, archive: Archive, _: Parameters) -> Response:
    answer = await archive.quick.run(listings.show_site, archive.database, site_in(request))
    return rendering.json(request, answer.rows[0])


async def _table(
    name: str, query: Callable[..., Answer], request: Request, archive: Archive, given: Any
) -> Response:
    """Answer with the table that `query` makes for the site or the place in the path."""
    site = site_in(request)
    arguments: dict[str, Any] = {}
    if isinstance(given, parameters.Purpose):
        arguments["model"] = given.as_model()
    if isinstance(given, parameters.EvaluateParameters):
        arguments |= {"tilt_deg": given.tilt, "azimuth_deg": given.azimuth}

    place, database = request.path_params["site"], archive.database
    is_quick = (
        name == "radiation"
        and not given.describes_means
        and await archive.quick.run(is_stored, database, site)
    )

    def answered() -> Answer:
        subject: Subject = site
        if not isinstance(given, parameters.Pasted):
            workable_target(archive, site, given.dataset, arguments.get("model"))
        elif not is_quick:
            subject = subject_for(archive, place, given, arguments.get("model", Model()))
        answer = query(database, subject, dataset=given.dataset, **arguments)
        return _with_notes_as_warnings(answer, subject)

    answer = await (archive.quick if is_quick else archive.slow).run(answered)
    return as_response(request, name, answer, given.format)


async def _plan(request: Request, archive: Archive, given: parameters.PlanParameters) -> Response:
    model, money = given.as_model(), given.as_money()

    def answered() -> Answer:
        source = source_for(archive.database, given.place, given, model)
        answer = plan.answer_from(source, model, money, given.as_installation())
        return replace(answer, warnings=[*answer.notes, *answer.warnings])

    return as_response(request, "plan", await archive.slow.run(answered), given.format)


def as_response(request: Request, name: str, answer: Answer, form: str) -> Response:
    """Return an answer as one page of JSON, or else as a CSV file of that name."""
    if form == "json":
        return _as_json(request, Page(answer.fields, answer.rows, None, answer.warnings))
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    body = b"".join(csv_bytes(answer.fields, [answer.rows]))
    return rendering.tagged(request, body, MEDIA_TYPES["csv"], headers=headers)


async def _records(
    request: Request, archive: Archive, given: parameters.RecordsParameters
) -> Response:
    """Answer with a page of a dataset's records. Its cursor is the time of the next record."""
    site = site_in(request)
    from_s, to_s = raw_data.days_s(given.start, given.end)
    query = site, given.dataset, from_s, to_s
    if given.cursor is not None:
        from_s = key_in(given.cursor, query, SECOND)

    def pages(size: int) -> Pages:
        with archive.database.reading() as connection:
            target = one_site.one_target(connection, site, given.dataset)
            for rows in raw_data.record_chunks(connection, target, (from_s, to_s), size):
                yield Page(raw_data.RECORD_FIELDS, rows)

    def first_page() -> Page:
        with closing(pages(given.page_size + 1)) as record_pages:
            rows = next(record_pages).rows
        following = rows.pop()["start_s"] if len(rows) > given.page_size else None
        return Page(raw_data.RECORD_FIELDS, rows, cursor_for(query, following))

    if given.format == "csv":
        return await download(request, archive, "records", "csv", pages(ROWS_A_CHUNK))
    return _as_json(request, await archive.quick.run(first_page))


_NEAR = Selection(near=(0, 0))
"""A selection by distance has the most fields, so it stands for all in the routes' lists."""
_FIGURES = [name for names in OBJECTIVES.values() for name in names]
"""These are the fields that the objectives add to a row."""
PLAN_FIELDS = (*plan.FIELDS, *_FIGURES)
ROUTES = [
    Route(
        "/sites",
        "Sites",
        parameters.SitesParameters,
        listings.site_fields(_NEAR),
        partial(_listing, "sites"),
    ),
    Route(
        "/sites/{site}",
        "One site",
        Parameters,
        listings.site_fields(Selection()),
        _site,
        is_list=False,
    ),
    Route(
        "/optima",
        "The best tilts",
        parameters.PlaceOptimaParameters,
        (
            *optima.optimum_fields(_NEAR, Model()),
            *_FIGURES,
            *grouping.GROUPINGS[1:],
            *grouping.SUMMARY_FIELDS,
            *SOURCE_FIELDS,
        ),
        partial(_listing, "optima"),
    ),
    Route(
        "/compare",
        "What each strategy collects",
        parameters.PlaceCompareParameters,
        (*optima.comparison_fields(_NEAR, Model(), priced=True), *_FIGURES, *SOURCE_FIELDS),
        partial(_listing, "compare"),
    ),
    Route("/plan", "Advice for any place", parameters.PlanParameters, PLAN_FIELDS, _plan),
    Route(
        "/datasets",
        "The sites' datasets",
        parameters.DatasetsParameters,
        listings.DATASET_FIELDS,
        partial(_listing, "datasets"),
    ),
    Route(
        "/diagnose",
        "What is wrong with the sites' data",
        parameters.DatasetsParameters,
        diagnose.FIELDS,
        partial(_listing, "diagnose"),
    ),
    Route(
        "/sites/{site}/radiation",
        "Monthly radiation on level ground",
        parameters.PlaceTableParameters,
        (*one_site.RADIATION_FIELDS, *SOURCE_FIELDS),
        partial(_table, "radiation", one_site.radiation),
    ),
    Route(
        "/sites/{site}/records",
        "The stored records",
        parameters.RecordsParameters,
        raw_data.RECORD_FIELDS,
        _records,
    ),
    Route(
        "/sites/{site}/evaluate",
        "What any tilt and azimuth collects",
        parameters.EvaluateParameters,
        (*one_site.EVALUATION_FIELDS, *_FIGURES, *SOURCE_FIELDS),
        partial(_table, "evaluate", one_site.evaluate),
    ),
    Route(
        "/sites/{site}/quality",
        "Flags, gaps, coverage and the clock",
        parameters.TableParameters,
        quality.FIELDS,
        partial(_table, "quality", quality.quality),
    ),
    Route(
        "/sites/{site}/spacing",
        "The best tilt and its yield for each spacing of rows",
        parameters.SpacingParameters,
        (*one_site.SPACING_FIELDS, *_FIGURES, *SOURCE_FIELDS),
        partial(_table, "spacing", one_site.spacing),
    ),
    Route(
        "/sites/{site}/spread",
        "Each year's own optimum",
        parameters.SpreadParameters,
        (*one_site.SPREAD_FIELDS, *_FIGURES),
        partial(_table, "spread", one_site.spread),
    ),
]
