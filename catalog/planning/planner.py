"""One site's data under one model, as responses for the strategies to work on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.planning.simulation import Simulation
from catalog.planning.site_data import SiteData
from catalog.quality import clock
from catalog.solar.plane.curves import TILTS_DEG, PlaneParts, equator_azimuth_deg
from catalog.solar.plane.samples import Samples
from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.objective import TWILIGHT_KWH_M2_DAY, Objective
from catalog.solar.search.response import IRRADIATION, RING_DEG, Response, closed_ring
from catalog.solar.search.strategies import Settings, best_dates, best_settings
from catalog.solar.year.daily import Days
from catalog.solar.year.mean_year import filled_days, month_sums
from catalog.solar.year.monthly import ALL_DAYS
from catalog.terms.arrays import Array
from catalog.terms.calendar import KWH_DAY_PER_W, MONTH_OF_DAY
from catalog.terms.model import MONTHLY, Model, is_subdaily
from catalog.terms.month_rows import MonthRows


def objective_of(model: Model) -> Objective:
    return Objective(model.figures[0], model.bounds_deg, isinstance(model.azimuth, float))


def albedo_of(model: Model, months: MonthRows) -> Array:
    """By site and month. Data lack it only in months that have no light to reflect."""
    if model.albedo == "data":
        return np.nan_to_num(months.albedo)
    return np.full(months.ghi.shape, model.albedo)


@dataclass(frozen=True)
class Planner:
    data: SiteData
    model: Model

    @cached_property
    def aim(self) -> Objective:
        """Where the best azimuth cannot be told, the plane may again face either way."""
        return objective_of(
            replace(self.model, azimuth=None) if self._azimuth_doubt else self.model
        )

    @cached_property
    def exposure(self) -> Transposition:
        sky = self.model.sky_for(subdaily=is_subdaily(self.data.resolution))
        return Transposition(sky, albedo_of(self.model, self.data.months)[0], self.data.horizon)

    @cached_property
    def by_month(self) -> Response:
        return self._response(by_day=False)

    @cached_property
    def by_day(self) -> Response:
        return self._response(by_day=True)

    def dated_settings(self, most_settings: int) -> Settings | None:
        """Of best-2 up to that many settings. They need all twelve months."""
        if most_settings < 2 or self.data.missing_month_mask:
            return None
        return best_settings(
            self.by_day, best_dates(self.by_day, most_settings, self.aim), self.aim
        )

    def plane(self, tilt_deg: float, azimuth_deg: float) -> tuple[PlaneParts, dict[str, Array]]:
        """One plane's irradiation by month, in parts; and the objective's figures that add up."""
        if self.data.series:
            parts = self.data.series.plane_kwh_m2(self.exposure, tilt_deg, azimuth_deg)
        else:
            own = self.data.monthly.planes_kwh_m2(self.exposure, np.array([tilt_deg]), azimuth_deg)
            parts = PlaneParts(own.beam.ravel(), own.diffuse.ravel(), own.ground.ravel())
        figures = {IRRADIATION: parts.total}
        if self.model.is_simulated:
            days = self._simulation.by_day(
                lambda hours: hours.on_planes(np.array([[tilt_deg]]), azimuth_deg)
            )
            figures |= {name: month_sums(own)[:, 0] for name, own in days.items()}
        return parts, figures

    def all_around(self) -> Response:
        """By month, at every azimuth, whether or not the data can tell east from west."""
        return self._response_at(RING_DEG[: len(RING_DEG) // 2].tolist(), by_day=False)

    @cached_property
    def notes(self) -> list[str]:
        """What a person must know beside any result."""
        data, model, notes = self.data, self.model, []
        if self._azimuth_doubt:
            notes.append(f"azimuth left on the north-south line, since {self._azimuth_doubt}")
        elif isinstance(model.azimuth, float) and model.azimuth % 180 and self._side_doubt:
            notes.append(f"east and west are uncertain, since {self._side_doubt}")
        if model.is_simulated and not is_subdaily(data.resolution):
            kind = "mean days" if data.resolution == MONTHLY else "hours of each day"
            notes.append(f"simulated on synthetic {kind}")
        if model.temperature:
            source = "the dataset, not --temperature" if data.has_temperature else "--temperature"
            notes.append(f"air temperature from {source}")
        if model.objective == "worst-month" and (data.months.ghi <= TWILIGHT_KWH_M2_DAY).any():
            notes.append("polar night left out of the search for the worst month")
        return notes

    @cached_property
    def _side_doubt(self) -> str | None:
        """Why the data may mistake mornings for afternoons."""
        series = self.data.series
        if series is None or series.records.is_daily:
            return f"{self.data.resolution} data cannot tell mornings from afternoons"
        lag_s = clock.stored_lag_s(series.records, series.latitude_deg, series.longitude_deg)
        if lag_s is None:
            return "the clock is unchecked"
        return f"the clock is {clock.spoken_lag(lag_s)}" if abs(lag_s) >= clock.DOUBTFUL_S else None

    @property
    def _azimuth_doubt(self) -> str | None:
        return self._side_doubt if self.model.azimuth == "best" else None

    @cached_property
    def _azimuths_deg(self) -> Sequence[float]:
        if self.model.azimuth == "best" and not self._azimuth_doubt:
            return RING_DEG[: len(RING_DEG) // 2].tolist()
        if isinstance(self.model.azimuth, float):
            return [self.model.azimuth]
        return [float(equator_azimuth_deg(self.data.latitude_deg))]

    def _response(self, *, by_day: bool) -> Response:
        return self._response_at(self._azimuths_deg, by_day=by_day)

    def _response_at(self, azimuths_deg: Sequence[float], *, by_day: bool) -> Response:
        """Each figure is first one wide table: the curves side by side, and then the trackers."""
        tables = {IRRADIATION: self._irradiation(azimuths_deg, by_day)}
        if self.model.is_simulated:
            own = azimuths_deg == self._azimuths_deg
            days = self._own_simulation if own else self._simulation.curves(azimuths_deg)
            tables |= {name: table if by_day else month_sums(table) for name, table in days.items()}
        width, is_ring = len(azimuths_deg) * len(TILTS_DEG), len(azimuths_deg) > 1
        curves = {}
        for name, table in tables.items():
            half = table[:, :width].reshape(len(table), len(azimuths_deg), -1).swapaxes(0, 1)
            curves[name] = np.ascontiguousarray(closed_ring(half) if is_ring else half)[None]
        return Response(
            np.array([self.data.latitude_deg]),
            np.array([RING_DEG if is_ring else azimuths_deg]),
            curves,
            {} if by_day else {name: table[None, :, width:] for name, table in tables.items()},
        )

    def _irradiation(self, azimuths_deg: Sequence[float], by_day: bool) -> Array:
        def measure(samples: Samples | Days) -> Array:
            return np.hstack([*map(samples.curves_kwh_m2, azimuths_deg), samples.tracked_kwh_m2()])

        if self.data.series:
            return self.data.series.summed(self.exposure, measure, by_day=by_day)
        climate = self.data.monthly
        curves = [climate.curves_kwh_m2(self.exposure, azimuth)[0] for azimuth in azimuths_deg]
        by_month = np.hstack([*curves, climate.tracked_kwh_m2(self.exposure)[0]])
        if not by_day:
            return by_month
        weight_kh, light = np.full(365, KWH_DAY_PER_W), climate.light_by_day()
        own = self.exposure.in_months(MONTH_OF_DAY)
        days = Days(weight_kh, ALL_DAYS - 1, 365, light, self.data.latitude_deg, ALL_DAYS, own)
        return filled_days(measure(days), np.ones(365), by_month)

    @cached_property
    def _simulation(self) -> Simulation:
        return Simulation(self.data, self.model, self.exposure)

    @cached_property
    def _own_simulation(self) -> dict[str, Array]:
        return self._simulation.curves(self._azimuths_deg)
