"""How sure a result is: half-widths of intervals that hold the truth nine times in ten.

Each adds four errors in quadrature: the method's, for such data; the source's, for its kind; the
weather's, for so few years; and that of the months that were filled. A fault that is still in the
data is a bias, so its estimated effect is added to that directly.

Each error is a *shape*, which says how it grows from one site and period to another, times a scale.
The numbers within the shapes are empirical. scripts/calibrate_uncertainty.py and
scripts/calibrate_sources.py fit the scales to them, so run both after changing one.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from catalog.assumptions.model import CLIMATE
from catalog.planning import source_error
from catalog.planning.biases import MONTHS_APART, Bias
from catalog.planning.period_months import PeriodMonths, level_by_month, month_shares
from catalog.planning.site_data import LONG_TERM_YEARS as LONG_TERM_YEARS
from catalog.planning.site_data import SiteData
from catalog.quality.filled_months import LATITUDE_CLIMATE, Sources
from catalog.resources import SEEDS
from catalog.solar.search.strategies import Settings
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.timeseries.month_rows import month_flags

_CLOUDLESS = 0.8
"""About the clearness of a cloudless month. Cloudiness is how far a month falls short of it."""
_AMPLIFICATION_RANGE = (1, 3)
"""The limits on tilted over level light, whose root amplifies an error in GHI."""
_GAIN_POINTS_PER_PCT = 0.06
"""A wrong clearness also moves the diffuse share, and with it the gain of moving."""
_ALIKE_MONTHS = 2.0
"""The errors of two filled months this far apart have a correlation of 1/e."""
_PULL_DEG = 16.0
"""Chosen so that one scale serves the tilts of the year, the seasons and the months alike."""
_WITHOUT_LONGITUDE = 1.3
"""How much further off a latitude's mean climate is than a place's, in benchmarks/filling.py."""


@dataclass(frozen=True)
class Evidence:
    """What the results of some sites rest on. All but the first two are by site.

    `method_share` is 1, except where stored sites take away some of the climate's error.
    """

    basis: str
    sky: str
    latitude_deg: Array
    years: Array
    has_diffuse: Array
    source_error_pct: Array
    method_share: Array
    filled_from: Sequence[Sources]
    biases: Sequence[Sequence[Bias]]

    @classmethod
    def of(cls, data: SiteData, sky: str) -> "Evidence":
        """Return the evidence of one site's data, under that sky model."""
        # The error of filled months has a term for itself, even if all twelve are the climate's.
        basis = CLIMATE if data.kind == CLIMATE else data.resolution
        return cls(
            basis,
            sky,
            np.array([data.latitude_deg]),
            np.array([data.years_of_weather]),
            np.array([data.has_diffuse]),
            np.array([data.source_error_pct]),
            np.array([data.climate_error_share]),
            [data.filled_from],
            [data.biases],
        )

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        """Return the evidence of all the parts' sites, which must share a basis and a sky."""
        return cls(
            parts[0].basis,
            parts[0].sky,
            np.concatenate([part.latitude_deg for part in parts]),
            np.concatenate([part.years for part in parts]),
            np.concatenate([part.has_diffuse for part in parts]),
            np.concatenate([part.source_error_pct for part in parts]),
            np.concatenate([part.method_share for part in parts]),
            [sources for part in parts for sources in part.filled_from],
            [biases for part in parts for biases in part.biases],
        )

    @cached_property
    def is_filled(self) -> Array:
        """Whether a month was filled, by site and month."""
        return month_flags(np.array([sum(sources.values()) for sources in self.filled_from], int))


class Errors(NamedTuple):
    """The errors of the tilt, the irradiation and the gain of two moves, by site and period."""

    tilt_deg: Array
    irradiation_pct: Array
    gain_pct: Array


class Shapes(NamedTuple):
    """How each error grows from one site and period to another, before it is scaled."""

    method: Errors
    weather: Errors
    source: Errors


def uncertainties(settings: Settings, evidence: Evidence) -> Errors:
    """Return the half-widths of the results' 90% intervals, by site and period."""
    shape, scales = error_shapes(settings, evidence), _scales()
    by_case = [
        scales[case_name(evidence.basis, evidence.sky, has_diffuse)]
        for has_diffuse in (False, True)
    ]
    method_scales = np.array(by_case)[evidence.has_diffuse.astype(int)].T
    # Stored sites say more about the level of the light than about its seasons.
    method_scales *= evidence.method_share ** np.array([[0.5], [1], [0.5]])
    source_scales = np.outer(source_error.calibration()["scales"], evidence.source_error_pct)
    squares = (np.array(shape.method) * method_scales[..., None]) ** 2
    squares += (np.array(shape.source) * source_scales[..., None]) ** 2
    squares += (np.array(shape.weather) * np.reshape(scales["weather"], (3, 1, 1))) ** 2
    if evidence.is_filled.any():
        squares += np.array(filling_errors(settings, evidence)) ** 2
    errors = np.sqrt(squares)
    if biased := [site for site, biases in enumerate(evidence.biases) if biases]:
        months = PeriodMonths.of(settings, evidence.latitude_deg, np.array(biased))
        for row, site in enumerate(biased):
            has_filled = bool(evidence.filled_from[site])
            by_weighing = [
                _bias_errors(weighing, evidence.biases[site], has_filled=has_filled)
                for weighing in months[row].weighings(settings.aim)
            ]
            errors[:, site] += np.max(by_weighing, axis=0)
    return Errors(*errors)


def filling_errors(settings: Settings, evidence: Evidence) -> Errors:
    """Return how far the results may lie from those that twelve measured months would give."""
    scales = np.reshape(_scales()["filling"], (3, 1, 1))
    return Errors(*scales * np.array(filling_shapes(settings, evidence)))


def filling_shapes(settings: Settings, evidence: Evidence) -> Errors:
    """Return the errors that come from filled months, before they are scaled."""
    errors = np.zeros((len(Errors._fields), *settings.tilt_deg.shape))
    sites = np.flatnonzero(evidence.is_filled.any(axis=1))
    weighings = PeriodMonths.of(settings, evidence.latitude_deg, sites).weighings(settings.aim)
    is_filled, tilt_deg = evidence.is_filled[sites], np.nan_to_num(np.abs(settings.tilt_deg[sites]))
    by_weighing = [_filling_shapes(months, is_filled, tilt_deg) for months in weighings]
    errors[:, sites] = np.max(by_weighing, axis=0)
    lacks_longitude = np.array([LATITUDE_CLIMATE in sources for sources in evidence.filled_from])
    errors *= np.where(lacks_longitude, _WITHOUT_LONGITUDE, 1)[:, None]
    return Errors(*errors)


def _filling_shapes(months: PeriodMonths, is_filled: Array, tilt_deg: Array) -> Errors:
    """Return the shapes of the filled months' errors, under one weighing of the months.

    Cloudy months are filled worst, and months that are near each other err alike.
    """
    cloud = np.clip(_CLOUDLESS - months.clearness, 0.2, 0.6)
    error = months.light_share * (is_filled * cloud)[:, None]
    alike = np.exp(-np.abs(MONTHS_APART) / _ALIKE_MONTHS)

    def spread(sensitivity: Array | float) -> Array:
        by_month = error * sensitivity
        return np.sqrt((by_month @ alike * by_month).sum(axis=2))

    amplified = np.sqrt(np.clip(months.tilted_over_level, *_AMPLIFICATION_RANGE))
    # A wrong GHI changes the month's best tilt, and also how hard it pulls on its period's.
    pull = months.pull_deg / _PULL_DEG
    return Errors(
        tilt_deg=np.hypot(spread(1) * (0.3 + tilt_deg / 100), spread(amplified * pull)),
        irradiation_pct=spread(amplified),
        gain_pct=spread(amplified * np.hypot(pull, 0.7)),
    )


def _bias_errors(months: PeriodMonths, biases: Sequence[Bias], *, has_filled: bool) -> Array:
    """Return how far one site's faults may have moved each of `Errors`, by period."""
    tilt_deg, factor = np.zeros(len(months.is_year)), np.ones(len(months.is_year))
    for bias in biases:
        true_light = months.light_share / (1 + bias.monthly_irradiation_pct / 100)
        true_over_ours = ratio(true_light.sum(axis=1), months.light_share.sum(axis=1), 1)
        true_share = true_light / true_over_ours[:, None]
        yearly = months.is_year * _either_way(1 + bias.yearly_irradiation_pct / 100)
        factor *= 1 + np.maximum(_either_way(1 / true_over_ours), yearly)
        # Months that read low also count too little in their period's tilt. The yearly effect
        # already holds that, but only for the months that were measured.
        reweighed_deg = np.abs(((true_share - months.light_share) * months.pull_deg).sum(axis=1))
        if bias.yearly_tilt_deg and not has_filled:
            reweighed_deg[months.is_year] = 0
        moved_deg = np.abs(true_share @ bias.monthly_tilt_deg) + reweighed_deg
        tilt_deg += np.maximum(moved_deg, months.is_year * abs(bias.yearly_tilt_deg))
    irradiation_pct = 100 * (factor - 1)
    return np.array([tilt_deg, irradiation_pct, _GAIN_POINTS_PER_PCT * irradiation_pct])


def _either_way(ours_over_true: Array | float) -> Array:
    """Return the relative error of such a reading, taken whichever way makes it greater.

    A reading of 0.55 leaves the truth 82% above ours, and one of 1.2 counts as 20%.
    """
    return np.asarray(np.maximum(ours_over_true, 1 / ours_over_true) - 1)


def shapes(settings: Settings, evidence: Evidence) -> tuple[Errors, Errors]:
    """Return the unscaled errors of the method and of the weather."""
    return error_shapes(settings, evidence)[:2]


def error_shapes(settings: Settings, evidence: Evidence) -> Shapes:
    """Return the unscaled errors of the method, the weather and the source."""
    share, level = month_shares(settings), level_by_month(settings)
    months = share.sum(axis=1)
    extraterrestrial = extraterrestrial_kwh_m2_day(evidence.latitude_deg) * DAYS_IN_MONTH
    level, extraterrestrial = level @ share.T, extraterrestrial @ share.T
    tilted = np.nan_to_num(settings.irradiation_kwh_m2)
    tilt = np.nan_to_num(np.abs(settings.tilt_deg))
    ones = np.ones_like(tilt)

    # Only the light that tilting adds or takes can be got wrong, unless GHI itself is a guess.
    from_tilting = ratio(np.abs(tilted - level), np.maximum(tilted, level))
    floor = 0.5 if evidence.basis == CLIMATE else 0.02
    steepness = 1 - np.cos(np.radians(tilt))
    method = Errors(
        tilt_deg=(0.6 + np.minimum(tilt, 40) / 70) * months**-0.1,
        irradiation_pct=(floor + from_tilting + 0.1 * steepness) * months**-0.1,
        gain_pct=ones,
    )

    # Cloudy seasons vary most. Months partly even out, but each shifts the year's balance.
    cloud = np.clip(_CLOUDLESS - ratio(level, extraterrestrial), 0.1, 0.6)
    period_cloud = cloud * months**-0.42
    balance = (cloud + 0.5) * 0.4 * (months / 12) ** 2
    few_years = 1 / np.sqrt(np.maximum(evidence.years, 1))[:, None]
    tilted_over_level = tilted / np.maximum(level, 1e-9)  # under snow a flat plane may get nothing
    amplified = np.sqrt(np.clip(tilted_over_level, *_AMPLIFICATION_RANGE))
    weather = Errors(
        tilt_deg=few_years * np.hypot(period_cloud * (0.4 + tilt / 60), balance),
        irradiation_pct=few_years * period_cloud * amplified,
        gain_pct=few_years * ones,
    )

    # Sources agree best on sunny seasons, and part of their error evens out over the year.
    disagreement = (0.7 + cloud) * (months / 12) ** -0.1
    source = Errors(
        tilt_deg=disagreement * (months / 12) ** -0.1,
        irradiation_pct=disagreement * amplified,
        gain_pct=ones,
    )
    return Shapes(method, weather, source)


def case_name(basis: str, sky: str, has_diffuse: bool) -> str:
    """Return the name under which the method's scales for such data are stored."""
    if has_diffuse and basis != CLIMATE:
        return f"{basis} {sky} with diffuse"
    return f"{basis} {sky}"


@cache
def _scales() -> Any:
    return json.loads((SEEDS / "uncertainty.json").read_bytes())
