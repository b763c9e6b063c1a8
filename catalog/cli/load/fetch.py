"""The `fetch` command downloads and stores data from NASA POWER or PVGIS."""

from typing import Any

import click

from catalog.cli.load.ingest import show_ingested
from catalog.cli.options import format_option, selection_options
from catalog.cli.printing import progress_bar
from catalog.questions.selection import Selection
from catalog.store.database import Database


@click.command()
@click.argument("service", metavar="power|pvgis")
@click.option("--lat", metavar="DEG", help="Latitude of one place to fetch; --site names it.")
@click.option("--lon", metavar="DEG", help="Longitude of that place.")
@click.option("--name", help="A new site's name.")
@selection_options
@click.option("--base-url", metavar="URL", help="Use this address instead of the service's own.")
@click.option("--timeout", type=float, default=60, show_default=True, help="Seconds for each try.")
@click.option("--replace", is_flag=True, help="Overwrite stored values that differ.")
@click.option("--no-compute", is_flag=True, help="Store the data, and compute no optima.")
@format_option
@click.pass_obj
def fetch(
    database: Database,
    /,
    service: str,
    selection: Selection,
    base_url: str | None,
    timeout: float,
    output_format: str,
    **flags: Any,
) -> None:
    """Download and ingest data from NASA POWER or PVGIS.

    POWER gives monthly means, and PVGIS a typical year.

    Here --dataset names the dataset to store.

    \b
    catalog fetch pvgis --lat 45 --lon 8 --site piedmont
    catalog fetch power --country TR
    """
    from catalog.ingest.fetch import fetching
    from catalog.ingest.options import IngestOptions

    options = IngestOptions.parse(**flags)
    with progress_bar() as progress:
        answer = fetching.fetch(database, service, selection, options, base_url, timeout, progress)
    show_ingested(answer, output_format)
