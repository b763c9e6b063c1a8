"""What the store knows of a series' health: its treatment, its witness, and its place."""

from collections.abc import Mapping, Sequence

import numpy as np

from catalog.geo.places import countries
from catalog.quality.corrections import Position
from catalog.quality.diagnosis.evidence import Hours
from catalog.quality.diagnosis.observation import Observation
from catalog.quality.treatment import Treatment
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.exclusions import exclusions_of
from catalog.store.findings import corrections_of, findings_of
from catalog.store.imports import combined_datasets
from catalog.store.radiation.chunks import chunks_of
from catalog.store.radiation.records import load_light
from catalog.store.sites import Site
from catalog.terms.findings import DOUBT, SOUND, Finding
from catalog.terms.model import MONTHLY


def treatments_of(
    connection: Connection, datasets: Mapping[int, tuple[str, Position]]
) -> dict[int, Treatment]:
    """From each dataset's id, kind and position."""
    made, excluded = corrections_of(connection, datasets), exclusions_of(connection, datasets)
    findings = findings_of(connection, datasets)
    return {
        key: Treatment(
            *own, [one.correction for one in made[key]], [one.days for one in excluded[key]]
        ).mending(findings[key])
        for key, own in datasets.items()
    }


def treatment_of(
    connection: Connection, dataset_id: int, kind: str, position: Position
) -> Treatment:
    return treatments_of(connection, {dataset_id: (kind, position)})[dataset_id]


def examined_as(kind: str, real_years: bool) -> str:
    """A typical year has no sensor, whatever it is labelled."""
    return kind if real_years else "typical-year"


def place_findings(
    site: Site, kind: str, others: Sequence[Finding], seen: Observation
) -> list[Finding]:
    """Unless the sun has already shown the position to be wrong."""
    day = seen.days.day
    if kind != "measured" or not len(day) or any(own.kind == "position" for own in others):
        return []
    return at_sea(site, int(day[0]), int(day[-1]))


def at_sea(site: Site, first_day: int, last_day: int) -> list[Finding]:
    """A finding, if a station lies far from any land. Naming its country says that it does."""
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
    return [Finding("position", DOUBT, first_day, last_day, evidence, remedy=remedy)]


def witness_of(connection: Connection, site: Site, dataset: Dataset) -> Hours | None:
    """Another series of a sensor's days: a satellite's, or else a sensor's that was found sound."""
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
    if not others or not (own := chunks_of(connection, dataset.id)):
        return None
    derived = combined_datasets(connection, site.id)  # they were made to agree
    shared = own[0].first_s + 1, own[-1].last_s - 1
    for other in sorted(others, key=lambda other: other.kind != "satellite"):
        if other.id not in derived and chunks_of(connection, other.id, shared):
            stored = load_light(connection, other.id)
            usable = treatment_of(connection, other.id, other.kind, site.position).usable(stored)
            return Hours.of(usable, site.position)
    return None
