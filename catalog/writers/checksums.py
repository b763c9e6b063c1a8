"""A short number for each exported record, which tells whether it has been edited since."""

import numpy as np

from catalog.timeseries.arrays import Array

# Values are rounded first, since a spreadsheet drops digits. They are rounded at a fraction that
# no decimal number sits on, so that a dropped digit does not tip them over.
_ROUNDING_POINT = 1 / np.pi
_STEPS_PER_DEG = 100
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplicative hash
_BITS = 16
_BOUND = 1e15  # keeps every value within an int64; its negative stands for NaN


def record_checksums(
    position: tuple[float, float], start_s: Array, duration_s: Array, ghi_w_m2: Array
) -> Array:
    """Return each record's checksum, from 0 to 65,535. It guards against slips, not forgery."""
    mixed = np.zeros(len(start_s), np.uint64)
    for values in (*np.multiply(position, _STEPS_PER_DEG), start_s, duration_s, ghi_w_m2):
        bounded = np.nan_to_num(np.asarray(values, float), nan=-_BOUND).clip(-_BOUND, _BOUND)
        whole = np.floor(bounded + _ROUNDING_POINT).astype(np.int64).astype(np.uint64)
        mixed = (mixed ^ (mixed >> np.uint64(32)) ^ whole) * _MULTIPLIER
    return (mixed >> np.uint64(64 - _BITS)).astype(np.int64)
