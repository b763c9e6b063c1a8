"""Say what would bring a clock that disagrees with the sun into line with it.

Any lag can be cancelled by some offset from UTC, but few offsets are anybody's zone. So a zone is
advised only if a logger at that place may well keep it. Otherwise the clock itself was wrong.
"""

from dataclasses import replace

import numpy as np

from catalog.errors import Advice, Flags
from catalog.geo.zones import Zone
from catalog.ingest.convert.clock_evidence import STAMP_HANDICAP_S, ClockEvidence
from catalog.quality import clock as sun_check
from catalog.readers.reading import Clock
from catalog.timeseries.calendar import HOUR_S

SURELY_WRONG_S = 3 * HOUR_S
"""A lag of this size is no slip of a clock, and even a few days of daylight show it."""
_EXPLAINED_S = sun_check.DOUBTFUL_S / 2
"""A stamp or a zone explains a small lag if it leaves less than this."""
_NEAR_ZONE_S = 45 * 60
"""A zone of the place that leaves less of a large lag is likelier than a zone from elsewhere."""
_OTHER_STAMP_HANDICAP_S = 600
"""How much better a zone must fit if the stated stamp has to be wrong as well."""
_SOLAR_S_PER_DEG = 240
_MOST_LEFT_BY_OTHER_SIGN = 0.25
"""The other sign of the longitude explains a lag if it leaves less than this share of it."""


def advice_on_lag(evidence: ClockEvidence, clock: Clock, lag_s: float) -> Advice:
    """Return what to do about a series that is `lag_s` later than the sun on that clock.

    It offers a stamp, a zone of the place or the longitude's other sign, where those explain the
    lag. Where neither a stamp nor a zone does, it offers a correction of the clock.
    """
    is_refused = abs(lag_s) >= sun_check.WRONG_S
    ways: list[Flags] = []
    restamped = evidence.best(zone_is_free=False, stamp=None)
    if abs(evidence.lag_s(restamped)) < _EXPLAINED_S:
        ways.append(("--stamp", str(restamped.stamp)))
    local = _best_local_clock(evidence, clock, may_restamp=is_refused)
    if abs(evidence.lag_s(local)) < (sun_check.DOUBTFUL_S if is_refused else _EXPLAINED_S):
        ways.append(_flags_for(local, evidence.question.stated))
    ways = list(dict.fromkeys(ways))

    other_sign = _other_sign_of_longitude(evidence, lag_s)
    if not ways:
        if is_refused:
            correction = _correction_by_zone(evidence, clock, local, lag_s)
        else:
            correction = _correction_by_shift(lag_s)
        if other_sign is None:
            return correction
        # A correction would load the file too, but at the wrong place, so it is not a way out.
        return Advice(f"{_would_fit([other_sign])} {correction.text}", [other_sign])
    # Near Greenwich, an ordinary slip of the clock gives the same lag as the other sign would.
    if other_sign is None or abs(lag_s) < SURELY_WRONG_S:
        return Advice(_would_fit(ways), ways)
    if evidence.question.series.utc_offset_s is not None:  # Such stamps are seldom wrong.
        return Advice(_would_fit([other_sign, *ways]), [other_sign])
    return Advice(_would_fit([*ways, other_sign]), [*ways, other_sign])


def _best_local_clock(evidence: ClockEvidence, clock: Clock, *, may_restamp: bool) -> Clock:
    """Return the clock that fits best of those in a zone of the place."""
    stated_stamp = evidence.question.stated.stamp
    if not may_restamp:
        stamps = {str(clock.stamp): 0}
    elif stated_stamp:
        stamps = dict.fromkeys(STAMP_HANDICAP_S, _OTHER_STAMP_HANDICAP_S) | {stated_stamp: 0}
    else:
        stamps = STAMP_HANDICAP_S
    handicaps_s = {
        replace(clock, zone=zone, stamp=stamp): zone_handicap_s + stamp_handicap_s
        for zone, zone_handicap_s in evidence.local_zones.items()
        for stamp, stamp_handicap_s in stamps.items()
    }
    return min(handicaps_s, key=lambda local: evidence.misfit_s(local) + handicaps_s[local])


def _flags_for(clock: Clock, stated: Clock) -> Flags:
    """Return the flags for that clock. In a new zone, an unstated stamp is left to the sun."""
    if clock.zone == stated.zone:
        return "--stamp", str(clock.stamp)
    if stated.stamp in (None, clock.stamp):
        return "--tz", str(clock.zone)
    return "--tz", str(clock.zone), "--stamp", str(clock.stamp)


def _other_sign_of_longitude(evidence: ClockEvidence, lag_s: float) -> Flags | None:
    """Return the flag for the longitude with its other sign, if that would explain the lag."""
    longitude_deg = evidence.question.position[1]
    left_s = sun_check.within_half_day(lag_s - 2 * longitude_deg * _SOLAR_S_PER_DEG)
    if abs(left_s) < _MOST_LEFT_BY_OTHER_SIGN * abs(lag_s):
        return "--lon", f"{-longitude_deg:g}"
    return None


def _would_fit(ways: list[Flags]) -> str:
    spoken = [
        f"--lon {way[1]} (the longitude with its other sign)" if "--lon" in way else " ".join(way)
        for way in ways
    ]
    return f"{' or '.join(spoken)} would fit."


def _correction_by_shift(lag_s: float) -> Advice:
    """Advise on a file that loads, and whose times can therefore be shifted in the catalog."""
    minutes = -round(lag_s / 60)
    return Advice(
        f"If the logger's clock was wrong, a shift of {minutes:+} minutes would fit: once the file "
        f"is stored, run `catalog dataset correct SITE DATASET --shift {minutes}`, with --from and "
        "--to for this file's days."
    )


def _correction_by_zone(
    evidence: ClockEvidence, clock: Clock, local: Clock, lag_s: float
) -> Advice:
    """Advise on a refused file, which only --tz can bring near enough to the sun to be stored.

    `local` is the best clock in a zone of the place.
    """
    if abs(evidence.lag_s(local)) < _NEAR_ZONE_S:
        nearest, effect = local, "comes nearest"
    else:
        offset_s = sun_check.within_half_day(np.median(evidence.zone_s(clock.zone)) + lag_s)
        nearest = replace(clock, zone=Zone(round(float(offset_s) / HOUR_S) * HOUR_S))
        effect = "makes up for that in whole hours"
    way = _flags_for(nearest, evidence.question.stated)
    text = (
        "No zone of this place fits. If the position is right, the logger's clock was wrong, "
        f"and {' '.join(way)} {effect}."
    )
    if abs(evidence.lag_s(nearest)) >= sun_check.DOUBTFUL_S:
        text += " A warning then says how to correct any minutes that remain."
    return Advice(text, [way])
