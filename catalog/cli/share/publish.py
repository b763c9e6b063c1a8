"""The `publish` command writes a static archive that can be cited."""

import click

from catalog.assumptions.model import Model
from catalog.cli.help import Sectioned
from catalog.cli.options import format_option, model_options, selection_options
from catalog.cli.printing import progress_bar, show
from catalog.questions.selection import Selection
from catalog.store.database import Database


@click.command(cls=Sectioned)
@click.argument("folder")
@click.option("--title", help="The title of the pages and the citation.")
@click.option(
    "--author", metavar="NAME", multiple=True, help="An author in the citation. Repeatable."
)
@selection_options
@model_options
@format_option
@click.pass_obj
def publish(
    database: Database,
    folder: str,
    title: str | None,
    author: tuple[str, ...],
    selection: Selection,
    model: Model,
    output_format: str,
) -> None:
    """Write a static archive that can be hosted and cited.

    FOLDER gets pages, the results and their data as CSV and Parquet, a datapackage.json and a
    CITATION.cff. The same catalog gives the same bytes.

    \b
    catalog publish archive --country TR --title "Optimum tilts in Türkiye"
    """
    from catalog.publish import archive

    with progress_bar() as progress:
        answer = archive.publish(database, folder, selection, model, title, author, progress)
    show(answer, output_format)
