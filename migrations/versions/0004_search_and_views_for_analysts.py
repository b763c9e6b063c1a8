"""Search by name, and views for analysts"""

import sqlalchemy as sa
from alembic import op
from catalog.places import name_key

revision = "0004"
down_revision = "0003"

_SITE = (
    "s.slug AS site, s.name AS site_name, s.latitude_deg AS latitude, "
    "s.longitude_deg AS longitude, s.country, d.name AS dataset"
)
_GAINS = "x.gain_vs_horizontal_pct, x.gain_vs_latitude_pct, x.gain_vs_fixed_pct"
_OPTIMUM = (
    "x.strategy, x.period, x.start_day, x.end_day, x.tilt_deg, x.azimuth_deg, "
    f"x.irradiation_kwh_m2, x.band_low_deg, x.band_high_deg, {_GAINS}"
)
_MODEL = "m.sky, m.albedo, m.objective, d.credit, d.licence"
_RESULTS = (
    "x JOIN run r ON r.id = x.run_id JOIN model m ON m.id = r.model_id "
    "JOIN dataset d ON d.id = r.dataset_id JOIN site s ON s.id = d.site_id"
)
_FRESH = "(r.dataset_revision = d.revision AND r.method_version = 2)"
_CURRENT = f"""{_FRESH} AND d.preferred AND m.settings = CASE
    WHEN d.resolution IN ('monthly', 'daily') THEN '{{"sky": "hay-davies"}}'
    ELSE '{{"sky": "perez"}}' END"""
_VIEWS = {
    "all_optima": f"""SELECT {_SITE}, d.preferred, {_OPTIMUM}, x.worst_month_kwh_m2_day,
        x.ac_kwh_kwp, x.delivered_kwh, x.useful_kwh, x.dumped_kwh, x.tank_loss_kwh, x.auxiliary_kwh,
        x.solar_fraction, {_MODEL}, m.settings AS model_settings, NOT {_FRESH} AS stale, r.note
        FROM optimum {_RESULTS}""",
    "current_optima": f"""SELECT {_SITE}, {_OPTIMUM}, {_MODEL}
        FROM optimum {_RESULTS} WHERE {_CURRENT}""",
    "current_comparisons": f"""SELECT {_SITE}, x.strategy, x.settings_per_year,
        x.irradiation_kwh_m2, {_GAINS}, {_MODEL} FROM comparison {_RESULTS} WHERE {_CURRENT}""",
    "monthly_means": f"""SELECT {_SITE}, d.preferred, d.kind, x.month, x.ghi_kwh_m2_day,
        x.dhi_kwh_m2_day, x.albedo, x.air_temperature_c, x.coverage, d.credit, d.licence
        FROM monthly_radiation x JOIN dataset d ON d.id = x.dataset_id
        JOIN site s ON s.id = d.site_id WHERE x.year = 0""",
}


def upgrade() -> None:
    op.add_column("site", sa.Column("search_key", sa.Text(), nullable=False, server_default=""))
    connection = op.get_bind()
    keys = [
        {"id": site_id, "key": " | ".join(map(name_key, dict.fromkeys((name, slug))))}
        for site_id, name, slug in connection.execute(sa.text("SELECT id, name, slug FROM site"))
    ]
    if keys:
        connection.execute(sa.text("UPDATE site SET search_key = :key WHERE id = :id"), keys)
    op.drop_index("ix_site_country", "site")
    op.create_index("ix_site_country_slug", "site", ["country", "slug"])
    for name, query in _VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")


def downgrade() -> None:
    for name in _VIEWS:
        op.execute(f"DROP VIEW {name}")
    op.drop_index("ix_site_country_slug", "site")
    op.create_index("ix_site_country", "site", ["country"])
    op.drop_column("site", "search_key")
