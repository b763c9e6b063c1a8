"""The views read the method's version from a table, so that raising it needs no migration"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_VIEWS = ("all_optima", "current_optima", "current_comparisons")
_LITERAL, _LOOKUP = "r.method_version = 2", "r.method_version = (SELECT version FROM method)"


def upgrade() -> None:
    method = op.create_table(
        "method",
        sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("version", name=op.f("pk_method")),
    )
    op.bulk_insert(method, [{"version": 2}])
    _make_views(_LOOKUP)


def downgrade() -> None:
    _make_views(_LITERAL)
    op.drop_table("method")


def _make_views(is_present_method: str) -> None:
    scripts = op.get_context().script
    assert scripts is not None
    earlier = scripts.get_revision(down_revision).module._VIEWS
    for name in _VIEWS:
        op.execute(f"DROP VIEW {name}")
        op.execute(f"CREATE VIEW {name} AS {earlier[name].replace(_LITERAL, is_present_method)}")
