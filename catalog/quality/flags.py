"""What can be wrong with a record. A flag marks a value; nothing is ever deleted."""

from enum import IntFlag

import numpy as np

from catalog.solar.records import Records


class Flag(IntFlag):
    """Stored as a sum of these numbers, which therefore never change."""

    DAY_ABOVE_EXTRATERRESTRIAL = 1
    CONFLICTING_DUPLICATE = 2


def records_that_count(records: Records, kind: str) -> Records:
    """Flags keep measured values out of results. In modelled data they are only shown."""
    sound = ~np.isnan(records.ghi)
    if kind in ("measured", "estimated"):
        sound &= records.flags == 0
    return records if sound.all() else records[sound]
