"""Sub-daily light on tilted planes: every tilt's irradiation in one pass over the samples."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.solar.plane.curves import TILTS_DEG, PlaneParts
from catalog.solar.plane.trackers import tracker_planes_deg
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.decomposition import beam_share
from catalog.solar.sky.models import SKY_MODELS, Light, Sky, ground_shape
from catalog.solar.sun.position import Sun
from catalog.timeseries.arrays import Array, ratio

# Lower than this, beam / cos(zenith) is mostly noise. Both limits are those of pvlib's `erbs`.
_LEAST_COS_ZENITH_FOR_BEAM = np.cos(np.radians(87))
_LEAST_COS_ZENITH_FOR_CLEARNESS = 0.065


def hourly_clearness(ghi: Array, sun: Sun) -> Array:
    """Return GHI over the extraterrestrial irradiance on level ground, bounded for a low sun."""
    level_share = sun.sunlit_share * np.maximum(sun.up, _LEAST_COS_ZENITH_FOR_CLEARNESS)
    return ratio(ghi, sun.normal_w_m2 * level_share)


def estimated_beam_share(ghi: Array, sun: Sun) -> Array:
    """Return the beam's share of GHI, from GHI alone. It is 0 with the sun under 3° high."""
    return beam_share(hourly_clearness(ghi, sun), sun.up) * (sun.up > _LEAST_COS_ZENITH_FOR_BEAM)


def split_light(ghi: Array, dni: Array, dhi: Array, sun: Sun) -> Light:
    """Return the light in W/m², with any DNI or DHI that is NaN filled in.

    It follows from the other two components, or else from GHI alone by `beam_share`.
    """
    dni, dhi = np.maximum(dni, 0), np.maximum(dhi, 0)
    no_dni, no_dhi = np.isnan(dni), np.isnan(dhi)
    if no_dni.any() or no_dhi.any():
        most_dni, diffuse = sun.normal_w_m2 * sun.sunlit_share, dhi
        if no_dhi.any():
            diffuse = np.where(no_dhi, ghi * (1 - estimated_beam_share(ghi, sun)), dhi)
        implied = ratio(ghi - diffuse, sun.up) * (sun.up > _LEAST_COS_ZENITH_FOR_BEAM)
        dni = np.where(no_dni, np.clip(implied, 0, most_dni), dni)
        dhi = np.where(no_dni | no_dhi, np.maximum(ghi - dni * sun.up, 0), dhi)
    return Light(ghi, dni * (sun.up > 0), dhi, sun.up, sun.normal_w_m2)


@dataclass(frozen=True)
class Weighted:
    """Entries of light that are summed into groups, such as months.

    `weight_kh`, in thousands of hours, turns an entry's W/m² into its kWh/m² within its group.
    """

    weight_kh: Array
    group: Array
    group_count: int
    light: Light

    def sums(self, irradiance_w_m2: Array) -> Array:
        """Return the irradiance summed to kWh/m² by group."""
        return np.bincount(self.group, irradiance_w_m2 * self.weight_kh, self.group_count)


@dataclass(frozen=True)
class PlaneLight:
    """The irradiance in W/m², by plane and sample. `tilt_deg` broadcasts against it.

    `shaded` is the share of the plane that lies in another row's shadow. `back` is already weighted
    by its efficiency.
    """

    tilt_deg: Array
    cos_incidence: Array
    beam: Array
    circumsolar: Array
    sky: Array
    ground: Array
    shaded: Array | None = None
    back: "PlaneLight | None" = None

    @property
    def total(self) -> Array:
        front = self.beam + self.circumsolar + self.sky + self.ground
        return front + self.back.total if self.back else front


@dataclass(frozen=True)
class Samples(Weighted):
    """The light of intervals so short that one position of the sun stands for each."""

    sun: Sun
    exposure: Transposition

    def curves_kwh_m2(self, azimuth_deg: float) -> Array:
        """Return the irradiation by group and signed tilt."""
        shapes = self.exposure.sky_shapes(self._sky, TILTS_DEG, azimuth_deg)
        shapes.append(ground_shape(np.radians(TILTS_DEG)))
        return self._directed_curves(azimuth_deg) + self._all_around_kwh_m2 @ np.array(shapes)

    def plane_kwh_m2(self, tilt_deg: float, azimuth_deg: float) -> PlaneParts:
        """Return the irradiation by group on one plane."""
        planes = self.on_collector(np.array([tilt_deg], float), azimuth_deg)
        faces = [*planes, *(plane.back for plane in planes if plane.back)]
        parts = [
            [self.sums(face.beam), self.sums(face.circumsolar + face.sky), self.sums(face.ground)]
            for face in faces
        ]
        return PlaneParts(*np.sum(parts, axis=0) / len(planes))

    def on_collector(self, tilt_deg: Array, azimuth_deg: Array | float) -> list[PlaneLight]:
        """Return the light on each of the collector's planes, which are equally large."""
        return [self.on_planes(tilt_deg, azimuth_deg)]

    def tracked_kwh_m2(self) -> Array:
        """Return the irradiation by group and tracker."""
        return np.column_stack([self.sums(row) for row in self.on_trackers().total])

    def on_trackers(self) -> PlaneLight:
        """Return the light on the one-axis and the two-axis tracker."""
        return self.on_planes(*tracker_planes_deg(self.sun))

    def on_planes(self, tilt_deg: Array, azimuth_deg: Array | float) -> PlaneLight:
        """Return the light on planes whose signed tilts and azimuths broadcast on the samples."""
        sun, tilt, azimuth = self.sun, np.radians(tilt_deg), np.radians(azimuth_deg)
        ahead = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
        incidence = np.clip(sun.up * np.cos(tilt) + ahead * np.sin(tilt), 0, 1)
        shapes = self.exposure.sky_shapes(self._sky, tilt_deg, azimuth_deg)
        terms = (weight * shape for (weight, _), shape in zip(self._sky.terms, shapes, strict=True))
        beam_factor = incidence * self._sun_is_seen
        return PlaneLight(
            tilt_deg=np.abs(tilt_deg),
            cos_incidence=incidence,
            beam=self.light.dni * beam_factor,
            circumsolar=self._sky.circumsolar * beam_factor,
            sky=np.asarray(sum(terms)),
            ground=self._reflected_w_m2 * ground_shape(tilt),
        )

    @cached_property
    def _sky(self) -> Sky:
        return SKY_MODELS[self.exposure.sky](self.light)

    @cached_property
    def _sun_is_seen(self) -> Array | bool:
        horizon, sun = self.exposure.horizon, self.sun
        return True if horizon is None else ~horizon.hides(sun.east, sun.north, sun.up)

    @cached_property
    def _reflected_w_m2(self) -> Array:
        """What the ground reflects. It lies in the horizon's shadow too."""
        ghi = self.light.ghi
        if self.exposure.horizon:
            ghi = np.where(self._sun_is_seen, ghi, np.minimum(self.light.dhi, ghi))
        return ghi * self.exposure.albedo

    @cached_property
    def _all_around_kwh_m2(self) -> Array:
        """The sums by group of each term of the sky, and last of the ground's light."""
        weights = (*(weight for weight, _ in self._sky.terms), self._reflected_w_m2)
        return np.column_stack([self.sums(weight) for weight in weights])

    @cached_property
    def _directed_kwh_m2(self) -> Array:
        """Each sample's beam and circumsolar light, on a plane that faces the sun."""
        return (self.light.dni + self._sky.circumsolar) * self._sun_is_seen * self.weight_kh

    def _directed_curves(self, azimuth_deg: float) -> Array:
        """Return the beam and circumsolar irradiation, by group and signed tilt.

        At a tilt b that is the sum of weight * max(0, up cos b + ahead sin b). A sample lights the
        tilts within 90° of the one that faces the sun. Its two terms enter a running sum where that
        interval begins, and leave where it ends.
        """
        weight, up, azimuth = self._directed_kwh_m2, self.sun.up, math.radians(azimuth_deg)
        ahead = self.sun.north * math.cos(azimuth) + self.sun.east * math.sin(azimuth)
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
