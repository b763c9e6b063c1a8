"""Read the cells of a published table, and refuse any that `publish` could not have written."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from catalog.errors import FileError
from catalog.ingest.published.folder import WAY_OUT
from catalog.text.names import plain_text, slugify
from catalog.timeseries.arrays import Array
from catalog.writers.spreadsheet_cells import unguarded

_ROWS_AT_ONCE = 50_000
_LONGEST_TEXT = 10_000
_FIRST_ROW_LINE = 2
_FIRST_YEAR, _END_YEAR = 1800, 2200
"""A record's time before the first year, or from the end year on, is taken for damage."""


class Cells:
    """Some rows of a table. A column that it lacks reads as empty: older folders have fewer."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._rows = rows

    @classmethod
    def whole(cls, file: Path) -> "Cells":
        """Return all the rows of the table in that file."""
        return cls(pd.concat(_blocks(file)))

    @classmethod
    def by_dataset(cls, file: Path) -> Iterator[tuple[tuple[str, str], "Cells"]]:
        """Yield each dataset's site and name, and its rows. Only one is in memory at a time."""
        key = "", ""
        pieces: list[pd.DataFrame] = []
        for block in _blocks(file):
            keys = list(zip(cls(block).raw("site"), cls(block).raw("dataset"), strict=True))
            starts = [row for row in range(len(keys)) if not row or keys[row] != keys[row - 1]]
            for start, end in zip(starts, [*starts[1:], len(keys)], strict=False):
                if pieces and keys[start] != key:
                    yield key, cls(pd.concat(pieces))
                    pieces = []
                key = keys[start]
                pieces.append(block[start:end])
        if pieces:
            yield key, cls(pd.concat(pieces))

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, column: str) -> bool:
        return column in self._rows

    @property
    def lines(self) -> Array:
        return np.asarray(self._rows.index) + _FIRST_ROW_LINE

    def raw(self, column: str) -> Array:
        """Return a column's cells as they are written."""
        if not self.has(column):
            return np.full(len(self), "", object)
        return np.asarray(self._rows[column], object)

    def texts(self, column: str, is_valid: Callable[[str], bool] | None = None) -> list[str]:
        """Return a column's cells as plain text, and refuse the first that is not valid."""
        texts = [plain_text(unguarded(cell) or "", _LONGEST_TEXT) for cell in self.raw(column)]
        if is_valid:
            self.refuse(np.array([not is_valid(text) for text in texts], bool), column)
        return texts

    def slugs(self, column: str) -> list[str]:
        """Return a column of slugs. They name files, so none may hold a slash or a space."""
        return self.texts(column, lambda text: bool(slugify(text)) and not set(text) & set("/\\ "))

    def truths(self, column: str) -> Array:
        """Return a column of "true" and "false" as booleans. An empty cell is false."""
        cells = self.raw(column)
        self.refuse((cells != "true") & (cells != "false") & (cells != ""), column)
        return np.asarray(cells == "true")

    def numbers(
        self, column: str, least: float = -1e12, greatest: float = 1e12, *, required: bool = False
    ) -> Array:
        """Return a column's numbers, with NaN for an empty cell. Any out of range is refused."""
        cells, numbers = self.raw(column), np.full(len(self), np.nan)
        is_filled = cells != ""
        try:
            numbers[is_filled] = cells[is_filled].astype(float)
        except ValueError:
            numbers = np.asarray(pd.to_numeric(cells, errors="coerce"), float)
        self.refuse((is_filled | required) & ~((numbers >= least) & (numbers <= greatest)), column)
        return numbers

    def times_s(self, column: str) -> Array:
        """Return a column of ISO 8601 times as seconds since 1970."""
        times = pd.to_datetime(self.raw(column), format="ISO8601", utc=True, errors="coerce")
        self.refuse(~np.asarray((times.year >= _FIRST_YEAR) & (times.year < _END_YEAR)), column)
        return np.asarray((times - pd.Timestamp(0, tz="UTC")).total_seconds(), np.int64)

    def refuse(self, is_bad: Array, column: str) -> None:
        """Refuse the first row that is bad, if there is one."""
        if is_bad.any():
            line = int(self.lines[is_bad.argmax()])
            raise FileError(f"this value cannot be right. {WAY_OUT}", line=line, column=column)

    def refuse_repeats(self, keys: list[object], column: str) -> None:
        """Refuse the first row whose key an earlier row has."""
        self.refuse(np.asarray(pd.Series(keys, dtype=object).duplicated()), column)


def _blocks(file: Path) -> Iterator[pd.DataFrame]:
    try:
        with pd.read_csv(
            file, dtype=object, na_filter=False, index_col=False, chunksize=_ROWS_AT_ONCE
        ) as blocks:
            yield from blocks
    except (OSError, ValueError):
        raise FileError(f"this is not a table that `catalog publish` wrote. {WAY_OUT}") from None
