"""Reads the depth of snow on the ground, which some typical years give for each hour."""

from dataclasses import replace

import numpy as np

from catalog.readers.reading import Reading, Series
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import MONTH_OF_DAY, nominal_day

_MISSING_CM = 999
_LEAST_KNOWN_DAYS = 330
_SNOWY_MONTH_C = 2.0
"""Some snow lies in a month that is this cold. TMY3 has no snow, and its EPW files write zeros."""
_LYING_CM = 1.0
_MELTING_C, _MOST_WARM_DAYS = 12.0, 2
"""In 81 snowy TMY2 years, snow lies on at most one day whose mean is warmer than this."""


def with_snow_apart(reading: Reading) -> Reading:
    """Take the column "snow" out of the series. For a typical year, keep 365 daily depths."""
    series, *others = reading.series
    if "snow" not in series.values:
        return reading
    values = {role: column for role, column in series.values.items() if role != "snow"}
    depth_cm = _daily_depths_cm(series) if reading.typical else None
    return replace(
        reading, series=[replace(series, values=values), *others], snow_depth_cm=depth_cm
    )


def _daily_depths_cm(series: Series) -> Array | None:
    """Return each day's median depth, or None if the file's depths cannot be believed."""
    hourly_cm = series.values["snow"].numbers
    is_known = (hourly_cm >= 0) & (hourly_cm < _MISSING_CM)
    day = nominal_day(series.face_s - 1)
    counts = np.bincount(day[is_known], minlength=365)
    if len(known_days := np.flatnonzero(counts)) < _LEAST_KNOWN_DAYS:
        return None
    if not hourly_cm[is_known].any():
        return None if _has_a_snowy_month(series, day) else np.zeros(365)
    in_order = hourly_cm[is_known][np.lexsort([hourly_cm[is_known], day[is_known]])]
    medians_cm = in_order[(np.cumsum(counts) - (counts + 1) // 2)[known_days]]
    depth_cm = np.interp(np.arange(365), known_days, medians_cm, period=365)
    return None if _lies_in_warm_air(series, day, depth_cm) else depth_cm


def _lies_in_warm_air(series: Series, day: Array, depth_cm: Array) -> bool:
    """Say whether snow lies on warm days. IWEC carries the last depth on through the summer."""
    warm_days = (depth_cm >= _LYING_CM) & (_mean_air_c(series, day, 365) > _MELTING_C)
    return bool(warm_days.sum() > _MOST_WARM_DAYS)


def _has_a_snowy_month(series: Series, day: Array) -> bool:
    """Say whether some month is cold enough for snow, or its temperature is not known."""
    return not (_mean_air_c(series, MONTH_OF_DAY[day], 12) >= _SNOWY_MONTH_C).all()


def _mean_air_c(series: Series, period: Array, count: int) -> Array:
    """Return the mean temperature in each of `count` periods, given each row's; NaN if unknown."""
    air_c = (
        series.values["temperature"].numbers if "temperature" in series.values else np.nan * period
    )
    is_known = ~np.isnan(air_c)
    sums_c = np.bincount(period[is_known], air_c[is_known], count)
    return ratio(sums_c, np.bincount(period[is_known], minlength=count), np.nan)
