"""The days that an export marks as left out, as ranges of dates."""

from datetime import date, timedelta

import numpy as np

from catalog.readers.reading import Exported
from catalog.store.exclusions import Exclusion
from catalog.terms.calendar import DAY_S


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
