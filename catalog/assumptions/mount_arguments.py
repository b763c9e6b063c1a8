"""Parse the mount and its ground from the arguments that people type."""

import math
import re
from collections.abc import Sequence
from typing import Any

from catalog.assumptions.slope import Slope
from catalog.errors import UsageError
from catalog.text import typed

STEEPEST_GROUND_DEG = 45
"""Soil lies no steeper, and a larger number is likelier a percentage that has lost its sign."""
_FALL_AND_DIRECTION = re.compile(r"(.+?)\s*[,; ]\s*([a-z][a-z -]*|[^,; ]+)")
_LONGEST_SLOPE_TEXT = 100
"""No more characters are matched, since that pattern is slow on a long text."""


def parse_mount(
    gcr: float | str | None = None,
    row_width: float | str | None = None,
    height: float | str | None = None,
    bifacial: float | str | None = None,
    east_west: bool | None = False,
    slope: str | Sequence[float] | None = None,
) -> dict[str, Any]:
    """Check a mount's arguments, and return them as fields of `Model`."""
    settings: dict[str, Any] = {"east_west": bool(east_west)}
    for name, given, low, high, what in (
        ("gcr", gcr, 0.01, 1, "a row's slant width over the distance from row to row"),
        ("row_width", row_width, 0.1, 20, "metres"),
        ("height", height, 0.02, 30, "metres"),
        ("bifacial", bifacial, 0, 1, "the back's efficiency over the front's"),
    ):
        if given is not None:
            settings[name] = typed.fraction(str(given).removesuffix("m")) + 0.0
            if not low <= settings[name] <= high:
                flag = name.replace("_", "-")
                raise UsageError(f'--{flag} takes {low} to {high}, {what}, not "{given}".')
    if settings.keys() & {"row_width", "height"} and not (
        settings.get("gcr") or settings.get("bifacial")
    ):
        raise UsageError("--row-width and --height matter only with --gcr or --bifacial.")
    if ground := parse_slope(slope):
        if east_west:
            raise UsageError(
                "Pairs back to back are modelled on level ground only. Leave out --east-west or "
                "--slope."
            )
        if gcr is None:
            raise UsageError(
                "--slope is modelled only for rows, whose shade it changes: give their coverage "
                "of the ground with --gcr. For one plane leave it out, since tilts are from level; "
                "a hill that hides the sun is the site's horizon."
            )
        settings["slope"] = ground
    return settings


def parse_slope(given: str | Sequence[float] | None) -> Slope | None:
    """Parse a slope such as "10,180", "10°,south", or a gradient: "15%,north".

    Level ground is None.
    """
    if given is None:
        return None
    text = ",".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    if _fall_deg(text) == 0:
        return None
    parts = _FALL_AND_DIRECTION.fullmatch(text.strip().lower()[:_LONGEST_SLOPE_TEXT])
    fall_deg = _fall_deg(parts[1]) if parts else math.nan
    azimuth_deg = typed.azimuth_deg(parts[2]) if parts else math.nan
    if not (0 <= fall_deg <= STEEPEST_GROUND_DEG and 0 <= azimuth_deg <= 360):
        raise UsageError(
            f"--slope takes how steeply the ground falls, 0 to {STEEPEST_GROUND_DEG}° or 0 to "
            f'100%, and toward where, such as 10,south or 15%,north, not "{text}".'
        )
    return Slope(fall_deg, azimuth_deg % 360) if fall_deg else None


def _fall_deg(text: str) -> float:
    """Parse how steeply ground falls: an angle, a pitch, or a gradient in per cent."""
    if text.strip().endswith("%"):
        return round(math.degrees(math.atan(typed.fraction(text))), 2)
    return typed.tilt_deg(text)
