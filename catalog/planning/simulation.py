"""Simulates PV, hot water, dust and snow by the hour, and sums them onto a mean year's days."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller

import numpy as np

from catalog.assumptions.model import ASSUMED_AIR_C, Model
from catalog.planning.objectives.hot_water import hot_water_yields
from catalog.planning.objectives.pv import pv_yields
from catalog.planning.objectives.tariffs import sales, self_use_kwh
from catalog.planning.site_data import SiteData
from catalog.planning.weathering.cover import Cover
from catalog.solar.plane.curves import TILTS_DEG, refinement
from catalog.solar.plane.samples import PlaneLight, Samples
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year import synthetic
from catalog.solar.year.mean_year import filled_days, month_sums
from catalog.solar.year.simulation_hours import SimulationHours, hours_of_months, hours_of_series
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, MONTH_OF_DAY

_SIMULATED_STEP_DEG = 5
"""Only tilts so far apart are simulated, and the others are interpolated."""
_COLDEST_MAINS_C = 4.0
"""Mains water has the year's mean air temperature, but must stay above freezing."""
Planes = Callable[[Samples], Sequence[PlaneLight]]
"""Gives the light on each of a collector's planes, of which a pair has two."""
Measure = Callable[[Sequence[PlaneLight], SimulationHours], dict[str, Array]]


@dataclass(frozen=True)
class Simulation:
    """One site's hours under one model. `cover` is its dust and snow, if it has any."""

    data: SiteData
    model: Model
    exposure: Transposition
    cover: Cover | None = None

    def curves(self, azimuths_deg: Sequence[float]) -> dict[str, Array]:
        """Return a table for each figure, with a row a day.

        Its columns are the curves at those azimuths side by side, and then the trackers.
        """
        coarse = [*map(self.by_day, _coarse_planes(azimuths_deg))]
        tables = {name: _refined([part[name] for part in coarse]) for name in coarse[0]}
        if "auxiliary_kwh" in tables:  # a cubic overshoots where the whole load is just met
            excess = np.minimum(tables["auxiliary_kwh"], 0)
            tables["auxiliary_kwh"] -= excess
            tables["delivered_kwh"] += excess
            tables["dumped_kwh"] -= excess
        return tables

    def passed_shares(self, azimuths_deg: Sequence[float]) -> tuple[Array, Array]:
        """Return the share of the light that dust and snow let through, by month and by day.

        The columns are those of `curves`.
        """
        coarse = [self._summed(planes, self._light) for planes in _coarse_planes(azimuths_deg)]
        by_month = [
            ratio(month_sums(days["passed"]), month_sums(days["bare"]), 1) for days in coarse
        ]
        by_day = [ratio(days["passed"], days["bare"], 1) for days in coarse]
        return _refined(by_month).clip(0, 1), _refined(by_day).clip(0, 1)

    def by_day(self, planes: Planes) -> dict[str, Array]:
        """Return the objective's figures, by day of the mean year and plane."""
        return self._summed(
            planes, lambda light, hours: self._yields(self._passed(light, hours), hours)
        )

    def _passed(self, light: Sequence[PlaneLight], hours: SimulationHours) -> Sequence[PlaneLight]:
        """Return the light that gets through any dust and snow."""
        return [self.cover.passed(plane, hours) for plane in light] if self.cover else light

    def _light(self, light: Sequence[PlaneLight], hours: SimulationHours) -> dict[str, Array]:
        """Return the irradiance on the bare collector, and what of it passes dust and snow."""
        both = {"bare": light, "passed": self._passed(light, hours)}
        return {
            name: np.asarray(sum(plane.total for plane in planes)) for name, planes in both.items()
        }

    def _summed(self, planes: Planes, measure: Measure) -> dict[str, Array]:
        """Return the measure's figures, summed by day of the mean year and plane.

        Each month is scaled to its full length, and is NaN if it lacks data.
        """
        sums: dict[str, Array] = {}
        count = np.zeros(365)
        for hours, serves_month in self._hours():
            is_served = serves_month[MONTH_OF_DAY[hours.day]]
            on_day = ((hours.day == np.arange(365)[:, None]) & is_served).astype(float)
            count += on_day.sum(axis=1)
            for name, by_hour in measure(planes(hours.samples(self.exposure)), hours).items():
                by_day = on_day @ by_hour.reshape(len(by_hour), -1, 24).sum(axis=2).T
                sums[name] = sums.get(name, 0) + by_day
        weight = ratio(DAYS_IN_MONTH, month_sums(count))[MONTH_OF_DAY]
        known = ~np.isnan(self.data.all_months.ghi.T)
        return {
            name: filled_days(
                day_sums * weight[:, None],
                count * weight,
                np.where(known, month_sums(day_sums * weight[:, None]), np.nan),
            )
            for name, day_sums in sums.items()
        }

    def _yields(self, light: Sequence[PlaneLight], hours: SimulationHours) -> dict[str, Array]:
        if (heater := self.model.heater) is None:
            return self._pv_yields(light, hours)
        mains_c = heater.mains_c
        if mains_c is None:
            mains_c = max(float(self._air_c.mean()), _COLDEST_MAINS_C)
        first_hour = hours.first_hour + self.data.clock_lead_h
        return hot_water_yields(light, hours.temperature_c, heater, mains_c, first_hour)

    def _pv_yields(self, light: Sequence[PlaneLight], hours: SimulationHours) -> dict[str, Array]:
        model, data = self.model, self.data
        yields = pv_yields(light, hours.temperature_c, hours.wind_m_s, model.row_width, model.dc_ac)
        ac_kwh_kwp = yields["ac_kwh_kwp"]
        if model.prices:
            yields = sales(ac_kwh_kwp, model.prices, hours, data, curtails=not model.no_curtailing)
        if model.load and model.kwp:
            yields["self_use_kwh"] = self_use_kwh(model.kwp * ac_kwh_kwp, model.load, hours, data)
        return yields

    @cached_property
    def _air_c(self) -> Array:
        return monthly_air_c(self.data, self.model)

    def _hours(self) -> Iterator[tuple[SimulationHours, Array]]:
        """Yield the hours, each lot with the months for which it counts.

        Records serve the measured months, and means serve the others.
        """
        data, sky = self.data, synthetic.SKY if self.exposure.needs_hours else None
        has_records = ~np.isnan(data.months.ghi[0]) & (data.series is not None)
        for hours in hours_of_series(data.series, sky) if data.series else ():
            yield hours.with_temperatures(self._air_c), has_records
        if data.series is None or data.filling:
            for hours in hours_of_months(data.monthly, sky):
                yield hours.with_temperatures(self._air_c), ~has_records


def monthly_air_c(data: SiteData, model: Model) -> Array:
    """Return twelve air temperatures: the data's, or else the model's or an assumed one.

    A month that lacks data, and so has no result, takes the mean of the others.
    """
    if not data.has_temperature:
        return np.broadcast_to(np.array(model.temperature or ASSUMED_AIR_C), 12)
    air_c = data.all_months.temperature[0]
    return np.where(np.isnan(air_c), np.nanmean(air_c), air_c)


def _coarse_planes(azimuths_deg: Sequence[float]) -> list[Planes]:
    """Return the planes to simulate: a fan of tilts for each azimuth, and then the trackers."""
    tilt_deg = TILTS_DEG[::_SIMULATED_STEP_DEG, None]
    return [
        *(methodcaller("on_collector", tilt_deg, azimuth) for azimuth in azimuths_deg),
        lambda samples: [samples.on_trackers()],
    ]


def _refined(tables: Sequence[Array]) -> Array:
    """Join the tables of `_coarse_planes` side by side, with the curves at every degree."""
    *curves, tracked = tables
    return np.hstack([*(table @ refinement(_SIMULATED_STEP_DEG) for table in curves), tracked])
