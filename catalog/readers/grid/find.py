"""Decides whether a file is a table of months, and how its lines divide into cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from catalog.errors import FileError
from catalog.readers.grid.axes import Evidence
from catalog.readers.grid.blocks import Layout, Run, find_runs
from catalog.readers.grid.cells import LISTED, Cells, dialects, number_in
from catalog.readers.reading import ReadOptions
from catalog.readers.tables.dialect import SPACES, trimmed
from catalog.readers.tables.table import Table
from catalog.readers.text.source import Source

_MOST_BYTES = 2 * 2**20
"""A grid is read cell by cell. Larger tables of months list their sites, and are read in blocks."""
_MOST_CELLS = 150_000
_TRIAL_LINES = 400
_MOST_TRIAL_CHARACTERS = 400_000
_LEAST_SHARE_OF_NUMBERS = 1 / 3
"""Months that hold less of a file's lines of numbers are a summary beside its real table."""
_FEW_LINES = 30


@dataclass(frozen=True)
class Grid:
    """A file's layout of months.

    `table` has no columns, and says where the text above them ends.
    """

    layout: Layout
    table: Table


def find_grid(source: Source, options: ReadOptions) -> Grid | None:
    """Return the file's grid of months, or None if it is no table of months."""
    if source.size > _MOST_BYTES:
        return None
    lines = re.sub(r'\A"?sep=."? *', "", source.whole()).split("\n")
    if sum(map(len, lines[:_TRIAL_LINES])) > _MOST_TRIAL_CHARACTERS:
        return None
    ways = dialects(lines[:_TRIAL_LINES])
    trials = {delimiter: divide(lines[:_TRIAL_LINES]) for delimiter, divide in ways.items()}
    trials = {delimiter: rows for delimiter, rows in trials.items() if not _is_too_large(rows)}
    for any_language in (False, True):
        layouts = {
            delimiter: trial
            for delimiter, rows in trials.items()
            if (trial := find_runs(rows, options.date_order, any_language=any_language))
            and _is_main_table(trial, rows)
        }
        if any(trial.evidence > Evidence.LENGTH for key, trial in layouts.items() if key != LISTED):
            layouts.pop(LISTED, None)
        # Spaces would close up the blank cells between tabs.
        if (
            "\t" in layouts
            and layouts["\t"].evidence >= layouts.get(SPACES, layouts["\t"]).evidence
        ):
            layouts.pop(SPACES, None)
        delimiter = max(layouts, key=lambda key: _merit(layouts, key), default=None)
        if delimiter is not None and _is_complete(layouts[delimiter]):
            break
    if delimiter is None:
        return None
    rows, best = trials[delimiter], layouts[delimiter]
    if len(lines) > _TRIAL_LINES:
        rows = ways[delimiter](lines)
        if _is_too_large(rows):
            return None
        whole = find_runs(rows, options.date_order, any_language=any_language)
        if whole is None or not _is_main_table(whole, rows):
            return None
        best = whole
    if delimiter == ",":
        _refuse_decimal_commas(best, rows)
    if delimiter == SPACES:
        best = _with_uneven_lines(best, rows)
    data_at = min(run.lines[0] for run in best.runs) - 1
    has_header = best.evidence > Evidence.LENGTH
    header_at = max(data_at - 1, 0) if has_header else data_at
    return Grid(best, Table(source, delimiter or SPACES, [], header_at, data_at))


def _is_too_large(rows: Cells) -> bool:
    return len(rows) * max(map(len, rows), default=0) > _MOST_CELLS


def _merit(layouts: Mapping[str, Layout], delimiter: str) -> tuple[Evidence, int]:
    """Rate a delimiter.

    In a bare column of "4,36", commas are decimal marks, and count for nothing.
    """
    evidence, count = layouts[delimiter].merit
    is_bare = evidence == Evidence.LENGTH and delimiter == "," and len(layouts) > 1
    cells = (cell for run in layouts[delimiter].runs for cell in run.cells)
    return evidence, 0 if is_bare and all(map(str.isdecimal, cells)) else count


def _is_complete(layout: Layout) -> bool:
    """Say whether all twelve months are named.

    If not, they may be in a rarer language, which shares some names with a common one.
    """
    months = {month.month for run in layout.runs for month in run.months}
    return len(months) == 12 and layout.evidence > Evidence.LENGTH


def _is_main_table(layout: Layout, rows: Cells) -> bool:
    used = {line for run in layout.runs for line in run.lines}
    numeric_line_count = sum(any(map(number_in, row)) for row in rows)
    return (
        len(used) >= _LEAST_SHARE_OF_NUMBERS * numeric_line_count or numeric_line_count < _FEW_LINES
    )


def _with_uneven_lines(layout: Layout, rows: Cells) -> Layout:
    """Mark each run's first line that has a blank, or another width than its block's usual."""
    widths: dict[object, Counter[int]] = defaultdict(Counter)

    def block_of(run: Run) -> object:
        return (run.title, len(run.months)) if run.is_across else run.lines[0]

    for run in layout.runs:
        widths[block_of(run)].update(len(rows[line - 1]) for line in run.lines)
    runs = []
    for run in layout.runs:
        usual = widths[block_of(run)].most_common(1)[0][0]
        lines = zip(run.lines, run.cells, strict=True)
        uneven = (line for line, cell in lines if not cell or len(rows[line - 1]) != usual)
        runs.append(replace(run, uneven_line=next(uneven, None)))
    return replace(layout, runs=runs)


def _refuse_decimal_commas(layout: Layout, rows: Cells) -> None:
    """Refuse a table in which 4,36 would be read as a four and a thirty-six."""
    first = min(run.lines[0] for run in layout.runs) - 1
    cells = [cell for run in layout.runs for cell in run.cells if cell]
    above = next((row for row in reversed(rows[:first]) if len(row) > 1), None)
    width = len(trimmed(rows[first]))
    # Without a header, "Jan,4,36" shows as a month and two values.
    is_too_wide = width > len(above) if above else (len(layout.runs) == 2 and width == 3)
    if is_too_wide and all(map(str.isdecimal, cells)):
        raise FileError(
            "commas seem to be both the separator and the decimal mark. Quote the numbers, or "
            "save the table with semicolons.",
            line=first + 1,
        )
