"""Liu and Jordan's method for whole days on a tilted plane, from monthly means or daily sums."""

from dataclasses import dataclass

import numpy as np

from catalog.solar.plane.curves import PlaneParts
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.models import SKY_MODELS, Light, ground_shape
from catalog.solar.sun.position import SOLAR_CONSTANT_W_M2, sunset_hour_angle_rad
from catalog.timeseries.arrays import Array, ratio

# No sky passes more of the beam over a whole day. It keeps twilight from being taken for beam.
_MOST_BEAM_CLEARNESS = 0.85


@dataclass(frozen=True)
class DayGeometry:
    """The sun's course on days, or on days that stand for months.

    `sunset_deg` is an hour angle. `mean_cos_zenith` is a mean over 24 hours, with the night as 0.
    """

    declination_deg: Array
    sunset_deg: Array
    mean_cos_zenith: Array
    normal_w_m2: Array

    @property
    def extraterrestrial_w_m2(self) -> Array:
        """The 24-hour mean on level ground, after Duffie and Beckman, eq. 1.10.3."""
        return self.normal_w_m2 * self.mean_cos_zenith


def declination_deg(day_of_year: Array) -> Array:
    """Return the sun's declination, after Cooper (1969); Duffie and Beckman, eq. 1.6.1a."""
    return 23.45 * np.sin(2 * np.pi * (284 + day_of_year) / 365)


def day_geometry(latitude_deg: Array | float, day_of_year: Array) -> DayGeometry:
    """Return the sun's course on those days of the year. The arguments broadcast."""
    declination = declination_deg(day_of_year)
    steady = np.sin(np.radians(latitude_deg)) * np.sin(np.radians(declination))
    swinging = np.cos(np.radians(latitude_deg)) * np.cos(np.radians(declination))
    sunset = sunset_hour_angle_rad(steady, swinging)
    mean_cos_zenith = np.maximum(steady * sunset + swinging * np.sin(sunset), 0) / np.pi
    normal = SOLAR_CONSTANT_W_M2 * (1 + 0.033 * np.cos(2 * np.pi * day_of_year / 365))
    return DayGeometry(declination, np.degrees(sunset), mean_cos_zenith, normal)


def mean_cos_incidence(
    latitude_deg: Array | float, day_of_year: Array, tilt_deg: Array, azimuth_deg: Array | float
) -> Array:
    """Return the 24-hour mean cosine of the sun's incidence on a plane, with shade as 0.

    Over its value for a flat plane this is Liu and Jordan's beam ratio (Duffie and Beckman, eq.
    2.19.3a), here for any azimuth, and for planes that are lit only at dawn and dusk. The arguments
    broadcast.
    """
    latitude, declination = np.radians(latitude_deg), np.radians(declination_deg(day_of_year))
    tilt, azimuth = np.radians(tilt_deg), np.radians(azimuth_deg)
    sin_latitude, cos_latitude = np.sin(latitude), np.cos(latitude)
    sin_declination, cos_declination = np.sin(declination), np.cos(declination)
    northward, eastward = np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth)
    # The cosine of incidence is steady + swinging * cos(hour angle - centre).
    steady = sin_declination * (sin_latitude * np.cos(tilt) + cos_latitude * northward)
    toward_noon = cos_latitude * np.cos(tilt) - sin_latitude * northward
    swinging = cos_declination * np.hypot(toward_noon, eastward)
    centre = np.abs(np.arctan2(eastward, toward_noon))
    half_lit_arc = sunset_hour_angle_rad(steady, swinging)
    sunset = sunset_hour_angle_rad(sin_latitude * sin_declination, cos_latitude * cos_declination)
    integral = np.zeros(np.shape(half_lit_arc))
    for noon in (0, 2 * np.pi):  # the plane's lit arc may wrap past midnight into the morning
        first = np.maximum(-half_lit_arc, noon - sunset - centre)
        last = np.maximum(np.minimum(half_lit_arc, noon + sunset - centre), first)
        integral += steady * (last - first) + swinging * (np.sin(last) - np.sin(first))
    return np.maximum(integral, 0) / (2 * np.pi)


def day_light(geometry: DayGeometry, ghi_w_m2: Array, dhi_w_m2: Array) -> Light:
    """Return the days' light, with no more beam than the sun could have given."""
    most_beam = _MOST_BEAM_CLEARNESS * geometry.extraterrestrial_w_m2
    beam = np.clip(ghi_w_m2 - dhi_w_m2, 0, most_beam)
    return Light(
        ghi=ghi_w_m2,
        dni=ratio(beam, geometry.mean_cos_zenith),
        dhi=ghi_w_m2 - beam,
        cos_zenith=geometry.mean_cos_zenith,
        normal_w_m2=geometry.normal_w_m2,
        least_cos_zenith=0,
    )


def day_planes_w_m2(
    light: Light,
    exposure: Transposition,
    incidence: Array,
    tilt_deg: Array,
    azimuth_deg: float,
    level_share: Array | float = 1.0,
) -> PlaneParts:
    """Return each day's mean irradiance on each tilt, with the tilts on the last axis.

    `incidence` is the mean cosine of incidence, likewise by day and tilt. `level_share` is how much
    of the beam passes the horizon onto the ground.
    """
    sky = SKY_MODELS[exposure.sky](light)
    diffuse = sky.circumsolar[..., None] * incidence
    for (weight, _), shape in zip(
        sky.terms, exposure.sky_shapes(sky, tilt_deg, azimuth_deg), strict=True
    ):
        diffuse += weight[..., None] * shape
    reflected = (light.ghi - (light.ghi - light.dhi) * (1 - level_share)) * exposure.albedo
    ground = reflected[..., None] * ground_shape(np.radians(tilt_deg))
    return PlaneParts(light.dni[..., None] * incidence, diffuse, ground)
