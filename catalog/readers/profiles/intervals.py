"""Holds the values of a file of prices or loads, each with its stretch of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from catalog.geo.zones import Zone
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import HOUR_S


@dataclass(frozen=True)
class Intervals:
    """Values with the start and length of each. A missing value is NaN.

    `start_s` is what the clock showed, as seconds since 1970. `labels` are the texts that may name
    the unit, the nearest first. Without `utc_offset_s` and `zone`, the clock is the site's. With
    `are_typical`, the days stand for their months, or one day for the year.
    """

    start_s: Array
    step_s: Array
    values: Array
    labels: Sequence[str]
    zone: Zone | None = None
    utc_offset_s: Array | None = None
    are_typical: bool = False
    is_stamped_at_end: bool = False

    @property
    def step_name(self) -> str:
        names = [
            {HOUR_S: "an hour", 60: "a minute"}.get(step_s, f"{step_s / 60:.3g} minutes")
            for step_s in np.unique(self.step_s).tolist()
        ]
        return f"steps of {' and '.join(names)}"

    @property
    def clock_name(self) -> str:
        if self.utc_offset_s is not None:
            return "at the stamps' offsets from UTC"
        if self.zone is None:
            return "on the site's clock"
        name = f"UTC{self.zone}" if self.zone.offset_s else str(self.zone)
        return f"on the clock of {name}"
