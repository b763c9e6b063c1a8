"""Find the datasets that a question is about, each with the state of its result under a model."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import (
    Connection,
    and_,
    bindparam,
    case,
    false,
    func,
    null,
    or_,
    select,
)

from catalog.assumptions.model import (
    DAILY,
    DEFAULT_SKY,
    FORMER_SKY,
    METHOD_VERSION,
    MONTHLY,
    Model,
)
from catalog.quality.filled_months import unfilled_month_mask
from catalog.questions.selection import Mark, Selection
from catalog.store.aliases import aliases_among
from catalog.store.bulk import among, batches
from catalog.store.filters import chosen_dataset, selected
from catalog.store.schema import dataset, run, site
from catalog.store.schema import model as model_table
from catalog.store.snow import has_snow

IS_STALE = or_(run.c.dataset_revision != dataset.c.revision, run.c.method_version != METHOD_VERSION)
_ID_OF_SETTINGS = select(model_table.c.id).where(model_table.c.settings == bindparam("settings"))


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
        stored_model_id(connection, variant)
        for variant in (model.resolved(), _other_sky(model))
        if variant
    )


def has_other_sky(connection: Connection, model: Model) -> bool:
    """Say whether another sky's runs may stand in for the model's own: see `target_query`."""
    other = _other_sky(model)
    return bool(other and stored_model_id(connection, other))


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


def stored_model_id(connection: Connection, model: Model) -> int:
    """Return the model's id, or 0 if it was never computed."""
    return connection.scalar(_ID_OF_SETTINGS, {"settings": model.key}) or 0


def _id_of(model: Model) -> Any:
    return select(model_table.c.id).where(model_table.c.settings == model.key)
