"""Gives times to a table that has none, if its length shows it to be one year."""

import numpy as np

from catalog.readers.columns.time_headings import TimeColumns
from catalog.readers.tables.numbers import holds_value
from catalog.readers.tables.table import Table
from catalog.readers.text.size_limits import MOST_WHOLE_BYTES
from catalog.timeseries.calendar import DAY_S

_STEP_NAMES = {86_400: "a day", 3600: "an hour"}
_STEP_NAMES |= {60 * minutes: f"{minutes} minutes" for minutes in (30, 15, 10, 5)}
_STEP_NAMES[60] = "a minute"
_STEP_S_BY_ROWS = {days * DAY_S // step_s: step_s for days in (365, 366) for step_s in _STEP_NAMES}
_LEAST_VALUE_SHARE = 0.9
"""A column of values may still have a few words in it, such as a repeated header."""
_MOST_DISTINCT_TEXT_SHARE = 0.1
"""A column of text that varies more than a label does may be a time that we cannot read."""


def times_by_length(table: Table) -> TimeColumns | None:
    """Return times that count the rows from 1 January, or None if the rows are not one year.

    It is also None where some column's text changes: that may be a time that we cannot read.
    """
    if table.source.size > MOST_WHOLE_BYTES or not len(table.spread):
        return None
    filled_in_each_row = None
    for column in table.columns:
        cells = table.spread.cells(column.index)
        if holds_value(cells).mean() > _LEAST_VALUE_SHARE:
            filled_in_each_row = filled_in_each_row or column
        elif len(np.unique(cells)) > _MOST_DISTINCT_TEXT_SHARE * len(cells):
            return None
    if filled_in_each_row is None:
        return None
    index = filled_in_each_row.index
    blocks = table.without_notes().rows(lambda rows: holds_value(rows.cells(index)))
    row_count = sum(map(len, blocks))
    if (step_s := _STEP_S_BY_ROWS.get(row_count)) is None:
        return None
    table.source.notes.assume(
        f"The table has no times. Its {row_count:,} rows are taken as one year from 1 January, "
        f"{_STEP_NAMES[step_s]} apart."
    )
    return TimeColumns(counted_rows=(filled_in_each_row, step_s))
