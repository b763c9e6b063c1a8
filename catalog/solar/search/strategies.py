"""From a response to each strategy's tilts, figures and gains."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from catalog.solar.plane.curves import band, tilts_within, value_at
from catalog.solar.search.best_dates import dependable_cuts
from catalog.solar.search.objective import (
    DELIVERED,
    TWILIGHT_KWH_M2_DAY,
    WORST_MONTH,
    Objective,
    best_planes,
    merits,
)
from catalog.solar.search.response import IRRADIATION, Response, turned
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.timeseries.periods import BASELINES, STRATEGIES, TRACKERS, YEAR, Dates, Span, best_name

Strategies = Mapping[str, Sequence[Span]]
_FIXED = BASELINES.index("fixed")
_MAY_BE_NEGATIVE = {"tank_loss_kwh"}
"""A tank that is colder than its room gains heat."""


@dataclass(frozen=True)
class Yields:
    """A row a site. `baselines` has a last axis: the aim's figure under each of `BASELINES`."""

    figures: Mapping[str, Array]
    baselines: Array
    aim: Objective

    @property
    def irradiation_kwh_m2(self) -> Array:
        return self.figures[IRRADIATION]

    @property
    def gains_pct(self) -> Array:
        """Over each baseline; NaN where that yields nothing."""
        return 100 * (ratio(self.figures[self.aim.figure][..., None], self.baselines, np.nan) - 1)


@dataclass(frozen=True)
class Settings(Yields):
    """A column for each of `periods`. A negative tilt faces away from its azimuth.

    Where a period lacks a month everything is NaN; where it is dark, the angles are.
    `by_group` has the figures by site, group of days, and each of `strategies`.
    """

    periods: Sequence[tuple[str, Span]]
    tilt_deg: Array
    azimuth_deg: Array
    band_low_deg: Array
    band_high_deg: Array
    strategies: Sequence[str]
    by_group: Mapping[str, Array]

    def totals(self, months: Span = YEAR) -> Yields:
        """Return what each of `strategies` yields in those months."""
        membership = _membership((months,), self.by_group[IRRADIATION].shape[1])
        sums = {
            name: by_period[:, 0]
            for name, by_period in summed(self.by_group, membership, self.aim).items()
        }
        return Yields(sums, sums[self.aim.figure][:, None, : len(BASELINES)], self.aim)


def best_settings(
    response: Response,
    strategies: Strategies,
    aim: Objective = Objective(),  # noqa: B008
) -> Settings:
    """Return the best plane for each site and each period of the strategies, with its yields."""
    everything = dict.fromkeys(BASELINES, (YEAR,)) | dict(strategies)
    names = list(everything)
    named = [(name, period) for name, division in everything.items() for period in division]
    strategy_of = np.array([names.index(name) for name, _ in named])
    membership = _membership(tuple(period for _, period in named), response.group_count)
    tilt, azimuth, curves = best_planes(response, aim, membership)
    tilt[:, 0], tilt[:, 1] = 0, np.abs(response.latitude_deg)
    if response.is_ring:
        azimuth[:, :_FIXED] = response.main_azimuth_deg[:, None]
        whole_year = merits(response, aim, membership[:_FIXED])
        curves[:, :_FIXED] = turned(whole_year, azimuth[:, :_FIXED, None])

    incomplete = np.isnan(response.curves[IRRADIATION][:, 0, :, 0]) @ membership.T > 0
    incomplete[:, :_FIXED] = False  # those tilts need no data, so they still serve single months
    by_group = _by_group(response, tilt, azimuth, incomplete, membership, strategy_of)
    sums = summed(by_group, membership, aim)
    figures = {name: values[:, np.arange(len(named)), strategy_of] for name, values in sums.items()}

    low, high = band(curves, tilt, value_at(curves, tilt[..., None])[..., 0])
    low[:, _FIXED:], high[:, _FIXED:] = (
        np.clip(edge_deg[:, _FIXED:], *aim.bounds_deg) for edge_deg in (low, high)
    )
    days = membership @ (DAYS_IN_MONTH if response.group_count == 12 else np.ones(365))
    unset = ~(figures[IRRADIATION] > TWILIGHT_KWH_M2_DAY * days)
    shown = [
        column for name in strategies for column, entry in enumerate(named) if entry[0] == name
    ]
    angles = np.where(unset, np.nan, [tilt.round(1), azimuth, low, high])
    tilt, azimuth, low, high = angles[..., shown]
    return Settings(
        {name: values[:, shown] for name, values in figures.items()},
        sums[aim.figure][:, shown, : len(BASELINES)],
        aim,
        [named[column] for column in shown],
        tilt,
        azimuth,
        low,
        high,
        [*names, *(TRACKERS if response.tracked else ())],
        by_group,
    )


def best_dates(days: Response, most_settings: int, aim: Objective) -> Strategies:
    """Return the strategies best-2 and up, for one site whose response has all 365 days."""
    daily = merits(days, aim, np.eye(365))
    if days.is_ring:
        azimuth_deg = best_planes(days, aim, np.ones((1, 365)))[1]
        daily = turned(daily, azimuth_deg[..., None])[:, None]
    rivals = [tuple(sorted(p.days[0] for p in division)) for division in STRATEGIES.values()]
    allowed = daily[0, 0][:, tilts_within(aim.bounds_deg)]
    return {
        best_name(len(cuts)): [
            Dates(first, (following - 1) % 365)
            for first, following in zip(cuts, (*cuts[1:], cuts[0]), strict=True)
        ]
        for cuts in dependable_cuts(allowed, most_settings, rivals)
    }


def summed(by_group: Mapping[str, Array], membership: Array, aim: Objective) -> dict[str, Array]:
    """Sum figures by site, group and anything else over each period of `membership`."""
    unknown = np.isnan(by_group[IRRADIATION])
    lacking = membership @ unknown > 0
    sums = {name: membership @ np.where(unknown, 0, values) for name, values in by_group.items()}
    sums |= {name: np.maximum(sums[name], 0) for name in sums.keys() - _MAY_BE_NEGATIVE}
    if aim.figure == WORST_MONTH:
        daily = np.maximum(by_group[IRRADIATION], 0) / DAYS_IN_MONTH[:, None]
        sums[WORST_MONTH] = np.stack(
            [daily[:, in_period > 0].min(axis=1) for in_period in membership], axis=1
        )
    if DELIVERED in sums:
        load = sums[DELIVERED] + sums["auxiliary_kwh"]
        sums["solar_fraction"] = ratio(sums[DELIVERED], load, np.nan)
    return {name: np.where(lacking, np.nan, values) for name, values in sums.items()}


def _by_group(
    response: Response,
    tilt: Array,
    azimuth: Array,
    unset: Array,
    membership: Array,
    strategy_of: Array,
) -> dict[str, Array]:
    """Each strategy has at most one setting in force in a group of days."""
    in_force = np.full((response.group_count, strategy_of[-1] + 1), -1)
    period, group = np.nonzero(membership)
    in_force[group, strategy_of[period]] = period
    absent = unset[:, in_force] | (in_force < 0)
    by_group = {}
    for figure in response.curves:
        values = response.read(figure, tilt[:, in_force], azimuth[:, in_force])
        trackers = [response.tracked[figure]] if response.tracked else []
        by_group[figure] = np.concatenate([np.where(absent, np.nan, values), *trackers], axis=2)
    return by_group


@lru_cache(maxsize=32)
def _membership(periods: tuple[Span, ...], group_count: int) -> Array:
    membership = np.zeros((len(periods), group_count))
    for row, period in zip(membership, periods, strict=True):
        row[list(period.days) if group_count == 365 else np.array(period.months) - 1] = 1
    return membership
