"""A collector's yield at every tilt and azimuth, which is all that the strategies need."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from catalog.solar.plane.curves import equator_azimuth_deg, value_at
from catalog.timeseries.arrays import Array

IRRADIATION = "irradiation_kwh_m2"
RING_STEP_DEG = 10
RING_DEG = np.arange(0.0, 360, RING_STEP_DEG)
"""The azimuths at which curves are drawn when the best one is sought."""


@dataclass(frozen=True)
class Response:
    """Figures that add up over time, each by site, azimuth, group of days and signed tilt.

    The groups are twelve months or 365 days, and NaN where data lack. `azimuth_deg`, by site and
    azimuth, holds one direction or `RING_DEG`. `tracked` has the figures by site, group and
    tracker, and may be empty.
    """

    latitude_deg: Array
    azimuth_deg: Array
    curves: Mapping[str, Array]
    tracked: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, curves: Array, latitude_deg: Array, tracked: Array | None = None) -> "Response":
        """Build a response from irradiation by site, month and tilt toward the equator."""
        azimuth_deg = equator_azimuth_deg(latitude_deg)[:, None]
        trackers = {} if tracked is None else {IRRADIATION: tracked}
        return cls(latitude_deg, azimuth_deg, {IRRADIATION: curves[:, None]}, trackers)

    @classmethod
    def joined(cls, parts: Sequence["Response"]) -> "Response":
        """Return one response that holds the sites of all the parts."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.latitude_deg for part in parts]),
            np.concatenate([part.azimuth_deg for part in parts]),
            {
                name: np.concatenate([part.curves[name] for part in parts])
                for name in parts[0].curves
            },
            {
                name: np.concatenate([part.tracked[name] for part in parts])
                for name in parts[0].tracked
            },
        )

    @property
    def is_ring(self) -> bool:
        """Whether it has curves all round the compass, and not at one azimuth."""
        return self.azimuth_deg.shape[1] > 1

    @property
    def main_azimuth_deg(self) -> Array:
        """Each site's one azimuth, or for a ring the one that faces the equator."""
        return equator_azimuth_deg(self.latitude_deg) if self.is_ring else self.azimuth_deg[:, 0]

    @property
    def group_count(self) -> int:
        """The number of groups of days: 12 or 365."""
        return int(self.curves[IRRADIATION].shape[2])

    def read(self, figure: str, tilt_deg: Array, azimuth_deg: Array) -> Array:
        """Return the figure on planes whose angles are by site, group and any further axes."""
        curves = self.curves[figure]
        if not self.is_ring:
            return value_at(curves[:, 0], tilt_deg)
        all_around = value_at(curves, tilt_deg[:, None].repeat(len(RING_DEG), axis=1))
        return turned(all_around, azimuth_deg)


def closed_ring(half: Array) -> Array:
    """Return curves at all of `RING_DEG`, from those at its first half on the first axis.

    A tilt toward an azimuth is the negative tilt toward the opposite one.
    """
    return np.concatenate([half, half[..., ::-1]])


def turned(all_around: Array, azimuth_deg: Array) -> Array:
    """Return the values at any azimuths, by parabolic interpolation.

    The second axis of `all_around` runs over `RING_DEG`. `azimuth_deg` broadcasts on the others.
    """
    position = azimuth_deg / RING_STEP_DEG
    nearest = np.rint(position).astype(np.intp)
    from_nearest = position - nearest
    before, middle, after = (
        np.take_along_axis(all_around, (nearest[:, None] + step) % len(RING_DEG), 1)[:, 0]
        for step in (-1, 0, 1)
    )
    return middle + from_nearest * (
        (after - before) / 2 + from_nearest * ((after + before) / 2 - middle)
    )
