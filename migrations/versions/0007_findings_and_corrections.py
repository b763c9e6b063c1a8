"""What diagnosis finds in a dataset, its health in the views, and users' corrections"""

from types import ModuleType

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("dataset", sa.Column("health", sa.Text(), nullable=True))
    op.add_column(
        "dataset", sa.Column("diagnosed", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.create_table(
        "correction",
        *_keys_and_days("correction"),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("amounts", sa.JSON(), nullable=False),
        sa.Column("columns", sa.JSON(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.CheckConstraint("first_day <= last_day", name=op.f("ck_correction_days")),
    )
    op.create_table(
        "finding",
        *_keys_and_days("finding"),
        *(
            sa.Column(name, sa.Text(), nullable=False)
            for name in ("kind", "severity", "evidence", "handled")
        ),
        sa.Column("remedy", sa.Text(), nullable=True),
        sa.Column("mends", sa.JSON(), nullable=False),
        sa.Column("effect_tilt_deg", sa.Double(), nullable=True),
        sa.Column("effect_irradiation_pct", sa.Double(), nullable=True),
        sa.Column("horizon", sa.JSON(), nullable=False),
    )
    _earlier().make_views(", d.health")


def downgrade() -> None:
    _earlier().make_views()
    op.drop_table("finding")
    op.drop_table("correction")
    op.drop_column("dataset", "diagnosed")
    op.drop_column("dataset", "health")


def _keys_and_days(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["dataset.id"], name=op.f(f"fk_{table}_dataset_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("dataset_id", "position", name=op.f(f"pk_{table}")),
    ]


def _earlier() -> ModuleType:
    scripts = op.get_context().script
    assert scripts is not None
    return scripts.get_revision(down_revision).module
