"""How much a column of numbers, in whatever unit and on whatever clock, looks like GHI."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from catalog.quality import clock
from catalog.quality.climate_fit import ClimateFit, seasonal_misshape
from catalog.quality.corrections import Position
from catalog.quality.diagnosis.evidence import ExaminedHours, upper
from catalog.quality.diagnosis.sky_path import lean_of
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, HOUR_S, day_of_year, month_count, solar_offset_s
from catalog.timeseries.records import Records

_MOST_DAYS = 3 * 365
_LEAST_HOURS, _LEAST_DAYS = 30, 60
_STEEPEST_DEG = 8
_LOW_SUN = (0.12, 0.3)
_UNKNOWN_FIT = ClimateFit(np.nan, 0, None)
_LEAST_LOW_SUN_HOURS, _LEAST_COMPARED_VALUES = 10, 20
"""Fewer values may hold no clear sky, so their ratio is taken to be 1."""
_LOWEST_AT_NIGHT_W_M2, _HIGHEST_AT_NIGHT_W_M2 = -20, 35
"""Once scaled to a clear sky, most nights of GHI lie within a sensor's offset of zero."""
_MOST_DARK_HOURS_SHARE, _MOST_DARK_DAYS_SHARE = 0.04, 0.02
"""Even thick cloud passes some light, so GHI is seldom near zero under a high sun or all day."""
_LEAST_LOW_SUN_RATIO, _MOST_LOW_SUN_RATIO = 0.65, 1.38
"""The clearest hours of GHI reach about the same share of a clear sky under a low sun as under a
high one."""
_LEAST_WINTER_RATIO, _MOST_WINTER_RATIO = 0.72, 1.18
"""The same holds for its clearest days in winter, over those in summer."""
_LEAST_SPRING_RATIO, _MOST_SPRING_RATIO = 0.8, 1.25
"""It holds for the days before the June solstice, over those after it."""
_LEAST_JUNE_RATIO, _MOST_JUNE_RATIO = 0.76, 1.32
"""And it holds for the days around the June solstice, over those around December's."""
_JUNE_SOLSTICE_DAY, _NEAR_SOLSTICE_COS = 172, 0.7
"""The solstice is on 21 June. That cosine of the year's angle takes in 46 days on either side."""
_DIM_DAY_W_M2 = 40
"""Of a clear sky's daily mean. On darker days a ratio to it says little."""


@dataclass(frozen=True)
class Likeness:
    """`scale` is what the column reads, under its clearest skies, for each W/m² of a clear sky.

    `flaw` says why it is no GHI in any unit. `misshape` is 0 for a clear sky's own shape.
    `hours` are its values on the clock that fits, scaled to a clear sky. `climate` is how they
    would stand to the place's climate if they were in W/m².
    """

    flaw: str | None
    scale: float = np.nan
    misshape: float = 0
    hours: ExaminedHours | None = None
    offset_s: float = 0
    climate: ClimateFit = _UNKNOWN_FIT


def likeness(time_s: Array, step_s: Array, numbers: Array, position: Position) -> Likeness:
    """Judge how much the numbers look like GHI. The times must be in order, once each."""
    known = ~np.isnan(numbers)
    known &= time_s < time_s[known.argmax()] + _MOST_DAYS * DAY_S
    time_s, step_s, numbers = time_s[known], step_s[known], numbers[known]
    if not len(numbers) or not upper(numbers, 0.99) > 0:
        return Likeness("it is never above zero")
    if np.median(step_s) >= DAY_S - HOUR_S:
        start_s = time_s // DAY_S * DAY_S - solar_offset_s(position[1])
        return _of_days(ExaminedHours(Records.of(start_s, DAY_S, ghi=numbers), position))
    offsets = clock.find_offsets(time_s, step_s, numbers, *position)
    if offsets is None or not offsets.days.any():
        return Likeness("it does not rise and set with the sun")
    offset_s = offsets.typical_s(offsets.offset_s)
    saving_h = np.rint(clock.within_half_day(offsets.offset_s - offset_s) / HOUR_S)
    shift_s = offset_s + HOUR_S * np.rint(np.interp(time_s, offsets.time_s, saving_h))
    start_s = (time_s - shift_s - step_s // 2).astype(np.int64)
    order = np.argsort(start_s, kind="stable")
    hours = ExaminedHours.of(Records.of(start_s, step_s, ghi=numbers)[order], position)
    return replace((_of_days if hours.is_daily else _of_hours)(hours), offset_s=offset_s)


def _of_hours(hours: ExaminedHours) -> Likeness:
    up, share, numbers = hours.sun.up, hours.clear_share, hours.records.ghi
    highest = up.max(initial=0)
    high = share[is_high := (up > 0.6 * highest) & ~np.isnan(share)]
    if len(high) < _LEAST_HOURS or not (scale := upper(high, 0.95)) > 0:
        return Likeness("it has too few hours of daylight to tell")
    climate = _climate_fit(hours)
    hours = replace(hours, records=replace(hours.records, ghi=numbers / scale))
    night = hours.records.ghi[hours.clear == 0]
    low = share[(up > _LOW_SUN[0]) & (up < min(_LOW_SUN[1], 0.6 * highest))]
    at_low_sun = upper(low, 0.95) / scale if len(low) >= _LEAST_LOW_SUN_HOURS else 1
    lean = lean_of(hours)
    flaws = {
        "it is not dark at night": upper(night, 0.1) < _LOWEST_AT_NIGHT_W_M2
        or upper(night, 0.8) > _HIGHEST_AT_NIGHT_W_M2,
        "it is often zero under a high sun": np.mean(high < 0.01 * scale) > _MOST_DARK_HOURS_SHARE,
        "it shows no clouds": upper(high, 0.03) > 0.72 * scale,
        "it has no ceiling, as clear skies would give it": upper(high, 0.997) > 1.3 * scale,
        "it does not follow the sun's height": not _LEAST_LOW_SUN_RATIO
        < at_low_sun
        < _MOST_LOW_SUN_RATIO,
        "it fits a tilted plane": (lean is not None and lean[1].tilt_deg >= _STEEPEST_DEG)
        or _favours_a_solstice(share[is_high], hours.day[is_high]),
    }
    return Likeness(
        _first(flaws), scale, abs(np.log(max(at_low_sun, 0.01))), hours, climate=climate
    )


def _of_days(days: ExaminedHours) -> Likeness:
    lit = days.clear > _DIM_DAY_W_M2
    share, clear = days.clear_share[lit], days.clear[lit]
    if len(share) < _LEAST_DAYS or not (scale := upper(share, 0.95)) > 0:
        return Likeness("it has too few days to tell")
    winter, summer = clear < upper(clear, 0.33), clear > upper(clear, 0.67)
    is_spring = day_of_year(days.day[lit] * DAY_S) < _JUNE_SOLSTICE_DAY
    seasons = _over(share[winter], share[summer]) if np.ptp(clear) > 0.3 * clear.max() else 1
    halves = _over(share[is_spring], share[~is_spring])
    flaws = {
        "it is often zero or less": np.mean(share < 0.01 * scale) > _MOST_DARK_DAYS_SHARE,
        "it shows no dull days": upper(share, 0.02) > 0.62 * scale,
        "it has no ceiling, as clear skies would give it": upper(share, 0.99) > 1.17 * scale,
        "it does not follow the seasons' sun": not (
            _LEAST_WINTER_RATIO < seasons < _MOST_WINTER_RATIO
            and _LEAST_SPRING_RATIO < halves < _MOST_SPRING_RATIO
        ),
        "it fits a tilted plane": _favours_a_solstice(share, days.day[lit]),
    }
    return Likeness(_first(flaws), scale, abs(np.log(seasons)), climate=_climate_fit(days))


def _climate_fit(hours: ExaminedHours) -> ClimateFit:
    usual = hours.clear * hours.expected.clear_sky_index_on(hours.day)
    light = hours.records.ghi.clip(0)
    climate = hours.expected.climate_kwh_m2_day[month_count(hours.days * DAY_S) % 12]
    level = float(ratio(light.sum(), usual.sum(), np.nan))
    return ClimateFit(level, float(climate.mean()), seasonal_misshape(hours.day, light, usual))


def _favours_a_solstice(share: Array, day: Array) -> bool:
    """Near the equator, where both have the same sun, only a plane that leans prefers one."""
    northward = np.cos(2 * np.pi * (day_of_year(day * DAY_S) - _JUNE_SOLSTICE_DAY) / 365)
    return (
        not _LEAST_JUNE_RATIO
        < _over(share[northward > _NEAR_SOLSTICE_COS], share[northward < -_NEAR_SOLSTICE_COS])
        < _MOST_JUNE_RATIO
    )


def _over(these: Array, those: Array) -> float:
    """Return the ratio of the clearest values of the two, or 1 if either has too few."""
    if min(len(these), len(those)) < _LEAST_COMPARED_VALUES:
        return 1
    return max(upper(these, 0.95), 1e-9) / max(upper(those, 0.95), 1e-9)


def _first(flaws: Mapping[str, object]) -> str | None:
    return next((flaw for flaw, has_it in flaws.items() if has_it), None)
