"""Synthesises the days of a month, and the hours of a day, where only their sum is known.

One mean day with a steady beam overrates the low sun. Real months mix clear and dull days, and
real days clear and dull hours, so that mix is rebuilt. Nothing is drawn at random: each day and
hour has a fixed rank from dull to clear. Mornings mirror afternoons.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from catalog.solar.plane.mounted import samples_of
from catalog.solar.plane.samples import Samples, Weighted, estimated_beam_share, split_light
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.decomposition import air_mass, clearness_at
from catalog.solar.sky.models import Light
from catalog.solar.sun.position import Ephemeris, Sun, ephemeris, sun_in_intervals
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, DAYS_IN_MONTH, FIRST_DAY_OF_MONTH, NOMINAL_YEAR

SKY = "perez"
"""Under the other skies, days and months follow the textbook's method instead."""
MONTH_DAYS = np.minimum(FIRST_DAY_OF_MONTH[:, None] + np.arange(31), 364)
IS_IN_MONTH = np.arange(31) < DAYS_IN_MONTH[:, None]
"""Each month is padded to a row of 31 days of the year, from 0. This marks its real days."""
_MOST_CLEARNESS = 0.85
"""A day's light beyond this share of the extraterrestrial is taken to be twilight."""
_STEPS_BEHIND_A_HORIZON = 4
"""The steps in an hour, where a skyline may hide the sun for a part of it."""
_NEWTON_STEPS = 3
_LEAST_NEWTON_SLOPE = 0.3
"""It damps a step that would overshoot."""
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Variability:
    """How days differ within a month, and hours within a day.

    `ceiling` is the clearness of the clearest, with the sun overhead. Each spread is the width of a
    logistic distribution of the log-odds of reaching it. The greater `low_sun_exponent`, the more a
    low sun is dimmed. The defaults are from scripts/fit_synthetic_hours.py.
    """

    ceiling: float = 0.8
    day_spread: float = 0.7
    hour_spread: float = 0.32
    low_sun_exponent: float = 1.29


FITTED = Variability()


@dataclass(frozen=True)
class Afternoons:
    """The twelve hours after solar noon of some days of the year, which are counted from 0.

    `ghi` and `dhi` are in W/m², with the axes of `day` and then the hours.
    """

    latitude_deg: float
    day: Array
    ghi: Array
    dhi: Array

    def whole_days(self, steps_per_hour: int = 1) -> tuple[Sun, Light]:
        """Return the sun and the light from midnight to midnight, one day after another."""
        sun = _mirrored(_on_days(_afternoon_sun(self.latitude_deg, steps_per_hour), self.day))
        ghi, dhi = (
            np.concatenate([afternoon[..., ::-1], afternoon], -1)
            for afternoon in (self.ghi, self.dhi)
        )
        if steps_per_hour > 1:
            sun_height = (sun.up * sun.sunlit_share).reshape(*ghi.shape, steps_per_hour)
            share = ratio(sun_height, sun_height.mean(axis=-1, keepdims=True), 1)
            ghi, dhi = ghi[..., None] * share, dhi[..., None] * share
        return _with_beam(sun, ghi, dhi)

    def samples(
        self,
        weight_kh: Array,
        group: Array,
        group_count: int,
        exposure: Transposition,
        *,
        on_meridian: bool = False,
    ) -> Samples:
        """Return the lit hours as samples.

        Weights, groups and any albedos are by day; a weight is that of the whole day.

        Planes `on_meridian` face north or south, and then mornings need no samples of their own.
        """
        if on_meridian and exposure.horizon is None:
            sun = _on_days(_afternoon_sun(self.latitude_deg, 1), self.day)
            lit = np.flatnonzero(self.ghi)
            sun, light = _with_beam(sun, self.ghi, self.dhi, lit)
            steps = 12
        else:
            steps = 24 * (_STEPS_BEHIND_A_HORIZON if exposure.horizon else 1)
            sun, light = self.whole_days(steps // 24)
            lit = np.flatnonzero(light.ghi)
            sun, light = _with_beam(sun, light.ghi, light.dhi, lit)
        day = lit // steps
        weight_kh, group = weight_kh.take(day) / steps, group.take(day)
        return samples_of(
            Weighted(weight_kh, group, group_count, light), sun, exposure.in_months(day)
        )


def days_of_months(
    latitude_deg: float, month: Array, ghi_w_m2: Array, variability: Variability = FITTED
) -> Array:
    """Return synthetic daily means in W/m² that keep each month's mean GHI.

    `month` counts from 0. Each gets a row, laid out as in `MONTH_DAYS`.
    """
    clear = _clear_hours_w_m2(latitude_deg, variability).mean(axis=1) + 1e-6
    most = variability.ceiling * clear[MONTH_DAYS[month]] * IS_IN_MONTH[month]
    total = (ghi_w_m2 * DAYS_IN_MONTH[month]).astype(np.float32)
    return _shared_out(total, most, _day_odds()[month] ** variability.day_spread)


def afternoons(
    latitude_deg: float,
    day: Array,
    ghi_w_m2: Array,
    diffuse_share: Array,
    variability: Variability = FITTED,
) -> Afternoons:
    """Return synthetic hours that keep each day's mean GHI.

    `day` and its mean GHI have a row for each `diffuse_share`, which is NaN if not known.
    """
    sun = _on_days(_afternoon_sun(latitude_deg, 1), day)
    total = 12 * ghi_w_m2.astype(np.float32)
    extraterrestrial = (sun.normal_w_m2 * sun.up * sun.sunlit_share).sum(axis=-1)
    sunlit = np.minimum(total, _MOST_CLEARNESS * extraterrestrial)
    most = variability.ceiling * _clear_hours_w_m2(latitude_deg, variability)[day]
    ghi = _shared_out(sunlit, most, (_hour_odds() ** variability.hour_spread)[day])
    share = estimated_beam_share(ghi, sun)
    beam = ghi * share
    known = ~np.isnan(diffuse_share)
    if known.any():  # the odds of beam are shifted until the diffuse share is the given one
        shape = int(known.sum()), -1
        may_be_beam = (ghi * (share > 0))[known].reshape(shape)
        wanted = np.minimum(((1 - diffuse_share) * total.sum(axis=1))[known], may_be_beam.sum(1))
        odds = (share / (1 - share))[known].reshape(shape)
        beam[known] = _shared_out(wanted, may_be_beam, odds).reshape(beam[known].shape)
    ghi += (total - sunlit)[..., None] / 12  # more than the sun can have given is twilight
    return Afternoons(latitude_deg, day, ghi, np.maximum(ghi - beam, 0))


def _shared_out(total: Array, most: Array, odds: Array) -> Array:
    """Divide `total` into parts along the last axis, each a share of its `most`.

    A part's odds, share / (1 - share), are its `odds` times a factor. Newton's method finds the one
    factor for each row, and the parts are then scaled to add up exactly.
    """
    weight = ratio(most, most.sum(axis=-1, keepdims=True))
    wanted = _odds(ratio(total, most.sum(axis=-1)).clip(1e-3, 0.99))
    factor = wanted
    for _ in range(_NEWTON_STEPS):
        share = odds * factor[..., None]
        share /= 1 + share
        mean = np.vecdot(weight, share).clip(1e-6, 1 - 1e-6)
        slope = (mean - np.vecdot(weight, share * share)) / (mean * (1 - mean))
        factor = factor * (wanted / _odds(mean)) ** (1 / np.maximum(slope, _LEAST_NEWTON_SLOPE))
    share = odds * factor[..., None]
    parts = weight * share / (1 + share)
    return parts * ratio(total, parts.sum(axis=-1))[..., None]


def _odds(share: Array) -> Array:
    return share / (1 - share)


@lru_cache(maxsize=1)
def _day_odds() -> Array:
    """Return the odds of a clear sky, by month and day.

    The days' ranks follow the golden ratio, which spreads clear days evenly.
    """
    order = np.where(IS_IN_MONTH, (np.arange(31) * _GOLDEN + 0.3) % 1, 1)
    rank = order.argsort(axis=1).argsort(axis=1) * IS_IN_MONTH
    return _odds((rank + 0.5) / DAYS_IN_MONTH[:, None]).astype(np.float32)


@lru_cache(maxsize=1)
def _hour_odds() -> Array:
    """Return the odds of a clear sky, by day and hour of the afternoon.

    The ranks form a lattice that favours no hour, and is out of step with the days' ranks.
    """
    rank = (np.arange(365)[:, None] * 2**0.5 + np.arange(12) * _GOLDEN) % 1
    return _odds(0.02 + 0.96 * rank).astype(np.float32)


@lru_cache(maxsize=8)
def _clear_hours_w_m2(latitude_deg: float, variability: Variability) -> Array:
    """Return the GHI by day and hour of the afternoon, if the clearness overhead is 1."""
    sun = _afternoon_sun(latitude_deg, 1)
    clearness = clearness_at(air_mass(sun.up)) ** variability.low_sun_exponent
    return sun.normal_w_m2 * sun.up * sun.sunlit_share * clearness


@lru_cache(maxsize=8)
def _afternoon_sun(latitude_deg: float, steps_per_hour: int) -> Sun:
    """Return the sun by day of the year and step after solar noon."""
    new_year_s = np.datetime64(str(NOMINAL_YEAR), "s").astype(np.int64)
    days = ephemeris(new_year_s + DAY_S * np.arange(365), np.full(365, DAY_S))
    half_rad = np.pi / (24 * steps_per_hour)
    columns = np.broadcast_arrays(
        days.sin_declination[:, None],
        days.cos_declination[:, None],
        half_rad * np.arange(1, 24 * steps_per_hour, 2),
        half_rad,
        days.normal_w_m2[:, None],
    )
    return sun_in_intervals(Ephemeris(*columns).in_single_precision(), latitude_deg, 0)


def _on_days(sun: Sun, day: Array) -> Sun:
    return Sun(*(part[day] for part in vars(sun).values()))


def _mirrored(sun: Sun) -> Sun:
    """Return the sun of whole days, from that of their afternoons."""
    signs = (-1, 1, 1, 1, 1)  # in the morning only `east` changes its sign
    parts = zip(signs, vars(sun).values(), strict=True)
    return Sun(*(np.concatenate([sign * part[..., ::-1], part], -1) for sign, part in parts))


def _with_beam(
    sun: Sun, ghi: Array, dhi: Array, which: Array | slice = slice(None)
) -> tuple[Sun, Light]:
    """Return the sun and the light of the entries `which`, as flat arrays and with their DNI."""
    sun = Sun(*(part.ravel()[which] for part in vars(sun).values()))
    ghi, dhi = ghi.ravel()[which], dhi.ravel()[which]
    return sun, replace(split_light(ghi, np.full_like(ghi, np.nan), dhi, sun), is_synthetic=True)
