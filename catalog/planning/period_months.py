"""Works out how much each month weighs in each period, for the errors that come by month."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from catalog.solar.plane.liu_jordan import day_geometry
from catalog.solar.search.objective import WORST_MONTH, Objective
from catalog.solar.search.response import IRRADIATION
from catalog.solar.search.strategies import Settings
from catalog.solar.year.monthly import MEAN_DAYS, extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, FIRST_DAY_OF_MONTH, MONTH_OF_DAY
from catalog.timeseries.periods import Span

_TILT_PER_DECLINATION = 1.3
"""A month's best tilt swings further than the sun's declination: by 60° a year, against 47°."""


@dataclass(frozen=True)
class PeriodMonths:
    """The part that each month plays in each period.

    Arrays are by site, period and month, except `clearness` by site and month, and `is_year` by
    period.

    `light_share` is the month's part of the light on the period's plane. `pull_deg` is about how
    far the month's best tilt lies from the period's, northward or southward.
    """

    light_share: Array
    tilted_over_level: Array
    pull_deg: Array
    clearness: Array
    is_year: Array

    @classmethod
    def of(cls, settings: Settings, latitude_deg: Array, sites: Array) -> "PeriodMonths":
        """Return the months of the settings' periods, for the sites that `sites` indexes."""
        by_strategy = _by_month(settings.by_group[IRRADIATION][sites])
        strategies = [settings.strategies.index(name) for name, _ in settings.periods]
        tilted, level = by_strategy[..., strategies].swapaxes(1, 2), by_strategy[..., 0]
        share = month_shares(settings)
        light = tilted * share
        light_share = ratio(light, light.sum(axis=2, keepdims=True))
        swing_deg = _TILT_PER_DECLINATION * day_geometry(0.0, MEAN_DAYS).declination_deg
        extraterrestrial = extraterrestrial_kwh_m2_day(latitude_deg[sites]) * DAYS_IN_MONTH
        return cls(
            light_share=light_share,
            tilted_over_level=ratio(tilted, level[:, None]),
            pull_deg=swing_deg - (light_share @ swing_deg)[..., None],
            clearness=ratio(level, extraterrestrial),
            is_year=(share == 1).all(axis=1),
        )

    def weighings(self, aim: Objective) -> list["PeriodMonths"]:
        """Return the ways in which the months may weigh on a period's tilt.

        A tilt that is chosen for the worst month also hangs on that month alone.
        """
        if aim.figure != WORST_MONTH:
            return [self]
        daily_share = np.where(self.light_share > 0, self.light_share / DAYS_IN_MONTH, np.inf)
        is_worst = np.arange(12) == daily_share.argmin(axis=-1)[..., None]
        return [self, replace(self, light_share=1.0 * is_worst, pull_deg=0 * self.pull_deg)]

    def __getitem__(self, site: int) -> "PeriodMonths":
        return PeriodMonths(
            self.light_share[site],
            self.tilted_over_level[site],
            self.pull_deg[site],
            self.clearness[site],
            self.is_year,
        )


def month_shares(settings: Settings) -> Array:
    """Return how much of each month each period holds, by period and month."""
    return _month_shares(tuple(period for _, period in settings.periods))


def level_by_month(settings: Settings) -> Array:
    """Return the irradiation on a flat plane in kWh/m², by site and month."""
    return _by_month(settings.by_group[IRRADIATION][..., 0])


def _by_month(by_group: Array) -> Array:
    """Sum the second axis, of months or days, to months. What is not known counts as 0."""
    known = np.nan_to_num(by_group)
    return known if known.shape[1] == 12 else np.add.reduceat(known, FIRST_DAY_OF_MONTH, axis=1)


@lru_cache(maxsize=32)
def _month_shares(periods: Sequence[Span]) -> Array:
    days = [np.bincount(MONTH_OF_DAY[list(period.days)], minlength=12) for period in periods]
    return np.reshape(days, (-1, 12)) / DAYS_IN_MONTH
