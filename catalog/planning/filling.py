"""Fills the months that a dataset lacks, from the site's other datasets or else the climate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from catalog.planning.biases import Bias, lent_biases
from catalog.quality.adaptation import Overlap
from catalog.quality.daily_sums import daily_sums
from catalog.quality.filled_months import (
    BUILT_IN_CLIMATE,
    LATITUDE_CLIMATE,
    Sources,
    polar_night_mask,
)
from catalog.quality.findings import Finding
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, DAYS_IN_MONTH, month_count
from catalog.timeseries.month_rows import MonthRows, month_flags, month_masks
from catalog.yardstick.climate import climate_kwh_m2_day, climates_kwh_m2_day

_MOST_CLEARNESS = 0.85
"""A cloudless month on a high plateau. No scaling takes a filled month beyond it."""
_LEAST_MONTHS_TO_SCALE = 0.1
"""A month with no more than this, about three days, shows its weather and not its level."""
_YEARS_WORTH = 2.0
"""How far a month's mean is trusted in scaling, as if it rested on so many years.

A single year counts for more than one, since the filled months complete that very year. Against
the climate many years count for no more, since the climate's own errors do not average out.
"""
_LONGITUDES_DEG = np.arange(-180.0, 180, 10)
"""Where the longitude is not known, the climate is averaged over these."""
_WARMING_C_PER_KWH_M2_DAY = 2.2
"""Inland, the air follows the extraterrestrial radiation of the month before by about this."""
_WARMING_PRIOR_WEIGHT = 4.0
"""The weight of that slope against the one that the known months show, in (kWh/m² a day)²."""
_MONTHS = np.arange(12)


class Level(NamedTuple):
    """A dataset's means in kWh/m² a day, and how many months' worth of days each rests on."""

    ghi_kwh_m2_day: Array
    months: Array

    @classmethod
    def of_means(cls, ghi_kwh_m2_day: Array, years: float) -> "Level":
        """Return the level of monthly means that span so many years."""
        return cls(ghi_kwh_m2_day, np.full(12, max(years, _YEARS_WORTH)))

    @classmethod
    def of_days(cls, series: SeriesClimate) -> "Level":
        """Return the level of a series that has no whole month.

        Each month is taken at the clearness of its whole days.
        """
        days = daily_sums(series.records, series.latitude_deg, series.longitude_deg)
        month = month_count(days.day[days.covered] * DAY_S) % 12
        ghi = np.bincount(month, days.ghi[days.covered], 12)
        clearness = ratio(ghi, np.bincount(month, days.seen[days.covered], 12), np.nan)
        extraterrestrial = extraterrestrial_kwh_m2_day(np.array([series.latitude_deg]))[0]
        return cls(
            clearness * extraterrestrial,
            np.bincount(month, minlength=12) / DAYS_IN_MONTH,
        )

    def against(self, ghi_kwh_m2_day: Array) -> Overlap:
        """Return the overlap with another source's twelve means, from which that one is scaled."""
        return Overlap.of_means(self.ghi_kwh_m2_day, ghi_kwh_m2_day, self.months)


@dataclass(frozen=True)
class Lender:
    """Another dataset of the site, from which missing months may be filled.

    `same_dates` is the two datasets' overlap in real months, if they have any.
    """

    name: str
    months: MonthRows
    findings: Sequence[Finding] = ()
    same_dates: Overlap | None = None


@dataclass(frozen=True)
class Filling:
    """A year whose missing months are filled.

    `months` has one row of all twelve: the measured ones, and those of the `sources`.

    `biases` are those of the lenders' faults. The masks name the filled months whose air
    temperature, or albedo, had to be estimated from the dataset's other months.
    """

    months: MonthRows
    sources: Sources
    biases: Sequence[Bias] = ()
    estimated_temperature_mask: int = 0
    estimated_albedo_mask: int = 0

    @property
    def month_mask(self) -> int:
        """The months that are filled."""
        return sum(self.sources.values())


def filling_of(
    measured: MonthRows,
    level: Level,
    latitude_deg: float,
    longitude_deg: float | None,
    lenders: Sequence[Lender] = (),
) -> Filling:
    """Return the measured months with the missing ones filled in and scaled to `level`.

    Each comes from the first lender that has it, or else from the climate.
    """
    extraterrestrial = extraterrestrial_kwh_m2_day(np.array([latitude_deg]))[0]
    is_missing = np.isnan(measured.ghi[0])
    is_dark = is_missing & month_flags(polar_night_mask(latitude_deg))
    ghi = np.where(is_dark, 0, measured.ghi[0])
    lent_diffuse_share, lent_albedo, lent_air_c = np.full((3, 12), np.nan)
    sources, biases = {}, []
    for lender in lenders:
        lent = lender.months[0]
        is_lent = np.isnan(ghi) & ~np.isnan(lent.ghi)
        if not is_lent.any():
            continue
        overlap = lender.same_dates or level.against(lent.ghi)
        ghi[is_lent] = _scaled(lent.ghi, overlap, extraterrestrial)[is_lent]
        lent_diffuse_share[is_lent] = ratio(lent.dhi, lent.ghi, np.nan)[is_lent]
        lent_albedo[is_lent] = lent.albedo[is_lent]
        lent_air_c[is_lent] = lent.temperature[is_lent]
        sources[f"the dataset {lender.name}"] = _mask(is_lent)
        biases += lent_biases(lender.findings, overlap.months > 0, is_lent)
    is_left = np.isnan(ghi)
    if is_left.any():
        source, climate = _climate(latitude_deg, longitude_deg)
        capped = level._replace(months=np.minimum(level.months, _YEARS_WORTH))
        ghi[is_left] = _scaled(climate, capped.against(climate), extraterrestrial)[is_left]
        sources[source] = _mask(is_left)

    albedo = np.where(is_missing, lent_albedo, measured.albedo[0])
    air_c = np.where(is_missing, lent_air_c, measured.temperature[0])
    # A few days' temperatures are better than none.
    known_air_c = measured.temperature[0] if np.isnan(air_c).all() else air_c
    seasonal_air_c = _seasonal_air_c(known_air_c, extraterrestrial)
    lacks_albedo, lacks_air = is_missing & np.isnan(albedo), is_missing & np.isnan(air_c)
    months = replace(
        measured,
        ghi=ghi[None],
        dhi=np.where(is_missing, ghi * lent_diffuse_share, measured.dhi),
        albedo=np.where(lacks_albedo, _interpolated(albedo), albedo)[None],
        temperature=np.where(lacks_air, seasonal_air_c, air_c)[None],
    )
    return Filling(months, sources, biases, _mask(lacks_air), _mask(lacks_albedo & ~is_dark))


def _climate(latitude_deg: float, longitude_deg: float | None) -> tuple[str, Array]:
    """Return the name of the climate that serves the place, and its twelve means."""
    if longitude_deg is not None:
        return BUILT_IN_CLIMATE, climate_kwh_m2_day(latitude_deg, longitude_deg)
    all_around = climates_kwh_m2_day(np.full(len(_LONGITUDES_DEG), latitude_deg), _LONGITUDES_DEG)
    return LATITUDE_CLIMATE, all_around.mean(axis=0)


def _scaled(ghi: Array, overlap: Overlap, extraterrestrial: Array) -> Array:
    """Return a source's twelve means, scaled to the dataset if their overlap is enough."""
    is_long_enough = (overlap.months > _LEAST_MONTHS_TO_SCALE) & (overlap.measured > 0)
    if not (is_long_enough & (overlap.long_term > 0)).any():
        return ghi
    return np.minimum(ghi * overlap.factors(), np.maximum(ghi, _MOST_CLEARNESS * extraterrestrial))


def _interpolated(by_month: Array) -> Array:
    """Interpolate round the year, between the months that are known."""
    is_known = ~np.isnan(by_month)
    if not is_known.any():
        return by_month
    return np.interp(_MONTHS, _MONTHS[is_known], by_month[is_known], period=12)


def _seasonal_air_c(air_c: Array, extraterrestrial: Array) -> Array:
    """Return twelve temperatures that follow the sun and pass through the known ones."""
    is_known = ~np.isnan(air_c)
    if not is_known.any():
        return air_c
    sun = np.roll(extraterrestrial, 1)
    sun_anomaly = sun[is_known] - sun[is_known].mean()
    warming = (
        sun_anomaly @ air_c[is_known] + _WARMING_PRIOR_WEIGHT * _WARMING_C_PER_KWH_M2_DAY
    ) / (sun_anomaly @ sun_anomaly + _WARMING_PRIOR_WEIGHT)
    return warming * sun + _interpolated(air_c - warming * sun)


def _mask(flags: Array) -> int:
    return month_masks(flags[None])[0]
