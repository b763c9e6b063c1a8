"""Works out the same answers with pvlib and SciPy, for comparison."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from scipy.optimize import minimize_scalar

from catalog.timeseries.periods import Period
from catalog.timeseries.records import Records

GREENSBORO_TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
GREENSBORO = (36.1, -79.95)


def greensboro() -> pd.DataFrame:
    """Return Greensboro's year by the middle of each hour, with the extraterrestrial irradiance."""
    year, _ = pvlib.iotools.read_tmy3(GREENSBORO_TMY3, coerce_year=2001, map_variables=True)
    year = year[["ghi", "dni", "dhi", "temp_air"]].astype(float).shift(freq="-30min")
    return year.assign(dni_extra=pvlib.irradiance.get_extra_radiation(year.index))


def as_records(year: pd.DataFrame) -> Records:
    middle_s = year.index.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64)
    values = {name: year[name].to_numpy() for name in ("ghi", "dni", "dhi")}
    return Records.of(middle_s - 1800, 3600, **values)


def weather_of(year: pd.DataFrame, latitude: float, longitude: float) -> pd.DataFrame:
    """Return the arguments of pvlib's transposition, so that they are worked out only once."""
    sun = pvlib.solarposition.get_solarposition(year.index, latitude, longitude)
    return year[["ghi", "dni", "dhi", "dni_extra"]].assign(
        solar_zenith=sun.apparent_zenith,
        solar_azimuth=sun.azimuth,
        airmass=pvlib.atmosphere.get_relative_airmass(sun.apparent_zenith),
    )


def arguments(weather: pd.DataFrame, *, tuned: bool) -> dict:
    """Return pandas Series, as in pvlib's guide, or if `tuned` bare arrays without the nights."""
    if not tuned:
        return dict(weather.items())
    return {name: column.to_numpy() for name, column in weather[weather.ghi > 0].items()}


def collected_kwh_m2(tilt: float, azimuth: float, weather: dict) -> float:
    plane = pvlib.irradiance.get_total_irradiance(
        abs(tilt), azimuth + 180 * (tilt < 0), **weather, albedo=0.2, model="perez"
    )
    return np.nansum(plane["poa_global"]) / 1000


def best_tilts(
    year: pd.DataFrame, latitude: float, longitude: float, periods: Sequence[Period], *, tuned: bool
) -> list[float]:
    weather = weather_of(year, latitude, longitude)
    month = weather.index.month
    tilts = []
    for period in periods:
        part = arguments(weather[month.isin(period.months)], tuned=tuned)
        search = minimize_scalar(
            lambda tilt, part=part: -collected_kwh_m2(tilt, 180, part),
            bounds=(-90, 90),
            method="bounded",
            options={"xatol": 0.05},
        )
        tilts.append(search.x)
    return tilts
