"""The files that were read."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection, insert, select

from catalog.store.schema import file_import


@dataclass(frozen=True)
class FileImport:
    file_name: str
    sha256: str
    reader: str
    assumptions: list[str]
    warnings: list[str]
    records: int
    records_added: int
    records_replaced: int


def add_import(connection: Connection, read: FileImport) -> int:
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    statement = insert(file_import).values(**asdict(read), imported_utc=now)
    return int(connection.execute(statement.returning(file_import.c.id)).scalar_one())


def imports_of_file(connection: Connection, sha256: str) -> list[int]:
    return list(connection.scalars(select(file_import.c.id).where(file_import.c.sha256 == sha256)))
