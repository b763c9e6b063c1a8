"""The `quality` command shows a dataset's flags, gaps and coverage."""

import click

from catalog.cli.options import dataset_option, format_option
from catalog.cli.printing import show
from catalog.cli.tables import Column, table_text
from catalog.store.database import Database

_PERIOD = Column("period", "period")
_FLAG_HEADINGS = {
    "limits": "limits",
    "closure": "closure",
    "stuck": "stuck",
    "night_offset": "night\noffset",
    "duplicate": "duplicate",
    "rejected": "rejected",
}
_FLAGS = [
    _PERIOD,
    *(Column(name, name, 0) for name in ("records", "flagged")),
    *(Column(heading, f"flagged_{name}", 0) for name, heading in _FLAG_HEADINGS.items()),
    Column("excluded", "excluded", 0),
]
_COVERAGE = [
    _PERIOD,
    Column("coverage\n%", lambda row: 100 * row["coverage"], 0),
    Column("enough", "enough"),
    Column("gaps", "gaps", 0, optional=True),
    Column("in gaps\nh", "gap_daylight_h", 0, optional=True),
    Column("clock\nmin", "clock_offset_min", 0, optional=True),
    *(
        Column(f"{name}\nh/day", f"{name.lower().replace(' ', '_')}_h_day", 1, optional=True)
        for name in ("overcast", "cloudy I", "cloudy II", "sunny I", "sunny II")
    ),
]


@click.command()
@click.argument("site")
@dataset_option
@format_option
@click.pass_obj
def quality(database: Database, site: str, dataset: str | None, output_format: str) -> None:
    """Show a site's flags, gaps, clock offset and sky classes.

    \b
    catalog quality greensboro
    """
    from catalog.query import quality as use_case

    answer = use_case.quality(database, site, dataset)
    whole_year = answer.rows[-1]
    if output_format == "table" and whole_year["records"]:
        click.echo(table_text(answer.rows, _FLAGS))
    show(answer, output_format, _COVERAGE)
