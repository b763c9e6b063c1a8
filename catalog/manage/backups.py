"""Back a catalog up, or copy it to another database."""

from contextlib import closing
from pathlib import Path

from catalog.answers.answer import Answer, Progress, Row, no_progress
from catalog.errors import CatalogError, UsageError
from catalog.store import copying
from catalog.store.database import Database
from catalog.store.integrity import damage
from catalog.writers.atomic import FilePath, saved_as


def backup(
    database: Database, path: FilePath, *, replace: bool = False, progress: Progress = no_progress
) -> Answer:
    """Write the catalog to a SQLite file, which is kept only if it shows no damage."""
    if "://" in str(path):
        raise UsageError("A backup is a SQLite file. To fill another database, use `db copy`.")
    if database.is_sqlite and Path(path).resolve() == Path(database.name).resolve():
        raise UsageError("That file is the catalog itself. Name another.")
    if Path(path).exists() and not replace:
        raise CatalogError(f"{path} exists. Name another file, or add --replace.")
    if Path(f"{path}-wal").exists():
        raise CatalogError(f"{path} is in use, since {path}-wal exists. Name another file.")
    with saved_as(path) as draft, closing(Database(draft)) as copied:
        if database.is_sqlite:
            with database.reading_any_format() as connection:
                copying.copy_pages(connection, draft)
        else:
            _copy(database, copied, progress)
        with copied.reading_any_format() as connection:
            if faults := damage(connection):
                raise CatalogError(f"The catalog is damaged ({faults[0]}). No backup was written.")
    row = {"database": database.name, "backup": str(path), "bytes": Path(path).stat().st_size}
    return Answer(tuple(row), [row])


def copy(database: Database, url: FilePath, progress: Progress = no_progress) -> Answer:
    """Copy the catalog into an empty database, and return a row for each table compared."""
    if not str(url):
        raise UsageError("Name the database to copy into: a file's path or a postgresql:// URL.")
    with closing(Database(url)) as target:
        rows = _copy(database, target, progress)
    note = f"Copied to {target.name}, and compared row by row. The original is unchanged."
    return Answer(("table", "rows", "verified"), rows, [note])


def _copy(source: Database, target: Database, progress: Progress) -> list[Row]:
    """Copy one snapshot of the source in one transaction, and return a row for each table."""
    rows = []
    with source.reading() as reader, target.writing() as writer:
        if not copying.is_empty(writer):
            raise CatalogError(f"{target.name} already holds data. Copy into a new database.")
        for done, table in enumerate(copying.TABLES):
            progress("Copying", done, len(copying.TABLES))
            copying.copy_table(reader, writer, table)
            if (count := copying.count_if_equal(reader, writer, table)) is None:
                raise CatalogError(
                    f"The copy of {table.name} differs. Nothing was stored; run `catalog db check`."
                )
            rows.append({"table": table.name, "rows": count, "verified": True})
        copying.update_statistics(writer)
    return rows
