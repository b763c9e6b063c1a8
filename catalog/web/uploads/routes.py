"""Serve the page and the two routes that take a file."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from anyio import to_thread
from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import Response

from catalog import errors
from catalog.answers.answer import Answer
from catalog.store.database import Database
from catalog.web import parameters, rendering
from catalog.web.api import PLAN_FIELDS, Route, as_response
from catalog.web.archive import Archive
from catalog.web.guard import is_token, offered_token
from catalog.web.problems import Problem, as_problem
from catalog.web.uploads.parameters import (
    AboutFile,
    FilePlanParameters,
    IngestParameters,
    PageParameters,
)
from catalog.web.uploads.receiving import carried, receive_file, require_own_page, with_choice
from catalog.web.uploads.running import Limits, run

_MOST_ARRIVING = 8
"""So many uploads may be under way at once, whether arriving or being read."""
_UNPROCESSABLE = 422
"""This is HTTP's status for a well-formed request whose content is refused."""
_FLAGS = {*AboutFile.model_fields, "replace", "dry_run"}


class Uploads:
    """The page and the routes that take a file, and the count of the uploads under way.

    Nothing outlives a request, unless the holder of `write_token` stores the file.
    """

    def __init__(self, database: Database, limits: Limits, write_token: str | None) -> None:
        self.limits, self.write_token = limits, write_token
        self._address = database.address
        self._arriving = self._running = 0

    @property
    def routes(self) -> list[Route]:
        from catalog.ingest.report import FIELDS

        summary = "Advice from a file. It stores nothing"
        planning = Route("/plan", summary, FilePlanParameters, PLAN_FIELDS, self._plan)
        summary = "Store a file. It needs the write token, as Bearer"
        storing = Route("/ingest", summary, IngestParameters, FIELDS, self._ingest)
        return [planning, storing] if self.write_token else [planning]

    async def page(self, request: Request) -> Response:
        """Return the upload form, with the result or the refusal if a file was posted."""
        shown: dict[str, Any] = {
            "given": PageParameters.model_validate({}),
            "problem": None,
            "result": None,
            "carried": None,
            "name": None,
            "is_keeping": False,
        }
        if request.method == "POST":
            try:
                await self._fill(request, shown)
            except (errors.CatalogError, Problem) as error:
                shown["problem"] = as_problem(request, error)
        problem = shown["problem"]
        response = rendering.page(
            request, "upload.html", problem.status if problem else 200, **shown
        )
        response.headers.update(problem.headers if problem else {})
        return response

    async def _fill(self, request: Request, shown: dict[str, Any]) -> None:
        """Read the posted file, and put the template's values into `shown` as they become known.

        If a refusal comes, the form thus keeps the file and what was typed.
        """
        with self._folder(request) as folder:
            file = await receive_file(request, folder, self.limits, may_carry=True)
            shown |= {"carried": await to_thread.run_sync(carried, folder), "name": file.name}
            posted = dict(file.fields)
            token, is_keeping = posted.get("write_token", ""), "keep" in posted
            fields = [pair for pair in file.fields if pair[0] not in ("write_token", "keep")]
            given = parameters.read(PageParameters, with_choice(fields), from_form=True)
            shown |= {"given": given, "is_keeping": is_keeping}
            # The token must be typed: a browser sends a stored password unasked, but not a field.
            if is_keeping and not (self.write_token and is_token(token.encode(), self.write_token)):
                raise Problem(403, "That is not the write token. Nothing was stored.")
            task = "ingest" if is_keeping else "page"
            result = await self._run(request, task, folder, file.name, given)
        sections = {name: Markup(html) for name, html in result.get("sections", {}).items()}
        shown["result"] = result | {"sections": sections}

    async def _plan(self, request: Request, _: Archive, kind: Any) -> Response:
        return await self._answered(request, "plan", kind)

    async def _ingest(self, request: Request, _: Archive, kind: Any) -> Response:
        # Never Basic, which a browser would send along with another site's request.
        scheme = request.headers.get("authorization", "").partition(" ")[0].lower()
        if scheme != "bearer" or not is_token(
            offered_token(request.headers), self.write_token or ""
        ):
            message = "Storing needs the write token, as `Authorization: Bearer`."
            if scheme:
                raise Problem(403, message)
            raise Problem(401, message, {"WWW-Authenticate": 'Bearer realm="tilt-catalog"'})
        return await self._answered(request, "ingest", kind)

    async def _answered(self, request: Request, task: str, kind: Any) -> Response:
        with self._folder(request) as folder:
            file = await receive_file(request, folder, self.limits, may_carry=False)
            given = parameters.read(kind, file.fields)
            result = await self._run(request, task, folder, file.name, given)
        return as_response(request, task, Answer(**result), given.format)

    @contextmanager
    def _folder(self, request: Request) -> Iterator[Path]:
        """Admit one more upload, and yield a temporary folder for it."""
        require_own_page(request)
        self._require_room(self._arriving < _MOST_ARRIVING)
        self._arriving += 1
        try:
            with tempfile.TemporaryDirectory(prefix="catalog-upload-") as folder:
                yield Path(folder)
        finally:
            self._arriving -= 1

    async def _run(
        self, request: Request, task: str, folder: Path, name: str, given: parameters.Parameters
    ) -> dict[str, Any]:
        """Have a worker do the task on the file. Return its result, or raise its refusal."""
        if isinstance(given, parameters.Priced):
            given.as_model()  # This refuses a wrong parameter before a process starts.
        job = {"task": task, "name": name, "database": self._address, "flags": given.chosen(_FLAGS)}
        job["model"] = given.chosen(parameters.Installed.model_fields)
        self._require_room()
        self._running += 1
        try:
            result = await run(folder, job, self.limits)
        finally:
            self._running -= 1
        if "refusal" not in result:
            return result
        problem = as_problem(request, getattr(errors, result["kind"])(result["refusal"]))
        code = "bad_file" if problem.status == _UNPROCESSABLE else problem.code
        raise replace(problem, code=code, choices=result["choices"])

    def _require_room(self, has_room: bool = True) -> None:
        if not has_room or self._running >= self.limits.at_once:
            message = f"The server reads {self.limits.at_once} files at a time. Try again shortly."
            raise Problem(429, message, {"Retry-After": "5"})
