"""A year of hours, cut down to what a result needs of it, so that it fits in a model's key.

Each hour of the day in each month is a cell, which keeps five bytes. A mean alone would not do:
self-use is the lesser of load and yield, and an inverter stops in single hours.
"""

from collections.abc import Sequence

import numpy as np

from catalog.timeseries.arrays import Array, ratio

LEVEL_SHARES = np.array([0.4, 0.3, 0.2, 0.1])
"""The shares of a cell's days that its levels of load stand for, from the lowest. The highest
loads differ most, so their groups are the smallest."""
_WHOLE = 250
"""The byte that stands for a share of 1. Tenths are then exact."""
_LOAD = np.dtype([("unit", "<f4"), ("mean", "<u2", 288), ("running_share", "u1", (3, 288))])
_PRICES = np.dtype([("unit", "<f4"), ("parts", "<u2", (2, 288)), ("negative_share", "u1", 288)])


def packed_load(cells: Sequence[Array]) -> bytes:
    """Pack each cell's mean load, and the shares of its energy that its quietest days take."""
    edges = np.cumsum(LEVEL_SHARES)[:-1]
    running_shares = []
    for loads in cells:
        running = np.append(0, np.cumsum(np.sort(loads)))
        at_edges = np.interp(edges * len(loads), np.arange(len(running)), running)
        running_shares.append(at_edges / running[-1] if running[-1] else edges)
    unit, means = _in_units(np.array([loads.mean() for loads in cells]))
    share_bytes = np.rint(_WHOLE * np.transpose(running_shares))
    return np.array((unit, means, share_bytes), _LOAD).tobytes()


def load_levels_kw(packed: bytes) -> Array:
    """Return the loads by level and cell. Weighted by `LEVEL_SHARES`, they give its mean."""
    (year,) = np.frombuffer(packed, _LOAD)
    energy_shares = np.diff(year["running_share"] / _WHOLE, axis=0, prepend=0, append=1)
    return float(year["unit"]) * year["mean"] * energy_shares / LEVEL_SHARES[:, None]


def packed_prices(cells: Sequence[Array]) -> bytes:
    """Pack each cell's means of what lies above and below zero, and how often it is below."""
    parts = [[(sign * prices).clip(0).mean() for prices in cells] for sign in (1, -1)]
    negative_share = np.array([(prices < 0).mean() for prices in cells])
    unit, counts = _in_units(np.array(parts))
    return np.array((unit, counts, np.rint(_WHOLE * negative_share)), _PRICES).tobytes()


def price_parts(packed: bytes) -> tuple[Array, Array, Array]:
    """Return three arrays by cell.

    They are the mean price, the mean with negative prices as zero, and the share of hours with
    negative prices.
    """
    (year,) = np.frombuffer(packed, _PRICES)
    above, below = float(year["unit"]) * year["parts"]
    return above - below, above, np.minimum(year["negative_share"] / _WHOLE, 1)


def _in_units(values: Array) -> tuple[float, Array]:
    """Return a unit, and the values as counts of it that fit in two bytes."""
    unit = values.max() / np.iinfo(np.uint16).max
    return unit, np.rint(ratio(values, np.full(values.shape, unit)))
