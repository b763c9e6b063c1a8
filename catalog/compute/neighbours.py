"""Compare datasets with their neighbours, in one pass once all of them are stored.

The pass reads only the days and findings that each dataset has by itself, so the order of loading
cannot matter.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from catalog.compute.other_sources import compare_with_other_sources
from catalog.quality.diagnosis.neighbourhood import Station
from catalog.quality.findings import health_of, without_disagreements
from catalog.store.daily_summaries import Summarised, list_summarised, load_summary, mark_compared
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id, revise_datasets
from catalog.store.findings import comparisons_are_pending, findings_of, set_findings
from catalog.store.sources_nearby import note_changes_at
from catalog.timeseries.arrays import Array
from catalog.yardstick.expectation import Expectation
from catalog.yardstick.neighbours import MOST_CANDIDATES, NEAR_KM, distances_km

_SUMMARIES_IN_MEMORY = 2000
_SAME_STATION_KM = 0.05
"""A site this near is the same station loaded again, and no second opinion."""


def compare_with_neighbours(connection: Connection) -> list[int]:
    """Judge the datasets near any changed one anew. Returns those whose findings changed.

    Their results turn stale, since findings widen intervals.
    """
    if not comparisons_are_pending(connection):
        return []
    changed = [*_compare_same_days(connection), *compare_with_other_sources(connection)]
    return list(dict.fromkeys(changed))


def _compare_same_days(connection: Connection) -> list[int]:
    """Compare the suspect datasets with neighbours' days, and return the ids that changed."""
    everyone = list_summarised(connection)
    positions = np.array(
        [(summarised.latitude_deg, summarised.longitude_deg) for summarised in everyone]
    )
    is_new = np.array([not summarised.compared for summarised in everyone])
    load = lru_cache(_SUMMARIES_IN_MEMORY)(partial(load_summary, connection))
    changed = []
    for suspect, position in zip(everyone, positions, strict=True):
        if not (suspect.is_suspect and suspect.diagnosed):
            continue
        km = distances_km(position, positions)
        if not is_new[km <= NEAR_KM].any():
            continue
        expected = Expectation(suspect.latitude_deg, suspect.longitude_deg, suspect.elevation_m)
        days, findings_alone = load(suspect.dataset_id)
        station = Station(expected, days, findings_alone)
        neighbours = [load(dataset_id)[0] for dataset_id in _nearest(suspect, everyone, km)]
        findings = station.findings_among(neighbours)
        stored = findings_of(connection, [suspect.dataset_id])[suspect.dataset_id]
        if findings != without_disagreements(stored):
            note_changes_at(connection, [suspect.latitude_deg])
            set_findings(connection, suspect.dataset_id, findings)
            (dataset,) = datasets_by_id(connection, [suspect.dataset_id])
            health = health_of(findings, len(station.days.known_days))
            revise_datasets(connection, [replace(dataset, health=health)])
            changed.append(dataset.id)
    mark_compared(
        connection, [summarised.dataset_id for summarised in everyone if not summarised.compared]
    )
    return changed


def _nearest(suspect: Summarised, everyone: Sequence[Summarised], km: Array) -> list[int]:
    """Return the id of one dataset with common days for each place nearby, the nearest first."""

    def shared_days(other: Summarised) -> int:
        return min(other.last_day, suspect.last_day) - max(other.first_day, suspect.first_day)

    def rank(row: int) -> tuple[float, bool, int, str, str]:
        other = everyone[row]
        return km[row], other.kind != "measured", -shared_days(other), other.name, other.site

    by_place: dict[tuple[float, float], int] = {}
    for row in sorted(np.flatnonzero((km > _SAME_STATION_KM) & (km <= NEAR_KM)).tolist(), key=rank):
        other = everyone[row]
        if shared_days(other) > 0 and other.kind != "estimated":
            by_place.setdefault((other.latitude_deg, other.longitude_deg), other.dataset_id)
    return list(by_place.values())[:MOST_CANDIDATES]
