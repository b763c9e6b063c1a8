"""Store, load and drop runs. A run is a dataset's results under a model."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import compress, repeat
from typing import Any, NamedTuple

from sqlalchemy import (
    Connection,
    Table,
    and_,
    bindparam,
    case,
    delete,
    insert,
    select,
)

from catalog.answers.answer import Columns, Row
from catalog.assumptions.model import (
    METHOD_VERSION,
    OBJECTIVES,
    Model,
)
from catalog.questions.selection import Selection
from catalog.store.bulk import among, batches, insert_numbered, insert_one, insert_rows
from catalog.store.filters import selected
from catalog.store.results.targets import IS_STALE, Target, stored_model_id, target_query
from catalog.store.schema import comparison, dataset, optimum, run, site
from catalog.store.schema import model as model_table


def _of_runs(table: Table, without: Collection[str] = ()) -> Any:
    is_wanted = table.c.run_id.in_(bindparam("runs")), table.c.strategy.in_(bindparam("strategies"))
    return select(*(column for column in table.c if column.name not in without)).where(*is_wanted)


_COMPARISONS = _of_runs(comparison)


class RunFacts(NamedTuple):
    """What a run says of its results as a whole: the last columns of the table `run`."""

    extrapolated_month_mask: int
    curves_kwh_m2: bytes | None = None
    most_settings: int | None = None
    note: str | None = None
    years: int | None = None
    tilt_sd_deg: float | None = None
    irradiation_sd_kwh_m2: float | None = None
    years_of_data: float | None = None
    has_diffuse: bool | None = None
    filled_month_mask: int = 0
    filled_from: str | None = None


@dataclass(frozen=True)
class Runs:
    """Results of one resolved model, ready to store. `facts` has an entry for each target."""

    model: Model
    targets: list[Target] = field(default_factory=list)
    facts: list[RunFacts] = field(default_factory=list)
    optima: list[Columns] = field(default_factory=list)
    comparisons: list[Columns] = field(default_factory=list)


def tilts_in_month(
    connection: Connection,
    selection: Selection,
    model: Model,
    strategy: str,
    months: tuple[int, int],
    dataset_ids: Collection[int] | None = None,
) -> list[tuple[str, str, float, float, float | None, float | None]]:
    """Return each site's slug, name, position, tilt and azimuth in one month.

    `months` has the month for the north, and the month for the south.
    """
    northern_bit, southern_bit = (1 << (month - 1) for month in months)
    bit = case((site.c.latitude_deg >= 0, northern_bit), else_=southern_bit)
    in_force = and_(
        optimum.c.run_id == run.c.id,
        optimum.c.strategy == strategy,
        optimum.c.month_mask.bitwise_and(bit) != 0,
    )
    query = target_query(model, selection.dataset, slugs=selection.sites).join(optimum, in_force)
    columns = (
        *site.c["slug", "name", "latitude_deg", "longitude_deg"],
        *optimum.c["tilt_deg", "azimuth_deg"],
    )
    query = selected(connection, query.with_only_columns(*columns, dataset.c.id), selection)
    by_slug = {}  # one row a site, though a month may hold two best dates
    for slug, name, latitude, longitude, tilt, azimuth, dataset_id in connection.execute(query):
        if dataset_ids is None or dataset_id in dataset_ids:
            by_slug[slug] = slug, name, latitude, longitude, tilt, azimuth
    return list(by_slug.values())


def save_runs(connection: Connection, runs: Runs) -> int:
    """Store results, and return how many were stored.

    A result of data that have changed since they were read is dropped.
    """
    ids = [target.dataset_id for target in runs.targets]
    present = select(dataset.c.id, dataset.c.revision).where(among(connection, dataset.c.id, ids))
    revisions = {row.id: row.revision for row in connection.execute(present)}
    kept = [i for i, target in enumerate(runs.targets) if revisions.get(ids[i]) == target.revision]
    count = len(kept)
    model_id = stored_model_id(connection, runs.model) or _add_model(connection, runs.model)
    # Another `compute` may have stored more dates for the same data meanwhile.
    dated = select(run.c.dataset_id, run.c.most_settings).join(dataset).where(~IS_STALE)
    dated = dated.where(
        run.c.model_id == model_id,
        among(connection, run.c.dataset_id, ids),
        run.c.most_settings > 0,
    )
    stored_settings = {row.dataset_id: row.most_settings for row in connection.execute(dated)}
    kept = [i for i in kept if stored_settings.get(ids[i], 0) <= (runs.facts[i].most_settings or 0)]
    replaced = among(connection, run.c.dataset_id, [ids[index] for index in kept])
    connection.execute(delete(run).where(run.c.model_id == model_id, replaced))
    rows = [(ids[i], model_id, revisions[ids[i]], METHOD_VERSION, *runs.facts[i]) for i in kept]
    new_ids = insert_numbered(connection, run, run.columns.keys()[1:], rows)
    run_ids = dict(zip(kept, new_ids, strict=True))
    for table, parts in ((optimum, runs.optima), (comparison, runs.comparisons)):
        for part in parts:
            row_run_ids = list(map(run_ids.get, part["run_id"]))
            cells = zip(*(part | {"run_id": row_run_ids}).values(), strict=True)
            # The rows of a result that was dropped have no run, and are left out.
            insert_rows(connection, table, compress(cells, row_run_ids), list(part))
    return count


def stale_run_ids(connection: Connection, dataset_ids: Iterable[int], model: Model) -> list[int]:
    """Return the ids of those datasets' runs under that model that are out of date."""
    query = select(run.c.id).join(dataset).where(IS_STALE)
    query = query.where(run.c.model_id == stored_model_id(connection, model.resolved()))
    return [
        run_id
        for batch in batches(dataset_ids)
        for run_id in connection.scalars(query.where(among(connection, dataset.c.id, batch)))
    ]


def drop_stale_runs(connection: Connection, dataset_ids: Iterable[int], model: Model) -> None:
    """Delete those datasets' stale results under that model."""
    for batch in batches(stale_run_ids(connection, dataset_ids, model)):
        connection.execute(delete(run).where(among(connection, run.c.id, batch)))


def load_optima(
    connection: Connection,
    run_ids: Iterable[int],
    strategies: Sequence[str],
    month_mask: int,
    objective: str | None = None,
) -> Iterator[Row]:
    """Yield the settings of those strategies that are in force in any of those months.

    Given the runs' `objective`, they lack the other objectives' figures, which are null.
    """
    query = _optima_query(objective)
    return _load(connection, query, run_ids, strategies=list(strategies), months=month_mask)


@cache
def _optima_query(objective: str | None) -> Any:
    figures = {name for names in OBJECTIVES.values() for name in names}
    others = figures - {*OBJECTIVES[objective], "irradiation_kwh_m2"} if objective else ()
    in_force = optimum.c.month_mask.bitwise_and(bindparam("months")) != 0
    return _of_runs(optimum, without=others).where(in_force)


def load_comparisons(
    connection: Connection, run_ids: Iterable[int], strategies: Sequence[str]
) -> Iterator[Row]:
    """Yield the yearly totals of those strategies in those runs."""
    return _load(connection, _COMPARISONS, run_ids, strategies=list(strategies))


def load_curves(connection: Connection, run_ids: Sequence[int]) -> list[bytes]:
    """Return the packed curves of irradiation by tilt, in the order of `run_ids`."""
    query = select(run.c.id, run.c.curves_kwh_m2).where(run.c.id.in_(run_ids))
    curves = {row.id: row.curves_kwh_m2 for row in connection.execute(query)}
    return [curves[run_id] for run_id in run_ids]


def _load(
    connection: Connection, query: Any, run_ids: Iterable[int], **values: Any
) -> Iterator[Row]:
    for batch in batches(run_ids):
        with connection.execute(query, {"runs": batch, **values}) as result:
            # Numbers and text need no conversion, so the driver's own tuples will do.
            names = tuple(result.keys())
            yield from map(dict, map(zip, repeat(names), result.cursor.fetchall()))


def _add_model(connection: Connection, model: Model) -> int:
    albedo = None if model.albedo == "data" else model.albedo
    values = {
        "settings": model.key,
        "sky": model.sky,
        "albedo": albedo,
        "objective": model.objective,
        "mount": model.mount,
    }
    return insert_one(connection, insert(model_table).values(values))
