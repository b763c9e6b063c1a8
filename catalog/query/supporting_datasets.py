"""Warns of other datasets that a dataset's results rest on, and that a file of it would lack."""

from collections import defaultdict
from collections.abc import Sequence

from catalog.assumptions.model import MONTHLY
from catalog.quality.findings import FAULTY, SOUND
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.results.targets import Target
from catalog.store.sites import sites_by_slug
from catalog.text.phrases import listing


def support_warnings(connection: Connection, targets: Sequence[Target]) -> list[str]:
    """Return a warning if the targets' results rest on other datasets too.

    It is for a file that holds only the targets' own data.
    """
    concerned = [target for target in targets if _is_filled(target) or _is_station(target)]
    sites = sites_by_slug(connection, [target.site for target in concerned])
    by_site = defaultdict(list)
    for dataset in datasets_of(connection, [site.id for site in sites.values()]):
        by_site[dataset.site_id].append(dataset)
    supported = [
        f"{target.site} ({other.name})"
        for target in concerned
        for other in by_site[sites[target.site].id]
        if other.id != target.dataset_id and (_lends(other, target) or _checks(other, target))
    ]
    if not supported:
        return []
    return [
        f"{listing(supported)}: another dataset fills this one's missing months or checks its "
        "sensor, and is not included. Without it the optima may come out differently."
    ]


def _is_filled(target: Target) -> bool:
    return bool(target.missing_month_mask and not target.unfilled_month_mask)


def _is_station(target: Target) -> bool:
    return target.kind == "measured" and target.real_years and target.resolution != MONTHLY


def _lends(other: Dataset, target: Target) -> bool:
    """Say whether the other dataset may fill the target's missing months."""
    has_those_months = bool(target.missing_month_mask & ~other.missing_month_mask)
    return _is_filled(target) and has_those_months and other.health != FAULTY


def _checks(other: Dataset, target: Target) -> bool:
    """Say whether the other dataset may serve as the target's reference series."""
    is_trusted = other.kind == "satellite" or (other.kind, other.health) == ("measured", SOUND)
    return _is_station(target) and is_trusted and other.real_years and other.resolution != MONTHLY
