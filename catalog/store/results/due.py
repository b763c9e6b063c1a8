"""Find the datasets that lack a fresh result, and count those that have one."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import Connection, and_, false, func, select

from catalog.assumptions.model import Model
from catalog.questions.selection import Selection
from catalog.store.bulk import among, batches
from catalog.store.datasets import borrower_ids
from catalog.store.filters import selected
from catalog.store.results.targets import IS_STALE, target_query
from catalog.store.schema import dataset, run, site


class Due(NamedTuple):
    """A dataset that lacks a fresh result, with what decides whether a model can use it."""

    dataset_id: int
    site: str
    resolution: str
    real_years: bool
    has_albedo: bool
    has_temperature: bool
    missing_month_mask: int
    has_snow: bool = False


_COLUMNS = dataset.c.id, site.c.slug, *dataset.c[Due._fields[2:-1]]


def due_in(
    connection: Connection, selection: Selection, model: Model, most_settings: int, *, force: bool
) -> tuple[list[Due], int]:
    """Return the selection's datasets that lack a fresh result, and the number of the others."""
    is_fresh = (false() if force else _is_fresh(most_settings)).label("is_fresh")
    query = target_query(model, selection.dataset, own_sky=True, slugs=selection.sites)
    query = query.with_only_columns(*_COLUMNS, query.selected_columns.has_snow, is_fresh)
    query = selected(connection, query, selection)
    chosen = (query if selection.limit else query.order_by(None)).subquery()
    total, fresh = connection.execute(
        select(func.count(), func.count().filter(chosen.c.is_fresh))
    ).one()
    due = []
    if total != fresh:
        *due_columns, _ = chosen.c
        rows = select(*due_columns).where(~chosen.c.is_fresh).order_by(chosen.c.slug)
        due = list(map(Due._make, connection.execute(rows)))
    if not selection.dataset:
        # A dataset that lends months has often just taken the borrower's place as the preferred.
        borrowers = _stale_borrowers(model).where(~dataset.c.preferred)
        if connection.execute(borrowers.limit(1)).first():
            at_sites = borrowers.where(site.c.slug.in_(select(chosen.c.slug)))
            due += map(Due._make, connection.execute(at_sites.order_by(dataset.c.id)))
    return due, fresh


def due_by_id(connection: Connection, dataset_ids: Iterable[int], model: Model) -> list[Due]:
    """Return which of those datasets lack a fresh result.

    The others at their sites that may borrow months from them are checked too.
    """
    due: dict[int, Due] = {}
    for batch in batches(dict.fromkeys(dataset_ids)):
        for query in (
            _every_dataset(model).where(~_is_fresh(0), among(connection, dataset.c.id, batch)),
            _stale_borrowers(model).where(dataset.c.id.in_(borrower_ids(connection, batch))),
        ):
            due |= {row[0]: Due._make(row) for row in connection.execute(query).all()}
    return list(due.values())


def _every_dataset(model: Model) -> Any:
    query = target_query(model, every_dataset=True, own_sky=True)
    return query.with_only_columns(*_COLUMNS, query.selected_columns.has_snow)


def _stale_borrowers(model: Model) -> Any:
    """Return a query for the stale datasets that lack months, which others may fill."""
    return _every_dataset(model).where(dataset.c.missing_month_mask != 0, IS_STALE)


def _is_fresh(most_settings: int) -> Any:
    """Return the condition that a run is up to date, with best dates for that many settings."""
    has_dates = func.coalesce(run.c.most_settings, 0) >= most_settings
    return and_(run.c.id.is_not(None), ~IS_STALE, has_dates)
