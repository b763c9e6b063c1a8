"""What a column's numbers mean: their unit, or their value in ours."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from catalog.geo.places import name_key
from catalog.readers.reading import Format, Notes, Values
from catalog.readers.tables.preamble import unit_above
from catalog.readers.tables.table import Column, Table
from catalog.solar.sky.sunshine import SKY_CLASSES
from catalog.terms.arrays import Array
from catalog.terms.units import SUNSHINE_HOURS, find_unit

_AIR_RANGE_C = (-95, 62)
_PER_HOUR = {"min": 60, "minutes": 60, "s": 3600, "sec": 3600, "seconds": 3600}


def values_by_role(
    table: Table, columns: Mapping[str, Column], numbers: dict[str, Array], known: Format
) -> dict[str, Values]:
    """Hours of sunshine take the place of GHI, in the unit `SUNSHINE_HOURS`."""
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
    return values


def _hours(numbers: Array, column: Column) -> Array:
    words = name_key(column.label).split()
    return numbers / next((_PER_HOUR[word] for word in words if word in _PER_HOUR), 1)


def _values(role: str, column: Column, numbers: Array, table: Table, known: Format) -> Values:
    notes = table.source.notes
    if role == "temperature":
        return Values(column.heading, _celsius(numbers, column, notes))
    if role == "albedo":
        is_percent = (
            re.search("%|percent", column.label) or (numbers > 1).sum() > (numbers <= 1).sum()
        )
        albedo = numbers / 100 if is_percent and np.nanmax(numbers, initial=0) <= 100 else numbers
        return Values(column.heading, np.where((albedo >= 0) & (albedo <= 1), albedo, np.nan))
    unit = find_unit(column.below) or find_unit(column.label) or known.units.get(role)
    if unit is None and role == "ghi" and known.columns is None:
        unit = unit_above(table)
    return Values(column.heading, numbers, unit)


def _celsius(numbers: Array, column: Column, notes: Notes) -> Array:
    known = numbers[~np.isnan(numbers)]
    if re.search(r"(^| |deg|degrees)f( |$)|fahrenheit", name_key(column.label)):
        numbers = (numbers - 32) / 1.8
    elif len(known) and 180 < np.median(known) < 335:
        numbers = numbers - 273.15
    elif len(known) and ((known > _AIR_RANGE_C[1]) & (known < 99)).mean() > 0.02:
        notes.warn(
            f'Left out "{column.heading}": too high for °C. If it is °F, say so in its heading.'
        )
        return np.full(len(numbers), np.nan)
    return np.where((numbers >= _AIR_RANGE_C[0]) & (numbers <= _AIR_RANGE_C[1]), numbers, np.nan)
