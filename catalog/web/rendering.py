"""Render JSON and pages as responses that a client can revalidate."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import orjson
from starlette.requests import Request
from starlette.responses import Response

from catalog.pictures.page_wording import reworded_page
from catalog.pictures.pages import environment

TEMPLATES = Path(__file__).with_name("templates")
_STATUS_OK = 200
"""This is HTTP's status of success, and only such a response gets an ETag."""


PAGES = environment(TEMPLATES)
PAGES.auto_reload = False
# A note that lists a monthly table's values is shown first, for the reader to check.
PAGES.tests["reading"] = lambda note: note.startswith("Read as ")


def tagged(
    request: Request,
    body: bytes,
    media_type: str,
    status: int = 200,
    headers: dict[str, str] | None = None,
) -> Response:
    """Return the body with an ETag, or 304 if the client has it. Errors and POSTs get no tag.

    The tag is of the content, so it holds across workers; and weak, so it holds under gzip.
    """
    if request.method == "POST":
        headers = (headers or {}) | {"Cache-Control": "no-store"}
    if status != _STATUS_OK or request.method == "POST":
        return Response(body, status, headers, media_type)
    tag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'
    caching = {"ETag": f"W/{tag}", "Cache-Control": "private, no-cache"}
    client_tags = request.headers.get("if-none-match", "")
    if tag in client_tags or client_tags == "*":
        return Response(status_code=304, headers=caching)
    return Response(body, headers=caching | (headers or {}), media_type=media_type)


def json(request: Request, content: object, media_type: str = "application/json") -> Response:
    """Return the content as a JSON response with an ETag."""
    return tagged(request, orjson.dumps(content), media_type)


def linker(request: Request) -> Callable[..., str]:
    """Return a function that makes an address on this server from a path's steps and a query."""

    def link(*path: str, **query: Any) -> str:
        kept = {
            name: value
            for name, value in query.items()
            if value not in (None, "", []) and value is not False
        }
        query_text = urlencode(kept, doseq=True, safe=",")
        steps = "/".join(quote(step, safe="") for step in path)
        address = f"{request.scope['root_path']}/{steps}"
        return f"{address}?{query_text}" if query_text else address

    return link


def page(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    """Return a template, filled with those values, as an HTML response."""
    state, link = request.scope.get("state", {}), linker(request)
    text = PAGES.get_template(template).render(
        link=link,
        uploads=state.get("uploads"),
        is_manual_alone=state.get("is_manual_alone", False),
        **values,
    )
    text = reworded_page(text, link("manual"), given=request.query_params.keys())
    return tagged(request, text.encode(), "text/html", status)


def macros(template: str) -> Any:
    """Return an object whose attributes are the template's macros."""
    return PAGES.get_template(template).module
