"""Define the flags that describe a file, for every command that reads one."""

from functools import partial

import click

from catalog.cli.help import SharedOption
from catalog.cli.options import Command

_option = partial(click.option, cls=SharedOption)
_FILE_FLAGS = (
    _option(
        "--site",
        metavar="SLUG",
        help="The site's short name. Default: its name in the file, or its position.",
    ),
    _option("--name", help="A new site's name."),
    _option("--at", metavar="TOWN", help="The position, in place of --lat and --lon."),
    _option("--lat", metavar="DEG", help="Latitude in degrees, north positive."),
    _option("--lon", metavar="DEG", help="Longitude in degrees, east positive."),
    _option("--elevation", type=float, metavar="M", help="Metres above sea level."),
    _option(
        "--country", metavar="ISO2", help="A two-letter code. Default: found from the position."
    ),
    _option("--dataset", metavar="NAME", help="The dataset's name. Default: the reader's name."),
    _option("--kind", metavar="KIND", help="measured, satellite, typical-year or estimated."),
    _option("--credit", help="Whom to credit for a new dataset."),
    _option("--licence", help="A new dataset's licence."),
    _option(
        "--reader", metavar="NAME", help="The file's format. Default: detected from the content."
    ),
    _option(
        "--column",
        metavar="ROLE=NAME",
        multiple=True,
        help="The heading or number of time, ghi, dni, dhi, bhi (the beam on level ground), "
        "temperature, albedo, wind, sunshine or site.",
    ),
    _option("--unit", help="The radiation's unit, such as W/m2, kJ/m2, MJ/m2/day or kWh/m2/month."),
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
    _option(
        "--angstrom",
        metavar="A,B",
        help="The Ångström coefficients, for hours of sunshine. Default: 0.25,0.5.",
    ),
    _option("--plane", metavar="TILT,AZIMUTH", help="The sensor lies in this plane."),
    _option("--encoding", help="The text's encoding, such as cp1250. Default: detected."),
    _option(
        "--sheet",
        "--member",
        "sheet",
        metavar="NAME",
        help="The sheet of a workbook, or the file in a zip, to read.",
    ),
    _option("--pick", metavar="LABEL", help="The row or column of that place or quantity."),
)


def file_options(command: Command) -> Command:
    """Add to a command the flags with which a user describes a file."""
    for option in reversed(_FILE_FLAGS):
        command = option(command)
    return command
