"""How collectors stand: alone or in rows, with one face or two, or in pairs back to back."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Mount:
    """`gcr` is the collectors' area over the ground's; None is one of them in the open.

    `width_m` is one plane's slant width, and `height_m` the height of its centre.
    """

    gcr: float | None = None
    width_m: float = 2.0
    height_m: float = 1.5
    bifacial: float = 0.0
    is_paired: bool = False

    @property
    def pitch_m(self) -> float | None:
        """From row to row, or from pair to pair."""
        return self.gcr and self.width_m * (1 + self.is_paired) / self.gcr

    def footprint_m(self, tilt_deg: float) -> float:
        return self.width_m * (1 + self.is_paired) * math.cos(math.radians(tilt_deg))

    @property
    def steepest_deg(self) -> float:
        """At which the lower edge meets the ground."""
        return (
            math.floor(10 * math.degrees(math.asin(min(2 * self.height_m / self.width_m, 1)))) / 10
        )

    @property
    def name(self) -> str:
        if self.is_paired:
            return "rows of pairs" if self.gcr else "lone pair"
        return "rows" if self.gcr else "lone plane"

    def __str__(self) -> str:
        what = "pair of planes back to back" if self.is_paired else "plane"
        words = f"one {what} in the open"
        if self.gcr:
            words = (
                f"long rows{' of planes back to back' * self.is_paired} that cover {self.gcr:.0%} "
                f"of the ground ({self.width_m:g} m wide, {self.pitch_m:.1f} m from row to row)"
            )
        return words + f", with {self.bifacial:.0%} of the light on the back" * bool(self.bifacial)
