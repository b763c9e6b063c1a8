"""Lay out small charts as the parts of an inline SVG, without waiting for a plotting library."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catalog.timeseries.arrays import Array
from catalog.timeseries.periods import MONTHS

# These are the edges of the plot within the SVG, in its pixels.
_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 466, 12, 232
_STEPS = (0.5, 1, 2, 5, 10, 15, 30, 45)
_MOST_STEPS = 7
"""An axis takes the smallest of those steps that covers its values in so many."""
_COARSE_GRAIN_PX = 3
_MOST_FINE_DOTS = 2000
"""More sites than this are merged on a coarser grid, which keeps the page small."""


@dataclass(frozen=True)
class Chart:
    """The parts of a chart, in pixels.

    Each tick is a position and its text. `paths` has an SVG path for each series, and `guide` is
    that of a dashed line to compare them with.
    """

    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    paths: list[str]
    guide: str = ""


@dataclass(frozen=True)
class _Axis:
    """An axis with ticks at `values`, which runs from the pixel `start` to the pixel `end`."""

    values: Array
    start: int
    end: int

    @classmethod
    def over(cls, values: Array, start: int, end: int) -> "_Axis":
        known = values[~np.isnan(values)]
        low, high = (known.min(), known.max()) if len(known) else (0, 1)
        step = next((size for size in _STEPS if high - low <= _MOST_STEPS * size), _STEPS[-1])
        first = math.floor(low / step)
        return cls(step * np.arange(first, max(math.ceil(high / step), first + 1) + 1), start, end)

    def place(self, values: Array) -> Array:
        return np.interp(values, self.values[[0, -1]], [self.start, self.end]).round(1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        texts = (f"{value:g}".replace("-", "−") for value in self.values)
        return list(zip(self.place(self.values).tolist(), texts, strict=True))


def against_latitude(latitude_deg: Array, tilt_deg: Array) -> Chart | None:
    """Return a chart of tilt against latitude, or None if fewer than two sites have a tilt.

    Sites that fall on one pixel are one dot. The guide is a tilt equal to the latitude.
    """
    is_lit = ~np.isnan(tilt_deg)
    if is_lit.sum() < 2:
        return None
    latitude_deg, tilt_deg = latitude_deg[is_lit], tilt_deg[is_lit]
    x = _Axis.over(
        latitude_deg,  # These are the edges of the plot within the SVG, in its pixels.
        _LEFT,
        _RIGHT,
    )
    ends = np.array([x.values[0], np.clip(0, x.values[0], x.values[-1]), x.values[-1]])
    y = _Axis.over(np.append(tilt_deg, np.abs(ends)), _BOTTOM, _TOP)
    grain = 1 if len(tilt_deg) <= _MOST_FINE_DOTS else _COARSE_GRAIN_PX
    across, up = (
        np.rint(pixels / grain).astype(int) * grain
        for pixels in (x.place(latitude_deg), y.place(tilt_deg))
    )
    # Both pixels are packed into one number, so that `unique` merges the dots that coincide.
    dots = "".join(f"M{dot // 1000} {dot % 1000}h0" for dot in np.unique(1000 * across + up))
    return Chart(x.ticks, y.ticks, [dots], _line(x.place(ends), y.place(np.abs(ends))))


def by_month(series: Sequence[Sequence[float | None]]) -> Chart:
    """Return a chart with a line for each series of twelve monthly values."""
    values = np.array(series, float)
    x = np.linspace(_LEFT + 8, _RIGHT - 8, 12).round(1)
    y = _Axis.over(np.append(values, 0), _BOTTOM, _TOP)
    return Chart(
        list(zip(x.tolist(), MONTHS, strict=True)),
        y.ticks,
        [_line(x, y.place(monthly)) for monthly in values],
    )


def _line(x: Array, y: Array) -> str:
    """Return an SVG path through the points, which breaks where a value is missing."""
    is_start = np.append(True, np.isnan(y[:-1]))
    commands = np.where(is_start, "M", "L")
    # "h0" gives a point that stands alone a stroke, so that it shows as a dot.
    return "".join(
        f"{command}{across} {down}h0"
        for command, across, down in zip(commands, x, y, strict=True)
        if not np.isnan(down)
    )
