"""Find the datasets of a site that can lend their months to one that lacks some."""

from dataclasses import replace

import numpy as np

from catalog.compute.monthly_means import excluded_months
from catalog.planning.filling import Lender
from catalog.quality.adaptation import Overlap
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_by_id, datasets_of
from catalog.store.findings import findings_of
from catalog.store.radiation.monthly import load_long_term_months, load_months_by_year
from catalog.timeseries.month_rows import MonthRows

_KINDS_BY_TRUST = ("measured", "satellite", "typical-year", "estimated")
_LEAST_SHARED_COVERAGE = 0.8
"""Two datasets' means of a month tell their bias only if both saw most of its days."""


def lenders_of(connection: Connection, dataset_id: int) -> list[Lender]:
    """Return the site's datasets that can fill this one's missing months, the best first.

    The order in which they were loaded plays no part.
    """
    return [
        _lender(connection, borrower, other)
        for borrower in datasets_by_id(connection, [dataset_id])
        for other in sorted(datasets_of(connection, [borrower.site_id]), key=_rank)
        if other.health != FAULTY and borrower.missing_month_mask & ~other.missing_month_mask
    ]


def overlap_in_same_months(
    connection: Connection, station_id: int, other_id: int
) -> Overlap | None:
    """Return the GHI of two datasets of real years in the months they share, or None if none."""
    station, other = (_dated_months(connection, key) for key in (station_id, other_id))
    _, station_rows, other_rows = np.intersect1d(station.key, other.key, return_indices=True)
    if not len(station_rows):
        return None
    month = station.month[station_rows] - 1
    measured = np.bincount(month, station.ghi[station_rows], 12)
    long_term = np.bincount(month, other.ghi[other_rows], 12)
    return Overlap(measured, long_term, np.bincount(month, minlength=12), same_days=True)


def _rank(dataset: Dataset) -> tuple[bool, int, str]:
    return dataset.health == DOUBTFUL, _KINDS_BY_TRUST.index(dataset.kind), dataset.name


def _lender(connection: Connection, borrower: Dataset, other: Dataset) -> Lender:
    are_dated = borrower.real_years and other.real_years
    return Lender(
        other.name,
        load_long_term_months(connection, [other.id]),
        findings_of(connection, [other.id])[other.id],
        overlap_in_same_months(connection, borrower.id, other.id) if are_dated else None,
    )


def _dated_months(connection: Connection, dataset_id: int) -> MonthRows:
    """Return a dataset's well-covered months, with keys that say only the year and month."""
    rows = load_months_by_year(connection, dataset_id)
    is_whole = ~np.isnan(rows.ghi) & (rows.coverage > _LEAST_SHARED_COVERAGE)
    rows = rows[is_whole & ~excluded_months(connection, rows)]
    return replace(rows, owner=0 * rows.owner)
