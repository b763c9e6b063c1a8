"""Measure how well each clock, that is a zone and a kind of stamp, fits a series to the sun."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.geo.geocode import time_zone_at
from catalog.geo.zones import UTC, Zone
from catalog.ingest.convert.intervals import STAMP_POSITION, utc_offsets_s
from catalog.quality import clock as sun_check
from catalog.readers.reading import Clock, Series
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

# A handicap is how much better, in seconds, a less usual clock must fit before it is chosen.
STAMP_HANDICAP_S = {"start": 0, "end": 120, "middle": 240}
_CLOSING_HANDICAP_S = {"end": 0, "start": 1000, "middle": 1000}
"""For a file that runs from one step after midnight to midnight, as hours 1 to 24 do."""
_UTC_HANDICAP_S = 60
_CIVIL_HANDICAP_S = 90
_SUMMER_HANDICAP_S = 120
_FOREIGN_HANDICAP_S = 300
_HALF_HOUR_HANDICAP_S = 720
_UNSURE_FACTOR = 10
"""The handicaps count so many times more if there are too few days to trust the sun."""
JUMP_S = 40 * 60
"""A fortnight that is this far from the sun was on another clock: summer time is 60 minutes."""
_WEIGHT_BEYOND_JUMP = 0.05
"""Beyond `JUMP_S`, a residual counts this little, so that a spell on another clock decides less."""
_EARLIEST_ZONE_S, _LATEST_ZONE_S = -12 * HOUR_S, 14 * HOUR_S
_MID_JANUARY_AND_JULY_DAYS = (15, 196)


@dataclass(frozen=True)
class ClockQuestion:
    """What is known of a series' clock before it is compared with the sun.

    `stated` is what the file or the user says, and `earlier` is the clock of the dataset so far. If
    the stamps carry their own offsets from UTC, a clock's zone of None means those offsets. If
    `zone_is_binding`, daylight saving is not looked for. `faces_aside` is true of a sensor that
    leans east or west.
    """

    series: Series
    step_s: Array
    position: tuple[float, float]
    stated: Clock
    earlier: Clock | None
    zone_is_binding: bool
    faces_aside: bool = False


@dataclass(frozen=True)
class ClockEvidence:
    """A series' offsets from the sun on its stated clock, from which any other clock is judged."""

    question: ClockQuestion
    offsets: sun_check.Offsets

    def residual_s(self, clock: Clock) -> Array:
        """Return by fortnight how much later than the sun the data are on that clock."""
        stamped_s = (STAMP_POSITION[clock.stamp or "start"] - 0.5) * self.offsets.step_s
        rezoned_s = self.zone_s(self.question.stated.zone) - self.zone_s(clock.zone)
        return sun_check.within_half_day(self.offsets.offset_s + rezoned_s - stamped_s)

    def lag_s(self, clock: Clock) -> float:
        """Return how much later than the sun the data typically are on that clock."""
        return self.offsets.typical_s(self.residual_s(clock))

    def misfit_s(self, clock: Clock) -> float:
        """Return how far from the sun, early or late, the data are on average on that clock."""
        return float(np.average(np.abs(self.residual_s(clock)), weights=self.offsets.days))

    def zone_s(self, zone: Zone | None) -> Array | int:
        """Return the zone's offset from UTC, by fortnight if it changes."""
        if zone is None:
            offsets_in_file_s = self.question.series.utc_offset_s
            return 0 if offsets_in_file_s is None else int(offsets_in_file_s.min())
        if zone == self.civil:
            return self._civil_s[2:]
        return utc_offsets_s(self.offsets.time_s, zone, self.question.position[1])

    @cached_property
    def civil(self) -> Zone:
        """The zone of the place's wall clocks, with any summer time."""
        return Zone(name=time_zone_at(*self.question.position) or "UTC")

    @cached_property
    def standard(self) -> Zone:
        """The fixed offset of the place's winter time."""
        return Zone(int(self._civil_s[:2].min()))

    @cached_property
    def local_zones(self) -> dict[Zone, int]:
        """The zones that a logger at this place may well keep, each with its handicap.

        A logger that was set in summer and then left alone keeps summer time all year.
        """
        summer = Zone(int(self._civil_s[:2].max()))
        return {
            summer: _SUMMER_HANDICAP_S,
            self.civil: _CIVIL_HANDICAP_S,
            UTC: _UTC_HANDICAP_S,
            self.standard: 0,
        }

    def best(self, zone_is_free: bool, stamp: str | None) -> Clock:
        """Return the clock that fits the sun best, with a preference for the usual ones.

        It has the stated zone unless `zone_is_free`, and the `stamp` unless that is None.
        """
        stated = self.question.stated
        zones = self._zones() if zone_is_free else [(stated.zone, 0)]
        stamps = {stamp: 0} if stamp else self._stamp_handicaps_s
        factor = 1 if self.offsets.is_sure else _UNSURE_FACTOR
        handicaps_s = {
            replace(stated, zone=zone, stamp=name): factor * (zone_handicap_s + stamp_handicap_s)
            for zone, zone_handicap_s in zones
            for name, stamp_handicap_s in stamps.items()
        }

        def cost_s(clock: Clock) -> float:
            # A clock that is right for most of the time beats one that is half right always.
            residual_s = np.abs(self.residual_s(clock))
            capped_s = np.minimum(residual_s, JUMP_S + _WEIGHT_BEYOND_JUMP * residual_s)
            misfit_s = capped_s if self.offsets.is_sure else residual_s
            return float(np.average(misfit_s, weights=self.offsets.days)) + handicaps_s[clock]

        return min(handicaps_s, key=cost_s)

    @cached_property
    def _stamp_handicaps_s(self) -> dict[str, int]:
        face_s, step_s = self.question.series.face_s, self.question.step_s[0]
        ends_at_midnight = face_s.min() % DAY_S == step_s and face_s.max() % DAY_S == 0
        return _CLOSING_HANDICAP_S if ends_at_midnight else STAMP_HANDICAP_S

    def _zones(self) -> Iterator[tuple[Zone, int]]:
        """Yield each zone with its handicap. A later entry replaces an earlier one of its zone."""
        meridian_s = round(self.question.position[1] / 15) * HOUR_S
        for offset_s in range(meridian_s - DAY_S // 2, meridian_s + DAY_S // 2, HOUR_S // 2):
            if offset_s > _LATEST_ZONE_S:
                offset_s -= DAY_S
            elif offset_s < _EARLIEST_ZONE_S:
                offset_s += DAY_S
            handicap_s = _HALF_HOUR_HANDICAP_S if offset_s % HOUR_S else _FOREIGN_HANDICAP_S
            yield Zone(offset_s), handicap_s
        yield self.civil, _CIVIL_HANDICAP_S
        yield UTC, _UTC_HANDICAP_S
        yield self.standard, 0

    @cached_property
    def _civil_s(self) -> Array:
        """The civil zone's offset from UTC in a January, in a July, and then in each fortnight."""
        year = self.offsets.time_s[-1].astype("datetime64[s]").astype("datetime64[Y]")
        new_year_s = year.astype("datetime64[s]").astype(np.int64)
        seasons_s = new_year_s + np.array(_MID_JANUARY_AND_JULY_DAYS) * DAY_S
        return np.asarray(utc_offsets_s(np.append(seasons_s, self.offsets.time_s), self.civil, 0))
