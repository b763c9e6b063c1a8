"""A series as it was read becomes one whose every column is what its role says."""

from dataclasses import replace

import numpy as np

from catalog.ingest.convert.timeline import row_steps_s
from catalog.ingest.identify.columns import with_ghi_chosen, with_kind_of_beam
from catalog.ingest.identify.totals import without_day_totals, without_running_totals
from catalog.quality.corrections import Position
from catalog.quality.diagnosis.evidence import upper
from catalog.readers.reading import RADIATION_ROLES, Notes, Series
from catalog.readers.temperature_guard import guarded_series
from catalog.timeseries.calendar import DAY_S, HOUR_S
from catalog.timeseries.units import Unit

_WIDEST_SWING_OF_AIR_K = 29
"""From night to noon on sunny days. Deserts reach about 25 K, and what lies in the sun more."""
_LEAST_ROWS_FOR_SWING = 100
"""Fewer rows show too few days to judge a thermometer by its daily swing."""


def identified(series: Series, position: Position, unit: Unit | None, notes: Notes) -> Series:
    """Return the series with its columns settled from their values.

    `unit` is the user's. A second call changes nothing.
    """
    series = without_running_totals(without_day_totals(series, notes), notes)
    if series.candidates:
        series = with_ghi_chosen(series, position, unit, notes)
    series = _without_empty_parts(series, notes)
    if "beam" in series.values:
        series = with_kind_of_beam(series, position, notes)
    return _without_surface_temperature(guarded_series(series, position[0], notes), notes)


def _without_empty_parts(series: Series, notes: Notes) -> Series:
    """Files are often built from GHI alone, or from its parts, with zeros for the rest."""
    given = {r: series.values[r].numbers for r in RADIATION_ROLES if r in series.values}
    empty = [role for role, numbers in given.items() if not np.nanmax(numbers, initial=0) > 0]
    if "ghi" in empty and given.keys() - empty != {"dni", "dhi"}:
        return series
    if empty == ["dni"] and "dhi" in given:  # so it is under an overcast sky
        beam = np.nansum(given["ghi"] - given["dhi"]) if "ghi" in given else 0
        empty *= bool(beam > 0.1 * np.nansum(given["dhi"]))
    if not empty or "ghi" not in given:
        return series
    if told := [role.upper() for role in empty if role == "ghi" or (given[role] == 0).any()]:
        notes.assume(f"Taken as not given, being zero or missing throughout: {', '.join(told)}.")
    return replace(series, values={r: v for r, v in series.values.items() if r not in empty})


def _without_surface_temperature(series: Series, notes: Notes) -> Series:
    if (column := series.values.get("temperature")) is None or len(
        series.line
    ) < _LEAST_ROWS_FOR_SWING:
        return series
    first = series.rows(slice(200_000))
    if np.median(row_steps_s(first)) > 3 * HOUR_S:
        return series
    day, celsius = first.face_s // DAY_S, first.values["temperature"].numbers
    starts = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    swing_k = np.fmax.reduceat(celsius, starts) - np.fmin.reduceat(celsius, starts)
    if not upper(swing_k, 0.75) > _WIDEST_SWING_OF_AIR_K:
        return series
    notes.warn(
        f'Left out "{column.heading}": it swings by {upper(swing_k, 0.75):.0f} °C in a day, as a '
        "surface in the sun does and the air does not."
    )
    return replace(series, values={r: v for r, v in series.values.items() if r != "temperature"})
