"""Gives the stored records and monthly means as rows, in a form that `ingest` reads back."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import repeat
from typing import Any

import numpy as np

from catalog.answers.answer import Row
from catalog.errors import UsageError
from catalog.query.exported_changes import correction_cells, exclusion_cells
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id
from catalog.store.exclusions import exclusions_of
from catalog.store.findings import Reasoned, corrections_of
from catalog.store.radiation.monthly import load_long_term_months
from catalog.store.radiation.records import record_page
from catalog.store.results.targets import Target
from catalog.store.sites import sites_by_id, sites_by_slug
from catalog.timeseries.arrays import blocks, nullable
from catalog.timeseries.calendar import DAY_S, solar_offset_s
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.records import Records
from catalog.writers.checksums import record_checksums

_PLACE = ("site", "name", "latitude", "longitude", "country", "dataset", "kind")
_CREDIT = ("credit", "licence")
_OF_RECORD = (
    "time", "duration_s", "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "air_temperature_c", "albedo",
    "flags", "import_id", "wind_m_s", "excluded", "checksum",
)  # fmt: skip
_OF_MONTH = ("month", "ghi_kwh_m2_day", "dhi_kwh_m2_day", "albedo", "air_temperature_c", "coverage")
RECORD_FIELDS = (
    *_PLACE, "real_years", *_OF_RECORD[:-3], "excluded", *_CREDIT, "wind_m_s", "elevation_m",
    "checksum", "as_read", "correction_count", "corrections", "exclusions", "station_id",
)  # fmt: skip
MONTH_FIELDS = (*_PLACE, *_OF_MONTH, *_CREDIT, "elevation_m", "station_id")
ALL_TIME_S = (-(2**40), 2**40)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_Page = Sequence[Sequence[Any]]


def days_s(first: date | None, last: date | None) -> tuple[int, int]:
    """Return the span in seconds from the start of one UTC day to the end of another."""
    if first and last and first > last:
        raise UsageError("The start lies after the end.")
    return (
        ALL_TIME_S[0] if first is None else (first - _EPOCH.date()).days * DAY_S,
        ALL_TIME_S[1] if last is None else ((last - _EPOCH.date()).days + 1) * DAY_S,
    )


def record_chunks(
    connection: Connection, target: Target, span_s: tuple[int, int] = ALL_TIME_S, size: int = 10_000
) -> Iterator[list[Row]]:
    """Yield the records as they were read, with the dataset's corrections beside them.

    There is at least one chunk. `time` is an interval's start; each row also has it as `start_s`.
    """

    def pages() -> Iterator[_Page]:
        from_s, to_s = span_s
        while True:
            page = record_page(connection, target.dataset_id, from_s, to_s, size)
            yield page
            if len(page) < size:
                return
            from_s = page[-1][0] + 1

    corrections = corrections_of(connection, [target.dataset_id])[target.dataset_id]
    return _record_rows(connection, target, pages(), corrections)


def chunks_of(connection: Connection, target: Target, records: Records) -> Iterator[list[Row]]:
    """Yield rows as `record_chunks` does, from records that are at hand and corrected.

    They belong to no import.
    """

    def pages() -> Iterator[_Page]:
        for block in blocks(len(records)):
            *columns, wind = map(nullable, records[block].columns())
            yield list(zip(*columns, repeat(None), wind, strict=False))

    return _record_rows(connection, target, pages(), [])


def _record_rows(
    connection: Connection, target: Target, pages: Iterable[_Page], corrections: Sequence[Reasoned]
) -> Iterator[list[Row]]:
    """Yield each page of records as rows.

    Only the first rows list the corrections and exclusions, which can be long.
    """
    (dataset,) = datasets_by_id(connection, [target.dataset_id])
    exclusions = exclusions_of(connection, [dataset.id])[dataset.id]
    site = sites_by_id(connection, [dataset.site_id])[dataset.site_id]
    lists = {
        "corrections": iter(correction_cells(corrections)),
        "exclusions": iter(exclusion_cells(exclusions)),
    }
    about = {name: getattr(target, name) for name in (*_PLACE, "real_years", *_CREDIT)}
    about |= dict.fromkeys(lists) | {
        "elevation_m": site.elevation_m,
        "station_id": site.station_id,
        "as_read": dataset.as_read,
        "correction_count": len(corrections),
    }
    left_out = [exclusion.days for exclusion in exclusions]
    offset_s = solar_offset_s(target.longitude)
    for page in pages:
        checked = np.array([tuple(record[:3]) for record in page], float).reshape(-1, 3)
        starts_s, durations_s, ghi_w_m2 = checked.T
        position = target.latitude, target.longitude
        checksums = record_checksums(position, starts_s, durations_s, ghi_w_m2).tolist()
        rows = []
        for (start_s, duration_s, *values), checksum in zip(page, checksums, strict=True):
            day = (start_s + duration_s // 2 + offset_s) // DAY_S
            time = (_EPOCH + timedelta(seconds=start_s)).isoformat()[:19] + "Z"
            is_excluded = any(first <= day <= last for first, last in left_out)
            cells = time, duration_s, *values, is_excluded, checksum
            rows.append(dict(zip(_OF_RECORD, cells, strict=True), start_s=start_s, **about))
        for name, texts in lists.items():
            for row, text in zip(rows, texts, strict=False):
                row[name] = text
        yield rows


def month_rows(connection: Connection, targets: Sequence[Target]) -> list[Row]:
    """Return the targets' long-term means, with a row for each month.

    They are null where the dataset lacks them, since a filled month is no measurement.
    """
    months = load_long_term_months(connection, [target.dataset_id for target in targets])
    return rows_of_months(connection, months.flattened(), targets)


def rows_of_months(
    connection: Connection, months: MonthRows, targets: Sequence[Target]
) -> list[Row]:
    """Return a row for each of those months, with its site and credit."""
    sites = sites_by_slug(connection, [target.site for target in targets])
    about = {
        target.dataset_id: {name: getattr(target, name) for name in (*_PLACE, *_CREDIT)}
        | {name: getattr(sites[target.site], name) for name in ("elevation_m", "station_id")}
        for target in targets
    }
    return [
        about[dataset_id] | dict(zip(("year", *_OF_MONTH), values, strict=True))
        for dataset_id, *values in zip(*map(nullable, months.columns()), strict=True)
    ]
