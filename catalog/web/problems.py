"""Make HTTP responses of refusals: JSON for the API, and a page for people."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Match

from catalog.errors import CatalogError, DatabaseError, NotFoundError, TooMuchWorkError, UsageError
from catalog.ingest.ways_out import TRY
from catalog.web.parameters import ParameterError
from catalog.web.rendering import page

_FLAG = re.compile(r"(`[^`]*`)|--([a-z][a-z-]*)")
_log = logging.getLogger("uvicorn.error")
_UNAUTHORIZED, _METHOD_NOT_ALLOWED = 401, 405
"""These are HTTP's statuses for a missing or wrong token, and for a method that a route lacks."""


@dataclass
class Problem(Exception):
    """A refusal with its HTTP status.

    `message` names the API's parameters. `original` is the command line's text, if that differs.
    `choices` are sets of flags with which the request would succeed.
    """

    status: int
    message: str
    headers: Mapping[str, str] = field(default_factory=dict)
    code: str | None = None
    choices: Sequence[str] = ()
    original: str | None = None

    @property
    def page_text(self) -> str:
        """The text for a template's filter `message`, which turns flags into the page's labels."""
        return self.original or self.message


def busy(cause: str) -> Problem:
    """Return a 503 refusal that asks the client to try again shortly."""
    return Problem(503, f"{cause} Try again shortly.", {"Retry-After": "5"}, "unavailable")


def as_problem(request: Request, error: Exception) -> Problem:
    """Return an error as a refusal with its HTTP status, naming parameters in place of flags."""
    if isinstance(error, Problem):
        return error
    if isinstance(error, HTTPException):
        if error.status_code == _METHOD_NOT_ALLOWED:
            allowed = ", ".join(_methods_at(request))
            return Problem(
                _METHOD_NOT_ALLOWED, f"This address takes only {allowed}.", {"Allow": allowed}
            )
        return Problem(
            error.status_code, "There is nothing at this address. /docs lists the routes."
        )
    if isinstance(error, DatabaseError):
        _log.warning("%s", error)  # the cause names hosts and paths, which stay with the operator
        return busy("The database cannot be reached.")
    refusal, choices = split_refusal(error)
    message = _FLAG.sub(lambda flag: flag[1] or flag[2].replace("-", "_"), refusal)
    original = _naming_flags(error, refusal)
    if isinstance(error, NotFoundError) and "site" in request.path_params:
        return Problem(404, message, original=original)
    if isinstance(error, UsageError | NotFoundError):
        if choices:  # Only a refused file or table gets a button for each.
            original += f" Try {', or '.join(choices)}."
        return Problem(400, message, code="bad_parameter", original=original)
    code = "too_much_work" if isinstance(error, TooMuchWorkError) else "no_result"
    return Problem(422, message, code=code, choices=choices, original=original)


def split_refusal(error: Exception) -> tuple[str, list[str]]:
    """Return a refusal's text without its `Try:` lines, and the flags that each of those offers."""
    lines = str(error).split("\n")
    choices = [line.removeprefix(TRY) for line in lines if line.startswith(TRY)]
    return "\n".join(line for line in lines if not line.startswith(TRY)), choices


def _naming_flags(error: Exception, refusal: str) -> str:
    """Return the refusal as the command line would word it, with flags in place of parameters."""
    if not isinstance(error, ParameterError):
        return refusal
    cause = refusal.partition(": ")[2]
    flags = [f"--{name.replace('_', '-')}" for name in error.names]
    if not flags or any(flag in cause for flag in flags):
        return cause
    return f"{' and '.join(flags)}: {cause}"


@dataclass
class Attempt:
    """How a page's work ended: with no `problem`, or with a refusal to show beside the form."""

    problem: Problem | None = None

    @property
    def status(self) -> int:
        return self.problem.status if self.problem else 200


@contextmanager
def attempting(request: Request, *unshown: type[CatalogError]) -> Iterator[Attempt]:
    """Catch a refusal, so that the page can show it and keep what the reader has typed.

    A `DatabaseError`, or an error of the `unshown` kinds, goes on to the general page of refusals.
    """
    attempt = Attempt()
    try:
        yield attempt
    except CatalogError as error:
        if isinstance(error, (DatabaseError, *unshown)):
            raise
        attempt.problem = as_problem(request, error)


def _methods_at(request: Request) -> list[str]:
    """Return the HTTP methods that the request's path takes."""
    here = (route for route in request.app.routes if route.matches(request.scope)[0] != Match.NONE)
    methods = {method for route in here for method in route.methods}
    return sorted(methods | ({"HEAD"} if "GET" in methods else set()))


async def handle(request: Request, error: Exception) -> Response:
    """Answer a request whose handler raised that error."""
    return problem_response(request, as_problem(request, error))


def problem_response(request: Request, problem: Problem) -> Response:
    """Return a refusal as JSON on the API's paths and for a 401, and otherwise as a page."""
    phrase = HTTPStatus(problem.status).phrase
    path = request.scope["path"].removeprefix(request.scope["root_path"])
    if path.startswith(("/api", "/healthz", "/openapi")) or problem.status == _UNAUTHORIZED:
        code = problem.code or phrase.lower().replace(" ", "_").replace("-", "_")
        choices = {"choices": problem.choices} if problem.choices else {}
        body = {"error": {"code": code, "message": problem.message, **choices}}
        return JSONResponse(body, problem.status, problem.headers)
    response = page(
        request, "problem.html", problem.status, phrase=phrase, message=problem.page_text
    )
    response.headers.update(problem.headers)
    return response
