"""Records of whole days, and of other intervals too long for one position of the sun."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from catalog.solar.plane.curves import TILTS_DEG, PlaneParts
from catalog.solar.plane.fading_beam import beam_incidence, unshaded_share
from catalog.solar.plane.hourly_profile import tracked_w_m2
from catalog.solar.plane.liu_jordan import day_geometry, day_light, day_planes_w_m2
from catalog.solar.plane.samples import Samples, Weighted
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.decomposition import daily_diffuse_fraction
from catalog.solar.sky.models import Light
from catalog.solar.sun.position import ephemeris, extraterrestrial_w_m2, sun_in_intervals
from catalog.solar.year.synthetic import Afternoons, afternoons
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, day_of_year, nominal_day
from catalog.timeseries.records import Records, cut_intervals


@dataclass(frozen=True)
class Days(Weighted):
    """The light of whole days, by the textbook's method. It answers as `Samples` does."""

    latitude_deg: float
    day_of_year: Array
    exposure: Transposition

    def curves_kwh_m2(self, azimuth_deg: float) -> Array:
        """Return the irradiation by group and signed tilt."""
        return self._planes(TILTS_DEG, azimuth_deg).total

    def plane_kwh_m2(self, tilt_deg: float, azimuth_deg: float) -> PlaneParts:
        """Return the irradiation by group on one plane."""
        parts = self._planes(np.array([tilt_deg]), azimuth_deg)
        return PlaneParts(parts.beam[:, 0], parts.diffuse[:, 0], parts.ground[:, 0])

    def tracked_kwh_m2(self) -> Array:
        """Return the irradiation by group and tracker."""
        means = tracked_w_m2(self.latitude_deg, self.day_of_year, self.light, self.exposure)
        return self._weights @ means

    @property
    def _weights(self) -> Array:
        """The matrix that sums the days' W/m² to the groups' kWh/m²."""
        return (self.group == np.arange(self.group_count)[:, None]) * self.weight_kh

    def _planes(self, tilt_deg: Array, azimuth_deg: float) -> PlaneParts:
        days, day_row = np.unique(self.day_of_year, return_inverse=True)
        incidence = beam_incidence(self.latitude_deg, days, tilt_deg, azimuth_deg)[day_row]
        level_share: Array | float = 1.0
        if horizon := self.exposure.horizon:
            tilts_and_flat_deg, day_weights = np.append(tilt_deg, 0), np.eye(len(days))
            share = unshaded_share(
                self.latitude_deg, days, tilts_and_flat_deg, azimuth_deg, horizon, day_weights
            )
            incidence, level_share = incidence * share[day_row, :-1], share[day_row, -1]
        means = day_planes_w_m2(
            self.light, self.exposure, incidence, tilt_deg, azimuth_deg, level_share
        )
        weights = self._weights
        return PlaneParts(weights @ means.beam, weights @ means.diffuse, weights @ means.ground)


def table_kwh_m2(light: Samples | Days, azimuths_deg: Sequence[float]) -> Array:
    """Return, by group, the curves at those azimuths side by side, and then the trackers."""
    return np.hstack([*map(light.curves_kwh_m2, azimuths_deg), light.tracked_kwh_m2()])


def parts_kwh_m2(light: Samples | Days, tilt_deg: float, azimuth_deg: float) -> Array:
    """Return, by group, the `PlaneParts` of one plane side by side."""
    return np.column_stack(astuple(light.plane_kwh_m2(tilt_deg, azimuth_deg)))


def afternoons_of_days(days: Records, latitude_deg: float, longitude_deg: float) -> Afternoons:
    """Return synthetic hours that keep the sums of those daily records."""
    day = nominal_day(days.solar_middle_s(longitude_deg))[:, None]
    share = ratio(days.dhi, days.ghi, np.nan).clip(0, 1)
    return afternoons(latitude_deg, day, np.maximum(days.ghi, 0)[:, None], share)


def light_of_days(days: Records, latitude_deg: float, longitude_deg: float) -> tuple[Light, Array]:
    """Return the days' light, and each one's day of the year.

    A day without a diffuse part gets Erbs's daily split.
    """
    day = day_of_year(days.solar_middle_s(longitude_deg))
    geometry = day_geometry(latitude_deg, day)
    ghi = np.maximum(days.ghi, 0)
    clearness = ratio(ghi, geometry.extraterrestrial_w_m2)
    estimated = ghi * daily_diffuse_fraction(clearness, geometry.sunset_deg)
    return day_light(geometry, ghi, np.where(np.isnan(days.dhi), estimated, days.dhi)), day


def hours_of_long_records(records: Records, latitude_deg: float, longitude_deg: float) -> Records:
    """Return the records, with those longer than an hour cut into hours of equal clearness."""
    if not (is_long := records.duration_s > HOUR_S).any():
        return records
    long = records[is_long]
    position = latitude_deg, longitude_deg
    whole_day = long.duration_s >= DAY_S
    dhi = np.where(whole_day, light_of_days(long, *position)[0].dhi, long.dhi)
    parent, start_s, duration_s = cut_intervals(
        long.start_s, long.duration_s, np.full(len(long), HOUR_S)
    )

    def spread(mean: Array, like: Array) -> Array:
        """Scale the shape `like` so that the hours of each long record keep its mean."""
        mean_like = np.bincount(parent, like * duration_s) / long.duration_s
        return mean[parent] * ratio(like, mean_like[parent], 1)

    extraterrestrial = extraterrestrial_w_m2(start_s, duration_s, *position)
    sunlit = sun_in_intervals(ephemeris(start_s, duration_s), *position).sunlit_share
    hours = replace(
        long[parent],
        start_s=start_s,
        duration_s=duration_s,
        ghi=spread(long.ghi, extraterrestrial),
        dni=spread(np.where(whole_day, np.nan, long.dni), sunlit),
        dhi=spread(dhi, extraterrestrial),
    )
    joined = Records.joined([records[~is_long], hours])
    return joined[np.argsort(joined.start_s, kind="stable")]
