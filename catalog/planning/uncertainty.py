"""How sure a result is: half-widths of intervals that hold the truth nine times in ten.

Each joins two errors: the method's, for such data, and the weather's, for so few years. Both are a
shape, which says how the error grows, times a scale from scripts/calibrate_uncertainty.py.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from catalog.resources import SEEDS
from catalog.solar.search.response import IRRADIATION
from catalog.solar.search.strategies import Settings
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.terms.arrays import Array, ratio
from catalog.terms.calendar import DAYS_IN_MONTH, MONTH_OF_DAY
from catalog.terms.model import CLIMATE
from catalog.terms.periods import Span

LONG_TERM_YEARS = 20.0
"""What typical years, and means that name no year, are taken to rest on."""
_CLOUDLESS = 0.8
_SUNSHINE_ERROR = 10.0
"""Per cent of GHI, for Ångström's formula with general coefficients. Assumed, not calibrated."""


@dataclass(frozen=True)
class Evidence:
    """What the results of some sites rest on. The arrays are by site."""

    basis: str
    sky: str
    latitude_deg: Array
    years: Array
    has_diffuse: Array
    is_estimated: Array

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        """Of all their sites, which share a basis and a sky."""
        arrays = zip(*(list(vars(own).values())[2:] for own in parts), strict=True)
        return cls(parts[0].basis, parts[0].sky, *map(np.concatenate, arrays))


class Errors(NamedTuple):
    """By site and period: of the tilt, of the irradiation, and of what moving twice gains."""

    tilt_deg: Array
    irradiation_pct: Array
    gain_pct: Array


def uncertainties(settings: Settings, evidence: Evidence) -> Errors:
    method, weather = shapes(settings, evidence)
    scales = _scales()
    own = (scales[case_name(evidence.basis, evidence.sky, known)] for known in (False, True))
    by_site = np.array(list(own))[evidence.has_diffuse.astype(int)].T[..., None]
    squares = (np.array(method) * by_site) ** 2
    squares += (np.array(weather) * np.reshape(scales["weather"], (3, 1, 1))) ** 2
    if evidence.is_estimated.any():
        # A wrong clearness also moves the diffuse share, and with it the tilt and the gain.
        estimate = _SUNSHINE_ERROR * np.array([0.2, 1.2, 0.06])[:, None, None]
        squares += (estimate * evidence.is_estimated[:, None]) ** 2
    return Errors(*np.sqrt(squares))


def shapes(settings: Settings, evidence: Evidence) -> tuple[Errors, Errors]:
    """Of the method's errors, and of the weather's."""
    share = _month_shares(tuple(period for _, period in settings.periods))
    months = share.sum(axis=1)
    level = np.nan_to_num(settings.by_group[IRRADIATION][..., 0])
    if level.shape[1] == 365:
        level = level @ (MONTH_OF_DAY[:, None] == np.arange(12))
    above = extraterrestrial_kwh_m2_day(evidence.latitude_deg) * DAYS_IN_MONTH
    level, above = level @ share.T, above @ share.T
    tilted, tilt = (
        np.nan_to_num(settings.irradiation_kwh_m2),
        np.nan_to_num(np.abs(settings.tilt_deg)),
    )
    # Only the light that tilting adds or takes can be got wrong, unless GHI itself is a guess.
    moved = ratio(np.abs(tilted - level), np.maximum(tilted, level))
    floor = 0.5 if evidence.basis == CLIMATE else 0.02
    ones = np.ones_like(tilt)
    method = Errors(
        (0.6 + np.minimum(tilt, 40) / 70) * months**-0.1,
        (floor + moved + 0.1 * (1 - np.cos(np.radians(tilt)))) * months**-0.1,
        ones,
    )
    # Cloudy seasons vary most. Months partly even out, but each shifts the year's balance.
    cloud = np.clip(_CLOUDLESS - ratio(level, above), 0.1, 0.6)
    month_cloud, few = cloud * months**-0.42, 1 / np.sqrt(np.maximum(evidence.years, 1))[:, None]
    weather = Errors(
        few * np.hypot(month_cloud * (0.4 + tilt / 60), (cloud + 0.5) * 0.4 * (months / 12) ** 2),
        few * month_cloud * np.sqrt(np.clip(ratio(tilted, level), 1, 3)),
        few * ones,
    )
    return method, weather


def case_name(basis: str, sky: str, has_diffuse: bool) -> str:
    return f"{basis} {sky}{' with diffuse' * (has_diffuse and basis != CLIMATE)}"


@cache
def _scales() -> Any:
    return json.loads((SEEDS / "uncertainty.json").read_bytes())


@lru_cache(maxsize=32)
def _month_shares(periods: Sequence[Span]) -> Array:
    """By period: how much of each month it holds."""
    days = [np.bincount(MONTH_OF_DAY[list(period.days)], minlength=12) for period in periods]
    return np.reshape(days, (-1, 12)) / DAYS_IN_MONTH
