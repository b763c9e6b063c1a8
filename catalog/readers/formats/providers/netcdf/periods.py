"""Works out what stretch of time each value of the radiation stands for.

ERA5's files do not say. Its rules are from ECMWF's "Conversion table for accumulated variables
(total precipitation/fluxes)" and "ERA5 family post-processed daily statistics documentation":

- The reanalysis sums the one hour that ends at the stamp, whichever hours were downloaded.
- The ensemble sums the three hours that end at the stamp.
- ERA5-Land sums from 00 UTC to the stamp, so that 00:00 holds the whole day before.
- A daily mean is the mean of the hours' sums, and a daily sum is their sum.
- A monthly mean is for a day.

MERRA-2 stamps the middle of each hour (NASA GMAO's description of the collection M2T1NXRAD).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from catalog.errors import FileError
from catalog.quality.clearness import DULLEST_SPELL
from catalog.readers.formats.providers.netcdf.fields import Field
from catalog.readers.formats.providers.netcdf.quantities import means_by
from catalog.readers.reading import RADIATION_IN_W_M2, Notes, Values
from catalog.solar.sun.position import extraterrestrial_w_m2
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, month_count, month_start_s
from catalog.timeseries.units import Unit

ECMWF_NAMES = ("ssrd", "avg_sdswrf", "msdwswrf")
MERRA_NAME = "swgdn"
_WIDEST_SAMPLING_S = 3 * HOUR_S
"""With fewer samples, a day's sum depends on where they happen to fall around noon."""
_MONTHLY_STAMPS_S = (0, 6 * HOUR_S)
"""Into the month, where Copernicus stamps plain monthly means."""
_BRIGHTEST_W_M2 = 1415
"""Above the atmosphere, facing the sun, in January."""
_BRIGHTEST_DAY_W_M2 = 560
"""The same on level ground over a day, at the South Pole in December."""
_MOST_EXCESS_SHARE = 0.03
"""Of the energy, above what reaches the atmosphere. Twilight and packing explain this much."""
_MOST_FALL_SHARE = 0.02
"""Of a running total's rises. Packed numbers waver."""
_LEAST_PLATEAU_SHARE = 0.05
"""A running total stays level through the night, so at least this share of its steps do."""


@dataclass(frozen=True)
class Timed:
    """Tables of steps by cells, and how to read their times. `stamp` is as in `Clock`."""

    time_s: Array
    values: Mapping[str, Values]
    stamp: str | None = None
    is_monthly: bool = False

    @property
    def light(self) -> Values:
        return self.values.get("ghi") or self.values["dhi"]

    def with_radiation(self, change: Callable[[Values], Values]) -> "Timed":
        values = {r: change(v) if r in RADIATION_IN_W_M2 else v for r, v in self.values.items()}
        return replace(self, values=values)

    def summed_over(self, period_s: float) -> "Timed":
        """Return a copy in which every energy that names no period is for this one."""

        def change(values: Values) -> Values:
            if (unit := values.unit) is None or not _is_sum(unit):
                return values
            if per := {HOUR_S: "hour", DAY_S: "day"}.get(int(period_s)):
                return replace(values, unit=replace(unit, per=per))
            rate = Unit(f"{unit} in {period_s:g} s", unit.size / period_s, is_power=True)
            return replace(values, unit=rate)

        return self.with_radiation(change)


@dataclass(frozen=True)
class Probe:
    """The one cell whose values are held against the sun. Its position may not be known."""

    column: int
    position: tuple[float, float] | None

    def ceiling_w_m2(self, end_s: Array, period_s: int) -> Array:
        """Return the mean irradiance above the atmosphere, in the periods that end then."""
        if self.position is None:
            return np.full(len(end_s), _BRIGHTEST_W_M2 if period_s < DAY_S else _BRIGHTEST_DAY_W_M2)
        lengths_s = np.full(len(end_s), period_s)
        return extraterrestrial_w_m2(end_s - period_s, lengths_s, *self.position)

    def joules(self, timed: Timed) -> Array:
        assert timed.light.unit is not None
        return timed.light.numbers[:, self.column].astype(float) * timed.light.unit.size

    def is_too_dull_for_days(self, timed: Timed, day_s: Array) -> bool:
        """Say whether its sums are too small to be those of the days that hold these times."""
        joules = self.joules(timed)
        ceiling_j_m2 = DAY_S * self.ceiling_w_m2((day_s // DAY_S + 1) * DAY_S, DAY_S)
        least_j_m2 = DULLEST_SPELL * ceiling_j_m2[~np.isnan(joules)].sum()
        return self.position is not None and bool(np.nansum(joules) < least_j_m2)


def timed(
    main: Field, values: Mapping[str, Values], probe: Probe, notes: Notes, *, is_unit_given: bool
) -> Timed:
    """Return the values with their times, and with which part of its interval each stamp marks."""
    steps, is_ecmwf = main.steps, main.name.lower() in ECMWF_NAMES
    rows = Timed(steps.time_s, values, is_monthly=steps.is_monthly)
    if steps.is_monthly:
        if steps.length_s is None and not is_ecmwf:
            _require_neighbouring_months(steps.time_s)
        if is_ecmwf and not is_unit_given:
            _check_ecmwf_months(rows, main, probe, notes)
        return rows
    if not steps.is_within_days:
        rows = replace(rows, stamp=None if steps.length_s is None else "middle")
        if is_ecmwf and not is_unit_given:
            return _ecmwf_days(rows, main, probe, notes)
        return rows
    if steps.length_s is not None:
        rows = replace(rows, stamp="middle")
        if (length_s := float(np.median(steps.length_s))) <= steps.usual_s / 2:
            rows = _as_samples(rows, length_s, steps.usual_s, notes)
    elif is_ecmwf:
        rows = _ecmwf_hours(rows, main, probe, notes)
    elif main.name.lower() == MERRA_NAME:
        rows = replace(rows, stamp="middle")
    elif "time: point" in main.attribute("cell_methods"):
        rows = replace(rows, stamp="instant")
    return _mean_days(rows, main, notes) if steps.is_one_day_a_month else rows


def _is_sum(unit: Unit | None) -> bool:
    return unit is not None and not unit.is_power and unit.per is None


def _require_neighbouring_months(time_s: Array) -> None:
    if len(apart := np.diff(np.unique(month_count(time_s)))) and apart.min() > 1:
        raise FileError(
            f"its steps are {apart.min()} months apart, which hides the course of the year. "
            "Download monthly means, or shorter steps."
        )


def _as_samples(rows: Timed, length_s: float, step_s: float, notes: Notes) -> Timed:
    """Let each short interval, stamped at its middle, stand for the step around it."""
    cover = f'"{rows.light.heading}" covers {length_s / HOUR_S:g} h in every {step_s / HOUR_S:g} h'
    if step_s > _WIDEST_SAMPLING_S:
        raise FileError(
            f"{cover}, which is too little to tell a day's sum. Download every hour, or at least "
            "every third."
        )
    notes.assume(
        f"{cover}; each value's mean power stands for the step around it. That may move the tilt "
        "by a degree, and the energy by 3%."
    )
    return replace(rows.summed_over(length_s), stamp="middle")


def _ecmwf_hours(rows: Timed, main: Field, probe: Probe, notes: Notes) -> Timed:
    """Time ERA5's steps within a day, as running totals, whole steps or sampled hours."""
    step_s = int(main.steps.usual_s)
    rows = replace(rows, stamp="end")
    if main.steps.is_one_day_a_month:
        # The mean of the hours that end at midnight closes the day, whichever date it has.
        into_day_s = (rows.time_s - 1) % DAY_S + 1
        rows = replace(rows, time_s=month_start_s(month_count(rows.time_s)) + into_day_s)
    if step_s > HOUR_S and np.ptp(rows.time_s % step_s):
        raise FileError("its hours are unevenly spaced. Download every hour, or every third.")
    is_sum = _is_sum(rows.light.unit)
    if is_sum and _runs_from_midnight(rows.time_s, probe.joules(rows)):
        notes.assume(
            f'"{rows.light.heading}" is a running total from 00 UTC, as in ERA5-Land; each step '
            "gets what it adds."
        )
        return rows.with_radiation(
            lambda totals: replace(totals, numbers=_added(rows.time_s, totals.numbers, step_s))
        )
    if step_s <= HOUR_S:
        return rows
    if main.member_count > 1 or (
        is_sum and _exceeds(probe.joules(rows) / HOUR_S, probe.ceiling_w_m2(rows.time_s, HOUR_S))
    ):
        notes.assume(
            f'"{rows.light.heading}" covers the whole {step_s / HOUR_S:g} h before its stamp, as '
            "in ERA5's ensemble, and not one hour."
        )
        return rows
    return _as_samples(replace(rows, time_s=rows.time_s - HOUR_S // 2), HOUR_S, step_s, notes)


def _runs_from_midnight(end_s: Array, joules: Array) -> bool:
    """Say whether the values are a running total that starts again at 00 UTC."""
    order = np.argsort(end_s, kind="stable")
    order = order[~np.isnan(joules[order])]
    is_same_day = np.diff((end_s[order] - 1) // DAY_S) == 0
    changes, totals = np.diff(joules[order])[is_same_day], joules[order][1:][is_same_day]
    rises, falls = changes.clip(0).sum(), -changes.clip(max=0).sum()
    if not rises or falls > _MOST_FALL_SHARE * rises:
        return False
    # A few hours of the morning only rise, too. A total outgrows any hour, or stays up at night.
    stays_up = (np.abs(changes) < 1e-4 * totals) & (totals > 0.1 * totals.max())
    return bool(totals.max() > _BRIGHTEST_W_M2 * HOUR_S or stays_up.mean() > _LEAST_PLATEAU_SHARE)


def _added(end_s: Array, totals: Array, step_s: int) -> Array:
    """Return what each step adds to a total from 00 UTC; NaN where the step before is missing."""
    order = np.argsort(end_s, kind="stable")
    before = order[np.searchsorted(end_s, end_s - step_s, sorter=order)]
    earlier = np.where((end_s[before] == end_s - step_s)[:, None], totals[before], np.nan)
    earlier[(end_s - step_s) % DAY_S == 0] = 0
    return np.where(totals == 0, 0, np.maximum(totals - earlier, 0))


def _exceeds(w_m2: Array, ceiling_w_m2: Array) -> bool:
    return bool(np.nansum((w_m2 - ceiling_w_m2).clip(0)) > _MOST_EXCESS_SHARE * np.nansum(w_m2))


def _ecmwf_days(rows: Timed, main: Field, probe: Probe, notes: Notes) -> Timed:
    """Tell ERA5's daily means from its daily sums, which have the same unit, by their size."""
    name = rows.light.heading
    way_out = "Download every hour, or the daily mean or sum; if it is one of those, add --unit."
    could_be_one_hour = main.steps.length_s is None and not main.counts_days
    if could_be_one_hour and (rows.time_s % DAY_S).any() and not (rows.time_s % HOUR_S).any():
        raise FileError(f'"{name}" is for one time of each day, and not for the day. {way_out}')
    is_sum = _is_sum(rows.light.unit)
    ceiling_w_m2 = probe.ceiling_w_m2((rows.time_s // DAY_S + 1) * DAY_S, DAY_S)
    if not is_sum or not _exceeds(probe.joules(rows) / HOUR_S, ceiling_w_m2):
        if is_sum:
            notes.assume(f'"{name}" is a daily mean of hourly sums, as in ERA5.')
        is_at_midnight = could_be_one_hour and not (rows.time_s % DAY_S).any()
        if is_at_midnight and probe.ceiling_w_m2(rows.time_s, HOUR_S).any():
            notes.warn(
                f'If "{name}" was downloaded for 00:00 alone, it is one hour and not a daily mean, '
                "and the results are wrong. Then download every hour, or the daily mean or sum."
            )
        return rows.summed_over(HOUR_S)
    if probe.is_too_dull_for_days(rows, rows.time_s):
        raise FileError(
            f'"{name}" is too large for a daily mean of hourly sums, and too small for a daily '
            f"sum. It may be each day's maximum, or one of its hours. {way_out}"
        )
    notes.assume(f'"{name}" is each day\'s sum: it is too large for a mean of hourly sums.')
    return rows


def _check_ecmwf_months(rows: Timed, main: Field, probe: Probe, notes: Notes) -> None:
    """Refuse or warn of monthly means for one hour of the day, which look like plain ones."""
    name, firsts_s = rows.light.heading, month_start_s(month_count(rows.time_s))
    if _is_sum(rows.light.unit):
        if probe.is_too_dull_for_days(rows, firsts_s + 15 * DAY_S):
            raise FileError(
                f'"{name}" is too small for the sum of a day. If it is for one hour of the day, '
                "download the plain monthly means; if it is the mean of all hours, add "
                "--unit J/m2/hour."
            )
        return
    into_month_s = rows.time_s - firsts_s
    is_odd_hour = (into_month_s < DAY_S) & ~np.isin(into_month_s, _MONTHLY_STAMPS_S)
    if main.steps.length_s is None and is_odd_hour.all():
        notes.warn(
            f'If "{name}" was downloaded for one hour of the day, it is not the mean of the month, '
            "and the results are wrong. Then download the plain monthly means."
        )


def _mean_days(rows: Timed, main: Field, notes: Notes) -> Timed:
    """Monthly means by hour of the day become monthly means.

    As hours they would pass for days of even cloud, and get too large a diffuse part.
    """
    step_s, months = main.steps.usual_s, month_count(main.steps.time_s)
    distinct, counts = np.unique(months, return_counts=True)
    if (counts * step_s != DAY_S).any():
        raise FileError(
            "it has one day for each month, as monthly means by hour of the day do, but not all "
            "of that day's hours. Download all 24, or the plain monthly means."
        )
    notes.assume("The file has one day for each month, taken as the month's means by hour of day.")
    if main.attribute("GRIB_stepType") == "accum":
        notes.warn(
            f'"{rows.light.heading}" is not marked as a mean. If only one day of each month was '
            "downloaded, the results are those of these days' weather. Then download every day, or "
            "the monthly means."
        )
    values = {
        role: replace(column, numbers=means_by(months, column.numbers)[1])
        for role, column in rows.summed_over(step_s).values.items()
    }
    return Timed(month_start_s(distinct), values, is_monthly=True)
