"""Answers `optima` and `compare` for a selection of stored sites."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import FORMER_SKY, Model, basis_of
from catalog.errors import CatalogError
from catalog.geo.compass import facing
from catalog.geo.places import distance_km
from catalog.query.arranging import (
    first_sites,
    require_fields,
    sort_order,
    sorted_rows,
)
from catalog.query.caveats import caveats, note_on, nothing_is_computed, result_note
from catalog.query.grouping import needs_curves, place_columns, placed_rows, summarised, tilt_groups
from catalog.query.results import (
    MOST_DATED_ON_DEMAND,
    ByRun,
    comparisons_by_run,
    optima_by_run,
    targets_of,
)
from catalog.questions.conditions import Condition
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.database import Connection, Database
from catalog.store.region_filters import with_region_notes
from catalog.store.results.ranking import Asked, Key, Ranking, knows
from catalog.store.results.targets import Target, targets_by_id
from catalog.text.phrases import listing
from catalog.timeseries.periods import ALL_STRATEGIES, BEST

_GAINS = ("gain_vs_horizontal_pct", "gain_vs_latitude_pct", "gain_vs_fixed_pct")
_SITE_FIELDS = ("site", "dataset", "latitude", "longitude", "country")
_SPREAD_FIELDS = ("years", "tilt_sd_deg", "irradiation_sd_kwh_m2")
_LAST_FIELDS = ("sky", "albedo", "objective", "stale", "note", "credit", "licence")
SETTING_FIELDS = (
    "strategy", "period", "start", "end", "tilt_deg", "azimuth_deg", "facing",
    "irradiation_kwh_m2", "band_low_deg", "band_high_deg", *_GAINS,
)  # fmt: skip
SURENESS_FIELDS = ("basis", "tilt_uncertainty_deg", "irradiation_uncertainty_pct")
MOUNT_FIELDS = ("mount", "gcr")
MONEY_FIELDS = ("net_value", "advised")
_MOST_FIRST_SITES = 5000  # a ranking names the sites within its limit in one statement
TOTAL_FIELDS = (
    "strategy", "period", "settings_per_year", "irradiation_kwh_m2", *_GAINS,
    "gain_vs_one_fewer_pct",
)  # fmt: skip


def optima(
    database: Database,
    selection: Selection,
    model: Model,
    question: Question,
    sort: str | None = None,
    group_by: str | None = None,
    most_simulated: int | None = None,
) -> Answer:
    """Return the optima of the selected sites, or with `group_by` a summary of them.

    With `sort`, the limit keeps the sites that come first in that order. Groups go without common
    tilts if those need the records of over `most_simulated` sites.
    """
    limit_after_sorting = selection.limit if sort or question.where else None
    fields = optimum_fields(selection, model)
    with database.reading() as connection:
        selection = with_region_notes(connection, selection)
        if group_by:
            answer, targets = _grouped(
                connection, selection, model, question, group_by, most_simulated
            )
            answer = replace(answer, rows=sorted_rows(answer, sort))
            return explained(answer, targets, selection, model, question)
        ranking = ranking_of(connection, "optima", selection, model, question, sort)
        if ranking and (sort or question.where):
            return _ranked(ranking, fields, question)
        targets = _targets(connection, selection, model, limit_after_sorting)
        answer = Answer(fields, list(optimum_rows(connection, targets, selection, model, question)))
    rows = sorted_rows(answer, sort)
    if limit_after_sorting:
        rows = first_sites(rows, limit_after_sorting)
    return explained(replace(answer, rows=rows), targets, selection, model, question)


def _grouped(
    connection: Connection,
    selection: Selection,
    model: Model,
    question: Question,
    group_by: str,
    most_simulated: int | None,
) -> tuple[Answer, list[Target]]:
    """Return the groups' summary, and the targets that its caveats may concern."""
    ranking = ranking_of(connection, "optima", selection, model, question, None)
    if ranking and not selection.limit:
        columns = place_columns(group_by)
        parts, targets = ranking.tilt_groups(columns), ranking.telling_targets()
        if needs_curves(parts, model):
            parts = ranking.tilt_groups(columns, by_site=True)
    else:
        limit_after_sorting = selection.limit if question.where else None
        targets = _targets(connection, selection, model, limit_after_sorting)
        rows = list(optimum_rows(connection, targets, selection, model, question))
        rows = first_sites(rows, limit_after_sorting)
        parts = tilt_groups(placed_rows(connection, rows, targets), group_by)
    return summarised(connection, parts, group_by, model, most_simulated), targets


def compare(
    database: Database,
    selection: Selection,
    model: Model,
    question: Question,
    sort: str | None = None,
    min_gain_pct: float | None = None,
) -> Answer:
    """Return what each strategy collects at each selected site.

    With a season, it is what each strategy's settings collect in those months.
    """
    question = with_least_gain(question, min_gain_pct)
    limit_after_sorting = selection.limit if sort or question.where else None
    fields = comparison_fields(selection, model, priced=bool(question.money))
    with database.reading() as connection:
        selection = with_region_notes(connection, selection)
        ranking = ranking_of(connection, "compare", selection, model, question, sort)
        if ranking and (sort or question.where):
            return _ranked(ranking, fields, question)
        targets = _targets(connection, selection, model, limit_after_sorting)
        rows = list(comparison_rows(connection, targets, selection, model, question))
    answer = Answer(fields, rows)
    rows = first_sites(sorted_rows(answer, sort), limit_after_sorting)
    return explained(replace(answer, rows=rows), targets, selection, model, question)


def with_least_gain(question: Question, min_gain_pct: float | None) -> Question:
    """Return the question with a test for at least that gain over a fixed plane."""
    if min_gain_pct is None:
        return question
    least = Condition("gain_vs_fixed_pct", ">=", min_gain_pct)
    return replace(question, where=(*question.where, least))


def ranking_of(
    connection: Connection,
    kind: str,
    selection: Selection,
    model: Model,
    question: Question,
    sort: str | None,
) -> Ranking | None:
    """Return a ranking with which the database itself sorts and filters the rows.

    It is None unless the rows, and all that they are sorted and filtered by, are stored.
    """
    question.check(model)
    is_optima = kind == "optima"
    fields = (
        optimum_fields(selection, model)
        if is_optima
        else comparison_fields(selection, model, priced=bool(question.money))
    )
    order, tested = sort_order(sort, fields), [condition.field for condition in question.where]
    require_fields("--where", tested, fields)
    if (
        question.is_derived(kind)
        or question.most_settings
        or question.money
        or model.sky == FORMER_SKY
        or selection.near
        or selection.sites
        or (selection.limit or 0) > _MOST_FIRST_SITES
        or not all(knows(kind, field) for field in (*tested, *dict(order)))
    ):
        return None

    def asked_in(*, southern: bool) -> Asked:
        names = question.settings_asked(southern=southern) if is_optima else question.totals_asked()
        return Asked(tuple(names), question.months(southern=southern).mask)

    north, south = asked_in(southern=False), asked_in(southern=True)
    return Ranking(connection, kind, selection, model, north, south, question.where, order)


def ranked_rows(ranking: Ranking, keys: Sequence[tuple[int, Key]], question: Question) -> list[Row]:
    """Return the whole rows that a ranking's keys stand for, in the keys' order."""
    connection, model = ranking.connection, ranking.model
    targets = targets_by_id(connection, {dataset_id for dataset_id, _ in keys}, model)
    rows_of = optimum_rows if ranking.kind == "optima" else comparison_rows
    rows = {
        (row["site"], ALL_STRATEGIES.index(row["strategy"]), row.get("position", 0)): row
        for row in rows_of(connection, targets, ranking.selection, model, question)
    }
    wanted = []
    for _, key in keys:
        site, strategy_rank, *position = key[len(ranking.order) :]  # a total has no position
        wanted.append((site, strategy_rank, position[0] if position else 0))
    return [rows[row_key] for row_key in wanted if row_key in rows]


def _ranked(ranking: Ranking, fields: Sequence[str], question: Question) -> Answer:
    """Return the whole answer of a ranking."""
    rows = [row for keys in ranking.batches() for row in ranked_rows(ranking, keys, question)]
    targets = ranking.telling_targets()
    return explained(Answer(fields, rows), targets, ranking.selection, ranking.model, question)


def optimum_rows(
    connection: Connection,
    targets: Sequence[Target],
    selection: Selection,
    model: Model,
    question: Question,
) -> Iterator[Row]:
    """Yield the targets' optima, as rows that hold at least `optimum_fields`."""
    by_run = optima_by_run(connection, targets, model, question)
    yield from shown_optima(by_run, targets, selection, model, question)


def shown_optima(
    by_run: ByRun, targets: Sequence[Target], selection: Selection, model: Model, question: Question
) -> Iterator[Row]:
    """Yield the results that pass the question's tests, each with its site, model and note."""
    fields = optimum_fields(selection, model)
    require_fields("--where", (condition.field for condition in question.where), fields)
    # A row that starts with all its fields never has to grow.
    blank, of_model = dict.fromkeys(fields), _of_model(model)
    for target in targets:
        about = _about(target, selection, model)
        for result in by_run.get(target.run_id, ()):
            row = setting_row({**blank, **result, **about, **of_model})
            row["note"] = result_note(note_on(target, row["month_mask"], row), row)
            if target.years and row["strategy"] == "fixed":
                row.update(_spread(target))
            if not question.where or question.admits(row):
                yield row


def comparison_rows(
    connection: Connection,
    targets: Sequence[Target],
    selection: Selection,
    model: Model,
    question: Question,
    min_gain_pct: float | None = None,
) -> Iterator[Row]:
    """Yield the targets' totals by strategy, as rows that hold at least `comparison_fields`."""
    question = with_priced_dates(with_least_gain(question, min_gain_pct), selection)
    by_run = comparisons_by_run(connection, targets, model, question)
    yield from shown_comparisons(by_run, targets, selection, model, question)


def with_priced_dates(question: Question, selection: Selection) -> Question:
    """Return the question, widened to all the best dates if it has costs and names few sites.

    `plan` weighs the same dates.
    """
    is_few = 0 < len(selection.sites) <= MOST_DATED_ON_DEMAND
    if question.money and not question.strategies and is_few:
        return replace(question, most_settings=max(BEST.values()))
    return question


def shown_comparisons(
    by_run: ByRun, targets: Sequence[Target], selection: Selection, model: Model, question: Question
) -> Iterator[Row]:
    """Yield the totals that pass the question's tests, with their site, model, note and value."""
    money, of_model = question.money, _of_model(model)
    fields = comparison_fields(selection, model, priced=bool(money))
    require_fields("--where", (condition.field for condition in question.where), fields)
    for target in targets:
        totals = by_run.get(target.run_id, [])
        best = money.best(totals) if money else None
        advised = best["strategy"] if best else "fixed"
        months = question.months(southern=target.latitude < 0)
        about = _about(target, selection, model) | of_model | {"gain_vs_one_fewer_pct": None}
        about["period"] = months.name
        for result in totals:
            result["note"] = note_on(target, months.mask, result)
            if money:
                result |= {
                    "net_value": money.net_value(result),
                    "advised": result["strategy"] == advised,
                }
            if question.admits(row := about | result):
                yield row


def setting_row(result: Row) -> Row:
    """Add the names that users see to a row of `optimum`, in place, and return it."""
    result["start"], result["end"] = result["start_day"], result["end_day"]
    result["facing"] = facing(result["azimuth_deg"])
    return result


def optimum_fields(selection: Selection, model: Model) -> tuple[str, ...]:
    """Return the fields of `optima`, in the order in which they are shown."""
    leading = _fields(selection, (*SETTING_FIELDS, *model.figures, *_SPREAD_FIELDS))
    return (*leading, *SURENESS_FIELDS, "health", *MOUNT_FIELDS, "filled_months")


def comparison_fields(
    selection: Selection, model: Model, *, priced: bool = False
) -> tuple[str, ...]:
    """Return the fields of `compare`, in the order in which they are shown."""
    leading = _fields(selection, (*TOTAL_FIELDS, *model.figures))
    money_fields = MONEY_FIELDS if priced else ()
    return (*leading, "basis", "health", *MOUNT_FIELDS, *money_fields, "filled_months")


def mount_fields(model: Model) -> Row:
    """Return the values of `MOUNT_FIELDS` under the model."""
    return {"mount": model.mount, "gcr": model.gcr}


def explained(
    answer: Answer,
    targets: Sequence[Target],
    selection: Selection,
    model: Model,
    question: Question,
) -> Answer:
    """Return the answer with its notes and warnings, or raise if nothing has been computed."""
    warnings = caveats(targets, selection, model, question)
    if nothing_is_computed(targets):
        raise CatalogError("\n".join(warnings))
    answered = {slug for target in targets for slug in (target.site, *target.aliases)}
    if without_data := sorted(set(selection.sites) - answered):
        wanted = f'the dataset "{selection.dataset}"' if selection.dataset else "data"
        warnings.append(f"{listing(without_data)}: outside the selection, or without {wanted}.")
    notes = []
    if not (answer.rows or warnings):
        notes.append("Nothing matches. `catalog site list` shows all sites.")
    if targets:
        warnings += selection.remoteness(targets[0].mark)
    if question.money and question.money.assumption:
        notes.append(question.money.assumption)
    return replace(answer, notes=[*selection.notes, *notes], warnings=[*warnings, *answer.warnings])


def _targets(
    connection: Connection, selection: Selection, model: Model, limit_after_sorting: int | None
) -> list[Target]:
    """Return the selected targets, and all of them if the limit is to apply after sorting.

    A selection by nearness keeps its limit: it means the nearest sites, however they are sorted.
    """
    if limit_after_sorting and not selection.near:
        selection = replace(selection, limit=None)
    return targets_of(connection, selection, model)


def _fields(selection: Selection, result_fields: Sequence[str]) -> tuple[str, ...]:
    distance = ["distance_km"] if selection.near else []
    return tuple(dict.fromkeys((*_SITE_FIELDS, *distance, *result_fields, *_LAST_FIELDS)))


def _spread(target: Target) -> Row:
    return {name: getattr(target, name) for name in _SPREAD_FIELDS}


def _of_model(model: Model) -> Row:
    return {"albedo": model.albedo, "objective": model.objective, **mount_fields(model)}


def _about(target: Target, selection: Selection, model: Model) -> Row:
    """Return the fields that all of a target's rows share."""
    row: Row = {
        "site": target.site,
        "name": target.name,
        "dataset": target.dataset,
        "latitude": target.latitude,
        "longitude": target.longitude,
        "country": target.country,
        "credit": target.credit,
        "licence": target.licence,
        "sky": target.sky(model),
        "basis": basis_of(target.resolution),
        "health": target.health,
        "stale": bool(target.stale),
    }
    if selection.near:
        here = selection.near[0], selection.near[1]
        row["distance_km"] = round(distance_km(here, (target.latitude, target.longitude)), 1)
    return row
