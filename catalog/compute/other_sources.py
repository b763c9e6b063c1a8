"""Compare each dataset's long-term means with the other sources of its place.

The pass reads only values, and findings of other kinds, so the order of loading cannot matter.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.compute.health import NOMINAL_DAYS
from catalog.quality.diagnosis.disagreement import (
    SAME_HEIGHT_M,
    SAME_PLACE_KM,
    Rival,
    are_far_apart,
    disagreement,
    explains_a_gap,
    gaps,
)
from catalog.quality.findings import FAULTY, Finding, health_of, without_disagreements
from catalog.store.daily_summaries import load_summary
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id, revise_datasets
from catalog.store.findings import findings_of, set_findings
from catalog.store.radiation.monthly import load_long_term_months
from catalog.store.sites import sites_by_id
from catalog.store.sources_nearby import (
    Source,
    disagreeing_ids,
    mark_sources_compared,
    sources_in,
    uncompared,
)
from catalog.timeseries.arrays import Array
from catalog.yardstick.climate import climate_kwh_m2_day
from catalog.yardstick.neighbours import pairs_within

_SAME_PLACE_DEG = 0.1
"""This much latitude is a little more than `SAME_PLACE_KM`."""


def compare_with_other_sources(connection: Connection) -> list[int]:
    """Judge the datasets near any changed one anew. Returns those whose findings changed."""
    if (band := uncompared(connection)) is None:
        return []
    # A change reaches the sources around it, and those are judged by the sources around them.
    south_deg, north_deg = band[0] - _SAME_PLACE_DEG, band[1] + _SAME_PLACE_DEG
    sources = sources_in(connection, (south_deg - _SAME_PLACE_DEG, north_deg + _SAME_PLACE_DEG))
    disagreements = _disagreements(connection, sources)
    concerned = {*disagreements, *disagreeing_ids(connection)}
    changed = []
    for source in sources:
        is_in_band = south_deg <= source.latitude_deg <= north_deg
        if not (source.dataset_id in concerned and source.diagnosed and is_in_band):
            continue
        if _store(connection, source, disagreements.get(source.dataset_id)):
            changed.append(source.dataset_id)
    mark_sources_compared(connection)
    return changed


def _disagreements(connection: Connection, sources: Sequence[Source]) -> dict[int, Finding]:
    """Return the finding of each source that a rival casts doubt on, by its dataset's id."""
    sources, pairs = _comparable_pairs(connection, sources)
    if not len(pairs):
        return {}
    ghi = load_long_term_months(connection, [source.dataset_id for source in sources]).ghi
    pair_gaps = gaps(ghi[pairs[:, 0]], ghi[pairs[:, 1]])
    has_real_years = np.array([source.real_years for source in sources])[pairs]
    is_far_apart = are_far_apart(pair_gaps, has_real_years[:, 0] | has_real_years[:, 1])
    is_needed = np.isin(pairs[:, 0], pairs[is_far_apart, 0]) & ~np.isnan(pair_gaps)
    names = _names(connection, [sources[row].dataset_id for row in np.unique(pairs[is_needed, 1])])
    rivals = defaultdict(list)
    for pair in np.flatnonzero(is_needed):
        row, other_row = pairs[pair]
        name = names[sources[other_row].dataset_id]
        rivals[row].append(Rival(name, pair_gaps[pair], is_far_apart[pair]))
    findings = {}
    for row, its_rivals in rivals.items():
        source = sources[row]
        if not source.diagnosed:
            continue  # Its diagnosis will ask for this pass again.
        climate = climate_kwh_m2_day(source.latitude_deg, source.longitude_deg)
        days = _days(connection, source)
        if finding := disagreement(ghi[row], climate, its_rivals, source.latitude_deg, days):
            findings[source.dataset_id] = finding
    return findings


def _comparable_pairs(
    connection: Connection, sources: Sequence[Source]
) -> tuple[list[Source], Array]:
    """Return the sources that share their place with another, and the pairs to compare.

    A pair is two indices into those sources: the one that is judged, and its rival. An estimate
    from sunshine is no rival, and a dataset with a costly fault takes no part.
    """
    positions = np.reshape([(s.latitude_deg, s.longitude_deg) for s in sources], (-1, 2))
    rows, pairs = np.unique(pairs_within(positions, SAME_PLACE_KM), return_inverse=True)
    pairs, sources = pairs.reshape(-1, 2), [sources[row] for row in rows]
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    findings = findings_of(connection, [source.dataset_id for source in sources])
    takes_part = np.array(
        [
            source.health not in (None, FAULTY)
            and not any(map(explains_a_gap, without_disagreements(findings[source.dataset_id])))
            for source in sources
        ],
        bool,
    )
    is_estimate = np.array([source.kind == "estimated" for source in sources], bool)
    elevations_m = np.array([source.elevation_m for source in sources], float)[pairs]
    is_comparable = takes_part[pairs].all(axis=1) & ~is_estimate[pairs[:, 1]]
    is_comparable &= ~(np.abs(elevations_m[:, 0] - elevations_m[:, 1]) > SAME_HEIGHT_M)
    return sources, pairs[is_comparable]


def _names(connection: Connection, dataset_ids: Sequence[int]) -> dict[int, str]:
    datasets = datasets_by_id(connection, dataset_ids)
    sites = sites_by_id(connection, {dataset.site_id for dataset in datasets})
    return {dataset.id: f"{sites[dataset.site_id].slug} ({dataset.name})" for dataset in datasets}


def _days(connection: Connection, source: Source) -> tuple[int, int]:
    if not source.real_years:
        return NOMINAL_DAYS
    days, _ = load_summary(connection, source.dataset_id)
    return days.first_day, days.last_day


def _store(connection: Connection, source: Source, finding: Finding | None) -> bool:
    """Store a dataset's disagreement, or its lack, and return whether its findings changed.

    If they did, its results turn stale.
    """
    before = findings_of(connection, [source.dataset_id])[source.dataset_id]
    findings = without_disagreements(before)
    if finding:
        findings.append(finding)
    if findings == before:
        return False
    set_findings(connection, source.dataset_id, findings)
    usable_days = None
    if source.real_years:
        usable_days = len(load_summary(connection, source.dataset_id)[0].known_days)
    (dataset,) = datasets_by_id(connection, [source.dataset_id])
    revise_datasets(connection, [replace(dataset, health=health_of(findings, usable_days))])
    return True
