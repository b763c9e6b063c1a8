"""A series as every check sees it: hours or days beside a clear sky, and spells of days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from catalog.quality.corrections import Position, corrected
from catalog.quality.daily_sums import daily_sums
from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.terms.arrays import Array, ratio
from catalog.terms.calendar import DAY_S, HOUR_S, KWH_DAY_PER_W, solar_offset_s
from catalog.terms.findings import RADIATION, Correction, Finding
from catalog.terms.records import Records

HIGH_SUN = np.sin(np.radians(15))
_LEAST_HOUR_SHARE = 0.75
_DIM_DAY_W_M2 = 40


@dataclass(frozen=True)
class Suspicion:
    """A finding; and what would undo its fault, where that is not among its own mends."""

    finding: Finding
    undone_by: tuple[Correction, ...] = ()
    sound_ghi: Array | None = None
    """For the hours that were examined, where no correction can say it."""
    true_latitude_deg: float | None = None
    is_plain: bool = True
    """No climate could look like it, so a grave effect makes the doubt a fault."""


@dataclass(frozen=True)
class Hours:
    """Means of hours; or of whole days, if the data are coarser than hours."""

    records: Records
    position: Position

    @classmethod
    def of(cls, records: Records, position: Position) -> "Hours":
        records = records[~np.isnan(records.ghi)]
        step_s = (
            np.median(records.duration_s[:: max(len(records) // 1000, 1)])
            if len(records)
            else HOUR_S
        )
        if step_s > HOUR_S:
            return cls(records if records.is_daily else _days(records, position), position)
        return cls(
            hourly_means(records[records.duration_s <= HOUR_S]) if step_s < HOUR_S else records,
            position,
        )

    def after(self, corrections: Sequence[Correction]) -> "Hours":
        if not corrections:
            return self
        return replace(
            self, records=corrected(self.records, corrections, self.position, reflag=False)
        )

    @property
    def is_daily(self) -> bool:
        return self.records.is_daily

    @cached_property
    def sun(self) -> Sun:
        times = ephemeris(self.records.start_s, self.records.duration_s).in_single_precision()
        return sun_in_intervals(times, *self.position)

    @cached_property
    def clear(self) -> Array:
        """A cloudless sky's GHI."""
        if not self.is_daily:
            return clear_sky_w_m2(self.sun)
        days, row = np.unique(self.day % 1461, return_inverse=True)  # the sun repeats in 4 years
        start_s = (days[:, None] * 24 + np.arange(24)).ravel() * HOUR_S
        sun = sun_in_intervals(
            ephemeris(start_s, np.full(len(start_s), HOUR_S)), self.position[0], 0
        )
        return clear_sky_w_m2(sun).reshape(-1, 24).mean(axis=1)[row]

    @cached_property
    def clear_share(self) -> Array:
        """GHI over a cloudless sky's. NaN in the dark."""
        return ratio(self.records.ghi, self.clear * (self.clear > 10), np.nan)

    @cached_property
    def day(self) -> Array:
        """Of each record, from 1970."""
        return self.records.solar_middle_s(self.position[1]) // DAY_S

    @cached_property
    def days(self) -> Array:
        """Those that have records. What is "by day" runs over these."""
        return self.day[self.day_starts]

    @cached_property
    def day_starts(self) -> Array:
        return np.flatnonzero(np.diff(self.day, prepend=self.day[0] - 1))

    @cached_property
    def row(self) -> Array:
        """Each record's place in `days`."""
        return np.searchsorted(self.days, self.day)

    def by_day(self, values: Array) -> Array:
        """Sums."""
        return np.add.reduceat(np.nan_to_num(values.astype(float)), self.day_starts)

    @cached_property
    def brightest(self) -> Array:
        """By day: the highest `clear_share` under a high sun. NaN if few such hours were seen."""
        if self.is_daily:
            return np.where(self.clear > _DIM_DAY_W_M2, self.clear_share, np.nan)
        up = self.sun.up
        high = up > np.maximum(HIGH_SUN, 0.7 * np.maximum.reduceat(up, self.day_starts)[self.row])
        best = np.fmax.reduceat(np.where(high, self.clear_share, np.nan), self.day_starts)
        return np.where(self.by_day(high) >= 3, best, np.nan)

    @cached_property
    def has_parts(self) -> Array:
        return ~np.isnan(self.records.dni + self.records.dhi)


def clear_sky_w_m2(sun: Sun) -> Array:
    """Haurwitz (1945), with the sun's distance. Real clear skies lie within about 15% of it."""
    up = np.maximum(sun.up, 1e-3)
    return 0.8032 * sun.normal_w_m2 * sun.sunlit_share * up * np.exp(-0.059 / up)


def runs(marks: Array) -> Iterator[tuple[int, int]]:
    """The first and last index of each unbroken run of true marks."""
    edges = np.flatnonzero(np.diff(marks, prepend=False, append=False))
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def spells(bad: Array, good: Array) -> Iterator[tuple[int, int]]:
    """Runs of days that hold bad ones and no good one. Days that are neither join them."""
    return ((first, last) for first, last in runs(~good) if bad[first : last + 1].any())


def weekly_median(by_day: Array) -> Array:
    """So that an odd day neither starts a spell nor breaks one."""
    return np.median(sliding_window_view(np.pad(by_day, 3, "reflect"), 7), axis=1)


def upper(values: Array, share: float = 0.9) -> float:
    """What the clearest of those reach."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[round(share * (len(known) - 1))]) if len(known) else np.nan


def hourly_means(records: Records) -> Records:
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


def _days(records: Records, position: Position) -> Records:
    sums = daily_sums(records, *position)
    start_s = sums.day * DAY_S - solar_offset_s(position[1])
    return Records.of(start_s, DAY_S, ghi=sums.ghi / KWH_DAY_PER_W)[sums.covered]
