"""The `diagnose` command lists the faults found in the sites' data."""

import textwrap
from dataclasses import replace

import click

from catalog.answers.answer import Row
from catalog.cli.options import format_option, selection_options, with_site
from catalog.cli.printing import show
from catalog.cli.tables import WIDTH
from catalog.quality.findings import STILL_IN
from catalog.query import diagnose as use_case
from catalog.questions.selection import Selection
from catalog.store.database import Database


@click.command()
@click.argument("slug", required=False, metavar="[SITE]")
@selection_options
@click.option("--horizon", metavar="FILE", help="Write the shade that was found to a horizon file.")
@format_option
@click.pass_obj
def diagnose(
    database: Database,
    slug: str | None,
    selection: Selection,
    horizon: str | None,
    output_format: str,
) -> None:
    """Show faulty sensors, clocks and positions, and what they cost.

    \b
    catalog diagnose greensboro
    catalog diagnose --country NG
    """
    selection = with_site(selection, slug)
    answer = use_case.diagnose(database, selection, horizon)
    if output_format == "table":
        click.echo("\n".join(map(_entry, answer.rows)), nl=False)
        answer = replace(answer, rows=[])
    show(answer, output_format)


def _entry(row: Row) -> str:
    """Return one finding as a paragraph. Its remedy is never wrapped, so that it can be copied."""
    heading = "{site} ({dataset}), {start} to {end}: {kind}, a {severity}, {handled}".format(**row)
    text = row["evidence"]
    if row["effect_tilt_deg"] or row["effect_irradiation_pct"]:
        moves = "It moves" if row["handled"] == STILL_IN else "If it were left in, it would move"
        text += (
            f" {moves} the tilt by {row['effect_tilt_deg']:+z.1f}° and the irradiation by "
            f"{row['effect_irradiation_pct']:+z.1f}%."
        )
    lines = [
        *textwrap.wrap(heading, WIDTH),
        *textwrap.wrap(text, WIDTH, initial_indent="  ", subsequent_indent="  "),
    ]
    if row["remedy"]:
        lines += ["  If you agree, run:", f"  {row['remedy']}"]
    return "".join(f"{line}\n" for line in lines)
