"""Pack a column of numbers into bytes, without loss.

The first byte names the form: a first value and a step, scaled integers of two or four bytes, or
plain doubles. Databases hold these for good, so a form may be added, never changed.
"""

import struct
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from catalog.timeseries.arrays import Array

_GRID, _DOUBLES = b"g", b"d"
_WHOLE: dict[bytes, np.dtype[Any]] = {b"h": np.dtype("<i2"), b"i": np.dtype("<i4")}
"""The integers follow a byte for the number of decimals. The least integer stands for NaN."""
_MOST_DECIMALS = 3


def packed(values: Array) -> bytes | None:
    """Return the values as bytes in the first form that loses nothing, or None if all are NaN."""
    numbers = values.astype("<f8", copy=False)
    if (missing := np.isnan(numbers)).all():
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        first = numbers[0]
        second = numbers[1] if len(numbers) > 1 else first
        step = second - first
        ends_on_grid = numbers[-1] == first + step * (len(numbers) - 1)  # a quick test first
        if ends_on_grid and np.array_equal(numbers, first + step * np.arange(len(numbers))):
            return _GRID + struct.pack("<dd", first, step)
        for decimals in range(_MOST_DECIMALS + 1):
            whole = np.rint(numbers * 10**decimals)
            if ((whole / 10**decimals == numbers) | missing).all():
                for form, kind in _WHOLE.items():
                    if np.nanmax(np.abs(whole)) <= np.iinfo(kind).max:
                        whole[missing] = np.iinfo(kind).min
                        return form + bytes([decimals]) + whole.astype(kind).tobytes()
    return _DOUBLES + numbers.tobytes()


def unpacked(data: bytes | None, count: int) -> Array:
    """Return packed values as doubles. One repeated value takes no memory."""
    if data is None:
        return np.broadcast_to(np.nan, count)
    if (form := data[:1]) == _GRID:
        first, step = struct.unpack("<dd", data[1:])
        return first + step * np.arange(count) if step else np.broadcast_to(first, count)
    if form == _DOUBLES:
        return np.frombuffer(data, "<f8", count, offset=1).copy()
    decimals = data[1]
    whole = np.frombuffer(data, _WHOLE[form], count, offset=2)
    numbers = whole / 10**decimals
    numbers[whole == np.iinfo(whole.dtype).min] = np.nan
    return numbers


def unpacked_together(blobs: Sequence[bytes], counts: Sequence[int]) -> Array:
    """Return the values of several blobs, one after another.

    Neighbours of one form are unpacked at once, which suits short ones.
    """
    parts: list[Array] = []
    for head, run in groupby(zip(blobs, counts, strict=True), lambda pair: _head(pair[0])):
        run_blobs, run_counts = zip(*run, strict=True)
        if head == _GRID:
            parts += map(unpacked, run_blobs, run_counts)
        else:
            joined = b"".join([head, *(blob[len(head) :] for blob in run_blobs)])
            parts.append(unpacked(joined, sum(run_counts)))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _head(blob: bytes) -> bytes:
    """Return the bytes that name a blob's form and, for integers, its number of decimals."""
    return blob[:2] if blob[:1] in _WHOLE else blob[:1]
