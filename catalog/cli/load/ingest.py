"""`ingest`."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import click

from catalog.cli.ask.optima import SITE, TILT, mount_note
from catalog.cli.help import Sectioned, SharedOption
from catalog.cli.options import Command, format_option, jobs_option
from catalog.cli.printing import progress_bar, show
from catalog.cli.tables import Column
from catalog.store.database import Database
from catalog.terms.answer import Answer, listing
from catalog.terms.model import Model

_COLUMNS = [
    SITE,
    Column("dataset", "dataset"),
    Column("resolution", "resolution"),
    Column("records", "records", 0),
    Column("added", "records_added", 0),
    Column("replaced", lambda row: row["records_replaced"] or None, 0, optional=True),
    Column("mean GHI\nkWh/m²/d", "mean_ghi_kwh_m2_day", 2),
    *(replace(column, optional=True) for column in TILT),
    Column("energy\nkWh/m²", "irradiation_kwh_m2", 0, optional=True),
]
_MOST_ROWS = 40
_MOST_NOTES = 20
_option = partial(click.option, cls=SharedOption)
_FILE_FLAGS = (
    _option(
        "--site", metavar="SLUG", help="Default: the site's name in the file, or its position."
    ),
    _option("--name", help="A new site's name."),
    _option("--lat", metavar="DEG", help="Degrees, north positive."),
    _option("--lon", metavar="DEG", help="Degrees, east positive."),
    _option("--elevation", type=float, help="Metres."),
    _option("--country", metavar="ISO2", help="Default: found from the position."),
    _option("--dataset", metavar="NAME", help="Default: the reader's name."),
    _option("--kind", metavar="KIND", help="measured, satellite, typical-year or estimated."),
    _option("--credit", help="Whom to credit for a new dataset."),
    _option("--licence", help="A new dataset's licence."),
    _option("--reader", metavar="NAME", help="Default: detected from the content."),
    _option(
        "--column",
        metavar="ROLE=NAME",
        multiple=True,
        help="The heading or number of time, ghi, dni, dhi, bhi (the beam on level ground), "
        "temperature, albedo, wind, sunshine or site.",
    ),
    _option("--unit", help="Such as W/m2, kJ/m2, MJ/m2/day or kWh/m2/month."),
    _option(
        "--tz",
        metavar="ZONE",
        help="UTC, +01:00, Africa/Lagos or solar. Default: found from the sun.",
    ),
    _option(
        "--stamp",
        metavar="WHERE",
        help="What a time marks: the start, middle or end of its interval, or an instant.",
    ),
    _option("--date-order", metavar="dmy|mdy|ymd", help="For dates such as 01/02/24."),
    _option("--angstrom", metavar="A,B", help="For hours of sunshine. Default: 0.25,0.5."),
    _option("--plane", metavar="TILT,AZIMUTH", help="The sensor lies in this plane."),
    _option("--encoding", help="Such as cp1250. Default: detected."),
    _option(
        "--sheet",
        "--member",
        "sheet",
        metavar="NAME",
        help="The sheet of a workbook, or the file in a zip, to read.",
    ),
)


def file_options(command: Command) -> Command:
    """What a user can say about a file."""
    for option in reversed(_FILE_FLAGS):
        command = option(command)
    return command


@click.command(cls=Sectioned)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@file_options
@click.option("--dry-run", is_flag=True, help="Show what would be stored, and store nothing.")
@click.option("--replace", is_flag=True, help="Overwrite stored values that differ.")
@click.option("--no-compute", is_flag=True, help="Store the data, and compute no optima.")
@jobs_option
@format_option
@click.pass_obj
def ingest(database: Database, /, files: tuple[str, ...], output_format: str, **given: Any) -> None:
    """Store radiation files or folders, and compute their optima.

    Reads EPW, TMY2, TMY3, SAM, NSRDB, PVGIS, NASA POWER, SSE, CAMS and Open-Meteo files, NetCDF,
    and any table of months or times, as text, JSON or a workbook; also inside gzip or zip. Where
    headings do not name the time, the radiation or its unit, the values and the sun do.

    \b
    catalog ingest my-town.epw
    catalog ingest logger.csv --site roof --lat 36.1 --lon -79.95
    catalog ingest means.csv --site accra --lat 5.6 --lon -0.17 --unit kWh/m2/day
    """
    from catalog.ingest import files as use_case
    from catalog.ingest.options import IngestOptions

    options = IngestOptions.parse(**given)
    with progress_bar() as progress:
        answer = use_case.ingest(database, files, options, progress)
    show_ingested(answer, output_format)


def show_ingested(answer: Answer, output_format: str) -> None:
    """Warnings always reach standard error; assumptions do where the rows leave them out."""
    answer.warnings.extend(_gathered(answer, "warnings"))
    if output_format == "table":
        answer.notes[:0] = _gathered(answer, "assumptions")
        if any(row["tilt_deg"] is not None for row in answer.rows):
            answer.notes.append(mount_note(Model()))
        if len(answer.rows) > _MOST_ROWS:
            answer.notes.insert(
                0, f"The first {_MOST_ROWS} of {len(answer.rows):,} rows are shown."
            )
            answer = replace(answer, rows=answer.rows[:_MOST_ROWS])
    show(answer, output_format, _COLUMNS)


def _gathered(answer: Answer, field: str) -> list[str]:
    sites_by_text = defaultdict(list)
    for row in answer.rows:
        for text in row[field]:
            sites_by_text[text].append(row["site"])
    texts = [
        text if len(sites) == len(answer.rows) else f"{listing(sites, 3)}: {text}"
        for text, sites in sites_by_text.items()
    ]
    if len(texts) > _MOST_NOTES:
        texts[_MOST_NOTES:] = [f"{len(texts) - _MOST_NOTES:,} more {field} are in --format json."]
    return texts
