"""The light of a cloudless sky at one place, for its height and the usual haze of its air."""

from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.solar.year.monthly import MEAN_DAYS
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, HOUR_S, KWH_DAY_PER_W

_FULL_HEIGHT_M, _SHARE_OF_GREATER_HEIGHT = 1000, 0.25
"""Ineichen's gain with height is linear, and is some 12% too much at 2,800 m. So we count only a
share of the height above 1,000 m, which fits stations and satellite series up to 3,400 m."""
_MOST_ENHANCED_AIR_MASS = 8
"""Perez's factor for a low sun grows without bound, so it is held at its value 7° high."""
_CELLS_PER_DEG = 12
_HEIGHT_STEP_M, _LOWEST_HEIGHT_M, _NO_HEIGHT = 28, -450, 255
"""pvlib's map holds a height in one byte, as steps above the lowest."""
_TURBIDITY_STEPS = 20
"""Its other map holds the Linke turbidity times this."""
_YEAR_DAYS = 365.2425


@dataclass(frozen=True)
class ClearSky:
    """The cloudless sky of a place. `linke_turbidity` has a value for each calendar month."""

    latitude_deg: float
    elevation_m: float
    linke_turbidity: tuple[float, ...]

    def ghi_w_m2(self, sun: Sun, day: Array) -> Array:
        """Return the mean GHI over the intervals of `sun`, whose days are counted from 1970.

        Ineichen and Perez (2002), with their factor for a low sun, and the air mass of Kasten
        and Young (1989).
        """
        height_m = min(self.elevation_m, _FULL_HEIGHT_M)
        height_m += _SHARE_OF_GREATER_HEIGHT * (self.elevation_m - height_m)
        turbidity = np.interp(day + 1, MEAN_DAYS, self.linke_turbidity, period=_YEAR_DAYS)
        elevation_deg = np.degrees(np.arcsin(sun.up))
        air_mass = np.exp(-height_m / 8435) / (
            sun.up + 0.50572 * (elevation_deg + 6.07995) ** -1.6364
        )
        thickness = np.exp(-height_m / 8000) + np.exp(-height_m / 1250) * (turbidity - 1)
        extinction = (3.92e-5 * height_m + 0.0387) * air_mass * thickness
        enhancement = 0.01 * np.minimum(air_mass, _MOST_ENHANCED_AIR_MASS) ** 1.8
        above_w_m2 = sun.normal_w_m2 * sun.sunlit_share * sun.up
        return (5.09e-5 * height_m + 0.868) * above_w_m2 * np.exp(enhancement - extinction)

    def daily_w_m2(self, day: Array) -> Array:
        """Return the mean GHI over each whole day, counted from 1970."""
        days, row = np.unique(day % 1461, return_inverse=True)  # The sun repeats in four years.
        start_s = (days[:, None] * 24 + np.arange(24)).ravel() * HOUR_S
        times = ephemeris(start_s, np.full(len(start_s), HOUR_S))
        hourly = self.ghi_w_m2(sun_in_intervals(times, self.latitude_deg, 0), start_s // DAY_S)
        return hourly.reshape(-1, 24).mean(axis=1)[row]

    def monthly_kwh_m2_day(self) -> Array:
        """Return the GHI on the mean day of each calendar month."""
        return self.daily_w_m2(MEAN_DAYS - 1) * KWH_DAY_PER_W


def clear_sky_at(
    latitude_deg: float, longitude_deg: float, elevation_m: float | None = None
) -> ClearSky:
    """Return the place's clear sky, from pvlib's maps.

    One gives the turbidity (Remund and others, 2003), and one the height if none is given.
    """
    position = latitude_deg, longitude_deg
    if elevation_m is None:
        code = int(_on_map("Altitude.h5", "Altitude", *position))
        elevation_m = 0 if code == _NO_HEIGHT else _HEIGHT_STEP_M * code + _LOWEST_HEIGHT_M
    turbidity = _on_map("LinkeTurbidities.h5", "LinkeTurbidity", *position) / _TURBIDITY_STEPS
    return ClearSky(latitude_deg, elevation_m, tuple(turbidity.tolist()))


def _on_map(file_name: str, table: str, latitude_deg: float, longitude_deg: float) -> Array:
    row = min(int((90 - latitude_deg) * _CELLS_PER_DEG), 180 * _CELLS_PER_DEG - 1)
    column = int((longitude_deg + 180) * _CELLS_PER_DEG) % (360 * _CELLS_PER_DEG)
    return np.asarray(_map(file_name, table)[row, column])


@cache
def _map(file_name: str, table: str) -> Any:
    """Open a table in one of pvlib's files, without importing pvlib.

    That import takes longer than a whole ingest.
    """
    import h5py

    package = find_spec("pvlib")
    assert package and package.origin
    return h5py.File(Path(package.origin).with_name("data") / file_name, "r")[table]
