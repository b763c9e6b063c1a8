"""Light on collectors that stand in rows, in pairs, or have a back that counts."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from catalog.assumptions.mount import Mount
from catalog.solar.plane.curves import TILTS_DEG
from catalog.solar.plane.rows import PROFILES_DEG, Face, faces, lit_share
from catalog.solar.plane.samples import PlaneLight, Samples, Weighted
from catalog.solar.plane.trackers import backtracked_deg, tracker_planes_deg
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.models import dome_shape
from catalog.solar.sun.position import Sun
from catalog.timeseries.arrays import Array, ratio

_FRONT, _BACK = 1, -1


def samples_of(light: Weighted, sun: Sun, exposure: Transposition) -> Samples:
    """Return the light as samples of the class that the exposure's mount needs."""
    kind = Samples if exposure.is_plain else MountedSamples
    return kind(light.weight_kh, light.group, light.group_count, light.light, sun, exposure)


@dataclass(frozen=True)
class MountedSamples(Samples):
    """Figures are for each m² of the front, with the back's share added; of a pair, the mean."""

    def curves_kwh_m2(self, azimuth_deg: float) -> Array:
        mount, fall_deg = self.exposure.mount, self._fall_deg(azimuth_deg)
        profile_deg, across = self._in_section(azimuth_deg)
        directed = self._by_profile(self._directed_kwh_m2 * across, profile_deg)
        reflected = self._by_profile(self._ground_beam_w_m2 * self.weight_kh, profile_deg)
        ground_dome = self.sums(self._ground_dome_w_m2)[:, None]
        curves = np.zeros((self.group_count, len(TILTS_DEG)))
        for side, face, share in self._faces(fall_deg):
            if side == _FRONT and mount.gcr is None:
                curves += super().curves_kwh_m2(azimuth_deg)
                continue
            face_curves = directed @ _beam_table(mount, side, fall_deg)
            face_curves += reflected @ face.from_beam + ground_dome * face.from_dome
            for weight, shape in self._sky_terms(side, face, TILTS_DEG, azimuth_deg):
                face_curves += self.sums(weight)[:, None] * shape
            curves += share * face_curves
        return (curves + curves[:, ::-1]) / 2 if mount.is_paired else curves

    def on_collector(self, tilt_deg: Array, azimuth_deg: Array | float) -> list[PlaneLight]:
        signs = (1, -1) if self.exposure.mount.is_paired else (1,)
        return [self.on_planes(sign * tilt_deg, azimuth_deg) for sign in signs]

    def on_trackers(self) -> PlaneLight:
        """Always on level ground: for a slope, the planner drops these figures."""
        mount = replace(self.exposure.mount, is_paired=False, slope=None)
        tilt_deg, azimuth_deg = tracker_planes_deg(self.sun)
        if mount.gcr:
            tilt_deg[0] = backtracked_deg(self.sun, mount.gcr).clip(
                -mount.steepest_deg, mount.steepest_deg
            )
        single = replace(self, exposure=replace(self.exposure, mount=mount))
        return (self if mount == self.exposure.mount else single).on_planes(tilt_deg, azimuth_deg)

    def on_planes(self, tilt_deg: Array, azimuth_deg: Array | float) -> PlaneLight:
        sides = self._faces(self._fall_deg(azimuth_deg))
        front, *back = (self._on_face(*side, tilt_deg, azimuth_deg) for side in sides)
        return replace(front, back=back[0]) if back else front

    def _on_face(
        self, side: int, face: Face, share: float, tilt_deg: Array, azimuth_deg: Array | float
    ) -> PlaneLight:
        mount, tilt = self.exposure.mount, np.radians(tilt_deg - self._fall_deg(azimuth_deg))
        if side == _FRONT and mount.gcr is None:
            return super().on_planes(tilt_deg, azimuth_deg)
        profile_deg, across = self._in_section(azimuth_deg)
        incidence = (side * across * np.cos(np.radians(profile_deg) - tilt)).clip(0, 1)
        lit = _lit_share(mount, side, incidence, self._sun_on_ground)
        seen = share * incidence * lit * self._sun_is_seen
        terms = self._sky_terms(side, face, tilt_deg, azimuth_deg)
        row, column = (
            np.rint(angle_deg + 90).astype(np.intp) for angle_deg in (profile_deg, tilt_deg)
        )
        ground = self._ground_beam_w_m2 * face.from_beam[row, column]
        return PlaneLight(
            np.abs(tilt_deg) if side == _FRONT else np.full_like(tilt_deg, 90),
            incidence,
            self.light.dni * seen,
            self._sky.circumsolar * seen,
            share * np.asarray(sum(weight * shape for weight, shape in terms)),
            share * (ground + self._ground_dome_w_m2 * face.from_dome[column]),
            1 - lit,
        )

    def _fall_deg(self, azimuth_deg: Array | float) -> float:
        """Only trackers have many azimuths, and they stand on level ground."""
        slope = self.exposure.mount.slope
        return slope.fall_toward_deg(float(azimuth_deg)) if slope else 0.0

    def _faces(self, fall_deg: float) -> list[tuple[int, Face, float]]:
        mount = self.exposure.mount
        front, back = faces(replace(mount, bifacial=0), fall_deg)
        return [(_FRONT, front, 1), *[(_BACK, back, mount.bifacial)] * bool(mount.bifacial)]

    def _in_section(self, azimuth_deg: Array | float) -> tuple[Array, Array]:
        """The sun's profile angle, and the length of its direction within the cross-section.

        A sun behind the hill is put on its skyline, from where it lights nothing.
        """
        sun, azimuth = self.sun, np.radians(azimuth_deg)
        ahead = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
        profile_deg = np.degrees(np.arctan2(ahead, sun.up))
        if fall_deg := self._fall_deg(azimuth_deg):
            profile_deg = (profile_deg - fall_deg).clip(-90, 90)
        return profile_deg, np.hypot(ahead, sun.up)

    def _by_profile(self, energy: Array, profile_deg: Array) -> Array:
        """By group and whole degree: each entry is shared between the two nearest."""
        width = len(PROFILES_DEG)
        below = np.minimum(np.floor(profile_deg + 90), width - 2).clip(0)
        cell, upper = (
            self.group * width + below.astype(np.intp),
            energy * (profile_deg + 90 - below),
        )
        size = self.group_count * width
        sums = np.bincount(cell, energy - upper, size) + np.bincount(cell + 1, upper, size)
        return sums.reshape(-1, width)

    def _sky_terms(
        self, side: int, face: Face, tilt_deg: Array, azimuth_deg: Array | float
    ) -> list[tuple[Array, Array]]:
        """Rows hide the bright band. They and hills hide the same low sky, so the higher counts."""
        mount, horizon, tilt = (
            self.exposure.mount,
            self.exposure.horizon,
            np.radians(np.abs(tilt_deg)),
        )
        slope = tilt if side == _FRONT else np.pi - tilt
        shares: Array = np.ones(2)
        if horizon:
            toward = tilt_deg if side == _FRONT else np.where(tilt_deg < 0, 90.0, -90.0)
            shares = horizon.open_shares(toward, azimuth_deg)
        if mount.gcr is None and not mount.is_paired:
            terms = zip(self._sky.terms, shares, strict=False)
            return [(weight, shape(slope) * open_share) for (weight, shape), open_share in terms]
        view, dome = np.interp(tilt_deg, TILTS_DEG, face.sky), dome_shape(slope)
        seen = self._sky.terms[0][1](slope) * np.minimum(ratio(view, dome), shares[0])
        if mount.slope:  # as in ANTS-2D, the view out over the valley is as bright as the dome
            seen = seen + np.maximum(view - dome, 0)
        return [(self._dome_w_m2, seen)]

    @cached_property
    def _sun_on_ground(self) -> Array:
        """The cosine of its incidence: 0 behind the hill."""
        sun, slope = self.sun, self.exposure.mount.slope
        if slope is None:
            return sun.up
        fall, azimuth = np.radians(slope)
        downhill = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
        return np.maximum(sun.up * np.cos(fall) + downhill * np.sin(fall), 0)

    @cached_property
    def _dome_w_m2(self) -> Array:
        return self.light.dhi - self._sky.circumsolar * self.sun.up

    @cached_property
    def _ground_dome_w_m2(self) -> Array:
        return self._dome_w_m2 * self.exposure.albedo

    @cached_property
    def _ground_beam_w_m2(self) -> Array:
        if self.exposure.mount.slope:
            beam = (self.light.dni + self._sky.circumsolar) * self._sun_on_ground
        else:
            beam = np.maximum(self.light.ghi - self._dome_w_m2, 0)
        return beam * self._sun_is_seen * self.exposure.albedo


def _lit_share(mount: Mount, side: int, facing: Array, on_ground: Array) -> Array:
    """The sun never gets under a pair."""
    return lit_share(mount, facing, on_ground) * (side == _FRONT or not mount.is_paired)


@lru_cache(maxsize=32)
def _beam_table(mount: Mount, side: int, fall_deg: float) -> Array:
    """By profile angle and tilt."""
    profile = np.radians(PROFILES_DEG)[:, None]
    facing = np.maximum(side * np.cos(profile - np.radians(TILTS_DEG - fall_deg)), 0)
    return facing * _lit_share(mount, side, facing, np.cos(profile))
