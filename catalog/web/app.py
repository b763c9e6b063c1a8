"""The application: its routes, and what stands around them."""

import os
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware

from catalog.errors import CatalogError
from catalog.store.database import Database
from catalog.store.sites import has_sites
from catalog.web import api, home, openapi, parameters, problems, rendering, site_page
from catalog.web.archive import Archive
from catalog.web.guard import Guard

_DESCRIPTION = (
    "The optimum tilts of a catalog, read-only. Parameters and fields have the command line's "
    "names. Tilt is 0 to 90°, azimuth runs clockwise from north, and energy is in kWh/m²."
)
_STATIC = {"style.css": "text/css", "icon.svg": "image/svg+xml"}


def from_environment() -> FastAPI:
    database = Database(os.environ["CATALOG_SERVED_DB"], read_only=True)
    return application(database, os.environ.get("CATALOG_TOKEN"))


def application(database: Database, token: str | None = None) -> FastAPI:
    archive = Archive(database)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        database.close()

    def endpoint(
        handler: api.Handler, kind: type[parameters.Parameters], *, from_form: bool = False
    ) -> Callable[[Request], Awaitable[Response]]:
        async def answer(request: Request) -> Response:
            given = parameters.read(kind, request.query_params, from_form=from_form)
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
    app.add_api_route(
        "/healthz",
        endpoint(_health, parameters.Parameters),
        summary="Whether the database answers. Needs no token",
        operation_id="healthz",
        openapi_extra={"responses": openapi.refusals(400, 503), "security": []},
    )
    document = app.openapi()
    if token:
        document["components"] = {"securitySchemes": openapi.SECURITY_SCHEMES}
        document["security"] = [{name: []} for name in openapi.SECURITY_SCHEMES]

    async def described(request: Request) -> Response:
        return rendering.json(
            request, document | {"servers": [{"url": request.scope["root_path"] or "/"}]}
        )

    async def documented(request: Request) -> Response:
        return rendering.page(request, "docs.html", document=document)

    app.add_route("/openapi.json", described)
    app.add_route("/docs", documented)
    app.add_route("/", endpoint(home.home, home.HomeParameters, from_form=True))
    app.add_route(
        "/sites/{site}", endpoint(site_page.site_page, site_page.SiteParameters, from_form=True)
    )
    app.add_route("/static/{name}", _static)
    for error in (CatalogError, problems.Problem, HTTPException):
        app.add_exception_handler(error, problems.handle)
    app.add_middleware(GZipMiddleware, minimum_size=500, compresslevel=2)
    app.add_middleware(Guard, token=token)
    return app


async def _health(_: Request, archive: Archive, __: object) -> Response:
    def touch() -> None:
        with archive.database.reading() as connection:
            has_sites(connection)

    await archive.quick.run(touch)
    return Response(b'{"status":"ok"}', media_type="application/json")


async def _static(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _STATIC:
        raise HTTPException(404)
    template = rendering.PAGES.get_template(name.replace("style", "server"))
    return rendering.tagged(request, template.render().encode(), _STATIC[name])
