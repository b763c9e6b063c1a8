"""The `export` command writes a table to a file."""

import click

from catalog.assumptions.model import Model
from catalog.cli.help import Sectioned
from catalog.cli.options import format_option, model_options, question_options, selection_options
from catalog.cli.printing import show
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.database import Database


@click.command(cls=Sectioned)
@click.argument("table", metavar="optima|compare|sites|monthly|records")
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    help="The file to write, ending in .csv, .jsonl, .parquet, .geojson or .xlsx.",
)
@selection_options
@model_options
@question_options
@format_option
@click.pass_obj
def export(
    database: Database,
    table: str,
    output: str,
    selection: Selection,
    model: Model,
    question: Question,
    output_format: str,
) -> None:
    """Write a table to a file. Monthly means and records can be ingested again.

    Records are written as read, with your corrections and exclusions beside them.

    \b
    catalog export optima --region Africa --strategy all -o africa.xlsx
    catalog export records --site miami -o miami.parquet
    """
    from catalog.query import export as use_case

    show(use_case.export(database, table, output, selection, model, question), output_format)
