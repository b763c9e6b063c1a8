"""Light on collectors that stand in rows or in pairs, or that are bifacial."""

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
"""A face's side is the sign of its normal."""


def samples_of(light: Weighted, sun: Sun, exposure: Transposition) -> Samples:
    """Return the light as samples of the class that the exposure's mount needs."""
    kind = Samples if exposure.is_plain else MountedSamples
    return kind(light.weight_kh, light.group, light.group_count, light.light, sun, exposure)


@dataclass(frozen=True)
class MountedSamples(Samples):
    """Samples on a collector in rows, in a pair, or with a back that collects.

    Figures are for each m² of the front, with the back's share added. For a pair they are the mean
    of its two planes.
    """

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
        """Return the light on the trackers. In rows, the one-axis tracker backtracks.

        They always stand on level ground: for a slope, the planner drops these figures.
        """
        mount = replace(self.exposure.mount, is_paired=False, slope=None)
        tilt_deg, azimuth_deg = tracker_planes_deg(self.sun)
        if mount.gcr:
            tilt_deg[0] = backtracked_deg(self.sun, mount.gcr).clip(
                -mount.steepest_deg, mount.steepest_deg
            )
        samples = self  # which keeps what it has cached
        if mount != self.exposure.mount:
            samples = replace(self, exposure=replace(self.exposure, mount=mount))
        return samples.on_planes(tilt_deg, azimuth_deg)

    def on_planes(self, tilt_deg: Array, azimuth_deg: Array | float) -> PlaneLight:
        front, *back = (
            self._on_face(side, face, share, tilt_deg, azimuth_deg)
            for side, face, share in self._faces(self._fall_deg(azimuth_deg))
        )
        return replace(front, back=back[0]) if back else front

    def _on_face(
        self, side: int, face: Face, share: float, tilt_deg: Array, azimuth_deg: Array | float
    ) -> PlaneLight:
        """Return the light on the front or the back, times the `share` of it that counts."""
        mount, tilt = self.exposure.mount, np.radians(tilt_deg - self._fall_deg(azimuth_deg))
        if side == _FRONT and mount.gcr is None:
            return super().on_planes(tilt_deg, azimuth_deg)
        profile_deg, across = self._in_section(azimuth_deg)
        incidence = (side * across * np.cos(np.radians(profile_deg) - tilt)).clip(0, 1)
        lit = _lit_share(mount, side, incidence, self._sun_on_ground)
        beam_factor = share * incidence * lit * self._sun_is_seen
        terms = self._sky_terms(side, face, tilt_deg, azimuth_deg)
        row, column = (
            np.rint(angle_deg + 90).astype(np.intp) for angle_deg in (profile_deg, tilt_deg)
        )
        ground = self._ground_beam_w_m2 * face.from_beam[row, column]
        return PlaneLight(
            tilt_deg=np.abs(tilt_deg) if side == _FRONT else np.full_like(tilt_deg, 90),
            cos_incidence=incidence,
            beam=self.light.dni * beam_factor,
            circumsolar=self._sky.circumsolar * beam_factor,
            sky=share * np.asarray(sum(weight * shape for weight, shape in terms)),
            ground=share * (ground + self._ground_dome_w_m2 * face.from_dome[column]),
            shaded=1 - lit,
        )

    def _fall_deg(self, azimuth_deg: Array | float) -> float:
        """Return how steeply the ground falls toward that azimuth.

        Only trackers have many azimuths, and they stand on level ground.
        """
        slope = self.exposure.mount.slope
        return slope.fall_toward_deg(float(azimuth_deg)) if slope else 0.0

    def _faces(self, fall_deg: float) -> list[tuple[int, Face, float]]:
        """Return each face that collects: its side, its tables, and the share that counts."""
        mount = self.exposure.mount
        front, back = faces(replace(mount, bifacial=0), fall_deg)
        if mount.bifacial:
            return [(_FRONT, front, 1), (_BACK, back, mount.bifacial)]
        return [(_FRONT, front, 1)]

    def _in_section(self, azimuth_deg: Array | float) -> tuple[Array, Array]:
        """Return the sun's profile angle, and the length of its vector within the cross-section.

        A sun behind the hill is put on its skyline, from where it lights nothing.
        """
        sun, azimuth = self.sun, np.radians(azimuth_deg)
        ahead = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
        profile_deg = np.degrees(np.arctan2(ahead, sun.up))
        if fall_deg := self._fall_deg(azimuth_deg):
            profile_deg = (profile_deg - fall_deg).clip(-90, 90)
        return profile_deg, np.hypot(ahead, sun.up)

    def _by_profile(self, energy: Array, profile_deg: Array) -> Array:
        """Sum energy by group and whole degree of profile angle.

        Each sample is shared between the two nearest degrees.
        """
        width = len(PROFILES_DEG)
        below = np.minimum(np.floor(profile_deg + 90), width - 2).clip(0)
        cell = self.group * width + below.astype(np.intp)
        upper = energy * (profile_deg + 90 - below)
        size = self.group_count * width
        sums = np.bincount(cell, energy - upper, size) + np.bincount(cell + 1, upper, size)
        return sums.reshape(-1, width)

    def _sky_terms(
        self, side: int, face: Face, tilt_deg: Array, azimuth_deg: Array | float
    ) -> list[tuple[Array, Array]]:
        """Return each term of the sky as its weight by sample, and its factor on this face.

        Rows hide the bright band. They and hills hide the same low sky, so the higher counts.
        """
        mount, horizon = self.exposure.mount, self.exposure.horizon
        tilt = np.radians(np.abs(tilt_deg))
        face_tilt = tilt if side == _FRONT else np.pi - tilt
        open_shares: Array = np.ones(2)
        if horizon:
            toward = tilt_deg if side == _FRONT else np.where(tilt_deg < 0, 90.0, -90.0)
            open_shares = horizon.open_shares(toward, azimuth_deg)
        if mount.gcr is None and not mount.is_paired:
            terms = zip(self._sky.terms, open_shares, strict=False)
            return [(weight, shape(face_tilt) * share) for (weight, shape), share in terms]
        view, open_view = np.interp(tilt_deg, TILTS_DEG, face.sky), dome_shape(face_tilt)
        _, shape = self._sky.terms[0]
        factor = shape(face_tilt) * np.minimum(ratio(view, open_view), open_shares[0])
        if mount.slope:  # as in ANTS-2D, the view out over the valley is as bright as the dome
            factor = factor + np.maximum(view - open_view, 0)
        return [(self._dome_w_m2, factor)]

    @cached_property
    def _sun_on_ground(self) -> Array:
        """The cosine of the sun's incidence on the ground, which is 0 behind the hill."""
        sun, slope = self.sun, self.exposure.mount.slope
        if slope is None:
            return sun.up
        fall, azimuth = np.radians(slope)
        downhill = sun.north * np.cos(azimuth) + sun.east * np.sin(azimuth)
        return np.maximum(sun.up * np.cos(fall) + downhill * np.sin(fall), 0)

    @cached_property
    def _dome_w_m2(self) -> Array:
        """The diffuse light on level ground, less what comes from around the sun."""
        return self.light.dhi - self._sky.circumsolar * self.sun.up

    @cached_property
    def _ground_dome_w_m2(self) -> Array:
        """What open ground reflects of the dome's light."""
        return self._dome_w_m2 * self.exposure.albedo

    @cached_property
    def _ground_beam_w_m2(self) -> Array:
        """What sunlit ground reflects of the beam and the circumsolar light."""
        if self.exposure.mount.slope:
            beam = (self.light.dni + self._sky.circumsolar) * self._sun_on_ground
        else:
            beam = np.maximum(self.light.ghi - self._dome_w_m2, 0)
        return beam * self._sun_is_seen * self.exposure.albedo


def _lit_share(mount: Mount, side: int, facing: Array, on_ground: Array) -> Array:
    """Return a face's sunlit share. The sun never gets under a pair."""
    return lit_share(mount, facing, on_ground) * (side == _FRONT or not mount.is_paired)


@lru_cache(maxsize=32)
def _beam_table(mount: Mount, side: int, fall_deg: float) -> Array:
    """Return the cosine of incidence times the sunlit share, by profile angle and tilt."""
    profile = np.radians(PROFILES_DEG)[:, None]
    facing = np.maximum(side * np.cos(profile - np.radians(TILTS_DEG - fall_deg)), 0)
    return facing * _lit_share(mount, side, facing, np.cos(profile))
