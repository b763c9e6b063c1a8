"""Records also as packed arrays; on PostgreSQL, the large tables' keys checked once a statement"""

import hashlib
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import context, op

from catalog.store.radiation.packing import packed

revision = "0009"
down_revision = "0008"

_PACKED = (
    *("start_utc_s", "duration_s", "flags", "import_id", "ghi_w_m2", "dni_w_m2", "dhi_w_m2"),
    *("air_temperature_c", "albedo", "wind_m_s"),
)
_CHUNK_LENGTH = 16_384
_KEYS = [
    *((child, "dataset_id", "dataset") for child in ("radiation_record", "monthly_radiation")),
    *((child, "import_id", "file_import") for child in ("radiation_record", "monthly_radiation")),
    *((child, "run_id", "run") for child in ("optimum", "comparison")),
]
_REFUSAL = "RAISE foreign_key_violation USING MESSAGE = 'a row of {} would belong to no {}'"


def upgrade() -> None:
    op.add_column("file_import", sa.Column("receipt", sa.JSON(none_as_null=True)))
    chunks = _create_table(
        "record_chunk",
        {"last_s": sa.BigInteger},
        {"first_s": sa.BigInteger, "records": sa.Integer, "checksum": sa.Text},
        *(sa.Column(name, sa.LargeBinary) for name in _PACKED),
    )
    _create_table(
        "month_summary",
        {"kind": sa.Text, "month": sa.Integer},
        {"source": sa.Text, "arrays": sa.LargeBinary},
    )
    if op.get_bind().dialect.name == "postgresql":
        blobs = [("month_summary", "arrays"), ("run", "curves_kwh_m2")]
        for table, name in [*blobs, *(("record_chunk", name) for name in _PACKED)]:
            # Trying to compress them takes longer than writing them.
            op.execute(f"ALTER TABLE {table} ALTER {name} SET STORAGE EXTERNAL")
        for key in _KEYS:
            _key_by_triggers(*key)
    _pack_records(chunks)


def downgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        for child, column, parent in _KEYS:
            name = f"fk_{child}_{column}"
            op.execute(f"DROP FUNCTION {name}_written, {name}_deleted CASCADE")
            action = None if parent == "file_import" else "CASCADE"
            op.create_foreign_key(op.f(name), child, parent, [column], ["id"], ondelete=action)
    op.drop_table("month_summary")
    op.drop_table("record_chunk")
    op.drop_column("file_import", "receipt")


def _create_table(name: str, keys: dict[str, Any], required: dict[str, Any], *rest: Any) -> Any:
    columns = {"dataset_id": sa.Integer} | keys | required
    return op.create_table(
        name,
        *(
            sa.Column(own, kind, nullable=False, autoincrement=False)
            for own, kind in columns.items()
        ),
        *rest,
        sa.PrimaryKeyConstraint("dataset_id", *keys, name=op.f(f"pk_{name}")),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["dataset.id"], op.f(f"fk_{name}_dataset_id"), ondelete="CASCADE"
        ),
    )


def _key_by_triggers(child: str, column: str, parent: str) -> None:
    name, refusal = f"fk_{child}_{column}", _REFUSAL.format(child, parent)
    op.drop_constraint(op.f(name), child, type_="foreignkey")
    # The parents are locked as a foreign key would lock them.
    written = f"""DECLARE ids integer[] := ARRAY(
        SELECT DISTINCT {column} FROM changed WHERE {column} IS NOT NULL);
        BEGIN IF cardinality(ids) > (SELECT count(*) FROM
        (SELECT FROM {parent} WHERE id = ANY(ids) FOR KEY SHARE) found) THEN {refusal}; END IF;"""
    orphans = f"FROM {child} WHERE {column} = ANY(ARRAY(SELECT id FROM changed))"
    deleted = f"BEGIN DELETE {orphans};"
    if parent == "file_import":
        deleted = f"BEGIN IF EXISTS (SELECT {orphans}) THEN {refusal}; END IF;"
    for function, body in (("written", written), ("deleted", deleted)):
        op.get_bind().exec_driver_sql(
            f"CREATE FUNCTION {name}_{function}() RETURNS trigger LANGUAGE plpgsql "
            f"SET search_path FROM CURRENT AS $${body} RETURN NULL; END$$"
        )
    for event, table, rows, function in (
        ("insert", child, "NEW", "written"),
        ("update", child, "NEW", "written"),
        ("delete", parent, "OLD", "deleted"),
    ):
        op.execute(
            f"CREATE TRIGGER {name}_{event} AFTER {event} ON {table} REFERENCING {rows} TABLE AS "
            f"changed FOR EACH STATEMENT EXECUTE FUNCTION {name}_{function}()"
        )


def _pack_records(chunks: sa.Table) -> None:
    """One chunk is in memory at a time."""
    connection = op.get_bind()
    progress = context.config.attributes.get("progress", lambda *_: None)
    total = connection.scalar(sa.text("SELECT count(*) FROM radiation_record"))
    series = (
        "SELECT id FROM dataset WHERE EXISTS (SELECT 1 FROM radiation_record WHERE dataset_id = id)"
    )
    page = sa.text(
        f"SELECT {', '.join(_PACKED)} FROM radiation_record WHERE dataset_id = :dataset_id AND "
        f"start_utc_s > :last_s ORDER BY start_utc_s LIMIT {_CHUNK_LENGTH}"
    ).bindparams(sa.bindparam("last_s", type_=sa.BigInteger))
    done = 0
    for dataset_id in connection.scalars(sa.text(series)).all():
        key = {"dataset_id": dataset_id, "last_s": -(2**62)}
        while rows := list(map(tuple, connection.execute(page, key))):
            progress("Packing records", done, total)
            blobs = dict(zip(_PACKED, map(packed, np.array(rows, float).T), strict=True))
            checksum = hashlib.sha256(b"|".join(own or b"" for own in blobs.values())).hexdigest()
            key["last_s"], done = rows[-1][0], done + len(rows)
            described = {"first_s": rows[0][0], "records": len(rows), "checksum": checksum[:24]}
            connection.execute(chunks.insert(), key | described | blobs)
