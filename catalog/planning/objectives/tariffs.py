"""Prices and loads, which follow the civil clock, on a simulation's solar hours."""

from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from catalog.solar.sun.position import equation_of_time_s
from catalog.solar.year.simulation_hours import Hours
from catalog.terms.arrays import Array
from catalog.terms.calendar import DAY_S, HOUR_S, MONTH_OF_DAY
from catalog.terms.profile import Profile

_NEW_YEAR = datetime(2025, 1, 1, 12)
"""A plan is for the years to come, so today's rules hold whenever the data were taken."""


def on_hours(profile: Profile, hours: Hours, clock_lead_h: float, time_zone: str | None) -> Array:
    """An hour that straddles two of the clock's takes from each by its share."""
    lead_h = clock_lead_h + _daylight_saving_h(time_zone)[hours.day]
    if not hours.is_on_mean_time:
        lead_h = lead_h - equation_of_time_s(hours.day * DAY_S) / HOUR_S
    first, share = np.divmod(lead_h[:, None] + hours.first_hour - 0.5 + np.arange(24), 1)
    table = np.broadcast_to(np.reshape(profile.values, (-1, 24)), (12, 24))
    month, hour = MONTH_OF_DAY[hours.day][:, None], first.astype(int)
    return (table[month, hour % 24] * (1 - share) + table[month, (hour + 1) % 24] * share).ravel()


@lru_cache(maxsize=64)
def _daylight_saving_h(time_zone: str | None) -> Array:
    """By day, over the lesser of a January's and a July's offset."""
    zone = ZoneInfo(time_zone or "UTC")
    offsets = (zone.utcoffset(_NEW_YEAR + timedelta(days=day)) for day in range(365))
    hours = np.array([own.total_seconds() / HOUR_S if own else 0 for own in offsets])
    return hours - min(hours[0], hours[181])
