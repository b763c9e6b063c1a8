"""Where a file is from, if two of its numbers may say so but no heading does."""

from dataclasses import replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.geocode import countries_at
from catalog.ingest.identify.columns import Rows
from catalog.quality import clock
from catalog.quality.diagnosis.timing import latitude_fault
from catalog.readers.reading import Notes, PossiblePosition, Reading, Series
from catalog.timeseries.calendar import HOUR_S


def with_position(reading: Reading, unknown: FileError, notes: Notes) -> Reading:
    """Return the reading at the one position that is in each row, is on land and fits the sun.

    Any other position is only offered, as a way out of `unknown`, which is then raised.
    """
    if len(reading.series) != 1 or not reading.possible_positions:
        raise unknown
    possible, series = reading.possible_positions, reading.series[0]
    countries = countries_at(
        *np.array([(position.latitude, position.longitude) for position in possible]).T
    )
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
    """Some column is GHI there, on UTC or a local clock."""
    rows = Rows(series, (position.latitude, position.longitude))
    columns = [candidate.values for candidate in series.candidates] or list(series.values.values())
    for like in (rows.likeness(rows.of(column)) for column in columns):
        if not like.flaw and (like.hours is None or not any(latitude_fault(like.hours))):
            local_s = clock.within_half_day(like.offset_s - 240 * position.longitude)
            if like.hours is None or abs(like.offset_s) < HOUR_S or abs(local_s) < 3 * HOUR_S:
                return True
    return False
