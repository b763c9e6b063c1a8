"""Choose what a file does not say about its clock, and check what it says against the sun."""

from dataclasses import replace

import numpy as np

from catalog.errors import Cause, FileError
from catalog.geo.geocode import time_zone_at
from catalog.geo.zones import UTC, Zone
from catalog.ingest.convert.clock_advice import SURELY_WRONG_S, advice_on_lag
from catalog.ingest.convert.clock_evidence import (
    JUMP_S,
    STAMP_HANDICAP_S,
    ClockEvidence,
    ClockQuestion,
)
from catalog.ingest.convert.intervals import utc_offsets_s
from catalog.quality import clock as sun_check
from catalog.readers.reading import Clock, Notes
from catalog.timeseries.calendar import HOUR_S

_CLEARLY_BETTER_S = 600
"""Another clock must fit so much better to displace the one that the file or its dataset has."""
_DAWN_LIGHT_DIVISOR = 10
"""Values that are cut off at a tenth of the peak show only when the light begins and ends."""
_LEAST_RIGHT_FORTNIGHTS, _LEAST_RIGHT_SHARE = 2, 0.1
"""A clock that fits so many fortnights, and that share of all, is right for part of the time."""
_STAMP_WORDS = {
    "start": "the start of their interval",
    "middle": "the middle of their interval",
    "end": "the end of their interval",
    "instant": "instants",
}


def settle_clock(question: ClockQuestion, notes: Notes) -> tuple[Clock, int]:
    """Return the clock to read the file on, and by how many seconds the sun still disagrees."""
    series, stated = question.series, question.stated
    has_zone = stated.zone is not None or series.utc_offset_s is not None
    zone_offset_s = 0 if series.utc_offset_s is None else series.utc_offset_s
    if stated.zone:
        zone_offset_s = utc_offsets_s(series.face_s, stated.zone, question.position[1])
    light = (series.values.get("ghi") or series.values["dhi"]).numbers
    if question.faces_aside:  # its peak comes early or late, but first and last light do not
        light = np.minimum(light, np.nanpercentile(light, 99) / _DAWN_LIGHT_DIVISOR)
    ahead_of_utc_s = zone_offset_s - stated.shift_s
    offsets = sun_check.find_offsets(
        series.face_s - ahead_of_utc_s if np.any(ahead_of_utc_s) else series.face_s,
        question.step_s,
        light,
        *question.position,
    )
    if offsets is None:
        return _unchecked(question, has_zone, notes), 0
    evidence = ClockEvidence(question, offsets)
    clock = _chosen(evidence, has_zone, notes)
    if not offsets.is_sure:
        text = f"The clock is unchecked: the check needs {sun_check.LEAST_DAYS} days of daylight."
        if has_zone or question.earlier:
            notes.assume(text)
        else:
            notes.warn(f"{text} Its zone is therefore a guess. If you know it, add --tz.")
        if abs(evidence.lag_s(clock)) < SURELY_WRONG_S:
            return clock, 0
    if has_zone and not question.zone_is_binding:
        clock = _with_daylight_saving(evidence, clock, notes)
    return clock, _remaining_lag_s(evidence, clock, notes)


def clock_by_precedent(question: ClockQuestion, notes: Notes) -> tuple[Clock, int, bool]:
    """Return the dataset's earlier clock, its lag, and whether the sun agrees with it.

    That clock is used even if the sun disagrees. A zone that the file states is used instead if it
    fits the sun, and a zone that the user states is always used.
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
        trial_notes = Notes()
        try:
            _, lag_s = settle_clock(
                replace(question, stated=clock, zone_is_binding=True), trial_notes
            )
        except FileError:
            continue
        notes.take(trial_notes)
        return clock, lag_s, True
    return clocks[-1], 0, False


def _unchecked(question: ClockQuestion, has_zone: bool, notes: Notes) -> Clock:
    """Return the stated or earlier clock where the sun shows nothing. With no zone, refuse."""
    cause = "the data show too little of the sun's daily course"
    if abs(question.position[0]) > sun_check.FARTHEST_LATITUDE_DEG:
        cause = (
            f"beyond {sun_check.FARTHEST_LATITUDE_DEG}° of latitude the sun hardly rises or sinks"
        )
    clock = _as_before(question, has_zone) or question.stated
    if not has_zone and clock.zone is None:
        zone_names = dict.fromkeys([time_zone_at(*question.position) or "UTC", "UTC"])
        ways = [("--tz", zone_name) for zone_name in zone_names]
        raise FileError(
            f"the times state no zone, and the clock is unchecked: {cause}. "
            f"Add --tz, such as {' or '.join(map(' '.join, ways))}.",
            ways=ways,
        )
    notes.assume(f"The clock is unchecked: {cause}.")
    clock = replace(clock, stamp=clock.stamp or "start")
    _report_choice(question, clock, has_zone, "Taken", notes)
    return clock


def _as_before(question: ClockQuestion, has_zone: bool) -> Clock | None:
    """Return the stated clock, completed from the dataset's; None if the two do not go together."""
    stated, earlier = question.stated, question.earlier
    if earlier is None:
        return None
    stamp = stated.stamp or earlier.stamp
    if not has_zone:
        return replace(stated, zone=earlier.zone, stamp=stamp) if earlier.zone else None
    if stated.zone and earlier.zone and stated.zone != earlier.zone:
        return None
    return replace(stated, stamp=stamp)


def _chosen(evidence: ClockEvidence, has_zone: bool, notes: Notes) -> Clock:
    """Return the stated clock, completed by the sun or as in the dataset so far, and note which."""
    question = evidence.question
    clock = evidence.best(not has_zone, question.stated.stamp)
    # Two downloads from one logger must be read alike, or their overlap would conflict.
    margin_s = _CLEARLY_BETTER_S if evidence.offsets.is_sure else sun_check.WRONG_S
    before = _as_before(question, has_zone)
    if before and evidence.misfit_s(before) < evidence.misfit_s(clock) + margin_s:
        _report_fitted(evidence, before, has_zone, "As in the dataset so far", notes)
        return before
    _report_fitted(evidence, clock, has_zone, "By the sun", notes)
    if not has_zone and clock.zone not in (UTC, evidence.civil):
        apart_s = np.abs(
            sun_check.within_half_day(evidence.zone_s(clock.zone) - evidence.zone_s(evidence.civil))
        )
        if (
            np.min(apart_s) > sun_check.WRONG_S
            and np.max(np.abs(evidence.zone_s(clock.zone))) > HOUR_S
        ):
            notes.warn(
                f"The clock fits {clock.zone}, which is neither UTC nor the site's time "
                f"({evidence.civil}). It is read so, which is right only if the longitude is. "
                "Check the sign of --lon: west is negative."
            )
    return clock


def _report_fitted(
    evidence: ClockEvidence, clock: Clock, has_zone: bool, how: str, notes: Notes
) -> None:
    """Note a clock that the sun agrees with, but never pass a slip of the clock off as a zone."""
    question, zone = evidence.question, clock.zone
    if has_zone or zone is None or zone.name or zone in evidence.local_zones:
        _report_choice(question, clock, has_zone, how, notes)
        return
    fixed_zones = [local for local in (evidence.standard, *evidence.local_zones) if not local.name]
    nearest = min(fixed_zones, key=lambda local: abs(zone.offset_s - local.offset_s))
    ahead_s = zone.offset_s - nearest.offset_s
    # A slip of half an hour also passes for the next zone, with stamps in the middle of the hour.
    is_next_zone = abs(ahead_s) == HOUR_S and clock.stamp != "middle"
    if zone.offset_s % HOUR_S == 0 and (is_next_zone or abs(ahead_s) > HOUR_S):
        _report_choice(question, clock, has_zone, how, notes)
        return
    side = "ahead of" if ahead_s > 0 else "behind"
    notes.assume(
        f"{how}, the clock is {abs(ahead_s) // 60} minutes {side} {_spoken(nearest)}, and stamps "
        f"are {_STAMP_WORDS[str(clock.stamp)]}. The times are corrected for that (--tz and --stamp "
        "override this)."
    )


def _report_choice(
    question: ClockQuestion, clock: Clock, has_zone: bool, how: str, notes: Notes
) -> None:
    """Note the parts of the clock that nobody stated. `how` says what they were chosen by."""
    parts = [] if has_zone else [f"the clock is {_spoken(clock.zone)}"]
    flags = [] if has_zone else [f"--tz {clock.zone}"]
    if not question.stated.stamp:
        parts.append(f"stamps are {_STAMP_WORDS[clock.stamp or 'start']}")
        flags.append(f"--stamp {clock.stamp}")
    if parts:
        notes.assume(f"{how}, {' and '.join(parts)} ({' '.join(flags)}).")


def _spoken(zone: Zone | None) -> str:
    return f"UTC{zone}" if zone and zone.offset_s and not zone.name else str(zone)


def _with_daylight_saving(evidence: ClockEvidence, clock: Clock, notes: Notes) -> Clock:
    """Return the place's civil clock in place of a fixed zone, if the sun clearly shows it.

    Loggers that follow the wall clock keep the label of their winter time.
    """
    offsets_in_file_s = evidence.question.series.utc_offset_s
    if clock.zone and clock.zone.name:
        return clock
    if clock.zone is None and offsets_in_file_s is not None and np.ptp(offsets_in_file_s):
        return clock
    if evidence.misfit_s(clock) < _CLEARLY_BETTER_S or not np.ptp(evidence.zone_s(evidence.civil)):
        return clock
    extra_s = int(np.min(evidence.zone_s(clock.zone))) - evidence.standard.offset_s
    zone = replace(evidence.civil, offset_s=extra_s)
    stated_stamp = evidence.question.stated.stamp
    stamps = [stated_stamp] if stated_stamp else list(STAMP_HANDICAP_S)
    saving = min(
        (replace(clock, zone=zone, stamp=stamp) for stamp in stamps), key=evidence.misfit_s
    )
    misfit_s = evidence.misfit_s(saving)
    if misfit_s > min(evidence.misfit_s(clock) - _CLEARLY_BETTER_S, sun_check.DOUBTFUL_S):
        return clock
    notes.warn(
        "The file states a fixed zone, but by the sun its clock follows daylight saving as in "
        f"{evidence.civil}, and it is read so, with stamps at {_STAMP_WORDS[str(saving.stamp)]}. "
        "--tz overrides this."
    )
    return saving


def _remaining_lag_s(evidence: ClockEvidence, clock: Clock, notes: Notes) -> int:
    """Return the clock's lag and warn of it, or refuse the file if the lag is too large.

    It is 0 for a small lag, and for a clock that is right for part of the time, whose jumps
    diagnosis then finds.
    """
    lag_s, residual_s = evidence.lag_s(clock), np.abs(evidence.residual_s(clock))
    is_right = residual_s < sun_check.DOUBTFUL_S / 2
    least_right = max(_LEAST_RIGHT_FORTNIGHTS, _LEAST_RIGHT_SHARE * len(is_right))
    is_changing = residual_s.max() >= JUMP_S and is_right.sum() >= least_right
    if abs(lag_s) < sun_check.DOUBTFUL_S or is_changing:
        return 0
    advice, lag = advice_on_lag(evidence, clock, lag_s), sun_check.spoken_lag(lag_s)
    if abs(lag_s) >= sun_check.WRONG_S:
        raise FileError(f"the clock is {lag}. {advice.text}", ways=advice.ways, group=Cause.CLOCK)
    notes.warn(
        f"The clock is {lag}. It is not corrected, so results pair each value with the wrong "
        f"position of the sun. {advice.text}"
    )
    return round(lag_s)
