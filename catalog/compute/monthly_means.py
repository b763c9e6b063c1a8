"""Work out a dataset's monthly means and findings anew, whenever its data change."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalog.assumptions.model import MONTHLY
from catalog.compute.health import (
    diagnose_means,
    examined_as,
    place_findings,
    reference_series_of,
    store_diagnosis,
    treatment_of,
)
from catalog.compute.neighbours import compare_with_neighbours
from catalog.compute.series import LongSeries, Series, WholeSeries, is_long
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.diagnosis.examination import findings_in
from catalog.quality.diagnosis.means import examine_months
from catalog.quality.diagnosis.summary import summary_of_hours
from catalog.quality.findings import Finding, as_read
from catalog.quality.treatment import Treatment
from catalog.solar.year.series import SeriesClimate
from catalog.store.bulk import batches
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
from catalog.store.findings import comparisons_are_pending, findings_of
from catalog.store.radiation.chunks import record_counts, step_counts
from catalog.store.radiation.monthly import (
    load_given_months,
    load_long_term_months,
    replace_derived_months,
)
from catalog.store.radiation.records import load_records
from catalog.store.schema import LONG_TERM
from catalog.store.sites import Site, sites_by_id
from catalog.store.sources_nearby import note_changes_at
from catalog.timeseries.arrays import Array
from catalog.timeseries.daily_summary import DailySummary
from catalog.timeseries.month_rows import MonthRows, month_masks
from catalog.timeseries.records import Records, resolution_name
from catalog.yardstick.expectation import Expectation


class Revision(NamedTuple):
    """All that is derived from a series. `months` are the long term's twelve, then each year's."""

    findings: Sequence[Finding]
    months: MonthRows
    days: DailySummary | None = None


def revise_series(
    connection: Connection,
    site: Site,
    dataset: Dataset,
    records: Records | None = None,
    revision: Revision | None = None,
    *,
    diagnose: bool = True,
) -> Dataset:
    """Store a series' findings and monthly means anew, and return the dataset as it then is.

    A caller that has them at hand gives all the dataset's `records`, or their `revision`. One that
    has more files to add turns `diagnose` off, and calls `diagnose_pending` after the last.
    """
    duration_s, counts = step_counts(connection, dataset.id)
    if len(counts):
        dataset = replace(dataset, resolution=resolution_name(duration_s, counts))
    if dataset.real_years:
        outdate_diagnoses(connection, dataset)
    if not diagnose:
        series, treatment = _series_and_treatment(connection, site, dataset, records)
        months = _monthly_means(series, treatment, dataset.real_years)
        return _store_months(connection, replace(dataset, diagnosed=False), months)
    revision = revision or _revision(connection, site, dataset, records)
    dataset = _store_findings(connection, site, dataset, revision)
    return _store_months(connection, dataset, revision.months)


def revision_of(
    series: Series,
    treatment: Treatment,
    real_years: bool,
    told: ExaminedHours | None = None,
    site: Site | None = None,
) -> Revision:
    """Diagnose a series, and return its findings, monthly means and daily summary.

    `told` is the reference series. Without its `site`, a station's place is not checked.
    """
    kind = examined_as(treatment.kind, real_years)
    observation = series.observation(treatment, kind)
    findings = [] if treatment.kind == "estimated" else findings_in(observation, kind, told)
    if site:
        findings += place_findings(site, kind, findings, observation)
    if treatment.as_read:
        findings = list(map(as_read, findings))
    treatment = treatment.mending(findings)
    months = _monthly_means(series, treatment, real_years)
    if kind != "measured" and not any(finding.kind == "position" for finding in findings):
        findings += examine_months(months, Expectation(*treatment.position, treatment.elevation_m))
    days = summary_of_hours(observation.hours.after(treatment.mends)) if real_years else None
    return Revision(findings, months, days)


def _monthly_means(series: Series, treatment: Treatment, real_years: bool) -> MonthRows:
    climate = series.climate(treatment)
    dated = []
    if real_years:
        for year, its_climate in climate.by_year():
            months = months_of(its_climate, 0, year)
            dated.append(months[months.coverage > 0])
    return MonthRows.joined(months_of(climate, 0, LONG_TERM), *dated)


def _revision(
    connection: Connection, site: Site, dataset: Dataset, records: Records | None = None
) -> Revision:
    series, treatment = _series_and_treatment(connection, site, dataset, records)
    reference = reference_series_of(connection, site, dataset)
    return revision_of(series, treatment, dataset.real_years, reference, site)


def _series_and_treatment(
    connection: Connection, site: Site, dataset: Dataset, records: Records | None
) -> tuple[Series, Treatment]:
    count = record_counts(connection, [dataset.id])[dataset.id]
    series: Series
    if is_long(dataset.resolution, dataset.real_years, count):
        series = LongSeries(connection, dataset.id, may_store=True, at_hand=records)
    else:
        series = WholeSeries(load_records(connection, dataset.id) if records is None else records)
    treatment = treatment_of(connection, dataset.id, dataset.kind, site.position)
    return series, replace(treatment, elevation_m=site.elevation_m, as_read=dataset.as_read)


def _store_findings(
    connection: Connection, site: Site, dataset: Dataset, revision: Revision
) -> Dataset:
    note_changes_at(connection, [site.latitude_deg])
    return store_diagnosis(connection, site, dataset, revision.findings, revision.days)


def _store_months(connection: Connection, dataset: Dataset, months: MonthRows) -> Dataset:
    replace_derived_months(connection, [dataset.id], months.owned_by(np.array([dataset.id])))
    return _revised(connection, [dataset], long_term_of(months))[0]


def long_term_of(months: MonthRows) -> MonthRows:
    """Return the long-term means among a `Revision`'s months, as one row of twelve."""
    return months[:12].by_calendar_month(np.array([0]))


def revise_monthly(
    connection: Connection, datasets: Sequence[Dataset], given: MonthRows
) -> list[Dataset]:
    """Store the findings and derived means of monthly datasets anew, and return the datasets.

    `given` is all that the datasets now hold.
    """
    given = given[~excluded_months(connection, given)]
    long_term = given.by_calendar_month(np.array([dataset.id for dataset in datasets], int))
    of_years = np.array([dataset.real_years for dataset in datasets], bool)
    derived = long_term[of_years].flattened()
    ids = long_term.owner[of_years, 0].tolist()
    replace_derived_months(connection, ids, derived[~np.isnan(derived.ghi)])
    return _revised(connection, diagnose_means(connection, datasets, given, long_term), long_term)


def diagnose_pending(database: Database, site_ids: Collection[int] | None = None) -> list[int]:
    """Bring the diagnoses at those sites up to date, and then those that rest on neighbours.

    Returns the ids of the datasets concerned, at any site. Their results may have turned stale.
    """
    with database.reading() as connection:
        pending = [d for d in undiagnosed(connection) if site_ids is None or d.site_id in site_ids]
    for batch in batches(dataset.id for dataset in pending if dataset.resolution == MONTHLY):
        with database.writing() as connection:
            _diagnose_means_again(connection, datasets_by_id(connection, batch))
    for dataset_id in (dataset.id for dataset in pending if dataset.resolution != MONTHLY):
        with database.writing() as connection:
            for dataset in datasets_by_id(connection, [dataset_id]):
                _diagnose_again(connection, dataset)
    concerned = [dataset.id for dataset in pending]
    with database.reading() as connection:
        if not comparisons_are_pending(connection):
            return concerned
    with database.writing() as connection:
        return list(dict.fromkeys([*concerned, *compare_with_neighbours(connection)]))


def _diagnose_again(connection: Connection, dataset: Dataset) -> None:
    """Diagnose a series anew. Its results turn stale only if its findings or means change."""
    site = sites_by_id(connection, [dataset.site_id])[dataset.site_id]
    before = findings_of(connection, [dataset.id])[dataset.id]
    revision = _revision(connection, site, dataset)
    dataset = _store_findings(connection, site, dataset, revision)
    stored_ghi = load_long_term_months(connection, [dataset.id]).ghi[0]
    has_same_means = np.allclose(stored_ghi, revision.months.ghi[:12], equal_nan=True)
    if before != revision.findings or not has_same_means:
        _store_months(connection, dataset, revision.months)
    else:
        set_health(connection, [dataset.id], dataset.health)


def _diagnose_means_again(connection: Connection, datasets: Sequence[Dataset]) -> None:
    ids = [dataset.id for dataset in datasets]
    given = load_given_months(connection, ids)
    given = given[~excluded_months(connection, given)]
    before = findings_of(connection, ids)
    datasets = diagnose_means(
        connection, datasets, given, given.by_calendar_month(np.array(ids, int))
    )
    after = findings_of(connection, ids)
    revise_datasets(connection, [d for d in datasets if before[d.id] != after[d.id]])
    for health in {dataset.health for dataset in datasets}:
        set_health(connection, [d.id for d in datasets if d.health == health], health)


def revise_from_store(
    connection: Connection, sites: Mapping[int, Site], datasets: Sequence[Dataset]
) -> list[Dataset]:
    """Revise the datasets from what is stored, and return those that hold nothing."""
    monthly = [dataset for dataset in datasets if dataset.resolution == MONTHLY]
    given = load_given_months(connection, [dataset.id for dataset in monthly])
    revise_monthly(connection, monthly, given)
    with_data = set(given.owner.tolist())
    series = [dataset for dataset in datasets if dataset.resolution != MONTHLY]
    for dataset in series:
        revise_series(connection, sites[dataset.site_id], dataset)
    compare_with_neighbours(connection)
    with_data |= record_counts(connection, [dataset.id for dataset in series]).keys()
    return [dataset for dataset in datasets if dataset.id not in with_data]


def excluded_months(connection: Connection, months: MonthRows) -> Array:
    """Return which months hold an excluded day. A month's mean is spoilt by any of its days."""
    month_number = (months.year - 1970) * 12 + months.month - 1
    excluded = np.zeros(len(months), bool)
    dated = np.unique(months.owner[months.year != LONG_TERM]).tolist()
    for dataset_id, ranges in exclusions_of(connection, dated).items():
        for exclusion in ranges:
            first, last = np.array(
                [exclusion.first_day, exclusion.last_day], "datetime64[M]"
            ).astype(int)
            excluded |= (
                (months.owner == dataset_id) & (month_number >= first) & (month_number <= last)
            )
    return excluded


def _revised(
    connection: Connection, datasets: Sequence[Dataset], long_term: MonthRows
) -> list[Dataset]:
    revised = with_months(datasets, long_term)
    revise_datasets(connection, revised)
    return revised


def with_months(datasets: Sequence[Dataset], long_term: MonthRows) -> list[Dataset]:
    """Return the datasets, each marked with what its row of twelve months has and lacks."""
    is_lit, is_known = long_term.ghi > 0, long_term.ghi >= 0

    def has_throughout(values: Array, is_needed: Array) -> list[bool]:
        is_lacking = is_needed & np.isnan(values)
        is_complete: Array = np.any(is_needed, axis=1) & ~np.any(is_lacking, axis=1)
        return list(is_complete.tolist())

    has_albedo = has_throughout(long_term.albedo, is_lit)
    has_temperature = has_throughout(long_term.temperature, is_known)
    rows = zip(datasets, has_albedo, has_temperature, month_masks(~is_known), strict=True)
    return [
        replace(dataset, has_albedo=albedo, has_temperature=temperature, missing_month_mask=mask)
        for dataset, albedo, temperature, mask in rows
    ]


def months_of(climate: SeriesClimate, dataset_id: int, year: int) -> MonthRows:
    """Return a series' twelve monthly means, as rows of that dataset and year."""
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
