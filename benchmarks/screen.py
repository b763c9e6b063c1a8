"""Screens a network's months with pvlib and pandas alone, as a check on our diagnosis.

A month's `level` is the 90th percentile of its days' midday GHI over Ineichen's clear sky. Its
`neighbours` is its clearness over that of the five nearest stations, on the same days.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib

_LEAST_DAYS = 15
_NEAR_KM, _MOST_NEIGHBOURS, _LEAST_NEIGHBOURS = 250, 5, 3
_EARTH_RADIUS_KM = 6371


class Station(NamedTuple):
    """`ghi` is in W/m², by the start of each hour in UTC."""

    latitude: float
    longitude: float
    elevation_m: float | None
    ghi: pd.Series


def screen(stations: Mapping[str, Station]) -> pd.DataFrame:
    """Return a row for each station and month with 15 whole days."""
    days = {code: _whole_days(station) for code, station in stations.items()}
    days = {code: frame for code, frame in days.items() if len(frame) >= _LEAST_DAYS}
    clearness = pd.DataFrame({code: frame.clearness for code, frame in days.items()})
    rows = []
    for code, frame in days.items():
        km = pd.Series({other: _km(stations[code], stations[other]) for other in days}).drop(code)
        near = km[km <= _NEAR_KM].nsmallest(_MOST_NEIGHBOURS).index
        theirs = clearness[near].dropna(thresh=_LEAST_NEIGHBOURS).median(axis=1)
        frame = frame.assign(theirs=theirs)
        for month, part in frame.groupby(frame.index.to_period("M")):
            if len(part) >= _LEAST_DAYS:
                both = part.dropna()
                ratio = both.clearness.sum() / both.theirs.sum() if len(both) >= 10 else np.nan
                rows.append((code, month, len(part), part.midday.quantile(0.9), ratio))
    months = pd.DataFrame(rows, columns=["code", "month", "days", "level", "neighbours"])
    return months.round({"level": 2, "neighbours": 2})


def labelled(months: pd.DataFrame) -> pd.DataFrame:
    """Return the months with the columns `sick` and `good` added."""
    level, neighbours = months.level, months.neighbours
    return months.assign(
        sick=((level < 0.75) & (neighbours < 0.8)) | ((level > 1.17) & (neighbours > 1.12)),
        good=level.between(0.88, 1.10) & neighbours.between(0.88, 1.12),
    )


def _whole_days(station: Station) -> pd.DataFrame:
    position = station.latitude, station.longitude
    hours = pd.date_range(station.ghi.index.min(), station.ghi.index.max(), freq="h")
    middle = hours + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(middle, *position)
    place = pvlib.location.Location(*position, altitude=station.elevation_m)
    above = pvlib.irradiance.get_extra_radiation(middle) * np.cos(np.radians(sun.zenith)).clip(0)
    solar = (middle + pd.Timedelta(hours=station.longitude / 15)).tz_localize(None)
    frame = pd.DataFrame(
        {
            "ghi": station.ghi[~station.ghi.index.duplicated()].reindex(hours).clip(0).to_numpy(),
            "clear": place.get_clearsky(middle, solar_position=sun).ghi.to_numpy(),
            "above": above.to_numpy(),
        },
        solar.normalize(),
    )
    is_missing = frame.ghi.isna() & (sun.elevation > 10).to_numpy()
    whole = frame[frame.above > 0].groupby(level=0).sum()
    midday = frame[(solar.hour >= 10) & (solar.hour < 14)].groupby(level=0).sum()
    days = pd.DataFrame({"clearness": whole.ghi / whole.above, "midday": midday.ghi / midday.clear})
    return days[~is_missing.groupby(level=0).any().reindex(days.index)].dropna()


def _km(one: Station, other: Station) -> float:
    north, east, other_north, other_east = np.radians([*one[:2], *other[:2]])
    cos_apart = np.sin(north) * np.sin(other_north)
    cos_apart += np.cos(north) * np.cos(other_north) * np.cos(east - other_east)
    return _EARTH_RADIUS_KM * float(np.arccos(min(cos_apart, 1)))
