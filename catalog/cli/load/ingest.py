"""The `ingest` command stores radiation files, and shows what it stored."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.cli.columns import FILLED, SITE, TILT, facing_word, mount_note
from catalog.cli.file_flags import file_options
from catalog.cli.help import Sectioned
from catalog.cli.options import format_option, jobs_option
from catalog.cli.printing import progress_bar, show
from catalog.cli.tables import Column
from catalog.store.database import Database
from catalog.text.phrases import counted, listing

_COLUMNS = [
    SITE,
    Column("dataset", "dataset"),
    Column("resolution", "resolution"),
    Column("records", "records", 0),
    Column("added", "records_added", 0),
    Column("replaced", lambda row: row["records_replaced"] or None, 0, optional=True),
    Column("mean GHI\nkWh/m²/d", "mean_ghi_kwh_m2_day", 2),
    replace(TILT[0], optional=True),
    # A row without a tilt was not computed, which does not make its place dark.
    Column("facing", lambda row: row["facing"] and facing_word(row), optional=True),
    Column("energy\nkWh/m²", "irradiation_kwh_m2", 0, optional=True),
    FILLED,
]
_MOST_ROWS = 40
"""One file may hold thousands of sites, and the table shows only the first."""
_MOST_MESSAGES = 20
"""Of notes, and of warnings. The rest are only counted."""
_AS_READ = "Read as "
"""How the note that lists a monthly table's values begins."""


@click.command(cls=Sectioned)
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@file_options
@click.option("--dry-run", is_flag=True, help="Show what would be stored, and store nothing.")
@click.option("--replace", is_flag=True, help="Overwrite stored values that differ.")
@click.option("--no-compute", is_flag=True, help="Store the data, and compute no optima.")
@jobs_option
@click.option(
    "--scheduler",
    metavar="tcp://HOST:8786",
    help="Read the files on this Dask cluster. Needs tilt-catalog[dask].",
)
@format_option
@click.pass_obj
def ingest(database: Database, /, files: tuple[str, ...], output_format: str, **flags: Any) -> None:
    """Store radiation files or folders, and compute their optima.

    Reads EPW, TMY2, TMY3, SAM, NSRDB, PVGIS, NASA POWER, SSE, CAMS and Open-Meteo files, NetCDF,
    and any table of months or times, as text, JSON or a workbook; also inside gzip or zip. Where
    headings do not name the time, the radiation or its unit, these are found from the values and
    the sun. NetCDF needs tilt-catalog[netcdf].

    FILE may be - for standard input. More than ten files end in a summary; --format json keeps
    every row.

    \b
    catalog ingest my-town.epw
    catalog ingest logger.csv --site roof --lat 36.1 --lon -79.95
    catalog ingest means.csv --site accra --at Accra --unit kWh/m2/day
    """
    from catalog.ingest import files as use_case
    from catalog.ingest.options import IngestOptions

    options = IngestOptions.parse(**flags)
    with progress_bar() as progress:
        answer = use_case.ingest_with_standard_input(database, files, options, progress)
    show_ingested(answer, output_format)


def show_ingested(answer: Answer, output_format: str) -> None:
    """Print what was stored, or a summary of it after many files.

    Warnings always reach standard error; assumptions do where the rows leave them out.
    """
    from catalog.ingest.summary import ManyFiles

    if output_format == "table" and isinstance(answer, ManyFiles):
        from catalog.cli.load.summary import show_summary

        show_summary(answer, _COLUMNS)
        return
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
    """Return each message in that field of the rows once.

    A message is led by the sites or the files that it is for, unless it is for all.
    """
    rows_by_text = defaultdict(list)
    for row in answer.rows:
        for text in row[field]:
            rows_by_text[text].append(row)
    if field == "assumptions" and len(_sites(answer.rows)) == 1:
        texts = _once_for_a_station(rows_by_text, len(answer.rows))
    else:
        texts = [
            text if len(rows) == len(answer.rows) else f"{listing(_sites(rows), 3)}: {text}"
            for text, rows in rows_by_text.items()
        ]
    # The values as read come first, so that they are not among those that are cut off.
    if len(answer.rows) <= _MOST_MESSAGES // 2:
        texts.sort(key=lambda text: _AS_READ not in text)
    if len(texts) > _MOST_MESSAGES:
        texts[_MOST_MESSAGES:] = [
            f"{len(texts) - _MOST_MESSAGES:,} more {field} are in --format json."
        ]
    return texts


def _sites(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(row["site"] for row in rows))


def _once_for_a_station(rows_by_text: Mapping[str, Sequence[Row]], row_count: int) -> list[str]:
    """Return the notes on one station's files, each led by its files unless it is for all.

    Of notes that differ only in their counts, the first stands for the others.
    """
    from catalog.ingest.summary import without_counts

    texts_by_gist = defaultdict(list)
    for text in rows_by_text:
        texts_by_gist[without_counts(text)].append(text)
    notes = []
    for first, *alike in texts_by_gist.values():
        files = list(dict.fromkeys(row["file"] for row in rows_by_text[first]))
        more_files = {row["file"] for text in alike for row in rows_by_text[text]} - set(files)
        if alike and not more_files:  # They are one file's, and so about different things.
            notes += [first, *alike]
            continue
        note = first
        if len(rows_by_text[first]) < row_count:
            note = f"{listing(files, 3)}: {note}"
        if more_files:
            note += f" Likewise in {counted(len(more_files), 'more file')}."
        notes.append(note)
    return notes
