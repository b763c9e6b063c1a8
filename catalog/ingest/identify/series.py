"""Settle from its values what each column of a series holds, and drop those that mislead."""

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
_MOST_ROWS_FOR_SWING = 200_000
_LONGEST_STEP_FOR_SWING_S = 3 * HOUR_S
"""Longer steps miss the day's warmest and coldest hours."""
_SUNNY_DAY_QUANTILE = 0.75
"""The swing of a sunny day is taken as this quantile of all days' swings."""
_MOST_BEAM_WHEN_OVERCAST = 0.1
"""If GHI exceeds DHI by no more than this share of DHI, a DNI of zero throughout is believable."""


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
    """Return the series without the columns of radiation that are zero or missing throughout.

    Files are often built from GHI alone, or from its parts, with zeros for the rest.
    """
    radiation = {
        role: series.values[role].numbers for role in RADIATION_ROLES if role in series.values
    }
    empty = [role for role, numbers in radiation.items() if not np.nanmax(numbers, initial=0) > 0]
    if not empty or "ghi" not in radiation:
        return series
    if "ghi" in empty and radiation.keys() - empty != {"dni", "dhi"}:
        return series
    if empty == ["dni"] and "dhi" in radiation:
        beam = np.nansum(radiation["ghi"] - radiation["dhi"])
        if not beam > _MOST_BEAM_WHEN_OVERCAST * np.nansum(radiation["dhi"]):
            return series
    if names := [role.upper() for role in empty if role == "ghi" or (radiation[role] == 0).any()]:
        notes.assume(f"Taken as not given, being zero or missing throughout: {', '.join(names)}.")
    return _without_roles(series, empty)


def _without_surface_temperature(series: Series, notes: Notes) -> Series:
    """Return the series without a temperature that swings too widely to be the air's."""
    column = series.values.get("temperature")
    if column is None or len(series.line) < _LEAST_ROWS_FOR_SWING:
        return series
    sample = series.rows(slice(_MOST_ROWS_FOR_SWING))
    if np.median(row_steps_s(sample)) > _LONGEST_STEP_FOR_SWING_S:
        return series
    day, celsius = sample.face_s // DAY_S, sample.values["temperature"].numbers
    starts = np.flatnonzero(np.diff(day, prepend=day[0] - 1))
    swing_k = np.fmax.reduceat(celsius, starts) - np.fmin.reduceat(celsius, starts)
    sunny_swing_k = upper(swing_k, _SUNNY_DAY_QUANTILE)
    if not sunny_swing_k > _WIDEST_SWING_OF_AIR_K:
        return series
    notes.warn(
        f'Left out "{column.heading}": it swings by {sunny_swing_k:.0f} °C in a day, as a '
        "surface in the sun does and the air does not. If another column has the air's "
        "temperature, add --column temperature=NAME."
    )
    return _without_roles(series, ["temperature"])


def _without_roles(series: Series, roles: list[str]) -> Series:
    values = {role: column for role, column in series.values.items() if role not in roles}
    return replace(series, values=values)
