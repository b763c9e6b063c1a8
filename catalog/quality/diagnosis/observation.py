"""Reduce a series to what diagnosis needs. Of a series of minutes, that is a sixtieth."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from catalog.quality.corrections import PLATEAU_SHARE, Position
from catalog.quality.diagnosis.evidence import ExaminedHours, hourly_means
from catalog.quality.flags import Flag, has
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, month_count
from catalog.timeseries.records import Records

_UNTRUSTED = Flag.CONFLICTING_DUPLICATE | Flag.GHI_REJECTED
_LIT_W_M2 = 100
"""A record with more GHI than this counts as lit."""


class DayFacts(NamedTuple):
    """What hourly means would hide about each day that has records."""

    day: Array
    most_w_m2: Array
    """The day's highest GHI."""
    lasting_s: Array
    """How long GHI stays at that value."""
    lit: Array
    """The number of lit records."""
    short_of_parts: Array
    """The number of lit records whose GHI is flagged for falling short of the sum of its parts."""

    def without(self, spans: Iterable[tuple[int, int]]) -> "DayFacts":
        """Return the facts of the days outside those spans, each a first and a last day."""
        is_kept = np.ones(len(self.day), bool)
        for first, last in spans:
            is_kept &= (self.day < first) | (self.day > last)
        return DayFacts(*(column[is_kept] for column in self))


class Observation(NamedTuple):
    """All that diagnosis needs of a series."""

    hours: ExaminedHours
    days: DayFacts


def observed(
    records: Records, position: Position, kind: str, elevation_m: float | None = None
) -> Observation:
    """Reduce the records to the hours and the daily facts that diagnosis needs."""
    records = _trusted(records, kind)
    return Observation(
        ExaminedHours.of(records, position, elevation_m), _day_facts(records, position[1])
    )


def observed_month(around: Records, month: int, position: Position, kind: str) -> list[Array]:
    """Return one month's observation as arrays for `joined_months`.

    The steps must be under an hour. `around` may hold other days too.
    """
    records = _trusted(around, kind)
    days = _day_facts(records, position[1])
    hours = hourly_means(records[~np.isnan(records.ghi) & (records.duration_s <= HOUR_S)])
    hours = hours[month_count(hours.solar_middle_s(position[1])) == month]
    in_month = month_count(days.day * DAY_S) == month
    columns = [hours.start_s, hours.duration_s, hours.ghi, hours.dni, hours.dhi]
    return [*columns, *(column[in_month] for column in days)]


def joined_months(
    months: Sequence[Sequence[Array]], position: Position, elevation_m: float | None = None
) -> Observation:
    """Join the arrays of `observed_month`, given in order, into one observation."""
    start_s, duration_s, ghi, dni, dhi, *days = map(np.concatenate, zip(*months, strict=True))
    hours = Records.of(start_s, duration_s, ghi=ghi, dni=dni, dhi=dhi)
    return Observation(ExaminedHours(hours, position, elevation_m), DayFacts(*days))


def _trusted(records: Records, kind: str) -> Records:
    """Drop the measurements that their file rejects, or gives twice with different values."""
    is_untrusted = has(records, _UNTRUSTED)
    return records[~is_untrusted] if kind == "measured" and is_untrusted.any() else records


def _day_facts(records: Records, longitude_deg: float) -> DayFacts:
    day = records.solar_middle_s(longitude_deg) // DAY_S
    starts = np.flatnonzero(np.diff(day, prepend=day[:1] - 1))
    most_w_m2 = np.fmax.reduceat(records.ghi, starts)
    record_counts = np.diff(starts, append=len(day))
    is_at_most = records.ghi >= (1 - PLATEAU_SHARE) * most_w_m2.repeat(record_counts)
    is_lit = records.ghi > _LIT_W_M2

    def by_day(values: Array) -> Array:
        return np.add.reduceat(values, starts, dtype=int)

    return DayFacts(
        day=day[starts],
        most_w_m2=most_w_m2,
        lasting_s=by_day(is_at_most * records.duration_s),
        lit=by_day(is_lit),
        short_of_parts=by_day(is_lit & has(records, Flag.CLOSURE_GHI_LOW)),
    )
