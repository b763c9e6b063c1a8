"""Sites, radiation and optima"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "file_import",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("reader", sa.Text(), nullable=False),
        sa.Column("imported_utc", sa.Text(), nullable=False),
        sa.Column("assumptions", sa.JSON(), nullable=False),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("records", sa.Integer(), nullable=False),
        sa.Column("records_added", sa.Integer(), nullable=False),
        sa.Column("records_replaced", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_file_import")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("file_import", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_file_import_sha256"), ["sha256"], unique=False)

    op.create_table(
        "model",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("sky", sa.Text(), nullable=False),
        sa.Column("albedo", sa.Double(), nullable=True),
        sa.Column("objective", sa.Text(), nullable=False),
        sa.CheckConstraint("albedo BETWEEN 0 AND 1", name=op.f("ck_model_albedo")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_model")),
        sa.UniqueConstraint("settings", name=op.f("uq_model_settings")),
    )
    op.create_table(
        "site",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column(
            "slug", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), nullable=False
        ),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("latitude_deg", sa.Double(), nullable=False),
        sa.Column("longitude_deg", sa.Double(), nullable=False),
        sa.Column("elevation_m", sa.Double(), nullable=True),
        sa.Column("country", sa.Text(), nullable=True),
        sa.Column("time_zone", sa.Text(), nullable=True),
        sa.Column("preference_settled", sa.Boolean(), nullable=False),
        sa.CheckConstraint("latitude_deg BETWEEN -90 AND 90", name=op.f("ck_site_latitude_deg")),
        sa.CheckConstraint("length(country) = 2", name=op.f("ck_site_country")),
        sa.CheckConstraint(
            "longitude_deg BETWEEN -180 AND 180", name=op.f("ck_site_longitude_deg")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_site")),
        sa.UniqueConstraint("slug", name=op.f("uq_site_slug")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("site", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_site_country"), ["country"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_site_latitude_deg_longitude_deg"),
            ["latitude_deg", "longitude_deg"],
            unique=False,
        )

    op.create_table(
        "dataset",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("site_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("resolution", sa.Text(), nullable=False),
        sa.Column("real_years", sa.Boolean(), nullable=False),
        sa.Column("credit", sa.Text(), nullable=True),
        sa.Column("licence", sa.Text(), nullable=True),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("preferred", sa.Boolean(), nullable=False),
        sa.Column("has_albedo", sa.Boolean(), nullable=False),
        sa.Column("missing_month_mask", sa.SmallInteger(), nullable=False),
        sa.CheckConstraint(
            "kind IN ('measured', 'satellite', 'typical-year', 'estimated')",
            name=op.f("ck_dataset_kind"),
        ),
        sa.CheckConstraint(
            "missing_month_mask BETWEEN 0 AND 4095", name=op.f("ck_dataset_missing_month_mask")
        ),
        sa.ForeignKeyConstraint(
            ["site_id"], ["site.id"], name=op.f("fk_dataset_site_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_dataset")),
        sa.UniqueConstraint("site_id", "name", name=op.f("uq_dataset_site_id_name")),
        sqlite_autoincrement=True,
    )
    with op.batch_alter_table("dataset", schema=None) as batch_op:
        batch_op.create_index(
            "ix_dataset_one_preferred",
            ["site_id"],
            unique=True,
            sqlite_where=sa.text("preferred"),
            postgresql_where=sa.text("preferred"),
        )

    op.create_table(
        "site_region",
        sa.Column("site_id", sa.Integer(), nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["site_id"], ["site.id"], name=op.f("fk_site_region_site_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("site_id", "name_key", name=op.f("pk_site_region")),
    )
    with op.batch_alter_table("site_region", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_site_region_name_key"), ["name_key"], unique=False)

    op.create_table(
        "monthly_radiation",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), autoincrement=False, nullable=False),
        sa.Column("month", sa.SmallInteger(), autoincrement=False, nullable=False),
        sa.Column("ghi_kwh_m2_day", sa.Double(), nullable=True),
        sa.Column("dhi_kwh_m2_day", sa.Double(), nullable=True),
        sa.Column("albedo", sa.Double(), nullable=True),
        sa.Column("air_temperature_c", sa.Double(), nullable=True),
        sa.Column("coverage", sa.Double(), nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("albedo BETWEEN 0 AND 1", name=op.f("ck_monthly_radiation_albedo")),
        sa.CheckConstraint("coverage BETWEEN 0 AND 1", name=op.f("ck_monthly_radiation_coverage")),
        sa.CheckConstraint("dhi_kwh_m2_day >= 0", name=op.f("ck_monthly_radiation_dhi_kwh_m2_day")),
        sa.CheckConstraint("ghi_kwh_m2_day >= 0", name=op.f("ck_monthly_radiation_ghi_kwh_m2_day")),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name=op.f("ck_monthly_radiation_month")),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["dataset.id"],
            name=op.f("fk_monthly_radiation_dataset_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["import_id"], ["file_import.id"], name=op.f("fk_monthly_radiation_import_id")
        ),
        sa.PrimaryKeyConstraint("dataset_id", "year", "month", name=op.f("pk_monthly_radiation")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "radiation_record",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("start_utc_s", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("duration_s", sa.Integer(), nullable=False),
        sa.Column("ghi_w_m2", sa.Double(), nullable=True),
        sa.Column("dni_w_m2", sa.Double(), nullable=True),
        sa.Column("dhi_w_m2", sa.Double(), nullable=True),
        sa.Column("air_temperature_c", sa.Double(), nullable=True),
        sa.Column("albedo", sa.Double(), nullable=True),
        sa.Column("flags", sa.SmallInteger(), nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.CheckConstraint("albedo BETWEEN 0 AND 1", name=op.f("ck_radiation_record_albedo")),
        sa.CheckConstraint(
            "duration_s BETWEEN 1 AND 86400", name=op.f("ck_radiation_record_duration_s")
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["dataset.id"],
            name=op.f("fk_radiation_record_dataset_id"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["import_id"], ["file_import.id"], name=op.f("fk_radiation_record_import_id")
        ),
        sa.PrimaryKeyConstraint("dataset_id", "start_utc_s", name=op.f("pk_radiation_record")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.Column("dataset_revision", sa.Integer(), nullable=False),
        sa.Column("method_version", sa.Integer(), nullable=False),
        sa.Column("extrapolated_month_mask", sa.SmallInteger(), nullable=False),
        sa.Column("curves_kwh_m2", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["dataset.id"], name=op.f("fk_run_dataset_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["model_id"], ["model.id"], name=op.f("fk_run_model_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run")),
        sa.UniqueConstraint("dataset_id", "model_id", name=op.f("uq_run_dataset_id_model_id")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "comparison",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("strategy", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("settings_per_year", sa.SmallInteger(), nullable=True),
        sa.Column("irradiation_kwh_m2", sa.Double(), nullable=False),
        sa.Column("gain_vs_horizontal_pct", sa.Double(), nullable=True),
        sa.Column("gain_vs_latitude_pct", sa.Double(), nullable=True),
        sa.Column("gain_vs_fixed_pct", sa.Double(), nullable=True),
        sa.CheckConstraint(
            "irradiation_kwh_m2 >= 0", name=op.f("ck_comparison_irradiation_kwh_m2")
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.id"], name=op.f("fk_comparison_run_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "strategy", name=op.f("pk_comparison")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "optimum",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("strategy", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("position", sa.SmallInteger(), autoincrement=False, nullable=False),
        sa.Column("period", sa.Text(), nullable=False),
        sa.Column("start_day", sa.Text(), nullable=False),
        sa.Column("end_day", sa.Text(), nullable=False),
        sa.Column("month_mask", sa.SmallInteger(), nullable=False),
        sa.Column("tilt_deg", sa.Double(), nullable=True),
        sa.Column("azimuth_deg", sa.Double(), nullable=True),
        sa.Column("irradiation_kwh_m2", sa.Double(), nullable=False),
        sa.Column("band_low_deg", sa.Double(), nullable=True),
        sa.Column("band_high_deg", sa.Double(), nullable=True),
        sa.Column("gain_vs_horizontal_pct", sa.Double(), nullable=True),
        sa.Column("gain_vs_latitude_pct", sa.Double(), nullable=True),
        sa.Column("gain_vs_fixed_pct", sa.Double(), nullable=True),
        sa.CheckConstraint("azimuth_deg BETWEEN 0 AND 360", name=op.f("ck_optimum_azimuth_deg")),
        sa.CheckConstraint("irradiation_kwh_m2 >= 0", name=op.f("ck_optimum_irradiation_kwh_m2")),
        sa.CheckConstraint("tilt_deg BETWEEN 0 AND 90", name=op.f("ck_optimum_tilt_deg")),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.id"], name=op.f("fk_optimum_run_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "strategy", "position", name=op.f("pk_optimum")),
        sqlite_with_rowid=False,
    )


def downgrade() -> None:
    op.drop_table("optimum")
    op.drop_table("comparison")
    op.drop_table("run")
    op.drop_table("radiation_record")
    op.drop_table("monthly_radiation")
    with op.batch_alter_table("site_region", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_site_region_name_key"))

    op.drop_table("site_region")
    with op.batch_alter_table("dataset", schema=None) as batch_op:
        batch_op.drop_index(
            "ix_dataset_one_preferred",
            sqlite_where=sa.text("preferred"),
            postgresql_where=sa.text("preferred"),
        )

    op.drop_table("dataset")
    with op.batch_alter_table("site", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_site_latitude_deg_longitude_deg"))
        batch_op.drop_index(batch_op.f("ix_site_country"))

    op.drop_table("site")
    op.drop_table("model")
    with op.batch_alter_table("file_import", schema=None) as batch_op:
        batch_op.drop_index(batch_op.f("ix_file_import_sha256"))

    op.drop_table("file_import")
