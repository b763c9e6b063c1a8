"""The `db` commands upgrade, describe, back up, copy and check the database."""

import click

from catalog.cli.columns import every_field
from catalog.cli.options import format_option
from catalog.cli.printing import progress_bar, show
from catalog.cli.tables import Column
from catalog.manage import upgrading
from catalog.query import listings
from catalog.store.database import Database


@click.group()
def db() -> None:
    """Upgrade, back up, copy and check the database."""


@db.command()
@format_option
@click.pass_obj
def upgrade(database: Database, output_format: str) -> None:
    """Create the database, or bring it to this release's format.

    \b
    catalog db upgrade
    """
    with progress_bar() as progress:
        answer = upgrading.upgrade(database, progress)
    show(answer, output_format)


@db.command()
@format_option
@click.pass_obj
def status(database: Database, output_format: str) -> None:
    """Show the database's format and how much it holds.

    \b
    catalog db status
    """
    show(listings.status(database), output_format)


@db.command()
@click.argument("path")
@click.option("--replace", is_flag=True, help="Overwrite an earlier backup.")
@format_option
@click.pass_obj
def backup(database: Database, path: str, replace: bool, output_format: str) -> None:
    """Write a consistent SQLite copy, even while others write.

    \b
    catalog db backup monday.db
    """
    from catalog.manage import backups

    with progress_bar() as progress:
        answer = backups.backup(database, path, replace=replace, progress=progress)
    show(answer, output_format)


@db.command()
@click.argument("url", metavar="URL|PATH")
@format_option
@click.pass_obj
def copy(database: Database, url: str, output_format: str) -> None:
    """Copy the catalog into a new database, and verify the copy.

    The target is a SQLite file or a PostgreSQL database.

    \b
    catalog db copy moved.db
    """
    from catalog.manage import backups

    with progress_bar() as progress:
        answer = backups.copy(database, url, progress)
    show(
        answer,
        output_format,
        [Column("table", "table"), Column("rows", "rows", 0), Column("verified", "verified")],
    )


@db.command()
@click.option(
    "--sample", type=int, default=100, show_default=True, help="How many results to recompute."
)
@format_option
@click.pass_obj
def check(database: Database, sample: int, output_format: str) -> None:
    """Verify the database, and recompute a sample of its results.

    \b
    catalog db check
    """
    from catalog.manage import verify

    with progress_bar() as progress:
        answer = verify.check(database, sample, progress)
    show(answer, output_format, every_field(answer))
