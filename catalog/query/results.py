"""The rows of some sites' results: the stored ones, and those worked out on demand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from catalog.store.database import Connection
from catalog.store.runs import Target, load_comparisons, load_optima
from catalog.terms.answer import Row
from catalog.terms.model import Model
from catalog.terms.periods import ALL_STRATEGIES, BEST, CUSTOM, RULES, YEAR, Period
from catalog.terms.question import Question

MOST_DATED_ON_DEMAND = 25
"""Finding best dates takes a quarter of a second a site; more sites need `compute`."""
_ORDER = {name: rank for rank, name in enumerate((*ALL_STRATEGIES, *RULES))}
ByRun = dict[int | None, list[Row]]


def optima_by_run(
    connection: Connection, targets: Sequence[Target], model: Model, question: Question
) -> ByRun:
    question.check(model)
    rows: list[Row] = []
    on_demand = dated_on_demand(targets, question)
    for southern, computed in _hemispheres(targets, model):
        asked = question.settings_asked(southern=southern)
        months = question.months(southern=southern)
        if custom := asked.pop(CUSTOM, None):
            from catalog.query.on_demand import custom_optima

            periods = [period for period in custom if period.mask & months.mask]
            rows += custom_optima(connection, computed, model, periods)
        rows += load_optima(connection, _run_ids(computed), list(asked), months.mask)
        for target in (target for target in computed if target in on_demand):
            dated = _dated(connection, target, model, question.most_settings, None)
            rows += (
                row
                for row in _not_stored(dated, target)
                if row["strategy"] in asked and row["month_mask"] & months.mask
            )
    return _by_run(rows)


def comparisons_by_run(
    connection: Connection, targets: Sequence[Target], model: Model, question: Question
) -> ByRun:
    question.check(model)
    rows: list[Row] = []
    asked, on_demand = question.totals_asked(), dated_on_demand(targets, question)
    for southern, computed in _hemispheres(targets, model):
        months = question.months(southern=southern)
        stored = asked if months == YEAR else []
        if question.division or question.rules or months != YEAR:
            from catalog.query.on_demand import comparisons

            rows += comparisons(connection, computed, model, question, months)
            stored = [name for name in stored if name in BEST]
        rows += load_comparisons(connection, _run_ids(computed), stored)
        for target in computed if BEST.keys() & asked else ():
            most = question.most_settings if target in on_demand else 0
            if months != YEAR and (most := most or target.most_settings or 0):
                rows += _dated(connection, target, model, most, months)
            elif most:
                rows += _not_stored(_dated(connection, target, model, most, months), target)
    return _by_run(row for row in rows if row["strategy"] in asked)


def lacking_dates(targets: Sequence[Target], question: Question) -> list[Target]:
    return [t for t in targets if t.run_id and (t.most_settings or 0) < question.most_settings]


def dated_on_demand(targets: Sequence[Target], question: Question) -> list[Target]:
    lacking = lacking_dates(targets, question)
    return lacking if len(lacking) <= MOST_DATED_ON_DEMAND else []


def _dated(
    connection: Connection, target: Target, model: Model, most: int, months: Period | None
) -> Iterator[Row]:
    from catalog.query.on_demand import dated_rows

    return dated_rows(connection, target, model, most, months)


def _not_stored(rows: Iterable[Row], target: Target) -> Iterator[Row]:
    return (row for row in rows if BEST[row["strategy"]] > (target.most_settings or 0))


def _run_ids(targets: Sequence[Target]) -> list[int]:
    return [target.run_id or 0 for target in targets]


def _hemispheres(targets: Sequence[Target], model: Model) -> Iterator[tuple[bool, list[Target]]]:
    """The targets that have a result, north and south."""
    for southern in (False, True):
        side = (target for target in targets if (target.latitude < 0) == southern)
        if computed := [target for target in side if target.run_id and not target.obstacle(model)]:
            yield southern, computed


def _by_run(rows: Iterable[Row]) -> ByRun:
    found: ByRun = defaultdict(list)
    for row in sorted(rows, key=lambda row: (_ORDER[row["strategy"]], row.get("position", 0))):
        found[row["run_id"]].append(row)
    return found
