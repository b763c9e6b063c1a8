"""What to expect at one place, and how far sound data may lie from it.

No one reference is proof: smoke dims a whole region, a valley is darker than its cell of the
climate, and snow brightens a mountain. Two that agree nearly are.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAY_S, month_count
from catalog.yardstick.clear_sky import ClearSky, clear_sky_at
from catalog.yardstick.climate import climate_kwh_m2_day


class Range(NamedTuple):
    """The ratios to a reference between which sound data lie."""

    low: float
    high: float

    def side(self, ratios: Array | float) -> Array:
        """Return -1 for each ratio below the range, 1 above it, and 0 within it or for NaN."""
        return np.asarray(np.greater(ratios, self.high).astype(int) - np.less(ratios, self.low))


CLEAR_HOURS = Range(0.82, 1.12)
"""This bounds a long span's clear hours over the clear sky. Among 196 sound stations, their spread
is 0.03."""
CLEAR_DAYS = Range(0.76, 1.15)
"""This does the same for sums of whole days, of which a humid climate leaves none without cloud."""
MONTHS_CLEAR_HOURS = Range(0.79, 1.14)
"""This bounds the clearest tenth of one month's middays. A wet month may have no clear one."""
MONTHS_LIGHT = Range(0.82, 1.15)
"""This bounds one month's light over the climate's, for data without hours. Weather often lies
outside it."""
MONTH_TO_NEIGHBOURS = Range(0.83, 1.10)
"""This bounds a month's clearness over that of the nearest stations, on the same days."""
YEAR_TO_CLIMATE = Range(0.77, 1.25)
"""This bounds a year's light over the climate's. Of 1,751 typical years from all continents, five
lie outside it."""
POLAR_YEAR_TO_CLIMATE = Range(0.65, 1.45)
"""Over ice the built-in climate fits its own source far less well."""
MONTH_TO_CLIMATE = Range(0.58, 1.5)
"""This bounds a long-term month, once the year's level is allowed for. One in 1,000 lies
outside."""
SINGLE_MONTH_TO_CLIMATE = Range(0.45, 1.7)
"""This does the same for a month of one year, with its weather."""
CLOUDY_CLIMATE = 0.66
"""Below this clear-sky index, as in Taiwan's winter monsoon, overcast can last for many weeks."""
MOST_OF_CLEAR_SKY = 1.12
"""No month's mean in those typical years is above 1.08 of the clear sky's."""


@dataclass(frozen=True)
class Expectation:
    """The clear sky and the climate of a place. Without `elevation_m`, a map gives its height."""

    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None = None

    @cached_property
    def clear_sky(self) -> ClearSky:
        return clear_sky_at(self.latitude_deg, self.longitude_deg, self.elevation_m)

    @cached_property
    def clear_kwh_m2_day(self) -> Array:
        """The GHI of a cloudless sky, by calendar month."""
        return self.clear_sky.monthly_kwh_m2_day()

    @cached_property
    def climate_kwh_m2_day(self) -> Array:
        """The GHI of the built-in climate, by calendar month."""
        return climate_kwh_m2_day(self.latitude_deg, self.longitude_deg)

    @cached_property
    def clear_sky_index(self) -> Array:
        """By calendar month: the share of a clear sky's light that the climate's clouds leave."""
        return ratio(self.climate_kwh_m2_day, self.clear_kwh_m2_day).clip(0.2, 1)

    def clear_sky_index_on(self, day: Array) -> Array:
        """Return the clear-sky index on each of those days, counted from 1970."""
        return self.clear_sky_index[month_count(day * DAY_S) % 12]


expectation_at = lru_cache(maxsize=256)(Expectation)
