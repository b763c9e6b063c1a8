"""Leaves out air temperatures that no climate has, whichever format they came in.

The limits lie a little beyond the records, as Guinness World Records and the WMO list them:
readings of -89.2 °C at Vostok and 56.7 °C in Death Valley, a month of 42.3 °C in Death Valley,
and years of 34 °C at Dallol.
"""

from dataclasses import replace

import numpy as np

from catalog.readers.reading import Months, Notes, Reading, Series
from catalog.text.phrases import counted
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, month_count

COLDEST_READING_C, HOTTEST_READING_C = -95, 62
_HOTTEST_READING_F = 135
COLDEST_AIR_K, HOTTEST_AIR_K = 180, 335
"""The range of the air in kelvins, rounded outward. A median inside it cannot be °C."""
_HOTTEST_MONTH_C = {35: 48, 50: 38, 70: 30}
"""By latitude, with room for a station that records only by day. Cool climates in °F exceed it."""
_COLDEST_MONTH_C = {-70: -80, -60: -60}
"""By latitude: only Antarctica is colder than Siberia and Greenland."""
_HOTTEST_YEAR_C = 38
_LEAST_DAYS_OF_MONTH = 14
_SPELL_MARGIN_K = 8
"""A month of fewer than `_LEAST_DAYS_OF_MONTH` may be a heat wave or a cold snap."""
_MOST_STRAY_SHARE = 0.05
"""If more values look like another unit, all are in it, even those that could be °C."""
_MOST_EXAMINED = 200_000
MISSING_MARKS_FROM_C, _MISSING_MARKS_BELOW_C = 99, 100
"""Loggers write 99 and 99.9 for a missing value."""
_LARGEST_IN_ANY_UNIT_DEG = 500
"""A larger value is a mark such as -999, and no temperature in °F or kelvins."""
_MOST_BEYOND_RECORDS_SHARE = 0.5
"""If most values are beyond the records, the column is in another unit."""


def guarded_series(series: Series, latitude_deg: float, notes: Notes) -> Series:
    """Return the series without impossible air temperatures, and warn of those left out."""
    if (column := series.values.get("temperature")) is None:
        return series
    celsius = _guarded_readings(
        column.numbers, series.face_s, latitude_deg, f'"{column.heading}"', notes
    )
    if celsius is column.numbers:
        return series
    values = {**series.values, "temperature": replace(column, numbers=celsius)}
    if np.isnan(celsius).all():
        del values["temperature"]
    return replace(series, values=values)


def guarded_months(months: Months, latitude_deg: float | None, notes: Notes) -> Months:
    """Return the months without impossible air temperatures, and warn of those left out.

    `latitude_deg` is the user's, which overrides the file's.
    """
    rows = months.rows
    if np.isnan(rows.temperature).all():
        return months
    in_file = [place.latitude if latitude_deg is None else latitude_deg for place in months.places]
    latitudes_deg = np.array(in_file, float)[rows.owner]
    is_stray = _is_beyond_records(rows.temperature)
    means_c = np.where(is_stray, np.nan, rows.temperature)
    is_unreal = _is_unreal_month(means_c, latitudes_deg, 0)
    is_misread = _is_misread(rows.temperature, rows.owner)
    is_misread |= _has_unreal_means(means_c, is_unreal, rows.month, rows.owner)
    left_out = (is_stray | is_unreal | is_misread[rows.owner]) & ~np.isnan(rows.temperature)
    if not left_out.any():
        return months
    name = "the air temperature"
    if len(months.places) > 1:
        name += f" of {counted(len(np.unique(rows.owner[left_out])), 'place')}"
    _warn(name, rows.temperature[left_out], notes, is_whole=bool(is_misread.any()))
    celsius = np.where(left_out, np.nan, rows.temperature)
    return replace(months, rows=replace(rows, temperature=celsius))


def guarded_reading(reading: Reading, latitude_deg: float | None, notes: Notes) -> Reading:
    """Leave impossible air temperatures out of a reading's months and exported records.

    A series is guarded later, when its position is known.
    """
    if reading.months:
        reading = replace(reading, months=guarded_months(reading.months, latitude_deg, notes))
    exported = []
    for dataset in reading.exported:
        records, name = dataset.records, "the air temperature"
        celsius = _guarded_readings(
            records.temperature, records.start_s, dataset.place.latitude, name, notes
        )
        exported.append(replace(dataset, records=replace(records, temperature=celsius)))
    return replace(reading, exported=exported) if exported else reading


def _guarded_readings(
    celsius: Array, time_s: Array, latitude_deg: float | None, name: str, notes: Notes
) -> Array:
    """Return the readings with NaN for impossible ones, or the same array if all is well."""
    is_stray = _is_beyond_records(celsius)
    examined = slice(None, None, len(celsius) // _MOST_EXAMINED + 1)
    sample_c, sample_s = celsius[examined], time_s[examined]
    is_sound = ~np.isnan(sample_c) & ~is_stray[examined]
    months, group = np.unique(month_count(sample_s[is_sound]), return_inverse=True)
    means_c = np.bincount(group, sample_c[is_sound]) / np.bincount(group)
    _, first_of_day = np.unique(sample_s[is_sound] // DAY_S, return_index=True)
    is_short_month = np.bincount(group[first_of_day]) < _LEAST_DAYS_OF_MONTH
    margin_k = np.where(is_short_month, _SPELL_MARGIN_K, 0)
    is_unreal = _is_unreal_month(means_c, np.full(len(months), latitude_deg, float), margin_k)
    is_whole = bool(
        _is_misread(sample_c, np.zeros(len(sample_c), int)).any()
        or _has_unreal_means(means_c, is_unreal, months % 12 + 1, np.zeros(len(months), int)).any()
    )
    left_out = np.ones(len(celsius), bool) if is_whole else is_stray
    if is_unreal.any():
        left_out |= np.isin(month_count(time_s), months[is_unreal])
    if not left_out.any():
        return celsius
    _warn(name, celsius[left_out & ~np.isnan(celsius)], notes, is_whole=is_whole)
    return np.where(left_out, np.nan, celsius)


def _is_beyond_records(celsius: Array) -> Array:
    return (celsius < COLDEST_READING_C) | (celsius > HOTTEST_READING_C)


def _is_unreal_month(means_c: Array, latitude_deg: Array, margin_k: Array | int) -> Array:
    """Mark the means that no month has at that latitude; where that is NaN, anywhere."""

    def limit_c(by_latitude: dict[int, int], at_deg: Array) -> Array:
        return np.interp(at_deg, list(by_latitude), list(by_latitude.values()))

    hottest_c = limit_c(_HOTTEST_MONTH_C, np.abs(np.nan_to_num(latitude_deg, nan=0)))
    coldest_c = limit_c(_COLDEST_MONTH_C, np.nan_to_num(latitude_deg, nan=-90))
    return (means_c > hottest_c + margin_k) | (means_c < coldest_c - margin_k)


def _is_misread(celsius: Array, site_index: Array) -> Array:
    """Mark the sites whose values are in another unit. Marks such as -999 do not suggest it."""
    known = ~np.isnan(celsius)
    is_fahrenheit = (celsius > HOTTEST_READING_C) & (celsius < _HOTTEST_READING_F)
    is_fahrenheit &= (celsius < MISSING_MARKS_FROM_C) | (celsius >= _MISSING_MARKS_BELOW_C)
    is_other_unit = _is_beyond_records(celsius) & (np.abs(celsius) < _LARGEST_IN_ANY_UNIT_DEG)
    fahrenheit_share = _share(is_fahrenheit, known, site_index)
    other_unit_share = _share(is_other_unit, known, site_index)
    return (fahrenheit_share > _MOST_STRAY_SHARE) | (other_unit_share > _MOST_BEYOND_RECORDS_SHARE)


def _has_unreal_means(means_c: Array, is_unreal: Array, month: Array, site_index: Array) -> Array:
    """Mark the sites where too many months are impossible, or the year as a whole is."""
    known = ~np.isnan(means_c)
    year_c = ratio(np.bincount(site_index, np.nan_to_num(means_c)), np.bincount(site_index, known))
    sites_of_months = np.unique((site_index * 12 + month - 1)[known]) // 12
    has_year = np.bincount(sites_of_months, minlength=len(year_c)) == 12
    is_too_hot = has_year & (year_c > _HOTTEST_YEAR_C)
    return is_too_hot | (_share(is_unreal, known, site_index) > _MOST_STRAY_SHARE)


def _share(which: Array, known: Array, site_index: Array) -> Array:
    return ratio(np.bincount(site_index, which), np.bincount(site_index, known))


def _warn(name: str, left_out_c: Array, notes: Notes, *, is_whole: bool) -> None:
    low_c, high_c = left_out_c.min(), left_out_c.max()
    span = f"{low_c:.0f} °C" if high_c - low_c < 1 else f"{low_c:.0f} to {high_c:.0f} °C"
    if not is_whole:
        notes.warn(
            f"Left out {counted(len(left_out_c), 'value')} of {name}: no climate has {span}."
        )
        return
    middle_c, hint = float(np.median(left_out_c)), "Check its unit."
    if COLDEST_AIR_K < middle_c < HOTTEST_AIR_K:
        hint = "If it is in kelvins, say so in the file, or convert it."
    elif middle_c > 0 and high_c < _HOTTEST_READING_F:
        hint = "If it is in °F, say so in the file, or convert it."
    notes.warn(f"Left out {name}: no climate at this latitude has {span} for so long. {hint}")
