"""How light reaches a plane: the sky, the ground, the horizon and the mount."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.assumptions.mount import Mount
from catalog.solar.sky.horizon import Horizon
from catalog.solar.sky.models import Sky
from catalog.timeseries.arrays import Array


@dataclass(frozen=True)
class Transposition:
    """All that decides how much of the light on level ground reaches a tilted plane.

    `sky` names one of `SKY_MODELS`. `albedo` is one number, or has the shape of the light that it
    reflects.
    """

    sky: str
    albedo: Array | float
    horizon: Horizon | None = None
    mount: Mount = Mount()  # noqa: RUF009 - it is frozen

    @property
    def is_plain(self) -> bool:
        """Whether the collector is one face in the open: no rows, no pair and no back."""
        return not (self.mount.gcr or self.mount.bifacial or self.mount.is_paired)

    @property
    def needs_hours(self) -> bool:
        """Whether days and months must be made into hours. If not, the textbook's method serves."""
        return self.sky == "perez" or not self.is_plain

    def in_months(self, month: Array) -> "Transposition":
        """Return a copy with an albedo for each entry, given each entry's month from 0.

        A single albedo stays as it is.
        """
        if not np.ndim(self.albedo):
            return self
        return replace(self, albedo=np.asarray(self.albedo)[month])

    def sky_shapes(self, sky: Sky, tilt_deg: Array, azimuth_deg: Array | float) -> list[Array]:
        """Return the factor on each term of the sky, for those planes."""
        tilt = np.radians(np.abs(tilt_deg))
        shapes = [shape(tilt) for _, shape in sky.terms]
        if self.horizon is None:
            return shapes
        shares = self.horizon.open_shares(tilt_deg, azimuth_deg)
        return [shape * share for shape, share in zip(shapes, shares, strict=False)]
