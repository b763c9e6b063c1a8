"""Work out a stored dataset's health: its treatment, reference series, place and findings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from catalog.assumptions.model import MONTHLY
from catalog.geo.places import countries
from catalog.quality.corrections import Position
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.diagnosis.means import examine_months, may_have_findings
from catalog.quality.diagnosis.neighbourhood import Station
from catalog.quality.diagnosis.observation import Observation
from catalog.quality.diagnosis.summary import summary_of_months
from catalog.quality.findings import DOUBT, SOUND, Finding, day_of, health_of
from catalog.quality.treatment import Treatment
from catalog.store.daily_summaries import set_summary
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.exclusions import exclusions_of
from catalog.store.findings import corrections_of, findings_of, set_findings
from catalog.store.imports import combined_datasets
from catalog.store.radiation.chunks import chunks_of
from catalog.store.radiation.records import load_light
from catalog.store.sites import Site, sites_by_id
from catalog.store.sources_nearby import note_changes_at
from catalog.timeseries.arrays import blocks
from catalog.timeseries.calendar import NOMINAL_YEAR
from catalog.timeseries.daily_summary import DailySummary
from catalog.timeseries.month_rows import MonthRows
from catalog.yardstick.expectation import Expectation

NOMINAL_DAYS = day_of(date(NOMINAL_YEAR, 1, 1)), day_of(date(NOMINAL_YEAR, 12, 31))
"""A finding on long-term means has these as its first and last day."""
_PLACES_AT_ONCE = 5000


def treatments_of(
    connection: Connection, datasets: Mapping[int, tuple[str, Position]]
) -> dict[int, Treatment]:
    """Return each dataset's corrections and exclusions, given its kind and position by id."""
    corrections, excluded = (
        corrections_of(connection, datasets),
        exclusions_of(connection, datasets),
    )
    findings = findings_of(connection, datasets)
    return {
        dataset_id: Treatment(
            *kind_and_position,
            [reasoned.correction for reasoned in corrections[dataset_id]],
            [exclusion.days for exclusion in excluded[dataset_id]],
        ).mending(findings[dataset_id])
        for dataset_id, kind_and_position in datasets.items()
    }


def treatment_of(
    connection: Connection, dataset_id: int, kind: str, position: Position
) -> Treatment:
    """Return one dataset's corrections and exclusions."""
    return treatments_of(connection, {dataset_id: (kind, position)})[dataset_id]


def examined_as(kind: str, real_years: bool) -> str:
    """Return the kind as which a dataset is diagnosed.

    A typical year has no sensor, whatever it is labelled.
    """
    return kind if real_years else "typical-year"


def store_diagnosis(
    connection: Connection,
    site: Site,
    dataset: Dataset,
    findings: Sequence[Finding],
    days: DailySummary | None,
) -> Dataset:
    """Store the findings that a dataset gets by itself, and its days for its neighbours.

    Returns the dataset with its health, which the caller stores.
    """
    set_findings(connection, dataset.id, findings)
    if dataset.real_years:
        needs_neighbours = is_suspect(site, findings, days)
        set_summary(connection, dataset.id, days, findings, is_suspect=needs_neighbours)
    return with_health(dataset, findings, days)


def is_suspect(site: Site, findings: Sequence[Finding], days: DailySummary | None) -> bool:
    """Say whether a dataset needs its neighbours' verdict."""
    if days is None:
        return False
    return Station(Expectation(*site.position, site.elevation_m), days, findings).is_suspect


def with_health(
    dataset: Dataset, findings: Sequence[Finding], days: DailySummary | None
) -> Dataset:
    """Return the dataset as diagnosed, with the health that those findings give it."""
    usable_days = None
    if days:
        usable_days = len(days.known_days)
    elif dataset.real_years:
        usable_days = 0
    return replace(dataset, health=health_of(findings, usable_days), diagnosed=True)


def diagnose_means(
    connection: Connection, datasets: Sequence[Dataset], given: MonthRows, long_term: MonthRows
) -> list[Dataset]:
    """Store the findings of datasets of monthly means, and return them with their health.

    `given` holds the months that count, and `long_term` a row of twelve for each dataset.
    """
    sites = sites_by_id(connection, {dataset.site_id for dataset in datasets})
    positions = np.reshape([sites[dataset.site_id].position for dataset in datasets], (-1, 2))
    note_changes_at(connection, positions[:, 0].tolist())
    is_odd = np.concatenate(
        [
            may_have_findings(long_term.ghi[part], positions[part])
            for part in blocks(len(datasets), _PLACES_AT_ONCE)
        ]
    )
    given = given[np.argsort(given.key)]
    diagnosed = []
    for dataset, needs_look in zip(datasets, is_odd.tolist(), strict=True):
        site, days = sites[dataset.site_id], None
        findings = at_sea(site, *NOMINAL_DAYS) if dataset.kind == "measured" else []
        if needs_look or dataset.real_years:
            first, end = np.searchsorted(given.owner, [dataset.id, dataset.id + 1])
            months = given[first:end]
            days = summary_of_months(months, site.latitude_deg) if dataset.real_years else None
            # The climate of a wrong place says nothing.
            findings = findings or examine_months(
                months, Expectation(*site.position, site.elevation_m)
            )
        # A new and sound dataset of long-term means has nothing to store, and nothing to clear.
        if findings or dataset.real_years or dataset.revision:
            diagnosed.append(store_diagnosis(connection, site, dataset, findings, days))
        else:
            diagnosed.append(replace(dataset, health=SOUND, diagnosed=True))
    return diagnosed


def place_findings(
    site: Site, kind: str, others: Sequence[Finding], seen: Observation
) -> list[Finding]:
    """Return a finding if a measured series lies at sea.

    There is none if the sun has already shown the position to be wrong.
    """
    day = seen.days.day
    if kind != "measured" or not len(day) or any(finding.kind == "position" for finding in others):
        return []
    return at_sea(site, int(day[0]), int(day[-1]))


def at_sea(site: Site, first_day: int, last_day: int) -> list[Finding]:
    """Return a finding if a station lies far from any land.

    A site that names its country gets none.
    """
    if site.country:
        return []
    from catalog.geo.geocode import COAST_MARGIN_KM, countries_at

    latitude, longitude = site.position
    evidence = f"The station lies at sea, over {COAST_MARGIN_KM} km from land."
    remedy = "catalog site edit {site} --country ISO2"
    for how, there in (
        ("latitude and longitude swapped", (longitude, latitude)),
        ("the longitude's other sign", (latitude, -longitude)),
        ("the latitude's other sign", (-latitude, longitude)),
    ):
        if abs(there[0]) <= 90 and (code := countries_at(*np.array([there]).T)[0]):
            evidence += f" With {how} it would lie in {countries()[code].name}."
            remedy = "catalog ingest FILE --site {{site}}-2 --lat {:g} --lon {:g}".format(*there)
            break
    evidence += " If it is on a buoy or an islet, setting the site's country confirms that."
    return [Finding("position", DOUBT, first_day, last_day, evidence, remedy=remedy)]


def reference_series_of(
    connection: Connection, site: Site, dataset: Dataset
) -> ExaminedHours | None:
    """Return a reference series for a sensor's days, if the site has one.

    It is a satellite's, or else that of another sensor that was found sound.
    """
    if examined_as(dataset.kind, dataset.real_years) != "measured":
        return None
    others = [
        other
        for other in datasets_of(connection, [site.id])
        if other.id != dataset.id
        and other.real_years
        and other.resolution != MONTHLY
        and (other.kind == "satellite" or (other.kind == "measured" and other.health == SOUND))
    ]
    if not others or not (chunks := chunks_of(connection, dataset.id)):
        return None
    derived = combined_datasets(connection, site.id)  # they were made to agree
    shared = chunks[0].first_s + 1, chunks[-1].last_s - 1
    for other in sorted(others, key=lambda other: other.kind != "satellite"):
        if other.id not in derived and chunks_of(connection, other.id, shared):
            stored = load_light(connection, other.id)
            usable = treatment_of(connection, other.id, other.kind, site.position).usable(stored)
            return ExaminedHours.of(usable, site.position, site.elevation_m)
    return None
