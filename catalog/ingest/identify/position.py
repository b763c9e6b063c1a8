"""Find a series' position, if two of the file's numbers may give it but no heading says so."""

from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.geocode import countries_at
from catalog.ingest.identify.columns import Rows
from catalog.quality import clock
from catalog.quality.diagnosis.timing import latitude_fault
from catalog.readers.reading import Notes, PossiblePosition, Reading, Series
from catalog.timeseries.calendar import HOUR_S

_MOST_FROM_UTC_S = HOUR_S
"""A clock that is within this of UTC is taken to be on UTC, whatever its stamps mark."""
_MOST_FROM_SOLAR_TIME_S = 3 * HOUR_S
"""A clock that is within this of solar time may be on the local zone."""
_SOLAR_S_PER_DEG = 240


def with_position(reading: Reading, unknown: FileError, notes: Notes) -> Reading:
    """Return the reading at the one position that is in each row, is on land and fits the sun.

    Any other position is only offered, as a way out of `unknown`, which is then raised.
    """
    if len(reading.series) != 1 or not reading.possible_positions:
        raise unknown
    possible, series = reading.possible_positions, reading.series[0]
    latitudes = np.array([position.latitude for position in possible])
    longitudes = np.array([position.longitude for position in possible])
    countries = countries_at(latitudes, longitudes)
    fitting = [
        position
        for position, country in zip(possible, countries, strict=True)
        if country and _fits_the_sun(series, position)
    ]
    if len(fitting) != 1 or not fitting[0].is_in_rows:
        unknown.ways = [
            ("--lat", f"{position.latitude:g}", "--lon", f"{position.longitude:g}")
            for position in fitting
        ]
        raise unknown
    latitude, longitude = fitting[0].latitude, fitting[0].longitude
    notes.assume(
        f"The position is {latitude:g}, {longitude:g}: each row has those numbers, and the sun "
        "fits them (--lat and --lon change that)."
    )
    place = replace(series.place, latitude=latitude, longitude=longitude)
    return replace(reading, series=[replace(series, place=place)])


def _fits_the_sun(series: Series, position: PossiblePosition) -> bool:
    """Return whether some column could be GHI at that position, on UTC or on a local clock."""
    rows = Rows(series, (position.latitude, position.longitude))
    columns = [candidate.values for candidate in series.candidates] or list(series.values.values())
    for column in columns:
        likeness = rows.likeness(rows.of(column))
        if likeness.flaw:
            continue
        if likeness.hours is None:  # Daily values show neither a clock nor the day's length.
            return True
        if any(latitude_fault(likeness.hours)):
            continue
        from_utc_s = likeness.offset_s
        from_solar_s = clock.within_half_day(from_utc_s - _SOLAR_S_PER_DEG * position.longitude)
        if abs(from_utc_s) < _MOST_FROM_UTC_S or abs(from_solar_s) < _MOST_FROM_SOLAR_TIME_S:
            return True
    return False
