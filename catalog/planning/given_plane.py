"""Compares a plane that is given, such as a roof, with the racks that could stand on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.answers.answer import Row
from catalog.geo.compass import facing
from catalog.planning.planner import Planner
from catalog.planning.rows import optimum_columns, rows_of
from catalog.solar.plane.curves import equator_azimuth_deg
from catalog.solar.search.strategies import best_settings, summed
from catalog.timeseries.arrays import Array
from catalog.timeseries.periods import STRATEGIES

_SAME_YIELD_SHARE = 1e-4
"""Two searches for the same plane agree more closely than this."""
_LEAST_MERIT = 0.005
"""Less is shown as zero, as in polar night, and a share of it would mean nothing."""


@dataclass(frozen=True)
class GivenPlane:
    """A plane of a given tilt, which faces the planner's azimuth.

    `rack` is the best fixed setting at that azimuth.
    """

    planner: Planner
    tilt_deg: float
    rack: Row

    @property
    def azimuth_deg(self) -> float:
        if isinstance(azimuth := self.planner.model.azimuth, float):
            return azimuth
        return float(equator_azimuth_deg(self.planner.data.latitude_deg))

    @cached_property
    def by_month(self) -> dict[str, Array]:
        """Its figures that add up, such as the irradiation, by month."""
        return self.planner.plane(self.tilt_deg, self.azimuth_deg)[1]

    @cached_property
    def row(self) -> Row:
        """Its angles and its year's figures, under the names that a setting has."""
        return {
            "tilt_deg": self.tilt_deg,
            "azimuth_deg": self.azimuth_deg,
            "facing": facing(self.azimuth_deg),
            "is_paired": self.planner.model.east_west,
            **year_figures(self.planner, self.by_month),
        }

    @cached_property
    def best(self) -> Row:
        """The best fixed plane. As for `evaluate`, it is sought on the north-south line.

        All azimuths are searched where prices or a load favour some hours, or the rack beats it.
        """
        model = self.planner.model
        if model.slope and self.azimuth_deg % 180 != 0:  # rows on a slope cannot be turned
            return self.rack
        may_turn = not model.slope
        if may_turn and (model.prices or model.load):
            return max(self._best_facing("best"), self.rack, key=self._merit)
        usual_azimuth = 90.0 if model.east_west else None
        best = self.rack if model.azimuth == usual_azimuth else self._best_facing(usual_azimuth)
        if may_turn and self._merit(self.rack) > self._merit(best) * (1 + _SAME_YIELD_SHARE):
            best = self._best_facing("best")
        return max(best, self.rack, key=self._merit)

    @property
    def loss_pct(self) -> float | None:
        """The loss against `best`, or None if even that yields nothing.

        It may be negative for a plane that lies past the model's bounds.
        """
        most = self._merit(self.best)
        if most < _LEAST_MERIT:
            return None
        return rounded_pct(100 * (1 - self._merit(self.row) / most))

    def gain(self, rack: Row) -> float:
        """Return what that rack adds in a year, in the objective's figure."""
        return self._merit(rack) - self._merit(self.row)

    def gain_pct(self, rack: Row) -> float | None:
        """Return that rack's gain in per cent, or None if the plane itself yields nothing."""
        merit = self._merit(self.row)
        return rounded_pct(100 * self.gain(rack) / merit) if merit >= _LEAST_MERIT else None

    def _merit(self, row: Row) -> float:
        """Return the row's figure for the model's objective."""
        return float(row[self.planner.model.figures[0]])

    def _best_facing(self, azimuth: float | str | None) -> Row:
        """Return the best fixed plane at that azimuth, which is given as in a `Model`."""
        model = replace(self.planner.model, azimuth=azimuth)  # type: ignore[arg-type]
        planner = replace(self.planner, model=model)
        settings = best_settings(planner.by_month, {"fixed": STRATEGIES["fixed"]}, planner.aim)
        row = next(rows_of(optimum_columns(settings)))
        if row["tilt_deg"] is None:  # no light reaches any such plane
            return self.rack
        return row | {"facing": facing(row["azimuth_deg"]), "is_paired": model.east_west}


def rounded_pct(pct: float) -> float:
    """Round a percentage as rows have it. Adding zero turns -0.0 into 0.0."""
    return round(pct, 3) + 0.0


def year_figures(planner: Planner, by_month: dict[str, Array]) -> dict[str, float]:
    """Return one plane's yearly figures from its monthly ones, rounded as by `evaluate`."""
    by_group = {name: months[None, :, None] for name, months in by_month.items()}
    year = summed(by_group, np.ones((1, 12)), planner.aim)
    return {name: round(float(np.nan_to_num(total.item())), 3) for name, total in year.items()}
