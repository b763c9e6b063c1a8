"""`plot` and `report`."""

import click

from catalog.cli.help import Sectioned
from catalog.cli.options import (
    dataset_option,
    format_option,
    model_and_money_options,
    model_options,
)
from catalog.cli.printing import show
from catalog.store.database import Database
from catalog.terms.model import Model
from catalog.terms.money import Money


@click.command(cls=Sectioned)
@click.argument("site")
@click.option("-o", "--output", metavar="FILE", help="A .png or .svg file. Default: SITE.png.")
@click.option(
    "--kind",
    metavar="KIND",
    multiple=True,
    help="tilt, schedule, energy, radiation, map (repeatable; default: those five), spacing, rows "
    "or health.",
)
@model_options
@dataset_option
@format_option
@click.pass_obj
def plot(
    database: Database,
    site: str,
    output: str | None,
    kind: tuple[str, ...],
    model: Model,
    dataset: str | None,
    output_format: str,
) -> None:
    """Draw a site's results as PNG or SVG.

    \b
    catalog plot wa --kind schedule -o wa.svg
    """
    from catalog.pictures import files

    show(files.plot(database, site, output, kind, model, dataset), output_format)


@click.command(cls=Sectioned)
@click.argument("site")
@click.option("-o", "--output", metavar="FILE", help="Default: SITE.html.")
@model_and_money_options
@dataset_option
@format_option
@click.pass_obj
def report(
    database: Database,
    site: str,
    output: str | None,
    model: Model,
    money: Money | None,
    dataset: str | None,
    output_format: str,
) -> None:
    """Write one self-contained page on a site, to hand to a client.

    \b
    catalog report greensboro -o greensboro.html
    """
    from catalog.pictures import files

    show(files.report(database, site, output, model, dataset, money), output_format)
