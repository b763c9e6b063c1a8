"""Rows and tariffs in the results, wind in the records, and views of records and findings"""

from types import ModuleType

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_COLUMNS = [
    *((table, "wind_m_s") for table in ("radiation_record", "replaced_record")),
    *((t, name) for t in ("optimum", "comparison") for name in ("value_per_kwp", "self_use_kwh")),
]
_OF_DATASET = "x JOIN dataset d ON d.id = x.dataset_id JOIN site s ON s.id = d.site_id"
_TIME = {
    "sqlite": "strftime('%Y-%m-%dT%H:%M:%SZ', x.start_utc_s, 'unixepoch')",
    "postgresql": "to_timestamp(x.start_utc_s)",
}


def upgrade() -> None:
    for table, name in _COLUMNS:
        op.add_column(table, sa.Column(name, sa.Double(), nullable=True))
    op.add_column(
        "model", sa.Column("mount", sa.Text(), nullable=False, server_default="lone plane")
    )
    _migration("0006").make_views(", d.health, m.mount, x.value_per_kwp, x.self_use_kwh")
    site, connection = _migration("0004")._SITE, op.get_bind()
    connection.execute(
        sa.text(
            f"""CREATE VIEW records AS SELECT {site}, d.kind, d.preferred,
            {_TIME[connection.dialect.name]} AS start_utc, x.start_utc_s, x.duration_s, x.ghi_w_m2,
            x.dni_w_m2, x.dhi_w_m2, x.air_temperature_c, x.albedo, x.wind_m_s, x.flags, d.credit,
            d.licence FROM radiation_record {_OF_DATASET}"""
        )
    )
    op.execute(
        f"""CREATE VIEW findings AS SELECT {site}, d.health, x.kind, x.severity, x.first_day,
        x.last_day, x.evidence, x.handled, x.effect_tilt_deg, x.effect_irradiation_pct
        FROM finding {_OF_DATASET}"""
    )


def downgrade() -> None:
    op.execute("DROP VIEW findings")
    op.execute("DROP VIEW records")
    _migration("0006").make_views(", d.health")
    op.drop_column("model", "mount")
    for table, name in _COLUMNS:
        op.drop_column(table, name)


def _migration(number: str) -> ModuleType:
    scripts = op.get_context().script
    assert scripts is not None
    return scripts.get_revision(number).module
