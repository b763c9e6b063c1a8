"""How collectors stand: alone or in rows, with one face or two, or in pairs back to back."""

import math
from dataclasses import dataclass

from catalog.assumptions.slope import Slope
from catalog.errors import UsageError

_STEEPEST_BEST_ROW_DEG = 60
"""The best yearly tilt of rows is flatter than this."""


@dataclass(frozen=True)
class Mount:
    """The layout of the collectors, and the ground under them.

    `gcr` is the collectors' area over the ground's, and None for one of them in the open. `width_m`
    is one plane's slant width, and `height_m` the height of its centre. `bifacial` is the back's
    efficiency over the front's. On a slope, distances and tilts are still from level, and the
    height is measured straight down.
    """

    gcr: float | None = None
    width_m: float = 2.0
    height_m: float = 1.5
    bifacial: float = 0.0
    is_paired: bool = False
    slope: Slope | None = None

    @property
    def pitch_m(self) -> float | None:
        """The distance from row to row, or from pair to pair."""
        return self._whole_width_m / self.gcr if self.gcr else None

    def footprint_m(self, tilt_deg: float) -> float:
        """Return the level width that a row, or a pair, covers at that tilt."""
        return self._whole_width_m * math.cos(math.radians(tilt_deg))

    @property
    def _whole_width_m(self) -> float:
        return 2 * self.width_m if self.is_paired else self.width_m

    @property
    def steepest_deg(self) -> float:
        """The tilt at which the lower edge meets the ground, whichever way the plane faces."""
        uphill_fall_deg = -self.slope.fall_deg if self.slope else 0
        _, most_deg = self._clear_tilts_deg(uphill_fall_deg)
        return max(most_deg, 0.0)

    def line_deg(self, equator_deg: float) -> float:
        """Return the azimuth that a positive tilt faces if none is asked for."""
        if self.slope and not self.slope.is_along(equator_deg):
            return self.slope.azimuth_deg
        return equator_deg

    def require_direction(self, azimuth: float | str | None) -> None:
        """Refuse rows on a slope that do not face up or down it.

        `azimuth` is a model's: None is north or south.
        """
        if self.slope and (isinstance(azimuth, str) or not self.slope.is_along(azimuth or 0)):
            raise self.slope.wrong_direction()

    def require_clearance(
        self, bounds_deg: tuple[float, float], azimuth: float | str | None = None
    ) -> None:
        """Refuse bounds within which any signed tilt reaches into the ground.

        Without an azimuth, uphill is either way.
        """
        falls_deg = [0.0]
        if self.slope and isinstance(azimuth, float):
            falls_deg = [self.slope.fall_toward_deg(azimuth)]
        elif self.slope:
            falls_deg = [-self.slope.fall_deg, self.slope.fall_deg]
        clear = [self._clear_tilts_deg(fall_deg) for fall_deg in falls_deg]
        least_deg, most_deg = max(low for low, _ in clear), min(high for _, high in clear)
        if least_deg <= bounds_deg[0] and bounds_deg[1] <= most_deg:
            return
        height = self._height_flag(bounds_deg, falls_deg)
        if not self.slope:
            raise UsageError(
                f"{self._plane_words} reaches into the ground above {most_deg:g}°. Keep to that "
                f"tilt (--max-tilt {most_deg:g}), or give {height} or more."
            )
        may_face_either_way = len(falls_deg) > 1
        is_range = bounds_deg[0] < bounds_deg[1]
        where = "if it faces uphill" if may_face_either_way else "at some tilts"
        ways = [height]
        if is_range and may_face_either_way:
            downhill = f"--azimuth {self.slope.azimuth_deg:.12g} "
            ways += [downhill + flags for flags in self._tilt_flags(bounds_deg, falls_deg[1])]
        elif is_range:
            ways = [*self._tilt_flags(bounds_deg, falls_deg[0]), height]
        raise UsageError(
            f"{self._plane_words} reaches into {self.slope} {where}."
            + "".join(f"\nTry: {way}" for way in ways)
        )

    def require_room_for_rivals(self) -> None:
        """Refuse a mount so low that a given plane cannot be compared with the best one.

        The planes that it is compared with stop at `steepest_deg`, which on a slope may be too
        flat.
        """
        if self.slope and self.steepest_deg < _STEEPEST_BEST_ROW_DEG:
            height = self._height_flag((0, _STEEPEST_BEST_ROW_DEG), [-self.slope.fall_deg])
            raise UsageError(
                f"On a slope, a given plane is compared with others up to "
                f"{_STEEPEST_BEST_ROW_DEG}° each way. {self._plane_words} would then reach into "
                f"the ground.\nTry: {height}"
            )

    @property
    def _plane_words(self) -> str:
        return f"A plane {self.width_m:g} m wide, with its centre {self.height_m:g} m high,"

    def _height_flag(self, bounds_deg: tuple[float, float], falls_deg: list[float]) -> str:
        """Return the flag for the least height, in whole centimetres, that clears the ground."""
        needed_m = max(
            self._least_height_m(tilt_deg, fall_deg)
            for tilt_deg in bounds_deg
            for fall_deg in falls_deg
        )
        return f"--height {math.ceil(100 * needed_m - 1e-9) / 100:g}"

    def _tilt_flags(self, bounds_deg: tuple[float, float], fall_deg: float) -> list[str]:
        """Return the flags that narrow the bounds to tilts that clear the ground, if any do."""
        least_deg, most_deg = self._clear_tilts_deg(fall_deg)
        most_deg = min(most_deg, bounds_deg[1])
        if max(least_deg, bounds_deg[0], 0) > most_deg:
            return []
        if least_deg > max(bounds_deg[0], 0):
            return [f"--min-tilt {least_deg:g} --max-tilt {most_deg:g}"]
        return [f"--max-tilt {most_deg:g}"]

    def _clear_tilts_deg(self, fall_deg: float) -> tuple[float, float]:
        """Return the signed tilts, to 0.1°, between which both edges stay above the ground."""
        sine = 2 * self.height_m * math.cos(math.radians(fall_deg)) / self.width_m
        if sine >= 1:
            return -90.0, 90.0
        play_deg = math.degrees(math.asin(sine))
        least_deg = math.ceil(10 * (fall_deg - play_deg)) / 10
        return max(least_deg, -90.0), min(math.floor(10 * (fall_deg + play_deg)) / 10, 90.0)

    def _least_height_m(self, tilt_deg: float, fall_deg: float) -> float:
        against_ground = math.radians(min(abs(tilt_deg - fall_deg), 90))
        return self.width_m / 2 * math.sin(against_ground) / math.cos(math.radians(fall_deg))

    @property
    def ground(self) -> str:
        """The ground in words."""
        return str(self.slope or "level ground")

    @property
    def name(self) -> str:
        """The layout's short name, as results show it."""
        if self.is_paired:
            return "rows of pairs" if self.gcr else "lone pair"
        return "rows" if self.gcr else "lone plane"

    def __str__(self) -> str:
        what = "pair of planes back to back" if self.is_paired else "plane"
        words = f"one {what} in the open"
        if self.gcr:
            rows = "long rows of planes back to back" if self.is_paired else "long rows"
            words = (
                f"{rows} that cover {self.gcr:.0%} "
                f"of the ground ({self.width_m:g} m wide, {self.pitch_m:.1f} m from row to row)"
            )
        if self.slope:
            words += f", on {self.slope}"
        if self.bifacial:
            words += f", with {self.bifacial:.0%} of the light on the back"
        return words
