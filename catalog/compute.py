"""Use case: fill the cache with the results that are missing or stale."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from catalog.model import MONTHLY, Model
from catalog.output import Answer, Progress, listing, no_progress
from catalog.question import Question
from catalog.runs import runs_of
from catalog.selection import Names, Selection
from catalog.store.bulk import batches
from catalog.store.database import Database
from catalog.store.runs import Target, save_runs, select_targets, targets_by_id

_MONTHLY_BATCH = 500
_SERIES_BATCH = 20


def compute(
    database: Database,
    selection: Selection,
    model: Model,
    *,
    force: bool = False,
    strategy: Names = None,
    progress: Progress = no_progress,
) -> Answer:
    question = Question.parse(strategy)
    question.check(model)
    database.create_if_missing()
    with database.reading() as connection:
        targets = select_targets(connection, selection, model)
    answer = _compute(database, targets, model, force, progress, question.most_settings)
    if not targets:
        answer.notes.append("No selected site has such data. `catalog ingest FILE` loads some.")
    return answer


def compute_datasets(
    database: Database, dataset_ids: Sequence[int], model: Model, progress: Progress
) -> Answer:
    with database.reading() as connection:
        targets = targets_by_id(connection, dataset_ids, model)
    return _compute(database, targets, model, False, progress)


def _compute(
    database: Database,
    targets: Sequence[Target],
    model: Model,
    force: bool,
    progress: Progress,
    most_settings: int = 0,
) -> Answer:
    due, fresh, skipped = [], 0, defaultdict(list)
    for target in targets:
        if reason := target.obstacle(model):
            skipped[reason].append(target.site)
        elif (
            force
            or target.run_id is None
            or target.stale
            or (target.most_settings or 0) < most_settings
        ):
            due.append(target)
        else:
            fresh += 1
    done = 0
    for batch in _alike_batches(due):
        progress("Computing", done, len(due))
        with database.reading() as connection:
            # Read again, so that the revisions are those of the data in this transaction.
            now = targets_by_id(connection, [target.dataset_id for target in batch], model)
            runs = list(runs_of(connection, now, model, most_settings))
        with database.writing() as connection:
            done += sum(save_runs(connection, own) for own in runs)
    progress("Computing", done, len(due))
    row = {"computed": done, "fresh": fresh, "skipped": sum(map(len, skipped.values()))}
    warnings = [f"Skipped {listing(sites)}: {reason}." for reason, sites in skipped.items()]
    return Answer(tuple(row), [row], warnings=warnings)


def _alike_batches(targets: Sequence[Target]) -> Iterator[list[Target]]:
    yield from batches((t for t in targets if t.resolution == MONTHLY), _MONTHLY_BATCH)
    yield from batches((t for t in targets if t.resolution != MONTHLY), _SERIES_BATCH)
