"""The commands `demo` and `seed` load the built-in sites."""

import shlex
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import click

from catalog.cli.columns import BAND, SITE, TILT
from catalog.cli.load.ingest import show_ingested
from catalog.cli.options import format_option
from catalog.cli.printing import progress_bar, show
from catalog.cli.tables import Column
from catalog.store.database import Database

_TILTS_A_YEAR = {"semiannual": 2, "seasonal": 4, "monthly": 12}
_COLUMNS = [
    SITE,
    Column("country", "country"),
    Column("latitude\n°", "latitude", 1),
    *TILT,
    BAND,
    Column("a year\nkWh/m²", "irradiation_kwh_m2", 0),
    Column("vs flat\n%", "gain_vs_horizontal_pct", 1),
    *(Column(f"{count} tilts\n+%", name, 1) for name, count in _TILTS_A_YEAR.items()),
]
_COMMANDS_TO_TRY = (
    "optima --country TR --season winter",
    "compare --site wa",
    "evaluate greensboro --tilt 20 --azimuth 135",
)


@click.command()
@format_option
@click.pass_context
def demo(context: click.Context, output_format: str) -> None:
    """Load 16 real sites, and show their best tilts.

    \b
    catalog demo
    """
    from catalog.ingest import seed as use_case

    with progress_bar() as progress:
        fixed, comparison = use_case.demo(context.obj, progress)
    command = _command(context)
    notes = ["", "Try next:", *(f"  {command} {arguments}" for arguments in _COMMANDS_TO_TRY)]
    if output_format != "table":
        show(replace(comparison, notes=notes), output_format)
        return
    gains = {(row["site"], row["strategy"]): row["gain_vs_fixed_pct"] for row in comparison.rows}
    rows = [
        row | {name: gains.get((row["site"], name)) for name in _TILTS_A_YEAR} for row in fixed.rows
    ]
    legend = [
        "",
        "The tilt is the best fixed one; any tilt in the band collects at least 99% as much.",
        "The last three columns show what 2, 4 or 12 tilts a year gain over a fixed one.",
    ]
    show(replace(fixed, rows=rows, notes=legend + notes), output_format, _COLUMNS)


@click.command()
@click.option("--no-compute", is_flag=True, help="Store the data, and compute no optima.")
@format_option
@click.pass_obj
def seed(database: Database, no_compute: bool, output_format: str) -> None:
    """Load the 13 sites of the five studies. Safe to repeat.

    \b
    catalog seed
    """
    from catalog.ingest import seed as use_case

    show_ingested(use_case.seed(database, compute=not no_compute), output_format)


def _command(context: click.Context) -> str:
    """Return the command as this user must type it: after `make demo` it is not on the PATH."""
    program = Path(sys.argv[0])
    is_off_path = program.name == "catalog" and not shutil.which("catalog")
    words = [str(program) if is_off_path else "catalog"]
    if context.find_root().params["db"]:
        words += ["--db", context.obj.name]
    return shlex.join(words).replace(f"{Path.cwd()}/", "")
