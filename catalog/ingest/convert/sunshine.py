"""Daily or monthly hours of sunshine become radiation."""

from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.quality.flags import Flag
from catalog.readers.reading import Months, Notes
from catalog.solar.plane.liu_jordan import day_geometry
from catalog.solar.sky.sunshine import SPARE_HOURS, Angstrom
from catalog.solar.year.monthly import MEAN_DAYS, extraterrestrial_kwh_m2_day
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import day_of_year, days_in
from catalog.timeseries.records import Records
from catalog.timeseries.units import parse_unit

_WAY_OUT = "Give hours, and check --column and --lat."
_DEGREES_PER_HOUR = 15
_MOST_IMPOSSIBLE_SHARE = 0.25
"""If this share of the days has more sunshine than daylight, the column holds something else."""
_MOST_DAYS_WITHOUT_AN_HOUR = 28
"""If more days than this never exceed 1, the values are shares of the day and not hours."""


def estimated_days(
    days: Records, line: Array, position: tuple[float, float], angstrom: Angstrom, notes: Notes
) -> Records:
    """Return daily records with GHI estimated by the Ångström-Prescott relation.

    `days` hold their hours of sunshine in the place of GHI.
    """
    if not days.is_daily:
        raise FileError(
            "sunshine is read by the day or the month. Sum it by day, or name a column of "
            "radiation with --column ghi=NAME."
        )
    geometry = day_geometry(position[0], day_of_year(days.solar_middle_s(position[1])))
    hours, length_h = days.ghi, geometry.sunset_deg * 2 / _DEGREES_PER_HOUR
    impossible = (hours > length_h + SPARE_HOURS) | (hours < 0)
    are_many_impossible = impossible.sum() >= _MOST_IMPOSSIBLE_SHARE * (~np.isnan(hours)).sum()
    if are_many_impossible or (np.nanmax(hours) <= 1 and len(days) > _MOST_DAYS_WITHOUT_AN_HOUR):
        raise FileError(
            f"these are not hours of sunshine: they run up to {np.nanmax(hours):g}, and the "
            f"longest day has {length_h.max():.1f}. {_WAY_OUT}",
            line=int(line[impossible.argmax()]),
        )
    _report(angstrom, notes)
    ghi = angstrom.clearness(hours, length_h) * geometry.extraterrestrial_w_m2
    return replace(days, ghi=ghi, flags=days.flags | impossible * np.int16(Flag.GHI_LIMIT))


def estimated_months(
    months: Months, latitude_deg: Array, angstrom: Angstrom, notes: Notes
) -> Months:
    """Return the months with GHI estimated by the Ångström-Prescott relation.

    Their hours are a day's mean or a month's sum. `latitude_deg` has a value for each place.
    """
    rows, latitude = months.rows, latitude_deg[months.rows.owner]
    hours = rows.ghi
    if np.nanmax(hours, initial=0) > 24:
        notes.assume("The hours of sunshine are each month's sum.")
        hours = hours / days_in(rows.year, rows.month)
    length_h = day_geometry(latitude, MEAN_DAYS[rows.month - 1]).sunset_deg * 2 / _DEGREES_PER_HOUR
    if (impossible := (hours > length_h + SPARE_HOURS) | (hours < 0)).any():
        row = impossible.argmax()
        raise FileError(
            f"{hours[row]:.1f} hours of sunshine do not fit a day of {length_h[row]:.1f}. "
            + _WAY_OUT,
            line=int(months.line[row]),
        )
    _report(angstrom, notes)
    extraterrestrial = extraterrestrial_kwh_m2_day(latitude_deg)[rows.owner, rows.month - 1]
    estimated = replace(
        rows, ghi=angstrom.clearness(hours, length_h) * extraterrestrial, dhi=np.nan * hours
    )
    return replace(months, rows=estimated, units=[parse_unit("kWh/m2/day")] * len(months.units))


def _report(angstrom: Angstrom, notes: Notes) -> None:
    notes.assume(f"Radiation is estimated from sunshine by {angstrom} (--angstrom A,B sets them).")
