"""Records stored once, in chunks of one import each; foreign keys in place of the triggers

The former chunks are the source, since every result rests on them. Rows that they do not bear out,
and rows of a dataset that is gone, are kept in tables named `set_aside_...`.
"""

import hashlib
import logging
from collections.abc import Iterator
from itertools import chain
from types import ModuleType
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import context, op

from catalog.errors import CatalogError
from catalog.store.bulk import insert_rows
from catalog.store.radiation.bulk_arrays import insert_arrays
from catalog.store.radiation.chunk_format import EncodedChunk, decoded, encoded, kind_of
from catalog.store.radiation.packing import unpacked
from catalog.store.radiation.postgresql_arrays import sent_expression
from catalog.terms.arrays import Array

revision = "0013"
down_revision = "0012"

_VALUES = ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "air_temperature_c", "albedo", "wind_m_s")
_ARRAYS: dict[str, Any] = {
    "start_utc_s": sa.BigInteger,
    "duration_s": sa.Integer,
    "flags": sa.SmallInteger,
    **dict.fromkeys(_VALUES, sa.Double),
}
_PACKED = ("start_utc_s", "duration_s", "flags", "import_id", *_VALUES)
_ROW = ("dataset_id", "start_utc_s", "duration_s", *_VALUES[:-1], "flags", "import_id", "wind_m_s")
_CHUNK_LENGTH = 16_384
_BEYOND_ALL_S = 2**62
_GUARD = "radiation_record_is_read_only"
_REFUSAL = (
    "radiation_record only shows the stored records, so a change to it would reach no result. "
    "Use `catalog dataset correct`, or `catalog ingest --replace`."
)
_RECORD_VIEW = f"""CREATE VIEW radiation_record AS
    SELECT c.dataset_id, coalesce(r.start_utc_s, c.first_s + r.steps * c.step_s) AS start_utc_s,
        coalesce(r.duration_s, c.step_s) AS duration_s, r.ghi_w_m2, r.dni_w_m2, r.dhi_w_m2,
        r.air_temperature_c, r.albedo, coalesce(r.flags, CAST(0 AS smallint)) AS flags,
        c.import_id, r.wind_m_s
    FROM record_chunk c CROSS JOIN LATERAL (
        SELECT generate_series(CAST(0 AS bigint), c.records - 1) AS steps,
        {", ".join(f"unnest(c.{name}) AS {name}" for name in _ARRAYS)}) r"""
_Columns = dict[str, Array]


def upgrade() -> None:
    if _is_postgresql():
        _drop_key_triggers()
        _remove_orphans()
    _rename("record_chunk", "former_chunk")
    live, replaced = _create_chunks("record_chunk"), _create_chunks("replaced_chunk", "replaced_by")
    _convert_records(live)
    _convert_replaced_records(replaced)
    _count_records_held()
    if _is_postgresql():
        _make_records_a_view()
        for child, column, parent in _ninth()._KEYS:
            if child != "radiation_record":
                name, action = (
                    f"fk_{child}_{column}",
                    None if parent == "file_import" else "CASCADE",
                )
                _run(f"ALTER TABLE {child} DROP CONSTRAINT IF EXISTS {name}")
                op.create_foreign_key(op.f(name), child, parent, [column], ["id"], ondelete=action)
    else:
        _run(
            f"CREATE TRIGGER {_GUARD} BEFORE UPDATE ON radiation_record "
            f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        )
    _succeed("former_chunk", "record_chunk")
    _succeed("replaced_record", "replaced_chunk")
    _tell_of_rows_set_aside()


def downgrade() -> None:
    ninth = _ninth()
    if _is_postgresql():
        _make_records_a_table()
        for key in ninth._KEYS:
            ninth._key_by_triggers(*key)
    else:
        _run(f"DROP TRIGGER IF EXISTS {_GUARD}")
    op.drop_column("import_part", "records_held")
    _restore_replaced_rows()
    _rename("record_chunk", "former_chunk")
    chunks = ninth._create_table(
        "record_chunk",
        {"last_s": sa.BigInteger},
        {"first_s": sa.BigInteger, "records": sa.Integer, "checksum": sa.Text},
        *(sa.Column(name, sa.LargeBinary) for name in _PACKED),
    )
    ninth._pack_records(chunks)
    _succeed("former_chunk", "record_chunk")
    _succeed("replaced_chunk", "replaced_record")


# The keys


def _drop_key_triggers() -> None:
    """In the schema where the catalog is now. Their triggers go with the functions."""
    schema = _value(
        "SELECT CAST(CAST(relnamespace AS regnamespace) AS text) FROM pg_class "
        "WHERE oid = CAST('dataset' AS regclass)"
    )
    for child, column, _ in _ninth()._KEYS:
        for event in ("written", "deleted"):
            _run(f"DROP FUNCTION IF EXISTS {schema}.fk_{child}_{column}_{event}() CASCADE")


def _remove_orphans() -> None:
    """The triggers could let them in. Results can be computed again, but data cannot."""
    for table in ("optimum", "comparison"):
        _run(f"DELETE FROM {table} WHERE NOT EXISTS (SELECT 1 FROM run WHERE id = run_id)")
    for table in ("radiation_record", "monthly_radiation"):
        _set_aside(table, "NOT EXISTS (SELECT 1 FROM dataset WHERE id = dataset_id)")
    for dataset_id, import_id in _run(
        "SELECT DISTINCT dataset_id, import_id FROM monthly_radiation WHERE import_id IS NOT NULL "
        "AND NOT EXISTS (SELECT 1 FROM file_import WHERE id = import_id)"
    ).all():
        _provide_import(import_id, dataset_id)


def _provide_import(import_id: int, dataset_id: int) -> None:
    """Data whose import was deleted get an entry in its place, by which they can be undone."""
    if not _value(f"SELECT count(*) FROM file_import WHERE id = {import_id}"):
        _run(
            "INSERT INTO file_import (id, file_name, sha256, reader, imported_utc, assumptions, "
            f"warnings, records, records_added, records_replaced) VALUES ({import_id}, "
            "'(unknown file)', '', 'unknown', '1970-01-01T00:00:00Z', '[]', "
            """'["Its entry had been deleted, and an upgrade made this one."]', 0, 0, 0)"""
        )
        if _is_postgresql():
            sequence = "pg_get_serial_sequence('file_import', 'id')"
            _run(f"SELECT setval({sequence}, greatest(nextval({sequence}), {import_id}))")
    _run(
        "INSERT INTO import_part (import_id, dataset_id, created_site, records_known) "
        f"VALUES ({import_id}, {dataset_id}, FALSE, 0) ON CONFLICT DO NOTHING"
    )


def _set_aside(table: str, condition: str) -> None:
    rows = f"FROM {table} WHERE {condition}"
    if _value(f"SELECT EXISTS (SELECT 1 {rows})"):
        _run(f"CREATE TABLE IF NOT EXISTS set_aside_{table} AS SELECT * FROM {table} LIMIT 0")
        _run(f"INSERT INTO set_aside_{table} SELECT * {rows}")
        _run(f"DELETE {rows}")


def _tell_of_rows_set_aside() -> None:
    for table in ("set_aside_radiation_record", "set_aside_monthly_radiation"):
        if sa.inspect(op.get_bind()).has_table(table):
            logging.getLogger("catalog").warning(
                "Warning: %s rows belonged to no dataset or had been changed by another program, "
                "so no result used them. They are kept in the table %s.",
                f"{_value(f'SELECT count(*) FROM {table}'):,}",
                table,
            )


# The chunks


def _create_chunks(name: str, *more_keys: str) -> sa.Table:
    checks = {"records": "records >= 1", "step_s": "step_s BETWEEN 1 AND 86400"}
    if _is_postgresql():
        checks["lengths"] = " AND ".join(f"cardinality({column}) = records" for column in _ARRAYS)
        checks["duration_s"] = "1 <= ALL (duration_s) AND 86400 >= ALL (duration_s)"
        checks["albedo"] = "0 <= ALL (albedo) AND 1 >= ALL (albedo)"
    summary: dict[str, Any] = {"dataset_id": sa.Integer, "import_id": sa.Integer}
    summary |= {"first_s": sa.BigInteger, "last_s": sa.BigInteger, "records": sa.Integer}
    summary |= {"step_s": sa.Integer, "checksum": sa.Text}
    table = op.create_table(
        name,
        *(sa.Column(column, kind, nullable=False) for column, kind in summary.items()),
        *(
            sa.Column(column, sa.LargeBinary().with_variant(sa.ARRAY(kind), "postgresql"))
            for column, kind in _ARRAYS.items()
        ),
        *(sa.Column(column, sa.Integer, nullable=False) for column in more_keys),
        *_keys(name, ("last_s", *more_keys), ("import_id", *more_keys)),
        *(sa.CheckConstraint(rule, op.f(f"ck_{name}_{check}")) for check, rule in checks.items()),
    )
    for column in ("import_id", *more_keys):
        op.create_index(op.f(f"ix_{name}_{column}"), name, [column])
    if _is_postgresql() and _has_lz4():
        changes = ", ".join(f"ALTER {column} SET COMPRESSION lz4" for column in _ARRAYS)
        _run(f"ALTER TABLE {name} {changes}")
    return table


def _has_lz4() -> bool:
    """Other servers compress by their own, slower method."""
    setting = "FROM pg_settings WHERE name = 'default_toast_compression'"
    return bool(_value(f"SELECT 'lz4' = ANY (enumvals) {setting}"))


def _keys(table: str, primary: tuple[str, ...], to_imports: tuple[str, ...]) -> list[Any]:
    return [
        sa.PrimaryKeyConstraint("dataset_id", *primary, name=op.f(f"pk_{table}")),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["dataset.id"], op.f(f"fk_{table}_dataset_id"), ondelete="CASCADE"
        ),
        *(
            sa.ForeignKeyConstraint([column], ["file_import.id"], op.f(f"fk_{table}_{column}"))
            for column in to_imports
        ),
    ]


def _convert_records(chunks: sa.Table) -> None:
    """One chunk is in memory at a time."""
    progress = context.config.attributes.get("progress", lambda *_: None)
    total, done = _value("SELECT sum(records) FROM former_chunk"), 0
    holders = (
        f"EXISTS (SELECT 1 FROM {table} WHERE dataset_id = id)"
        for table in ("former_chunk", "radiation_record")
    )
    for (dataset_id,) in _run(f"SELECT id FROM dataset WHERE {' OR '.join(holders)}").all():
        of_dataset, after_s = f"dataset_id = {dataset_id}", -_BEYOND_ALL_S
        spans = f"SELECT first_s, last_s FROM former_chunk WHERE {of_dataset} ORDER BY last_s"
        for first_s, last_s in _run(spans).all():
            progress("Converting records", done, total)
            _set_aside_between(dataset_id, after_s, first_s)
            within = f"{of_dataset} AND start_utc_s BETWEEN {first_s} AND {last_s}"
            if columns := _former_chunk(dataset_id, last_s):
                _make_rows_agree(dataset_id, within, columns)
            for part in [columns] if columns else _row_pages("radiation_record", within):
                _store(chunks, dataset_id, part)
                done += len(part["start_utc_s"])
            after_s = last_s
        _set_aside_between(dataset_id, after_s, _BEYOND_ALL_S)


def _set_aside_between(dataset_id: int, after_s: int, before_s: int) -> None:
    gap = f"start_utc_s > {after_s} AND start_utc_s < {before_s}"
    _set_aside("radiation_record", f"dataset_id = {dataset_id} AND {gap}")


def _former_chunk(dataset_id: int, last_s: int) -> _Columns | None:
    """None if it is damaged, so that the rows must serve."""
    count, checksum, *blobs = _run(
        f"SELECT records, checksum, {', '.join(_PACKED)} FROM former_chunk "
        f"WHERE dataset_id = {dataset_id} AND last_s = {last_s}"
    ).one()
    if hashlib.sha256(b"|".join(blob or b"" for blob in blobs)).hexdigest()[:24] != checksum:
        return None
    try:
        columns = {name: unpacked(blob, count) for name, blob in zip(_PACKED, blobs, strict=True)}
    except ValueError:
        return None
    return columns if columns["start_utc_s"][-1:].tolist() == [last_s] else None


def _make_rows_agree(dataset_id: int, within: str, columns: _Columns) -> None:
    """Set aside those that differ from their chunk. Only SQLite goes on to need the others."""
    cells = np.array(list(columns.values()))
    is_there = np.zeros(cells.shape[1], bool)
    for page in _row_pages("radiation_record", within):
        rows = np.array(list(page.values()))
        twin = np.minimum(np.searchsorted(cells[0], rows[0]), len(is_there) - 1)
        agrees = np.isclose(rows, cells[:, twin], rtol=0, atol=0, equal_nan=True).all(axis=0)
        is_there[twin[agrees]] = True
        if starts := ", ".join(map(str, rows[0, ~agrees].astype(np.int64))):
            _set_aside("radiation_record", f"{within} AND start_utc_s IN ({starts})")
    if not _is_postgresql() and not is_there.all():
        lacking = dict(zip(_PACKED, cells[:, ~is_there], strict=True))
        table = sa.Table("radiation_record", sa.MetaData(), *_row_columns())
        insert_arrays(op.get_bind(), table, lacking | {"dataset_id": np.array(dataset_id)})


def _convert_replaced_records(chunks: sa.Table) -> None:
    groups = "SELECT dataset_id, replaced_by, min(start_utc_s), max(start_utc_s)"
    for dataset_id, replaced_by, first_s, last_s in _run(
        f"{groups} FROM replaced_record GROUP BY dataset_id, replaced_by"
    ).all():
        condition = (
            f"dataset_id = {dataset_id} AND replaced_by = {replaced_by} "
            f"AND start_utc_s BETWEEN {first_s} AND {last_s}"
        )
        for page in _row_pages("replaced_record", condition):
            _store(chunks, dataset_id, page, replaced_by)


def _count_records_held() -> None:
    column = sa.Column("records_held", sa.Integer, nullable=False, server_default="0")
    op.add_column("import_part", column)
    chunks = (
        "FROM record_chunk c WHERE c.import_id = import_part.import_id "
        "AND c.dataset_id = import_part.dataset_id"
    )
    _run(
        f"UPDATE import_part SET records_held = (SELECT sum(records) {chunks}) "
        f"WHERE EXISTS (SELECT 1 {chunks})"
    )


def _row_pages(table: str, condition: str) -> Iterator[_Columns]:
    after_s = -_BEYOND_ALL_S
    while True:
        with _run(
            f"SELECT {', '.join(_PACKED)} FROM {table} WHERE {condition} "
            f"AND start_utc_s > {after_s} ORDER BY start_utc_s LIMIT {_CHUNK_LENGTH}"
        ) as result:
            rows = result.cursor.fetchall()
        if not rows:
            return
        cells = np.fromiter(chain.from_iterable(rows), float).reshape(len(rows), -1)
        yield dict(zip(_PACKED, cells.T, strict=True))
        after_s = rows[-1][0]


def _store(chunks: sa.Table, dataset_id: int, columns: _Columns, *more_keys: int) -> None:
    """As a chunk for each import."""
    connection, rows = op.get_bind(), []
    for import_id in map(int, np.unique(columns["import_id"])):
        _provide_import(import_id, dataset_id)
        brought = columns["import_id"] == import_id
        chunk = encoded({name: columns[name][brought] for name in _ARRAYS}, connection.dialect.name)
        rows.append((dataset_id, import_id, *chunk.cells, *more_keys))
    insert_rows(connection, chunks, rows)


# The plain rows on PostgreSQL


def _make_records_a_view() -> None:
    _refuse_what_a_view_cannot_keep()
    views = _views_of_records()
    _rename("radiation_record", "former_record")
    _run(_RECORD_VIEW)
    _run(
        f"CREATE FUNCTION {_GUARD}() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END$$"
    )
    _run(
        f"CREATE TRIGGER {_GUARD} INSTEAD OF INSERT OR UPDATE OR DELETE ON radiation_record "
        f"FOR EACH ROW EXECUTE FUNCTION {_GUARD}()"
    )
    _succeed("former_record", "radiation_record", views)


def _make_records_a_table() -> None:
    views = _views_of_records()
    _run(f"DROP FUNCTION IF EXISTS {_GUARD}() CASCADE")
    _run("ALTER VIEW radiation_record RENAME TO former_record")
    op.create_table(
        "radiation_record",
        *_row_columns(),
        *_keys("radiation_record", ("start_utc_s",), ("import_id",)),
        sa.CheckConstraint("albedo BETWEEN 0 AND 1", op.f("ck_radiation_record_albedo")),
        sa.CheckConstraint(
            "duration_s BETWEEN 1 AND 86400", op.f("ck_radiation_record_duration_s")
        ),
    )
    _run("INSERT INTO radiation_record SELECT * FROM former_record")
    _succeed("former_record", "radiation_record", views, kind="VIEW")


def _refuse_what_a_view_cannot_keep() -> None:
    """Dropping the table would take these along without a word."""
    table = "CAST('radiation_record' AS regclass)"
    found = _run(
        f"SELECT 'the trigger ' || tgname FROM pg_trigger WHERE tgrelid = {table} "
        "AND NOT tgisinternal UNION ALL "
        f"SELECT 'row-level security' FROM pg_class WHERE oid = {table} AND relrowsecurity"
    )
    if additions := ", ".join(found.scalars()):
        raise _refusal(f"radiation_record becomes a view, which cannot keep {additions}")


def _views_of_records() -> list[tuple[str, str]]:
    """Ours and the users': each one's name, and the statement that defines it as it is now."""
    views = _run(
        """SELECT DISTINCT CAST(CAST(v.oid AS regclass) AS text),
            coalesce(' WITH (' || array_to_string(v.reloptions, ', ') || ')', ''),
            pg_get_viewdef(v.oid)
        FROM pg_depend d JOIN pg_rewrite r ON r.oid = d.objid JOIN pg_class v ON v.oid = r.ev_class
        WHERE d.classid = CAST('pg_rewrite' AS regclass) AND v.relkind = 'v'
        AND d.refobjid = CAST('radiation_record' AS regclass) AND v.oid <> d.refobjid"""
    )
    return [
        (name, f"CREATE OR REPLACE VIEW {name}{options} AS {query}")
        for name, options, query in views
    ]


def _succeed(
    former: str, heir: str, views: list[tuple[str, str]] | None = None, kind: str = "TABLE"
) -> None:
    """Drop `former`, once `heir` has its owner, its grants and those views."""
    if _is_postgresql():
        _pass_on_rights(former, heir)
    for name, definition in views or ():
        try:
            _run(definition)
        except sa.exc.ProgrammingError as error:
            cause = str(error.orig).partition("\n")[0]
            raise _refusal(f"The view {name} cannot be carried over ({cause})") from error
    try:
        _run(f"DROP {kind} {former}")
    except sa.exc.InternalError as error:
        driver_error: Any = error.orig
        dependants = (driver_error.diag.message_detail or str(driver_error)).splitlines()
        cause = "; ".join(dependants)
        if former.startswith("former_"):
            cause = cause.replace(former, heir)
        raise _refusal(f"A table must be replaced, but {cause}") from error


def _pass_on_rights(former: str, heir: str) -> None:
    relation = f"CAST('{former}' AS regclass)"
    role = "CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS regrole) AS text) END"
    option = "CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END"
    grants = _run(
        f"""SELECT privilege_type, {role}, {option} FROM pg_class, aclexplode(relacl)
            WHERE oid = {relation} AND grantee <> relowner
        UNION SELECT privilege_type || ' (' || quote_ident(attname) || ')', {role}, {option}
            FROM pg_attribute, aclexplode(attacl) WHERE attrelid = {relation} AND attname IN (
            SELECT attname FROM pg_attribute WHERE attrelid = CAST('{heir}' AS regclass))"""
    )
    for privilege, grantee, grant_option in grants.all():
        _run(f"GRANT {privilege} ON {heir} TO {grantee}{grant_option}")
    owner = f"SELECT CAST(CAST(relowner AS regrole) AS text) FROM pg_class WHERE oid = {relation}"
    _run(f"ALTER TABLE {heir} OWNER TO {_value(owner)}")


def _refusal(cause: str) -> CatalogError:
    return CatalogError(
        f"{cause}. Nothing was changed. Drop what is named, run `catalog db upgrade` again, and "
        "then make it anew."
    )


# The way back


def _row_columns(
    required: tuple[str, ...] = (*_ROW[:3], "flags", "import_id"),
) -> list[sa.Column[Any]]:
    return [
        sa.Column(name, _ARRAYS.get(name, sa.Integer), nullable=name not in required)
        for name in _ROW
    ]


def _restore_replaced_rows() -> None:
    *columns, wind = _row_columns(required=("dataset_id", "start_utc_s"))
    table = op.create_table(
        "replaced_record",
        *columns,
        sa.Column("replaced_by", sa.Integer, nullable=False),
        wind,
        *_keys("replaced_record", ("start_utc_s", "replaced_by"), ("replaced_by",)),
    )
    connection = op.get_bind()
    arrays = [sent_expression(n, kind_of(n)) if _is_postgresql() else n for n in _ARRAYS]
    owners = ("dataset_id", "import_id", "replaced_by")
    for last_s, *ids in _run(f"SELECT last_s, {', '.join(owners)} FROM replaced_chunk").all():
        row = _run(
            f"SELECT first_s, last_s, records, step_s, checksum, {', '.join(arrays)} "
            f"FROM replaced_chunk WHERE dataset_id = {ids[0]} AND last_s = {last_s} "
            f"AND replaced_by = {ids[2]}"
        ).one()
        chunk = EncodedChunk._make([*row[:5], dict(zip(_ARRAYS, row[5:], strict=True))])
        records = decoded([chunk], tuple(_ARRAYS), connection.dialect.name)
        insert_arrays(
            connection, table, records | dict(zip(owners, map(np.array, ids), strict=True))
        )


def _rename(table: str, new_name: str) -> None:
    """Its primary key's name is set free too."""
    _run(f"ALTER TABLE {table} RENAME TO {new_name}")
    if _is_postgresql():
        _run(f"ALTER TABLE {new_name} RENAME CONSTRAINT pk_{table} TO pk_{new_name}")


def _run(statement: str) -> Any:
    """As it is written: a user's view may hold `%` or `:`."""
    return op.get_bind().exec_driver_sql(statement, execution_options={"no_parameters": True})


def _value(query: str) -> Any:
    return _run(query).scalar()


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _ninth() -> ModuleType:
    scripts = op.get_context().script
    assert scripts is not None
    return scripts.get_revision("0009").module
