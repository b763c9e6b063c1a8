"""Encode and decode PostgreSQL arrays of numbers, in the binary form of `array_send` and COPY."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from catalog.timeseries.arrays import Array

_ELEMENT_OIDS = {"i2": 21, "i4": 23, "i8": 20, "f8": 701}
_HEADER = struct.Struct(">5i")
"""Dimensions, whether any element is NULL, the elements' type, the length, the first index."""


def array_bytes(values: Array) -> bytes:
    """Return the values in the binary form of a PostgreSQL array. NaN becomes NULL."""
    elements = np.empty(len(values), _layout(values.dtype))
    elements["size"], elements["value"] = values.itemsize, values
    is_null = np.isnan(values)
    has_nulls = bool(is_null.any())
    header = _HEADER.pack(1, has_nulls, _ELEMENT_OIDS[values.dtype.str[1:]], len(values), 1)
    if not has_nulls:
        return header + elements.tobytes()
    # NULL is a size of -1, without a value. Only doubles can be NaN, so all is in words of 4 bytes.
    elements["size"][is_null] = -1
    words = elements.view(np.uint32).reshape(len(values), -1)
    is_sent = np.ones(words.shape, bool)
    is_sent[is_null, 1:] = False
    return header + words[is_sent].tobytes()


def sent_expression(column: str, kind: Any) -> str:
    """Return the SQL that sends a column as `array_values` reads it.

    With NaN for NULL, every element has the same size.
    """
    if np.dtype(kind).kind == "f":
        return f"array_send(array_replace({column}, NULL, 'NaN'))"
    return f"array_send({column})"


def array_values(arrays: Sequence[bytes], kind: Any) -> Array:
    """Return the values of those binary arrays, one after another."""
    elements = b"".join([memoryview(array)[_HEADER.size :] for array in arrays])
    return np.frombuffer(elements, _layout(kind))["value"]


def _layout(kind: Any) -> np.dtype[Any]:
    return np.dtype([("size", ">i4"), ("value", np.dtype(kind).newbyteorder(">"))])
