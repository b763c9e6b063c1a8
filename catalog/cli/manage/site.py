"""The `site` commands add, list, show, edit, merge and remove sites."""

from typing import Any

import click

from catalog.cli.options import Command, format_option, selection_options, yes_option
from catalog.cli.printing import confirm, show
from catalog.cli.tables import Column
from catalog.query import listings
from catalog.questions.selection import Selection
from catalog.store.database import Database

_COLUMNS = [
    Column("site", "site"),
    Column("name", "name"),
    Column("distance\nkm", "distance_km", 0, optional=True),
    Column("latitude\n°", "latitude", 2),
    Column("longitude\n°", "longitude", 2),
    Column("country", "country"),
    Column("state", "state", optional=True, spare=True),
    Column("climate", "climate", optional=True, spare=True),
    Column("region", "region"),
    Column("datasets", "datasets"),
]


def _details(command: Command) -> Command:
    """Add the flags that `site add` and `site edit` share."""
    for option in (
        format_option,
        click.option("--region", multiple=True, help="Put it in a region of your own. Repeatable."),
        click.option(
            "--country", metavar="ISO2", help="A two-letter code. Default: found from the position."
        ),
        click.option("--elevation", type=float, metavar="M", help="Metres above sea level."),
        click.option("--name", help="The name to show."),
    ):
        command = option(command)
    return command


@click.group()
def site() -> None:
    """Add, list, show, edit, merge and remove sites."""


@site.command()
@click.argument("slug")
@click.argument("town", required=False)
@click.option("--lat", metavar="DEG", help="Latitude in degrees, north positive.")
@click.option("--lon", metavar="DEG", help="Longitude in degrees, east positive.")
@_details
@click.pass_obj
def add(database: Database, /, slug: str, output_format: str, **flags: Any) -> None:
    """Add a site that has no data yet.

    SLUG is its short name. Without --lat and --lon it lies at TOWN, or at the town that SLUG names.

    \b
    catalog site add Kumasi
    catalog site add depot "Paris, US"
    catalog site add lome --lat 6.14 --lon 1.23 --name Lomé
    """
    from catalog.manage.sites import add_site

    show(add_site(database, slug, **flags), output_format)


@site.command("list")
@selection_options
@format_option
@click.pass_obj
def list_(database: Database, selection: Selection, output_format: str) -> None:
    """List sites.

    \b
    catalog site list --near 38.4,27.1 --limit 3
    """
    show(listings.list_sites(database, selection), output_format, _COLUMNS)


@site.command("show")
@click.argument("slug")
@format_option
@click.pass_obj
def show_(database: Database, slug: str, output_format: str) -> None:
    """Show all about one site.

    \b
    catalog site show wa
    """
    show(listings.show_site(database, slug), output_format)


@site.command()
@click.argument("slug")
@click.option("--lat", metavar="DEG", help="A new latitude. Moving a site makes its results stale.")
@click.option("--lon", metavar="DEG", help="A new longitude.")
@click.option("--prefer", metavar="DATASET", help="The dataset that queries show by default.")
@click.option("--horizon", metavar="FILE", help="A table of azimuth,elevation, or a PVGIS horizon.")
@click.option("--remove-horizon", is_flag=True, help="Take its horizon away.")
@click.option("--remove-region", multiple=True, help="Take it out of a region of your own.")
@_details
@click.pass_obj
def edit(database: Database, /, slug: str, output_format: str, **flags: Any) -> None:
    """Change a site.

    \b
    catalog site edit izmir --region "Aegean coast" --prefer study
    """
    from catalog.manage.aliases import edit_site

    show(edit_site(database, slug, **flags), output_format)


@site.command()
@click.argument("slug")
@yes_option
@format_option
@click.pass_obj
def remove(database: Database, slug: str, yes: bool, output_format: str) -> None:
    """Remove a site, with its data and results.

    \b
    catalog site remove trabzon
    """
    from catalog.manage.aliases import remove_site

    confirm(f"Remove {slug} and all its data?", yes)
    show(remove_site(database, slug), output_format)


@site.command()
@click.argument("keep")
@click.argument("others", metavar="OTHER...", nargs=-1, required=True)
@format_option
@click.pass_obj
def merge(database: Database, keep: str, others: tuple[str, ...], output_format: str) -> None:
    """Move the other sites' datasets to KEEP.

    Their slugs still find them. `catalog db check` lists the sites that may be stored twice.

    \b
    catalog site merge dhaka dacca
    """
    from catalog.manage.merging import merge_sites

    columns = [
        *(Column(field, field) for field in ("site", "dataset", "preferred")),
        Column("former\nsite", "former_site"),
        Column("former\ndataset", "former_dataset"),
        Column("distance\nkm", "distance_km", 1),
    ]
    show(merge_sites(database, keep, others), output_format, columns)
