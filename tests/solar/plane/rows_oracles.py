"""Rows by pvlib's ANTS-2D, and pairs back to back by casting rays."""

import numpy as np
import pvlib
from pvlib.bifacial import ants2d
from scipy.optimize import minimize_scalar


def weather_of(frame, position):
    """The lit hours of a frame that is stamped at their start."""
    frame = frame[frame.ghi > 0].shift(freq="30min")
    sun = pvlib.solarposition.get_solarposition(frame.index, *position)
    frame, sun = frame[sun.apparent_zenith < 90], sun[sun.apparent_zenith < 90]
    columns = {name: frame[name] for name in ("ghi", "dni", "dhi")} | {
        "solar_zenith": sun.apparent_zenith,
        "solar_azimuth": sun.azimuth,
        "dni_extra": pvlib.irradiance.get_extra_radiation(frame.index),
    }
    return {name: column.to_numpy(float) for name, column in columns.items()}, frame.index.month


def in_rows_kwh_m2(weather, tilt, azimuth, gcr, bifacial=0, height=1.5, albedo=0.2, fall=0):
    """The ground falls by `fall` degrees toward `azimuth`."""
    rows = {"gcr": gcr, "height": height, "pitch": 2 / gcr, "cross_axis_slope": fall}
    light = ants2d.get_irradiance(tilt, (azimuth - 90) % 360, albedo=albedo, **rows, **weather)
    return np.nansum(light["poa_front"] + bifacial * light["poa_back"]) / 1000


def best_in_rows(weather, azimuth, gcr, bifacial=0, bounds=(0, 70), fall=0):
    """The tilt, and its irradiation."""
    found = minimize_scalar(
        lambda tilt: -in_rows_kwh_m2(weather, tilt, azimuth, gcr, bifacial, fall=fall),
        bounds=bounds,
        method="bounded",
        options={"xatol": 0.05},
    )
    return found.x, -found.fun


def on_pairs_kwh_m2(weather, tilt, gcr, albedo=0.2, height=1.5):
    """The mean of planes 2 m wide that face east and west, under an even sky."""
    pitch, run, rise = 4 / gcr, 2 * np.cos(np.radians(tilt)), 2 * np.sin(np.radians(tilt))
    ridges = pitch * np.arange(-4, 5).repeat(2)
    tops = np.column_stack([ridges, 0 * ridges + height + rise / 2])
    slants = np.tile([[run, -rise], [-run, -rise]], (9, 1))

    def is_blocked(point, east, up):
        apart = tops - point
        across = east[:, None] * slants[:, 1] - up[:, None] * slants[:, 0] + 1e-12
        distance = (apart[:, 0] * slants[:, 1] - apart[:, 1] * slants[:, 0]) / across
        along = (apart[:, 0] * up[:, None] - apart[:, 1] * east[:, None]) / across
        return ((distance > 1e-6) & (along >= 0) & (along <= 1)).any(axis=1)

    zenith, azimuth = np.radians([weather["solar_zenith"], weather["solar_azimuth"]])
    sun = np.sin(zenith) * np.sin(azimuth), np.cos(zenith)
    aside = np.arcsin(np.linspace(-1, 1, 801)[1::2])  # rays that each carry as much light

    def received(point, lean, ground):
        beam = np.maximum(sun[0] * np.sin(lean) + sun[1] * np.cos(lean), 0) * ~is_blocked(
            point, *sun
        )
        east, up = np.sin(lean + aside), np.cos(lean + aside)
        is_free = ~is_blocked(point, east, up)
        total = beam @ weather["dni"] + np.mean(is_free & (up > 0)) * weather["dhi"].sum()
        hits = (point[0] - point[1] * east / up)[is_free & (up < 0)] % pitch
        return total + albedo * ground[(hits / pitch * len(ground)).astype(int)].sum() / len(aside)

    steps = (np.arange(30) + 0.5) / 30
    ground = np.array([received(np.array([x, 0]), 0, np.zeros(1)) for x in pitch * steps])
    faces = ((slants[0], np.radians(tilt)), (slants[1], -np.radians(tilt)))
    return (
        np.mean(
            [received(tops[8] + s * slant, lean, ground) for slant, lean in faces for s in steps]
        )
        / 1000
    )
