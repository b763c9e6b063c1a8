"""Count what a catalog holds."""

from sqlalchemy import Connection, func, select

from catalog.store import schema

_COUNTS = {
    "sites": select(func.count()).select_from(schema.site),
    "datasets": select(func.count()).select_from(schema.dataset),
    "imports": select(func.count()).select_from(schema.file_import),
    "records": select(func.coalesce(func.sum(schema.record_chunk.c.records), 0)),
    "optima": select(func.count()).select_from(schema.optimum),
}
COUNT_NAMES = tuple(_COUNTS)


def row_counts(connection: Connection) -> dict[str, int]:
    """Return the number of sites, datasets, imports, records and optima, by those names."""
    return {name: connection.execute(query).scalar_one() for name, query in _COUNTS.items()}
