"""The commands `evaluate`, `radiation`, `spread` and `spacing` answer questions about one site."""

import click

from catalog.assumptions.model import Model
from catalog.cli.columns import FILLED, TILT, mount_note
from catalog.cli.help import Sectioned
from catalog.cli.objective_columns import ENERGY, figure_columns
from catalog.cli.options import (
    dataset_option,
    format_option,
    model_options,
    purpose_options,
    rows_options,
)
from catalog.cli.printing import show
from catalog.cli.tables import Column
from catalog.cli.where import TakingWhere, where_argument
from catalog.standalone import any_place
from catalog.standalone.given_where import GivenWhere
from catalog.store.database import Database
from catalog.timeseries.periods import MONTHS

_PARTS = [
    *(Column(f"{part}\nkWh/m²", f"{part}_kwh_m2", 1) for part in ("beam", "diffuse", "ground")),
    Column("at its optimum\nkWh/m²", "optimum_kwh_m2", 1),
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
    Column("coverage\n%", lambda row: row["coverage"] and 100 * row["coverage"], 0, optional=True),
]


@click.command(cls=TakingWhere)
@where_argument()
@click.option(
    "--tilt", required=True, metavar="DEG", help="0 is flat, 90 upright; or a pitch, as 6:12."
)
@click.option(
    "--azimuth",
    metavar="DEG",
    help="Clockwise from north, or a word such as south. Default: toward the equator.",
)
@purpose_options
@dataset_option
@format_option
@click.pass_obj
def evaluate(
    database: Database,
    place: GivenWhere,
    tilt: str,
    azimuth: str | None,
    model: Model,
    dataset: str | None,
    output_format: str,
) -> None:
    """Show what a given tilt and azimuth lose against the optimum.

    \b
    catalog evaluate Kumasi --tilt 25 --azimuth southeast
    catalog evaluate greensboro --tilt 90 --azimuth east --bifacial 0.9 --gcr 0.2
    catalog evaluate greensboro --tilt 35 --objective hot-water --heater area_m2=6
    """
    answer = any_place.evaluate(database, place, tilt, azimuth, model, dataset)
    if output_format == "table":
        row = answer.rows[0]
        answer.notes.append(
            f"{row['site']} ({row['dataset']}), {row['tilt_deg']:g}° toward {row['facing']} "
            f"({row['azimuth_deg']:g}°), {row['sky']} sky, albedo {row['albedo']}."
        )
        answer.notes.append(mount_note(model))
    parts = _PARTS if model.objective == "irradiation" else []
    loss = Column("loss\n%", "loss_vs_optimum_pct", 1)
    columns = [Column("period", "period"), *figure_columns(model), *parts, loss, FILLED]
    show(answer, output_format, columns)


@click.command(cls=TakingWhere)
@where_argument()
@dataset_option
@format_option
@click.pass_obj
def radiation(
    database: Database, place: GivenWhere, dataset: str | None, output_format: str
) -> None:
    """Show a site's monthly radiation on level ground.

    \b
    catalog radiation wa
    catalog radiation -33.9,151.2
    """
    show(any_place.radiation(database, place, dataset), output_format, _RADIATION)


@click.command(cls=Sectioned)
@click.argument("site")
@model_options
@dataset_option
@format_option
@click.pass_obj
def spread(
    database: Database, site: str, model: Model, dataset: str | None, output_format: str
) -> None:
    """Show how the best tilt varies from year to year.

    The data must hold two or more whole years.

    \b
    catalog spread station
    """
    from catalog.query import one_site

    columns = [Column("year", "year"), *TILT, *figure_columns(model)]
    answer = one_site.spread(database, site, model, dataset)
    if output_format == "table":
        answer.notes.append(mount_note(model))
    show(answer, output_format, columns)


@click.command(cls=TakingWhere)
@where_argument()
@rows_options
@dataset_option
@format_option
@click.pass_obj
def spacing(
    database: Database, place: GivenWhere, model: Model, dataset: str | None, output_format: str
) -> None:
    """Show how far apart rows should stand, and at what tilt.

    The loss is against the best plane in the open. `plot --kind spacing,rows` draws it.

    \b
    catalog spacing greensboro
    catalog spacing Kumasi --row-width 4 --height 2.2 --min-tilt 10
    """
    # The objective's chief figure may be the energy itself, which must not show twice.
    figures = dict.fromkeys([ENERGY, *figure_columns(model, brief=True)])
    columns = [
        Column("coverage\ngcr", "gcr", 2),
        Column("row to row\nm", "pitch_m", 2),
        Column("gap\nm", "gap_m", 2),
        *TILT,
        *figures,
        Column("loss\n%", "shading_loss_pct", 1),
        Column("on the land\nkWh/m²", "land_irradiation_kwh_m2", 1),
        FILLED,
    ]
    answer = any_place.spacing(database, place, model, dataset)
    if output_format == "table":
        answer.notes.append(
            f"For {model.mount} {model.row_width:g} m wide, on {model.layout.ground}."
        )
    show(answer, output_format, columns)
