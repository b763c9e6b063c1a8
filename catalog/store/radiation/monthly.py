"""Store and load monthly means, given or derived, as arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, delete, insert, literal, select

from catalog.store.bulk import among, batches
from catalog.store.radiation.bulk_arrays import insert_arrays
from catalog.store.schema import LONG_TERM, monthly_radiation, replaced_month
from catalog.timeseries.arrays import blocks
from catalog.timeseries.month_rows import MonthRows

_COLUMNS = [column for column in monthly_radiation.c if column.name != "import_id"]
_table = monthly_radiation.c


def load_given_months(connection: Connection, dataset_ids: Iterable[int]) -> MonthRows:
    """Return the monthly means that files gave. A row's `owner` is its dataset's id."""
    return _load(connection, dataset_ids, _table.import_id.is_not(None))


def load_long_term_months(connection: Connection, dataset_ids: Sequence[int]) -> MonthRows:
    """Return the long-term means, with a row of twelve for each id, in that order.

    The layout is that of `MonthRows.by_calendar_month`.
    """
    rows = _load(connection, dataset_ids, _table.year == LONG_TERM)
    return rows.by_calendar_month(np.array(dataset_ids, int))


def load_months_by_year(connection: Connection, dataset_id: int) -> MonthRows:
    """Return a dataset's monthly means of each real year."""
    return _load(connection, [dataset_id], _table.year != LONG_TERM)


def add_months(connection: Connection, months: MonthRows, import_id: int | None) -> None:
    """Store monthly means. Without an import they count as derived."""
    for block in blocks(len(months)):
        columns = (*months[block].columns(), np.array(import_id, float))
        insert_arrays(connection, monthly_radiation, dict(zip(_table.keys(), columns, strict=True)))


def retire_months(connection: Connection, months: MonthRows, import_id: int) -> None:
    """Set aside the stored months that the import replaces."""
    if not len(months):
        return
    key = {"dataset_id": months.owner, "year": months.year, "month": months.month}
    cells = zip(*(column.tolist() for column in key.values()), strict=True)
    keys = [{f"old_{name}": cell for name, cell in zip(key, row, strict=True)} for row in cells]
    retired = [_table[name] == bindparam(f"old_{name}") for name in key]
    rows = select(monthly_radiation, literal(import_id)).where(*retired)
    connection.execute(insert(replaced_month).from_select(replaced_month.c.keys(), rows), keys)
    connection.execute(delete(monthly_radiation).where(*retired), keys)


def replace_derived_months(
    connection: Connection, dataset_ids: Iterable[int], months: MonthRows
) -> None:
    """Replace the datasets' derived monthly means. Those that files gave stay."""
    for batch in batches(dataset_ids):
        derived = (among(connection, _table.dataset_id, batch), _table.import_id.is_(None))
        connection.execute(delete(monthly_radiation).where(*derived))
    add_months(connection, months, None)


def _load(connection: Connection, dataset_ids: Iterable[int], condition: Any) -> MonthRows:
    query = select(*_COLUMNS).where(condition).order_by(*monthly_radiation.primary_key)
    pages = [np.empty((0, len(_COLUMNS)))]
    for batch in batches(dataset_ids):
        with connection.execute(query.where(among(connection, _table.dataset_id, batch))) as result:
            pages.append(np.array(result.cursor.fetchall(), float).reshape(-1, len(_COLUMNS)))
    columns = np.concatenate(pages).T
    dataset_id, year, month = columns[:3].astype(int)
    return MonthRows(dataset_id, year, month, *columns[3:])
