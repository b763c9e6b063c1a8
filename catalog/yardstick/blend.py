"""The climate of a place, adjusted by how far the sites around it lie from their own climates.

The year's level and each month's departure from it are kriged apart, as logarithms (simple
kriging: Rasmussen and Williams 2006, eq. 2.25 and 2.26). So a cluster of sites counts little more
than one of them, and a far or doubtful site leaves most of the say to the climate. Allowing for
height gained nothing on regions left out of the fit. benchmarks/blend.py judges the figures.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.yardstick.climate import climate_kwh_m2_day, climates_kwh_m2_day
from catalog.yardstick.neighbours import distances_km

REACH_KM = 600
"""Sites beyond this add nothing that can be measured."""
_MOST_SITES = 8
_LEAST_WEIGHT = 0.02
"""A site with less say than this is not worth naming, and so is not used."""

# These standard deviations are shares of the light.
_LEVEL_SD, _SHAPE_SD, _REGION_KM = 0.06, 0.045, 500
"""The climate errs by these in the year's level and in one month, and alike over that distance."""
_LOCAL_SD, _LOCAL_KM = 0.015, 10
"""Only the sites of one town or valley share this further error."""
_SOURCE_SD = 0.04
"""A source has this error of its own, as pairs of typical years of one place show."""
_ESTIMATED_FACTOR, _DOUBTFUL_FACTOR = 2.0, 1.5
"""That error is so many times greater for radiation from sunshine hours, and for doubtful data."""
_MONTHS_WEATHER_SD = 0.08
"""The weather moves one month of one year by this much."""

_MOST_SOURCES_A_SITE = 2
"""A site's datasets often derive from each other, so more of them count as this many."""
_USUAL_SCATTER_SOURCES = 6
"""The usual scatter between sources weighs as much as that seen among this many."""
_NINE_IN_TEN_SD = 1.645
_DIM_KWH_M2_DAY = 0.3
"""This is added to both sides of a month's ratio, so that polar twilight says nothing."""
_MOST_CLEARNESS = 0.85
"""No blend is clearer than a cloudless month on a high plateau."""


@dataclass(frozen=True)
class Sample:
    """One dataset's twelve means of GHI, NaN where it has none. `years` is the weather's span.

    Samples that name the same `product`, as the cells of one satellite's grid do, share its bias.
    """

    site: str
    latitude_deg: float
    longitude_deg: float
    ghi_kwh_m2_day: Array
    years: float
    is_doubtful: bool = False
    is_estimated: bool = False
    product: str | None = None


@dataclass(frozen=True)
class Blend:
    """A place's twelve means of GHI, as the sites around it adjust its climate.

    `error_share` is the blend's error over the climate's. `used` indexes the samples that count.
    """

    ghi_kwh_m2_day: Array
    error_share: float
    used: list[int]


def blend_at(latitude_deg: float, longitude_deg: float, samples: Sequence[Sample]) -> Blend:
    """Return the place's climate, adjusted by the samples; unchanged if none is in reach."""
    climate = climate_kwh_m2_day(latitude_deg, longitude_deg)
    here = np.array([latitude_deg, longitude_deg])
    if not (used := _worth_using(here, samples)):
        return Blend(climate, 1.0, [])
    around = _Surroundings(here, [samples[index] for index in used])
    ghi = (climate * np.exp(around.level()) + _DIM_KWH_M2_DAY) * np.exp(around.shape())
    # Toward polar night, the added light must not outweigh the month's own.
    ghi *= climate / (climate + _DIM_KWH_M2_DAY * np.exp(-around.level()))
    above = extraterrestrial_kwh_m2_day(here[:1])[0]
    return Blend(np.minimum(ghi, _MOST_CLEARNESS * above), around.error_share(), used)


def _worth_using(here: Array, samples: Sequence[Sample]) -> list[int]:
    """Return the indices of the samples whose sites weigh most."""
    in_reach = [
        index
        for index, sample in enumerate(samples)
        if np.nansum(sample.ghi_kwh_m2_day) > 0
        and distances_km(here, _positions([sample]))[0] <= REACH_KM
    ]
    if not in_reach:
        return []
    weights = _Surroundings(here, [samples[index] for index in in_reach]).level_weights()
    by_site: dict[str, float] = {}
    for index, weight in zip(in_reach, weights.tolist(), strict=True):
        by_site[samples[index].site] = by_site.get(samples[index].site, 0) + weight
    heaviest = sorted(by_site, key=lambda site: -by_site[site])[:_MOST_SITES]
    sites = {site for site in heaviest if by_site[site] >= _LEAST_WEIGHT}
    return [index for index in in_reach if samples[index].site in sites]


class _Surroundings:
    """The samples around a place, as departures from their own climates.

    `levels` are the years' departures, and `shapes` the months' further ones, both as logarithms. A
    noise is the covariance of the samples' errors.
    """

    def __init__(self, here: Array, samples: Sequence[Sample]) -> None:
        positions = _positions(samples)
        self.km_away = distances_km(here, positions)
        self.km_apart = np.array([distances_km(position, positions) for position in positions])
        self.is_doubtful = np.array([sample.is_doubtful for sample in samples])

        ghi = np.array([sample.ghi_kwh_m2_day for sample in samples])
        climate = climates_kwh_m2_day(*positions.T)
        is_known = ~np.isnan(ghi)
        light, expected = (np.where(is_known, means, 0) @ DAYS_IN_MONTH for means in (ghi, climate))
        self.levels = np.log((light + _DIM_KWH_M2_DAY) / (expected + _DIM_KWH_M2_DAY))
        levelled = climate * np.exp(self.levels)[:, None]
        self.shapes = np.log((ghi + _DIM_KWH_M2_DAY) / (levelled + _DIM_KWH_M2_DAY))

        source_sd = _SOURCE_SD * np.where(self.is_doubtful, _DOUBTFUL_FACTOR, 1)
        source_sd *= np.where([sample.is_estimated for sample in samples], _ESTIMATED_FACTOR, 1)
        weather = _MONTHS_WEATHER_SD**2 / np.maximum([sample.years for sample in samples], 1)
        counts = Counter(sample.site for sample in samples)
        sharing = np.maximum([counts[s.site] / _MOST_SOURCES_A_SITE for s in samples], 1)
        months = is_known.sum(axis=1)
        # Wet and dry spells outlast a month, so twelve months even out only as six would.
        level_noise = sharing * (source_sd**2 * 12 / months + weather * 2 / months)
        products = [sample.product for sample in samples]
        is_same_product = np.array([[bool(a) and a == b for a in products] for b in products])
        shared_bias = is_same_product * _SOURCE_SD**2
        self.level_noise = np.diag(level_noise) + shared_bias
        self.shape_noise = np.diag(sharing * (source_sd**2 + weather)) + shared_bias
        self.source_count = products.count(None) + len(set(products) - {None})

    def level_weights(self) -> Array:
        return self._weights(_LEVEL_SD, self.level_noise, np.ones(len(self.levels), bool))

    def level(self) -> float:
        """Return the year's departure from the climate at the place, as a logarithm."""
        return float(self.level_weights() @ self.levels)

    def shape(self) -> Array:
        """Return each month's further departure, from the samples that have that month."""
        return np.array(
            [
                self._weights(_SHAPE_SD, self.shape_noise, is_known) @ month[is_known]
                for month, is_known in zip(self.shapes.T, ~np.isnan(self.shapes.T), strict=True)
            ]
        )

    def error_share(self) -> float:
        """Return the error of the blend's level over that of the climate alone.

        It is greater where the samples lie further from the climate, or each other, than is usual.
        The scaling is that of a Student-t process (Shah, Wilson and Ghahramani 2014, eq. 6).
        """
        climates_variance = _LEVEL_SD**2 + _LOCAL_SD**2 + _SOURCE_SD**2
        explained = self.level_weights() @ _covariance(_LEVEL_SD, self.km_away)
        among = _covariance(_LEVEL_SD, self.km_apart) + self.level_noise
        surprise = self.levels @ np.linalg.solve(among, self.levels)
        scatter = (_USUAL_SCATTER_SOURCES + surprise) / (_USUAL_SCATTER_SOURCES + self.source_count)
        # Doubtful sources may all share one fault, so the interval reaches to the blend without.
        is_trusted = ~self.is_doubtful
        trusted = self._weights(_LEVEL_SD, self.level_noise, is_trusted) @ self.levels[is_trusted]
        doubt = ((self.level() - trusted) / _NINE_IN_TEN_SD) ** 2
        variance = (climates_variance - explained) * scatter + doubt
        return float(np.sqrt(variance / climates_variance))

    def _weights(self, regional_sd: float, noise: Array, chosen: Array) -> Array:
        """Return the kriging weights of the chosen samples."""
        among = (_covariance(regional_sd, self.km_apart) + noise)[np.ix_(chosen, chosen)]
        return np.linalg.solve(among, _covariance(regional_sd, self.km_away[chosen]))


def _covariance(regional_sd: float, km: Array) -> Array:
    return regional_sd**2 * np.exp(-km / _REGION_KM) + _LOCAL_SD**2 * np.exp(-km / _LOCAL_KM)


def _positions(samples: Sequence[Sample]) -> Array:
    return np.array([(sample.latitude_deg, sample.longitude_deg) for sample in samples])
