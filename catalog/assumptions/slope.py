"""Ground that falls evenly in one direction."""

import math
from typing import NamedTuple

from catalog.errors import UsageError
from catalog.geo.compass import facing

_SAME_DIRECTION_DEG = 1e-6


class Slope(NamedTuple):
    """The ground falls by `fall_deg` toward `azimuth_deg`."""

    fall_deg: float
    azimuth_deg: float

    def is_along(self, azimuth_deg: float) -> bool:
        """Say whether that direction is straight downhill or straight uphill."""
        return abs(math.remainder(azimuth_deg - self.azimuth_deg, 180)) < _SAME_DIRECTION_DEG

    def fall_toward_deg(self, azimuth_deg: float) -> float:
        """Return how steeply the ground falls that way, which is negative uphill.

        Rows that face neither up nor down have no one cross-section, and are refused.
        """
        if not self.is_along(azimuth_deg):
            raise self.wrong_direction()
        is_downhill = math.cos(math.radians(azimuth_deg - self.azimuth_deg)) > 0
        return self.fall_deg if is_downhill else -self.fall_deg

    def wrong_direction(self) -> UsageError:
        """Return the refusal of rows that face neither downhill nor uphill."""
        downhill_deg, uphill_deg = self.azimuth_deg, (self.azimuth_deg + 180) % 360
        southward_first = sorted((downhill_deg, uphill_deg), key=lambda way: abs(way - 180))
        return UsageError(
            f"On {self}, rows are modelled only along the contours: facing downhill "
            f"({downhill_deg:g}°) or uphill ({uphill_deg:g}°). Rows that run up the slope lean "
            "sideways, which changes their tilt and their shade."
            + "".join(f"\nTry: --azimuth {way:.12g}" for way in southward_first)
        )

    def __str__(self) -> str:
        is_compass_point = self.azimuth_deg % 45 == 0
        toward = facing(self.azimuth_deg) if is_compass_point else f"{self.azimuth_deg:g}°"
        return f"ground that falls {round(self.fall_deg, 1):g}° toward {toward}"
