"""Holds the checks that the formats of typical years have in common."""

from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Reading, Series
from catalog.timeseries.calendar import DAY_S, HOUR_S

_LOWEST_MISSING_ALBEDO = 0.99
"""No ground reflects this much, so such a value marks an albedo that is not known."""


def require_days(series: Series, step_s: int, days: int = 365) -> None:
    """Refuse a series with fewer days than its format promises, since the file has been cut."""
    expected = days * DAY_S // step_s
    if len(series.line) >= expected:
        return
    # Months come from different years, so only a break in the time of day shows a lost row.
    breaks = np.flatnonzero(np.diff(series.face_s) % DAY_S != step_s % DAY_S)
    if len(breaks):
        fault, row = "rows are missing before this one", breaks[0] + 1
    else:
        fault, row = "the file is truncated here", -1
    raise FileError(
        f"{fault}: it has {len(series.line):,} of the "
        f"{expected:,} records that its format promises. Download it again.",
        line=int(series.line[row]),
    )


def without_zero_albedo(series: Series) -> Series:
    """Return the series with NaN for the albedo where these formats write 0 or 0.999: unknown."""
    if (albedo := series.values.get("albedo")) is None:
        return series
    known = np.where(
        (albedo.numbers > 0) & (albedo.numbers < _LOWEST_MISSING_ALBEDO), albedo.numbers, np.nan
    )
    return replace(series, values={**series.values, "albedo": replace(albedo, numbers=known)})


def whole_year(reading: Reading, step_s: int = HOUR_S) -> Reading:
    """Return the reading as a typical year, or refuse it if it is shorter than a year."""
    if not reading.series:
        raise FileError("the file is truncated: it has no hours. Download it again.")
    require_days(reading.series[0], step_s)
    return replace(reading, series=[without_zero_albedo(reading.series[0])], typical=True)
