"""What follows from a dataset's data, worked out again whenever they change."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from catalog.quality.flags import records_that_count
from catalog.solar.year.coverage import pools_of
from catalog.solar.year.series import SeriesClimate
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, revise_datasets
from catalog.store.exclusions import excluded_days, exclusions_of
from catalog.store.monthly import load_given_months, replace_derived_months
from catalog.store.records import load_records
from catalog.store.schema import LONG_TERM
from catalog.store.sites import Site
from catalog.terms.arrays import Array, ratio
from catalog.terms.model import MONTHLY
from catalog.terms.month_rows import MonthRows, month_masks
from catalog.terms.records import Records, resolution_name


def revise_series(
    connection: Connection, site: Site, dataset: Dataset, records: Records
) -> Dataset:
    """`records` are all that the dataset now holds."""
    excluded = excluded_days(connection, dataset.id)
    sound = records_that_count(records, dataset.kind, site.longitude_deg, excluded)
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
    return _revised(connection, datasets, long_term)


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
