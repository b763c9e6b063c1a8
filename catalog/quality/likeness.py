"""Judge how much a column of numbers, in any unit and on any clock, looks like GHI."""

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
"""Only this much of a long record is looked at."""
_LEAST_HOURS, _LEAST_DAYS = 30, 60
"""It takes so many hours of a high sun, or so many daily values, to tell."""
_STEEPEST_DEG = 8
"""A column that fits a plane this steep is not taken for GHI."""
_LOW_SUN = (0.12, 0.3)
"""The sun counts as low between these sines of its height."""
_HIGH_SHARE_OF_HIGHEST = 0.6
"""It counts as high above this share of the greatest sine that it reaches."""
_DARK_SHARE = 0.01
"""A value under this share of the column's clear sky counts as zero."""
_CLOUDY_HOUR_SHARE, _DULL_DAY_SHARE = 0.72, 0.62
"""Clouds bring some hours of GHI, and some days, under these shares of its clear sky."""
_HOURS_CEILING, _DAYS_CEILING = 1.3, 1.17
"""Hardly any hour of GHI, or any day, is over these multiples of its clear sky."""
_NO_CEILING = "it has no ceiling, as clear skies would give it"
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
"""On a day whose clear sky has a lower mean, a ratio to it says little."""


@dataclass(frozen=True)
class Likeness:
    """The verdict on a column. `flaw` says why it is not GHI in any unit, and is None if it may be.

    `scale` is what the column reads, under its clearest skies, for each W/m² of a clear sky.
    `misshape` is 0 for a clear sky's own shape. `hours` are its values on the clock that fits,
    scaled to a clear sky, and `offset_s` is how far its own clock is ahead of that. `climate` is
    how the values would stand to the place's climate if they were in W/m².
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
    daylight_saving_h = np.rint(clock.within_half_day(offsets.offset_s - offset_s) / HOUR_S)
    shift_s = offset_s + HOUR_S * np.rint(np.interp(time_s, offsets.time_s, daylight_saving_h))
    start_s = (time_s - shift_s - step_s // 2).astype(np.int64)
    order = np.argsort(start_s, kind="stable")
    hours = ExaminedHours.of(Records.of(start_s, step_s, ghi=numbers)[order], position)
    verdict = _of_days(hours) if hours.is_daily else _of_hours(hours)
    return replace(verdict, offset_s=offset_s)


def _of_hours(hours: ExaminedHours) -> Likeness:
    up, share, numbers = hours.sun.up, hours.clear_share, hours.records.ghi
    high_sun = _HIGH_SHARE_OF_HIGHEST * up.max(initial=0)
    is_high = (up > high_sun) & ~np.isnan(share)
    high = share[is_high]
    scale = upper(high, 0.95)
    if len(high) < _LEAST_HOURS or not scale > 0:
        return Likeness("it has too few hours of daylight to tell")
    climate = _climate_fit(hours)
    hours = replace(hours, records=replace(hours.records, ghi=numbers / scale))
    night = hours.records.ghi[hours.clear == 0]
    is_off_zero_at_night = (
        upper(night, 0.1) < _LOWEST_AT_NIGHT_W_M2 or upper(night, 0.8) > _HIGHEST_AT_NIGHT_W_M2
    )
    dark_share = np.mean(high < _DARK_SHARE * scale)
    low = share[(up > _LOW_SUN[0]) & (up < min(_LOW_SUN[1], high_sun))]
    at_low_sun = upper(low, 0.95) / scale if len(low) >= _LEAST_LOW_SUN_HOURS else 1
    follows_height = _LEAST_LOW_SUN_RATIO < at_low_sun < _MOST_LOW_SUN_RATIO
    fit = lean_of(hours)
    is_steep = fit is not None and fit[1].tilt_deg >= _STEEPEST_DEG
    flaws = {
        "it is not dark at night": is_off_zero_at_night,
        "it is often zero under a high sun": dark_share > _MOST_DARK_HOURS_SHARE,
        "it shows no clouds": upper(high, 0.03) > _CLOUDY_HOUR_SHARE * scale,
        _NO_CEILING: upper(high, 0.997) > _HOURS_CEILING * scale,
        "it does not follow the sun's height": not follows_height,
        "it fits a tilted plane": is_steep or _favours_a_solstice(high, hours.day[is_high]),
    }
    misshape = abs(np.log(max(at_low_sun, 0.01)))
    return Likeness(_first_flaw(flaws), scale, misshape, hours, climate=climate)


def _of_days(days: ExaminedHours) -> Likeness:
    lit = days.clear > _DIM_DAY_W_M2
    share, clear = days.clear_share[lit], days.clear[lit]
    scale = upper(share, 0.95)
    if len(share) < _LEAST_DAYS or not scale > 0:
        return Likeness("it has too few days to tell")
    is_winter, is_summer = clear < upper(clear, 0.33), clear > upper(clear, 0.67)
    is_spring = day_of_year(days.day[lit] * DAY_S) < _JUNE_SOLSTICE_DAY
    has_seasons = np.ptp(clear) > 0.3 * clear.max()
    winter_ratio = _clearest_ratio(share[is_winter], share[is_summer]) if has_seasons else 1
    spring_ratio = _clearest_ratio(share[is_spring], share[~is_spring])
    follows_seasons = (
        _LEAST_WINTER_RATIO < winter_ratio < _MOST_WINTER_RATIO
        and _LEAST_SPRING_RATIO < spring_ratio < _MOST_SPRING_RATIO
    )
    flaws = {
        "it is often zero or less": np.mean(share < _DARK_SHARE * scale) > _MOST_DARK_DAYS_SHARE,
        "it shows no dull days": upper(share, 0.02) > _DULL_DAY_SHARE * scale,
        _NO_CEILING: upper(share, 0.99) > _DAYS_CEILING * scale,
        "it does not follow the seasons' sun": not follows_seasons,
        "it fits a tilted plane": _favours_a_solstice(share, days.day[lit]),
    }
    misshape = abs(np.log(winter_ratio))
    return Likeness(_first_flaw(flaws), scale, misshape, climate=_climate_fit(days))


def _climate_fit(hours: ExaminedHours) -> ClimateFit:
    usual = hours.clear * hours.expected.clear_sky_index_on(hours.day)
    light = hours.records.ghi.clip(0)
    climate = hours.expected.climate_kwh_m2_day[month_count(hours.days * DAY_S) % 12]
    level = float(ratio(light.sum(), usual.sum(), np.nan))
    return ClimateFit(level, float(climate.mean()), seasonal_misshape(hours.day, light, usual))


def _favours_a_solstice(share: Array, day: Array) -> bool:
    """Return whether the clearest values are higher around one solstice than the other.

    Near the equator, where both have the same sun, only a plane that leans prefers one.
    """
    northward = np.cos(2 * np.pi * (day_of_year(day * DAY_S) - _JUNE_SOLSTICE_DAY) / 365)
    june, december = share[northward > _NEAR_SOLSTICE_COS], share[northward < -_NEAR_SOLSTICE_COS]
    return not _LEAST_JUNE_RATIO < _clearest_ratio(june, december) < _MOST_JUNE_RATIO


def _clearest_ratio(these: Array, those: Array) -> float:
    """Return the ratio of the clearest values of the two, or 1 if either has too few."""
    if min(len(these), len(those)) < _LEAST_COMPARED_VALUES:
        return 1
    return max(upper(these, 0.95), 1e-9) / max(upper(those, 0.95), 1e-9)


def _first_flaw(flaws: Mapping[str, object]) -> str | None:
    return next((flaw for flaw, has_it in flaws.items() if has_it), None)
