import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from catalog.solar.sun.position import ephemeris, extraterrestrial_w_m2, sun_in_intervals

PLACES = [(36.1, -79.95), (-33.9, 151.2), (0, 0), (78.2, 15.6), (-90, 0), (10, 180)]


def seconds(index):
    return index.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("year", [1965, 2024])
def test_the_sun_stands_within_a_fortieth_of_a_degree_of_spa(place, year):
    times = pd.date_range(f"{year}-01-01", periods=1200, freq="437min", tz="UTC")
    spa = pvlib.solarposition.spa_python(times, *place)
    sun = sun_in_intervals(ephemeris(seconds(times) - 1, np.full(len(times), 2)), *place)
    zenith, azimuth = np.radians(spa.apparent_zenith), np.radians(spa.azimuth)
    theirs = np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)
    apart = np.linalg.norm(np.array(theirs) - [sun.east, sun.north, sun.up], axis=0)
    assert np.degrees(apart[spa.elevation > 0.1]).max() < 0.025


def test_in_the_hour_of_sunrise_the_sun_is_placed_in_the_middle_of_the_lit_part():
    minutes = pd.date_range("2021-03-20 06:00", periods=60, freq="min", tz="UTC")
    spa = pvlib.solarposition.spa_python(minutes + pd.Timedelta(seconds=30), 0, -8)
    lit = spa[spa.elevation > 0]
    sun = sun_in_intervals(ephemeris(seconds(minutes[:1]), np.array([3600])), 0, -8)
    assert sun.sunlit_share[0] == approx(len(lit) / 60, abs=0.02)
    assert np.degrees(np.arcsin(sun.up[0])) == approx(lit.apparent_elevation.median(), abs=0.15)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("hours", [1, 3, 24])
def test_extraterrestrial_means_equal_a_sum_over_minutes(place, hours):
    minutes = pd.date_range("2021-11-20 00:17", periods=2880, freq="min", tz="UTC")
    zenith = pvlib.solarposition.spa_python(minutes + pd.Timedelta(seconds=30), *place).zenith
    normal = pvlib.irradiance.get_extra_radiation(minutes, 1367, "nrel").to_numpy()
    expected = (normal * np.cos(np.radians(zenith.to_numpy())).clip(0)).reshape(-1, hours * 60)
    start_s = seconds(minutes[:: hours * 60])
    ours = extraterrestrial_w_m2(start_s, np.full(len(start_s), hours * 3600), *place)
    assert ours == approx(expected.mean(axis=1), abs=0.6)
