"""The split of global radiation into beam and diffuse.

`beam_share` is our own fit. The others are those of Erbs, Klein and Duffie (1982): Duffie and
Beckman, eqs. 2.10.1, 2.11.1 and 2.12.1.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from catalog.timeseries.arrays import Array

MONTHLY_FIT_RANGE = (0.3, 0.8)
"""The clearness for which the monthly fit holds (Duffie and Beckman, eq. 2.12.1)."""
_SHORT_DAY_SUNSET_DEG = 81.4
"""The daily and monthly fits have one form up to this sunset hour angle, and another beyond."""
_MOST_AIR_MASS = 12
# From scripts/fit_synthetic_hours.py, in the order of `beam_predictors`.
_BEAM_COEFFICIENTS = (-3.079, -9.437, 36.471, -21.393, 2.147, -2.691, -0.464)
_OVERCAST_HOUR_CLEARNESS, _CLEAR_HOUR_CLEARNESS = 0.22, 0.8
"""The hourly fit is a polynomial between these (Duffie and Beckman, eq. 2.10.1)."""
_CLEAR_SHORT_DAY_CLEARNESS, _CLEAR_LONG_DAY_CLEARNESS = 0.715, 0.722
"""From these on, the daily fits are constant (Duffie and Beckman, eq. 2.11.1)."""


def air_mass(cos_zenith: Array) -> Array:
    """Return the air mass, after Rozenberg (1966).

    It is capped, since nearer the horizon it would only add noise to what is fitted on it.
    """
    return np.minimum(1 / (cos_zenith + 0.025 * np.exp(-11 * cos_zenith)), _MOST_AIR_MASS)


def clearness_at(mass: Array) -> Array:
    """Return a sky's clearness at that air mass, over its clearness with the sun overhead.

    Perez and others (1990).
    """
    return 1.031 * np.exp(-1.4 / (0.9 + 9.4 / mass)) + 0.1


def beam_predictors(clearness: Array, cos_zenith: Array) -> tuple[Array | float, ...]:
    """Return the terms of the logistic fit in `beam_share`."""
    mass = air_mass(cos_zenith)
    k = np.minimum(clearness / clearness_at(mass), 1)  # the clearness with the sun overhead
    log_mass = np.log(mass)
    return 1.0, k, k * k, k * k * k, log_mass, log_mass * k, log_mass * log_mass


def beam_share(clearness: Array, cos_zenith: Array) -> Array:
    """Return the beam's share of an hour's GHI.

    Unlike Erbs's fit, it knows that a low sun dims even a cloudless sky.
    """
    terms = zip(_BEAM_COEFFICIENTS, beam_predictors(clearness, cos_zenith), strict=True)
    return 1 / (1 + np.exp(-sum(coefficient * term for coefficient, term in terms)))


def hourly_diffuse_fraction(clearness: Array) -> Array:
    """Return the diffuse share of an hour's GHI, after Erbs, Klein and Duffie (1982)."""
    middle = polyval(clearness, (0.9511, -0.1604, 4.388, -16.638, 12.336))
    return np.select(
        [clearness <= _OVERCAST_HOUR_CLEARNESS, clearness <= _CLEAR_HOUR_CLEARNESS],
        [1 - 0.09 * clearness, middle],
        0.165,
    )


def daily_diffuse_fraction(clearness: Array, sunset_deg: Array) -> Array:
    """Return the diffuse share of a day's GHI, after Erbs, Klein and Duffie (1982)."""
    short = polyval(clearness, (1, -0.2727, 2.4495, -11.9514, 9.3879))
    long = polyval(clearness, (1, 0.2832, -2.5557, 0.8448))
    fraction = np.where(
        sunset_deg <= _SHORT_DAY_SUNSET_DEG,
        np.where(clearness < _CLEAR_SHORT_DAY_CLEARNESS, short, 0.143),
        np.where(clearness < _CLEAR_LONG_DAY_CLEARNESS, long, 0.175),
    )
    return np.minimum(fraction, 1)


def monthly_diffuse_fraction(clearness: Array, sunset_deg: Array) -> Array:
    """Return the diffuse share of a month's GHI, after Erbs, Klein and Duffie (1982).

    Above the fit's range it keeps its last value; below, it rises until all is diffuse.
    """
    clearness = np.minimum(clearness, MONTHLY_FIT_RANGE[1])
    short = polyval(clearness, (1.391, -3.560, 4.189, -2.137))
    long = polyval(clearness, (1.311, -3.022, 3.427, -1.821))
    return np.minimum(np.where(sunset_deg <= _SHORT_DAY_SUNSET_DEG, short, long), 1)
