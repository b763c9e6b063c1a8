"""Exported records are stored as they stand, once they are seen to fit the sun."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from catalog.errors import FileError
from catalog.ingest.options import IngestOptions
from catalog.quality import clock
from catalog.quality.checks import find_flags
from catalog.quality.daily_sums import daily_sums
from catalog.quality.flags import Flag, records_that_count
from catalog.readers.reading import Exported
from catalog.store.exclusions import Exclusion
from catalog.terms.calendar import DAY_S
from catalog.terms.records import Records


def checked_records(
    exported: Exported, position: tuple[float, float], options: IngestOptions
) -> Records:
    """Their own flags stay. Values that were edited into the impossible get one more."""
    if options.unit or options.zone or options.stamp:
        raise FileError("an export states its units and times. Leave out --unit, --tz and --stamp.")
    records = exported.records
    sound = records_that_count(records, "measured")
    lag_s = clock.stored_lag_s(sound, *position) if len(sound) else None
    if daily_sums(sound, *position).is_impossible() or abs(lag_s or 0) >= clock.WRONG_S:
        raise FileError(
            "these records do not fit the sun at that position. Check the latitude and the "
            "longitude, or export the file again.",
            line=exported.place.line,
        )
    fresh = find_flags(records, *position, int(lag_s or 0) * (abs(lag_s or 0) >= clock.DOUBTFUL_S))
    return replace(records, flags=records.flags | (fresh & np.int16(Flag.GHI_LIMIT)))


def exclusions_in(exported: Exported, longitude_deg: float) -> list[Exclusion]:
    day = exported.records.solar_middle_s(longitude_deg) // DAY_S
    edges = np.flatnonzero(np.diff(exported.excluded, prepend=False, append=False))
    dates = [
        date(1970, 1, 1) + timedelta(int(own)) for own in day[edges - np.arange(len(edges)) % 2]
    ]
    return [
        Exclusion(first, last, "as exported")
        for first, last in zip(dates[::2], dates[1::2], strict=True)
    ]
