"""How well twelve monthly means fit a place's climate, in level and in seasonal shape."""

from typing import NamedTuple

import numpy as np

from catalog.timeseries.arrays import Array, ratio

_LEVEL_SPREAD = 0.07
"""The log of a sound year's ratio to the climate has this spread. Typical years are off by 5.3% on
average."""
_SHAPE_SPREAD = 0.07
"""The months' logs have this spread about that level."""
_SHAPE_WEIGHT = 2
"""Months depart together, in a wet season or a dry one, so twelve count for about two."""
_DEGREES_OF_FREEDOM = 4
"""We use Student's t, since valleys and coasts lie far off much more often than a normal law
allows."""
_DARK_KWH_M2_DAY = 0.5
"""This is added to each month, since a polar winter's ratios mean little."""


class MonthlyFit(NamedTuple):
    """`level` is the ratio to the climate, and `misshape` the months' spread about that level."""

    level: float
    misshape: float

    @property
    def misfit(self) -> float:
        """Minus the log of its likelihood, from 0 for a perfect fit."""
        level_misfit = _surprise(np.log(self.level) / _LEVEL_SPREAD)
        return level_misfit + _SHAPE_WEIGHT * _surprise(self.misshape / _SHAPE_SPREAD)


def monthly_fit(ghi: Array, climate: Array) -> MonthlyFit:
    """Return the median site's fit. Both are kWh/m² a day, in a row of twelve for each site."""
    known = ~np.isnan(ghi)
    ghi, climate, known = (part[known.any(axis=1)] for part in (ghi.clip(0), climate, known))
    level = ratio(np.nansum(ghi, axis=1), (climate * known).sum(axis=1), 1).clip(1e-9)
    departures = np.log((ghi / level[:, None] + _DARK_KWH_M2_DAY) / (climate + _DARK_KWH_M2_DAY))
    misshape = np.sqrt(np.nanmean(departures**2, axis=1))
    return MonthlyFit(float(np.median(level)), float(np.median(misshape)))


def _surprise(spreads: float) -> float:
    """Return minus the log-likelihood of a departure of so many spreads, counted from none."""
    return float((_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(spreads**2 / _DEGREES_OF_FREEDOM))
