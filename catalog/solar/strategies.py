"""From monthly curves to each strategy's tilts, energies and gains."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from catalog.periods import YEAR, Period
from catalog.solar.arrays import Array, ratio
from catalog.solar.calendar import DAYS_IN_MONTH
from catalog.solar.curves import band, peak, value_at

TWILIGHT_KWH_M2_DAY = 0.05
"""What level ground may receive while the sun stays below the horizon."""
BASELINES = ("horizontal", "latitude", "fixed")


@dataclass(frozen=True)
class Settings:
    """A row a site, a column for each of `periods`. Tilts are signed, toward the equator.

    Where a period lacks a month everything is NaN; where it is dark, the angles are.
    `baselines_kwh_m2` has a last axis: what each of `BASELINES` collects in the same period.
    """

    periods: Sequence[tuple[str, Period]]
    tilt_deg: Array
    irradiation_kwh_m2: Array
    band_low_deg: Array
    band_high_deg: Array
    baselines_kwh_m2: Array


def best_settings(
    curves: Array, latitude_deg: Array, strategies: Mapping[str, Sequence[Period]]
) -> Settings:
    """`curves` is by site, month and tilt; NaN in a month without enough data."""
    named = [(name, period) for name, division in strategies.items() for period in division]
    membership = _membership((*(period for _, period in named), YEAR))
    lacking = np.isnan(curves[..., 0])
    sums = membership @ np.where(lacking[..., None], 0, curves)
    incomplete = lacking @ membership.T > 0
    tilt, energy = peak(sums)

    baseline_tilts = np.column_stack([0 * latitude_deg, np.abs(latitude_deg), tilt[:, -1]])
    baselines = value_at(sums, baseline_tilts[:, None, :].repeat(len(membership), axis=1))
    baselines[incomplete[:, -1], :, -1] = np.nan
    for column, (name, _) in enumerate(named):
        if name in BASELINES:
            tilt[:, column] = baseline_tilts[:, BASELINES.index(name)].round(1)
            energy[:, column] = baselines[:, column, BASELINES.index(name)]

    low, high = band(sums, tilt, energy)
    dark = energy <= TWILIGHT_KWH_M2_DAY * (membership @ DAYS_IN_MONTH)
    for angles in (tilt, low, high):
        angles[dark | incomplete] = np.nan
    energy[incomplete] = baselines[incomplete] = np.nan
    return Settings(named, *(part[:, :-1] for part in (tilt, energy, low, high, baselines)))


def collected_kwh_m2(curves: Array, settings: Settings, strategy: str, months: Period) -> Array:
    """What each site collects in those months with that strategy's settings."""
    tilt = np.zeros(curves.shape[:2])
    for column, (name, period) in enumerate(settings.periods):
        if name == strategy:
            unset = np.isnan(settings.irradiation_kwh_m2[:, column])
            angle = np.where(unset, np.nan, np.nan_to_num(settings.tilt_deg[:, column]))
            tilt[:, np.array(period.months) - 1] = angle[:, None]
    by_month = value_at(curves, np.nan_to_num(tilt)[..., None])[..., 0] + 0 * tilt
    return by_month[:, np.array(months.months) - 1].sum(axis=1)


def gain_pct(energy: Array, baselines: Array) -> Array:
    """Over each baseline of the last axis; NaN where that collects nothing."""
    return 100 * (ratio(energy[..., None], baselines, np.nan) - 1)


@lru_cache(maxsize=32)
def _membership(periods: tuple[Period, ...]) -> Array:
    return np.array([[month in p.months for month in range(1, 13)] for p in periods], float)
