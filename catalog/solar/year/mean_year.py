"""The 365 days of a mean year, in agreement with its twelve months."""

import numpy as np

from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import FIRST_DAY_OF_MONTH, MONTH_OF_DAY


def month_sums(by_day: Array) -> Array:
    """Sum 365 rows of days into twelve rows of months."""
    return np.add.reduceat(by_day, FIRST_DAY_OF_MONTH, axis=0)


def filled_days(by_day: Array, presence: Array, by_month: Array) -> Array:
    """Return a row for each day, with the gaps filled so that the rows add up to `by_month`.

    `presence` is 0 on a missing day, and above 1 on one that was weighted to stand in for it.
    Such days give that excess back, so that a gap does not move energy across a date.
    """
    without_excess = by_day / np.maximum(presence, 1)[:, None]
    # The small term shares the remainder out evenly in a month that lacks no day.
    absence = np.maximum(1 - presence, 0) + 1e-6
    share = absence / month_sums(absence)[MONTH_OF_DAY]
    remainder = by_month - month_sums(without_excess)
    return without_excess + share[:, None] * remainder[MONTH_OF_DAY]
