"""Check a database for damage. Each check returns the faults that it finds, as text."""

import json
from typing import Any

from sqlalchemy import CheckConstraint, Connection, and_, exists, func, inspect, or_, select, text

from catalog.store.radiation.chunk_checks import is_sound
from catalog.store.results.targets import IS_STALE
from catalog.store.schema import (
    RECORD_GUARD,
    VIEWS,
    comparison,
    dataset,
    import_part,
    metadata,
    model,
    optimum,
    record_chunk,
    run,
    site,
    stored_tables,
)
from catalog.timeseries.periods import STRATEGIES

_MOST_NAMED = 5
_LONGEST_FAULT = 200  # characters of SQLite's own report
_KEYS_NOT_IN_FORCE = text(
    """SELECT conname, NOT convalidated FROM pg_constraint c
    WHERE conrelid IN (SELECT to_regclass(name) FROM unnest(CAST(:tables AS text[])) name)
    AND (NOT convalidated OR EXISTS (
        SELECT FROM pg_trigger WHERE tgconstraint = c.oid AND tgenabled NOT IN ('O', 'A')))
    ORDER BY conname"""
)
_GUARDS = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname FROM pg_trigger WHERE tgrelid = to_regclass('radiation_record')",
}


def damage(connection: Connection) -> list[str]:
    """Return the faults of the database's own structures.

    SQLite checks its pages, indexes and constraints; on PostgreSQL we check the constraints.
    """
    if connection.dialect.name == "sqlite":
        reported = connection.exec_driver_sql(f"PRAGMA integrity_check({_MOST_NAMED})").scalars()
        return [" ".join(fault.split())[:_LONGEST_FAULT] for fault in reported if fault != "ok"]
    faults = []
    for table in stored_tables("postgresql"):
        rules = [
            f"({constraint.sqltext})"
            for constraint in table.constraints
            if isinstance(constraint, CheckConstraint)
        ]
        if rules and (count := _count(connection, table, text(f"NOT ({' AND '.join(rules)})"))):
            faults.append(f"{count:,} rows of {table.name} are out of range")
    return faults


def missing_parts(connection: Connection) -> list[str]:
    """Return a fault for each table, view or column that is missing."""
    inspector = inspect(connection)
    present = {*inspector.get_table_names(), *inspector.get_view_names()}
    faults = [f"{name} is missing" for name in (*metadata.tables, *VIEWS) if name not in present]
    for name in present & metadata.tables.keys():
        column_names = {column["name"] for column in inspector.get_columns(name)}
        faults += [
            f"{name}.{c.name} is missing"
            for c in metadata.tables[name].c
            if c.name not in column_names
        ]
    return faults


def missing_keys(connection: Connection) -> list[str]:
    """Return a fault for each key that was dropped, switched off or never validated.

    The trigger that guards the records is checked too.
    """
    inspector, dialect, faults = inspect(connection), connection.dialect.name, []
    tables = stored_tables(dialect)
    for table in tables:
        primary = inspector.get_pk_constraint(table.name)["constrained_columns"]
        if set(primary) != set(table.primary_key.columns.keys()):
            faults.append(f"{table.name} lacks its primary key")
        present = {
            (*key["constrained_columns"], key["referred_table"], key["options"].get("ondelete"))
            for key in inspector.get_foreign_keys(table.name)
            if key["referred_schema"] is None
        }
        faults += sorted(
            f"{table.name}.{key.parent.name} lacks its foreign key to {key.column.table.name}"
            + (f" (ON DELETE {key.ondelete})" if key.ondelete else "")
            for key in table.foreign_keys
            if (key.parent.name, key.column.table.name, key.ondelete) not in present
        )
    if dialect == "postgresql":
        names = [table.name for table in tables]
        not_in_force = connection.execute(_KEYS_NOT_IN_FORCE, {"tables": names})
        faults += [
            f"{name} is {'NOT VALID' if is_not_valid else 'disabled'}"
            for name, is_not_valid in not_in_force
        ]
    if RECORD_GUARD not in connection.scalars(text(_GUARDS[dialect])).all():
        faults.append(f"the trigger {RECORD_GUARD} is missing")
    return faults


def tables_set_aside(connection: Connection) -> list[str]:
    """Return the tables in which an upgrade has kept rows that it could not place."""
    present = inspect(connection).get_table_names()
    return [name for table in metadata.tables if (name := f"set_aside_{table}") in present]


def orphans(connection: Connection) -> list[str]:
    """Return a fault for each foreign key that has rows without a parent."""
    faults = []
    for table in stored_tables(connection.dialect.name):
        for key in table.foreign_keys:
            has_parent = exists().where(key.column == key.parent)
            if count := _count(connection, table, key.parent.is_not(None), ~has_parent):
                faults.append(
                    f"{count:,} rows of {table.name} belong to no {key.column.table.name}"
                )
    return faults


def damaged_records(connection: Connection) -> list[str]:
    """Return a fault for each dataset whose records differ from what was stored."""
    has_any = (
        exists().where(record_chunk.c.dataset_id == dataset.c.id),
        exists().where(import_part.c.dataset_id == dataset.c.id, import_part.c.records_held > 0),
    )
    series = select(dataset.c.id, site.c.slug, dataset.c.name).join_from(dataset, site)
    return [
        f'the records of {slug}, dataset "{name}", differ from what was stored'
        for dataset_id, slug, name in connection.execute(series.where(or_(*has_any))).all()
        if not is_sound(connection, dataset_id)
    ]


def sites_without_a_preferred_dataset(connection: Connection) -> list[str]:
    """Return faults for sites that have datasets, but not exactly one that is preferred."""
    query = select(site.c.slug).join(dataset).group_by(site.c.slug)
    query = query.having(func.count().filter(dataset.c.preferred) != 1)
    return [
        f"{slug} has no one preferred dataset"
        for slug in connection.scalars(query.limit(_MOST_NAMED))
    ]


def incomplete_results(connection: Connection) -> list[str]:
    """Return faults for fresh results that lack rows.

    Only those that have all twelve months, measured or filled, are checked.
    """

    def row_count(table: Any) -> Any:
        of_run = table.c.run_id == run.c.id, table.c.strategy.in_(STRATEGIES)
        return select(func.count()).where(*of_run).scalar_subquery()

    is_whole = and_(
        row_count(optimum) == sum(map(len, STRATEGIES.values())),
        row_count(comparison) == len(STRATEGIES),
    )
    has_all_months = or_(dataset.c.missing_month_mask == 0, run.c.filled_month_mask != 0)
    query = (
        select(site.c.slug)
        .join_from(site, dataset)
        .join(run)
        .where(~IS_STALE, has_all_months, ~is_whole)
    )
    return [
        f"a result of {slug} lacks rows" for slug in connection.scalars(query.limit(_MOST_NAMED))
    ]


def sample_of_runs(connection: Connection, count: int) -> list[tuple[int, dict[str, Any]]]:
    """Return fresh runs at random, each as its dataset's id and its model's arguments."""
    query = (
        select(dataset.c.id, model.c.settings).join_from(run, dataset).join(model).where(~IS_STALE)
    )
    rows = connection.execute(query.order_by(func.random()).limit(count))
    return [(dataset_id, json.loads(settings)) for dataset_id, settings in rows]


def _count(connection: Connection, table: Any, *conditions: Any) -> int:
    return connection.execute(
        select(func.count()).select_from(table).where(*conditions)
    ).scalar_one()
