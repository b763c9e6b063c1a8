"""Lays a site's dust and snow on the light of its hours."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.assumptions.model import Model
from catalog.errors import UsageError
from catalog.planning.objectives.pv import string_count
from catalog.planning.site_data import SiteData
from catalog.planning.weathering import marion, townsend
from catalog.planning.weathering.dust import dust_loss
from catalog.solar.plane.samples import PlaneLight
from catalog.solar.plane.trackers import MOST_ROTATION_DEG
from catalog.solar.year.mean_year import month_sums
from catalog.solar.year.simulation_hours import SimulationHours
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, KWH_DAY_PER_W, MONTH_OF_DAY

SNOW_ALBEDO = 0.6
"""The albedo of ground under snow, as PVWatts takes it."""


@dataclass(frozen=True)
class Cover:
    """The dust and snow at one site.

    `air_c` and `fall_cm` are by month, and `depth_cm` by day. At most one of the two kinds of snow
    data is given.
    """

    model: Model
    air_c: Array | None = None
    depth_cm: Array | None = None
    fall_cm: Array | None = None

    @classmethod
    def of(cls, data: SiteData, model: Model, air_c: Array) -> "Cover | None":
        """Return the site's cover, or None where nothing lies on the collector or the ground."""
        if model.snow and (reason := model.obstacle(data)):
            raise UsageError(f"Snow cannot be reckoned: {reason}.")
        depth_cm = data.snow_depth_cm if model.snow == "data" else None
        if isinstance(model.snow, tuple):
            is_known = data.has_temperature or model.has_monthly_temperature
            return cls(model, air_c if is_known else None, fall_cm=np.array(model.snow))
        if depth_cm is not None and (depth_cm >= marion.LEAST_DEPTH_CM).any():
            return cls(model, depth_cm=depth_cm)
        return cls(model) if model.soiling else None

    @property
    def assumes_air(self) -> bool:
        """Whether the snow's loss rests on an assumed air temperature."""
        return self.fall_cm is not None and self.air_c is None

    @property
    def notes(self) -> list[str]:
        """The note that says which dust and snow the figures allow for."""
        causes = ["dust"] if self.model.soiling else []
        if self.depth_cm is not None:
            causes.append("the data's snow")
        if self.assumes_air:
            causes.append(f"the given snowfalls, in air taken to be {townsend.SNOWY_AIR_C:g} °C")
        elif self.fall_cm is not None:
            causes.append("the given snowfalls")
        return [f"the figures allow for {' and '.join(causes)}"]

    def whitened(self, albedo: Array) -> Array:
        """Return the albedo by month, raised for the days with snow on the ground.

        A dataset's albedo has its snow in it already.
        """
        share: Array | float = 0.0
        if self.depth_cm is not None:
            share = month_sums(1.0 * (self.depth_cm >= marion.LEAST_DEPTH_CM)) / DAYS_IN_MONTH
        elif self.fall_cm is not None:
            share = townsend.white_share(self.fall_cm, self._snowy_air_c)
        if self.model.albedo == "data":
            return albedo
        return albedo + share * np.maximum(SNOW_ALBEDO - albedo, 0)

    def passed(self, light: PlaneLight, hours: SimulationHours) -> PlaneLight:
        """Return the light that gets through the dust and snow. Snow lies only on the front."""
        front, back = 1 - self._snow_loss(light, hours), light.back
        if self.model.soiling:
            flat_loss = np.broadcast_to(self.model.soiling, 12)[MONTH_OF_DAY[hours.day]].repeat(24)
            slope_deg = light.tilt_deg
            if _is_tracking(light):  # dust settles day and night
                slope_deg = slope_deg.reshape(len(slope_deg), -1, 24).mean(axis=2).repeat(24, 1)
            front = front * (1 - dust_loss(flat_loss, slope_deg))
            back = back and _dimmed(back, 1 - dust_loss(flat_loss, 180 - slope_deg))
        return replace(_dimmed(light, front), back=back)

    @property
    def _snowy_air_c(self) -> Array:
        return np.full(12, townsend.SNOWY_AIR_C) if self.air_c is None else self.air_c

    def _snow_loss(self, light: PlaneLight, hours: SimulationHours) -> Array:
        """Return the share of the light that snow takes, by plane and hour."""
        model, tilt_deg = self.model, light.tilt_deg
        strings = string_count(model.row_width)
        if self.depth_cm is not None:
            return marion.covered_loss(
                self.depth_cm, hours.day, light.total, hours.temperature_c, tilt_deg, strings
            )
        if self.fall_cm is None:
            return np.zeros(1)
        month, slant_m = MONTH_OF_DAY[hours.day].repeat(24), model.row_width
        in_month = month[:, None] == np.arange(12)
        to_month_kwh = ratio(in_month * DAYS_IN_MONTH * KWH_DAY_PER_W, in_month.sum(axis=0))
        plane_kwh_m2 = light.total @ to_month_kwh
        if _is_tracking(light):  # as the model's author advises
            tilt_deg, slant_m = np.array(MOST_ROTATION_DEG), slant_m / 2
        edge_m = np.maximum(model.height - model.row_width / 2 * np.sin(np.radians(tilt_deg)), 0)
        return townsend.monthly_loss(
            self.fall_cm, self._snowy_air_c, plane_kwh_m2, tilt_deg, slant_m, edge_m, strings
        )[:, month]


def _is_tracking(light: PlaneLight) -> bool:
    """Return whether the planes' tilts change from hour to hour."""
    return light.tilt_deg.shape[-1] > 1


def _dimmed(light: PlaneLight, share: Array) -> PlaneLight:
    return replace(
        light,
        beam=light.beam * share,
        circumsolar=light.circumsolar * share,
        sky=light.sky * share,
        ground=light.ground * share,
    )
