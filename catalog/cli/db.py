"""`db`."""

import click

from catalog.cli.options import format_option
from catalog.cli.printing import show
from catalog.query import listings
from catalog.store.database import Database


@click.group()
def db() -> None:
    """Look after the database."""


@db.command()
@format_option
@click.pass_obj
def upgrade(database: Database, output_format: str) -> None:
    """Create the database, or bring it to this release's format.

    \b
    catalog db upgrade
    """
    database.upgrade()
    show(listings.status(database), output_format)


@db.command()
@format_option
@click.pass_obj
def status(database: Database, output_format: str) -> None:
    """Show the database's format and how much it holds.

    \b
    catalog db status
    """
    show(listings.status(database), output_format)
