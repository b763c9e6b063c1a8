"""Array types, and the array idioms that every part repeats."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
BLOCK_LENGTH = 65_536


def ratio(numerator: Array | float, denominator: Array, otherwise: float = 0.0) -> Array:
    """Return the quotient where the denominator is positive, and `otherwise` elsewhere."""
    positive = denominator > 0
    return np.where(positive, numerator / np.where(positive, denominator, 1), otherwise)


def blocks(length: int, size: int = BLOCK_LENGTH) -> Iterator[slice]:
    """Yield slices short enough to keep temporary arrays small on years of minutes."""
    for first in range(0, max(length, 1), size):
        yield slice(first, first + size)


def run_starts(columns: Iterable[Array], length: int) -> Array:
    """Return the indices of the first row, and of those that differ from the one before."""
    is_new = np.zeros(length, bool)
    is_new[:1] = True
    for column in columns:
        is_new[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(is_new)


def nullable(values: Array) -> list[Any]:
    """Return a NumPy array as a list, with None for NaN."""
    missing = values != values  # Unlike `np.isnan`, this takes any dtype.
    if not missing.any():
        return list(values.tolist())
    cells = values.astype(object)
    cells[missing] = None
    return list(cells.tolist())


class Growing:
    """A column that is gathered in parts. Joining them at the end would hold it twice."""

    def __init__(self, kind: DTypeLike) -> None:
        self._kind, self._bytes = np.dtype(kind), bytearray()

    def __len__(self) -> int:
        return len(self._bytes) // self._kind.itemsize

    def add(self, part: Array) -> None:
        self._bytes += np.ascontiguousarray(part, self._kind).data

    def whole(self) -> Array:
        """Return all that was added, as one array that shares its memory."""
        return np.frombuffer(self._bytes, self._kind)
