"""What follows from a dataset's data, worked out again whenever they change."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from catalog.compute.health import at_sea, examined_as, place_findings, treatment_of, witness_of
from catalog.compute.series import LongSeries, Series, WholeSeries, is_long
from catalog.quality.diagnosis.evidence import Hours
from catalog.quality.diagnosis.examination import findings_in
from catalog.quality.treatment import Treatment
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
from catalog.store.radiation.chunks import record_counts, step_counts
from catalog.store.radiation.monthly import load_given_months, replace_derived_months
from catalog.store.radiation.records import load_records
from catalog.store.schema import LONG_TERM
from catalog.store.sites import Site, sites_by_id
from catalog.terms.arrays import Array
from catalog.terms.calendar import NOMINAL_YEAR
from catalog.terms.findings import Finding, day_of, health_of
from catalog.terms.model import MONTHLY
from catalog.terms.month_rows import MonthRows, month_masks
from catalog.terms.records import Records, resolution_name

_NOMINAL_DAYS = day_of(date(NOMINAL_YEAR, 1, 1)), day_of(date(NOMINAL_YEAR, 12, 31))


class Revision(NamedTuple):
    """What a series comes to. The months are the long term's twelve, and then each year's."""

    findings: Sequence[Finding]
    months: MonthRows


def revise_series(
    connection: Connection,
    site: Site,
    dataset: Dataset,
    records: Records | None = None,
    revision: Revision | None = None,
) -> Dataset:
    """A caller that has them at hand gives all the dataset's `records`, or their `revision`."""
    duration_s, counts = step_counts(connection, dataset.id)
    if len(counts):
        dataset = replace(dataset, resolution=resolution_name(duration_s, counts))
    if dataset.real_years:
        outdate_diagnoses(connection, dataset)
    return _store(connection, dataset, revision or _revision(connection, site, dataset, records))


def revision_of(
    series: Series,
    treatment: Treatment,
    real_years: bool,
    told: Hours | None = None,
    site: Site | None = None,
) -> Revision:
    """`told` is what a witness saw. Without its `site`, a station's place is not checked."""
    kind, findings = examined_as(treatment.kind, real_years), []
    if treatment.kind != "estimated":
        seen = series.observation(treatment, kind)
        findings = findings_in(seen, kind, told)
        findings += place_findings(site, kind, findings, seen) if site else []
    climate = series.climate(treatment.mending(findings))
    by_year = (months_of(own, 0, year) for year, own in climate.by_year()) if real_years else ()
    months = (own[own.coverage > 0] for own in by_year)
    return Revision(findings, MonthRows.joined(months_of(climate, 0, LONG_TERM), *months))


def _revision(
    connection: Connection, site: Site, dataset: Dataset, records: Records | None = None
) -> Revision:
    count = record_counts(connection, [dataset.id])[dataset.id]
    series: Series = LongSeries(connection, dataset.id, may_store=True)
    if not is_long(dataset.resolution, dataset.real_years, count):
        series = WholeSeries(load_records(connection, dataset.id) if records is None else records)
    treatment = treatment_of(connection, dataset.id, dataset.kind, site.position)
    told = witness_of(connection, site, dataset)
    return revision_of(series, treatment, dataset.real_years, told, site)


def _store(connection: Connection, dataset: Dataset, revision: Revision) -> Dataset:
    set_findings(connection, dataset.id, revision.findings)
    dataset = replace(dataset, health=_health(dataset, revision.findings), diagnosed=True)
    months = revision.months.owned_by(ids := np.array([dataset.id]))
    replace_derived_months(connection, [dataset.id], months)
    return _revised(connection, [dataset], months[:12].by_calendar_month(ids))[0]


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
    site = sites_by_id(connection, [dataset.site_id])[dataset.site_id]
    before = findings_of(connection, [dataset.id])[dataset.id]
    after = (revision := _revision(connection, site, dataset)).findings
    if [own.mends for own in before if own.mends] != [own.mends for own in after if own.mends]:
        _store(connection, dataset, revision)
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
    series = [dataset for dataset in datasets if dataset.resolution != MONTHLY]
    for dataset in series:
        revise_series(connection, sites[dataset.site_id], dataset)
    filled |= record_counts(connection, [dataset.id for dataset in series]).keys()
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
        climate.temperatures_c(),
        np.minimum(climate.coverage.share, 1).round(4),
    )
