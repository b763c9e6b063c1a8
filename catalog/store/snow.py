"""Store and load a typical year's daily depths of snow.

They are kept with the import, so that undoing it takes them back.
"""

from typing import Any

from sqlalchemy import ColumnElement, Connection, select, update

from catalog.store.schema import dataset, file_import, import_part

_IN_FORCE = file_import.c.undone_utc.is_(None)


def _of_imports(dataset_id: Any) -> Any:
    """Return a query for the dataset's imports that are not undone."""
    query = select(import_part.c.import_id).join(file_import)
    return query.where(import_part.c.dataset_id == dataset_id, _IN_FORCE)


def has_snow() -> ColumnElement[bool]:
    """Return the condition, for a query on `dataset`, that it has depths of snow."""
    with_snow = _of_imports(dataset.c.id).where(import_part.c.snow_depth_cm.is_not(None))
    return with_snow.correlate(dataset).exists()


def snow_depths_cm(connection: Connection, dataset_id: int) -> list[float] | None:
    """Return the daily depths of snow from the dataset's latest import that brought any."""
    query = _of_imports(dataset_id).with_only_columns(import_part.c.snow_depth_cm)
    query = query.where(import_part.c.snow_depth_cm.is_not(None))
    depths_cm: list[float] | None = connection.scalar(query.order_by(file_import.c.id.desc()))
    return depths_cm


def set_snow_depths(connection: Connection, dataset_id: int, depths_cm: list[float]) -> None:
    """Store daily depths of snow with the dataset's latest import."""
    import_id = connection.scalar(_of_imports(dataset_id).order_by(file_import.c.id.desc()))
    is_latest = import_part.c.dataset_id == dataset_id, import_part.c.import_id == import_id
    connection.execute(update(import_part).where(*is_latest).values(snow_depth_cm=depths_cm))
