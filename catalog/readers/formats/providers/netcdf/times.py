"""Turns a time axis into real dates, after sections 4.4 (time) and 7.4 (climatologies) of CF."""

import math
import re
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from catalog.errors import FileError
from catalog.readers.formats.providers.netcdf.units import duration_s
from catalog.text.names import plain_text
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, month_count, month_start_s

SHORTEST_MONTH_S = 27 * DAY_S
"""February, where bounds run from its first day's stamp to its last."""
_LONGEST_MONTH_S = 32 * DAY_S
_LONGEST_YEAR_S = 367 * DAY_S
_UDUNITS_MONTH_DAYS = 365.242198781 / 12
_MONTHS_IN = {"month": 1, "year": 12}
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_MODEL_CALENDARS = ("julian", "noleap", "365_day", "all_leap", "366_day", "360_day")
_FIRST_REAL_YEAR = 1700
"""Earlier years only count the years of a model's run, or mark a climatology."""
_STAND_IN_YEAR = 2001
_LEAST_OVERLAP_SHARE = 0.5
"""Bounds are interleaved, as a climatology's are, if most of them overlap the next."""
_OFFSET_OF_ONE_DIGIT = re.compile(r"(:[\d.]+ ?[+-])(\d)(?=:|$)")
"""Matches the zone in "15:15:42.5 -6:00", which CF allows and cftime would pass over."""


@dataclass(frozen=True)
class Steps:
    """The steps of a time axis, in UTC seconds since 1970.

    `time_s` is the middle of each step if bounds give `length_s`, and else its stamp. `rows` are
    the steps' indexes on the file's axis, of which dates that do not exist are left out.
    """

    time_s: Array
    rows: Array
    length_s: Array | None = None
    is_climatology: bool = False
    assumption: str | None = None

    @cached_property
    def usual_s(self) -> float:
        """The median time from one step to the next."""
        if len(apart_s := np.diff(np.unique(self.time_s))):
            return float(np.median(apart_s))
        return 0 if self.length_s is None else float(self.length_s[0])

    @property
    def is_monthly(self) -> bool:
        return self.usual_s >= SHORTEST_MONTH_S

    @property
    def is_within_days(self) -> bool:
        return self.usual_s < DAY_S - HOUR_S

    @cached_property
    def is_one_day_a_month(self) -> bool:
        """Whether each month has one day of steps, as monthly means by hour of the day do."""
        if not self.is_within_days:
            return False
        time_s = np.sort(self.time_s)
        firsts = np.flatnonzero(np.diff(month_count(time_s), prepend=-(2**31)))
        if len(firsts) < 2:
            return False
        spans_s = np.maximum.reduceat(time_s, firsts) - time_s[firsts]
        return bool(spans_s.max() <= DAY_S and np.diff(time_s[firsts]).min() >= SHORTEST_MONTH_S)


def is_time_axis(variable: Any) -> bool:
    """Say whether a variable counts time since a date, or numbers the twelve months."""
    return _is_month_numbers(variable) or " since " in str(getattr(variable, "units", "")).lower()


def steps_of(time: Any, dataset: Any) -> Steps:
    """Return the steps of a time axis on the real calendar, using its bounds if it has any."""
    numbers = _numbers(time)
    if _is_month_numbers(time):
        if not np.isin(numbers, np.arange(1, 13)).all():
            raise FileError("its months are not numbered from 1 to 12. Give them dates.")
        months = (_STAND_IN_YEAR - 1970) * 12 + numbers.astype(np.int64) - 1
        return Steps(month_start_s(months), np.arange(len(months)), is_climatology=True)
    calendar = str(getattr(time, "calendar", "standard")).strip().lower()
    calendar = "360_day" if calendar == "360" else calendar
    if calendar not in _REAL_CALENDARS + _MODEL_CALENDARS or hasattr(time, "month_lengths"):
        raise FileError(
            f'its calendar, "{plain_text(calendar, 40)}", has no dates that we know. Convert its '
            "times to a standard calendar."
        )
    time_s, exists = _dates_s(numbers, str(time.units), calendar)
    steps = Steps(time_s, np.arange(len(time_s)), is_climatology=hasattr(time, "climatology"))
    bounds = dataset.variables.get(str(getattr(time, "climatology", getattr(time, "bounds", ""))))
    if bounds is not None and bounds.shape == (len(numbers), 2):
        edges = np.sort(_numbers(bounds))
        steps = _bounded(steps, edges, str(time.units), calendar)
    if not steps.is_monthly and not steps.is_one_day_a_month:
        steps = _on_real_days(steps, exists, calendar)
    return _in_real_years(steps)


def _is_month_numbers(variable: Any) -> bool:
    """Say whether it is the axis of 1 to 12 that xarray's `groupby("time.month")` leaves."""
    is_named = variable.name.lower() == "month" and variable.size == 12
    return is_named and " since " not in str(getattr(variable, "units", "")).lower()


def _numbers(variable: Any) -> Array:
    numbers = np.ma.filled(np.ma.asarray(variable[:]).astype(float), np.nan)
    if not np.isfinite(numbers).all():
        raise FileError("some of its times are missing. Download it again.")
    return numbers


def _dates_s(numbers: Array, units: str, calendar: str) -> tuple[Array, Array]:
    """Return each time on the real calendar, and a mask of those whose date exists there."""
    unit, reference = re.split(r"(?i)\s+since\s+", units.strip(), maxsplit=1)
    if months_in_unit := _MONTHS_IN.get(unit.lower().removesuffix("s")):
        months = numbers * months_in_unit
        # CF's month is a twelfth of a year, but whoever counts in whole months means the
        # calendar's: by CF the second step would be 31 January.
        if np.allclose(np.diff(months), np.diff(months).round(), rtol=0, atol=0.01):
            reference_s, _ = _dates_s(np.zeros(1), f"days since {reference}", calendar)
            first = month_count(reference_s)
            into_month = (reference_s - month_start_s(first)) / (31 * DAY_S)
            count = first + np.floor(months + into_month + 0.01).astype(np.int64)
            return month_start_s(count), np.ones(len(count), bool)
        seconds = months * (30 if calendar == "360_day" else _UDUNITS_MONTH_DAYS) * DAY_S
    elif unit_s := duration_s(unit):
        seconds = numbers * unit_s
    else:
        raise FileError(
            f'its times are in "{plain_text(unit, 40)}", which is not a unit that we know. '
            "Convert them to days or hours."
        )
    return _on_calendar(np.round(seconds).astype(np.int64), reference, calendar)


def _on_calendar(seconds: Array, reference: str, calendar: str) -> tuple[Array, Array]:
    import cftime

    is_real = calendar in _REAL_CALENDARS
    if re.fullmatch(r"\d{1,4}-\d\d?", reference):
        reference += "-01"
    reference = _OFFSET_OF_ONE_DIGIT.sub(r"\g<1>0\2", reference)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cftime.CFWarning)
            dates = cftime.num2date(
                seconds[:1] if is_real else seconds,
                f"seconds since {reference}",
                calendar,
                has_year_zero=True if re.match("0+-", reference) else None,
            )
    except (ValueError, TypeError):
        raise FileError(
            f'its times count from "{plain_text(reference, 40)}", which is not a date. Correct the '
            "units of its time axis."
        ) from None
    year, month, day, into_day_s = np.array(
        [(d.year, d.month, d.day, d.hour * HOUR_S + d.minute * 60 + d.second) for d in dates]
    ).T
    count = (year - 1970) * 12 + month - 1
    start_s = month_start_s(count)
    if is_real:
        first_s = start_s + (day - 1) * DAY_S + into_day_s
        return first_s + seconds - seconds[0], np.ones(len(seconds), bool)
    days = (month_start_s(count + 1) - start_s) // DAY_S
    return start_s + (np.minimum(day, days) - 1) * DAY_S + into_day_s, day <= days


def _bounded(steps: Steps, edges: Array, units: str, calendar: str) -> Steps:
    """Return the steps with the middles and lengths that their bounds give."""
    start_s, end_s = (_dates_s(edge, units, calendar)[0] for edge in edges.T)
    if (edges[:, 0] == edges[:, 1]).all():
        return steps
    order = np.argsort(edges[:, 0], kind="stable")
    overlap = edges[order[:-1], 1] > edges[order[1:], 0]
    is_interleaved = len(overlap) > 0 and overlap.mean() > _LEAST_OVERLAP_SHARE
    if (is_interleaved or steps.is_climatology) and np.median(end_s - start_s) > _LONGEST_YEAR_S:
        # The bounds are the start of the first year's part and the end of the last year's.
        if len(start_s) > 1 and not np.ptp(start_s):
            return replace(steps, is_climatology=True)
        steps, end_s = replace(steps, is_climatology=True), _in_first_year(start_s, end_s)
    if is_interleaved and np.median(np.diff(np.sort(start_s))) < DAY_S:
        if np.median(end_s - start_s) < SHORTEST_MONTH_S:
            return steps  # running totals or means, which only their stamps tell apart
        end_s = start_s + (end_s - start_s - 1) % DAY_S + 1  # the same hours of many days
    if np.median(end_s - start_s) > _LONGEST_MONTH_S:
        raise FileError(
            f"each value covers {np.median(end_s - start_s) / DAY_S:.0f} days, which hides the "
            "course of the year. Download monthly means, or shorter steps."
        )
    length_s = end_s - start_s
    if np.median(length_s) < SHORTEST_MONTH_S and calendar in _MODEL_CALENDARS:
        # A step that ends a model's month must not stretch over a day that the model lacks.
        length_s = np.full(len(length_s), int(np.median(length_s)))
    return replace(steps, time_s=start_s + length_s // 2, length_s=length_s)


def _in_first_year(start_s: Array, end_s: Array) -> Array:
    """Return the first time after each start that has the end's month, day and time of day."""
    first, last = month_count(start_s), month_count(end_s)
    into_month_s = end_s - month_start_s(last)
    month = first + (last - first) % 12
    month += 12 * (month_start_s(month) + into_month_s <= start_s)
    return month_start_s(month) + into_month_s


def _on_real_days(steps: Steps, exists: Array, calendar: str) -> Steps:
    if calendar != "360_day" and exists.all():
        return steps
    return replace(
        steps,
        time_s=steps.time_s[exists],
        rows=steps.rows[exists],
        length_s=None if steps.length_s is None else steps.length_s[exists],
        assumption=f"The calendar is {calendar}: each day keeps its date, and dates that do not "
        "exist, such as 30 February, are left out.",
    )


def _in_real_years(steps: Steps) -> Steps:
    if not len(steps.time_s):
        raise FileError("none of its dates exists. Convert its times to a standard calendar.")
    months = month_count(steps.time_s)
    if (first_year := int(months.min()) // 12 + 1970) >= _FIRST_REAL_YEAR:
        return steps
    # Whole cycles of four years keep the leap days in place.
    cycles = math.ceil((_STAND_IN_YEAR - first_year) / 4)
    later = months + 12 * 4 * cycles
    return replace(
        steps,
        time_s=steps.time_s - month_start_s(months) + month_start_s(later),
        is_climatology=True,
        assumption=f"The file starts in the year {first_year}, so it is of no year in particular.",
    )
