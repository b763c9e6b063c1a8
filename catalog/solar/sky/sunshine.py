"""Estimates radiation from hours of sunshine."""

from dataclasses import dataclass

import numpy as np

from catalog.timeseries.arrays import Array, ratio

SKY_CLASSES = {"overcast": 0.0, "cloudy_i": 0.2, "cloudy_ii": 0.4, "sunny_i": 0.8, "sunny_ii": 1.0}
"""What an hour in each class of sky counts for as sunshine, after Adamu, Abur and Ibrahim."""
SPARE_HOURS = 0.5
"""Refraction and rounding let a recorder count a little more than the day's length."""


@dataclass(frozen=True)
class Angstrom:
    """Ångström and Prescott: H / H0 = a + b n / N. The defaults are those of FAO 56, eq. 35."""

    a: float = 0.25
    b: float = 0.5

    def clearness(self, sunshine_h: Array, day_length_h: Array) -> Array:
        """Return H / H0 for those hours of sunshine, or NaN where they are not known."""
        sunny_share = np.clip(ratio(sunshine_h, day_length_h), 0, 1)
        # The last term keeps a NaN in polar night, where `ratio` gives 0.
        return self.a + self.b * sunny_share + 0 * sunshine_h

    def __str__(self) -> str:
        return f"Ångström-Prescott, a = {self.a:g} and b = {self.b:g}"
