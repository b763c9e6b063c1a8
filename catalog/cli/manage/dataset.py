"""`dataset`."""

from dataclasses import replace
from typing import Any

import click

from catalog.cli.options import format_option, selection_options, yes_option
from catalog.cli.printing import confirm, show
from catalog.cli.tables import Column
from catalog.query import listings
from catalog.store.database import Database
from catalog.terms.selection import Selection

_COLUMNS = [
    *(Column(field, field) for field in ("site", "dataset", "kind", "resolution", "preferred")),
    Column("lacks", "missing_months", optional=True),
    Column("left out", "excluded", optional=True),
    Column("credit", "credit", optional=True),
]


@click.group()
def dataset() -> None:
    """List and remove datasets, or exclude days from them.

    A dataset is one source of radiation data for a site.
    """


@dataset.command("list")
@click.argument("slug", required=False, metavar="[SITE]")
@selection_options
@format_option
@click.pass_obj
def list_(database: Database, slug: str | None, selection: Selection, output_format: str) -> None:
    """List datasets.

    \b
    catalog dataset list wa
    """
    selection = replace(selection, sites=selection.sites + Selection.parse(site=slug).sites)
    show(listings.list_datasets(database, selection), output_format, _COLUMNS)


@dataset.command()
@click.argument("site")
@click.argument("name", metavar="DATASET")
@yes_option
@format_option
@click.pass_obj
def remove(database: Database, site: str, name: str, yes: bool, output_format: str) -> None:
    """Remove a dataset, with its results. The site stays.

    \b
    catalog dataset remove konya study
    """
    from catalog.manage.sites import remove_dataset

    confirm(f"Remove the dataset {name} of {site}?", yes)
    show(remove_dataset(database, site, name), output_format)


@dataset.command()
@click.argument("site")
@click.argument("name", required=False, metavar="[DATASET]")
@click.option("--from", "--start", "start", metavar="DATE", help="The first day, as 2024-03-31.")
@click.option("--to", "--end", "end", metavar="DATE", help="The last day.")
@click.option("--reason", help="Kept beside the range.")
@click.option("--undo", is_flag=True, help="Let those days back in; without dates, all days.")
@format_option
@click.pass_obj
def exclude(
    database: Database, /, site: str, name: str | None, output_format: str, **given: Any
) -> None:
    """Leave days out of the results, or let them back in. No record is deleted.

    \b
    catalog dataset exclude roof --from 2021-06-03 --to 2021-06-09 --reason "dirty dome"
    catalog dataset exclude roof --undo
    """
    from catalog.manage import corrections

    answer = corrections.exclude(database, site, name, **given)
    show(answer, output_format, [Column(field, field) for field in answer.fields])
