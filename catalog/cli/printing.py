"""Print answers as a table, CSV or JSON on standard output, and messages on standard error."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.cli.tables import Column, record_text, table_text
from catalog.writers.spreadsheet_cells import write_csv


def show(answer: Answer, output_format: str, columns: Sequence[Column] | None = None) -> None:
    """Print an answer's rows and messages, and exit with status 1 after any failure.

    Without `columns`, the table has a line for each field.
    """
    if output_format == "json":
        sys.stdout.write(_json_text(answer))
    elif output_format == "csv":
        write_csv(sys.stdout, answer.fields, answer.rows)
    elif answer.rows:
        sys.stdout.write(table_text(answer.rows, columns) if columns else record_text(answer))
    sys.stdout.flush()
    for prefix, texts in (
        ("", answer.notes),
        ("Warning: ", answer.warnings),
        ("Error: ", answer.failures),
    ):
        for text in texts:
            click.echo(prefix + text, err=True)
    if answer.failures:
        raise click.exceptions.Exit(1)


def _json_text(answer: Answer) -> str:
    """Return the rows as a JSON array, with a line for each."""
    rows = ({field: row[field] for field in answer.fields} for row in answer.rows)
    lines = ",\n".join(json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows)
    return f"[\n{lines}\n]\n" if lines else "[]\n"


def confirm(question: str, yes: bool) -> None:
    """Ask before going on, but only a person at a terminal: a script means what it says."""
    if not yes and sys.stdin.isatty():
        click.confirm(question, abort=True, err=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a function that shows progress on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich.console import Console
    from rich.progress import Progress as Bars
    from rich.progress import TaskID

    tasks: dict[str, TaskID] = {}
    with Bars(console=Console(stderr=True), transient=True) as bars:

        def report(task: str, done: int, total: int) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total, visible=done < total)
            # A single step has no share to show, so its bar pulses.
            bars.tasks[tasks[task]].total = total if total > 1 else None

        yield report
