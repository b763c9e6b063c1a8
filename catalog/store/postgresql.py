"""Connect to a PostgreSQL server that others may share, and set up its transactions.

No setting outlives a transaction: behind a pooler, the session's next user is somebody else.
"""

import re
from collections.abc import Collection
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import URL, Connection, Engine, create_engine, event, text

_CONNECT_TIMEOUT_S = 10
_READ_ONLY_STATEMENT_S = 30
_WRITER_LOCK = int.from_bytes(b"tilt")  # the key of the advisory lock that a writer holds
# In libpq's `options`, a space ends a setting unless a backslash comes before it.
_SEARCH_PATH_OPTION = re.compile(r"(?:^|\s)(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)", re.IGNORECASE)
_SCHEMAS_ON_PATH = text(
    "SELECT nspname, space.oid, ARRAY(SELECT relname::text FROM pg_class "
    "WHERE relnamespace = space.oid AND relname = ANY(:names)) "
    "FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place) "
    "JOIN pg_namespace AS space ON nspname = name ORDER BY place"
)


class Schema(NamedTuple):
    """A schema, with those of the tables asked about that it holds."""

    name: str
    oid: int
    tables: frozenset[str]


def make_engine(url: URL, *, read_only: bool, **pool: Any) -> Engine:
    """Return an engine for a PostgreSQL server.

    Its transactions follow the execution options `reading`, `writing` and `catalog_schema`.
    """
    url, search_path = _without_search_path(url)
    timeout = {} if "connect_timeout" in url.query else {"connect_timeout": _CONNECT_TIMEOUT_S}
    arguments = timeout | {"client_encoding": "utf8"}
    engine = create_engine(url, connect_args=arguments, pool_pre_ping=True, **pool)
    event.listen(engine, "connect", _prepare_statements_unless_pooled)
    event.listen(engine, "begin", partial(_begin, search_path=search_path, read_only=read_only))
    return engine


def schemas_on_path(connection: Connection, table_names: Collection[str]) -> list[Schema]:
    """Return the search path's schemas in order, but for those missing or closed to the role."""
    rows = connection.execute(_SCHEMAS_ON_PATH, {"names": list(table_names)})
    return [Schema(name, oid, frozenset(tables)) for name, oid, tables in rows]


def encoding(connection: Connection) -> str:
    """Return the database's encoding, as PostgreSQL names it."""
    driver: Any = connection.connection.driver_connection
    return str(driver.info.parameter_status("server_encoding"))


def wait_for_earlier_releases(connection: Connection) -> None:
    """Take the one lock for the whole database that writers took up to format 0012."""
    connection.execute(text(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})"))


def create_database(url: URL) -> None:
    """Create the database in UTF-8, from the administrator's template if that is UTF-8 too."""
    server = make_engine(url.set(database="postgres"), read_only=False)
    name = server.dialect.identifier_preparer.quote_identifier(str(url.database))
    of_template = (
        "SELECT pg_encoding_to_char(encoding) FROM pg_database WHERE datname = 'template1'"
    )
    try:
        with server.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            statement = f"CREATE DATABASE {name}"
            if connection.scalar(text(of_template)) != "UTF8":
                # Only template0 may change its encoding, and only the locale C suits them all.
                statement += " TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C'"
            connection.exec_driver_sql(statement)
    finally:
        server.dispose()


def _without_search_path(url: URL) -> tuple[URL, str | None]:
    """Return the URL without any search path in its options, and that path.

    We set the path ourselves, since a pooler refuses `options` or silently drops them.
    """
    options = " ".join(url.normalized_query.get("options", ()))
    if not (paths := _SEARCH_PATH_OPTION.findall(options)):
        return url, None
    url = url.difference_update_query(["options"])
    if others := _SEARCH_PATH_OPTION.sub("", options).strip():
        url = url.update_query_dict({"options": others})
    return url, re.sub(r"\\(.)", r"\1", paths[-1])


def _prepare_statements_unless_pooled(driver: Any, _record: Any) -> None:
    """Switch prepared statements off behind a pooler, where no one server process is ours.

    A pooler gives itself away by greeting us with a process id of its own making.
    """
    (serving_pid,) = driver.execute("SELECT pg_backend_pid()").fetchone()
    driver.rollback()
    if serving_pid != driver.info.backend_pid:
        driver.prepare_threshold = None


def _begin(connection: Connection, *, search_path: str | None, read_only: bool) -> None:
    """Set the transaction up, in one round trip."""
    from psycopg import sql

    driver: Any = connection.connection.driver_connection
    if driver.autocommit:
        return
    options = connection.get_execution_options()
    schema: Schema | None = options.get("catalog_schema")
    statements = []
    if read_only or options.get("reading"):
        statements.append("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
    elif options.get("writing"):
        # A stricter level takes its snapshot before the lock, and misses the last writer's rows.
        statements.append("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
    if read_only:
        statements.append(f"SET LOCAL statement_timeout = '{_READ_ONLY_STATEMENT_S}s'")
    # The default is for spinning disks, and has it scan whole tables for a batch of 500 sites.
    statements.append("SET LOCAL random_page_cost = 1.1")
    if schema:
        # With no other schema on the path, no name can mean another catalog's table.
        statements.append(
            f"SET LOCAL search_path = {sql.Identifier(schema.name).as_string(driver)}"
        )
    elif search_path is not None:
        statements.append(
            f"SELECT set_config('search_path', {sql.quote(search_path, driver)}, true)"
        )
    if schema and options.get("writing"):
        statements += [
            # Keys are checked by plans made while a table was empty, however it grows.
            "SET LOCAL enable_seqscan = off",
            "SET LOCAL jit = off",
            f"SELECT pg_advisory_xact_lock({_WRITER_LOCK}, {schema.oid}::oid::int)",
        ]
    driver.execute("; ".join(statements), prepare=False)
