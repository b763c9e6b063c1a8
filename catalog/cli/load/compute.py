"""The `compute` command works out the optima that are missing or stale."""

from typing import Any

import click

from catalog.assumptions.model import Model
from catalog.cli.columns import every_field
from catalog.cli.help import Sectioned
from catalog.cli.options import format_option, jobs_option, model_options, selection_options
from catalog.cli.printing import progress_bar, show
from catalog.questions.selection import Selection
from catalog.store.database import Database


@click.command(cls=Sectioned)
@selection_options
@model_options
@click.option(
    "--strategy",
    metavar="best-K",
    multiple=True,
    help="Also compute the best dates, for 2 to K settings a year.",
)
@click.option("--force", is_flag=True, help="Also recompute results that are up to date.")
@jobs_option
@click.option(
    "--scheduler",
    metavar="tcp://HOST:8786",
    help="Run on this Dask cluster. Needs tilt-catalog[dask].",
)
@format_option
@click.pass_obj
def compute(
    database: Database, /, selection: Selection, model: Model, output_format: str, **flags: Any
) -> None:
    """Compute the optima that are missing or stale.

    \b
    catalog compute --site wa --sky hamilton --albedo 0.22
    catalog compute --site greensboro --objective pv --azimuth 135 --strategy best-4
    """
    from catalog.compute import cache as use_case

    with progress_bar() as progress:
        answer = use_case.compute(database, selection, model, progress=progress, **flags)
    show(answer, output_format, every_field(answer, decimals=0))
