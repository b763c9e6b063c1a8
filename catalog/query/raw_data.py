"""The stored records and monthly means as rows, in a form that `ingest` reads back."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import repeat
from typing import Any

from catalog.compute.inputs import long_term_months
from catalog.errors import UsageError
from catalog.store.database import Connection
from catalog.store.exclusions import excluded_days
from catalog.store.radiation.records import record_page
from catalog.store.results.runs import Target
from catalog.terms.answer import Row
from catalog.terms.arrays import blocks, nullable
from catalog.terms.calendar import DAY_S, solar_offset_s
from catalog.terms.month_rows import MonthRows
from catalog.terms.records import Records

_PLACE = ("site", "name", "latitude", "longitude", "country", "dataset", "kind")
_CREDIT = ("credit", "licence")
_OF_RECORD = (
    "time", "duration_s", "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "air_temperature_c", "albedo",
    "flags", "import_id", "wind_m_s", "excluded",
)  # fmt: skip
_OF_MONTH = ("month", "ghi_kwh_m2_day", "dhi_kwh_m2_day", "albedo", "air_temperature_c", "coverage")
RECORD_FIELDS = (*_PLACE, "real_years", *_OF_RECORD[:-2], "excluded", *_CREDIT, "wind_m_s")
MONTH_FIELDS = (*_PLACE, *_OF_MONTH, *_CREDIT)
ALL_TIME_S = (-(2**40), 2**40)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def days_s(first: date | None, last: date | None) -> tuple[int, int]:
    """From the start of the one UTC day to the end of the other."""
    if first and last and first > last:
        raise UsageError("The start lies after the end.")
    return (
        ALL_TIME_S[0] if first is None else (first - _EPOCH.date()).days * DAY_S,
        ALL_TIME_S[1] if last is None else ((last - _EPOCH.date()).days + 1) * DAY_S,
    )


def record_chunks(
    connection: Connection, target: Target, span_s: tuple[int, int] = ALL_TIME_S, size: int = 10_000
) -> Iterator[list[Row]]:
    """There is at least one. `time` is an interval's start; each row also has it as `start_s`."""
    from_s, to_s = span_s
    while True:
        page = record_page(connection, target.dataset_id, from_s, to_s, size)
        yield _record_rows(connection, target, page)
        if len(page) < size:
            return
        from_s = page[-1][0] + 1


def chunks_of(connection: Connection, target: Target, records: Records) -> Iterator[list[Row]]:
    """As `record_chunks`, of records that are at hand. They belong to no import."""
    for block in blocks(len(records)):
        *columns, wind = map(nullable, records[block].columns())
        yield _record_rows(connection, target, zip(*columns, repeat(None), wind, strict=False))


def _record_rows(
    connection: Connection, target: Target, page: Iterable[Sequence[Any]]
) -> list[Row]:
    about = {name: getattr(target, name) for name in (*_PLACE, "real_years", *_CREDIT)}
    left_out, offset_s = (
        excluded_days(connection, target.dataset_id),
        solar_offset_s(target.longitude),
    )
    rows = []
    for start_s, duration_s, *values in page:
        day = (start_s + duration_s // 2 + offset_s) // DAY_S
        time = (_EPOCH + timedelta(seconds=start_s)).isoformat()[:19] + "Z"
        cells = time, duration_s, *values, any(a <= day <= b for a, b in left_out)
        rows.append(dict(zip(_OF_RECORD, cells, strict=True), start_s=start_s, **about))
    return rows


def month_rows(connection: Connection, targets: Sequence[Target]) -> list[Row]:
    """Long-term means. The diffuse part is null where monthly data did not give it."""
    return rows_of_months(long_term_months(connection, targets).flattened(), targets)


def rows_of_months(months: MonthRows, targets: Sequence[Target]) -> list[Row]:
    about = {
        t.dataset_id: {name: getattr(t, name) for name in (*_PLACE, *_CREDIT)} for t in targets
    }
    return [
        about[owner] | dict(zip(("year", *_OF_MONTH), own, strict=True))
        for owner, *own in zip(*map(nullable, months.columns()), strict=True)
    ]
