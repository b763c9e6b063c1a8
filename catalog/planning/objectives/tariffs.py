"""Lays prices and loads, which follow the civil clock, on a simulation's solar hours."""

from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from catalog.assumptions.profile import Profile
from catalog.assumptions.year_profile import LEVEL_SHARES, load_levels_kw, price_parts
from catalog.errors import UsageError
from catalog.planning.site_data import SiteData
from catalog.solar.sun.position import equation_of_time_s
from catalog.solar.year.simulation_hours import SimulationHours
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, MONTH_OF_DAY

_NEW_YEAR = datetime(2025, 1, 1, 12)
"""A plan is for the years to come, so today's rules hold whenever the data were taken."""


def sales(
    ac_kwh_kwp: Array, prices: Profile, hours: SimulationHours, site: SiteData, *, curtails: bool
) -> dict[str, Array]:
    """Return the energy sold and the money earned, by plane and hour.

    To curtail is to stop at negative prices.
    """
    mean = np.array(prices.values)
    earning, stopped_share = mean.clip(0), 1.0 * (mean < 0)
    if prices.year:
        _, earning, stopped_share = price_parts(prices.packed_year)
    if not curtails:
        earning, stopped_share = mean, np.zeros_like(mean)
    lead_h = _lead_h(prices, site, hours)
    return {
        "ac_kwh_kwp": ac_kwh_kwp * (1 - _on_solar_hours(stopped_share, hours, lead_h)),
        "value_per_kwp": ac_kwh_kwp * _on_solar_hours(earning, hours, lead_h),
    }


def self_use_kwh(ac_kwh: Array, load: Profile, hours: SimulationHours, site: SiteData) -> Array:
    """Return the part of the yield that the load uses, by plane and hour.

    Each hour meets every level of its month's load at that time of day.
    """
    lead_h = _lead_h(load, site, hours)
    if not load.year:
        return np.minimum(ac_kwh, _on_solar_hours(np.array(load.values), hours, lead_h))
    used_kwh = np.zeros_like(ac_kwh)
    for share, level_kw in zip(LEVEL_SHARES, load_levels_kw(load.packed_year), strict=True):
        used_kwh += share * np.minimum(ac_kwh, _on_solar_hours(level_kw, hours, lead_h))
    return used_kwh


def on_hours(
    profile: Profile, hours: SimulationHours, clock_lead_h: float, time_zone: str | None
) -> Array:
    """Return a profile's means on the solar hours, if it follows the site's own clock."""
    lead_h = clock_lead_h + _daylight_saving_h(time_zone)[hours.day]
    return _on_solar_hours(np.array(profile.values), hours, lead_h)


def _lead_h(profile: Profile, site: SiteData, hours: SimulationHours) -> Array:
    """Return how far the profile's clock is ahead of the site's mean solar time, by day."""
    if profile.utc_offset_h is None:
        return site.clock_lead_h + _daylight_saving_h(site.time_zone)[hours.day]
    if site.time_zone:
        solar_offset_h = _standard_offset_h(site.time_zone) - site.clock_lead_h
    elif site.longitude_deg is not None:
        solar_offset_h = site.longitude_deg / 15
    else:
        raise UsageError("Prices and loads whose times name a zone need the site's longitude.")
    return np.full(len(hours.day), profile.utc_offset_h - solar_offset_h)


def _on_solar_hours(values: Array, hours: SimulationHours, lead_h: Array) -> Array:
    """Return a value for each simulated hour, from 24 or 12 times 24 by the clock.

    An hour that straddles two of the clock's takes from each by its share.
    """
    if not hours.is_on_mean_time:
        lead_h = lead_h - equation_of_time_s(hours.day * DAY_S) / HOUR_S
    first, share = np.divmod(lead_h[:, None] + hours.first_hour - 0.5 + np.arange(24), 1)
    table = np.broadcast_to(np.reshape(values, (-1, 24)), (12, 24))
    month, hour = MONTH_OF_DAY[hours.day][:, None], first.astype(int)
    return (table[month, hour % 24] * (1 - share) + table[month, (hour + 1) % 24] * share).ravel()


def _daylight_saving_h(time_zone: str | None) -> Array:
    return _offsets_h(time_zone) - _standard_offset_h(time_zone)


def _standard_offset_h(time_zone: str | None) -> float:
    """Return the lesser of the zone's offsets from UTC in January and in July."""
    return float(_offsets_h(time_zone)[[0, 181]].min())


@lru_cache(maxsize=64)
def _offsets_h(time_zone: str | None) -> Array:
    """Return the zone's offset from UTC on each day of the year."""
    zone = ZoneInfo(time_zone or "UTC")
    offsets = (zone.utcoffset(_NEW_YEAR + timedelta(days=day)) for day in range(365))
    return np.array([offset.total_seconds() / HOUR_S if offset else 0 for offset in offsets])
