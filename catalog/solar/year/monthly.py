"""Light on tilted planes from twelve monthly means, for many sites in one array."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from catalog.solar.plane.curves import TILTS_DEG, PlaneParts, equator_azimuth_deg
from catalog.solar.plane.fading_beam import beam_incidence, unshaded_share
from catalog.solar.plane.hourly_profile import tracked_w_m2
from catalog.solar.plane.liu_jordan import (
    DayGeometry,
    day_geometry,
    day_light,
    day_planes_w_m2,
)
from catalog.solar.plane.samples import Samples
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.decomposition import MONTHLY_FIT_RANGE, monthly_diffuse_fraction
from catalog.solar.sky.models import Light
from catalog.solar.year.daily import Days, parts_kwh_m2, table_kwh_m2
from catalog.solar.year.synthetic_months import month_sums_of_hours, year_of_afternoons
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import (
    DAYS_IN_MONTH,
    FIRST_DAY_OF_MONTH,
    KWH_DAY_PER_W,
    MONTH_OF_DAY,
)
from catalog.timeseries.periods import TRACKERS

MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])  # Klein (1977)
ALL_DAYS = np.arange(1, 366)
_MEAN_DAY_TOLERANCE = 0.05
"""A mean day whose extraterrestrial radiation is further off its month's cannot stand for it."""


def extraterrestrial_kwh_m2_day(latitude_deg: Array) -> Array:
    """Return the extraterrestrial mean over all the days of each month, in a row for each site."""
    latitudes, site_row = np.unique(latitude_deg, return_inverse=True)
    days = day_geometry(latitudes[:, None], ALL_DAYS).extraterrestrial_w_m2
    return _month_means(days)[site_row] * KWH_DAY_PER_W


@dataclass(frozen=True)
class MonthlyClimate:
    """Mean GHI and DHI in kWh/m² a day, by site and month. They are NaN where not known."""

    latitude_deg: Array
    ghi: Array
    dhi: Array

    @cached_property
    def geometry(self) -> DayGeometry:
        """The sun's course on Klein's mean days.

        Where a mean day misrepresents its month, the sun's height is the mean of all its days.
        """
        mean_day = day_geometry(self.latitude_deg[:, None], MEAN_DAYS)
        whole_month = extraterrestrial_kwh_m2_day(self.latitude_deg) / KWH_DAY_PER_W
        height = np.where(
            self._needs_all_days, whole_month / mean_day.normal_w_m2, mean_day.mean_cos_zenith
        )
        return DayGeometry(
            mean_day.declination_deg, mean_day.sunset_deg, height, mean_day.normal_w_m2
        )

    @cached_property
    def clearness(self) -> Array:
        """GHI over the extraterrestrial radiation, by site and month; NaN in polar night."""
        return ratio(self.ghi / KWH_DAY_PER_W, self.geometry.extraterrestrial_w_m2, np.nan)

    @cached_property
    def extrapolated(self) -> Array:
        """Whether the diffuse share comes from outside the Erbs fit, by site and month."""
        low, high = MONTHLY_FIT_RANGE
        outside = (self.clearness < low) | (self.clearness > high)
        return outside & np.isnan(self.dhi) & (self.ghi > 0)

    @cached_property
    def light(self) -> Light:
        """The mean days' light in W/m². Where DHI is not known, it is from Erbs's monthly fit."""
        fraction = monthly_diffuse_fraction(np.nan_to_num(self.clearness), self.geometry.sunset_deg)
        dhi = np.where(np.isnan(self.dhi), self.ghi * fraction, self.dhi)
        return day_light(self.geometry, self.ghi / KWH_DAY_PER_W, dhi / KWH_DAY_PER_W)

    def tables_kwh_m2(
        self, exposure: Transposition, azimuths_deg: Sequence[float] | None = None
    ) -> Array:
        """Return, by site and month, the curves side by side, and then the trackers.

        By default there is one curve, toward the equator. The figures come from synthetic hours
        if those are needed, else from the textbook's method.
        """
        if not exposure.needs_hours:
            if azimuths_deg:
                curves = [self.curves_kwh_m2(exposure, azimuth_deg) for azimuth_deg in azimuths_deg]
            else:
                curves = [self.curves_kwh_m2(exposure)]
            return np.concatenate([*curves, self.tracked_kwh_m2(exposure)], axis=2)
        curve_count = len(azimuths_deg) if azimuths_deg else 1
        tables = np.empty((*self.ghi.shape, curve_count * len(TILTS_DEG) + len(TRACKERS)))
        albedo = np.broadcast_to(exposure.albedo, self.ghi.shape)
        for latitude_deg in np.unique(self.latitude_deg).tolist():
            sites = self.latitude_deg == latitude_deg
            azimuths = azimuths_deg or [float(equator_azimuth_deg(latitude_deg))]
            tables[sites] = month_sums_of_hours(
                latitude_deg,
                self.ghi[sites],
                self.dhi[sites],
                replace(exposure, albedo=albedo[sites]),
                partial(table_kwh_m2, azimuths_deg=azimuths),
                on_meridian=not any(azimuth % 180 for azimuth in azimuths),
            )
        return tables

    def plane_kwh_m2(
        self, exposure: Transposition, tilt_deg: float, azimuth_deg: float
    ) -> PlaneParts:
        """Return one site's months on one plane, by the same method as `tables_kwh_m2`."""
        if not exposure.needs_hours:
            parts = self.planes_kwh_m2(exposure, np.array([tilt_deg]), azimuth_deg)
            return PlaneParts(parts.beam.ravel(), parts.diffuse.ravel(), parts.ground.ravel())
        measure = partial(parts_kwh_m2, tilt_deg=tilt_deg, azimuth_deg=azimuth_deg)
        latitude_deg = float(self.latitude_deg[0])
        sums = month_sums_of_hours(latitude_deg, self.ghi, self.dhi, exposure, measure)
        return PlaneParts(*sums[0].T)

    def days(self, exposure: Transposition) -> Samples | Days:
        """Return one site's light, grouped by the 365 days of the year."""
        latitude_deg, weight_kh = float(self.latitude_deg[0]), np.full(365, KWH_DAY_PER_W)
        daily_exposure = exposure.in_months(MONTH_OF_DAY)
        if exposure.needs_hours:
            hours = year_of_afternoons(latitude_deg, self.ghi[0], self.dhi[0])
            return hours.samples(weight_kh, hours.day, 365, daily_exposure)
        return Days(
            weight_kh,
            group=ALL_DAYS - 1,
            group_count=365,
            light=self.light_by_day(),
            latitude_deg=latitude_deg,
            day_of_year=ALL_DAYS,
            exposure=daily_exposure,
        )

    def curves_kwh_m2(self, exposure: Transposition, azimuth_deg: float | None = None) -> Array:
        """Return the irradiation by site, month and signed tilt, by the textbook's method."""
        parts = self.planes_kwh_m2(exposure, TILTS_DEG, azimuth_deg)
        curves = parts.beam
        curves += parts.diffuse
        curves += parts.ground
        return curves

    def planes_kwh_m2(
        self, exposure: Transposition, tilt_deg: Array, azimuth_deg: float | None = None
    ) -> PlaneParts:
        """Return each month's irradiation on each tilt, by the textbook's method.

        With no azimuth, the planes face the equator. A horizon belongs to one site, so the climate
        must then hold only that site.
        """
        incidence = self._incidence(tilt_deg, azimuth_deg)
        level_share: Array | float = 1.0
        if azimuth_deg is None:
            azimuth_deg = float(equator_azimuth_deg(self.latitude_deg[0]))
        if horizon := exposure.horizon:
            (latitude_deg,) = self.latitude_deg
            months = np.arange(12)[:, None] == MONTH_OF_DAY
            tilts_and_flat_deg = np.append(tilt_deg, 0)
            share = unshaded_share(
                latitude_deg, ALL_DAYS, tilts_and_flat_deg, azimuth_deg, horizon, months
            )
            incidence, level_share = incidence * share[:, :-1], share[:, -1]
        sums = self.light.scaled(DAYS_IN_MONTH * KWH_DAY_PER_W)
        return day_planes_w_m2(sums, exposure, incidence, tilt_deg, azimuth_deg, level_share)

    def tracked_kwh_m2(self, exposure: Transposition) -> Array:
        """Return the irradiation by site, month and tracker, by the textbook's method."""
        light, shape = self.light, self.ghi.shape
        parts = (light.ghi, light.dni, light.dhi, light.cos_zenith, light.normal_w_m2)
        ghi, dni, dhi, height, normal, latitude_deg, day, albedo = (
            np.broadcast_to(part, shape).ravel()
            for part in (*parts, self.latitude_deg[:, None], MEAN_DAYS, exposure.albedo)
        )
        days = Light(ghi, dni, dhi, height, normal)
        means = tracked_w_m2(latitude_deg, day, days, replace(exposure, albedo=albedo))
        return means.reshape(*shape, -1) * (DAYS_IN_MONTH * KWH_DAY_PER_W)[:, None]

    def light_by_day(self) -> Light:
        """Return one site's 365 days, which keep each month's means with a smooth clearness.

        Months that are not known are dark.
        """
        geometry = day_geometry(self.latitude_deg[0], ALL_DAYS)
        extraterrestrial = geometry.extraterrestrial_w_m2 + 1e-3

        def spread(by_month: Array) -> Array:
            known = ~np.isnan(by_month)
            share = (by_month / _month_means(extraterrestrial))[known] + 1e-9
            clearness = np.interp(ALL_DAYS, MEAN_DAYS[known], np.minimum(share, 1), period=365)
            like = extraterrestrial * clearness
            return like * (np.nan_to_num(by_month) / _month_means(like))[MONTH_OF_DAY]

        return day_light(geometry, spread(self.light.ghi[0]), spread(self.light.dhi[0]))

    @cached_property
    def _needs_all_days(self) -> Array:
        """Whether the mean day misrepresents its month, as near polar night, by site and month."""
        mean_day = day_geometry(self.latitude_deg[:, None], MEAN_DAYS).extraterrestrial_w_m2
        month = extraterrestrial_kwh_m2_day(self.latitude_deg) / KWH_DAY_PER_W
        return np.abs(mean_day - month) > _MEAN_DAY_TOLERANCE * month

    def _incidence(self, tilt_deg: Array, azimuth_deg: float | None) -> Array:
        """Return the mean cosine of incidence, by site, month and tilt."""
        latitudes, first_site, site_row = np.unique(
            self.latitude_deg, return_index=True, return_inverse=True
        )
        azimuths = equator_azimuth_deg(latitudes)
        if azimuth_deg is not None:
            azimuths[:] = azimuth_deg
        incidence = np.array(
            [
                beam_incidence(latitude, MEAN_DAYS, tilt_deg, azimuth)
                for latitude, azimuth in zip(latitudes, azimuths, strict=True)
            ]
        )
        for row, month in np.argwhere(self._needs_all_days[first_site]):
            days = ALL_DAYS[month == MONTH_OF_DAY]
            daily = beam_incidence(latitudes[row], days, tilt_deg, azimuths[row])
            normal = day_geometry(0.0, np.append(days, MEAN_DAYS[month])).normal_w_m2
            incidence[row, month] = normal[:-1] @ daily / (len(days) * normal[-1])
        return incidence[site_row]


def _month_means(by_day: Array) -> Array:
    return np.add.reduceat(by_day, FIRST_DAY_OF_MONTH, axis=-1) / DAYS_IN_MONTH
