"""Record which files were read and what each did to which dataset, and undo an import."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, func, insert, or_, select, update

from catalog.store.bulk import batches, insert_one, insert_rows
from catalog.store.schema import (
    dataset,
    file_import,
    import_part,
    monthly_radiation,
    replaced_chunk,
    replaced_month,
    site,
)

COMBINE = "combine"
"""The `reader` of an import that `dataset combine` made."""


@dataclass(frozen=True)
class FileImport:
    """A file that was read: how it was understood, and how many of its records were stored."""

    file_name: str
    sha256: str
    reader: str
    assumptions: list[str]
    warnings: list[str]
    records: int
    records_added: int
    records_replaced: int


class ImportPart(NamedTuple):
    """What an import did to one dataset. `records_known` were in the file and stored already."""

    dataset_id: int
    created_site: bool
    records_known: int
    alias: str | None = None


def add_import(connection: Connection, read: FileImport, parts: Sequence[ImportPart]) -> int:
    """Record an import and what it did to each dataset, and return its id."""
    statement = insert(file_import).values(**asdict(read), imported_utc=now_utc())
    import_id = insert_one(connection, statement)
    rows = ((import_id, *part) for part in parts)
    insert_rows(connection, import_part, rows, ("import_id", *ImportPart._fields))
    return import_id


def set_notes(
    connection: Connection,
    import_id: int,
    assumptions: list[str],
    warnings: list[str],
    receipt: dict[str, Any] | None = None,
) -> None:
    """Store an import's assumptions and warnings.

    `receipt` is the import's summary, by which `ingest` answers for the same file again without
    reading it.
    """
    of_import = update(file_import).where(file_import.c.id == import_id)
    connection.execute(
        of_import.values(assumptions=assumptions, warnings=warnings, receipt=receipt)
    )


def combined_datasets(connection: Connection, site_id: int) -> set[int]:
    """Return the ids of the site's datasets that `dataset combine` made."""
    query = select(dataset.c.id).join_from(dataset, import_part).join(file_import)
    return set(
        connection.scalars(
            query.where(dataset.c.site_id == site_id, file_import.c.reader == COMBINE)
        )
    )


def imports_of_file(connection: Connection, sha256: str) -> list[int]:
    """Return the ids of the imports of the file with that digest."""
    return list(connection.scalars(select(file_import.c.id).where(file_import.c.sha256 == sha256)))


def datasets_of_file(connection: Connection, sha256: str) -> set[int]:
    """Return the ids of the datasets into which the file with that digest was imported."""
    query = select(import_part.c.dataset_id).join(file_import)
    return set(connection.scalars(query.where(file_import.c.sha256 == sha256)))


def pass_on_sites(connection: Connection, site_ids: Iterable[int]) -> None:
    """Count those sites as made by the imports that joined them under an alias.

    Call it when the import that did make them is undone. Undoing the others then removes them.
    """
    for batch in batches(site_ids):
        of_sites = select(dataset.c.id).where(dataset.c.site_id.in_(batch))
        joined = import_part.c.dataset_id.in_(of_sites), import_part.c.alias.is_not(None)
        connection.execute(update(import_part).where(*joined).values(created_site=True))


def names_with_summaries(connection: Connection, file_names: Iterable[str]) -> set[str]:
    """Return those of the file names for which an import has a stored summary."""
    query = select(file_import.c.file_name).where(file_import.c.receipt.is_not(None))
    return set(file_names).intersection(connection.scalars(query.distinct()))


def untouched_imports(connection: Connection, sha256: str) -> Sequence[Any]:
    """Return that file's imports that have a stored summary and an untouched dataset.

    Each row has a `dataset_id` from which no record was ever taken.
    """
    other, other_part = file_import.alias(), import_part.alias()
    took_away = or_(other.c.undone_utc.is_not(None), other.c.records_replaced > 0)
    disturbing = select(other.c.id).join_from(
        other_part, other, other.c.id == other_part.c.import_id
    )
    disturbing = disturbing.where(other_part.c.dataset_id == import_part.c.dataset_id, took_away)
    query = select(file_import, import_part.c.dataset_id).join_from(file_import, import_part)
    is_of_file = file_import.c.sha256 == sha256, file_import.c.receipt.is_not(None)
    return connection.execute(query.where(*is_of_file, ~disturbing.exists())).all()


def list_imports(connection: Connection, dataset_ids: Sequence[int] | None) -> list[dict[str, Any]]:
    """Return the imports into those datasets, or all imports for None, oldest first.

    Each has its number of sites and the first of them.
    """
    sites = (
        select(
            import_part.c.import_id,
            func.count(site.c.id.distinct()).label("sites"),
            func.min(site.c.slug).label("site"),
        )
        .join_from(import_part, dataset)
        .join(site)
        .group_by(import_part.c.import_id)
        .subquery()
    )
    query = select(file_import, sites.c.site, func.coalesce(sites.c.sites, 0).label("sites"))
    query = query.outerjoin(sites, sites.c.import_id == file_import.c.id).order_by(file_import.c.id)
    rows = [dict(row) for row in connection.execute(query).mappings()]
    if dataset_ids is None:
        return rows
    of_datasets = select(import_part.c.import_id).distinct()
    wanted = {
        import_id
        for batch in batches(dataset_ids)
        for import_id in connection.scalars(of_datasets.where(import_part.c.dataset_id.in_(batch)))
    }
    return [row for row in rows if row["id"] in wanted]


def imports_in_force(connection: Connection, dataset_id: int) -> list[dict[str, Any]]:
    """Return the dataset's imports that are not undone, oldest first."""
    other = import_part.alias().c
    shared = select(other.import_id).where(
        other.import_id == file_import.c.id, other.dataset_id != dataset_id
    )
    query = select(file_import, shared.exists().label("is_shared")).join(import_part)
    query = query.where(import_part.c.dataset_id == dataset_id, file_import.c.undone_utc.is_(None))
    return [dict(row) for row in connection.execute(query.order_by(file_import.c.id)).mappings()]


def parts_of(connection: Connection, import_id: int) -> list[ImportPart]:
    """Return what the import did to each of its datasets."""
    query = select(*import_part.c[ImportPart._fields]).where(import_part.c.import_id == import_id)
    return list(map(ImportPart._make, connection.execute(query)))


def imports_that_replaced(connection: Connection, import_id: int) -> list[int]:
    """Return the ids of the imports that have overwritten some of this one's values."""
    later: set[int] = set()
    for replaced in (replaced_chunk, replaced_month):
        query = select(replaced.c.replaced_by).where(replaced.c.import_id == import_id)
        later.update(connection.scalars(query.distinct()))
    return sorted(later)


def imports_that_overlapped(connection: Connection, import_id: int) -> list[int]:
    """Return the later imports into its datasets whose files held records stored already."""
    query = select(import_part.c.import_id).join(file_import).distinct()
    query = query.where(
        import_part.c.import_id > import_id,
        import_part.c.records_known > 0,
        import_part.c.dataset_id.in_(_datasets_of(import_id)),
        file_import.c.undone_utc.is_(None),
    )
    return sorted(connection.scalars(query))


def take_back(connection: Connection, import_id: int) -> tuple[int, int]:
    """Remove an import's records and months, and restore those that it replaced.

    Returns how many were removed, and how many restored.
    """
    # Imported here, so that listing imports does not load NumPy.
    from catalog.store.radiation.chunk_changes import take_back_records

    removed, restored = take_back_records(connection, import_id)
    month = monthly_radiation.c
    of_import = month.dataset_id.in_(_datasets_of(import_id)), month.import_id == import_id
    removed += connection.execute(delete(monthly_radiation).where(*of_import)).rowcount
    overwritten = replaced_month.c.replaced_by == import_id
    former_months = select(*replaced_month.c[*month.keys()]).where(overwritten)
    connection.execute(insert(monthly_radiation).from_select(month.keys(), former_months))
    restored += connection.execute(delete(replaced_month).where(overwritten)).rowcount
    connection.execute(
        update(file_import).where(file_import.c.id == import_id).values(undone_utc=now_utc())
    )
    return removed, restored


def _datasets_of(import_id: int) -> Any:
    part = import_part.alias().c
    return select(part.dataset_id).where(part.import_id == import_id)


def now_utc() -> str:
    """Return the present time as it is stored, in ISO 8601."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
