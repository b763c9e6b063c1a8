"""Periods that are not stored, answered from the stored curves or monthly means."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from catalog.climates import albedo_of, long_term_months, monthly_climate, sky_of
from catalog.model import MONTHLY, Model
from catalog.periods import CUSTOM, STRATEGIES, Period
from catalog.query.question import Question
from catalog.results import comparison_rows, optimum_rows
from catalog.solar.arrays import Array
from catalog.solar.strategies import best_settings
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.runs import ComparisonRow, OptimumRow, Target, load_curves

_BATCH = 500


def custom_optima(
    connection: Connection, targets: Sequence[Target], model: Model, periods: Sequence[Period]
) -> Iterator[OptimumRow]:
    for run_ids, latitude_deg, curves in _curves(connection, targets, model):
        settings = best_settings(curves, latitude_deg, {CUSTOM: periods})
        for row in optimum_rows(settings, latitude_deg):
            yield row._replace(run=run_ids[row.run])


def comparisons(
    connection: Connection,
    targets: Sequence[Target],
    model: Model,
    question: Question,
    months: Period,
) -> Iterator[ComparisonRow]:
    strategies = STRATEGIES | ({CUSTOM: question.division} if question.division else {})
    for run_ids, latitude_deg, curves in _curves(connection, targets, model):
        settings = best_settings(curves, latitude_deg, strategies)
        for row in comparison_rows(curves, settings, strategies, months):
            if row.strategy in question.totals_asked():
                yield row._replace(run=run_ids[row.run])


def _curves(
    connection: Connection, targets: Sequence[Target], model: Model
) -> Iterator[tuple[list[int], Array, Array]]:
    """Batches of runs' ids, their latitudes and their curves."""
    groups = defaultdict(list)
    for target in targets:
        groups[target.resolution == MONTHLY].append(target)
    for monthly, group in groups.items():
        for batch in batches(group, _BATCH):
            run_ids = [target.run_id or 0 for target in batch]
            if monthly:
                months = long_term_months(connection, batch)
                sky, albedo = sky_of(model, batch[0]), albedo_of(model, months)
                curves = monthly_climate(batch, months).curves_kwh_m2(sky, albedo)
            else:
                packed = b"".join(load_curves(connection, run_ids))
                curves = np.frombuffer(packed, "<f8").reshape(len(batch), 12, -1)
            yield run_ids, np.array([target.latitude for target in batch]), curves
