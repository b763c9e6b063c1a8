"""Hills and buildings around a site, and the light that they take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.timeseries.arrays import Array, ratio

_AZIMUTH_STEP_DEG = 10
_BRIGHT_BAND_DEG = 6.5  # the height of Perez's bright horizon
_ELEVATION_STEPS = 8  # of the integral over the hidden sky


@dataclass(frozen=True)
class Horizon:
    """A skyline: elevations at azimuths clockwise from north, joined by straight lines."""

    azimuth_deg: Array
    elevation_deg: Array

    def elevation_at_deg(self, azimuth_deg: Array) -> Array:
        """Return the skyline's elevation at those azimuths."""
        return np.interp(azimuth_deg, self.azimuth_deg, self.elevation_deg, period=360)

    def hides(self, east: Array, north: Array, up: Array) -> Array:
        """Return whether a sun in that direction is up, but behind the skyline."""
        elevation_deg = self.elevation_at_deg(np.degrees(np.arctan2(east, north)))
        return (up > 0) & (up < np.sin(np.radians(elevation_deg)))

    def open_shares(self, tilt_deg: Array, azimuth_deg: Array | float) -> Array:
        """Return the shares of a plane's sky that the skyline leaves open.

        The first axis has two entries: the dome, and the bright band at the horizon.
        """
        azimuth_steps = (azimuth_deg + 180 * (tilt_deg < 0)) / _AZIMUTH_STEP_DEG
        row = np.rint(np.abs(tilt_deg)).astype(np.intp)
        column = np.floor(azimuth_steps).astype(np.intp)
        count = self._open_shares.shape[-1]
        left, right = (self._open_shares[:, row, (column + step) % count] for step in (0, 1))
        return left + (right - left) * (azimuth_steps - column)

    @cached_property
    def _open_shares(self) -> Array:
        """The table for `open_shares`, by part of the sky, degree of tilt and step of azimuth."""
        toward_deg = np.arange(1, 360, 2.0)
        height_deg = self.elevation_at_deg(toward_deg)
        step = np.radians(height_deg) / _ELEVATION_STEPS
        elevation = step * (np.arange(_ELEVATION_STEPS)[:, None] + 0.5)
        solid_angle = np.cos(elevation) * step * np.radians(2)
        cos_off_azimuth = np.cos(
            np.radians(toward_deg - np.arange(0, 360, _AZIMUTH_STEP_DEG)[:, None])
        )
        level, upward = cos_off_azimuth[:, None, :] * np.cos(elevation), np.sin(elevation)
        dome = []
        for tilt in np.radians(np.arange(91)):
            incidence = np.maximum(level * np.sin(tilt) + upward * np.cos(tilt), 0)
            hidden = (incidence * solid_angle).sum(axis=(1, 2)) / np.pi
            dome.append(np.maximum(1 - hidden / ((1 + np.cos(tilt)) / 2), 0))
        ahead = np.maximum(cos_off_azimuth, 0)
        band = ratio(ahead @ np.maximum(1 - height_deg / _BRIGHT_BAND_DEG, 0), ahead.sum(axis=1))
        return np.array([dome, [band] * len(dome)])
