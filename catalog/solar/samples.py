"""Sub-daily light on tilted planes: every tilt's irradiation in one pass over the samples."""

import math
from dataclasses import dataclass

import numpy as np

from catalog.solar.arrays import Array, ratio
from catalog.solar.curves import TILTS_DEG, PlaneParts
from catalog.solar.diffuse import hourly_diffuse_fraction
from catalog.solar.sky import SKY_MODELS, Light, Sky, ground_shape
from catalog.solar.sun import Sun

# Lower than this, beam / cos(zenith) is mostly noise. Both limits are those of pvlib's `erbs`.
_LEAST_COS_ZENITH_FOR_BEAM = np.cos(np.radians(87))
_LEAST_COS_ZENITH_FOR_CLEARNESS = 0.065


def split_light(ghi: Array, dni: Array, dhi: Array, sun: Sun) -> Light:
    """Fill in what is NaN: from the other two components, or from GHI alone by Erbs."""
    dni, dhi = np.maximum(dni, 0), np.maximum(dhi, 0)
    no_dni, no_dhi = np.isnan(dni), np.isnan(dhi)
    if no_dni.any() or no_dhi.any():
        most_dni = sun.normal_w_m2 * sun.sunlit_share
        clearness = ratio(ghi, most_dni * np.maximum(sun.up, _LEAST_COS_ZENITH_FOR_CLEARNESS))
        diffuse = np.where(no_dhi, ghi * hourly_diffuse_fraction(clearness), dhi)
        implied = ratio(ghi - diffuse, sun.up) * (sun.up > _LEAST_COS_ZENITH_FOR_BEAM)
        dni = np.where(no_dni, np.clip(implied, 0, most_dni), dni)
        dhi = np.where(no_dni | no_dhi, np.maximum(ghi - dni * sun.up, 0), dhi)
    return Light(ghi, dni * (sun.up > 0), dhi, sun.up, sun.normal_w_m2)


@dataclass(frozen=True)
class Weighted:
    """Light in groups. `weight_kh` turns an entry's W/m² into its kWh/m² within its group."""

    weight_kh: Array
    group: Array
    group_count: int
    light: Light

    def sums(self, irradiance_w_m2: Array) -> Array:
        """kWh/m² by group."""
        return np.bincount(self.group, irradiance_w_m2 * self.weight_kh, self.group_count)


@dataclass(frozen=True)
class Samples(Weighted):
    """Intervals so short that one position of the sun stands for each."""

    sun: Sun

    def curves_kwh_m2(self, sky_model: str, albedo: Array | float, azimuth_deg: float) -> Array:
        """Irradiation by group and signed tilt."""
        sky = SKY_MODELS[sky_model](self.light)
        diffuse, ground = self._from_all_around(sky, albedo, TILTS_DEG)
        directed = (self.light.dni + sky.circumsolar) * self.weight_kh
        return self._directed_curves(directed, azimuth_deg) + diffuse + ground

    def plane_kwh_m2(
        self, sky_model: str, albedo: Array | float, tilt_deg: float, azimuth_deg: float
    ) -> PlaneParts:
        """Irradiation by group on one plane."""
        sky = SKY_MODELS[sky_model](self.light)
        tilt = np.radians(tilt_deg)
        ahead = self._ahead(azimuth_deg)
        incidence = np.maximum(self.sun.up * np.cos(tilt) + ahead * np.sin(tilt), 0)
        diffuse, ground = self._from_all_around(sky, albedo, np.array([tilt_deg]))
        return PlaneParts(
            self.sums(self.light.dni * incidence),
            self.sums(sky.circumsolar * incidence) + diffuse[:, 0],
            ground[:, 0],
        )

    def _ahead(self, azimuth_deg: float) -> Array:
        azimuth = math.radians(azimuth_deg)
        return self.sun.north * math.cos(azimuth) + self.sun.east * math.sin(azimuth)

    def _from_all_around(
        self, sky: Sky, albedo: Array | float, tilt_deg: Array
    ) -> tuple[Array, Array]:
        tilt = np.radians(np.abs(tilt_deg))
        diffuse = sum(np.outer(self.sums(weight), shape(tilt)) for weight, shape in sky.terms)
        return np.asarray(diffuse), np.outer(self.sums(self.light.ghi * albedo), ground_shape(tilt))

    def _directed_curves(self, weight: Array, azimuth_deg: float) -> Array:
        """The sum of weight * max(0, up cos b + ahead sin b), for every tilt b of the grid.

        A sample lights the tilts within 90° of the one that faces the sun. Its two terms enter a
        running sum where that interval begins and leave where it ends.
        """
        up, ahead = self.sun.up, self._ahead(azimuth_deg)
        facing_sun_deg = np.arctan2(ahead, up) * (180 / np.pi)
        width = len(TILTS_DEG) + 1
        row = self.group * width
        begins = row + np.maximum(np.ceil(facing_sun_deg), 0).astype(np.intp)
        ends = row + np.minimum(np.floor(facing_sun_deg) + 181, width - 1).astype(np.intp)
        size, tilt = self.group_count * width, np.radians(TILTS_DEG)
        curves = np.zeros((self.group_count, len(TILTS_DEG)))
        for term, factor in ((weight * up, np.cos(tilt)), (weight * ahead, np.sin(tilt))):
            steps = np.bincount(begins, term, size) - np.bincount(ends, term, size)
            curves += steps.reshape(-1, width).cumsum(axis=1)[:, :-1] * factor
        return curves
