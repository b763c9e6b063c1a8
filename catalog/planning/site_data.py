"""All that is known of one site's sun, in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.assumptions.model import CLIMATE, DAILY, HOURLY, MONTHLY
from catalog.planning.biases import Bias, biases_of
from catalog.planning.filling import Filling, Lender, Level, filling_of
from catalog.planning.source_error import climate_departures_pct, source_errors_pct
from catalog.quality.filled_months import BUILT_IN_CLIMATE, Sources, polar_night_mask
from catalog.quality.findings import Finding
from catalog.solar.sky.horizon import Horizon
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MonthRows, month_flags, month_masks

LONG_TERM_YEARS = 20.0
"""What typical years, and means that name no year, are taken to rest on."""
_MOST_UNSPLIT = 0.25
"""Data count as having diffuse light if no more than this share of their GHI lacks it."""


@dataclass(frozen=True)
class SiteData:
    """One site's radiation, and what else a plan needs to know of it.

    `months` has one row of twelve, as measured. Without `series`, they are all there is.

    `clock_lead_h` is how far the site's standard time is ahead of mean solar time. `years` is
    how many the data span, if they are real ones. A `kind` is a dataset's, or `CLIMATE`.
    `filling` holds what stands in for the months that were not measured. Where stored sites adjust
    the climate, `climate_error_share` is the share of the climate's error that is left.
    `snow_depth_cm` is on the ground, on each of a typical year's 365 days.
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
    findings: Sequence[Finding] = ()
    filling: Filling | None = None
    climate_error_share: float = 1.0
    longitude_deg: float | None = None
    snow_depth_cm: Array | None = None

    def filled(self, longitude_deg: float | None, lenders: Sequence[Lender] = ()) -> "SiteData":
        """Return the data with all twelve months, however few were measured.

        Days that make up no whole month serve only to scale the filled ones.
        """
        if not self.missing_month_mask:
            return self
        level = Level.of_means(self.months.ghi[0], self.years_of_weather)
        data = self
        if self.series and not self.measured_month_mask:
            level, data = Level.of_days(self.series), replace(self, series=None, years=1.0)
        filling = filling_of(self.months, level, self.latitude_deg, longitude_deg, lenders)
        return replace(data, filling=filling)

    @property
    def all_months(self) -> MonthRows:
        """What results rest on: the measured months and the filled ones."""
        return self.filling.months if self.filling else self.months

    @property
    def measured_month_mask(self) -> int:
        """The months that were measured, without those of polar night, which say nothing."""
        return month_masks(~np.isnan(self.months.ghi))[0] & ~polar_night_mask(self.latitude_deg)

    @property
    def filled_month_mask(self) -> int:
        return self.filling.month_mask if self.filling else 0

    @property
    def filled_from(self) -> Sources:
        """The sources of the filled months, each with the mask of those that it gave."""
        return self.filling.sources if self.filling else {}

    @property
    def missing_month_mask(self) -> int:
        """The months that are neither measured nor filled."""
        return month_masks(np.isnan(self.all_months.ghi))[0]

    @property
    def years_of_weather(self) -> float:
        return self.years or LONG_TERM_YEARS

    @cached_property
    def biases(self) -> tuple[Bias, ...]:
        """The biases from faults that are still in the data, or in the months that they borrow."""
        lent = self.filling.biases if self.filling else ()
        if not self.findings:
            return tuple(lent)
        is_measured = month_flags(self.measured_month_mask)
        is_filled = month_flags(self.filled_month_mask)
        return *biases_of(self.findings, is_measured, is_filled), *lent

    @property
    def source_error_pct(self) -> float:
        """The half-width of a 90% interval for the yearly GHI.

        Without a longitude, the data cannot be held against the climate.
        """
        latitude_deg, departure_pct = np.array([self.latitude_deg]), np.zeros(1)
        if self.longitude_deg is not None:
            departure_pct = climate_departures_pct(
                self.months.ghi, latitude_deg, np.array([self.longitude_deg]), [self.biases]
            )
        return float(source_errors_pct([self.kind], departure_pct, latitude_deg)[0])

    @property
    def basis(self) -> str:
        """What the results rest on: the data's resolution, or `CLIMATE`."""
        is_all_filled = not self.measured_month_mask and [*self.filled_from] == [BUILT_IN_CLIMATE]
        return CLIMATE if self.kind == CLIMATE or is_all_filled else self.resolution

    @cached_property
    def has_diffuse(self) -> bool:
        """Whether the data themselves split most of their light into beam and diffuse."""
        if self.series is None:
            return bool(has_diffuse(self.all_months.ghi, self.all_months.dhi)[0])
        unsplit, whole = self.series.unsplit_sums()
        return bool(unsplit <= _MOST_UNSPLIT * whole)

    @property
    def resolution(self) -> str:
        if self.series is None:
            return MONTHLY
        return DAILY if self.series.is_daily else HOURLY

    @property
    def has_albedo(self) -> bool:
        """Whether every month that has light has an albedo."""
        return not np.isnan(self.all_months.albedo[self.all_months.ghi > 0]).any()

    @property
    def has_snow(self) -> bool:
        """Whether the data say how much snow lies, even if none does."""
        return self.snow_depth_cm is not None

    @property
    def has_temperature(self) -> bool:
        """Whether every month that has data has an air temperature."""
        return not np.isnan(self.all_months.temperature[self.all_months.ghi >= 0]).any()

    @cached_property
    def monthly(self) -> MonthlyClimate:
        """The monthly climate of all the months, measured or filled."""
        months = self.all_months
        return MonthlyClimate(np.array([self.latitude_deg]), months.ghi, months.dhi)

    @property
    def extrapolated_month_mask(self) -> int:
        """The months taken from means whose clearness lies outside the monthly diffuse fit."""
        if self.series is None:
            return month_masks(self.monthly.extrapolated)[0]
        if not self.filled_month_mask:
            return 0
        return self.filled_month_mask & month_masks(self.monthly.extrapolated)[0]


def has_diffuse(ghi: Array, dhi: Array) -> Array:
    """Return whether most of the GHI comes with a diffuse part, along the last axis."""
    return np.nansum(ghi * np.isnan(dhi), axis=-1) <= _MOST_UNSPLIT * np.nansum(ghi, axis=-1)
