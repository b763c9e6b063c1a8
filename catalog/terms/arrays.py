"""Array types, and the array idioms that every part repeats."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BLOCK_LENGTH = 200_000


def ratio(numerator: Array | float, denominator: Array, otherwise: float = 0.0) -> Array:
    """The quotient where the denominator is positive."""
    positive = denominator > 0
    return np.where(positive, numerator / np.where(positive, denominator, 1), otherwise)


def blocks(length: int, size: int = BLOCK_LENGTH) -> Iterator[slice]:
    """Slices short enough to keep temporary arrays small on years of minutes."""
    for first in range(0, max(length, 1), size):
        yield slice(first, first + size)


def nullable(values: Array) -> list[Any]:
    """A NumPy array as a list, with None for NaN."""
    missing = values != values
    if not missing.any():
        return list(values.tolist())
    cells = values.astype(object)
    cells[missing] = None
    return list(cells.tolist())
