"""The stored optima, and the comparison of strategies."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from catalog.model import Model, is_subdaily
from catalog.output import Answer, Row
from catalog.periods import CUSTOM, STRATEGIES, YEAR
from catalog.places import distance_km, facing
from catalog.query.arranging import first_sites, sorted_rows, summary
from catalog.query.caveats import DARK, caveats, note_on
from catalog.query.question import Question
from catalog.selection import Selection
from catalog.store.database import Connection, Database
from catalog.store.runs import (
    ComparisonRow,
    OptimumRow,
    Target,
    load_comparisons,
    load_optima,
    select_targets,
)

_GAINS = ("gain_vs_horizontal_pct", "gain_vs_latitude_pct", "gain_vs_fixed_pct")
_SITE_FIELDS = ("site", "dataset", "latitude", "longitude", "country")
_MODEL_FIELDS = ("sky", "albedo", "objective", "stale", "note")
SETTING_FIELDS = (
    "strategy", "period", "start", "end", "tilt_deg", "azimuth_deg", "facing",
    "irradiation_kwh_m2", "band_low_deg", "band_high_deg", *_GAINS,
)  # fmt: skip
_TOTAL_FIELDS = ("strategy", "period", "settings_per_year", "irradiation_kwh_m2", *_GAINS)
_ORDER = {name: rank for rank, name in enumerate([*STRATEGIES, CUSTOM])}
_Result = TypeVar("_Result", OptimumRow, ComparisonRow)


def optima(
    database: Database,
    selection: Selection,
    model: Model,
    question: Question,
    sort: str | None = None,
    group_by: str | None = None,
) -> Answer:
    """With `sort`, the limit keeps the sites that come first in that order."""
    late_limit = selection.limit if sort and not group_by else None
    with database.reading() as connection:
        targets = _targets(connection, selection, model, late_limit)
        found = _by_run(_optimum_rows(connection, targets, model, question))
    rows = []
    for target in targets:
        about = _about(target, selection, model)
        for result in found.get(target.run_id, ()):
            note = DARK if result.tilt_deg is None else note_on(target, result.month_mask)
            rows.append(about | setting_fields(result) | {"note": note})
    answer = Answer(_fields(selection, SETTING_FIELDS), rows)
    if group_by:
        answer = summary(rows, group_by)
    rows = sorted_rows(answer, sort)
    if late_limit:
        rows = first_sites(rows, late_limit)
    return _explained(replace(answer, rows=rows), targets, selection, model, question)


def compare(
    database: Database,
    selection: Selection,
    model: Model,
    question: Question,
    sort: str | None = None,
    min_gain_pct: float | None = None,
) -> Answer:
    """With a season, what each strategy's settings collect in those months."""
    late_limit = selection.limit if sort or min_gain_pct is not None else None
    with database.reading() as connection:
        targets = _targets(connection, selection, model, late_limit)
        found = _by_run(_comparison_rows(connection, targets, model, question))
    rows = []
    for target in targets:
        months = question.months(southern=target.latitude < 0)
        about = _about(target, selection, model)
        about |= {"period": months.name, "note": note_on(target, months.mask)}
        for result in found.get(target.run_id, ()):
            gain = result.gain_vs_fixed_pct
            if min_gain_pct is None or (gain is not None and gain >= min_gain_pct):
                rows.append(about | dict(zip(ComparisonRow._fields[1:], result[1:], strict=True)))
    answer = Answer(_fields(selection, _TOTAL_FIELDS), rows)
    rows = first_sites(sorted_rows(answer, sort), late_limit)
    return _explained(replace(answer, rows=rows), targets, selection, model, question)


def setting_fields(result: OptimumRow) -> Row:
    fields = result._asdict() | {"facing": facing(result.azimuth_deg)}
    return {name: fields[name] for name in SETTING_FIELDS}


def _targets(
    connection: Connection, selection: Selection, model: Model, late_limit: int | None
) -> list[Target]:
    """Nearness keeps its own meaning of the limit: the nearest sites, however they are sorted."""
    if late_limit and not selection.near:
        selection = replace(selection, limit=None)
    return select_targets(connection, selection, model)


def _hemispheres(targets: Sequence[Target], model: Model) -> Iterator[tuple[bool, list[Target]]]:
    """The targets that have a result, north and south."""
    for southern in (False, True):
        side = (target for target in targets if (target.latitude < 0) == southern)
        if computed := [target for target in side if target.run_id and not target.obstacle(model)]:
            yield southern, computed


def _optimum_rows(
    connection: Connection, targets: Sequence[Target], model: Model, question: Question
) -> Iterator[OptimumRow]:
    for southern, computed in _hemispheres(targets, model):
        asked, months = (
            question.settings_asked(southern=southern),
            question.months(southern=southern),
        )
        if custom := asked.pop(CUSTOM, None):
            from catalog.query.on_demand import custom_optima

            periods = [period for period in custom if period.mask & months.mask]
            yield from custom_optima(connection, computed, model, periods)
        run_ids = [target.run_id or 0 for target in computed]
        yield from load_optima(connection, run_ids, list(asked), months.mask)


def _comparison_rows(
    connection: Connection, targets: Sequence[Target], model: Model, question: Question
) -> Iterator[ComparisonRow]:
    for southern, computed in _hemispheres(targets, model):
        months = question.months(southern=southern)
        if question.division or months != YEAR:
            from catalog.query.on_demand import comparisons

            yield from comparisons(connection, computed, model, question, months)
        else:
            run_ids = [target.run_id or 0 for target in computed]
            yield from load_comparisons(connection, run_ids, question.totals_asked())


def _by_run(results: Iterable[_Result]) -> dict[int | None, list[_Result]]:
    found = defaultdict[int | None, list[_Result]](list)
    for result in sorted(results, key=lambda row: (_ORDER[row.strategy], row[2])):
        found[result.run].append(result)
    return found


def _fields(selection: Selection, own: Sequence[str]) -> tuple[str, ...]:
    return (*_SITE_FIELDS, *(["distance_km"] if selection.near else []), *own, *_MODEL_FIELDS)


def _about(target: Target, selection: Selection, model: Model) -> Row:
    row: Row = {name: getattr(target, name) for name in _SITE_FIELDS}
    if selection.near:
        here = selection.near[0], selection.near[1]
        row["distance_km"] = round(distance_km(here, (target.latitude, target.longitude)), 1)
    sky = model.sky_for(subdaily=is_subdaily(target.resolution))
    return row | {
        "sky": sky,
        "albedo": model.albedo,
        "objective": "irradiation",
        "stale": bool(target.stale),
    }


def _explained(
    answer: Answer,
    targets: Sequence[Target],
    selection: Selection,
    model: Model,
    question: Question,
) -> Answer:
    masks = [question.months(southern=southern).mask for southern in (False, True)]
    warnings = caveats(targets, selection, model, [masks[t.latitude < 0] for t in targets])
    if without_data := sorted(set(selection.sites) - {target.site for target in targets}):
        wanted = f'the dataset "{selection.dataset}"' if selection.dataset else "data"
        warnings.append(f"{', '.join(without_data)}: outside the selection, or without {wanted}.")
    notes = (
        [] if answer.rows or warnings else ["Nothing matches. `catalog site list` shows all sites."]
    )
    return replace(answer, notes=notes, warnings=warnings)
