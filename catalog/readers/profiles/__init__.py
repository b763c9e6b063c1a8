"""Reads files of prices or loads: a table of hours, or a day or a year at any step."""

import re
from dataclasses import replace
from pathlib import Path

from catalog.assumptions.profile import Profile
from catalog.errors import FileError
from catalog.readers.profiles.folding import folded
from catalog.readers.profiles.headings import LOAD, PRICES, Quantity, in_our_unit
from catalog.readers.profiles.hour_table import read_hour_table
from catalog.readers.profiles.intervals import Intervals
from catalog.readers.profiles.series import read_series
from catalog.readers.profiles.stamps import NoSeriesError
from catalog.readers.reading import Notes, ReadOptions
from catalog.readers.text.source import open_source

_ADVICE_OF_A_FLAG = re.compile(r", or (?:name|check) [^.]*--column[^.]*")
"""Matches a clause such as ", or name another column with --column"."""


def profile_in(path: Path, flag: str) -> Profile:
    """Read a file for `--load` in kW, or `--prices` per kWh, with remarks on how it was read."""
    quantity, notes = LOAD if flag == LOAD.flag else PRICES, Notes()
    intervals = _intervals(path, quantity, notes)
    values, unit = in_our_unit(intervals, quantity)
    profile, cover = folded(replace(intervals, values=values), quantity, notes)
    how = f"Read as {intervals.step_name}, {unit}, {intervals.clock_name}{cover}."
    return replace(profile, file=str(path), remarks=(how, *notes.assumptions, *notes.warnings))


def read_profile(path: Path) -> list[float]:
    """Return the hours' means in the file's unit: by month if months differ, then from midnight."""
    profile, _ = folded(_intervals(path, PRICES, Notes()), PRICES, Notes())
    return list(profile.values)


def _intervals(path: Path, quantity: Quantity, notes: Notes) -> Intervals:
    """Read the file as a table of hours, or else as a series."""
    with open_source(path, ReadOptions(), notes) as source:
        try:
            return read_hour_table(source)
        except FileError as fault:
            try:
                return read_series(source, quantity)
            except NoSeriesError:
                raise fault from None
            except FileError as error:
                raise _without_flags(error) from None


def _without_flags(error: FileError) -> FileError:
    """Return the error without the flags of `ingest`, which do not apply to these files."""
    cause = _ADVICE_OF_A_FLAG.sub("", str(error))
    return FileError(cause, line=error.line, column=error.column)
