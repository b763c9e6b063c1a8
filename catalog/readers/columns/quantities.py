"""Finds the unit of a column of radiation, and converts the weather columns to our units."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Format, Notes, Values
from catalog.readers.tables.preamble import unit_above
from catalog.readers.tables.table import Column, Table
from catalog.readers.temperature_guard import (
    COLDEST_AIR_K,
    COLDEST_READING_C,
    HOTTEST_AIR_K,
    HOTTEST_READING_C,
    MISSING_MARKS_FROM_C,
)
from catalog.solar.sky.sunshine import SKY_CLASSES
from catalog.text.names import name_key
from catalog.text.numerals import with_leading_zeros
from catalog.timeseries.arrays import Array
from catalog.timeseries.units import SUNSHINE_HOURS, Unit, find_unit, is_per_area

STRONGEST_WIND_M_S = 60
"""A mean beyond it is a mark for a missing value."""
_M_S_BY_WIND_UNIT = {"km ?h|kph": 1 / 3.6, "mph|mp h": 0.44704, "knots?|kts?|kn": 0.51444}
_DAYLIGHT = re.compile(r"\b(dayl|daylight|day ?length|day ?time)\b")
"""Matches a hint that a day's mean leaves out the night, such as "dayl" or "daylight"."""
_PER_HOUR = {"min": 60, "minutes": 60, "s": 3600, "sec": 3600, "seconds": 3600}
_MOST_TOO_HOT_SHARE = 0.02
"""If more values than this are too high for °C, the column may be in °F."""
_MOST_EXAMINED_VALUES = 1_000_000
_FRACTION_OF_A_UNIT = re.compile(r"(?i)\b0[.,](0*1) ?(°|deg|grad|c\b|h|uur|uren|m/s)")
"""Matches a unit such as "0.1 °C", "0,1 m/s" or "0.1 hours"."""
_FAHRENHEIT = re.compile(r"(^| |deg|degrees)f( |$)|fahrenheit")
"""Matches the key of a heading in °F, such as "temp f" or "air degf"."""


def values_by_role(
    table: Table, columns: Mapping[str, Column], numbers: dict[str, Array], known: Format
) -> dict[str, Values]:
    """Return each role's values: radiation with its unit, and weather in our units.

    Hours of sunshine take the place of GHI, in the unit `SUNSHINE_HOURS`.
    """
    values = {}
    for role, column in columns.items():
        if role != "sunshine" and role not in SKY_CLASSES:
            values[role] = _values(role, column, numbers.pop(role), table, known)
            if (marks := numbers.get(f"{role} rejected")) is not None:
                values[role] = replace(
                    values[role], rejected=(marks > 0) & ~np.isnan(values[role].numbers)
                )
    weights = {"sunshine": 1.0} if "sunshine" in columns else SKY_CLASSES
    if weights.keys() <= columns.keys():
        parts = np.array([_hours(numbers[role], columns[role]) for role in weights])
        hours = np.where(
            np.isnan(parts).all(axis=0), np.nan, list(weights.values()) @ np.nan_to_num(parts)
        )
        values["ghi"] = Values(
            " + ".join(columns[role].heading for role in weights), hours, SUNSHINE_HOURS
        )
    return without_level_beam(values, table.source.notes)


def without_level_beam(values: Mapping[str, Values], notes: Notes) -> dict[str, Values]:
    """Replace the beam on level ground, "bhi", with whichever of GHI and DHI is lacking."""
    values = dict(values)
    if (beam := values.pop("bhi", None)) is None or len(values.keys() & {"ghi", "dhi"}) != 1:
        return values
    other = values.get("ghi") or values["dhi"]
    numbers = beam.numbers
    if beam.unit and other.unit and beam.unit != other.unit:
        if (beam.unit.is_power, beam.unit.per) != (other.unit.is_power, other.unit.per):
            raise FileError(
                f"this is in {beam.unit}, and the other part in {other.unit}. Convert one of them.",
                column=beam.heading,
            )
        numbers = numbers * beam.unit.size / other.unit.size
    if "ghi" not in values:
        notes.assume("GHI is the sum of the beam on level ground and the diffuse part.")
        heading = f"{beam.heading} + {other.heading}"
        values["ghi"] = Values(heading, numbers + other.numbers, other.unit or beam.unit)
    elif np.nanmax(numbers, initial=0) > 0:
        notes.assume("The diffuse part is GHI less the beam on level ground.")
        values["dhi"] = Values(beam.heading, (other.numbers - numbers).clip(0), other.unit)
    return values


def _scale(column: Column) -> float:
    """Return 0.1 or 0.01 if the heading says so, and else 1.

    Weather services write whole tenths.
    """
    description = with_leading_zeros(column.description)
    match = _FRACTION_OF_A_UNIT.search(description)
    return float(f"0.{match[1]}") if match else 1


def _wind_unit_m_s(column: Column) -> float:
    words = name_key(column.description)
    for spellings, size_m_s in _M_S_BY_WIND_UNIT.items():
        if re.search(rf"\b({spellings})\b", words):
            return size_m_s
    return 1


def _hours(numbers: Array, column: Column) -> Array:
    words = name_key(column.label).split()
    per_hour = next((_PER_HOUR[word] for word in words if word in _PER_HOUR), 1)
    return _scale(column) * numbers / per_hour


def _values(role: str, column: Column, numbers: Array, table: Table, known: Format) -> Values:
    notes = table.source.notes
    if role == "temperature":
        return Values(column.heading, _celsius(numbers, column, notes))
    if role == "wind":
        wind = numbers * _wind_unit_m_s(column) * _scale(column)
        return Values(
            column.heading, np.where((wind >= 0) & (wind <= STRONGEST_WIND_M_S), wind, np.nan)
        )
    if role == "albedo":
        is_percent = (
            re.search("%|percent", column.label) or (numbers > 1).sum() > (numbers <= 1).sum()
        )
        albedo = numbers / 100 if is_percent and np.nanmax(numbers, initial=0) <= 100 else numbers
        return Values(column.heading, np.where((albedo >= 0) & (albedo <= 1), albedo, np.nan))
    unit = unit_of(column) or known.units.get(role)
    if unit is None and role == "ghi" and known.columns is None:
        unit = unit_above(table)
    words = name_key(" ".join([column.description, *(other.name for other in table.columns)]))
    return Values(column.heading, numbers, unit, may_be_over_daylight=bool(_DAYLIGHT.search(words)))


def unit_of(column: Column) -> Unit | None:
    """Return the unit of radiation that the column's header or legend names, or None."""
    explained = find_unit(column.legend) if is_per_area(column.legend) else None
    return find_unit(column.below) or find_unit(column.label) or explained


def _celsius(numbers: Array, column: Column, notes: Notes) -> Array:
    """Convert to °C in place, and set what no air can be to NaN."""
    numbers *= _scale(column)
    sample = numbers[:: len(numbers) // _MOST_EXAMINED_VALUES + 1]
    sample = sample[~np.isnan(sample)]
    is_too_hot = (sample > HOTTEST_READING_C) & (sample < MISSING_MARKS_FROM_C)
    if _FAHRENHEIT.search(name_key(column.description)):
        numbers -= 32
        numbers /= 1.8
    elif len(sample) and COLDEST_AIR_K < np.median(sample) < HOTTEST_AIR_K:
        numbers -= 273.15
    elif len(sample) and is_too_hot.mean() > _MOST_TOO_HOT_SHARE:
        notes.warn(
            f'Left out "{column.heading}": too high for °C. If it is °F, say so in its heading.'
        )
        numbers[:] = np.nan
    numbers[(numbers < COLDEST_READING_C) | (numbers > HOTTEST_READING_C)] = np.nan
    return numbers
