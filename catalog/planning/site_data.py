"""All that is known of one site's sun, in memory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.solar.sky.horizon import Horizon
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.terms.model import DAILY, MONTHLY
from catalog.terms.month_rows import MonthRows, month_masks


@dataclass(frozen=True)
class SiteData:
    """`months` has one row of twelve. Without `series`, they are all there is.

    `clock_lead_h` is how far the site's standard time is ahead of mean solar time.
    """

    latitude_deg: float
    months: MonthRows
    series: SeriesClimate | None = None
    horizon: Horizon | None = None
    clock_lead_h: float = 0.0

    @property
    def resolution(self) -> str:
        return (
            MONTHLY if self.series is None else DAILY if self.series.records.is_daily else "hourly"
        )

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
