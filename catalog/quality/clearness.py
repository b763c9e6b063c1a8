"""The clearness that real climates have, by which a unit can be told."""

from dataclasses import dataclass

import numpy as np

from catalog.quality.daily_sums import DailySums

CLEAREST, USUAL_CLEARNESS, DULLEST_YEAR = 0.85, 0.52, 0.25
"""These are the highest, the usual and the lowest GHI of a year, over the extraterrestrial."""
DULLEST_SPELL = 0.12
"""A few days anywhere, or a winter far from the equator, can be this dull."""
NO_CLIMATE = 0.06
"""A record of four weeks or more is unreal below this, and a shorter one below a tenth of it."""
_CLEAR_DAYS = (0.4, 0.9)
"""The clearest days of a real record lie between these."""
_DOUBTFUL_SHARE_OF_DULLEST = 0.8
"""A record is doubted only once it is clearly duller than the dullest climate."""
_DAYS_IN_A_SPELL = 28
"""A shorter record may be one spell of weather."""
_DULL_WINTERS_LATITUDE_DEG, _MOST_OF_A_YEAR_DAYS = 45, 300
"""From here to the pole a whole winter can be dull, so only most of a year shows the climate."""
_LEAST_DAYS_FOR_MONTHS = 90
"""It takes three months to say what most months are like."""


@dataclass(frozen=True)
class Clearness:
    """The clearness of a whole record: its GHI over the extraterrestrial radiation.

    `of_clear_days` is the 95th percentile of its days, where enough of them are known.
    """

    mean: float
    days: float
    latitude_deg: float
    of_clear_days: float | None = None

    @classmethod
    def of(cls, sums: DailySums, latitude_deg: float) -> "Clearness":
        by_day = sums.day_clearness
        clear = float(np.percentile(by_day, 95)) if len(by_day) >= _DAYS_IN_A_SPELL else None
        return cls(sums.clearness, len(sums.day), latitude_deg, clear)

    @property
    def dullest(self) -> float:
        """The lowest clearness that a real record of this length can have at this latitude."""
        has_dull_winters = abs(self.latitude_deg) >= _DULL_WINTERS_LATITUDE_DEG
        least_days = _MOST_OF_A_YEAR_DAYS if has_dull_winters else _DAYS_IN_A_SPELL
        return DULLEST_YEAR if self.days >= least_days else DULLEST_SPELL

    @property
    def is_real(self) -> bool:
        """Whether both the mean and the clearest days fit a real climate."""
        low, high = _CLEAR_DAYS
        clear_days_fit = self.of_clear_days is None or low <= self.of_clear_days <= high
        return self.dullest <= self.mean <= CLEAREST and clear_days_fit

    @property
    def is_doubtful(self) -> bool:
        """Whether it is duller than any climate, though a station may yet have measured it."""
        return (
            self.days >= _DAYS_IN_A_SPELL and self.mean < _DOUBTFUL_SHARE_OF_DULLEST * self.dullest
        )

    @property
    def is_unreal(self) -> bool:
        """Whether it is too dull to be daylight in this unit."""
        return self.mean < (NO_CLIMATE if self.days >= _DAYS_IN_A_SPELL else NO_CLIMATE / 10)


def fits_throughout(sums: DailySums, latitude_deg: float) -> bool:
    """Return whether the whole fits a real climate, and most of its months have a fair day."""
    by_day = sums.day_clearness
    months = (
        np.array_split(by_day, len(by_day) // 30) if len(by_day) >= _LEAST_DAYS_FOR_MONTHS else []
    )
    is_fair = not months or np.median([month.max() for month in months]) >= _CLEAR_DAYS[0]
    return Clearness.of(sums, latitude_deg).is_real and bool(is_fair)
