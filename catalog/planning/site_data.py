"""All that is known of one site's sun, in memory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.solar.sky.horizon import Horizon
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.terms.arrays import Array
from catalog.terms.model import CLIMATE, DAILY, MONTHLY
from catalog.terms.month_rows import MonthRows, month_masks

_MOST_UNSPLIT = 0.25


@dataclass(frozen=True)
class SiteData:
    """`months` has one row of twelve. Without `series`, they are all there is.

    `clock_lead_h` is how far the site's standard time is ahead of mean solar time. `years` is
    how many the data span, if they are real ones. A `kind` is a dataset's, or `CLIMATE`.
    """

    latitude_deg: float
    months: MonthRows
    series: SeriesClimate | None = None
    horizon: Horizon | None = None
    clock_lead_h: float = 0.0
    years: float | None = None
    kind: str | None = None
    health: str | None = None
    time_zone: str | None = None

    @property
    def basis(self) -> str:
        return CLIMATE if self.kind == CLIMATE else self.resolution

    @cached_property
    def has_diffuse(self) -> bool:
        """Whether the data themselves split most of their light into beam and diffuse."""
        if self.series is None:
            return bool(has_diffuse(self.months.ghi, self.months.dhi)[0])
        unsplit, whole = self.series.unsplit_sums()
        return bool(unsplit <= _MOST_UNSPLIT * whole)

    @property
    def resolution(self) -> str:
        return MONTHLY if self.series is None else DAILY if self.series.is_daily else "hourly"

    @property
    def has_albedo(self) -> bool:
        return not np.isnan(self.months.albedo[self.months.ghi > 0]).any()

    @property
    def has_temperature(self) -> bool:
        return not np.isnan(self.months.temperature[self.months.ghi >= 0]).any()

    @property
    def missing_month_mask(self) -> int:
        return month_masks(np.isnan(self.months.ghi))[0]

    @cached_property
    def monthly(self) -> MonthlyClimate:
        return MonthlyClimate(np.array([self.latitude_deg]), self.months.ghi, self.months.dhi)

    @property
    def extrapolated_month_mask(self) -> int:
        return 0 if self.series else month_masks(self.monthly.extrapolated)[0]


def has_diffuse(ghi: Array, dhi: Array) -> Array:
    """Along the last axis."""
    return np.nansum(ghi * np.isnan(dhi), axis=-1) <= _MOST_UNSPLIT * np.nansum(ghi, axis=-1)
