"""Turns a response into each strategy's tilts, figures and gains.

A strategy divides the year into periods, and a setting is the plane for one of them.
"""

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
_HORIZONTAL, _LATITUDE, _FIXED = map(BASELINES.index, ("horizontal", "latitude", "fixed"))
"""The first columns of the search. The tilts before `_FIXED` are set by rule."""
_MAY_BE_NEGATIVE = {"tank_loss_kwh"}
"""A tank that is colder than its room gains heat."""


@dataclass(frozen=True)
class Yields:
    """Figures by site and column, such as a period or a strategy.

    `baselines` has one more axis, for the objective's figure under each of `BASELINES`.
    """

    figures: Mapping[str, Array]
    baselines: Array
    aim: Objective

    @property
    def irradiation_kwh_m2(self) -> Array:
        return self.figures[IRRADIATION]

    @property
    def gains_pct(self) -> Array:
        """The gain over each baseline, or NaN where that yields nothing."""
        return 100 * (ratio(self.figures[self.aim.figure][..., None], self.baselines, np.nan) - 1)


@dataclass(frozen=True)
class Settings(Yields):
    """The best planes and their yields, by site and each of `periods`.

    A period comes with its strategy's name. A negative tilt faces away from its azimuth. Where a
    period lacks a month everything is NaN; where it is dark, the angles are. `by_group` has the
    figures by site, group of days, and each of `strategies`.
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
    with_baselines = dict.fromkeys(BASELINES, (YEAR,)) | dict(strategies)
    names = list(with_baselines)
    all_periods = [
        (name, period) for name, division in with_baselines.items() for period in division
    ]
    strategy_of = np.array([names.index(name) for name, _ in all_periods])
    membership = _membership(tuple(period for _, period in all_periods), response.group_count)
    tilt, azimuth, curves = best_planes(response, aim, membership)
    tilt[:, _HORIZONTAL] = 0
    tilt[:, _LATITUDE] = np.abs(response.latitude_deg)
    if response.is_ring:
        azimuth[:, :_FIXED] = response.main_azimuth_deg[:, None]
        whole_year = merits(response, aim, membership[:_FIXED])
        curves[:, :_FIXED] = turned(whole_year, azimuth[:, :_FIXED, None])

    incomplete = np.isnan(response.curves[IRRADIATION][:, 0, :, 0]) @ membership.T > 0
    incomplete[:, :_FIXED] = False  # those tilts need no data, so they still serve single months
    by_group = _by_group(response, tilt, azimuth, incomplete, membership, strategy_of)
    sums = summed(by_group, membership, aim)
    columns = np.arange(len(all_periods))
    figures = {name: values[:, columns, strategy_of] for name, values in sums.items()}

    low, high = band(curves, tilt, value_at(curves, tilt[..., None])[..., 0])
    low[:, _FIXED:], high[:, _FIXED:] = (
        np.clip(edge_deg[:, _FIXED:], *aim.bounds_deg) for edge_deg in (low, high)
    )
    days = membership @ (DAYS_IN_MONTH if response.group_count == 12 else np.ones(365))
    is_lit = figures[IRRADIATION] > TWILIGHT_KWH_M2_DAY * days
    shown = [
        column
        for wanted in strategies
        for column, (name, _) in enumerate(all_periods)
        if name == wanted
    ]
    angles = np.where(is_lit, [tilt.round(1), azimuth, low, high], np.nan)
    tilt, azimuth, low, high = angles[..., shown]
    return Settings(
        figures={name: values[:, shown] for name, values in figures.items()},
        baselines=sums[aim.figure][:, shown, : len(BASELINES)],
        aim=aim,
        periods=[all_periods[column] for column in shown],
        tilt_deg=tilt,
        azimuth_deg=azimuth,
        band_low_deg=low,
        band_high_deg=high,
        strategies=[*names, *TRACKERS] if response.tracked else names,
        by_group=by_group,
    )


def best_dates(days: Response, most_settings: int, aim: Objective) -> Strategies:
    """Return the strategies best-2 and up, for one site whose response has all 365 days."""
    daily = merits(days, aim, np.eye(365))
    if days.is_ring:
        azimuth_deg = best_planes(days, aim, np.ones((1, 365)))[1]
        daily = turned(daily, azimuth_deg[..., None])[:, None]
    rivals = [
        tuple(sorted(period.days[0] for period in division)) for division in STRATEGIES.values()
    ]
    allowed = daily[0, 0][:, tilts_within(aim.bounds_deg)]
    return {
        best_name(len(cuts)): [
            Dates(first, (following - 1) % 365)
            for first, following in zip(cuts, (*cuts[1:], cuts[0]), strict=True)
        ]
        for cuts in dependable_cuts(allowed, most_settings, rivals)
    }


def summed(by_group: Mapping[str, Array], membership: Array, aim: Objective) -> dict[str, Array]:
    """Return the figures by site, period and column, from those by site, group and column.

    `membership` says which groups each period holds. The worst month and the solar fraction, which
    do not add up, are worked out here. A period that lacks a group is NaN.
    """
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
    incomplete: Array,
    membership: Array,
    strategy_of: Array,
) -> dict[str, Array]:
    """Return the figures by site, group of days and strategy, with the trackers last.

    Each strategy has at most one setting in force in a group. Without one, the figure is NaN.
    """
    in_force = np.full((response.group_count, strategy_of[-1] + 1), -1)
    period, group = np.nonzero(membership)
    in_force[group, strategy_of[period]] = period
    absent = incomplete[:, in_force] | (in_force < 0)
    by_group = {}
    for figure in response.curves:
        values = response.read(figure, tilt[:, in_force], azimuth[:, in_force])
        trackers = [response.tracked[figure]] if response.tracked else []
        by_group[figure] = np.concatenate([np.where(absent, np.nan, values), *trackers], axis=2)
    return by_group


@lru_cache(maxsize=32)
def _membership(periods: tuple[Span, ...], group_count: int) -> Array:
    """Return a matrix by period and group of days, with 1 where the period holds the group."""
    membership = np.zeros((len(periods), group_count))
    for row, period in zip(membership, periods, strict=True):
        row[list(period.days) if group_count == 365 else np.array(period.months) - 1] = 1
    return membership
