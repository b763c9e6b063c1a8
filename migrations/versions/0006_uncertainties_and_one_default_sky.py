"""How sure each optimum is; and views that follow Perez as the default sky for all data"""

from types import ModuleType

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_COLUMNS = (
    ("optimum", "tilt_uncertainty_deg", sa.Double),
    ("optimum", "irradiation_uncertainty_pct", sa.Double),
    ("run", "years_of_data", sa.Double),
    ("run", "has_diffuse", sa.Boolean),
)
_IS_COARSE = "d.resolution IN ('monthly', 'daily')"
_BASIS = f"CASE WHEN {_IS_COARSE} THEN d.resolution ELSE 'hourly' END AS basis"
_SURENESS = f"{_BASIS}, x.tilt_uncertainty_deg, x.irradiation_uncertainty_pct"
_DEFAULT, _FORMER = """'{"sky": "perez"}'""", """'{"sky": "hay-davies"}'"""
# Results of an earlier method or default sky stay, as stale, until they are computed again.
_STALE = f"(r.method_version <> (SELECT version FROM method) OR m.settings <> {_DEFAULT}) AS stale"
_CURRENT = f"""r.dataset_revision = d.revision AND d.preferred AND (m.settings = {_DEFAULT}
    OR m.settings = {_FORMER} AND {_IS_COARSE} AND NOT EXISTS (
        SELECT 1 FROM run newer WHERE newer.dataset_id = d.id
        AND newer.model_id = (SELECT id FROM model WHERE settings = {_DEFAULT})))"""
_ADDED = {
    "all_optima": _SURENESS,
    "current_optima": f"{_SURENESS}, {_STALE}",
    "current_comparisons": f"{_BASIS}, {_STALE}",
}


def upgrade() -> None:
    for table, name, kind in _COLUMNS:
        op.add_column(table, sa.Column(name, kind(), nullable=True))
    make_views()


def make_views(later_columns: str = "") -> None:
    first, second = _migration("0004"), _migration("0005")
    for name, added in _ADDED.items():
        columns, _, source = first._VIEWS[name].partition(" FROM ")
        source = source.replace(first._CURRENT, _CURRENT)
        query = f"{columns.rstrip()}, {added}{later_columns} FROM {source}"
        op.execute(f"DROP VIEW {name}")
        op.execute(f"CREATE VIEW {name} AS {query.replace(second._LITERAL, second._LOOKUP)}")


def downgrade() -> None:
    earlier = _migration("0005")
    earlier._make_views(earlier._LOOKUP)
    for table, name, _ in _COLUMNS:
        op.drop_column(table, name)


def _migration(number: str) -> ModuleType:
    scripts = op.get_context().script
    assert scripts is not None
    return scripts.get_revision(number).module
