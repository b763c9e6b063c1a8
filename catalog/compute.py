"""Use case: fill the cache with the results that are missing or stale."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from catalog.climates import albedo_of, long_term_months, monthly_climate, series_climate, sky_of
from catalog.model import MONTHLY, Model, is_subdaily
from catalog.output import Answer, Progress, listing, no_progress
from catalog.periods import STRATEGIES
from catalog.results import comparison_rows, optimum_rows
from catalog.selection import Selection
from catalog.solar.month_rows import month_masks
from catalog.solar.strategies import best_settings
from catalog.store.bulk import batches
from catalog.store.database import Connection, Database
from catalog.store.runs import Runs, Target, save_runs, select_targets, targets_by_id

_MONTHLY_BATCH = 500
_SERIES_BATCH = 20


def compute(
    database: Database,
    selection: Selection,
    model: Model,
    *,
    force: bool = False,
    progress: Progress = no_progress,
) -> Answer:
    database.create_if_missing()
    with database.reading() as connection:
        targets = select_targets(connection, selection, model)
    answer = _compute(database, targets, model, force, progress)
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
    database: Database, targets: Sequence[Target], model: Model, force: bool, progress: Progress
) -> Answer:
    due, fresh, skipped = [], 0, defaultdict(list)
    for target in targets:
        if reason := target.obstacle(model):
            skipped[reason].append(target.site)
        elif force or target.run_id is None or target.stale:
            due.append(target)
        else:
            fresh += 1
    done = 0
    for batch in _alike_batches(due):
        progress("Computing", done, len(due))
        with database.reading() as connection:
            runs = _runs(connection, batch, model)
        if runs:
            with database.writing() as connection:
                save_runs(connection, runs)
        done += len(batch)
    progress("Computing", done, len(due))
    row = {"computed": done, "fresh": fresh, "skipped": sum(map(len, skipped.values()))}
    warnings = [f"Skipped {listing(sites)}: {reason}." for reason, sites in skipped.items()]
    return Answer(tuple(row), [row], warnings=warnings)


def _alike_batches(targets: Sequence[Target]) -> Iterator[list[Target]]:
    """Each of one kind of resolution, and so of one sky and one method."""
    groups = defaultdict(list)
    for target in targets:
        groups[target.resolution == MONTHLY, is_subdaily(target.resolution)].append(target)
    for (monthly, _), group in groups.items():
        yield from batches(group, _MONTHLY_BATCH if monthly else _SERIES_BATCH)


def _runs(connection: Connection, batch: Sequence[Target], model: Model) -> Runs | None:
    # Read again, so that the revisions are those of the data in this transaction.
    targets = targets_by_id(connection, [target.dataset_id for target in batch], model)
    subdaily = is_subdaily(batch[0].resolution)
    targets = [target for target in targets if is_subdaily(target.resolution) == subdaily]
    if not targets:
        return None
    months = long_term_months(connection, targets)
    sky, albedo = sky_of(model, targets[0]), albedo_of(model, months)
    stored_curves: Sequence[bytes | None]
    if targets[0].resolution == MONTHLY:
        climate = monthly_climate(targets, months)
        curves = climate.curves_kwh_m2(sky, albedo)
        extrapolated, stored_curves = month_masks(climate.extrapolated), [None] * len(targets)
    else:
        curves = np.array(
            [
                series_climate(connection, target).curves_kwh_m2(sky, own_albedo)
                for target, own_albedo in zip(targets, albedo, strict=True)
            ]
        )
        extrapolated = [0] * len(targets)
        stored_curves = [own.astype("<f8").tobytes() for own in curves]
    latitude_deg = np.array([target.latitude for target in targets])
    settings = best_settings(curves, latitude_deg, STRATEGIES)
    return Runs(
        model.resolved(subdaily=subdaily),
        targets,
        extrapolated,
        stored_curves,
        optimum_rows(settings, latitude_deg),
        comparison_rows(curves, settings, STRATEGIES),
    )
