"""Decides what to advise at one site: the tilt, whether to move it, and how sure that is."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from catalog.answers.answer import Row
from catalog.assumptions.installation import Installation
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.geo.compass import facing
from catalog.planning.given_plane import GivenPlane, rounded_pct, year_figures
from catalog.planning.planner import Planner
from catalog.planning.rows import comparison_columns, optimum_columns, rows_of
from catalog.planning.uncertainty import uncertainties
from catalog.solar.search.objective import best_planes
from catalog.solar.search.strategies import Settings, best_settings, summed
from catalog.timeseries.arrays import Array
from catalog.timeseries.periods import BEST, STRATEGIES, YEAR

WORTH_MOVING_PCT = 3
"""Without prices, a smaller gain is taken not to pay for two visits a year."""
LEAST_SELF_CLEANING_DEG = 10
"""Rain cleans a flatter panel poorly."""


class Advice:
    """The advice for one site.

    With `money`, it is the strategy that pays best. Without, it is two settings a year if they gain
    enough, and else a fixed plane.
    """

    most_settings = 2
    money: Money | None = None
    installation = Installation()
    likely_weathering: frozenset[str] = frozenset()
    """Of `soiling` and `snow`, those that the place's climate makes likely."""

    def __init__(
        self, planner: Planner, money: Money | None = None, installation: Installation | None = None
    ) -> None:
        self.planner, self.money = planner, money
        self.installation = installation or Installation()

    @property
    def model(self) -> Model:
        return self.planner.model

    def yearly_curve(self, fixed: Row) -> Array:
        """Return the objective's figure at each of `TILTS_DEG`, toward the plane's facing."""
        _, azimuth_deg, merit = best_planes(
            self.planner.by_month, self.planner.aim, np.ones((1, 12))
        )
        curve = merit[0, 0]
        is_past_flat = azimuth_deg[0, 0] != fixed["azimuth_deg"]
        return curve[::-1] if is_past_flat else curve

    @cached_property
    def calendar(self) -> Settings:
        """The best settings of the strategies that follow the calendar's months."""
        return best_settings(self.planner.by_month, STRATEGIES, self.planner.aim)

    @cached_property
    def dated(self) -> Settings | None:
        """The best settings with freely chosen dates, or None where there are none."""
        if self.planner.model.objective == "worst-month":
            return None
        return self.planner.dated_settings(max(BEST.values()) if self.money else self.most_settings)

    @cached_property
    def settings(self) -> dict[str, list[Row]]:
        """The rows of settings by strategy, as `optima` has them."""
        by_strategy: dict[str, list[Row]] = {}
        for settings in filter(None, (self.calendar, self.dated)):
            for row in rows_of(optimum_columns(settings, self.planner.evidence)):
                dates = {"start": row["start_day"], "end": row["end_day"]}
                row |= dates | {"facing": facing(row["azimuth_deg"])}
                row["is_paired"] = self.planner.model.east_west
                by_strategy.setdefault(row["strategy"], []).append(row)
        return by_strategy

    @cached_property
    def totals(self) -> dict[str, Row]:
        """The yearly totals by strategy, as `compare` has them, with the fewest settings first."""
        parts = filter(None, (self.calendar, self.dated))
        columns = (comparison_columns(part, YEAR, self.planner.evidence) for part in parts)
        rows = [row for part in columns for row in rows_of(part)]
        rows.sort(key=lambda row: row["settings_per_year"] or 365)  # trackers come last
        for row in rows:
            row["net_value"] = self.money and self.money.net_value(row)
        return {row["strategy"]: row for row in rows}

    @property
    def fixed(self) -> Row | None:
        """The best fixed plane, or None if the year is dark or lacks data."""
        return next((row for row in self.settings.get("fixed", ()) if row["facing"]), None)

    @cached_property
    def given(self) -> GivenPlane | None:
        """The plane whose tilt the user gave, such as a roof, or None."""
        if (tilt_deg := self.installation.tilt_deg) is None or self.fixed is None:
            return None
        return GivenPlane(self.planner, tilt_deg, self.fixed)

    @property
    def plane(self) -> Row | None:
        """The fixed plane that the plan is about: the given one, or else the best."""
        return self.given.row if self.given else self.fixed

    @property
    def schedule(self) -> list[Row]:
        """The settings of a year. A plane that is given does not move."""
        return [self.given.row] if self.given else self.settings[self.strategy]

    @property
    def system_kwh(self) -> Array | None:
        """The AC yield by month on `plane`, or None unless a PV system has a size."""
        if (kwp := self.installation.kwp) is None:
            return None
        if self.given:
            return kwp * self.given.by_month["ac_kwh_kwp"]
        column = self.calendar.strategies.index("fixed")
        return kwp * np.maximum(self.calendar.by_group["ac_kwh_kwp"][0, :, column], 0)

    @cached_property
    def weathering_loss_pct(self) -> float | None:
        """What the model's dust and snow cost on `plane`. Bright snow can make it negative."""
        if not (self.model.soiling or self.model.snow) or (plane := self.plane) is None:
            return None
        clean = replace(self.planner, model=replace(self.model, soiling=None, snow=None))
        by_month = clean.plane(plane["tilt_deg"], plane["azimuth_deg"])[1]
        figure = self.model.figures[0]
        if_clean = year_figures(clean, by_month)[figure]
        return rounded_pct(100 * (1 - plane[figure] / if_clean)) if if_clean > 0 else None

    @property
    def twice_a_year(self) -> str:
        """The name of the strategy that moves the collector twice a year."""
        return "best-2" if self.dated else "semiannual"

    def gain_pct(self, strategy: str) -> float | None:
        """Return the strategy's gain over the best fixed plane, or None if it has no result."""
        return self.totals.get(strategy, {}).get("gain_vs_fixed_pct")

    @property
    def strategy(self) -> str:
        """The name of the strategy that we advise."""
        if self.money:
            best = self.money.best(list(self.totals.values()))
            return str(best["strategy"]) if best else "fixed"
        pays = (self.gain_pct(self.twice_a_year) or 0) >= WORTH_MOVING_PCT
        return self.twice_a_year if pays else "fixed"

    @cached_property
    def gain_uncertainty_pct(self) -> float:
        """The uncertainty of the gain from moving twice a year, in percentage points."""
        points = uncertainties(self.calendar, self.planner.evidence).gain_pct[0, 0]
        return float(np.ceil(10 * points) / 10)

    @property
    def worth_moving_pct(self) -> float:
        """The gain from which two visits a year pay."""
        if not self.money:
            return WORTH_MOVING_PCT
        yearly_worth = self.totals.get("fixed", {}).get(self.money.figure, 0) * self.money.per_unit
        return 100 * 2 * self.money.visit_cost / yearly_worth if yearly_worth else np.inf

    @property
    def is_close_call(self) -> bool:
        """Whether the gain of two moves lies within its uncertainty of `worth_moving_pct`."""
        gain = self.gain_pct(self.twice_a_year)
        return gain is not None and abs(gain - self.worth_moving_pct) <= self.gain_uncertainty_pct

    def cost_of_self_cleaning_pct(self, strategy: str) -> float | None:
        """Return the yearly loss from keeping every setting steep enough for rain to clean it.

        It is None if all the settings are steep enough already, or if the model has soiling, and so
        has already weighed the dirt on a flat plane.
        """
        tilts = [row["tilt_deg"] for row in self.settings[strategy] if row["facing"]]
        if self.model.soiling or all(round(tilt) >= LEAST_SELF_CLEANING_DEG for tilt in tilts):
            return None
        planner, is_dated = self.planner, strategy not in STRATEGIES
        settings = self.dated if is_dated and self.dated else self.calendar
        response = planner.by_day if is_dated else planner.by_month
        tilt_deg, azimuth_deg = np.zeros((2, 1, response.group_count, 1))
        for column, (name, period) in enumerate(settings.periods):
            signed = settings.tilt_deg[0, column]
            if name == strategy and not np.isnan(signed):
                groups = list(period.days) if is_dated else [month - 1 for month in period.months]
                steeper = max(abs(signed), LEAST_SELF_CLEANING_DEG)
                tilt_deg[0, groups] = -steeper if signed < 0 else steeper
                azimuth_deg[0, groups] = settings.azimuth_deg[0, column]
        by_group = {name: response.read(name, tilt_deg, azimuth_deg) for name in response.curves}
        year = summed(by_group, np.ones((1, response.group_count)), planner.aim)[planner.aim.figure]
        best = self.totals[strategy][planner.aim.figure]
        return max(100 * (1 - year.item() / best), 0) if best else None
