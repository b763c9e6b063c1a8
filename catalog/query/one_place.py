"""`optima` and `compare` for one place. What is not stored is worked out from its data."""

from dataclasses import replace

from catalog.answers.answer import Answer
from catalog.assumptions.model import Model
from catalog.compute.runs import notes_on
from catalog.errors import UsageError
from catalog.planning.planner import Planner
from catalog.quality.filled_months import packed_sources
from catalog.query import on_demand
from catalog.query import optima as stored
from catalog.query.arranging import sorted_rows
from catalog.query.one_site import one_target, planner_for
from catalog.query.source import Subject, with_source
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.database import Database
from catalog.store.results.targets import Target

_UNSTORED_RUN_ID = -1


def optima(
    database: Database,
    subject: Subject,
    model: Model,
    question: Question,
    dataset: str | None = None,
    sort: str | None = None,
) -> Answer:
    """Return one place's optima, from the store if they are fresh and else from its data."""
    question.check(model)
    if selection := _with_fresh_result(database, subject, dataset, model):
        return stored.optima(database, selection, model, question, sort)
    target, planner = planner_for(database, subject, dataset, model)
    target, selection = _as_computed(target, planner, question), Selection(sites=(target.site,))
    by_run = {target.run_id: on_demand.planned_optima(planner, question)}
    rows = stored.shown_optima(by_run, [target], selection, model, question)
    answer = Answer(stored.optimum_fields(selection, model), list(rows))
    answer = replace(answer, rows=sorted_rows(answer, sort))
    return with_source(stored.explained(answer, [target], selection, model, question), subject)


def compare(
    database: Database,
    subject: Subject,
    model: Model,
    question: Question,
    dataset: str | None = None,
    sort: str | None = None,
    min_gain_pct: float | None = None,
) -> Answer:
    """Return one place's totals by strategy, from the store if fresh and else from its data."""
    question.check(model)
    if selection := _with_fresh_result(database, subject, dataset, model):
        return stored.compare(database, selection, model, question, sort, min_gain_pct)
    target, planner = planner_for(database, subject, dataset, model)
    selection = Selection(sites=(target.site,))
    question = stored.with_priced_dates(stored.with_least_gain(question, min_gain_pct), selection)
    target = _as_computed(target, planner, question)
    by_run = {target.run_id: on_demand.planned_comparisons(planner, question)}
    rows = stored.shown_comparisons(by_run, [target], selection, model, question)
    fields = stored.comparison_fields(selection, model, priced=bool(question.money))
    answer = Answer(fields, list(rows))
    answer = replace(answer, rows=sorted_rows(answer, sort))
    return with_source(stored.explained(answer, [target], selection, model, question), subject)


def flags_of_place(selection: Selection, group_by: str | None = None) -> dict[str, str | None]:
    """Return the part of a selection that also describes one place or file.

    Any other part is refused.
    """
    rest = replace(selection, sites=(), countries=(), dataset=None)
    if group_by or rest != Selection() or selection.sites[1:] or selection.countries[1:]:
        raise UsageError("Name one place, or else select or group many sites, but not both.")
    return {
        "site": next(iter(selection.sites), None),
        "country": next(iter(selection.countries), None),
        "dataset": selection.dataset,
    }


def _with_fresh_result(
    database: Database, subject: Subject, dataset: str | None, model: Model
) -> Selection | None:
    """Return a selection of the subject, if it is a stored site with a fresh result."""
    if not isinstance(subject, str):
        return None
    with database.reading() as connection:
        target = one_target(connection, subject, dataset, model)
    is_fresh = target.run_id and not target.stale
    return Selection.parse(site=subject, dataset=dataset) if is_fresh else None


def _as_computed(target: Target, planner: Planner, question: Question) -> Target:
    """Return the target with the facts that a stored run would hold."""
    filled_from = planner.data.filled_from
    return target._replace(
        resolution=planner.data.basis,
        run_id=_UNSTORED_RUN_ID,
        stale=False,
        is_other_sky=False,
        extrapolated_month_mask=planner.extrapolated_month_mask,
        most_settings=question.most_settings,
        note="; ".join(notes_on(target, planner)) or None,
        years=None,
        filled_from=packed_sources(filled_from) if filled_from else None,
    )
