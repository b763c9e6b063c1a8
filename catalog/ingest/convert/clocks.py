"""Choose what a file does not say about its clock, and hold what it says against the sun."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from catalog.errors import Advice, Cause, FileError
from catalog.geo.geocode import time_zone_at
from catalog.geo.zones import UTC, Zone
from catalog.ingest.convert.intervals import STAMP_POSITION, utc_offsets_s
from catalog.quality import clock as check
from catalog.readers.reading import Clock, Notes, Series
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S

# How much better, in seconds, a less usual clock must fit before it is chosen.
_STAMP_HANDICAP_S = {"start": 0, "end": 120, "middle": 240}
_CLOSING_HANDICAP_S = {"end": 0, "start": 1000, "middle": 1000}
"""For a file that runs from one step after midnight to midnight, as hours 1 to 24 do."""
_FOREIGN_HANDICAP_S = 300
_HALF_HOUR_HANDICAP_S = 720
_UNSURE_FACTOR = 10
_CLEARLY_BETTER_S = 600
_SURELY_WRONG_S = 3 * HOUR_S
_JUMP_S = 40 * 60
_STAMP_WORDS = {
    "start": "the start of their interval",
    "middle": "the middle of their interval",
    "end": "the end of their interval",
    "instant": "instants",
}


@dataclass(frozen=True)
class ClockQuestion:
    """`stated` is the word of the file or the user; `earlier`, the clock of the dataset so far.

    With stamps that carry their own offsets, a clock's zone of None means those.
    """

    series: Series
    step_s: Array
    position: tuple[float, float]
    stated: Clock
    earlier: Clock | None
    zone_is_binding: bool
    faces_aside: bool = False


@dataclass(frozen=True)
class _Evidence:
    question: ClockQuestion
    offsets: check.Offsets

    def residual_s(self, clock: Clock) -> Array:
        """By fortnight, how much later than the sun the data are on that clock."""
        stamped_s = (STAMP_POSITION[clock.stamp or "start"] - 0.5) * self.offsets.step_s
        rezoned_s = self.zone_s(self.question.stated.zone) - self.zone_s(clock.zone)
        return check.within_half_day(self.offsets.offset_s + rezoned_s - stamped_s)

    def lag_s(self, clock: Clock) -> float:
        return self.offsets.typical_s(self.residual_s(clock))

    def misfit_s(self, clock: Clock) -> float:
        return float(np.average(np.abs(self.residual_s(clock)), weights=self.offsets.days))

    def zone_s(self, zone: Zone | None) -> Array | int:
        if zone is None:
            offsets_in_file_s = self.question.series.utc_offset_s
            return 0 if offsets_in_file_s is None else int(offsets_in_file_s.min())
        if zone == self.civil:
            return self._civil_s[2:]
        return utc_offsets_s(self.offsets.time_s, zone, self.question.position[1])

    @cached_property
    def civil(self) -> Zone:
        return Zone(name=time_zone_at(*self.question.position) or "UTC")

    @cached_property
    def standard(self) -> Zone:
        return Zone(int(self._civil_s[:2].min()))

    def best(self, zone_is_free: bool, stamp: str | None) -> Clock:
        stated, factor = self.question.stated, 1 if self.offsets.is_sure else _UNSURE_FACTOR
        costs = {
            replace(stated, zone=zone, stamp=name): factor * (handicap_s + stamp_handicap_s)
            for zone, handicap_s in (self._zones() if zone_is_free else [(stated.zone, 0)])
            for name, stamp_handicap_s in ({stamp: 0} if stamp else self._stamp_handicaps_s).items()
        }

        def cost_s(clock: Clock) -> float:
            """A clock that is right for most of the time beats one that is half right always."""
            residual_s = np.abs(self.residual_s(clock))
            capped_s = np.minimum(residual_s, _JUMP_S + 0.05 * residual_s)
            misfit_s = capped_s if self.offsets.is_sure else residual_s
            return float(np.average(misfit_s, weights=self.offsets.days)) + costs[clock]

        return min(costs, key=cost_s)

    @cached_property
    def _stamp_handicaps_s(self) -> dict[str, int]:
        face_s, step_s = self.question.series.face_s, self.question.step_s[0]
        closes = face_s.min() % DAY_S == step_s and face_s.max() % DAY_S == 0
        return _CLOSING_HANDICAP_S if closes else _STAMP_HANDICAP_S

    def _zones(self) -> Iterator[tuple[Zone, int]]:
        """Later entries replace earlier ones of the same zone."""
        meridian_s = round(self.question.position[1] / 15) * HOUR_S
        for offset_s in range(meridian_s - DAY_S // 2, meridian_s + DAY_S // 2, HOUR_S // 2):
            offset_s -= DAY_S * (offset_s > 14 * HOUR_S) - DAY_S * (offset_s < -12 * HOUR_S)
            yield (
                Zone(offset_s),
                _HALF_HOUR_HANDICAP_S if offset_s % HOUR_S else _FOREIGN_HANDICAP_S,
            )
        yield from ((self.civil, 90), (UTC, 60), (self.standard, 0))

    @cached_property
    def _civil_s(self) -> Array:
        """In a January, in a July, and then in each fortnight."""
        year = self.offsets.time_s[-1].astype("datetime64[s]").astype("datetime64[Y]")
        seasons_s = year.astype("datetime64[s]").astype(np.int64) + np.array([15, 196]) * DAY_S
        return np.asarray(utc_offsets_s(np.append(seasons_s, self.offsets.time_s), self.civil, 0))


def settle_clock(question: ClockQuestion, notes: Notes) -> tuple[Clock, int]:
    """Return the clock to read the file on, and by how many seconds the sun still disagrees."""
    series, stated = question.series, question.stated
    has_zone = stated.zone is not None or series.utc_offset_s is not None
    known_s = 0 if series.utc_offset_s is None else series.utc_offset_s
    if stated.zone:
        known_s = utc_offsets_s(series.face_s, stated.zone, question.position[1])
    light = (series.values.get("ghi") or series.values["dhi"]).numbers
    if question.faces_aside:  # its peak comes early or late, but first and last light do not
        light = np.minimum(light, np.nanpercentile(light, 99) / 10)
    behind_s = known_s - stated.shift_s
    offsets = check.find_offsets(
        series.face_s - behind_s if np.any(behind_s) else series.face_s,
        question.step_s,
        light,
        *question.position,
    )
    if offsets is None:
        return _unchecked(question, has_zone, notes), 0
    evidence = _Evidence(question, offsets)
    clock = _chosen(evidence, has_zone, notes)
    if not offsets.is_sure:
        say = notes.assume if has_zone or question.earlier else notes.warn
        say(f"The clock is unchecked: the check needs {check.LEAST_DAYS} days of daylight.")
        if abs(evidence.lag_s(clock)) < _SURELY_WRONG_S:
            return clock, 0
    if has_zone and not question.zone_is_binding:
        clock = _with_daylight_saving(evidence, clock, notes)
    return clock, _remaining_lag_s(evidence, clock, notes)


def clock_by_precedent(question: ClockQuestion, notes: Notes) -> tuple[Clock, int, bool]:
    """Return the dataset's earlier clock, its lag, and whether the sun bears it out.

    If the sun does not, that clock is used anyway.

    The sun chooses nothing here. A zone that the file states stands if it fits, the user's always.
    """
    stated, earlier = question.stated, question.earlier
    assert earlier is not None
    has_offsets = question.series.utc_offset_s is not None
    in_file = replace(stated, stamp=stated.stamp or earlier.stamp)
    clocks = [in_file] if stated.zone or has_offsets else []
    if not question.zone_is_binding and (earlier.zone or has_offsets):
        clocks.append(replace(in_file, zone=earlier.zone))
    if not clocks:
        return *settle_clock(question, notes), True
    for clock in clocks:
        said = Notes()
        try:
            _, lag_s = settle_clock(replace(question, stated=clock, zone_is_binding=True), said)
        except FileError:
            continue
        notes.take(said)
        return clock, lag_s, True
    return clocks[-1], 0, False


def _unchecked(question: ClockQuestion, has_zone: bool, notes: Notes) -> Clock:
    cause = "the data show too little of the sun's daily course"
    if abs(question.position[0]) > check.FARTHEST_LATITUDE_DEG:
        cause = f"beyond {check.FARTHEST_LATITUDE_DEG}° of latitude the sun hardly rises or sinks"
    clock = _as_before(question, has_zone) or question.stated
    if not has_zone and clock.zone is None:
        raise FileError(
            f"the times state no zone, and the clock is unchecked: {cause}. "
            "Add --tz, such as --tz +01:00 or --tz UTC.",
            ways=[
                ("--tz", zone_name)
                for zone_name in dict.fromkeys([time_zone_at(*question.position) or "UTC", "UTC"])
            ],
        )
    notes.assume(f"The clock is unchecked: {cause}.")
    clock = replace(clock, stamp=clock.stamp or "start")
    _report_choice(question, clock, has_zone, "Taken", notes)
    return clock


def _as_before(question: ClockQuestion, has_zone: bool) -> Clock | None:
    stated, earlier = question.stated, question.earlier
    if earlier is None or (
        has_zone and stated.zone != earlier.zone and stated.zone and earlier.zone
    ):
        return None
    zone = stated.zone if has_zone else earlier.zone
    return (
        replace(stated, zone=zone, stamp=stated.stamp or earlier.stamp)
        if has_zone or zone
        else None
    )


def _chosen(evidence: _Evidence, has_zone: bool, notes: Notes) -> Clock:
    question = evidence.question
    clock = evidence.best(not has_zone, question.stated.stamp)
    # Two downloads from one logger must be read alike, or their overlap would conflict.
    margin_s = _CLEARLY_BETTER_S if evidence.offsets.is_sure else check.WRONG_S
    before = _as_before(question, has_zone)
    if before and evidence.misfit_s(before) < evidence.misfit_s(clock) + margin_s:
        _report_choice(question, before, has_zone, "As in the dataset so far", notes)
        return before
    _report_choice(question, clock, has_zone, "By the sun", notes)
    if not has_zone and clock.zone not in (UTC, evidence.civil):
        apart_s = np.abs(
            check.within_half_day(evidence.zone_s(clock.zone) - evidence.zone_s(evidence.civil))
        )
        if np.min(apart_s) > check.WRONG_S and np.max(np.abs(evidence.zone_s(clock.zone))) > HOUR_S:
            notes.warn(
                f"The clock fits {clock.zone}, which is neither UTC nor the site's time "
                f"({evidence.civil}). Check the sign of --lon: west is negative."
            )
    return clock


def _report_choice(
    question: ClockQuestion, clock: Clock, has_zone: bool, how: str, notes: Notes
) -> None:
    parts = [] if has_zone else [f"the clock is {_spoken(clock.zone)}"]
    flags = [] if has_zone else [f"--tz {clock.zone}"]
    if not question.stated.stamp:
        parts.append(f"stamps are {_STAMP_WORDS[clock.stamp or 'start']}")
        flags.append(f"--stamp {clock.stamp}")
    if parts:
        notes.assume(f"{how}, {' and '.join(parts)} ({' '.join(flags)}).")


def _spoken(zone: Zone | None) -> str:
    return f"UTC{zone}" if zone and zone.offset_s and not zone.name else str(zone)


def _with_daylight_saving(evidence: _Evidence, clock: Clock, notes: Notes) -> Clock:
    """Loggers that follow the wall clock keep the label of their winter time."""
    offsets_in_file_s = evidence.question.series.utc_offset_s
    if (clock.zone and clock.zone.name) or (
        clock.zone is None and offsets_in_file_s is not None and np.ptp(offsets_in_file_s)
    ):
        return clock
    if evidence.misfit_s(clock) < _CLEARLY_BETTER_S or not np.ptp(evidence.zone_s(evidence.civil)):
        return clock
    extra_s = int(np.min(evidence.zone_s(clock.zone))) - evidence.standard.offset_s
    stamps = (
        [evidence.question.stated.stamp] if evidence.question.stated.stamp else _STAMP_HANDICAP_S
    )
    saving = min(
        (replace(clock, zone=replace(evidence.civil, offset_s=extra_s), stamp=s) for s in stamps),
        key=evidence.misfit_s,
    )
    misfit_s = evidence.misfit_s(saving)
    if misfit_s > min(evidence.misfit_s(clock) - _CLEARLY_BETTER_S, check.DOUBTFUL_S):
        return clock
    notes.warn(
        "The file states a fixed zone, but by the sun its clock follows daylight saving as in "
        f"{evidence.civil}, and it is read so, with stamps at {_STAMP_WORDS[str(saving.stamp)]}. "
        "--tz overrides this."
    )
    return saving


def _remaining_lag_s(evidence: _Evidence, clock: Clock, notes: Notes) -> int:
    """0 also where the clock is right for part of the time: diagnosis then tells the rest."""
    lag_s, residual_s = evidence.lag_s(clock), np.abs(evidence.residual_s(clock))
    is_right = residual_s < check.DOUBTFUL_S / 2
    is_changing = residual_s.max() >= _JUMP_S and is_right.sum() >= max(2, 0.1 * len(is_right))
    if abs(lag_s) < check.DOUBTFUL_S or is_changing:
        return 0
    advice = _what_would_fit(evidence, clock, lag_s)
    cause = f"clock is {check.spoken_lag(lag_s)}. {advice.text}"
    if abs(lag_s) >= check.WRONG_S:
        raise FileError(f"the {cause}", ways=advice.ways, group=Cause.CLOCK)
    notes.warn(f"The {cause} It is not corrected.")
    return round(lag_s)


def _what_would_fit(evidence: _Evidence, clock: Clock, lag_s: float) -> Advice:
    longitude_deg = evidence.question.position[1]
    restamped, rezoned = evidence.best(False, None), evidence.best(True, clock.stamp)
    ways = {("--tz", str(rezoned.zone)): ""}
    if abs(evidence.lag_s(restamped)) < check.DOUBTFUL_S / 2:
        ways = {("--stamp", str(restamped.stamp)): ""} | ways
    is_plain = len(ways) > 1 or rezoned.zone in (UTC, evidence.civil, evidence.standard)
    is_mirrored = abs(check.within_half_day(lag_s - 480 * longitude_deg)) < abs(lag_s) / 4
    # Near Greenwich, an ordinary slip of the clock gives the same lag as the other sign would.
    if is_mirrored and (not is_plain or abs(lag_s) >= _SURELY_WRONG_S):
        mirrored: dict[tuple[str, str], str] = {
            ("--lon", f"{-longitude_deg:g}"): " (the longitude with its other sign)"
        }
        has_offsets = evidence.question.series.utc_offset_s is not None
        ways = ways | mirrored if is_plain and not has_offsets else mirrored | ways
    spoken = " or ".join(" ".join(way) + remark for way, remark in ways.items())
    # An odd zone would load the file too, but at the wrong place, so it is not offered as a way.
    is_misplaced = next(iter(ways))[0] == "--lon"
    return Advice(f"{spoken} would fit.", list(ways)[: 1 if is_misplaced else None])
