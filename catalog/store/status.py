"""How much a catalog holds."""

from sqlalchemy import Connection, func, select

from catalog.store import schema

_COUNTED = {
    "sites": schema.site,
    "datasets": schema.dataset,
    "imports": schema.file_import,
    "records": schema.radiation_record,
    "optima": schema.optimum,
}
COUNT_NAMES = tuple(_COUNTED)


def row_counts(connection: Connection) -> dict[str, int]:
    return {
        name: connection.execute(select(func.count()).select_from(table)).scalar_one()
        for name, table in _COUNTED.items()
    }
