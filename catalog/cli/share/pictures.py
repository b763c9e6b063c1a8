"""The commands `plot` and `report` write a site's pictures, and its page for a client."""

import click

from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.cli.options import (
    dataset_option,
    format_option,
    model_and_money_options,
    model_options,
    selection_options,
)
from catalog.cli.printing import show
from catalog.cli.where import TakingWhere, where_argument
from catalog.questions.selection import Selection
from catalog.standalone import any_place
from catalog.standalone.given_where import GivenWhere
from catalog.store.database import Database


@click.command(cls=TakingWhere)
@where_argument("[WHERE]")
@click.option(
    "-o", "--output", metavar="FILE", help="A .png or .svg file. Default: SITE.png, or health.png."
)
@click.option(
    "--kind",
    metavar="KIND",
    multiple=True,
    help="tilt, schedule, energy, radiation, map (repeatable; default: those five), spacing, rows "
    "or health.",
)
@model_options
@selection_options
@format_option
@click.pass_obj
def plot(
    database: Database,
    place: GivenWhere,
    output: str | None,
    kind: tuple[str, ...],
    model: Model,
    selection: Selection,
    output_format: str,
) -> None:
    """Draw a site's results, or a network's health, as PNG or SVG.

    Without WHERE, --kind health draws the selected stations by months, the worst first: up to
    1,000 stations and 30 years.

    \b
    catalog plot wa --kind schedule -o wa.svg
    catalog plot --kind health
    """
    show(any_place.plot(database, place, selection, model, output, kind), output_format)


@click.command(cls=TakingWhere)
@where_argument()
@click.option("-o", "--output", metavar="FILE", help="The HTML file to write. Default: SITE.html.")
@model_and_money_options
@dataset_option
@format_option
@click.pass_obj
def report(
    database: Database,
    place: GivenWhere,
    output: str | None,
    model: Model,
    money: Money | None,
    dataset: str | None,
    output_format: str,
) -> None:
    """Write one self-contained page on a site, to hand to a client.

    \b
    catalog report greensboro -o greensboro.html
    catalog report Kumasi --objective pv
    """
    show(any_place.report(database, place, output, model, money, dataset), output_format)
