"""Grade a finding as a note, a doubt or a fault, by what it costs."""

from dataclasses import replace

import numpy as np

from catalog.quality.findings import DOUBT, FAULT, NOTE, STILL_IN, Finding

_GRAVE_DEG, _GRAVE_PCT = 3, 5
"""An effect of this size on the yearly tilt, or on its irradiation, is grave."""
_METHOD_NOISE, _WEATHER_NOISE = np.array([0.6, 1.0]), np.array([1.2, 3.0])
"""These are one standard deviation of the method's error for hourly GHI, and of one year's weather,
in degrees and per cent of the yearly optimum. That is about 0.6 of the interval that a result
states."""
_MONTHS_NOISE_PCT = 15
"""One month's irradiation differs by less from its long-term mean, in nine years of ten."""
_BRIEF_DAYS = 7
"""Where we correct or leave out more days than these, the user is warned of a smaller effect
too."""


def graded(finding: Finding, years: float, *, is_plain: bool = True) -> Finding:
    """Return the priced finding with the severity that its effects have in so many years' data.

    What costs less than the result's own noise is a note. A grave effect makes a doubt a fault, if
    the evidence `is_plain`, which means that no climate could look like it.
    """
    tilt_deg, pct = finding.effect_tilt_deg, finding.effect_irradiation_pct
    if tilt_deg is None or pct is None or finding.kind == "position":
        return finding
    noise = np.hypot(_METHOD_NOISE, _WEATHER_NOISE / np.sqrt(max(years, 1)))
    worst_month_pct = max((abs(month_pct) for _, month_pct in finding.monthly_effects), default=0)
    if finding.handled != STILL_IN and finding.last_day - finding.first_day >= _BRIEF_DAYS:
        noise = _METHOD_NOISE / 3
    if (np.abs([tilt_deg, pct]) < noise).all() and worst_month_pct < _MONTHS_NOISE_PCT:
        return replace(finding, severity=NOTE)
    is_grave = abs(tilt_deg) >= _GRAVE_DEG or abs(pct) >= _GRAVE_PCT
    if is_plain and is_grave and (finding.severity, finding.handled) == (DOUBT, STILL_IN):
        return replace(finding, severity=FAULT)
    return finding
