"""Slow and obvious: one plane at a time, straight from the textbook, sharing no code with ours."""

import math

import numpy as np

DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
MEAN_DAYS = [17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344]


def cosines(latitude, day, tilt, azimuth):
    """Of zenith and incidence for each minute of the day: Duffie and Beckman, eq. 1.6.2."""
    d = math.radians(23.45 * math.sin(2 * math.pi * (284 + day) / 365))
    p, b, g = map(math.radians, (latitude, tilt, azimuth - 180))
    w = np.radians((np.arange(1440) + 0.5) / 4 - 180)
    sin, cos = np.sin, np.cos
    zenith = cos(p) * cos(d) * cos(w) + sin(p) * sin(d)
    incidence = (
        sin(d) * sin(p) * cos(b)
        - sin(d) * cos(p) * sin(b) * cos(g)
        + cos(d) * cos(p) * cos(b) * cos(w)
        + cos(d) * sin(p) * sin(b) * cos(g) * cos(w)
        + cos(d) * sin(b) * sin(g) * sin(w)
    )
    return np.maximum(zenith, 0), np.maximum(incidence, 0) * (zenith > 0)


def extraterrestrial_kwh(latitude, day):
    zenith, _ = cosines(latitude, day, 0, 180)
    return 1.367 * (1 + 0.033 * math.cos(2 * math.pi * day / 365)) * zenith.sum() / 60


def day_on_plane(latitude, day, ghi, dhi, tilt, azimuth, sky, albedo):
    zenith, incidence = cosines(latitude, day, tilt, azimuth)
    beam_ratio, beam, b = incidence.sum() / zenith.sum(), ghi - dhi, math.radians(tilt)
    dome, anisotropy = (1 + math.cos(b)) / 2, beam / extraterrestrial_kwh(latitude, day)
    horizon = 1 + math.sqrt(beam / ghi) * math.sin(b / 2) ** 3
    diffuse = {
        "isotropic": dome,
        "hamilton": (2 + math.cos(b)) / 3,
        "hay-davies": anisotropy * beam_ratio + (1 - anisotropy) * dome,
        "hdkr": anisotropy * beam_ratio + (1 - anisotropy) * dome * horizon,
    }[sky]
    return beam * beam_ratio + dhi * diffuse + ghi * albedo * (1 - dome)
