"""Stored records on their way to results: corrected, examined, mended, and without the spoilt."""

from collections.abc import Sequence

import numpy as np

from catalog.geo.places import countries
from catalog.quality.corrections import Position, corrected
from catalog.quality.diagnosis.examination import examine
from catalog.quality.flags import flags_matter, in_days, records_that_count
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.exclusions import excluded_days
from catalog.store.findings import corrections_of, findings_of
from catalog.store.imports import combined_datasets
from catalog.store.records import load_light
from catalog.store.sites import Site
from catalog.terms.calendar import DAY_S
from catalog.terms.findings import DOUBT, SOUND, Finding
from catalog.terms.model import MONTHLY
from catalog.terms.records import Records


def as_corrected(
    connection: Connection, dataset_id: int, kind: str, position: Position, stored: Records
) -> Records:
    """As the user's corrections make them."""
    made = (own.correction for own in corrections_of(connection, [dataset_id])[dataset_id])
    return corrected(stored, made, position, reflag=flags_matter(kind))


def as_mended(
    connection: Connection, dataset_id: int, kind: str, position: Position, stored: Records
) -> Records:
    """As the user's corrections make them, and then the mends of the stored findings."""
    records = as_corrected(connection, dataset_id, kind, position, stored)
    return with_mends(records, findings_of(connection, [dataset_id])[dataset_id], kind, position)


def with_mends(
    records: Records, findings: Sequence[Finding], kind: str, position: Position
) -> Records:
    mends = (mend for finding in findings for mend in finding.mends)
    return corrected(records, mends, position, reflag=flags_matter(kind))


def usable_records(
    connection: Connection, dataset_id: int, kind: str, position: Position, stored: Records
) -> Records:
    """Those that results rest on."""
    mended = as_mended(connection, dataset_id, kind, position, stored)
    return records_that_count(mended, kind, position[1], excluded_days(connection, dataset_id))


def examined(
    connection: Connection, site: Site, dataset: Dataset, stored: Records
) -> list[Finding]:
    """What is wrong with the days that the user has not left out."""
    if dataset.kind == "estimated":
        return []
    records = as_corrected(connection, dataset.id, dataset.kind, site.position, stored)
    if excluded := excluded_days(connection, dataset.id):
        records = records[~in_days(records, site.longitude_deg, excluded)]
    if not len(records):
        return []
    # A typical year has no sensor, whatever it is labelled.
    kind = dataset.kind if dataset.real_years else "typical-year"
    witness = _witness(connection, site, dataset, records) if kind == "measured" else None
    findings = examine(records, site.position, kind, witness)
    if kind == "measured" and not any(own.kind == "position" for own in findings):
        first, last = records[np.array([0, -1])].solar_middle_s(site.longitude_deg) // DAY_S
        findings += at_sea(site, int(first), int(last))
    return findings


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


def _witness(connection: Connection, site: Site, dataset: Dataset, own: Records) -> Records | None:
    """Another series of the same days: a satellite's, or else a sensor's that was found sound."""
    derived = combined_datasets(connection, site.id)  # they were made to agree
    others = [
        other
        for other in datasets_of(connection, [site.id])
        if other.id != dataset.id
        and other.real_years
        and other.resolution != MONTHLY
        and other.id not in derived
        and (other.kind == "satellite" or (other.kind == "measured" and other.health == SOUND))
    ]
    for other in sorted(others, key=lambda other: other.kind != "satellite"):
        stored = load_light(connection, other.id, with_flags=flags_matter(other.kind))
        if (
            len(stored)
            and stored.start_s[0] < own.start_s[-1]
            and own.start_s[0] < stored.start_s[-1]
        ):
            return usable_records(connection, other.id, other.kind, site.position, stored)
    return None
