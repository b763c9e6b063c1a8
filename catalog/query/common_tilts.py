"""Finds each group's common tilt, the one at which its worst site loses least.

It uses the sites' curves of yield by tilt. `band_losses` estimates it without them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from catalog.assumptions.model import Model
from catalog.compute.inputs import is_plain_monthly
from catalog.compute.runs import keeps_curves
from catalog.query.band_losses import likely_worst
from catalog.query.on_demand import responses
from catalog.query.results import alike
from catalog.solar.search.common_tilt import Merit, common_tilt, merits_of
from catalog.store.database import Connection
from catalog.store.results.ranking import TiltGroup
from catalog.store.results.targets import Target, targets_by_id
from catalog.timeseries.periods import Period

_MOST_FROM_RECORDS = 20
"""A site whose curves must come from its records takes a tenth of a second or more."""
_LEAST_CANDIDATES = 3
_SITES_PER_CANDIDATE = 200
"""A larger group has more sites that are nearly the worst, so more of them are tried."""
_SITES_AT_ONCE = 1000
"""Keeps the curves in memory to some tens of megabytes."""
Group = tuple[Period, Sequence[TiltGroup]]
_Deciding = tuple[Period, list[int]]
"""A group's period, and the ids of the datasets that decide its common tilt."""


def common_tilts(
    connection: Connection,
    groups: Sequence[Group],
    model: Model,
    most_sites: int,
    most_simulated: int | None = None,
) -> list[tuple[float, float] | None] | None:
    """Return each group's common tilt, and the loss of its worst site in per cent.

    Where there are over `most_sites`, or many need their records, only the likely worst are tried.
    The result is None if over `most_simulated` sites need their records even so.
    """
    deciding = [(period, [site.dataset_id for site in sites]) for period, sites in groups]
    is_few = len(_dataset_ids(deciding)) <= most_sites
    targets = targets_by_id(connection, _dataset_ids(deciding), model) if is_few else []
    if not is_few or _needing_records(targets, model) > _MOST_FROM_RECORDS:
        deciding = [(period, _candidates(sites)) for period, sites in groups]
        targets = targets_by_id(connection, _dataset_ids(deciding), model)
    if most_simulated is not None and _needing_records(targets, model) > most_simulated:
        return None
    by_id = {target.dataset_id: target for target in targets}
    tilts_and_losses: list[tuple[float, float] | None] = []
    for batch in _batches(deciding):
        merits = _merits(connection, batch, by_id, model)
        for period, dataset_ids in batch:
            keys = [(period, dataset_id) for dataset_id in dataset_ids]
            is_known = all(key in merits for key in keys)
            tilts_and_losses.append(
                common_tilt([merits[key] for key in keys]) if is_known else None
            )
    return tilts_and_losses


def _dataset_ids(groups: Sequence[_Deciding]) -> list[int]:
    return sorted({dataset_id for _, dataset_ids in groups for dataset_id in dataset_ids})


def _candidates(sites: Sequence[TiltGroup]) -> list[int]:
    """Return the ids of the datasets that a common tilt may serve worst."""
    count = _LEAST_CANDIDATES + len(sites) // _SITES_PER_CANDIDATE
    tried = likely_worst(sites, count) if len(sites) > 2 * count else sites
    return [site.dataset_id for site in tried]


def _needing_records(targets: Sequence[Target], model: Model) -> int:
    """Return how many of the targets have neither plain monthly means nor fresh stored curves."""
    return sum(
        not is_plain_monthly(target, model)
        and bool(target.stale or not keeps_curves(target, model))
        for target in targets
    )


def _batches(groups: Sequence[_Deciding]) -> Iterator[list[_Deciding]]:
    """Yield the groups in batches.

    Groups that share sites, as one place's periods do, stay together.
    """
    batch: list[_Deciding] = []
    sites: set[int] = set()
    for group in groups:
        if len(sites) >= _SITES_AT_ONCE and sites.isdisjoint(group[1]):
            yield batch
            batch, sites = [], set()
        batch.append(group)
        sites.update(group[1])
    yield batch


def _merits(
    connection: Connection, groups: Sequence[_Deciding], targets: Mapping[int, Target], model: Model
) -> dict[tuple[Period, int], Merit]:
    """Return what each dataset yields by tilt in each period, by period and dataset id."""
    wanted = defaultdict(set)
    for period, dataset_ids in groups:
        wanted[period].update(dataset_ids)
    needed = [targets[dataset_id] for dataset_id in _dataset_ids(groups)]
    merits = {}
    for group in alike(needed, model):
        for part in responses(connection, group.targets, group.model):
            for period, wanted_ids in wanted.items():
                of_sites = merits_of(part.response, part.aim, period)
                for target, merit in zip(part.targets, of_sites, strict=True):
                    if target.dataset_id in wanted_ids:
                        merits[period, target.dataset_id] = merit
    return merits
