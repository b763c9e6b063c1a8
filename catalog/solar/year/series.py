"""A site's records as the twelve months of one mean year."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Literal

import numpy as np

from catalog.solar.plane.curves import PlaneParts, equator_azimuth_deg
from catalog.solar.plane.liu_jordan import day_geometry
from catalog.solar.plane.mounted import samples_of
from catalog.solar.plane.samples import Samples, Weighted, split_light
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sun.position import Ephemeris, ephemeris, extraterrestrial_w_m2, sun_in_intervals
from catalog.solar.year.coverage import POOLS, Coverage, coverage, pools_of
from catalog.solar.year.daily import (
    Days,
    afternoons_of_days,
    hours_of_long_records,
    light_of_days,
    parts_kwh_m2,
    table_kwh_m2,
)
from catalog.solar.year.mean_year import filled_days, month_sums
from catalog.solar.year.stand_ins import stand_ins
from catalog.timeseries.arrays import BLOCK_LENGTH, Array, blocks, ratio
from catalog.timeseries.calendar import DAY_S, DAYS_IN_MONTH, HOUR_S, month_count, nominal_day
from catalog.timeseries.records import Records

_KILOHOUR_S = 1000 * HOUR_S
_DAYS_PER_BLOCK = 2000
_PRESENCE_TOLERANCE = 0.05
"""A day held within this share of once is whole, since what is due comes from a simpler sun."""


@dataclass(frozen=True)
class MonthMeans:
    """Twelve means of GHI and DHI in kWh/m² a day, and of the albedo, weighted by GHI.

    They are NaN in months that lack data.
    """

    ghi: Array
    dhi: Array
    albedo: Array


@dataclass(frozen=True)
class SeriesClimate:
    """A site's records, which are summed into the months or days of one mean year.

    `records` holds only those that count. `times` may be shared with sites that have the same time
    stamps.
    """

    records: Records
    latitude_deg: float
    longitude_deg: float
    times: Ephemeris | None = None

    @cached_property
    def coverage(self) -> Coverage:
        """The records' weights, and which months have enough data."""
        position = self.latitude_deg, self.longitude_deg
        return coverage(self.steps, self._pools, *position, self.stand_ins)

    def curves_kwh_m2(self, exposure: Transposition, azimuth_deg: float | None = None) -> Array:
        """Return each month's irradiation against signed tilt; by default, toward the equator."""
        if azimuth_deg is None:
            azimuth_deg = float(equator_azimuth_deg(self.latitude_deg))
        return self.summed(exposure, lambda samples: samples.curves_kwh_m2(azimuth_deg))

    def tables_kwh_m2(
        self, exposure: Transposition, azimuths_deg: Sequence[float], *, by_day: bool = False
    ) -> Array:
        """Return, by group, the curves at those azimuths side by side, and then the trackers."""
        measure = partial(table_kwh_m2, azimuths_deg=azimuths_deg)
        return self.summed(exposure, measure, by_day=by_day)

    def plane_kwh_m2(
        self, exposure: Transposition, tilt_deg: float, azimuth_deg: float
    ) -> PlaneParts:
        """Return each month's irradiation on one plane."""
        parts = partial(parts_kwh_m2, tilt_deg=tilt_deg, azimuth_deg=azimuth_deg)
        return PlaneParts(*self.summed(exposure, parts).T)

    def summed(
        self,
        exposure: Transposition,
        measure: Callable[[Samples | Days], Array],
        *,
        by_day: bool = False,
    ) -> Array:
        """Sum a measure over all records, by month or by each of the mean year's 365 days.

        The exposure's albedo may be by month. The sums are NaN in months that lack data.
        """
        parts = self.samples(exposure, "day" if by_day else "month")
        sums = np.asarray(sum(measure(samples) for samples, _ in parts))
        if not by_day:
            return self._where_covered(sums)
        return filled_days(sums, self._presence(), self._where_covered(month_sums(sums)))

    def means(self) -> MonthMeans:
        """Return each month's mean GHI, DHI and albedo."""
        ghi, dhi, reflected, ghi_with_albedo = self._where_covered(self._light_sums()).T
        albedo = np.minimum(ratio(reflected, ghi_with_albedo, np.nan), 1)
        return MonthMeans(ghi / DAYS_IN_MONTH, np.minimum(dhi, ghi) / DAYS_IN_MONTH, albedo)

    def temperatures_c(self) -> Array:
        """Return each month's mean air temperature, with each hour of the day weighted alike."""
        total, count = self.temperature_sums().reshape(2, 12, 24)
        return ratio(ratio(total, count).sum(axis=1), (count > 0).sum(axis=1), np.nan)

    def temperature_sums(self) -> Array:
        """Return the sum of the temperatures and their number, by pool."""
        known = ~np.isnan(self.records.temperature)
        pool = pools_of(self.records, self.longitude_deg)[known]
        sums = np.bincount(pool, self.records.temperature[known], POOLS)
        return np.array([sums, np.bincount(pool, minlength=POOLS)])

    @property
    def is_daily(self) -> bool:
        return self.records.is_daily

    def unsplit_sums(self) -> tuple[float, float]:
        """Return the sum of the GHI that has no beam or diffuse part, and the sum of all GHI."""
        records = self.records
        is_unsplit = np.isnan(records.dhi) & (self.is_daily | np.isnan(records.dni))
        return float(np.nansum(records.ghi[is_unsplit])), float(np.nansum(records.ghi))

    @property
    def years(self) -> float:
        """How many years' worth of days have records, in the months that have enough."""
        enough = self.coverage.enough
        return float(self.days_seen()[enough].sum() / max(DAYS_IN_MONTH[enough].sum(), 1))

    def days_seen(self) -> Array:
        """Return the number of days that have records, by calendar month."""
        days = self.records.solar_middle_s(self.longitude_deg) // DAY_S
        return np.bincount(month_count(np.unique(days) * DAY_S) % 12, minlength=12)

    def by_year(self) -> Iterator[tuple[int, "SeriesClimate"]]:
        """Yield each calendar year that has records, with the climate of that year alone."""
        year = month_count(self.records.solar_middle_s(self.longitude_deg)) // 12 + 1970
        years, first = np.unique(year, return_index=True)
        for number, (start, end) in zip(years.tolist(), pairwise([*first, len(year)]), strict=True):
            yield number, replace(self, records=self.records[start:end], times=None)

    @cached_property
    def steps(self) -> Records:
        """The records as all whole days, or all no longer than an hour."""
        if self.records.is_daily:
            return self.records
        return hours_of_long_records(self.records, self.latitude_deg, self.longitude_deg)

    @cached_property
    def stand_ins(self) -> Records:
        """Estimated records for the hours of the day that a month mostly lacks."""
        return stand_ins(self.steps, self.latitude_deg, self.longitude_deg)

    @cached_property
    def steps_and_stand_ins(self) -> Records:
        """All the records that are summed, in order of time."""
        if not len(self.stand_ins):
            return self.steps
        joined = Records.joined([self.steps, self.stand_ins])
        return joined[np.argsort(joined.start_s, kind="stable")]

    def _light_sums(self) -> Array:
        parts = self.samples(Transposition("isotropic", 0))
        return np.asarray(sum(light_sums(samples, albedo) for samples, albedo in parts))

    def _where_covered(self, by_month: Array) -> Array:
        return np.where(self.coverage.enough[:, None], by_month, np.nan)

    @cached_property
    def _pools(self) -> Array:
        return pools_of(self.steps_and_stand_ins, self.longitude_deg)

    def _presence(self) -> Array:
        """Return how many times over the weighted records hold each day of the year."""
        steps, position = self.steps_and_stand_ins, (self.latitude_deg, self.longitude_deg)
        extraterrestrial = extraterrestrial_w_m2(steps.start_s, steps.duration_s, *position)
        day = nominal_day(steps.solar_middle_s(self.longitude_deg))
        energy = extraterrestrial * steps.duration_s * self.coverage.weight[self._pools]
        held = np.bincount(day, energy, 365)
        due = day_geometry(self.latitude_deg, np.arange(1, 366)).extraterrestrial_w_m2 * DAY_S
        presence = ratio(held, due, 1)
        return np.where(np.abs(presence - 1) < _PRESENCE_TOLERANCE, 1, presence)

    def samples(
        self, exposure: Transposition, by: Literal["month", "day", "pool"] = "month"
    ) -> Iterator[tuple[Samples | Days, Array]]:
        """Yield the records that have light, a block at a time, with their own albedo.

        By pool they are not yet weighted for gaps.
        """
        weight = np.ones(POOLS) if by == "pool" else self.coverage.weight
        steps, daily = self.steps_and_stand_ins, self.records.is_daily
        for block in blocks(len(steps), _DAYS_PER_BLOCK if daily else BLOCK_LENGTH):
            part = steps[block]
            lit = np.flatnonzero((part.ghi > 0) | (part.dni > 0) | (part.dhi > 0))
            part, pool = part[lit], self._pools[block][lit].astype(np.intp)
            weight_kh = (weight / _KILOHOUR_S)[pool] * part.duration_s
            group, count = pool // 24, 12
            part_exposure = exposure.in_months(group)
            if by == "pool":
                group, count = pool, POOLS
            elif by == "day":
                group, count = nominal_day(part.solar_middle_s(self.longitude_deg)), 365
            samples: Samples | Days
            if daily and exposure.needs_hours:
                hours = afternoons_of_days(part, self.latitude_deg, self.longitude_deg)
                samples = hours.samples(weight_kh, group, count, part_exposure)
            elif daily:
                light, day = light_of_days(part, self.latitude_deg, self.longitude_deg)
                samples = Days(
                    weight_kh, group, count, light, self.latitude_deg, day, part_exposure
                )
            else:
                if self.times is None or steps is not self.records:
                    times = ephemeris(part.start_s, part.duration_s).in_single_precision()
                else:
                    times = self.times.in_single_precision()[block.start + lit]
                sun = sun_in_intervals(times, self.latitude_deg, self.longitude_deg)
                ghi, dni, dhi = (w_m2.astype(np.float32) for w_m2 in (part.ghi, part.dni, part.dhi))
                light = split_light(np.maximum(ghi, 0), dni, dhi, sun)
                samples = samples_of(Weighted(weight_kh, group, count, light), sun, part_exposure)
            yield samples, part.albedo


def light_sums(samples: Samples | Days, albedo: Array) -> Array:
    """Return kWh/m² by group: GHI, DHI, reflected light, and the GHI whose albedo is known."""
    ghi, known = samples.light.ghi, ~np.isnan(albedo)
    parts = (ghi, samples.light.dhi, np.where(known, ghi * albedo, 0), ghi * known)
    return np.column_stack([samples.sums(part) for part in parts])
