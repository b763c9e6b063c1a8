"""The `plan` command advises on any town, place or file."""

import textwrap
from dataclasses import replace
from typing import Any

import click

from catalog.assumptions.model import Model
from catalog.cli.file_flags import file_options
from catalog.cli.options import format_option, plan_options
from catalog.cli.printing import show
from catalog.cli.tables import WIDTH
from catalog.cli.where import TakingNegatives, joined_where
from catalog.standalone.given_where import FETCH_TIMEOUT_S
from catalog.store.database import Database

_BRIEF_HELP = {
    "--tilt": "The roof that you have: 25, or a pitch such as 6:12.",
    "--azimuth": "Clockwise from north, or a word such as southeast.",
    "--objective": "pv, value, self-use, hot-water or worst-month.",
    "--kwp": "The array's peak kW. With pv, gives its kWh by month.",
    "--price": "A kWh's price. With --kwp, values a rack or the moves.",
    "--visit-cost": "The cost of one visit to change the tilt.",
    "--soiling": "What dust costs a flat plane, such as 8%.",
    "--snow": "The dataset's snow, or twelve monthly snowfalls.",
    "--gcr": "For long rows: slant width divided by row distance.",
    "--means": "The place's twelve monthly means, January first.",
    "--fetch": "For a place, download NASA POWER's monthly means.",
    "--ics": "Write the moving dates as a yearly calendar.",
    "--format": "table, csv or json.",
    "--help-all": "Every flag: files, mounts, tariffs, loads, heaters.",
}


@click.command(cls=TakingNegatives, brief=_BRIEF_HELP)
@click.argument("where", nargs=-1, metavar="[WHERE]")
@click.option("--means", metavar="VALUES", help="The place's twelve monthly means, January first.")
@click.option("--fetch", is_flag=True, help="For a place, download NASA POWER's monthly means.")
@click.option("--base-url", metavar="URL", help="With --fetch: another address for the service.")
@click.option(
    "--timeout",
    type=float,
    default=FETCH_TIMEOUT_S,
    show_default=True,
    help="Seconds for each try.",
)
@click.option("--ics", metavar="FILE", help="Write the moving dates as a yearly calendar.")
@plan_options
@file_options
@format_option
@click.pass_obj
def plan(
    database: Database, /, where: tuple[str, ...], model: Model, output_format: str, **flags: Any
) -> None:
    """Advise on any town, place or file, with no database.

    WHERE is a file, a stored site, LAT,LON or a town, tried in that order.

    \b
    catalog plan Kumasi
    catalog plan "Paris, US" --tilt 25 --azimuth southeast
    catalog plan -33.9,151.2 --objective pv --kwp 5
    catalog plan my-town.epw --gcr 0.4
    catalog plan Ankara --kwp 10 --price 0.2 --visit-cost 25 --ics moves.ics
    """
    from catalog.standalone import plan as use_case

    answer = use_case.plan(database, joined_where(where), model, **flags)
    if output_format == "table":
        paragraphs = answer.rows[0]["advice"].split("\n")
        click.echo("\n\n".join(textwrap.fill(paragraph, WIDTH) for paragraph in paragraphs))
        answer = replace(answer, rows=[])
    show(answer, output_format)
