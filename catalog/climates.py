"""Stored datasets as the core's inputs."""

from collections.abc import Sequence

import numpy as np

from catalog.model import Model, is_subdaily
from catalog.quality.flags import records_that_count
from catalog.solar.arrays import Array
from catalog.solar.month_rows import MonthRows
from catalog.solar.monthly import MonthlyClimate
from catalog.solar.series import SeriesClimate
from catalog.store.database import Connection
from catalog.store.exclusions import excluded_days
from catalog.store.monthly import load_long_term_months
from catalog.store.records import load_records
from catalog.store.runs import Target


def long_term_months(connection: Connection, targets: Sequence[Target]) -> MonthRows:
    return load_long_term_months(connection, [target.dataset_id for target in targets])


def monthly_climate(targets: Sequence[Target], months: MonthRows) -> MonthlyClimate:
    return MonthlyClimate(np.array([target.latitude for target in targets]), months.ghi, months.dhi)


def series_climate(connection: Connection, target: Target) -> SeriesClimate:
    excluded = excluded_days(connection, target.dataset_id)
    stored = load_records(connection, target.dataset_id)
    records = records_that_count(stored, target.kind, target.longitude, excluded)
    return SeriesClimate(records, target.latitude, target.longitude)


def sky_of(model: Model, target: Target) -> str:
    return model.sky_for(subdaily=is_subdaily(target.resolution))


def albedo_of(model: Model, months: MonthRows) -> Array:
    """By site and month. Data lack it only in months that have no light to reflect."""
    if model.albedo == "data":
        return np.nan_to_num(months.albedo)
    return np.full(months.ghi.shape, model.albedo)
