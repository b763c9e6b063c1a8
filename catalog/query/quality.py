"""Use case: a site's flags, gaps, coverage, clock and sky classes, month by month."""

from typing import Any

import numpy as np

from catalog.answers.answer import Answer
from catalog.assumptions.model import MONTHLY
from catalog.compute.health import treatment_of
from catalog.compute.inputs import long_term_months
from catalog.quality import clock
from catalog.quality.flags import FLAG_GROUPS, Flag, flags_matter, has, in_days
from catalog.quality.gaps import daylight_gaps
from catalog.quality.sky_classes import THRESHOLDS_W_M2, hours_by_class
from catalog.query.caveats import FILLING
from catalog.query.one_site import one_target
from catalog.solar.sky.sunshine import SKY_CLASSES
from catalog.solar.year.coverage import LEAST_MONTH_COVERAGE, pools_of
from catalog.solar.year.series import SeriesClimate
from catalog.store.database import Connection, Database
from catalog.store.exclusions import Exclusion, exclusions_of
from catalog.store.findings import corrections_of
from catalog.store.radiation.records import load_records
from catalog.store.results.targets import Target
from catalog.timeseries.arrays import Array, nullable, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, HOUR_S, iso_minute, month_count
from catalog.timeseries.periods import MONTHS, months_named
from catalog.timeseries.records import Records

_OF_SERIES = (
    "records",
    "flagged",
    *(f"flagged_{group}" for group in FLAG_GROUPS),
    "excluded",
    "gaps",
    "gap_daylight_h",
    "night_ghi_w_m2",
    "clock_offset_min",
    *(f"{name}_h_day" for name in SKY_CLASSES),
)
FIELDS = ("site", "dataset", "kind", "period", "coverage", "enough", *_OF_SERIES)
_GAPS_NAMED = 3
_ROW_COUNT = 13  # each month, and then the year


def quality(database: Database, site: str, dataset: str | None = None) -> Answer:
    """Return a row of checks for each calendar month, over all years, and one for the `year`."""
    with database.reading() as connection:
        return quality_of(connection, one_target(connection, site, dataset))


def quality_of(connection: Connection, target: Target) -> Answer:
    """Return the rows of `quality` for a dataset that is already selected."""
    months = long_term_months(connection, [target])
    excluded = exclusions_of(connection, [target.dataset_id])[target.dataset_id]
    records = load_records(connection, target.dataset_id)
    enough = ~np.isnan(months.ghi[0])
    columns: dict[str, list[Any]] = {name: [None] * _ROW_COUNT for name in _OF_SERIES}
    columns["period"] = [*MONTHS, "year"]
    columns["coverage"] = _cells(_with_mean(months.coverage[0]), 3)
    columns["enough"] = [*enough.tolist(), bool(enough.all())]
    answer = Answer(FIELDS, [], [f"Left out: {exclusion}." for exclusion in excluded])
    corrections = corrections_of(connection, [target.dataset_id])[target.dataset_id]
    answer.notes.extend(f"Corrected: {correction}." for correction in corrections)
    if target.resolution == MONTHLY:
        answer.notes.append("Monthly means have no flags, clock or sky classes.")
    else:
        position = target.latitude, target.longitude
        usable = treatment_of(connection, target.dataset_id, target.kind, position).usable(records)
        columns |= _series_columns(records, usable, target, excluded, answer)
    about = {"site": target.site, "dataset": target.dataset, "kind": target.kind}
    answer.rows.extend(
        about | {name: cells[row] for name, cells in columns.items()} for row in range(_ROW_COUNT)
    )
    if target.missing_month_mask:
        filling = "Results take such months from elsewhere."
        if target.unfilled_month_mask:
            filling = FILLING
        answer.warnings.append(
            f"Too little data for {months_named(target.missing_month_mask)}. A month needs "
            f"{LEAST_MONTH_COVERAGE:.0%} of its daylight, spread over the hours of the day. "
            + filling
        )
    return answer


def _series_columns(
    records: Records, usable: Records, target: Target, excluded: list[Exclusion], answer: Answer
) -> dict[str, list[Any]]:
    """Return the columns that only a series has, and add its notes to `answer`.

    `usable` are those of the `records` that results rest on, as corrected.
    """
    position, days = (target.latitude, target.longitude), [exclusion.days for exclusion in excluded]
    month = pools_of(records, target.longitude) // 24  # a pool is one hour of one month's days

    def count(which: Array) -> list[int]:
        return _with_sum(np.bincount(month[which], minlength=12)).tolist()

    columns: dict[str, list[Any]] = {
        "records": count(np.ones(len(records), bool)),
        "flagged": count(records.flags != 0),
        **{f"flagged_{group}": count(has(records, flags)) for group, flags in FLAG_GROUPS.items()},
        "excluded": count(in_days(records, target.longitude, days)),
    }
    night = has(records, Flag.NIGHT_OFFSET)
    night_sums = _with_sum(np.bincount(month[night], records.ghi[night], 12))
    columns["night_ghi_w_m2"] = _cells(ratio(night_sums, np.array(count(night)), np.nan), 1)
    if records.flags.any() and not flags_matter(target.kind):
        answer.notes.append(f"In {target.kind} data flags are only counted; every value is used.")

    gaps = daylight_gaps(usable, *position)
    columns["gaps"] = _with_sum(np.bincount(gaps.month, minlength=12)).tolist()
    columns["gap_daylight_h"] = _cells(_with_sum(gaps.daylight_by_month_s) / HOUR_S, 1)
    for gap in np.argsort(-gaps.daylight_s, kind="stable")[:_GAPS_NAMED]:
        answer.notes.append(
            f"Gap: {iso_minute(gaps.start_s[gap])} to {iso_minute(gaps.end_s[gap])} UTC, "
            f"{gaps.daylight_s[gap] / HOUR_S:,.1f} h of daylight."
        )
    if not records.is_daily:
        columns["clock_offset_min"] = _cells(_clock_offsets_s(usable, position, answer) / 60, 0)
    if len(usable) and np.median(usable.duration_s) <= HOUR_S:
        hours = hours_by_class(SeriesClimate(usable, *position))
        for name, by_month in zip(SKY_CLASSES, hours.T, strict=True):
            columns[f"{name}_h_day"] = _cells(_with_mean(by_month), 2)
        answer.notes.append(
            f"Sky classes are split at {', '.join(map(str, THRESHOLDS_W_M2))} W/m² of GHI."
        )
    else:
        answer.notes.append("Sky classes need hourly or finer data.")
    return columns


def _clock_offsets_s(usable: Records, position: tuple[float, float], answer: Answer) -> Array:
    """Return the clock's offset from the sun in each month and overall, and warn of a large one."""
    offsets = clock.offsets_of_records(usable, *position)
    if offsets is None:
        answer.notes.append(
            f"The clock is unchecked: the check needs {clock.LEAST_DAYS} days of sunrises and "
            f"sunsets, within {clock.FARTHEST_LATITUDE_DEG}° of the equator."
        )
        return np.full(_ROW_COUNT, np.nan)
    month = month_count(offsets.time_s) % 12
    by_month = [
        np.median(offsets.offset_s[month == m]) if m in month else np.nan for m in range(12)
    ]
    overall_s = offsets.typical_s(offsets.offset_s)
    if abs(overall_s) >= clock.DOUBTFUL_S:
        answer.warnings.append(f"The clock is {clock.spoken_lag(overall_s)}.")
    return np.array([*by_month, overall_s])


def _with_sum(by_month: Array) -> Array:
    return np.append(by_month, by_month.sum())


def _with_mean(by_month: Array) -> Array:
    return np.append(by_month, np.average(by_month, weights=DAYS_IN_MONTH))


def _cells(values: Array, decimals: int) -> list[Any]:
    return nullable(values.round(decimals) + 0.0)
