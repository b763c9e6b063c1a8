"""The sun's position during intervals of time, and its irradiance above the atmosphere.

The sine of the sun's elevation is `steady + swinging * cos(hour angle)`, where `steady` is
sin(latitude) sin(declination), and `swinging` is cos(latitude) cos(declination).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from catalog.timeseries.arrays import Array, blocks
from catalog.timeseries.calendar import DAY_S

SOLAR_CONSTANT_W_M2 = 1367.0
_FULL_CIRCLE_RAD = 2 * np.pi
_J2000_DAY = 10_957.5
"""Noon on 1 January 2000, the Almanac's epoch, in days since 1970."""
_LEAST_SIN_ZENITH = 0.01
"""It keeps the correction for refraction finite when the sun is overhead."""
_ROUNDING_NOISE_W_M2 = 1e-6
"""Dark intervals that span midnight may come to this much by rounding alone."""


@dataclass(frozen=True)
class Ephemeris:
    """The sun's coordinates by interval. They depend on time alone, so sites can share them.

    `half_width_rad` is the hour angle that passes in half the interval. `normal_w_m2` is the
    extraterrestrial irradiance on a plane that faces the sun.
    """

    sin_declination: Array
    cos_declination: Array
    greenwich_hour_angle_rad: Array
    half_width_rad: Array
    normal_w_m2: Array

    def __getitem__(self, which: Array | slice) -> "Ephemeris":
        return Ephemeris(*(column[which] for column in vars(self).values()))

    def in_single_precision(self) -> "Ephemeris":
        """Return a float32 copy: good to 0.0001°, and several times as fast in trigonometry."""
        return Ephemeris(*(column.astype(np.float32, copy=False) for column in vars(self).values()))


@dataclass(frozen=True)
class Sun:
    """The sun as one site sees it, by interval.

    `east`, `north` and `up` make a unit vector toward the apparent sun, so `up` is the cosine of
    the zenith angle. They are zero in an interval that is dark throughout. `sunlit_share` is the
    part of the interval in which the sun is up.
    """

    east: Array
    north: Array
    up: Array
    sunlit_share: Array
    normal_w_m2: Array


def ephemeris(start_s: Array, duration_s: Array) -> Ephemeris:
    """Return the sun's coordinates in the middle of each interval.

    `start_s` is in UTC seconds since 1970. These are the Astronomical Almanac's low-precision
    formulas (Michalsky 1988), good to about 0.01°. They change slowly, so they are taken at each
    midnight and interpolated.
    """
    day = (start_s + duration_s / 2) / DAY_S
    span = (np.floor(day.min()), day.max() + 1) if day.size else (0, 1)
    midnights = np.arange(*span, dtype=float)
    if len(midnights) > 2 * day.size > 0:  # a few times, far apart
        midnights = np.union1d(np.floor(day), np.floor(day) + 1)
    sin_declinations, equation_of_time_rad, normal_w_m2 = _at_midnights(midnights.tobytes())
    sin_declination = np.interp(day, midnights, sin_declinations)
    mean_hour_angle_rad = (day - np.floor(day) - 0.5) * _FULL_CIRCLE_RAD
    return Ephemeris(
        sin_declination,
        np.sqrt(1 - sin_declination**2),
        mean_hour_angle_rad + np.interp(day, midnights, equation_of_time_rad),
        duration_s * (np.pi / DAY_S),
        np.interp(day, midnights, normal_w_m2),
    )


@lru_cache(maxsize=8)
def _at_midnights(days: bytes) -> tuple[Array, Array, Array]:
    """Return the sine of the declination, the equation of time in radians, and the normal W/m².

    `days` are the bytes of float64 days since 1970. Bytes can be a cache's key, and the checks of
    one series ask for the same days again and again.
    """
    days_since_j2000 = np.frombuffer(days) - _J2000_DAY
    mean_longitude = np.radians(280.460 + 0.9856474 * days_since_j2000)
    anomaly = np.radians(357.528 + 0.9856003 * days_since_j2000)
    longitude = mean_longitude + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 4e-7 * days_since_j2000)
    right_ascension = np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude))
    distance_au = 1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly)
    return (
        np.sin(obliquity) * np.sin(longitude),
        _wrapped_rad(mean_longitude - right_ascension),
        SOLAR_CONSTANT_W_M2 / distance_au**2,
    )


def equation_of_time_s(time_s: Array) -> Array:
    """Return how far true solar time is ahead of mean solar time, in whole seconds."""
    true_rad = ephemeris(time_s, np.zeros(1)).greenwich_hour_angle_rad
    return np.rint((true_rad / _FULL_CIRCLE_RAD + 0.5) * DAY_S - time_s % DAY_S).astype(np.int64)


def sun_in_intervals(times: Ephemeris, latitude_deg: float, longitude_deg: float) -> Sun:
    """Return the sun in the middle of each interval's sunlit part, with refraction."""
    steady, swinging, sunset = _height_terms(times, latitude_deg)
    hour_angle = _wrapped_rad(times.greenwich_hour_angle_rad + math.radians(longitude_deg))
    # Mornings are mirrored onto afternoons. Under the midnight sun nothing cuts an interval.
    from_noon, half_width = np.abs(hour_angle), times.half_width_rad
    sun_sets = steady < swinging
    daylight_limit = np.where(sun_sets, sunset, _FULL_CIRCLE_RAD)
    end = from_noon + half_width
    first = np.maximum(from_noon - half_width, -daylight_limit)
    last = np.minimum(end, daylight_limit)
    lit_after_midnight = np.maximum(end + sunset - _FULL_CIRCLE_RAD, 0) * sun_sets
    sunlit_share = (np.maximum(last - first, 0) + lit_after_midnight) / (2 * half_width)

    middle = np.copysign((first + last) / 2, hour_angle)
    cos_middle, is_lit = np.cos(middle), last > first
    true_up = np.clip(steady + swinging * cos_middle, 0, 1)
    sin_zenith = np.sqrt(1 - true_up * true_up)
    # Refraction lifts the vector by a small angle, and so shortens its level part.
    lift = _refraction_rad(true_up)
    shrink = (1 - lift * true_up / np.maximum(sin_zenith, _LEAST_SIN_ZENITH)) * is_lit
    latitude = math.radians(latitude_deg)
    north = (
        math.cos(latitude) * times.sin_declination
        - math.sin(latitude) * times.cos_declination * cos_middle
    )
    east = -times.cos_declination * np.sin(middle)
    up = np.minimum(true_up + lift * sin_zenith, 1) * is_lit
    return Sun(east * shrink, north * shrink, up, sunlit_share, times.normal_w_m2)


def extraterrestrial_w_m2(
    start_s: Array, duration_s: Array, latitude_deg: float, longitude_deg: float
) -> Array:
    """Return the mean extraterrestrial irradiance on level ground, over intervals of up to a day.

    Duffie and Beckman, eq. 1.10.4, with the night left out.
    """
    means = np.zeros(len(start_s))
    for block in blocks(len(start_s)):
        times = ephemeris(start_s[block], duration_s[block])
        steady, swinging, sunset = _height_terms(times, latitude_deg)
        middle = times.greenwich_hour_angle_rad + np.radians(longitude_deg)
        is_night = np.abs(_wrapped_rad(middle)) - times.half_width_rad > sunset
        lit = np.flatnonzero(~is_night)
        middle, half = middle[lit], np.broadcast_to(times.half_width_rad, middle.shape)[lit]
        height = _height_between(
            middle - half, middle + half, steady[lit], swinging[lit], sunset[lit]
        )
        means[block][lit] = times.normal_w_m2[lit] * height / (2 * half)
    means[means < _ROUNDING_NOISE_W_M2] = 0
    return means


def sunset_hour_angle_rad(steady: Array, swinging: Array) -> Array:
    """Return the hour angle at which `steady + swinging * cos(hour angle)` whole_days negative.

    That is 0 if it is always negative, and pi if it never is.

    Duffie and Beckman, eq. 1.6.10, in a form that also serves tilted planes.
    """
    return np.arccos(np.clip(-steady / np.maximum(swinging, 1e-12), -1, 1))


def _height_terms(times: Ephemeris, latitude_deg: float) -> tuple[Array, Array, Array]:
    """Return the two terms of the sine of the sun's elevation, and the hour angle of sunset."""
    latitude = math.radians(latitude_deg)
    steady = math.sin(latitude) * times.sin_declination
    swinging = math.cos(latitude) * times.cos_declination
    return steady, swinging, sunset_hour_angle_rad(steady, swinging)


def _height_between(
    first_rad: Array, last_rad: Array, steady: Array, swinging: Array, sunset: Array
) -> Array:
    """Return the integral of the sine of the sun's elevation between two hour angles."""
    whole_day = 2 * (steady * sunset + swinging * np.sin(sunset))

    def up_to(hour_angle: Array) -> Array:
        whole_days = np.rint(hour_angle / _FULL_CIRCLE_RAD)
        within = np.clip(hour_angle - whole_days * _FULL_CIRCLE_RAD, -sunset, sunset)
        return whole_days * whole_day + steady * within + swinging * np.sin(within)

    return up_to(last_rad) - up_to(first_rad)


def _wrapped_rad(angle_rad: Array) -> Array:
    """Return the same angle within -pi to pi."""
    return angle_rad - _FULL_CIRCLE_RAD * np.rint(angle_rad / _FULL_CIRCLE_RAD)


def _refraction_rad(true_up: Array) -> Array:
    """Return how far refraction lifts the sun, by Saemundsson's formula for 1010 hPa and 10 °C."""
    degree = math.pi / 180
    elevation_deg = np.arcsin(true_up) / degree
    return (1.02 / 60 * degree) / np.tan((elevation_deg + 10.3 / (elevation_deg + 5.11)) * degree)
