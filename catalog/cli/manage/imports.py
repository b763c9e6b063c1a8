"""The `import` commands list the files that were ingested, and undo an import."""

import click

from catalog.answers.answer import Row
from catalog.cli.options import format_option, selection_options
from catalog.cli.printing import show
from catalog.cli.tables import Column
from catalog.query import listings
from catalog.questions.selection import Selection
from catalog.store.database import Database


def _sites(row: Row) -> object:
    """Return the import's one site or its number of sites, or say that it was undone."""
    if row["undone_utc"]:
        return "undone"
    return f"{row['sites']:,} sites" if row["sites"] > 1 else row["site"]


def _minute(row: Row) -> str:
    """Return the time of the import to the minute, as 2024-03-31 09:15."""
    return row["imported_utc"][:16].replace("T", " ")


_COLUMNS = [
    Column("id", "id", 0),
    Column("when\nUTC", _minute),
    Column("file", "file"),
    Column("site", _sites),
    Column("records", "records", 0),
    Column("added", "records_added", 0),
    Column("replaced", "records_replaced", 0),
]


@click.group("import")
def import_() -> None:
    """List the files that were ingested, and undo an import."""


@import_.command("list")
@selection_options
@format_option
@click.pass_obj
def list_(database: Database, selection: Selection, output_format: str) -> None:
    """List imports. JSON and CSV also give each one's checksum, assumptions and warnings.

    \b
    catalog import list --site miami
    """
    show(listings.list_imports(database, selection), output_format, _COLUMNS)


@import_.command()
@click.argument("number", type=int, metavar="ID")
@format_option
@click.pass_obj
def undo(database: Database, number: int, output_format: str) -> None:
    """Remove what one import added, and restore what it replaced.

    \b
    catalog import undo 3
    """
    from catalog.manage.imports import undo_import

    show(undo_import(database, number), output_format)
