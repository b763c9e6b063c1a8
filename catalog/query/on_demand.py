"""Works out the results that are not stored, from the stored curves or else from the data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from catalog.answers.answer import Columns, Row
from catalog.assumptions.model import MONTHLY, Model, basis_of
from catalog.compute.inputs import (
    Prepared,
    evidence_of,
    long_term_months,
    prepared,
    site_data,
    troubled_data,
)
from catalog.compute.runs import keeps_curves
from catalog.planning.planner import Planner, objective_of
from catalog.planning.rows import comparison_columns, optimum_columns, rows_of
from catalog.planning.uncertainty import Evidence
from catalog.quality.filled_months import packed_sources
from catalog.query.results import in_order
from catalog.questions.question import Question
from catalog.solar.plane.curves import TILTS_DEG
from catalog.solar.search.objective import Objective
from catalog.solar.search.response import Response
from catalog.solar.search.rules_of_thumb import with_rules
from catalog.solar.search.strategies import Settings, Strategies, best_settings
from catalog.solar.year.monthly import MonthlyClimate
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.results.runs import load_curves
from catalog.store.results.targets import Target
from catalog.timeseries.month_rows import month_masks
from catalog.timeseries.periods import CUSTOM, STRATEGIES, Period

_SITES_AT_ONCE = 500


def custom_optima(
    connection: Connection, targets: Sequence[Target], model: Model, periods: Sequence[Period]
) -> Iterator[Row]:
    """Yield each target's optimum for each of the given periods."""
    return optima(connection, targets, model, {CUSTOM: periods})


def optima(
    connection: Connection, targets: Sequence[Target], model: Model, strategies: Strategies
) -> Iterator[Row]:
    """Yield each target's optimum for each period of the strategies."""
    for group in responses(connection, targets, model):
        settings = best_settings(group.response, strategies, group.aim)
        yield from _rows(optimum_columns(settings, group.evidence), group.targets, group.evidence)


def comparisons(
    connection: Connection,
    targets: Sequence[Target],
    model: Model,
    question: Question,
    months: Period,
) -> Iterator[Row]:
    """Yield what each strategy collects at each target in those months."""
    for group in responses(connection, targets, model):
        settings = _compared_settings(group.response, group.aim, question)
        columns = comparison_columns(settings, months, group.evidence)
        yield from _rows(columns, group.targets, group.evidence)


def planned_optima(planner: Planner, question: Question) -> list[Row]:
    """Return the settings that the question asks for, from one site's data."""
    southern = planner.data.latitude_deg < 0
    asked, months = question.settings_asked(southern=southern), question.months(southern=southern)
    calendar = {name: periods for name, periods in asked.items() if periods}
    all_settings = [best_settings(planner.by_month, calendar, planner.aim)] if calendar else []
    if dated := planner.dated_settings(question.most_settings):
        all_settings.append(dated)
    return in_order(
        row
        for settings in all_settings
        for row in rows_of(optimum_columns(settings, planner.evidence))
        if row["strategy"] in asked and row["month_mask"] & months.mask
    )


def planned_comparisons(planner: Planner, question: Question) -> list[Row]:
    """Return the totals that the question asks for, from one site's data."""
    asked, months = question.totals_asked(), question.months(southern=planner.data.latitude_deg < 0)
    all_settings = [_compared_settings(planner.by_month, planner.aim, question)]
    if dated := planner.dated_settings(question.most_settings):
        all_settings.append(dated)
    return in_order(
        row
        for settings in all_settings
        for row in rows_of(comparison_columns(settings, months, planner.evidence))
        if row["strategy"] in asked
    )


def _compared_settings(response: Response, aim: Objective, question: Question) -> Settings:
    strategies = dict(STRATEGIES)
    if question.division:
        strategies[CUSTOM] = question.division
    settings = best_settings(response, strategies, aim)
    return with_rules(settings, response) if question.rules else settings


def dated_rows(
    connection: Connection, target: Target, model: Model, most_settings: int, months: Period | None
) -> Iterator[Row]:
    """Yield the totals of best-2 and up over `months`, or without `months` their settings."""
    planner = Planner(site_data(connection, target, model), model)
    if dated := planner.dated_settings(most_settings):
        columns = (
            comparison_columns(dated, months, planner.evidence)
            if months
            else optimum_columns(dated, planner.evidence)
        )
        yield from _rows(columns, [target], planner.evidence)


def as_if_stored(connection: Connection, targets: Sequence[Target]) -> list[Target]:
    """Return the targets as a stored run of the former sky would describe them.

    That sky's results are worked out on demand, so the facts of the default's run, which the
    targets came with, must not show.
    """
    extrapolated_masks: dict[Target, int] = {}
    for batch in batches(targets, _SITES_AT_ONCE):
        months = long_term_months(connection, batch)
        climate = MonthlyClimate(
            np.array([target.latitude for target in batch]), months.ghi, months.dhi
        )
        extrapolated_masks |= dict(zip(batch, month_masks(climate.extrapolated), strict=True))
    blank: Any = dict.fromkeys(("most_settings", "years", "tilt_sd_deg", "irradiation_sd_kwh_m2"))
    return [
        target._replace(
            extrapolated_month_mask=mask if target.resolution == MONTHLY else 0, **blank
        )
        for target, mask in extrapolated_masks.items()
    ]


def _rows(columns: Columns, targets: Sequence[Target], evidence: Evidence) -> Iterator[Row]:
    """Yield the rows, each saying what filled its months.

    A stale run may have had other sources.
    """
    run_ids = [target.run_id for target in targets]
    filled_from = dict(zip(run_ids, map(packed_sources, evidence.filled_from), strict=True))
    for row in rows_of(columns, run_ids):
        row["filled_from"] = filled_from[row["run_id"]]
        yield row


def responses(
    connection: Connection, targets: Sequence[Target], model: Model
) -> Iterator[Prepared]:
    """Yield the targets' responses in batches, from stored curves where those are fresh."""
    for batch in batches(targets, _SITES_AT_ONCE):
        by_basis: dict[str | None, list[Target]] = defaultdict(list)
        for target in batch:
            has_curves = keeps_curves(target, model) and not (target.stale or target.is_other_sky)
            by_basis[basis_of(target.resolution) if has_curves else None].append(target)
        without_curves = by_basis.pop(None, [])
        yield from prepared(connection, without_curves, model)
        for stored in by_basis.values():
            response = _stored_response(connection, stored, model)
            months = long_term_months(connection, stored)
            evidence = evidence_of(
                stored,
                model,
                [target.years_of_data for target in stored],
                np.array([target.has_diffuse for target in stored]),
                troubled_data(connection, stored, months),
                months.ghi,
            )
            yield Prepared(stored, response, objective_of(model), (), None, evidence)


def _stored_response(connection: Connection, targets: Sequence[Target], model: Model) -> Response:
    """Return the targets' yields by month and tilt, from the curves that their runs hold."""
    packed = b"".join(load_curves(connection, [target.run_id or 0 for target in targets]))
    tables = np.frombuffer(packed, "<f8").reshape(len(targets), 12, -1)
    curves, tracked = np.split(tables, [len(TILTS_DEG)], axis=2)
    response = Response.of(curves.copy(), np.array([t.latitude for t in targets]), tracked)
    if model.azimuth is None:
        return response
    return replace(response, azimuth_deg=np.full((len(targets), 1), model.azimuth))
