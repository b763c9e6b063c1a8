"""Finds a place's other sources: the site's other datasets, and those of sites right beside it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from catalog.answers.answer import Row
from catalog.assumptions.model import MONTHLY, Model
from catalog.compute.inputs import site_data
from catalog.errors import TooMuchWorkError
from catalog.geo.places import distance_km
from catalog.planning.planner import Planner
from catalog.planning.rows import optimum_columns, rows_of
from catalog.planning.source_comparison import OtherSource
from catalog.quality.findings import FAULTY
from catalog.questions.selection import Selection
from catalog.solar.search.strategies import best_settings
from catalog.store.database import Connection
from catalog.store.datasets import datasets_of
from catalog.store.radiation.records import has_more_records
from catalog.store.results.runs import load_optima
from catalog.store.results.targets import Target, targets_by_id
from catalog.store.sites import select_sites, sites_by_slug
from catalog.timeseries.periods import STRATEGIES, YEAR
from catalog.yardstick.neighbours import pairs_within

SAME_PLACE_KM = 10
"""Sites this near differ by their sources' errors far more than by their sun."""
_MOST_SHOWN = 12  # other sources of one place
_MOST_WORKED_OUT, _MOST_RECORDS_WORKED_OUT = 4, 30_000
"""Only a few series that have no stored result are worked out, of some three years of hours."""
Vet = Callable[[Connection, Target, Model], None]
"""Raises to keep a dataset from being worked on."""


def other_targets(connection: Connection, target: Target, model: Model) -> tuple[Target, ...]:
    """Return the other datasets at the target's place that it can be compared with.

    They change whenever the other sources' figures do, so they can be a cache's key.
    """
    near = Selection(near=_position(target), within_km=SAME_PLACE_KM, limit=_MOST_SHOWN + 1)
    sites = [*sites_by_slug(connection, [target.site]).values(), *select_sites(connection, near)]
    candidates = _targets_at(connection, {site.id for site in sites}, model)
    return tuple(_comparable(target, candidates, model))


def other_sources(
    connection: Connection, target: Target, model: Model, vet: Vet | None = None
) -> list[OtherSource]:
    """Return the place's other sources, each with its yearly optimum if that can be had.

    Stored results serve where they are fresh. Others are worked out, if that is quick.
    """
    others = other_targets(connection, target, model)
    fixed, series_left = _stored_fixed(connection, others, model), _MOST_WORKED_OUT
    for other in others:
        is_series = other.resolution != MONTHLY or model.is_simulated
        if other.dataset_id in fixed or (is_series and not series_left):
            continue
        if _is_quick(connection, other, model, vet):
            if is_series:
                series_left -= 1
            fixed |= _worked_out_fixed(connection, other, model)
    return [_as_source(target, other, fixed) for other in others]


def stored_other_sources(
    connection: Connection, targets: Sequence[Target], model: Model
) -> Mapping[str, list[OtherSource]]:
    """Return the other sources of many sites at once, by site.

    They come from stored results only, and only from among these sites.
    """
    sites = sites_by_slug(connection, [target.site for target in targets]).values()
    known = {target.dataset_id for target in targets}
    datasets = datasets_of(connection, [site.id for site in sites])
    not_chosen = targets_by_id(
        connection, [dataset.id for dataset in datasets if dataset.id not in known], model
    )
    all_targets = [*targets, *not_chosen]
    positions = np.reshape([_position(target) for target in all_targets], (-1, 2))
    beside = defaultdict(list)
    for first, second in pairs_within(positions, SAME_PLACE_KM).tolist():
        beside[first].append(all_targets[second])
        beside[second].append(all_targets[first])
    others = {
        target.site: _comparable(target, beside[index], model)
        for index, target in enumerate(targets)
        if index in beside
    }
    fixed = _stored_fixed(connection, {other for near in others.values() for other in near}, model)
    sources = defaultdict(list)
    for target in targets:
        for other in others.get(target.site, ()):
            sources[target.site].append(_as_source(target, other, fixed))
    return sources


def _targets_at(connection: Connection, site_ids: Iterable[int], model: Model) -> list[Target]:
    return targets_by_id(
        connection, [dataset.id for dataset in datasets_of(connection, site_ids)], model
    )


def _comparable(target: Target, candidates: Iterable[Target], model: Model) -> list[Target]:
    """Return the candidates that have a whole year, to be seen under the target's horizon.

    The site's own come first, then the nearest, and faulty ones last.
    """

    def is_another_source(other: Target) -> bool:
        if other.site == target.site:
            return other.dataset_id != target.dataset_id
        is_next_cell = other.kind == target.kind == "satellite" and other.dataset == target.dataset
        return not (is_next_cell or target.has_horizon)

    def rank(other: Target) -> tuple[bool, bool, float, str, str]:
        km = distance_km(_position(target), _position(other))
        return other.health == FAULTY, other.site != target.site, km, other.site, other.dataset

    usable = [
        other
        for other in candidates
        if is_another_source(other) and not (other.unfilled_month_mask or other.obstacle(model))
    ]
    # A stored result under another site's horizon is no use, and must be worked out without it.
    return [
        other._replace(has_horizon=False, run_id=None)
        if other.has_horizon and not target.has_horizon
        else other
        for other in sorted(usable, key=rank)[:_MOST_SHOWN]
    ]


def _stored_fixed(
    connection: Connection, targets: Iterable[Target], model: Model
) -> dict[int, Row]:
    """Return the fresh stored yearly optima, by dataset."""
    dataset_ids = {
        target.run_id: target.dataset_id
        for target in targets
        if target.run_id and not target.stale and target.is_stored(model)
    }
    rows = load_optima(connection, dataset_ids, ["fixed"], YEAR.mask)
    return {dataset_ids[row["run_id"]]: row for row in rows if row["tilt_deg"] is not None}


def _is_quick(connection: Connection, target: Target, model: Model, vet: Vet | None) -> bool:
    """Say whether the dataset is short enough, and allowed, to be worked out now."""
    if has_more_records(connection, target.dataset_id, _MOST_RECORDS_WORKED_OUT):
        return False
    try:
        if vet:
            vet(connection, target, model)
    except TooMuchWorkError:
        return False
    return True


def _worked_out_fixed(connection: Connection, target: Target, model: Model) -> dict[int, Row]:
    """Return the yearly optimum by the dataset's id, or nothing if it has none."""
    planner = Planner(site_data(connection, target, model), model)
    settings = best_settings(planner.by_month, STRATEGIES, planner.aim)
    rows = rows_of(optimum_columns(settings, planner.evidence))
    fixed = next((row for row in rows if row["strategy"] == "fixed"), None)
    return {target.dataset_id: fixed} if fixed and fixed["tilt_deg"] is not None else {}


def _as_source(target: Target, other: Target, fixed: Mapping[int, Row]) -> OtherSource:
    km = None if other.site == target.site else distance_km(_position(target), _position(other))
    optimum = fixed.get(other.dataset_id)
    return OtherSource(
        other.site, other.dataset, other.kind, other.health, other.credit, km, optimum
    )


def _position(target: Target) -> tuple[float, float]:
    return target.latitude, target.longitude
