"""Undoing imports and excluding days"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "exclusion",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.CheckConstraint("first_day <= last_day", name=op.f("ck_exclusion_days")),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["dataset.id"], name=op.f("fk_exclusion_dataset_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("dataset_id", "first_day", name=op.f("pk_exclusion")),
    )
    op.create_table(
        "import_part",
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("created_site", sa.Boolean(), nullable=False),
        sa.Column("records_known", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["dataset.id"],
            name=op.f("fk_import_part_dataset_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["import_id"], ["file_import.id"], name=op.f("fk_import_part_import_id")
        ),
        sa.PrimaryKeyConstraint("import_id", "dataset_id", name=op.f("pk_import_part")),
        sqlite_with_rowid=False,
    )
    with op.batch_alter_table("import_part", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_import_part_dataset_id"), ["dataset_id"], unique=False)

    op.create_table(
        "replaced_month",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger(), nullable=False),
        sa.Column("ghi_kwh_m2_day", sa.Double(), nullable=True),
        sa.Column("dhi_kwh_m2_day", sa.Double(), nullable=True),
        sa.Column("albedo", sa.Double(), nullable=True),
        sa.Column("air_temperature_c", sa.Double(), nullable=True),
        sa.Column("coverage", sa.Double(), nullable=True),
        sa.Column("import_id", sa.Integer(), nullable=True),
        sa.Column("replaced_by", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["dataset.id"],
            name=op.f("fk_replaced_month_dataset_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["replaced_by"], ["file_import.id"], name=op.f("fk_replaced_month_replaced_by")
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "year", "month", "replaced_by", name=op.f("pk_replaced_month")
        ),
    )
    op.create_table(
        "replaced_record",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("start_utc_s", sa.BigInteger(), nullable=False),
        sa.Column("duration_s", sa.Integer(), nullable=True),
        sa.Column("ghi_w_m2", sa.Double(), nullable=True),
        sa.Column("dni_w_m2", sa.Double(), nullable=True),
        sa.Column("dhi_w_m2", sa.Double(), nullable=True),
        sa.Column("air_temperature_c", sa.Double(), nullable=True),
        sa.Column("albedo", sa.Double(), nullable=True),
        sa.Column("flags", sa.SmallInteger(), nullable=True),
        sa.Column("import_id", sa.Integer(), nullable=True),
        sa.Column("replaced_by", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["dataset.id"],
            name=op.f("fk_replaced_record_dataset_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["replaced_by"], ["file_import.id"], name=op.f("fk_replaced_record_replaced_by")
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "start_utc_s", "replaced_by", name=op.f("pk_replaced_record")
        ),
    )
    with op.batch_alter_table("dataset", schema=None) as batch_op:
        batch_op.add_column(sa.Column("clock_zone", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("clock_stamp", sa.Text(), nullable=True))

    with op.batch_alter_table("file_import", schema=None) as batch_op:
        batch_op.add_column(sa.Column("undone_utc", sa.Text(), nullable=True))

    for table in ("radiation_record", "monthly_radiation"):
        op.execute(
            "INSERT INTO import_part (import_id, dataset_id, created_site, records_known) "
            f"SELECT DISTINCT import_id, dataset_id, FALSE, 0 FROM {table} WHERE import_id > 0"
        )


def downgrade() -> None:
    with op.batch_alter_table("file_import", schema=None) as batch_op:
        batch_op.drop_column("undone_utc")

    with op.batch_alter_table("dataset", schema=None) as batch_op:
        batch_op.drop_column("clock_stamp")
        batch_op.drop_column("clock_zone")

    op.drop_table("replaced_record")
    op.drop_table("replaced_month")
    with op.batch_alter_table("import_part", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_import_part_dataset_id"))

    op.drop_table("import_part")
    op.drop_table("exclusion")
