"""The `reproduce` command sets the published studies' figures beside ours."""

import textwrap
from collections import Counter
from dataclasses import replace
from typing import Any

import click

from catalog.answers.answer import Answer, Row
from catalog.cli.options import dataset_option, format_option
from catalog.cli.printing import show
from catalog.cli.tables import WIDTH, Column
from catalog.store.database import Database

_LARGE_FIGURE = 1000
"""A figure of this size, in any unit, has five digits with only one decimal."""


def _reproduced(row: Row) -> str | None:
    """Return our figure, with as many decimals as suit its unit and size."""
    value = row["reproduced"]
    if value is None:
        return None
    if row["unit"] == "°" or abs(value) >= _LARGE_FIGURE:
        return f"{value:z.1f}"
    return f"{value:z.2f}" if row["unit"] else f"{value:z.3f}"


def _published(row: Row) -> str | None:
    return None if row["published"] is None else f"{row['published']:g}"


_COLUMNS = [
    Column("study", "study"),
    Column("quantity", "quantity"),
    Column("published", _published, 0),
    Column("ours", _reproduced, 0),
    Column("unit", lambda row: row["unit"] or ""),
    Column("status", "status"),
    Column("note", "mark", 0),
]


@click.command()
@click.argument("study", required=False, metavar="[wa|ilaro|bauchi|dhaka|turkey]")
@click.option(
    "--all", "everything", is_flag=True, help="Show every figure. CSV and JSON always do."
)
@click.option("--site", metavar="SLUG", help="Run the method on a stored site.")
@dataset_option
@click.option("--temperature", metavar="C", help="Mean air temperature, for Bauchi's heater.")
@click.option("-o", "--output", metavar="DIR", help="Write the tables as CSV, the figures as PNG.")
@format_option
@click.pass_obj
def reproduce(
    database: Database, /, study: str | None, everything: bool, output_format: str, **flags: Any
) -> None:
    """Compare five published studies' figures with ours. Needs no database.

    \b
    catalog reproduce wa
    catalog reproduce turkey --site greensboro -o turkey
    """
    from catalog.studies import reproduce as use_case

    answer = use_case.reproduce(database, study, **flags)
    if output_format == "table":
        answer = _with_footnotes(answer, everything)
    show(answer, output_format, _COLUMNS)


def _with_footnotes(answer: Answer, everything: bool) -> Answer:
    """Return the headline rows, or `everything`, with numbered footnotes and a tally.

    What a study's general note says is not said again in its rows' footnotes.
    """
    marks: dict[str, int] = {}
    rows = []
    for row in answer.rows:
        if everything or row["headline"]:
            note = row["note"]
            for general in answer.notes:
                note = note.removesuffix(general.removeprefix(f"{row['study']}: ")).strip()
            rows.append(row | {"mark": marks.setdefault(note, len(marks) + 1)})
    counts = Counter(row["status"] for row in answer.rows if row["published"] is not None)
    notes = [*(f"{mark}. {note}" for note, mark in marks.items()), "", *answer.notes]
    if counts:
        tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
        notes.append(f"Of {counts.total()} published figures: {tally}.")
    if len(rows) < len(answer.rows):
        notes.append(f"--all shows {len(answer.rows) - len(rows)} more rows.")
    wrapped = [textwrap.fill(note, WIDTH, subsequent_indent="   ") for note in notes]
    return replace(answer, rows=rows, notes=wrapped)
