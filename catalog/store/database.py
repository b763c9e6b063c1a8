"""A catalog's database: its format version, and transactions on it."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, column, inspect, select, table, text, update
from sqlalchemy.exc import DBAPIError

from catalog.answers.answer import Progress, no_progress
from catalog.assumptions.model import METHOD_VERSION
from catalog.errors import CatalogError, DatabaseError
from catalog.store import postgresql, schema
from catalog.store.engine import database_url, make_engine, printable, set_pragma
from catalog.store.in_memory import create_in_memory

__all__ = ["Connection", "Database"]

_VERSION_TABLE = "alembic_version"
# Every format has these. Other programs use Alembic too, and may well have a `site` or a `run`.
_DISTINCTIVE_TABLES = frozenset({"file_import", "monthly_radiation", "optimum", "site_region"})
_TAKEN_NAMES = frozenset({_VERSION_TABLE, *schema.metadata.tables, *schema.VIEWS})
_LAST_FORMAT_WITH_ONE_LOCK = "0012"
# Advice, by a phrase in the driver's message. The first phrase that is found counts.
_WAYS_OUT = {
    phrase: f" {text}"
    for phrases, text in (
        (
            ("is full", "no space", "i/o error", "could not write"),
            "Free some disk space and try again; nothing stored is lost.",
        ),
        (
            ("readonly", "read-only", "unable to open"),
            "Check that it, and a file's folder, may be written.",
        ),
        (("not a database",), "It was left untouched. Point --db at a catalog."),
        (("malformed",), "Restore a backup; `catalog db check` tells more."),
        (
            ("permission denied", "must be owner"),
            "Ask its owner for that right; only the owner can create or upgrade a catalog.",
        ),
        (
            ("unsupported startup parameter",),
            "A pooler refuses that setting. Take it out of the URL, and use ALTER ROLE ... SET.",
        ),
        (("no such database",), "Create it on the server, and list it in the pooler's settings."),
        (
            ("has no equivalent in encoding",),
            "Move the catalog into a UTF-8 database, with pg_dump or `catalog db copy`.",
        ),
        (
            ("timeout expired", "client_login_timeout"),
            "Check the address, and that the server is running. Behind a pooler, the database "
            "must exist already.",
        ),
        (("connection",), "Check the address, and that the server is running."),
    )
    for phrase in phrases
}


class Database:
    """A catalog's database. Nothing is opened or created until the first transaction."""

    def __init__(
        self, url: str | os.PathLike[str] | None = None, *, read_only: bool = False
    ) -> None:
        self.url = database_url(url)
        self.name = printable(self.url)
        self.engine = make_engine(self.url, read_only=read_only)
        self.is_sqlite = self.url.drivername == "sqlite"
        self._known_current = False
        self._schema: postgresql.Schema | None = None
        self._encoding = "UTF8"
        self._watcher: Any = None
        self._watching = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle it as its address, so that a worker opens its own connection to the catalog."""
        return _of_this_process, (self.address,)

    @property
    def is_in_memory(self) -> bool:
        return self.name == ":memory:"

    @property
    def address(self) -> str:
        """The path or URL for another process to open. It may hold a password."""
        if self.is_sqlite:
            return self.name if self.is_in_memory else str(Path(self.name).absolute())
        return self.url.render_as_string(hide_password=False)

    def close(self) -> None:
        """Close all connections. The next transaction opens a new one."""
        if self._watcher:
            self._watcher.close()
            self._watcher = None
        self.engine.dispose()

    def change_mark(self) -> object:
        """Return a value that differs from the last one if anybody has written since."""
        if not self.is_sqlite:
            with self.reading() as connection:
                return connection.scalar(text("SELECT pg_current_snapshot()::text"))
        # SQLite's counter is comparable only within one connection, so we keep one for it.
        with self._watching, self._explained():
            self._watcher = self._watcher or self.engine.raw_connection()
            return self._watcher.driver_connection.execute("PRAGMA data_version").fetchone()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Open one unchanging view of an existing catalog."""
        self.require_current()
        with self._connected(reading=True) as connection, connection.begin():
            yield connection

    @contextmanager
    def reading_any_format(self) -> Iterator[Connection]:
        """Open a view even of an older release's catalog, for a backup before its upgrade."""
        if self.revision() is None:
            self.require_current()
        with self._connected(reading=True) as connection, connection.begin():
            yield connection

    @contextmanager
    def writing(self, *, create: bool = True) -> Iterator[Connection]:
        """Open a transaction that stores all or nothing. There is one writer at a time."""
        if create:
            self.create_if_missing()
        self.require_current()
        self._require_utf8()
        with self._connected(writing=True) as connection, connection.begin():
            _record_method(connection)
            yield connection

    def revision(self) -> str | None:
        """Return the format version, or None if there is no catalog yet. It changes nothing."""
        with self._explained():
            if not self._exists():
                return None
            with self.engine.connect() as connection:
                return self._revision(connection.execution_options(reading=True))

    def create_if_missing(self) -> None:
        """Create the catalog, unless there is one in any format."""
        if self._known_current or self.revision() is not None:
            return
        if self.is_in_memory:
            create_in_memory(self.engine, self.upgrade)
        else:
            self.upgrade()

    def require_current(self) -> None:
        """Raise unless the catalog exists and has this release's format."""
        if self._known_current:
            return
        revision = self.revision()
        if revision is None:
            raise CatalogError(
                f"There is no catalog at {self.name}. Start one with `catalog demo` or "
                "`catalog ingest FILE`, or point --db at yours."
            )
        if revision != schema.REVISIONS[-1]:
            raise CatalogError(
                f"{self.name} was written by an older release (format {revision}). "
                "Run `catalog db upgrade`."
            )
        self._known_current = True

    def upgrade(self, to_revision: str = "head", progress: Progress = no_progress) -> None:
        """Create the catalog, or bring it to this release's format, in one transaction."""
        from alembic import command
        from alembic.config import Config

        from catalog.resources import MIGRATIONS

        config = Config()
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        with self.migrating() as connection:
            config.attributes |= {"connection": connection, "progress": progress}
            command.upgrade(config, to_revision)
            if _versions(connection) == [schema.REVISIONS[-1]]:
                _record_method(connection)

    @contextmanager
    def migrating(self) -> Iterator[Connection]:
        """Open the transaction in which migrations run, creating the database if need be."""
        with self._explained():
            if not self._exists():
                self._create()
        revision = self.revision()  # refuses a newer or a foreign database before it is touched
        with self._connected(writing=True) as connection:
            set_pragma(connection, "journal_mode = WAL")
            # SQLite alters a table by dropping it, which would cascade to its children.
            set_pragma(connection, "foreign_keys = OFF")
            try:
                with connection.begin():
                    if self._schema and revision and revision <= _LAST_FORMAT_WITH_ONE_LOCK:
                        postgresql.wait_for_earlier_releases(connection)
                    yield connection
                    _drop_empty_versions(connection)
            finally:
                set_pragma(connection, "foreign_keys = ON")

    @contextmanager
    def _connected(self, **purpose: bool) -> Iterator[Connection]:
        """Open a connection whose transactions begin as `reading` or `writing` requires."""
        with self._explained(), self.engine.connect() as connection:
            yield connection.execution_options(catalog_schema=self._schema, **purpose)

    def _revision(self, connection: Connection) -> str | None:
        """Return the format version, or None if a catalog could be made here. Refuse all else."""
        if self.is_sqlite:
            # A PostgreSQL schema may be shared with other tables; a SQLite file is ours or is not.
            tables = frozenset(inspect(connection).get_table_names())
        else:
            self._schema = self._find_schema(connection)
            self._encoding = postgresql.encoding(connection)
            tables = self._schema.tables
        if not _is_catalog(tables):
            self._require_room(tables)
            self._require_utf8()
            return None
        versions = _versions(connection, self._schema)
        if len(versions) != 1:
            raise CatalogError(
                f"{self.name} has {len(versions)} rows in alembic_version, where a catalog has "
                "one, so its format is unknown. It was left untouched. If another program wrote "
                "there, give that program a schema of its own; otherwise restore a backup."
            )
        if versions[0] not in schema.REVISIONS:
            raise CatalogError(
                f"{self.name} has format {versions[0]}, which a newer release (or another program) "
                "wrote. It was left untouched. Upgrade tilt-catalog to open it."
            )
        return versions[0]

    def _find_schema(self, connection: Connection) -> postgresql.Schema:
        """Return the first schema on the search path that holds a catalog, or else the first."""
        if not (schemas := postgresql.schemas_on_path(connection, _TAKEN_NAMES)):
            raise CatalogError(
                f"The search path of {self.name} names no schema that exists and that this role "
                "may use. Correct the name, or run CREATE SCHEMA or GRANT USAGE ON SCHEMA."
            )
        with_catalog = (candidate for candidate in schemas if _is_catalog(candidate.tables))
        return next(with_catalog, schemas[0])

    def _require_room(self, tables_in_the_way: frozenset[str]) -> None:
        """Refuse to make a catalog where another program's tables are in the way."""
        if not tables_in_the_way:
            return
        way_out = "Give --db another database"
        if self._schema:
            way_out += (
                ", or give the catalog a schema of its own: run CREATE SCHEMA tilt, and add "
                "?options=-csearch_path=tilt to the URL"
            )
        raise CatalogError(
            f"{self.name} is not a catalog: it holds other tables, such as another program's "
            f"{min(tables_in_the_way)}. It was left untouched. {way_out}."
        )

    def _require_utf8(self) -> None:
        """Refuse to write in another encoding than UTF-8.

        A catalog that an earlier release made in one can still be read, so that it can be moved.
        """
        if self._encoding != "UTF8":
            raise CatalogError(
                f"{self.name} has the encoding {self._encoding}, and a catalog needs UTF8 for "
                "the names of places and files. Nothing was stored. Name a database that does not "
                "exist yet, or make one with `createdb --encoding=UTF8 --locale=C "
                "--template=template0 NAME`. `catalog db copy` moves an existing catalog there."
            )

    def _exists(self) -> bool:
        if self.is_sqlite:
            return self.is_in_memory or Path(self.name).exists()
        try:
            self.engine.connect().close()
        except DBAPIError as error:
            if f'database "{self.url.database}" does not exist' in str(error.orig):
                return False
            raise
        return True

    def _create(self) -> None:
        if self.is_sqlite:
            Path(self.name).parent.mkdir(parents=True, exist_ok=True)
            return
        try:
            postgresql.create_database(self.url)
        except DBAPIError:
            if not self._exists():  # else another process made it first
                raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn the driver's errors into one line that names the database."""
        try:
            yield
        except (DBAPIError, OSError, self.engine.dialect.loaded_dbapi.Error) as error:
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            ways_out = (text for phrase, text in _WAYS_OUT.items() if phrase in cause.lower())
            way_out = next(ways_out, "")
            raise DatabaseError(
                f"Cannot use the database {self.name}: {cause.rstrip('.')}.{way_out}"
            ) from error


def _is_catalog(tables: frozenset[str]) -> bool:
    """Say whether those are a catalog's tables.

    Half of the distinctive ones will do, so that `db check` can name one that is lost.
    """
    has_half = 2 * len(tables & _DISTINCTIVE_TABLES) >= len(_DISTINCTIVE_TABLES)
    return _VERSION_TABLE in tables and has_half


def _versions(connection: Connection, within: postgresql.Schema | None = None) -> list[str]:
    versions = table(_VERSION_TABLE, column("version_num"), schema=within.name if within else None)
    return [str(version) for version in connection.scalars(select(versions))]


def _drop_empty_versions(connection: Connection) -> None:
    """Drop the table that Alembic leaves after `downgrade base`.

    It would pass for another program's.
    """
    if inspect(connection).has_table(_VERSION_TABLE) and not _versions(connection):
        connection.execute(text(f"DROP TABLE {_VERSION_TABLE}"))


def _record_method(connection: Connection) -> None:
    """Store this release's method version, by which the SQL views judge what is stale."""
    outdated = update(schema.method).where(schema.method.c.version != METHOD_VERSION)
    connection.execute(outdated.values(version=METHOD_VERSION))


@lru_cache(maxsize=4)
def _of_this_process(address: str) -> Database:
    return Database(address)
