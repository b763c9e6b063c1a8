"""`evaluate` and `radiation`."""

import click

from catalog.cli.options import dataset_option, format_option, model_options
from catalog.cli.printing import show
from catalog.cli.tables import Column
from catalog.model import Model
from catalog.periods import MONTHS
from catalog.store.database import Database

_EVALUATION = [
    Column("period", "period"),
    Column("energy\nkWh/m²", "irradiation_kwh_m2", 1),
    *(Column(f"{part}\nkWh/m²", f"{part}_kwh_m2", 1) for part in ("beam", "diffuse", "ground")),
    Column("at its optimum\nkWh/m²", "optimum_kwh_m2", 1),
    Column("loss\n%", "loss_vs_optimum_pct", 1),
]
_RADIATION = [
    Column("month", lambda row: MONTHS[row["month"] - 1]),
    Column("global\nkWh/m²/d", "ghi_kwh_m2_day", 2),
    Column("diffuse\nkWh/m²/d", "dhi_kwh_m2_day", 2),
    Column("beam\nkWh/m²/d", "beam_kwh_m2_day", 2),
    Column("extraterrestrial\nkWh/m²/d", "extraterrestrial_kwh_m2_day", 2),
    Column("clearness", "clearness", 2),
    Column("declination\n°", "declination_deg", 1),
    Column("sunset\nangle °", "sunset_hour_angle_deg", 1),
    Column("coverage\n%", lambda row: 100 * row["coverage"], 0),
]


@click.command()
@click.argument("site")
@click.option("--tilt", type=float, required=True, metavar="DEG", help="0 is flat, 90 upright.")
@click.option(
    "--azimuth",
    type=float,
    metavar="DEG",
    help="Clockwise from north. Default: toward the equator.",
)
@model_options
@dataset_option
@format_option
@click.pass_obj
def evaluate(
    database: Database,
    site: str,
    tilt: float,
    azimuth: float | None,
    model: Model,
    dataset: str | None,
    output_format: str,
) -> None:
    """Price any tilt and azimuth against the optimum.

    \b
    catalog evaluate greensboro --tilt 20 --azimuth 135
    """
    from catalog.query import one_site

    answer = one_site.evaluate(database, site, tilt, azimuth, model, dataset)
    if output_format == "table":
        row = answer.rows[0]
        answer.notes.append(
            f"{row['site']} ({row['dataset']}), {tilt:g}° toward {row['facing']} "
            f"({row['azimuth_deg']:g}°), {row['sky']} sky, albedo {row['albedo']}."
        )
    show(answer, output_format, _EVALUATION)


@click.command()
@click.argument("site")
@dataset_option
@format_option
@click.pass_obj
def radiation(database: Database, site: str, dataset: str | None, output_format: str) -> None:
    """Show a site's monthly radiation on level ground.

    \b
    catalog radiation wa
    """
    from catalog.query import one_site

    show(one_site.radiation(database, site, dataset), output_format, _RADIATION)
