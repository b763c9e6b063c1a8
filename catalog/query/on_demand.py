"""What is not stored, answered from the stored curves or else from the data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from catalog.compute.inputs import prepared, site_data
from catalog.compute.runs import keeps_curves
from catalog.planning.planner import Planner, objective_of
from catalog.planning.rows import comparison_columns, optimum_columns, rows_of
from catalog.solar.plane.curves import TILTS_DEG
from catalog.solar.search.objective import Objective
from catalog.solar.search.response import Response
from catalog.solar.search.rules_of_thumb import with_rules
from catalog.solar.search.strategies import best_settings
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.runs import Target, load_curves
from catalog.terms.answer import Row
from catalog.terms.model import Model
from catalog.terms.periods import CUSTOM, STRATEGIES, Period
from catalog.terms.question import Question

_BATCH = 500


def custom_optima(
    connection: Connection, targets: Sequence[Target], model: Model, periods: Sequence[Period]
) -> Iterator[Row]:
    for run_ids, response, aim in _responses(connection, targets, model):
        settings = best_settings(response, {CUSTOM: periods}, aim)
        yield from rows_of(optimum_columns(settings), run_ids)


def comparisons(
    connection: Connection,
    targets: Sequence[Target],
    model: Model,
    question: Question,
    months: Period,
) -> Iterator[Row]:
    strategies = {**STRATEGIES, **({CUSTOM: question.division} if question.division else {})}
    for run_ids, response, aim in _responses(connection, targets, model):
        settings = best_settings(response, strategies, aim)
        if question.rules:
            settings = with_rules(settings, response)
        yield from rows_of(comparison_columns(settings, months), run_ids)


def dated_rows(
    connection: Connection, target: Target, model: Model, most_settings: int, months: Period | None
) -> Iterator[Row]:
    """Of best-2 and up: their totals over those months, or without months their settings."""
    if dated := Planner(site_data(connection, target, model), model).dated_settings(most_settings):
        columns = comparison_columns(dated, months) if months else optimum_columns(dated)
        yield from rows_of(columns, [target.run_id])


def _responses(
    connection: Connection, targets: Sequence[Target], model: Model
) -> Iterator[tuple[list[int | None], Response, Objective]]:
    for batch in batches(targets, _BATCH):
        has_curves = [keeps_curves(target, model) and not target.stale for target in batch]
        if stored := [target for target, has in zip(batch, has_curves, strict=True) if has]:
            response = _stored_response(connection, stored, model)
            yield [t.run_id for t in stored], response, objective_of(model)
        others = [target for target, has in zip(batch, has_curves, strict=True) if not has]
        for group in prepared(connection, others, model):
            yield [target.run_id for target in group.targets], group.response, group.aim


def _stored_response(connection: Connection, targets: Sequence[Target], model: Model) -> Response:
    packed = b"".join(load_curves(connection, [target.run_id or 0 for target in targets]))
    tables = np.frombuffer(packed, "<f8").reshape(len(targets), 12, -1)
    curves, tracked = np.split(tables, [len(TILTS_DEG)], axis=2)
    response = Response.of(curves.copy(), np.array([t.latitude for t in targets]), tracked)
    if model.azimuth is None:
        return response
    return replace(response, azimuth_deg=np.full((len(targets), 1), model.azimuth))
