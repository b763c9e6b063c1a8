"""Horizons, objectives and best dates"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_FIGURES = (
    "worst_month_kwh_m2_day", "ac_kwh_kwp", "delivered_kwh", "useful_kwh", "dumped_kwh",
    "tank_loss_kwh", "auxiliary_kwh", "solar_fraction",
)  # fmt: skip
_NULLABLE: tuple[tuple[str, str, Any], ...] = (
    ("site", "horizon", sa.JSON()),
    ("run", "most_settings", sa.SmallInteger()),
    ("run", "note", sa.Text()),
    ("run", "years", sa.SmallInteger()),
    ("run", "tilt_sd_deg", sa.Double()),
    ("run", "irradiation_sd_kwh_m2", sa.Double()),
    *((table, name, sa.Double()) for table in ("optimum", "comparison") for name in _FIGURES),
    ("comparison", "gain_vs_one_fewer_pct", sa.Double()),
)


def upgrade() -> None:
    for table, name, kind in _NULLABLE:
        op.add_column(table, sa.Column(name, kind, nullable=True))
    op.add_column(
        "dataset",
        sa.Column("has_temperature", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    op.execute(
        "UPDATE dataset SET has_temperature = TRUE WHERE id IN ("
        "SELECT dataset_id FROM monthly_radiation WHERE year = 0 AND ghi_kwh_m2_day IS NOT NULL "
        "GROUP BY dataset_id HAVING count(air_temperature_c) = count(*))"
    )


def downgrade() -> None:
    op.drop_column("dataset", "has_temperature")
    for table, name, _ in _NULLABLE:
        op.drop_column(table, name)
