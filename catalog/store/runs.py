"""The cache of results: which are there, which are stale, and their rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, and_, case, delete, insert, or_, select

from catalog.model import DAILY, METHOD_VERSION, MONTHLY, Model
from catalog.selection import Selection
from catalog.store.bulk import batches, insert_numbered, insert_rows
from catalog.store.filters import chosen_dataset, selected
from catalog.store.schema import comparison, dataset, optimum, run, site
from catalog.store.schema import model as model_table


class OptimumRow(NamedTuple):
    """The columns of `optimum`. Until it is stored, `run` is the index of its site in a batch."""

    run: int
    strategy: str
    position: int
    period: str
    start: str
    end: str
    month_mask: int
    tilt_deg: float | None
    azimuth_deg: float | None
    irradiation_kwh_m2: float
    band_low_deg: float | None
    band_high_deg: float | None
    gain_vs_horizontal_pct: float | None
    gain_vs_latitude_pct: float | None
    gain_vs_fixed_pct: float | None


class ComparisonRow(NamedTuple):
    """The columns of `comparison`."""

    run: int
    strategy: str
    settings_per_year: int | None
    irradiation_kwh_m2: float
    gain_vs_horizontal_pct: float | None
    gain_vs_latitude_pct: float | None
    gain_vs_fixed_pct: float | None


class Target(NamedTuple):
    """A site's dataset, and the state of its result under one model."""

    site: str
    name: str
    latitude: float
    longitude: float
    country: str | None
    dataset_id: int
    dataset: str
    kind: str
    resolution: str
    revision: int
    has_albedo: bool
    missing_month_mask: int
    preferred: bool
    run_id: int | None
    stale: bool | None
    extrapolated_month_mask: int | None

    def obstacle(self, model: Model) -> str | None:
        return model.obstacle(self.resolution, self.has_albedo, self.missing_month_mask)


@dataclass(frozen=True)
class Runs:
    """Results of one resolved model. Their rows start with an index into `targets`."""

    model: Model
    targets: Sequence[Target]
    extrapolated_month_masks: Sequence[int]
    curves: Sequence[bytes | None]
    optima: Sequence[OptimumRow]
    comparisons: Sequence[ComparisonRow]


def select_targets(connection: Connection, selection: Selection, model: Model) -> list[Target]:
    query = _targets(connection, model, chosen_dataset(selection))
    return list(map(Target._make, connection.execute(selected(connection, query, selection))))


def targets_by_id(connection: Connection, dataset_ids: Iterable[int], model: Model) -> list[Target]:
    query = _targets(connection, model, dataset.c.site_id == site.c.id)
    return [
        Target._make(row)
        for batch in batches(dataset_ids)
        for row in connection.execute(query.where(dataset.c.id.in_(batch)).order_by(dataset.c.id))
    ]


def save_runs(connection: Connection, runs: Runs) -> None:
    """Each run keeps the revision that it read, so data changed since then leave it stale."""
    model_id = _model_id(connection, runs.model) or _add_model(connection, runs.model)
    ids = [target.dataset_id for target in runs.targets]
    connection.execute(delete(run).where(run.c.model_id == model_id, run.c.dataset_id.in_(ids)))
    remaining = set(connection.scalars(select(dataset.c.id).where(dataset.c.id.in_(ids))))
    kept = [index for index, dataset_id in enumerate(ids) if dataset_id in remaining]
    rows = [
        (
            ids[index],
            model_id,
            runs.targets[index].revision,
            METHOD_VERSION,
            runs.extrapolated_month_masks[index],
            runs.curves[index],
        )
        for index in kept
    ]
    new_ids = insert_numbered(connection, run, run.columns.keys()[1:], rows)
    run_ids = dict(zip(kept, new_ids, strict=True))
    for table, results in ((optimum, runs.optima), (comparison, runs.comparisons)):
        numbered = ((run_ids[row[0]], *row[1:]) for row in results if row[0] in run_ids)
        insert_rows(connection, table, numbered)


def load_optima(
    connection: Connection, run_ids: Iterable[int], strategies: Sequence[str], month_mask: int
) -> Iterator[OptimumRow]:
    """The settings of those strategies that are in force in any of those months."""
    overlapping = optimum.c.month_mask.bitwise_and(month_mask) != 0
    rows = _load(connection, optimum, run_ids, optimum.c.strategy.in_(strategies), overlapping)
    return map(OptimumRow._make, rows)


def load_comparisons(
    connection: Connection, run_ids: Iterable[int], strategies: Sequence[str]
) -> Iterator[ComparisonRow]:
    rows = _load(connection, comparison, run_ids, comparison.c.strategy.in_(strategies))
    return map(ComparisonRow._make, rows)


def load_curves(connection: Connection, run_ids: Sequence[int]) -> list[bytes]:
    query = select(run.c.id, run.c.curves_kwh_m2).where(run.c.id.in_(run_ids))
    curves = {row.id: row.curves_kwh_m2 for row in connection.execute(query)}
    return [curves[run_id] for run_id in run_ids]


def _load(
    connection: Connection, table: Table, run_ids: Iterable[int], *conditions: Any
) -> Iterator[Any]:
    for batch in batches(run_ids):
        query = select(table).where(table.c.run_id.in_(batch), *conditions)
        yield from connection.execute(query)


def _targets(connection: Connection, model: Model, joined_on: Any) -> Any:
    coarse_id, fine_id = (
        _model_id(connection, model.resolved(subdaily=subdaily)) for subdaily in (False, True)
    )
    model_id = case((dataset.c.resolution.in_([MONTHLY, DAILY]), coarse_id), else_=fine_id)
    stale = or_(
        run.c.dataset_revision != dataset.c.revision, run.c.method_version != METHOD_VERSION
    )
    return (
        select(
            *site.c["slug", "name", "latitude_deg", "longitude_deg", "country"],
            *dataset.c["id", "name", "kind", "resolution", "revision"],
            *dataset.c["has_albedo", "missing_month_mask", "preferred"],
            run.c.id,
            stale,
            run.c.extrapolated_month_mask,
        )
        .join_from(site, dataset, joined_on)
        .outerjoin(run, and_(run.c.dataset_id == dataset.c.id, run.c.model_id == model_id))
    )


def _model_id(connection: Connection, model: Model) -> int:
    """0 if it was never computed."""
    query = select(model_table.c.id).where(model_table.c.settings == model.key)
    return connection.scalar(query) or 0


def _add_model(connection: Connection, model: Model) -> int:
    albedo = None if model.albedo == "data" else model.albedo
    values = {"settings": model.key, "sky": model.sky, "albedo": albedo, "objective": "irradiation"}
    statement = insert(model_table).values(values).returning(model_table.c.id)
    return int(connection.execute(statement).scalar_one())
