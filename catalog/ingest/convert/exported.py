"""Read what an export says was done to its dataset: corrections, and days left out."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from catalog.errors import FileError
from catalog.quality.findings import date_of
from catalog.quality.flags import in_days
from catalog.query.exported_changes import corrections_in, exclusions_listed_in
from catalog.readers.reading import Exported
from catalog.store.exclusions import Exclusion
from catalog.store.findings import Reasoned
from catalog.text.names import plain_text
from catalog.text.phrases import counted
from catalog.timeseries.calendar import DAY_S

_Entry = TypeVar("_Entry")


def corrections_of_export(exported: Exported) -> list[Reasoned]:
    """Return the corrections that an export lists.

    A file that has lost some is refused, since it would quietly give other results.
    """
    corrections = _parsed(corrections_in, exported, exported.correction_cells, "corrections")
    if exported.correction_count not in (None, len(corrections)):
        raise FileError(
            f'"{exported.dataset}" was exported with '
            f"{counted(exported.correction_count or 0, 'correction')}, and the file lists "
            f"{len(corrections)}. They stand in the dataset's first row. Put that back, or delete "
            "the column correction_count to do without them.",
            line=exported.place.line,
            column="corrections",
        )
    return corrections


def exclusions_in(exported: Exported, longitude_deg: float) -> list[Exclusion]:
    """Return the ranges of days that an export leaves out.

    The column `excluded` decides. Where the listed ranges agree with it, they are more exact.
    """
    listed = _parsed(exclusions_listed_in, exported, exported.exclusion_cells, "exclusions")
    is_listed = in_days(exported.records, longitude_deg, [exclusion.days for exclusion in listed])
    if np.array_equal(is_listed, exported.excluded):
        return listed
    day = exported.records.solar_middle_s(longitude_deg) // DAY_S
    edges = np.flatnonzero(np.diff(exported.excluded, prepend=False, append=False))
    first_rows, last_rows = edges[::2], edges[1::2] - 1
    exclusions: list[Exclusion] = []
    for first_row, last_row in zip(first_rows, last_rows, strict=True):
        first, last = date_of(int(day[first_row])), date_of(int(day[last_row]))
        # Two runs of marked rows may share a day.
        is_joined = bool(exclusions) and first <= exclusions[-1].last_day
        first_day = exclusions.pop().first_day if is_joined else first
        exclusions.append(Exclusion(first_day, last, "as exported"))
    return exclusions


def _parsed(
    parse: Callable[[Iterable[str]], list[_Entry]],
    exported: Exported,
    cells: Iterable[str],
    column: str,
) -> list[_Entry]:
    """Return the entries in a column's cells, or refuse the first that cannot be parsed."""
    try:
        return parse(cells)
    except ValueError as entry:
        raise FileError(
            f'no export holds "{plain_text(str(entry), 80)}". Fix it, or export the file again.',
            line=exported.place.line,
            column=column,
        ) from None
