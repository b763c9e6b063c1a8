"""Columns that a station logs beside GHI, made with pvlib from a real year."""

import numpy as np
import pandas as pd
import pvlib


def decoys_of(frame, position):
    """By what each is. `frame` is hourly, stamped at the start, with ghi, dni, dhi and temp_air."""
    middle = frame.index + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(middle, *position).set_axis(frame.index)
    up = np.cos(np.radians(sun.apparent_zenith)).clip(0)
    tilt, azimuth = max(abs(position[0]), 25), 180 * (position[0] >= 0)
    tilted = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sun.apparent_zenith, sun.azimuth, frame.dni, frame.ghi, frame.dhi
    ).poa_global
    return pd.DataFrame(
        {
            "sunshine": (frame.dni / 500).clip(0, 1).round(1),
            "temperature": frame.temp_air,
            "module temperature": frame.temp_air + 0.03 * tilted,
            "PV power": (3.2 * tilted * (1.1 - 0.00012 * tilted)).clip(0, 2900),
            "PAR": 2.05 * frame.ghi,
            "UV": 0.055 * frame.ghi * up**0.3,
            "net": 0.77 * frame.ghi - 45 - 40 * frame.dni / 900,
            "reflected": 0.21 * frame.ghi,
            "tilted": tilted,
            "clear sky": pvlib.clearsky.simplified_solis(sun.apparent_elevation.clip(0)).ghi,
            "DNI": frame.dni,
            "DHI": frame.dhi,
        }
    ).fillna(0)
