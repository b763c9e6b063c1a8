"""Do the worker's job on a file: plan from it, show it, or store it."""

import base64
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any

from catalog.answers.answer import Answer
from catalog.assumptions.installation import parse_plan
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.errors import CatalogError, DatabaseError, UsageError
from catalog.ingest.files import ingest_as
from catalog.ingest.options import IngestOptions
from catalog.standalone import plan, sources
from catalog.store.database import Database
from catalog.web.problems import split_refusal
from catalog.web.uploads.running import FILE_NAME

Result = dict[str, Any]


def result_of(job: dict[str, Any]) -> Result:
    """Do the job, and return the parts of its answer.

    If it is refused, return `refusal`, the kind of error, and the `choices` that resolve it.
    """
    try:
        return _done(job)
    except CatalogError as error:
        refusal, choices = split_refusal(error)
        kinds = UsageError, DatabaseError, CatalogError
        kind = next(kind for kind in kinds if isinstance(error, kind))
        return {
            "refusal": " ".join(refusal.splitlines()),
            "kind": kind.__name__,
            "choices": choices,
        }


def _done(job: dict[str, Any]) -> Result:
    """Do the job's task: "ingest" stores the file, "page" shows it, and "plan" plans from it."""
    path, name, flags = Path(job["folder"], FILE_NAME), job["name"], job["flags"]
    with closing(Database(job["database"], read_only=job["task"] != "ingest")) as catalog:
        if job["task"] == "ingest":
            return vars(
                _unless_refused(
                    ingest_as(catalog, path, name, IngestOptions.parse(**flags, jobs=1))
                )
            )
        model, money, installation = parse_plan(**job["model"])
        with sources.in_memory(path, flags, catalog, name) as (scratch, loaded):
            if job["task"] == "page":
                return vars(_unless_refused(loaded)) | _page_parts(scratch, loaded, model, money)
            source = sources.of_loaded(scratch, _unless_refused(loaded), model)
    answer = plan.answer_from(source, model, money, installation)
    return vars(answer) | {"warnings": [*answer.notes, *answer.warnings]}


def _unless_refused(answer: Answer) -> Answer:
    """Return the answer of an ingest, or raise its refusal."""
    if answer.failures:
        raise CatalogError("\n".join(answer.failures))
    return answer


def _page_parts(scratch: Database, loaded: Answer, model: Model, money: Money | None) -> Result:
    """Return the sections of a site's page and its report, or the `obstacle` to a plan."""
    from catalog.pictures.files import report_html
    from catalog.pictures.site_summary import SiteSummary
    from catalog.web.pages.sections import site_sections

    if len({row["site"] for row in loaded.rows}) > 1:
        return {"obstacle": "The file holds several sites, and a plan is for one."}
    try:
        summary = SiteSummary.of(scratch, loaded.rows[0]["site"], model, None, money)
    except UsageError:
        raise
    except CatalogError as error:
        return {"obstacle": str(error), **_health_alone(scratch, loaded.rows[0]["site"])}
    report = report_html(summary, date.today())
    return site_sections(summary) | {"report": base64.b64encode(report.encode()).decode()}


def _health_alone(scratch: Database, site: str) -> Result:
    """Return the section on health, for data that are too broken to give a plan."""
    from catalog.pictures.plots import embedded_health
    from catalog.pictures.site_summary import HealthRecord
    from catalog.query.one_site import one_target
    from catalog.web.rendering import macros

    with scratch.reading() as connection:
        record = HealthRecord.of(connection, one_target(connection, site, None))
    return {"sections": {"health": macros("parts.html").health(record, embedded_health(record))}}
