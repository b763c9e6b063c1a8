"""Makes any data into whole days of 24 hours without gaps, which a simulation needs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from catalog.solar.plane.hourly_profile import course_of_days
from catalog.solar.plane.mounted import samples_of
from catalog.solar.plane.samples import Samples, Weighted, split_light
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.models import Light
from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.solar.year import synthetic
from catalog.solar.year.coverage import POOLS
from catalog.solar.year.daily import afternoons_of_days, light_of_days
from catalog.solar.year.monthly import ALL_DAYS, MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.solar.year.synthetic_months import year_of_afternoons
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, MONTH_OF_DAY, nominal_day, solar_offset_s
from catalog.timeseries.records import Records

_DAYS_PER_BLOCK = 370
_LEAST_DAYLIGHT_SHARE = 0.25
"""A day with less of its light recorded would be mostly its month's mean, and is left out."""
_HOUR_KH = 0.001


@dataclass(frozen=True)
class SimulationHours:
    """The sun, light and weather of whole days, hour by hour.

    `day` is each day's place, from 0, in a 365-day year. The other arrays run over all their hours.

    `first_hour` is the solar time, 0 to 1, of the middle of each day's first hour. That is mean
    solar time for measured hours, and true solar time for those that were made from days.
    """

    day: Array
    sun: Sun
    light: Light
    temperature_c: Array
    first_hour: float = 0.5
    wind_m_s: Array | float = np.nan
    is_on_mean_time: bool = False

    def samples(self, exposure: Transposition) -> Samples:
        """Return the hours as samples, grouped by the day of the year."""
        day = self.day.repeat(24)
        weight_kh = np.full(len(day), _HOUR_KH)
        hourly_exposure = exposure.in_months(MONTH_OF_DAY[day])
        return samples_of(Weighted(weight_kh, day, 365, self.light), self.sun, hourly_exposure)

    def with_temperatures(self, by_month_c: Array) -> "SimulationHours":
        """Return these hours with the month's temperature wherever they have none."""
        monthly = by_month_c[MONTH_OF_DAY[self.day]].repeat(24)
        known = ~np.isnan(self.temperature_c)
        return replace(self, temperature_c=np.where(known, self.temperature_c, monthly))


def hours_of_months(climate: MonthlyClimate, sky: str | None = None) -> Iterator[SimulationHours]:
    """Yield a year of synthetic hours under `synthetic.SKY`, else the textbook's smooth days."""
    latitude_deg = float(climate.latitude_deg[0])
    if sky == synthetic.SKY:
        sun, light = year_of_afternoons(latitude_deg, climate.ghi[0], climate.dhi[0]).whole_days()
    else:
        sun, light, _ = course_of_days(latitude_deg, ALL_DAYS, climate.light_by_day())
    yield SimulationHours(ALL_DAYS - 1, sun, light, np.full(365 * 24, np.nan))


def hours_of_series(climate: SeriesClimate, sky: str | None = None) -> Iterator[SimulationHours]:
    """Yield the series as whole days of 24 hours, about a year at a time."""
    steps = climate.steps_and_stand_ins
    latitude_deg, longitude_deg = climate.latitude_deg, climate.longitude_deg
    if not steps.is_daily:
        yield from _filled_hours(steps, latitude_deg, longitude_deg)
        return
    for block in blocks(len(steps), _DAYS_PER_BLOCK):
        part = steps[block]
        if sky == synthetic.SKY:
            sun, light = afternoons_of_days(part, latitude_deg, longitude_deg).whole_days()
        else:
            days, day_of_year = light_of_days(part, latitude_deg, longitude_deg)
            sun, light, _ = course_of_days(latitude_deg, day_of_year, days)
        day = nominal_day(part.solar_middle_s(longitude_deg))
        yield SimulationHours(
            day, sun, light, part.temperature.repeat(24), wind_m_s=part.wind.repeat(24)
        )


def _filled_hours(
    steps: Records, latitude_deg: float, longitude_deg: float
) -> Iterator[SimulationHours]:
    """Yield sub-daily records as hourly means, in whole days.

    A missing hour takes its month's mean for that time of day. A day that has too little of its
    light recorded is left out.
    """
    offset_s = solar_offset_s(longitude_deg)
    first_s = int(steps.start_s[0] + HOUR_S // 2 + offset_s) % HOUR_S
    hour = (steps.solar_middle_s(longitude_deg) - first_s + HOUR_S // 2) // HOUR_S
    days, row = np.unique(hour // 24, return_inverse=True)
    cell, day = row * 24 + hour % 24, nominal_day(days * DAY_S)
    pool = (MONTH_OF_DAY[day][:, None] * 24 + np.arange(24)).ravel()

    def mean(values: Array, group: Array, count: int) -> Array:
        """Return each group's mean of the values that are known, or NaN if none is."""
        known = ~np.isnan(values)
        sums = np.bincount(group[known], values[known], count)
        return ratio(sums, np.bincount(group[known], minlength=count), np.nan)

    ghi, dni, dhi, temperature, wind = (
        mean(values, cell, len(pool))
        for values in (steps.ghi, steps.dni, steps.dhi, steps.temperature, steps.wind)
    )
    is_recorded = ~np.isnan(ghi)
    ghi = np.nan_to_num(np.where(is_recorded, ghi, mean(ghi, pool, POOLS)[pool])).clip(0)
    temperature = np.where(np.isnan(temperature), mean(temperature, pool, POOLS)[pool], temperature)
    whole_light = ghi.reshape(-1, 24).sum(axis=1)
    recorded_light = (ghi * is_recorded).reshape(-1, 24).sum(axis=1)
    kept = np.flatnonzero(recorded_light >= _LEAST_DAYLIGHT_SHARE * whole_light)
    for block in blocks(len(kept), _DAYS_PER_BLOCK):
        rows = kept[block]
        cells = (rows[:, None] * 24 + np.arange(24)).ravel()
        start_s = days[cells // 24] * DAY_S + cells % 24 * HOUR_S + first_s - HOUR_S // 2 - offset_s
        times = ephemeris(start_s, np.full(len(cells), HOUR_S))
        sun = sun_in_intervals(times, latitude_deg, longitude_deg)
        light = split_light(ghi[cells], dni[cells], dhi[cells], sun)
        yield SimulationHours(
            day[rows],
            sun,
            light,
            temperature[cells],
            first_hour=first_s / HOUR_S,
            wind_m_s=wind[cells],
            is_on_mean_time=True,
        )
