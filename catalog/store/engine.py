"""From what the user typed to an engine that is set up for our use."""

import math
import os
import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, StaticPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from catalog.errors import UsageError

DEFAULT_PATH = "catalog.db"
_BUSY_TIMEOUT_S = 600
_CONNECT_TIMEOUT_S = 10
_READ_ONLY_STATEMENT_S = 30
_POOL_SIZE = 8


def database_url(given: str | os.PathLike[str] | None) -> URL:
    """`given`, else CATALOG_DB, else the default file."""
    text = os.fspath(given or os.environ.get("CATALOG_DB") or DEFAULT_PATH)
    if "://" not in text:
        path = text if text == ":memory:" else str(Path(text).expanduser())
        return URL.create("sqlite", database=path)
    # The text may hold a password, so no message repeats it.
    malformed = UsageError(
        "The database URL is malformed. Write postgresql://USER:PASSWORD@HOST:PORT/NAME, "
        "with any @ in the password as %40, or give the path of a SQLite file."
    )
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise malformed from None
    backend = url.drivername.partition("+")[0]
    if backend == "sqlite":
        return URL.create("sqlite", database=url.database or ":memory:")
    if backend not in ("postgresql", "postgres"):
        raise UsageError(f"The catalog runs on SQLite and PostgreSQL, not on {backend}.")
    if "@" in f"{url.host}{url.database}":
        raise malformed
    return url.set(drivername="postgresql+psycopg")


def printable(url: URL) -> str:
    if url.drivername == "sqlite":
        return str(url.database)
    safe = url.difference_update_query([key for key in url.query if "password" in key])
    return safe.set(drivername="postgresql").render_as_string(hide_password=True)


def make_engine(url: URL, *, read_only: bool = False) -> Engine:
    """With `read_only`, the database itself refuses every write."""
    pool: dict[str, Any] = {"pool_size": _POOL_SIZE, "max_overflow": -1}
    if url.drivername != "sqlite":
        timeout = {} if "connect_timeout" in url.query else {"connect_timeout": _CONNECT_TIMEOUT_S}
        arguments = timeout | {"client_encoding": "utf8"}
        engine = create_engine(url, connect_args=arguments, pool_pre_ping=True, **pool)
        if read_only:
            event.listen(engine, "connect", _restrict_postgresql)
        return engine
    if url.database == ":memory:":
        pool = {"poolclass": StaticPool}
    elif read_only:
        address = f"{Path(str(url.database)).absolute().as_uri()}?mode=ro"
        pool["creator"] = partial(sqlite3.connect, address, uri=True, check_same_thread=False)
    engine = create_engine(url, connect_args={"timeout": _BUSY_TIMEOUT_S}, **pool)
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def _restrict_postgresql(connection: Any, _record: Any) -> None:
    connection.execute("SET default_transaction_read_only = on")
    connection.execute(f"SET statement_timeout = '{_READ_ONLY_STATEMENT_S}s'")
    connection.commit()


def set_pragma(connection: Connection, setting: str) -> None:
    """Outside any transaction, where SQLite would ignore it. Nothing on PostgreSQL."""
    if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        driver.execute(f"PRAGMA {setting}").close()


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.isolation_level = None  # we begin transactions ourselves, so that they hold DDL too
    connection.execute("PRAGMA foreign_keys = ON")
    try:
        connection.execute("SELECT cos(0)")
    except sqlite3.OperationalError:  # a build without SQLite's math functions
        for function in (math.sin, math.cos):
            connection.create_function(function.__name__, 1, function, deterministic=True)


def _begin_sqlite(connection: Connection) -> None:
    # A writer that takes its lock at once waits its turn; one that upgrades a read lock fails.
    writing = connection.get_execution_options().get("writing")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
