"""Gathers the rows of some sites' results: the stored ones, and those worked out on demand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.database import Connection
from catalog.store.results.runs import load_comparisons, load_optima
from catalog.store.results.targets import Target, select_targets
from catalog.timeseries.periods import ALL_STRATEGIES, BEST, CUSTOM, RULES, YEAR, Period

MOST_DATED_ON_DEMAND = 25
"""Finding best dates takes a quarter of a second a site; more sites need `compute`."""
_ORDER = {name: rank for rank, name in enumerate((*ALL_STRATEGIES, *RULES))}
ByRun = dict[int | None, list[Row]]


class Alike(NamedTuple):
    """Targets that can be worked on together.

    `model` names the sky that is shown for them, and `is_stored` says whether their runs hold it.
    """

    southern: bool
    model: Model
    is_stored: bool
    targets: list[Target]


def targets_of(connection: Connection, selection: Selection, model: Model) -> list[Target]:
    """Return the selected targets.

    One whose results must be worked out loses the facts of the other sky's run that it came with.
    """
    targets = select_targets(connection, selection, model)
    if model.sky and (unstored := [target for target in targets if not target.is_stored(model)]):
        from catalog.query.on_demand import as_if_stored

        replacements = {target.dataset_id: target for target in as_if_stored(connection, unstored)}
        return [replacements.get(target.dataset_id, target) for target in targets]
    return targets


def optima_by_run(
    connection: Connection, targets: Sequence[Target], model: Model, question: Question
) -> ByRun:
    """Return the optima that the question asks for, by the id of each target's run."""
    question.check(model)
    rows: list[Row] = []
    on_demand = dated_on_demand(targets, question)
    for southern, shown_model, is_stored, computed in alike(targets, model):
        asked = question.settings_asked(southern=southern)
        months = question.months(southern=southern)
        derived = {
            name: [period for period in periods if period.mask & months.mask]
            for name, periods in asked.items()
            if periods and (name == CUSTOM or not is_stored)
        }
        if derived:
            from catalog.query.on_demand import optima

            rows += optima(connection, computed, shown_model, derived)
        if is_stored:
            rows += load_optima(
                connection, _run_ids(computed), list(asked), months.mask, model.objective
            )
        for target in (target for target in computed if target in on_demand):
            dated = _dated(connection, target, shown_model, question.most_settings, None)
            rows += (
                row
                for row in _not_stored(dated, target)
                if row["strategy"] in asked and row["month_mask"] & months.mask
            )
    return _by_run(rows)


def comparisons_by_run(
    connection: Connection, targets: Sequence[Target], model: Model, question: Question
) -> ByRun:
    """Return the totals that the question asks for, by the id of each target's run."""
    question.check(model)
    rows: list[Row] = []
    asked, on_demand = question.totals_asked(), dated_on_demand(targets, question)
    for southern, shown_model, is_stored, computed in alike(targets, model):
        months = question.months(southern=southern)
        stored = asked if is_stored and months == YEAR else []
        if question.division or question.rules or not stored:
            from catalog.query.on_demand import comparisons

            rows += comparisons(connection, computed, shown_model, question, months)
            stored = [name for name in stored if name in BEST]
        rows += load_comparisons(connection, _run_ids(computed), stored)
        if BEST.keys().isdisjoint(asked):
            continue
        for target in computed:
            most_settings = question.most_settings if target in on_demand else 0
            if months != YEAR:  # stored totals are of the whole year, so a season's are worked out
                most_settings = most_settings or target.most_settings or 0
            if most_settings:
                dated = _dated(connection, target, shown_model, most_settings, months)
                rows += _not_stored(dated, target) if months == YEAR else dated
    return _by_run(row for row in rows if row["strategy"] in asked)


def lacking_dates(targets: Sequence[Target], question: Question) -> list[Target]:
    """Return the computed targets whose stored best dates do not reach the number asked for."""
    if not question.most_settings:
        return []
    return [
        target
        for target in targets
        if target.run_id and (target.most_settings or 0) < question.most_settings
    ]


def dated_on_demand(targets: Sequence[Target], question: Question) -> list[Target]:
    """Return the targets whose best dates are found now, which is none if too many lack them."""
    lacking = lacking_dates(targets, question)
    return lacking if len(lacking) <= MOST_DATED_ON_DEMAND else []


def _dated(
    connection: Connection, target: Target, model: Model, most_settings: int, months: Period | None
) -> Iterator[Row]:
    from catalog.query.on_demand import dated_rows

    return dated_rows(connection, target, model, most_settings, months)


def _not_stored(rows: Iterable[Row], target: Target) -> Iterator[Row]:
    """Yield the rows of those best-K that the target's run does not hold."""
    return (row for row in rows if BEST[row["strategy"]] > (target.most_settings or 0))


def _run_ids(targets: Sequence[Target]) -> list[int]:
    return [target.run_id or 0 for target in targets]


def alike(targets: Sequence[Target], model: Model) -> Iterator[Alike]:
    """Yield the targets that have a result, in groups that can be worked on together."""
    groups = defaultdict(list)
    for target in targets:
        if target.run_id and not target.obstacle(model):
            groups[target.latitude < 0, bool(target.is_other_sky)].append(target)
    for (southern, _), group in groups.items():
        shown_model = replace(model, sky=group[0].sky(model))
        yield Alike(southern, shown_model, group[0].is_stored(model), group)


def in_order(rows: Iterable[Row]) -> list[Row]:
    """Return the rows sorted by strategy, and then through the year."""
    return sorted(rows, key=lambda row: (_ORDER[row["strategy"]], row.get("position", 0)))


def _by_run(rows: Iterable[Row]) -> ByRun:
    by_run: ByRun = defaultdict(list)
    for row in in_order(rows):
        by_run[row["run_id"]].append(row)
    return by_run
