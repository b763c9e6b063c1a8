"""A site's records as the twelve months of one mean year."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from catalog.solar.arrays import BLOCK_LENGTH, Array, blocks, ratio
from catalog.solar.calendar import DAYS_IN_MONTH, HOUR_S
from catalog.solar.coverage import Coverage, coverage, pools_of
from catalog.solar.curves import PlaneParts, equator_azimuth_deg
from catalog.solar.daily import Days, hours_of_long_records, light_of_days
from catalog.solar.records import Records
from catalog.solar.samples import Samples, split_light
from catalog.solar.sun import Ephemeris, ephemeris, sun_in_intervals

_KILOHOUR_S = 1000 * HOUR_S
_DAYS_PER_BLOCK = 2000


@dataclass(frozen=True)
class MonthMeans:
    """kWh/m² a day, and the albedo that reflects as much. NaN in months that lack data."""

    ghi: Array
    dhi: Array
    albedo: Array


@dataclass(frozen=True)
class SeriesClimate:
    """`records` holds only those that count. `times` may be shared with sites on the same grid."""

    records: Records
    latitude_deg: float
    longitude_deg: float
    times: Ephemeris | None = None

    @cached_property
    def coverage(self) -> Coverage:
        return coverage(self._steps, self._pools, self.latitude_deg, self.longitude_deg)

    def curves_kwh_m2(self, sky: str, albedo: Array | float) -> Array:
        """Each month's irradiation against tilt toward the equator. `albedo` may be by month."""
        azimuth_deg = float(equator_azimuth_deg(self.latitude_deg))
        return self._where_covered(
            sum(
                samples.curves_kwh_m2(sky, _albedo_of(samples, albedo), azimuth_deg)
                for samples, _ in self._samples()
            )
        )

    def plane_kwh_m2(
        self, sky: str, albedo: Array | float, tilt_deg: float, azimuth_deg: float
    ) -> PlaneParts:
        """Each month's irradiation on one plane."""
        sums = np.zeros((12, 3))
        for samples, _ in self._samples():
            parts = samples.plane_kwh_m2(sky, _albedo_of(samples, albedo), tilt_deg, azimuth_deg)
            sums += np.column_stack([parts.beam, parts.diffuse, parts.ground])
        return PlaneParts(*self._where_covered(sums).T)

    def means(self) -> MonthMeans:
        sums = np.zeros((12, 4))
        for samples, albedo in self._samples():
            ghi, known = samples.light.ghi, ~np.isnan(albedo)
            parts = (ghi, samples.light.dhi, np.where(known, ghi * albedo, 0), ghi * known)
            sums += np.column_stack([samples.sums(part) for part in parts])
        ghi, dhi, reflected, ghi_with_albedo = self._where_covered(sums).T
        albedo = np.minimum(ratio(reflected, ghi_with_albedo, np.nan), 1)
        return MonthMeans(ghi / DAYS_IN_MONTH, np.minimum(dhi, ghi) / DAYS_IN_MONTH, albedo)

    def _where_covered(self, by_month: Array | int) -> Array:
        return np.where(self.coverage.enough[:, None], by_month, np.nan)

    @cached_property
    def _steps(self) -> Records:
        """All whole days, or all no longer than an hour."""
        if self.records.is_daily:
            return self.records
        return hours_of_long_records(self.records, self.latitude_deg, self.longitude_deg)

    @cached_property
    def _pools(self) -> Array:
        return pools_of(self._steps, self.longitude_deg)

    def _samples(self) -> Iterator[tuple[Samples | Days, Array]]:
        """The records that have light, a block at a time, with their own albedo."""
        steps, daily = self._steps, self.records.is_daily
        for block in blocks(len(steps), _DAYS_PER_BLOCK if daily else BLOCK_LENGTH):
            part = steps[block]
            lit = np.flatnonzero((part.ghi > 0) | (part.dni > 0) | (part.dhi > 0))
            part, pool = part[lit], self._pools[block][lit].astype(np.intp)
            weight_kh = (self.coverage.weight / _KILOHOUR_S)[pool] * part.duration_s
            if daily:
                light, day = light_of_days(part, self.latitude_deg, self.longitude_deg)
                yield Days(weight_kh, pool // 24, 12, light, self.latitude_deg, day), part.albedo
                continue
            if self.times is None or steps is not self.records:
                times = ephemeris(part.start_s, part.duration_s).in_single_precision()
            else:
                times = self.times.in_single_precision()[block.start + lit]
            sun = sun_in_intervals(times, self.latitude_deg, self.longitude_deg)
            ghi, dni, dhi = (values.astype(np.float32) for values in (part.ghi, part.dni, part.dhi))
            light = split_light(np.maximum(ghi, 0), dni, dhi, sun)
            yield Samples(weight_kh, pool // 24, 12, light, sun), part.albedo


def _albedo_of(samples: Samples | Days, albedo: Array | float) -> Array | float:
    return albedo[samples.group] if isinstance(albedo, np.ndarray) else albedo
