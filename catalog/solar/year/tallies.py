"""A long series as sums that add up, month by month, so that new days redo only their month."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from catalog.solar.plane.curves import equator_azimuth_deg
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.coverage import (
    YEAR_LENGTHS_S,
    Coverage,
    coverage_of,
    daylight_sums,
    whole_coverage,
)
from catalog.solar.year.daily import hours_of_long_records, table_kwh_m2
from catalog.solar.year.series import SeriesClimate, light_sums
from catalog.solar.year.stand_ins import stand_ins
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import month_count
from catalog.timeseries.records import Records


class Tally(NamedTuple):
    """The sums of one real month of a series.

    The first four have a row for each hour of the day, and are not weighted for gaps. They come
    from `daylight_sums`, `light_sums`, `table_kwh_m2` for a lone plane that faces the equator, and
    `temperature_sums`. `unsplit` and `days` come from `unsplit_sums` and `days_seen`. `span_s` is
    the first start and the last end.
    """

    daylight: Array
    light: Array
    table: Array
    temperature: Array
    unsplit: Array
    days: Array
    span_s: Array


def tally_of(
    around: Records, month: int, exposure: Transposition, latitude_deg: float, longitude_deg: float
) -> Tally | None:
    """Return the tally of a month, counted from 1970, or None if it has no record.

    `around` also holds the records next to that month.
    """
    position = latitude_deg, longitude_deg
    months = month_count(around.solar_middle_s(longitude_deg))
    first, end = np.searchsorted(months, [month, month + 1])
    if first == end:
        return None
    month_climate = SeriesClimate(around[first:end], *position)
    steps = hours_of_long_records(around[max(first - 1, 0) : end + 1], *position)
    stepped = SeriesClimate(steps, *position)
    # The neighbours' months would get stand-ins for nearly every hour, and none is used.
    in_month = month_count(steps.solar_middle_s(longitude_deg)) == month
    vars(stepped)["stand_ins"] = stand_ins(steps[in_month], *position)  # presets the cache
    azimuths_deg = [float(equator_azimuth_deg(latitude_deg))]
    parts = [
        (light_sums(samples, albedo), table_kwh_m2(samples, azimuths_deg))
        for samples, albedo in stepped.samples(exposure, "pool")
    ]
    light, table = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
    daylight = daylight_sums(steps, *position, stepped.stand_ins)
    by_pool = daylight.T, light, table, month_climate.temperature_sums().T
    hours = slice(month % 12 * 24, month % 12 * 24 + 24)
    daylight, light, table, temperature = (sums[hours].copy() for sums in by_pool)
    span_s = np.array([around.start_s[first], around.start_s[end - 1] + around.duration_s[end - 1]])
    unsplit = np.array(month_climate.unsplit_sums())
    return Tally(daylight, light, table, temperature, unsplit, month_climate.days_seen(), span_s)


class TalliedClimate(SeriesClimate):
    """A climate from tallies. It loads the records only for what the tallies do not hold."""

    _tallies: Mapping[int, Tally]
    _exposure: Transposition
    _load: Callable[[], Records]

    def __init__(
        self,
        tallies: Mapping[int, Tally],
        exposure: Transposition,
        load: Callable[[], Records],
        latitude_deg: float,
        longitude_deg: float,
    ) -> None:
        position = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        # The base class is frozen, so attributes cannot simply be assigned.
        vars(self).update(position, _tallies=tallies, _exposure=exposure, _load=load)

    @cached_property
    def records(self) -> Records:
        return self._load()

    @cached_property
    def coverage(self) -> Coverage:
        daylight = self._by_pool("daylight").T
        seconds_by_pool = daylight[1]
        seconds = seconds_by_pool.sum()
        spans_s = [tally.span_s for tally in self._tallies.values()]
        if seconds in YEAR_LENGTHS_S and seconds == np.ptp(spans_s):  # one unbroken year
            return whole_coverage(seconds_by_pool)
        return coverage_of(daylight, self.latitude_deg)

    def tables_kwh_m2(
        self, exposure: Transposition, azimuths_deg: Sequence[float], *, by_day: bool = False
    ) -> Array:
        is_open = exposure.is_plain and exposure.horizon is None
        tallied = self._exposure
        is_tallied = exposure.sky == tallied.sky and np.all(exposure.albedo == tallied.albedo)
        faces_equator = list(azimuths_deg) == [equator_azimuth_deg(self.latitude_deg)]
        if is_open and is_tallied and faces_equator and not by_day:
            return self._where_covered(self._weighted("table"))
        return super().tables_kwh_m2(exposure, azimuths_deg, by_day=by_day)

    @property
    def is_daily(self) -> bool:
        return False

    def temperature_sums(self) -> Array:
        return self._by_pool("temperature").T

    def unsplit_sums(self) -> tuple[float, float]:
        unsplit, whole = np.sum([tally.unsplit for tally in self._tallies.values()], axis=0)
        return unsplit, whole

    def days_seen(self) -> Array:
        return np.sum([tally.days for tally in self._tallies.values()], axis=0)

    def by_year(self) -> Iterator[tuple[int, SeriesClimate]]:
        for since_1970, months in groupby(sorted(self._tallies), lambda month: month // 12):
            tallies, year = {month: self._tallies[month] for month in months}, since_1970 + 1970
            load = partial(self._records_in, year)
            position = self.latitude_deg, self.longitude_deg
            yield year, TalliedClimate(tallies, self._exposure, load, *position)

    def _records_in(self, year: int) -> Records:
        whole = SeriesClimate(self.records, self.latitude_deg, self.longitude_deg)
        return dict(whole.by_year())[year].records

    def _light_sums(self) -> Array:
        return self._weighted("light")

    def _weighted(self, name: str) -> Array:
        """Return that field of the tallies, weighted for gaps and summed by calendar month."""
        return (self._by_pool(name) * self.coverage.weight[:, None]).reshape(12, 24, -1).sum(axis=1)

    def _by_pool(self, name: str) -> Array:
        """Return that field of the tallies, summed over the years by calendar month and hour."""
        parts = {month: getattr(tally, name) for month, tally in self._tallies.items()}
        sums = np.zeros((12, *next(iter(parts.values())).shape))
        for month, part in parts.items():
            sums[month % 12] += part
        return sums.reshape(12 * 24, -1)
