"""How light reaches a plane: the sky, the ground, the horizon and the mount."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.assumptions.mount import Mount
from catalog.solar.sky.horizon import Horizon
from catalog.solar.sky.models import Sky
from catalog.timeseries.arrays import Array


@dataclass(frozen=True)
class Transposition:
    """`albedo` is one number, or has the shape of the light that it reflects."""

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
        """Whether it needs hours. If not, the textbook's method takes whole days and months."""
        return self.sky == "perez" or not self.is_plain

    def in_months(self, month: Array) -> "Transposition":
        """Return it for entries in those months, from 0, if the albedo is given by month."""
        return replace(self, albedo=self.albedo[month]) if np.ndim(self.albedo) else self  # type: ignore[index]

    def sky_shapes(self, sky: Sky, tilt_deg: Array, azimuth_deg: Array | float) -> list[Array]:
        """Return the factor on each term of the sky, for those planes."""
        tilt = np.radians(np.abs(tilt_deg))
        shapes = [shape(tilt) for _, shape in sky.terms]
        if self.horizon is None:
            return shapes
        shares = self.horizon.open_shares(tilt_deg, azimuth_deg)
        return [shape * share for shape, share in zip(shapes, shares, strict=False)]
