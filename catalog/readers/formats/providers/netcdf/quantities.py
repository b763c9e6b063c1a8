"""Brings each variable into a unit that we know, and onto the radiation's steps and cells."""

from collections.abc import Mapping

import numpy as np

from catalog.errors import FileError
from catalog.readers.columns.quantities import STRONGEST_WIND_M_S
from catalog.readers.formats.providers.netcdf.fields import Field
from catalog.readers.formats.providers.netcdf.times import Steps
from catalog.readers.formats.providers.netcdf.units import in_celsius, in_m_s, radiation_unit
from catalog.readers.formats.providers.netcdf.variables import WIND_PARTS
from catalog.readers.reading import RADIATION_IN_W_M2, Notes, Values
from catalog.text.names import plain_text
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, month_count

_UNITS_OF_RADIATION = ("W/m2", "J/m2", "Wh/m2", "kWh/m2/day", "MJ/m2/day")
_SAME_STEP_SHARES = (0.8, 1.2)
"""A step between these shares of another is of the same kind, as months of any length are."""


def converted(
    role: str, field: Field, numbers: Array, notes: Notes, *, is_unit_given: bool
) -> Values | None:
    """Return radiation with its unit, and weather in our units.

    A unit that is not known is refused. Weather that states none is left out, as None.
    """
    name, units = plain_text(field.name, 40), plain_text(field.units, 40)
    if role in RADIATION_IN_W_M2:
        unit = radiation_unit(field.units)
        if units and unit is None and not is_unit_given:
            raise FileError(
                f'"{name}" is in "{units}", which is not a unit of radiation that we know. If it '
                "is radiation, give its unit with --unit.",
                ways=[("--unit", known) for known in _UNITS_OF_RADIATION],
            )
        return Values(name, numbers, unit)
    if role == "albedo":
        albedo = numbers / 100 if units in ("%", "percent") else numbers
        return Values(name, np.where((albedo >= 0) & (albedo <= 1), albedo, np.nan))
    role = "wind" if role in WIND_PARTS else role
    if role not in ("temperature", "wind"):
        raise FileError(f"a NetCDF file has no use for --column {role}. Leave it out.")
    if not units:
        notes.warn(
            f'Left out "{name}": the file does not state its unit. To use it, give it the '
            'attribute "units".'
        )
        return None
    convert = in_m_s if role == "wind" else in_celsius
    if (in_our_unit := convert(numbers, field.units)) is None:
        raise FileError(
            f'"{name}" is in "{units}", which is not a unit of {role} that we know. Correct the '
            f"file, or leave it out with --column {role}=",
            ways=[("--column", f"{role}=")],
        )
    return Values(name, in_our_unit)


def with_wind_speed(
    values: Mapping[str, Values], fields: Mapping[str, Field], notes: Notes
) -> dict[str, Values]:
    """Return the values with the wind as a speed: the file's own, or else its vector's length."""
    kept = {role: column for role, column in values.items() if role not in WIND_PARTS}
    parts = [values[role] for role in WIND_PARTS if role in values]
    if parts and "wind" not in kept:
        names = " and ".join(f'"{part.heading}"' for part in parts)
        steps = next(fields[role].steps for role in WIND_PARTS if role in values)
        if len(parts) == 1:
            notes.warn(
                f"Left out {names}: the wind's speed needs both of its components. To use it, "
                "download the other too."
            )
        elif steps.is_within_days and not (steps.is_climatology or steps.is_one_day_a_month):
            notes.assume(f"The wind's speed is from its components, {names}.")
            kept["wind"] = Values(names, np.hypot(parts[0].numbers, parts[1].numbers))
        else:
            notes.assume(f"Left out {names}: in means of components, opposite winds cancel.")
    if wind := kept.get("wind"):
        is_real = (wind.numbers >= 0) & (wind.numbers <= STRONGEST_WIND_M_S)
        kept["wind"] = Values(wind.heading, np.where(is_real, wind.numbers, np.nan))
    return kept


def at_steps(numbers: Array, given: Steps, wanted: Steps, *, is_radiation: bool) -> Array:
    """Return the values of the `given` steps at the `wanted` ones; NaN where they do not reach.

    Days go by their date and months by their month, at whatever hour each file stamps them.
    Weather is also interpolated or averaged; radiation is not, as its unit may be for a step.
    """
    if np.array_equal(given.time_s, wanted.time_s):
        return numbers
    pair = given, wanted
    shortest_s, longest_s = (share * wanted.usual_s for share in _SAME_STEP_SHARES)
    if is_radiation and not shortest_s <= given.usual_s <= longest_s:
        return np.full((len(wanted.time_s), numbers.shape[1]), np.nan)
    if any(steps.is_monthly for steps in pair):
        keys = [month_count(steps.time_s) for steps in pair]
        if any(steps.is_climatology for steps in pair):
            keys = [key % 12 for key in keys]
    elif all(steps.is_one_day_a_month for steps in pair):
        keys = [month_count(steps.time_s) * DAY_S + steps.time_s % DAY_S for steps in pair]
    elif not all(steps.is_within_days for steps in pair):
        keys = [steps.time_s // DAY_S for steps in pair]
    elif is_radiation:
        keys = [steps.time_s for steps in pair]
    else:
        return _interpolated(numbers, given, wanted.time_s)
    distinct, means = means_by(keys[0], numbers)
    row = np.searchsorted(distinct, keys[1]).clip(max=len(distinct) - 1)
    return np.where((distinct[row] == keys[1])[:, None], means[row], np.nan)


def means_by(key: Array, numbers: Array) -> tuple[Array, Array]:
    """Return the distinct keys in order, and the mean of each one's rows. One NaN makes it NaN."""
    order = np.argsort(key, kind="stable")
    distinct, firsts, counts = np.unique(key[order], return_index=True, return_counts=True)
    return distinct, np.add.reduceat(numbers[order].astype(float), firsts) / counts[:, None]


def _interpolated(numbers: Array, given: Steps, wanted_s: Array) -> Array:
    """Interpolate in a straight line between neighbouring steps, but not across a gap."""
    time_s, numbers = means_by(given.time_s, numbers)
    before = (np.searchsorted(time_s, wanted_s, "right") - 1).clip(0)
    after = np.searchsorted(time_s, wanted_s).clip(max=len(time_s) - 1)
    apart_s = time_s[after] - time_s[before]
    share = ratio(wanted_s - time_s[before], apart_s)[:, None]
    farthest_s = np.maximum(abs(wanted_s - time_s[before]), abs(time_s[after] - wanted_s))
    between = numbers[before] + share * (numbers[after] - numbers[before])
    return np.where((farthest_s < given.usual_s)[:, None], between, np.nan)
