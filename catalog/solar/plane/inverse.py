"""Inverse transposition: from a tilted sensor's readings back to GHI."""

from dataclasses import replace

import numpy as np

from catalog.solar.plane.samples import Samples, split_light
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.records import Records

_CLEARNESSES = np.linspace(0, 0.9, 19)
"""The skies that are tried. The answer is interpolated between two of them."""
_LEAST_COS_ZENITH, _TWILIGHT_W_M2 = 0.02, 20
"""They give the trials some light with the sun at the horizon, where a sensor still reads some."""
_RECORDS_PER_BLOCK = 50_000
_EXPOSURE = Transposition("perez", albedo=0.2)


def on_plane_w_m2(ghi: Array, sun: Sun, tilt_deg: float, azimuth_deg: float) -> Array:
    """Return the irradiance on a plane, from GHI alone: by `beam_share` and Perez's sky."""
    unknown = np.full_like(ghi, np.nan)
    light = split_light(ghi, unknown, unknown, sun)
    # Nothing is summed here, so the weights and groups are placeholders.
    samples = Samples(
        weight_kh=ghi, group=ghi, group_count=0, light=light, sun=sun, exposure=_EXPOSURE
    )
    return samples.on_planes(np.array([tilt_deg], np.float32), azimuth_deg).total


def levelled(
    records: Records, latitude_deg: float, longitude_deg: float, tilt_deg: float, azimuth_deg: float
) -> Records:
    """Return the records with the least GHI that would give each reading on that plane.

    The steps must be an hour or less.
    """
    ghi = records.ghi.copy()
    for block in blocks(len(records), _RECORDS_PER_BLOCK):
        lit = block.start + np.flatnonzero(ghi[block] > 0)
        times = ephemeris(records.start_s[lit], records.duration_s[lit]).in_single_precision()
        sun = sun_in_intervals(times, latitude_deg, longitude_deg)
        ghi[lit] = _least_ghi(ghi[lit], sun, tilt_deg, azimuth_deg)
    return replace(records, ghi=ghi)


def _least_ghi(reading: Array, sun: Sun, tilt_deg: float, azimuth_deg: float) -> Array:
    """Return the least GHI that gives each reading on the plane, both in W/m²."""
    extraterrestrial = sun.normal_w_m2 * np.maximum(sun.up, _LEAST_COS_ZENITH) * sun.sunlit_share
    trial_ghi = _CLEARNESSES.astype(np.float32)[:, None] * (extraterrestrial + _TWILIGHT_W_M2)
    on_plane = np.array([on_plane_w_m2(ghi, sun, tilt_deg, azimuth_deg) for ghi in trial_ghi])
    # With the sun behind the plane, a clearer sky can give less. The brightest is then the nearest.
    is_enough = on_plane >= reading
    upper = np.where(is_enough.any(axis=0), is_enough.argmax(axis=0), on_plane.argmax(axis=0))
    upper = np.maximum(upper, 1)
    bracket = np.array([upper - 1, upper])
    low_ghi, high_ghi = np.take_along_axis(trial_ghi, bracket, 0)
    low_reading, high_reading = np.take_along_axis(on_plane, bracket, 0)
    share_of_step = ratio(reading - low_reading, high_reading - low_reading, 1)
    between = low_ghi + (high_ghi - low_ghi) * share_of_step
    return np.where(reading <= high_reading, between, reading * ratio(high_ghi, high_reading, 1))
