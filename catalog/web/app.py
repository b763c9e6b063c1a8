"""Assemble the web application from its routes, pages, error handlers and middleware."""

import gc
import json
import os
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware
from starlette.responses import RedirectResponse

from catalog.errors import CatalogError
from catalog.store.database import Database
from catalog.store.sites import has_sites
from catalog.web import api, openapi, parameters, problems, rendering
from catalog.web.access_log import AccessLog
from catalog.web.archive import Archive
from catalog.web.guard import Guard
from catalog.web.pages import (
    groups_page,
    home,
    manual_page,
    network_page,
    place_pages,
    plan_page,
    side_by_side,
    site_page,
)
from catalog.web.uploads.routes import Uploads
from catalog.web.uploads.running import Limits

_DESCRIPTION = (
    "The optimum tilts of a catalog. Parameters and fields have the command line's "
    "names. Tilt is 0 to 90°, azimuth runs clockwise from north, and energy is in kWh/m²."
)
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""A page's rows hold no cycles, yet by default each page sets the collector off several times."""
_SWITCH_INTERVAL_S = 0.0002
"""A quick request gives up the GIL at each row that it fetches, and must soon get it back."""
_STATIC = {"style.css": "text/css", "icon.svg": "image/svg+xml", "pages.js": "text/javascript"}
_PAGES: list[tuple[str, api.Handler, type[parameters.Parameters]]] = [
    ("/", home.home, home.HomeParameters),
    ("/map", home.map_alone, home.HomeParameters),
    ("/groups", groups_page.groups_page, groups_page.GroupsParameters),
    ("/health", network_page.network_page, network_page.NetworkParameters),
    ("/plan", plan_page.plan_page, plan_page.PlaceParameters),
    ("/monthly", place_pages.monthly_page, place_pages.SummaryParameters),
    ("/spacing", place_pages.spacing_page, place_pages.SummaryParameters),
    ("/report", place_pages.report_file, place_pages.SummaryParameters),
    ("/compare", side_by_side.side_by_side, side_by_side.SideBySideParameters),
    ("/sites/{site}", site_page.site_page, site_page.SiteParameters),
]


def from_environment() -> FastAPI:
    """Build a worker's application from the environment variables that `serve` has set."""
    database = Database(os.environ["CATALOG_SERVED_DB"], read_only=True)
    limits = os.environ.get("CATALOG_SERVED_UPLOADS")
    uploads = None
    if limits:
        write_token = os.environ.get("CATALOG_WRITE_TOKEN") or None
        uploads = Uploads(database, Limits(**json.loads(limits)), write_token)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    app = application(database, os.environ.get("CATALOG_TOKEN"), uploads)
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    return app


def manual_alone() -> FastAPI:
    """Return an application that shows the manual, for a user who has no catalog yet."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Any]]:
        yield {"is_manual_alone": True}

    async def to_manual(request: Request) -> Response:
        return RedirectResponse(rendering.linker(request)("manual"))

    async def refuse(request: Request, _: Exception) -> Response:
        message = "There is nothing at this address: this server shows only the manual, at /manual."
        return problems.problem_response(request, problems.Problem(404, message))

    app = FastAPI(openapi_url=None, lifespan=lifespan, redirect_slashes=False)
    app.add_route("/", to_manual)
    _add_shipped_files(app)
    app.add_exception_handler(HTTPException, refuse)
    _add_middleware(app, os.environ.get("CATALOG_TOKEN"), write_token=None)
    return app


def application(
    database: Database, token: str | None = None, uploads: Uploads | None = None
) -> FastAPI:
    """Return the application that serves a database. With `token`, requests must offer it."""
    archive = Archive(database)
    write_token = uploads.write_token if uploads else None

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Any]]:
        yield {"uploads": uploads}
        database.close()

    def endpoint(
        handler: api.Handler, kind: type[parameters.Parameters], *, from_form: bool = False
    ) -> Callable[[Request], Awaitable[Response]]:
        """Make an endpoint that checks the query as `kind`, and passes it to the handler."""

        async def answer(request: Request) -> Response:
            given = parameters.read(kind, request.query_params.multi_items(), from_form=from_form)
            return await handler(request, archive, given)

        return answer

    app = FastAPI(
        title="tilt-catalog",
        version=version("tilt-catalog"),
        description=_DESCRIPTION,
        openapi_url=None,
        lifespan=lifespan,
        redirect_slashes=False,
    )
    for route in api.ROUTES:
        app.add_api_route(
            f"/api/v1{route.path}",
            endpoint(route.handler, route.parameters),
            summary=route.summary,
            operation_id=route.name,
            response_class=Response,
            openapi_extra=openapi.operation(route),
        )
    for route in uploads.routes if uploads else ():
        security: Any = {"security": [{"bearer": []}]} if route.name == "ingest" else {}
        app.add_api_route(
            f"/api/v1{route.path}",
            _posted(route, archive),
            methods=["POST"],
            summary=route.summary,
            operation_id=f"{route.name}_file",
            response_class=Response,
            openapi_extra=openapi.upload_operation(route) | security,
        )
    app.add_api_route(
        "/healthz",
        endpoint(_health, parameters.Parameters),
        summary="Whether the database answers. Needs no token",
        operation_id="healthz",
        openapi_extra={"responses": openapi.refusals(400, 503), "security": []},
    )
    document = app.openapi()
    if token or write_token:
        document["components"] = {"securitySchemes": openapi.SECURITY_SCHEMES}
    if token:
        document["security"] = [{name: []} for name in openapi.SECURITY_SCHEMES]

    async def openapi_document(request: Request) -> Response:
        return rendering.json(
            request, document | {"servers": [{"url": request.scope["root_path"] or "/"}]}
        )

    async def docs_page(request: Request) -> Response:
        return rendering.page(request, "docs.html", document=document)

    app.add_route("/openapi.json", openapi_document)
    app.add_route("/docs", docs_page)
    _add_shipped_files(app)
    for path, handler, kind in _PAGES:
        app.add_route(path, endpoint(handler, kind, from_form=True))
    if uploads:
        app.add_route("/upload", uploads.page, methods=["GET", "POST"])
    for error in (CatalogError, problems.Problem, HTTPException):
        app.add_exception_handler(error, problems.handle)
    _add_middleware(app, token, write_token)
    return app


def _add_shipped_files(app: FastAPI) -> None:
    """Add the routes that need no catalog: the manual, the style, the script and the icon."""
    for path in ("/manual", "/manual/{page:path}"):
        app.add_route(path, manual_page.manual_page)
    app.add_route("/static/{name}", _static)


def _add_middleware(app: FastAPI, token: str | None, write_token: str | None) -> None:
    """Add compression, the check of tokens and the log. The last one added is outermost."""
    app.add_middleware(GZipMiddleware, minimum_size=500, compresslevel=2)
    app.add_middleware(Guard, token=token, write_token=write_token)
    app.add_middleware(AccessLog, secrets=[secret for secret in (token, write_token) if secret])


def _posted(route: api.Route, archive: Archive) -> Callable[[Request], Awaitable[Response]]:
    """Make an upload's endpoint. Its handler reads the parameters, which come with the file."""

    async def answer(request: Request) -> Response:
        return await route.handler(request, archive, route.parameters)

    return answer


async def _health(_: Request, archive: Archive, __: object) -> Response:
    def query_database() -> None:
        with archive.database.reading() as connection:
            has_sites(connection)

    await archive.quick.run(query_database)
    return Response(b'{"status":"ok"}', media_type="application/json")


async def _static(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _STATIC:
        raise HTTPException(404)
    # The server's style sheet includes the one that the report and the archive use.
    template = rendering.PAGES.get_template("server.css" if name == "style.css" else name)
    return rendering.tagged(request, template.render().encode(), _STATIC[name])
