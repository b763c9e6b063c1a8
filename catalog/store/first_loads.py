"""Store the import and the monthly means of a file whose one site is new.

These are only a few rows, for which the ways of `imports` and `monthly` are slower.
"""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, insert

from catalog.store.bulk import insert_rows
from catalog.store.imports import FileImport, ImportPart, now_utc
from catalog.store.schema import file_import, import_part, monthly_radiation
from catalog.timeseries.arrays import nullable
from catalog.timeseries.month_rows import MonthRows

_INSERT_IMPORT, _INSERT_PART = insert(file_import), insert(import_part)


def add_first_import(
    connection: Connection,
    read: FileImport,
    summary: dict[str, Any] | None,
    dataset_id: int,
    snow_depth_cm: list[float] | None,
) -> int:
    """Record the import that made a site and its one dataset, and return the import's id."""
    row = vars(read) | {"receipt": summary, "imported_utc": now_utc()}
    key: Any = connection.execute(_INSERT_IMPORT, row).inserted_primary_key
    part = ImportPart(dataset_id, created_site=True, records_known=0)
    connection.execute(
        _INSERT_PART, part._asdict() | {"import_id": key.id, "snow_depth_cm": snow_depth_cm}
    )
    return int(key.id)


def add_derived_months(connection: Connection, by_dataset: Mapping[int, MonthRows]) -> None:
    """Store derived monthly means, which belong to no import.

    The keys of `by_dataset` are the datasets' ids. They take the place of the rows' `owner`.
    """
    rows = (
        (dataset_id, *cells, None)
        for dataset_id, months in by_dataset.items()
        for cells in zip(*map(nullable, months.columns()[1:]), strict=True)
    )
    insert_rows(connection, monthly_radiation, rows)
