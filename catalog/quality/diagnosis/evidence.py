"""A series as every check sees it, beside its clear sky; and the statistics that checks share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from catalog.quality.corrections import Position, corrected
from catalog.quality.daily_sums import daily_sums
from catalog.quality.findings import RADIATION, Correction
from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, KWH_DAY_PER_W, solar_offset_s
from catalog.timeseries.records import Records
from catalog.yardstick.expectation import CLOUDY_CLIMATE, Expectation, expectation_at

HIGH_SUN = np.sin(np.radians(15))
"""The sine of the sun's height above which readings are compared with a clear sky or each other."""
_LEAST_HOUR_SHARE = 0.75
"""Short records must cover this share of an hour for their mean to stand for it."""
_DIM_DAY_W_M2 = 40
"""On a day whose clear sky has a lower mean, a ratio to it says little."""
_PROPERTIES_OF_TIME = {"sun", "clear", "day", "days", "day_starts", "row", "noon_height"}
"""These cached properties depend on the records' times, and not on their values."""
_MIDDAY_SHARE_OF_NOON = 0.7
"""Midday lasts while the sine of the sun's height is above this share of its value at noon."""
_LEAST_MIDDAY_HOURS = 3
"""A day with fewer hours of midday is not judged."""
_DARK_W_M2 = 10
"""Where a clear sky gives less light than this, a ratio to it is mostly the sensor's offset."""


@dataclass(frozen=True, eq=False)
class ExaminedHours:
    """A series as hourly means, or as daily means if its records are longer than an hour.

    An array that is "by day" has a value for each of `days`. The others have one for each record.
    """

    records: Records
    position: Position
    elevation_m: float | None = None

    @classmethod
    def of(
        cls, records: Records, position: Position, elevation_m: float | None = None
    ) -> "ExaminedHours":
        """Bring the records to hours or days, leaving out those without GHI."""
        records = records[~np.isnan(records.ghi)]
        sampled_steps_s = records.duration_s[:: max(len(records) // 1000, 1)]
        step_s = np.median(sampled_steps_s) if len(records) else HOUR_S
        if step_s > HOUR_S:
            records = records if records.is_daily else _daily_means(records, position)
        elif step_s < HOUR_S:
            records = hourly_means(records[records.duration_s <= HOUR_S])
        return cls(records, position, elevation_m)

    def after(self, corrections: Sequence[Correction]) -> "ExaminedHours":
        """Return these hours with the corrections applied. Their flags are not found anew."""
        if not corrections:
            return self
        return self.holding(corrected(self.records, corrections, self.position, reflag=False))

    def holding(self, records: Records) -> "ExaminedHours":
        """Return the same place with other records. If the times are the same, the sun is kept."""
        hours = replace(self, records=records)
        if np.array_equal(records.start_s, self.records.start_s):
            for name in _PROPERTIES_OF_TIME & vars(self).keys():
                vars(hours)[name] = vars(self)[name]
        return hours

    def is_within(self, first_day: int, last_day: int) -> Array:
        """Mark the records of those days, the first and the last included."""
        return (self.day >= first_day) & (self.day <= last_day)

    @property
    def first_and_last_day(self) -> tuple[int, int]:
        return int(self.days[0]), int(self.days[-1])

    def during(self, first_day: int, last_day: int) -> slice:
        """Return the slice of `days` that runs from the one day to the other."""
        return slice(*np.searchsorted(self.days, [first_day, last_day + 1]))

    def share_of_climate(self, first_day: int, last_day: int) -> float:
        """Return the light of those days over what the climate gives in the same hours."""
        within = self.is_within(first_day, last_day)
        climate_w_m2 = self.clear[within] * self.expected.clear_sky_index_on(self.day[within])
        return float(ratio(self.records.ghi[within].clip(0).sum(), climate_w_m2.sum(), 1))

    def is_cloudy(self, first_day: int, last_day: int) -> bool:
        """Return whether the climate of that season lets an overcast sky last for weeks."""
        index = self.expected.clear_sky_index_on(np.arange(first_day, last_day + 1))
        return bool(index.mean() <= CLOUDY_CLIMATE)

    @property
    def is_daily(self) -> bool:
        return self.records.is_daily

    @property
    def expected(self) -> Expectation:
        return expectation_at(*self.position, self.elevation_m)

    @cached_property
    def sun(self) -> Sun:
        times = ephemeris(self.records.start_s, self.records.duration_s).in_single_precision()
        return sun_in_intervals(times, *self.position)

    @cached_property
    def clear(self) -> Array:
        """The GHI that a cloudless sky would give in each record, in W/m²."""
        sky = self.expected.clear_sky
        return sky.daily_w_m2(self.day) if self.is_daily else sky.ghi_w_m2(self.sun, self.day)

    @cached_property
    def clear_share(self) -> Array:
        """Each record's GHI over a cloudless sky's, or NaN in the dark."""
        return ratio(self.records.ghi, self.clear * (self.clear > _DARK_W_M2), np.nan)

    @cached_property
    def day(self) -> Array:
        """Each record's solar day, counted from 1970."""
        return self.records.solar_middle_s(self.position[1]) // DAY_S

    @cached_property
    def days(self) -> Array:
        """The solar days that have records, in order."""
        return self.day[self.day_starts]

    @cached_property
    def day_starts(self) -> Array:
        """By day: the index of its first record."""
        return np.flatnonzero(np.diff(self.day, prepend=self.day[0] - 1))

    @cached_property
    def row(self) -> Array:
        """Each record's index into `days`."""
        return np.searchsorted(self.days, self.day)

    def by_day(self, values: Array) -> Array:
        """Sum the records' values by day. NaN counts as zero."""
        return np.add.reduceat(np.nan_to_num(values.astype(float)), self.day_starts)

    @cached_property
    def brightest(self) -> Array:
        """By day: the highest `clear_share` under a high sun. NaN if few such hours were seen."""
        if self.is_daily:
            return np.where(self.clear > _DIM_DAY_W_M2, self.clear_share, np.nan)
        return np.fmax.reduceat(self._midday_shares, self.day_starts)

    @cached_property
    def dullest(self) -> Array:
        """By day: the lowest `clear_share` under a high sun."""
        return np.fmin.reduceat(self._midday_shares, self.day_starts)

    @cached_property
    def level(self) -> Array:
        """By day: as `brightest`, but of the second best hour, which clouds seldom enhance."""
        if self.is_daily:
            return self.brightest
        shares = self._midday_shares
        is_best = shares == self.brightest[self.row]
        second_best = np.fmax.reduceat(np.where(is_best, np.nan, shares), self.day_starts)
        return np.where(self.by_day(is_best) > 1, self.brightest, second_best)

    @cached_property
    def midday_share(self) -> Array:
        """By day: GHI over a cloudless sky's, in all the hours of a high sun. NaN in daily data."""
        if self.is_daily:
            return np.full(len(self.days), np.nan)
        is_midday = ~np.isnan(self._midday_shares)
        ghi, clear = (self.by_day(w_m2 * is_midday) for w_m2 in (self.records.ghi, self.clear))
        return ratio(ghi, clear, np.nan)

    @cached_property
    def noon_height(self) -> Array:
        """By day: the sine of the sun's height at noon."""
        noon = ephemeris(self.days * DAY_S, np.full(len(self.days), DAY_S))
        latitude = np.radians(self.position[0])
        return np.sin(latitude) * noon.sin_declination + np.cos(latitude) * noon.cos_declination

    @cached_property
    def _midday_shares(self) -> Array:
        """The `clear_share` of midday hours, on days that have enough of them; elsewhere NaN."""
        least_height = np.maximum(HIGH_SUN, _MIDDAY_SHARE_OF_NOON * self.noon_height)
        is_high = self.sun.up > least_height[self.row]
        is_high &= (self.by_day(is_high) >= _LEAST_MIDDAY_HOURS)[self.row]
        return np.where(is_high, self.clear_share, np.nan)

    @cached_property
    def has_parts(self) -> Array:
        """Whether each record has both DNI and DHI."""
        return ~np.isnan(self.records.dni + self.records.dhi)


def clear_sky_w_m2(sun: Sun) -> Array:
    """Return a clear sky's GHI at no special place: Haurwitz (1945), with the sun's distance."""
    up = np.maximum(sun.up, 1e-3)
    return 0.8032 * sun.normal_w_m2 * sun.sunlit_share * up * np.exp(-0.059 / up)


def runs(marks: Array) -> Iterator[tuple[int, int]]:
    """Yield the first and last index of each unbroken run of true marks."""
    edges = np.flatnonzero(np.diff(marks, prepend=False, append=False))
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def spells(bad: Array, good: Array) -> Iterator[tuple[int, int]]:
    """Yield the runs of days that hold bad ones and no good one. Other days join them."""
    return ((first, last) for first, last in runs(~good) if bad[first : last + 1].any())


def weekly_median(by_day: Array) -> Array:
    """Return the running median of seven days, so that no odd day starts or breaks a spell."""
    return np.median(sliding_window_view(np.pad(by_day, 3, "reflect"), 7), axis=1)


def upper(values: Array, share: float = 0.9) -> float:
    """Return the value at the `share` quantile of those that are known, or NaN if none is."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[round(share * (len(known) - 1))]) if len(known) else np.nan


def hourly_means(records: Records) -> Records:
    """Average short records into hours. An hour that is less than 75% covered is dropped."""
    hour = (records.start_s + records.duration_s // 2) // HOUR_S
    starts = np.flatnonzero(np.diff(hour, prepend=hour[:1] - 1))
    seconds = np.add.reduceat(records.duration_s, starts)
    means = {}
    for name in RADIATION:
        known = ~np.isnan(values := getattr(records, name))
        if known.any():
            sums = np.add.reduceat(np.where(known, values * records.duration_s, 0), starts)
            known_s = np.add.reduceat(known * records.duration_s, starts)
            means[name] = ratio(sums, known_s * (known_s == seconds), np.nan)
    hours = Records.of(records.start_s[starts], np.minimum(seconds, HOUR_S), **means)
    return hours[seconds >= _LEAST_HOUR_SHARE * HOUR_S]


def _daily_means(records: Records, position: Position) -> Records:
    """Average the records into solar days, and keep those whose daylight is covered."""
    sums = daily_sums(records, *position)
    start_s = sums.day * DAY_S - solar_offset_s(position[1])
    return Records.of(start_s, DAY_S, ghi=sums.ghi / KWH_DAY_PER_W)[sums.covered]
