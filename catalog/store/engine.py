"""Turn the database address that a user typed into an engine that is set up for our use."""

import math
import os
import sqlite3
import time
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, StaticPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from catalog.errors import DatabaseError, UsageError
from catalog.store import postgresql

DEFAULT_PATH = "catalog.db"
_BUSY_TIMEOUT_S = 60
_RETRY_PAUSE_S = 0.005
_POOL_SIZE = 8
_OLDEST_SQLITE = (3, 32)  # before it, a statement could hold only 999 values


def database_url(given: str | os.PathLike[str] | None) -> URL:
    """Return the URL of `given`, else of CATALOG_DB, else of the default file."""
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
    """Return the database's path, or its URL without any password."""
    if url.drivername == "sqlite":
        return str(url.database)
    safe = url.difference_update_query([key for key in url.query if "password" in key])
    return safe.set(drivername="postgresql").render_as_string(hide_password=True)


def make_engine(url: URL, *, read_only: bool = False) -> Engine:
    """Return an engine for the URL. With `read_only`, the database refuses every write."""
    pool: dict[str, Any] = {"pool_size": _POOL_SIZE, "max_overflow": -1}
    if url.drivername != "sqlite":
        return postgresql.make_engine(url, read_only=read_only, **pool)
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise DatabaseError(
            f"This Python uses SQLite {sqlite3.sqlite_version}, and the catalog needs "
            f"{'.'.join(map(str, _OLDEST_SQLITE))} or newer. Use a newer Python, such as "
            "conda-forge's, or point --db at a PostgreSQL database."
        )
    if url.database == ":memory:":
        pool = {"poolclass": StaticPool}
    elif (is_immutable := _is_on_read_only_medium(str(url.database))) or read_only:
        address = f"{Path(str(url.database)).absolute().as_uri()}?mode=ro"
        if is_immutable:
            address += "&immutable=1"
        pool["creator"] = partial(sqlite3.connect, address, uri=True, check_same_thread=False)
    engine = create_engine(url, connect_args={"timeout": _BUSY_TIMEOUT_S}, **pool)
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


def _is_on_read_only_medium(path: str) -> bool:
    """Say whether the file lies on a read-only medium, and has no write-ahead log beside it.

    There SQLite cannot make the files that such a log needs, even to read.
    """
    if not hasattr(os, "statvfs") or not os.path.isfile(path) or os.path.exists(f"{path}-wal"):  # noqa: PTH110, PTH113
        return False
    return bool(os.statvfs(path).f_flag & os.ST_RDONLY)


def set_pragma(connection: Connection, setting: str) -> None:
    """Set a pragma of SQLite, and do nothing on PostgreSQL.

    Call it outside any transaction, within which SQLite would ignore it.
    """
    if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        _patiently(driver, f"PRAGMA {setting}")


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.isolation_level = None  # we begin transactions ourselves, so that they hold DDL too
    connection.execute("PRAGMA foreign_keys = ON")
    try:
        connection.execute("SELECT cos(0)")
    except sqlite3.OperationalError:  # a build without SQLite's math functions
        for function in (math.sin, math.cos):
            connection.create_function(function.__name__, 1, function, deterministic=True)


def _begin_sqlite(connection: Connection) -> None:
    # A writer that takes its lock at once can wait for it; one that upgrades a read lock fails.
    driver: Any = connection.connection.driver_connection
    if connection.get_execution_options().get("writing"):
        _patiently(driver, "BEGIN IMMEDIATE")
    else:
        driver.execute("BEGIN")


def _patiently(driver: sqlite3.Connection, statement: str) -> None:
    """Wait for the other writer however long it takes, in steps that Ctrl-C can end."""
    driver.execute("PRAGMA busy_timeout = 0")
    try:
        while True:
            try:
                driver.execute(statement).close()
                return
            except sqlite3.OperationalError as error:
                primary_code = error.sqlite_errorcode & 0xFF
                if primary_code != sqlite3.SQLITE_BUSY:
                    raise
                time.sleep(_RETRY_PAUSE_S)
    finally:
        driver.execute(f"PRAGMA busy_timeout = {_BUSY_TIMEOUT_S * 1000}")
