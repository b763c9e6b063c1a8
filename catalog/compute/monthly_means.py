"""What follows from a dataset's data, worked out again whenever they change."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from catalog.compute.health import at_sea, examined, usable_records
from catalog.solar.year.coverage import pools_of
from catalog.solar.year.series import SeriesClimate
from catalog.store.database import Connection, Database
from catalog.store.datasets import (
    Dataset,
    datasets_by_id,
    outdate_diagnoses,
    revise_datasets,
    set_health,
    undiagnosed,
)
from catalog.store.exclusions import exclusions_of
from catalog.store.findings import findings_of, set_findings
from catalog.store.monthly import load_given_months, replace_derived_months
from catalog.store.records import load_records
from catalog.store.schema import LONG_TERM
from catalog.store.sites import Site, sites_by_id
from catalog.terms.arrays import Array, ratio
from catalog.terms.calendar import NOMINAL_YEAR
from catalog.terms.findings import Finding, day_of, health_of
from catalog.terms.model import MONTHLY
from catalog.terms.month_rows import MonthRows, month_masks
from catalog.terms.records import Records, resolution_name

_NOMINAL_DAYS = day_of(date(NOMINAL_YEAR, 1, 1)), day_of(date(NOMINAL_YEAR, 12, 31))


def revise_series(
    connection: Connection,
    site: Site,
    dataset: Dataset,
    records: Records,
    findings: Sequence[Finding] | None = None,
) -> Dataset:
    """`records` are all that the dataset now holds. Without `findings`, they are examined."""
    if findings is None:
        findings = examined(connection, site, dataset, records)
        if dataset.real_years:
            outdate_diagnoses(connection, dataset)
    set_findings(connection, dataset.id, findings)
    dataset = replace(dataset, health=_health(dataset, findings), diagnosed=True)
    sound = usable_records(connection, dataset.id, dataset.kind, site.position, records)
    months = [months_of(SeriesClimate(sound, *site.position), dataset.id, LONG_TERM)]
    if dataset.real_years:
        for year, own in SeriesClimate(sound, *site.position).by_year():
            of_year = months_of(own, dataset.id, year)
            months.append(of_year[of_year.coverage > 0])
    replace_derived_months(connection, [dataset.id], MonthRows.joined(*months))
    if len(records):
        dataset = replace(dataset, resolution=resolution_name(records.duration_s))
    return _revised(connection, [dataset], months[0].by_calendar_month(np.array([dataset.id])))[0]


def revise_monthly(
    connection: Connection, datasets: Sequence[Dataset], given: MonthRows
) -> list[Dataset]:
    """`given` is all that the datasets now hold."""
    given = given[~excluded_months(connection, given)]
    long_term = given.by_calendar_month(np.array([dataset.id for dataset in datasets], int))
    of_years = np.array([dataset.real_years for dataset in datasets], bool)
    derived = long_term[of_years].flattened()
    ids = long_term.owner[of_years, 0].tolist()
    replace_derived_months(connection, ids, derived[~np.isnan(derived.ghi)])
    return _revised(connection, _placed(connection, datasets), long_term)


def diagnose_pending(database: Database, site_ids: Collection[int] | None = None) -> None:
    """Those of an older release, and those whose witness has changed."""
    with database.reading() as connection:
        pending = [d for d in undiagnosed(connection) if site_ids is None or d.site_id in site_ids]
    if monthly := [dataset.id for dataset in pending if dataset.resolution == MONTHLY]:
        with database.writing() as connection:
            placed = _placed(connection, datasets_by_id(connection, monthly))
            for health in {dataset.health for dataset in placed}:
                set_health(connection, [d.id for d in placed if d.health == health], health)
    for dataset_id in (dataset.id for dataset in pending if dataset.resolution != MONTHLY):
        with database.writing() as connection:
            for dataset in datasets_by_id(connection, [dataset_id]):
                _diagnose_again(connection, dataset)


def _diagnose_again(connection: Connection, dataset: Dataset) -> None:
    """Results turn stale only if the mends change."""
    site, records = (
        sites_by_id(connection, [dataset.site_id])[dataset.site_id],
        load_records(connection, dataset.id),
    )
    before, after = (
        findings_of(connection, [dataset.id])[dataset.id],
        examined(connection, site, dataset, records),
    )
    if [own.mends for own in before if own.mends] != [own.mends for own in after if own.mends]:
        revise_series(connection, site, dataset, records, after)
    else:
        set_findings(connection, dataset.id, after)
        set_health(connection, [dataset.id], _health(dataset, after))


def _health(dataset: Dataset, findings: Sequence[Finding]) -> str | None:
    return None if dataset.kind == "estimated" else health_of(findings)


def _placed(connection: Connection, datasets: Sequence[Dataset]) -> list[Dataset]:
    """Of monthly means, only a station's position can be checked."""
    sites = sites_by_id(connection, {own.site_id for own in datasets if own.kind == "measured"})
    placed = []
    for dataset in datasets:
        findings = (
            at_sea(sites[dataset.site_id], *_NOMINAL_DAYS) if dataset.kind == "measured" else []
        )
        if findings or dataset.health:
            set_findings(connection, dataset.id, findings)
        placed.append(
            replace(dataset, health=health_of(findings) if findings else None, diagnosed=True)
        )
    return placed


def revise_from_store(
    connection: Connection, sites: Mapping[int, Site], datasets: Sequence[Dataset]
) -> list[Dataset]:
    """Revise them from what is stored, and give those that hold nothing."""
    monthly = [dataset for dataset in datasets if dataset.resolution == MONTHLY]
    given = load_given_months(connection, [dataset.id for dataset in monthly])
    revise_monthly(connection, monthly, given)
    filled = set(given.owner.tolist())
    for dataset in datasets:
        if dataset.resolution != MONTHLY:
            records = load_records(connection, dataset.id)
            revise_series(connection, sites[dataset.site_id], dataset, records)
            filled |= {dataset.id} if len(records) else set()
    return [dataset for dataset in datasets if dataset.id not in filled]


def excluded_months(connection: Connection, months: MonthRows) -> Array:
    """A month's mean is spoilt by any of its days."""
    count = (months.year - 1970) * 12 + months.month - 1
    excluded = np.zeros(len(months), bool)
    dated = np.unique(months.owner[months.year != LONG_TERM]).tolist()
    for dataset_id, ranges in exclusions_of(connection, dated).items():
        for one in ranges:
            first, last = np.array([one.first_day, one.last_day], "datetime64[M]").astype(int)
            excluded |= (months.owner == dataset_id) & (count >= first) & (count <= last)
    return excluded


def _revised(
    connection: Connection, datasets: Sequence[Dataset], long_term: MonthRows
) -> list[Dataset]:
    lit = long_term.ghi > 0
    has_albedo: Array = np.any(lit, axis=1) & ~np.any(lit & np.isnan(long_term.albedo), axis=1)
    known = long_term.ghi >= 0
    has_air: Array = np.any(known, axis=1) & ~np.any(
        known & np.isnan(long_term.temperature), axis=1
    )
    states = has_albedo.tolist(), has_air.tolist(), month_masks(~known)
    revised = [
        replace(one, has_albedo=albedo, has_temperature=temperature, missing_month_mask=mask)
        for one, albedo, temperature, mask in zip(datasets, *states, strict=True)
    ]
    revise_datasets(connection, revised)
    return revised


def months_of(climate: SeriesClimate, dataset_id: int, year: int) -> MonthRows:
    means = climate.means()
    return MonthRows(
        np.full(12, dataset_id),
        np.full(12, year),
        np.arange(1, 13),
        means.ghi,
        means.dhi,
        means.albedo,
        _temperatures_c(climate.records, climate.longitude_deg),
        np.minimum(climate.coverage.share, 1).round(4),
    )


def _temperatures_c(records: Records, longitude_deg: float) -> Array:
    """Each month's mean, with every hour of the day that has values counting equally."""
    known = ~np.isnan(records.temperature)
    pool = pools_of(records, longitude_deg)[known]
    count = np.bincount(pool, minlength=12 * 24)
    by_hour = ratio(np.bincount(pool, records.temperature[known], 12 * 24), count).reshape(12, 24)
    return ratio(by_hour.sum(axis=1), (count > 0).reshape(12, 24).sum(axis=1), np.nan)
