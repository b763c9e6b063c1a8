"""From a tilted sensor's readings back to GHI."""

from dataclasses import replace

import numpy as np

from catalog.solar.plane.samples import Samples, split_light
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.records import Records

_CLEARNESSES = np.linspace(0, 0.9, 19)
_EXPOSURE = Transposition("perez", albedo=0.2)


def on_plane_w_m2(ghi: Array, sun: Sun, tilt_deg: float, azimuth_deg: float) -> Array:
    """Return the irradiance on a plane, by the split and sky of results from GHI alone."""
    unknown = np.full_like(ghi, np.nan)
    samples = Samples(ghi, ghi, 0, split_light(ghi, unknown, unknown, sun), sun, _EXPOSURE)
    return samples.on_planes(np.array([tilt_deg], np.float32), azimuth_deg).total


def levelled(
    records: Records, latitude_deg: float, longitude_deg: float, tilt_deg: float, azimuth_deg: float
) -> Records:
    """Return the records with the least GHI that would give each reading on that plane.

    The steps must be an hour or less.
    """
    ghi = records.ghi.copy()
    for block in blocks(len(records), 50_000):
        lit = block.start + np.flatnonzero(ghi[block] > 0)
        times = ephemeris(records.start_s[lit], records.duration_s[lit]).in_single_precision()
        sun = sun_in_intervals(times, latitude_deg, longitude_deg)
        ghi[lit] = _least_ghi(ghi[lit], sun, tilt_deg, azimuth_deg)
    return replace(records, ghi=ghi)


def _least_ghi(reading: Array, sun: Sun, tilt_deg: float, azimuth_deg: float) -> Array:
    above = sun.normal_w_m2 * np.maximum(sun.up, 0.02) * sun.sunlit_share + 20
    trials = _CLEARNESSES.astype(np.float32)[:, None] * above
    gives = np.array([on_plane_w_m2(trial, sun, tilt_deg, azimuth_deg) for trial in trials])
    # With the sun behind the plane, a clearer sky can give less. The brightest is then the nearest.
    reaches = gives >= reading
    upper = np.maximum(
        np.where(reaches.any(axis=0), reaches.argmax(axis=0), gives.argmax(axis=0)), 1
    )
    (low, high), (least, most) = (
        np.take_along_axis(table, np.array([upper - 1, upper]), 0) for table in (trials, gives)
    )
    between = low + (high - low) * ratio(reading - least, most - least, 1)
    return np.where(reading <= most, between, reading * ratio(high, most, 1))
