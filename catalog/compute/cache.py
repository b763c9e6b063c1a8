"""Use case: fill the cache with the results that are missing or stale."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.assumptions.model import MONTHLY, Model
from catalog.compute.batch import Task
from catalog.compute.workers import Workers
from catalog.errors import DatabaseError, UsageError
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.bulk import batches
from catalog.store.database import Database
from catalog.store.datasets import datasets_by_id, undiagnosed
from catalog.store.findings import comparisons_are_pending
from catalog.store.results.due import Due, due_by_id, due_in
from catalog.store.results.runs import drop_stale_runs, stale_run_ids
from catalog.store.sites import select_sites
from catalog.text.names import Names
from catalog.text.phrases import counted, listing

_PLAIN_MONTHLY_BATCH, _BATCH, _SLOW_BATCH = 500, 50, 4
_BATCHES_WORTH_SHARING = 8
"""With fewer batches, starting the workers would take longer than it saves."""


def compute(
    database: Database,
    selection: Selection,
    model: Model,
    *,
    force: bool = False,
    strategy: Names = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Answer:
    """Compute and store the selection's missing or stale results, and report the counts."""
    question, workers = Question.parse(strategy), Workers(jobs, scheduler)
    question.check(model)
    if scheduler and database.is_sqlite:
        raise UsageError(
            "--scheduler needs a PostgreSQL that all the workers reach. `catalog db copy URL` "
            "moves this catalog there; on one machine, use --jobs."
        )
    database.create_if_missing()
    _diagnose(database, selection)
    with database.reading() as connection:
        due, fresh = due_in(connection, selection, model, question.most_settings, force=force)
    answer = _compute(Task(database, model, question.most_settings), due, fresh, workers, progress)
    if not due and not fresh:
        answer.notes.append("No selected site has such data. `catalog ingest FILE` loads some.")
    return answer


def compute_datasets(
    database: Database, dataset_ids: Sequence[int], workers: Workers, progress: Progress
) -> Answer:
    """Compute those datasets under the default model. Workers start only for much work.

    This machine stands in for a cluster that cannot reach the database.
    """
    dataset_ids = list(dict.fromkeys([*dataset_ids, *_diagnose(database, dataset_ids)]))
    with database.reading() as connection:
        due = due_by_id(connection, dataset_ids, Model())
    task = Task(database, Model(), 0)
    if sum(1 / _batch_size(pending, task) for pending in due) < _BATCHES_WORTH_SHARING:
        workers = Workers(1)
    elif workers.scheduler and database.is_sqlite:
        workers = Workers()
    try:
        return _compute(task, due, len(dataset_ids) - len(due), workers, progress)
    except DatabaseError as error:
        if not workers.scheduler:
            raise
        answer = compute_datasets(database, dataset_ids, Workers(), progress)
        answer.notes.append(f"The optima were computed here, as a worker could not. {error}")
        return answer


def _diagnose(database: Database, which: Selection | Sequence[int]) -> list[int]:
    """Run `diagnose_pending` for those sites, or for the sites of those datasets."""
    with database.reading() as connection:
        if not undiagnosed(connection) and not comparisons_are_pending(connection):
            return []
        if isinstance(which, Selection):
            site_ids = {site.id for site in select_sites(connection, which)}
        else:
            site_ids = {dataset.site_id for dataset in datasets_by_id(connection, which)}
    from catalog.compute.monthly_means import diagnose_pending  # NumPy

    return diagnose_pending(database, site_ids)


def _compute(
    task: Task, due: Sequence[Due], fresh: int, workers: Workers, progress: Progress
) -> Answer:
    """Compute the datasets that are due, in batches. `fresh` counts those that needed nothing."""
    ids_by_size, skipped = defaultdict(list), defaultdict(list)
    for pending in due:
        if reason := task.model.obstacle(pending):
            skipped[reason].append(pending)
        else:
            ids_by_size[_batch_size(pending, task)].append(pending.dataset_id)
    _forget_results(task, [pending.dataset_id for group in skipped.values() for pending in group])
    todo = [batch for size, ids in ids_by_size.items() for batch in batches(sorted(ids), size)]
    total = sum(map(len, todo))
    done, computed, failures = 0, 0, []
    if task.database.is_in_memory:
        workers = Workers(1)
    progress("Computing", done, total)
    with closing(workers.map(task, todo, is_much=len(todo) >= _BATCHES_WORTH_SHARING)) as outcomes:
        for outcome, batch in zip(outcomes, todo, strict=True):
            done, computed = done + len(batch), computed + outcome.computed
            failures += outcome.failures
            progress("Computing", done, total)
    warnings = [
        f"Skipped {listing([pending.site for pending in group])}: {reason}."
        for reason, group in skipped.items()
    ]
    if changed := total - computed - len(failures):
        warnings.append(
            f"{counted(changed, 'dataset')} changed during the run. Run `catalog compute` again."
        )
    row = {"computed": computed, "fresh": fresh, "skipped": len(due) - computed}
    return Answer(tuple(row), [row], warnings=warnings, failures=failures)


def _forget_results(task: Task, dataset_ids: Sequence[int]) -> None:
    """Drop the old results of datasets that can have none now, which would stay stale for ever."""
    if not dataset_ids:
        return
    with task.database.reading() as connection:
        has_results = bool(stale_run_ids(connection, dataset_ids, task.model))
    if has_results:  # Otherwise there is no need to wait for other writers.
        with task.database.writing() as connection:
            drop_stale_runs(connection, dataset_ids, task.model)


def _batch_size(due: Due, task: Task) -> int:
    """Return how many such datasets make about a quarter of a second's work, or a few."""
    if (
        task.model.is_simulated
        or task.model.is_weathered
        or task.most_settings
        or (due.real_years and due.resolution != MONTHLY)
    ):
        return _SLOW_BATCH
    is_plain = due.resolution == MONTHLY and task.model.azimuth is None and not due.real_years
    return _PLAIN_MONTHLY_BATCH if is_plain else _BATCH
