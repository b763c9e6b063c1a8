"""The `dataset` commands list, remove, correct and combine datasets, and exclude days."""

from typing import Any

import click

from catalog.cli.columns import every_field
from catalog.cli.options import format_option, selection_options, with_site, yes_option
from catalog.cli.printing import confirm, show
from catalog.cli.tables import Column
from catalog.query import listings
from catalog.questions.selection import Selection
from catalog.store.database import Database

_COLUMNS = [
    *(Column(field, field) for field in ("site", "dataset", "kind", "resolution", "preferred")),
    Column("lacks", "missing_months", optional=True),
    Column("left out", "excluded", optional=True),
    Column("corrected", "corrections", optional=True),
    Column("as read", lambda row: row["as_read"] or None, optional=True),
    Column("health", "health", optional=True),
    Column("credit", "credit", optional=True),
]


@click.group()
def dataset() -> None:
    """List, remove, correct and combine datasets, or exclude days.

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
    selection = with_site(selection, slug)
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
    from catalog.manage.aliases import remove_dataset

    confirm(f"Remove the dataset {name} of {site}?", yes)
    show(remove_dataset(database, site, name), output_format)


@dataset.command()
@click.argument("site")
@click.argument("name", required=False, metavar="[DATASET]")
@click.option("--from", "--start", "start", metavar="DATE", help="The first day, as 2024-03-31.")
@click.option("--to", "--end", "end", metavar="DATE", help="The last day.")
@click.option("--reason", help="Why, to be kept beside the range.")
@click.option("--undo", is_flag=True, help="Let those days back in; without dates, all days.")
@format_option
@click.pass_obj
def exclude(
    database: Database, /, site: str, name: str | None, output_format: str, **flags: Any
) -> None:
    """Leave days out of the results, or let them back in. No record is deleted.

    \b
    catalog dataset exclude roof --from 2021-06-03 --to 2021-06-09 --reason "dirty dome"
    catalog dataset exclude roof --undo
    """
    from catalog.manage import corrections

    answer = corrections.exclude(database, site, name, **flags)
    show(answer, output_format, every_field(answer))


@dataset.command()
@click.argument("site")
@click.argument("name", required=False, metavar="[DATASET]")
@click.option(
    "--from",
    "--start",
    "start",
    metavar="DATE",
    help="The first day. Default: the dataset's first.",
)
@click.option(
    "--to", "--end", "end", metavar="DATE", help="The last day. Default: the dataset's last."
)
@click.option("--scale", metavar="X", help="Multiply the radiation; 1..1.2 is a steady ramp.")
@click.option("--offset", metavar="W", help="Add so many W/m², before any scaling.")
@click.option("--shift", metavar="MINUTES", help="Add this to the times; 0..-40 is a ramp.")
@click.option("--plane", metavar="TILT,AZIMUTH", help="The sensor lay in this plane.")
@click.option("--only", metavar="ghi|dni|dhi", help="Scale or offset only this column.")
@click.option("--reason", help="Why, to be kept beside the correction.")
@click.option(
    "--undo", is_flag=True, help="Drop the corrections that touch the dates; without dates, all."
)
@click.option("--as-read", is_flag=True, help="Switch the automatic corrections off. Yours stay.")
@click.option("--mended", is_flag=True, help="Switch the automatic corrections on again.")
@format_option
@click.pass_obj
def correct(
    database: Database, /, site: str, name: str | None, output_format: str, **flags: Any
) -> None:
    """Scale, offset or shift some days. What was read is kept.

    With no flag, it lists the corrections in force.

    \b
    catalog dataset correct roof --from 2021-06-08 --scale 1.05 --reason "new sensor"
    catalog dataset correct roof --undo
    catalog dataset correct roof --as-read
    catalog dataset correct roof --mended
    """
    from catalog.manage import corrections

    answer = corrections.correct(database, site, name, **flags)
    show(answer, output_format, every_field(answer))


@dataset.command()
@click.argument("site")
@click.option("--measured", required=True, metavar="DATASET", help="The station's record.")
@click.option(
    "--long-term", required=True, metavar="DATASET", help="A dataset with all twelve months."
)
@click.option("--name", default="combined", show_default=True, help="The new dataset's name.")
@format_option
@click.pass_obj
def combine(database: Database, /, site: str, output_format: str, **flags: Any) -> None:
    """Adapt a long record to a station's, as a new dataset.

    The long one may be a satellite series, a typical year or twelve means.

    \b
    catalog dataset combine station --measured monthly-table --long-term means
    """
    from catalog.manage import combining

    show(combining.combine(database, site, **flags), output_format)
