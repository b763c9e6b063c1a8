"""The diffuse share of global radiation, after Erbs, Klein and Duffie (1982).

Duffie and Beckman, eqs. 2.10.1, 2.11.1 and 2.12.1.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from catalog.terms.arrays import Array

MONTHLY_FIT_RANGE = (0.3, 0.8)
_SHORT_DAY_SUNSET_DEG = 81.4


def hourly_diffuse_fraction(clearness: Array) -> Array:
    middle = polyval(clearness, (0.9511, -0.1604, 4.388, -16.638, 12.336))
    return np.select([clearness <= 0.22, clearness <= 0.8], [1 - 0.09 * clearness, middle], 0.165)


def daily_diffuse_fraction(clearness: Array, sunset_deg: Array) -> Array:
    short = polyval(clearness, (1, -0.2727, 2.4495, -11.9514, 9.3879))
    long = polyval(clearness, (1, 0.2832, -2.5557, 0.8448))
    fraction = np.where(
        sunset_deg <= _SHORT_DAY_SUNSET_DEG,
        np.where(clearness < 0.715, short, 0.143),
        np.where(clearness < 0.722, long, 0.175),
    )
    return np.minimum(fraction, 1)


def monthly_diffuse_fraction(clearness: Array, sunset_deg: Array) -> Array:
    """Above the fit's range it keeps its last value; below, it rises until all is diffuse."""
    clearness = np.minimum(clearness, MONTHLY_FIT_RANGE[1])
    short = polyval(clearness, (1.391, -3.560, 4.189, -2.137))
    long = polyval(clearness, (1.311, -3.022, 3.427, -1.821))
    return np.minimum(np.where(sunset_deg <= _SHORT_DAY_SUNSET_DEG, short, long), 1)
