"""Store and load runs, and tell which are stale. A run is a dataset's results under a model."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import compress, repeat
from typing import Any, NamedTuple

from sqlalchemy import (
    Connection,
    Table,
    and_,
    bindparam,
    case,
    delete,
    false,
    func,
    insert,
    null,
    or_,
    select,
)

from catalog.answers.answer import Columns, Row
from catalog.assumptions.model import (
    DAILY,
    DEFAULT_SKY,
    FORMER_SKY,
    METHOD_VERSION,
    MONTHLY,
    OBJECTIVES,
    Model,
)
from catalog.quality.filled_months import unfilled_month_mask
from catalog.questions.selection import Mark, Selection
from catalog.store.aliases import aliases_among
from catalog.store.bulk import among, batches, insert_numbered, insert_one, insert_rows
from catalog.store.filters import chosen_dataset, selected
from catalog.store.schema import comparison, dataset, optimum, run, site
from catalog.store.schema import model as model_table
from catalog.store.snow import has_snow


def _of_runs(table: Table, without: Collection[str] = ()) -> Any:
    is_wanted = table.c.run_id.in_(bindparam("runs")), table.c.strategy.in_(bindparam("strategies"))
    return select(*(column for column in table.c if column.name not in without)).where(*is_wanted)


IS_STALE = or_(run.c.dataset_revision != dataset.c.revision, run.c.method_version != METHOD_VERSION)
_ID_OF_SETTINGS = select(model_table.c.id).where(model_table.c.settings == bindparam("settings"))
_COMPARISONS = _of_runs(comparison)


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
    has_temperature: bool
    real_years: bool
    credit: str | None
    licence: str | None
    time_zone: str | None
    has_horizon: bool
    run_id: int | None
    stale: bool | None
    extrapolated_month_mask: int | None
    most_settings: int | None
    note: str | None
    years: int | None
    tilt_sd_deg: float | None
    irradiation_sd_kwh_m2: float | None
    years_of_data: float | None = None
    has_diffuse: bool | None = None
    is_other_sky: bool | None = None
    """The run is not the model's own: see `target_query`."""
    health: str | None = None
    diagnosed: bool = True
    filled_from: str | None = None
    asked_as: str | None = None
    """The aliases of its site that the selection named, a space apart."""
    has_snow: bool = False
    """It is looked up only for a model that needs it."""

    @property
    def aliases(self) -> tuple[str, ...]:
        """The aliases of its site that the selection named."""
        return tuple((self.asked_as or "").split())

    @property
    def unfilled_month_mask(self) -> int:
        """The months that its results lack. `missing_month_mask` has those that its data lack."""
        missing = self.missing_month_mask
        return missing and unfilled_month_mask(missing, self.latitude)

    @property
    def mark(self) -> Mark:
        return Mark(self.site, self.latitude, self.longitude)

    def sky(self, model: Model) -> str:
        """Return the sky model of the results that are shown for it."""
        return FORMER_SKY if self.is_other_sky else model.sky_for()

    def is_stored(self, model: Model) -> bool:
        """Say whether its run holds the model's results. If not, they must be worked out."""
        return not (self.is_other_sky and model.sky)

    def obstacle(self, model: Model) -> str | None:
        """Return why the model cannot use its data, or None if it can."""
        return model.obstacle(self)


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


def select_targets(connection: Connection, selection: Selection, model: Model) -> list[Target]:
    """Return each selected site's dataset, with the state of its result under the model."""
    aliases = aliases_among(connection, selection.sites)
    own_sky = not has_other_sky(connection, model)
    slugs = selection.sites if aliases else ()
    query = target_query(model, selection.dataset, own_sky=own_sky, slugs=slugs)
    query = selected(connection, query, selection)
    if not aliases:
        return list(map(Target._make, connection.execute(query).all()))
    asked_as = defaultdict(list)
    for alias, site_id in aliases.items():
        asked_as[site_id].append(alias.slug)
    rows = connection.execute(query.add_columns(site.c.id).order_by(dataset.c.id))
    return [
        Target._make(row)._replace(asked_as=" ".join(asked_as[site_id])) for *row, site_id in rows
    ]


def is_stored(connection: Connection, model: Model) -> bool:
    """Say whether anything was ever computed under the model."""
    return any(
        _model_id(connection, variant)
        for variant in (model.resolved(), _other_sky(model))
        if variant
    )


def has_other_sky(connection: Connection, model: Model) -> bool:
    """Say whether another sky's runs may stand in for the model's own: see `target_query`."""
    other = _other_sky(model)
    return bool(other and _model_id(connection, other))


def targets_by_id(connection: Connection, dataset_ids: Iterable[int], model: Model) -> list[Target]:
    """Return those datasets, each with the state of its result under the model."""
    query = target_query(model, every_dataset=True, own_sky=not has_other_sky(connection, model))
    return [
        Target._make(row)
        for batch in batches(dataset_ids)
        for row in connection.execute(
            query.where(among(connection, dataset.c.id, batch)).order_by(dataset.c.id)
        )
    ]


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
    model_id = _model_id(connection, runs.model) or _add_model(connection, runs.model)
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
    query = query.where(run.c.model_id == _model_id(connection, model.resolved()))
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


@lru_cache(maxsize=64)  # building it takes longer than running it
def target_query(
    model: Model,
    dataset_name: str | None = None,
    *,
    every_dataset: bool = False,
    own_sky: bool = False,
    slugs: tuple[str, ...] = (),
) -> Any:
    """Return the query whose rows make `Target`s under the model.

    Daily and monthly data once had another default sky. So, unless `own_sky` is set, a query for
    the default falls back on a run of the former sky, which is then stale. And a query that names
    the former sky, and finds no fresh run, is given the default's run as a sign to work the results
    out.

    `slugs` are those of the selection, if some may be aliases.
    """
    joined_on = (
        dataset.c.site_id == site.c.id
        if every_dataset
        else chosen_dataset(Selection(sites=slugs, dataset=dataset_name))
    )
    asked_id = _id_of(model.resolved()).scalar_subquery()
    model_id: Any = asked_id
    is_other_sky: Any = false()
    if not own_sky and (other := _other_sky(model)):
        other_id = _id_of(other).scalar_subquery()
        if model.sky:
            needs_other = ~_has_run(asked_id, fresh=True) & _has_run(other_id)
        else:
            needs_other = ~_has_run(asked_id)
        is_coarse = dataset.c.resolution.in_([MONTHLY, DAILY])
        model_id = case((is_coarse & needs_other, other_id), else_=asked_id)
        is_other_sky = run.c.model_id != func.coalesce(asked_id, 0)
    stale = and_(IS_STALE, ~is_other_sky) if model.sky else or_(IS_STALE, is_other_sky)
    return (
        select(
            *site.c["slug", "name", "latitude_deg", "longitude_deg", "country"],
            *dataset.c["id", "name", "kind", "resolution", "revision"],
            *dataset.c["has_albedo", "missing_month_mask", "preferred"],
            *dataset.c["has_temperature", "real_years", "credit", "licence"],
            site.c.time_zone,
            site.c.horizon.is_not(None),
            run.c.id,
            stale.label("stale"),
            *run.c["extrapolated_month_mask", "most_settings", "note"],
            *run.c["years", "tilt_sd_deg", "irradiation_sd_kwh_m2", "years_of_data", "has_diffuse"],
            is_other_sky,
            *dataset.c["health", "diagnosed"],
            run.c.filled_from,
            null().label("asked_as"),
            (has_snow() if model.snow == "data" else false()).label("has_snow"),
        )
        .join_from(site, dataset, joined_on)
        .outerjoin(run, and_(run.c.dataset_id == dataset.c.id, run.c.model_id == model_id))
    )


@lru_cache(maxsize=64)
def _other_sky(model: Model) -> Model | None:
    """Return the model whose runs may stand in for this one's, if there is any."""
    sky = {None: FORMER_SKY, FORMER_SKY: DEFAULT_SKY}.get(model.sky)
    return replace(model, sky=sky) if sky else None


def _has_run(model_id: Any, *, fresh: bool = False) -> Any:
    stored_run = run.alias().c
    conditions = [stored_run.dataset_id == dataset.c.id, stored_run.model_id == model_id]
    if fresh:
        conditions += [
            stored_run.dataset_revision == dataset.c.revision,
            stored_run.method_version == METHOD_VERSION,
        ]
    return select(stored_run.id).where(*conditions).correlate(dataset).exists()


def _model_id(connection: Connection, model: Model) -> int:
    """Return the model's id, or 0 if it was never computed."""
    return connection.scalar(_ID_OF_SETTINGS, {"settings": model.key}) or 0


def _id_of(model: Model) -> Any:
    return select(model_table.c.id).where(model_table.c.settings == model.key)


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
