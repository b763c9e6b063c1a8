import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from catalog.solar.plane.samples import Samples, split_light
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.decomposition import hourly_diffuse_fraction
from catalog.solar.sun.position import Sun, ephemeris, sun_in_intervals
from catalog.solar.year.series import SeriesClimate
from tests.samples import GREENSBORO, as_records, clear_sky, greensboro, real_file

PVLIB_NAMES = {
    "isotropic": "isotropic",
    "hay-davies": "haydavies",
    "hdkr": "reindl",
    "perez": "perez",
}
SKIES = [*PVLIB_NAMES, "hamilton"]


@pytest.fixture(scope="module")
def daylight():
    """Greensboro's lit hours, with SPA's sun."""
    year = greensboro().set_axis(greensboro().index + pd.Timedelta(minutes=30))
    frame = year.join(pvlib.solarposition.spa_python(year.index, *GREENSBORO))
    frame["dni_extra"] = pvlib.irradiance.get_extra_radiation(frame.index)
    return frame[frame.apparent_zenith < 90]


def samples_of(frame, sky="perez", albedo=0.2):
    zenith, azimuth = (
        np.radians(frame.apparent_zenith.to_numpy()),
        np.radians(frame.azimuth.to_numpy()),
    )
    level, ones = np.sin(zenith), np.ones(len(frame))
    sun = Sun(
        level * np.sin(azimuth),
        level * np.cos(azimuth),
        np.cos(zenith),
        ones,
        frame.dni_extra.to_numpy(),
    )
    light = split_light(*frame[["ghi", "dni", "dhi"]].to_numpy().T, sun)
    return Samples(
        ones / 1000, np.zeros(len(frame), int), 1, light, sun, Transposition(sky, albedo)
    )


@pytest.mark.parametrize("sky", PVLIB_NAMES)
@pytest.mark.parametrize(
    ("tilt", "azimuth"), [(0, 180), (32, 180), (60, 0), (90, 180), (45, 110), (90, 270)]
)
def test_with_the_same_sun_each_sky_agrees_with_pvlib_over_a_year(daylight, sky, tilt, azimuth):
    weather = (
        daylight[name] for name in ("apparent_zenith", "azimuth", "dni", "ghi", "dhi", "dni_extra")
    )
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, *weather, albedo=0.2, model=PVLIB_NAMES[sky]
    )
    expected = approx(plane.poa_global.sum() / 1000, rel=5e-4)
    samples = samples_of(daylight, sky)
    assert samples.plane_kwh_m2(tilt, azimuth).total[0] == expected
    assert samples.curves_kwh_m2(azimuth)[0, 90 + tilt] == expected
    assert samples.curves_kwh_m2(azimuth + 180)[0, 90 - tilt] == expected


@given(st.sampled_from(SKIES), st.integers(0, 90), st.floats(0, 360))
def test_the_one_pass_curve_equals_a_sum_for_each_plane(daylight, sky, tilt, azimuth):
    samples = samples_of(daylight, sky)
    direct = samples.plane_kwh_m2(tilt, azimuth).total[0]
    assert samples.curves_kwh_m2(azimuth)[0, 90 + tilt] == approx(direct, rel=1e-9)


@given(st.sampled_from(SKIES), st.floats(0, 1))
def test_flat_returns_ghi_where_the_components_add_up(daylight, sky, beam_scale):
    frame = daylight[daylight.apparent_zenith < 85].copy()  # lower, Perez caps its beam ratio
    frame["dni"] *= beam_scale
    frame["ghi"] = frame.dhi + frame.dni * np.cos(np.radians(frame.apparent_zenith))
    assert samples_of(frame, sky).curves_kwh_m2(180)[0, 90] == approx(frame.ghi.sum() / 1000)


@pytest.mark.parametrize("sky", SKIES)
@pytest.mark.parametrize("position", [GREENSBORO, (-41, 174.8), (0, 0), (69.6, 19), (-90, 0)])
def test_from_ghi_alone_flat_returns_it_anywhere(sky, position):
    year = clear_sky(position, "2021-01-01", 365)
    curves = SeriesClimate(as_records(year), *position).curves_kwh_m2(Transposition(sky, 0.2))
    assert curves[:, 90].sum() == approx(year.ghi.sum() / 1000, rel=2e-3)
    assert np.isfinite(curves).all()


def test_the_erbs_split_is_pvlibs(daylight):
    theirs = pvlib.irradiance.erbs(daylight.ghi, daylight.apparent_zenith, daylight.index)
    high = (daylight.apparent_zenith < 85) & (daylight.ghi > 0)
    assert hourly_diffuse_fraction(theirs.kt[high]) == approx((theirs.dhi / daylight.ghi)[high])


def test_our_split_comes_nearer_the_years_own_beam_than_erbs(daylight):
    erbs = pvlib.irradiance.erbs(daylight.ghi, daylight.apparent_zenith, daylight.index).dni
    ours = samples_of(daylight.assign(dni=np.nan, dhi=np.nan)).light.dni
    assert np.std(ours - daylight.dni) < np.std(erbs - daylight.dni)
    assert ours.sum() == approx(daylight.dni.sum(), rel=0.04)


def test_a_beam_worked_out_at_low_sun_stays_below_the_extraterrestrial():
    start_s = np.arange(0, 86_400, 600)
    sun = sun_in_intervals(ephemeris(start_s, np.full(144, 600)), 60, 0)
    light = split_light(np.full(144, 300.0), np.full(144, np.nan), np.full(144, 10.0), sun)
    assert 0 < light.dni.max() <= sun.normal_w_m2.max()
    assert light.dhi + light.dni * sun.up == approx(300)


def test_perez_is_zero_not_nan_without_diffuse_light(daylight):
    parts = samples_of(daylight.assign(dhi=0.0), "perez", 0).plane_kwh_m2(30, 180)
    assert (parts.diffuse[0], parts.ground[0]) == (0, 0)
    assert samples_of(daylight.assign(ghi=0.0, dni=0.0, dhi=0.0)).curves_kwh_m2(180).max() == 0


def test_a_shared_ephemeris_changes_nothing():
    records = as_records(greensboro())
    shared = SeriesClimate(records, *GREENSBORO, ephemeris(records.start_s, records.duration_s))
    alone = SeriesClimate(records, *GREENSBORO)
    assert shared.curves_kwh_m2(Transposition("perez", 0.2)) == approx(
        alone.curves_kwh_m2(Transposition("perez", 0.2))
    )


@pytest.mark.parametrize(
    ("column", "tilt", "azimuth"),
    [
        ("tilt40_south", 40, 180),
        ("tilt90_north", 90, 0),
        ("tilt90_east", 90, 90),
        ("tilt90_south", 90, 180),
        ("tilt90_west", 90, 270),
    ],
)
def test_perez_is_within_four_percent_of_goldens_measured_planes(column, tilt, azimuth):
    july = pd.read_csv(
        real_file("reference/golden-measured-planes.csv"), index_col=0, parse_dates=True
    )
    july.index = (july.index - pd.Timedelta(minutes=15)).tz_localize("Etc/GMT+7")
    records = as_records(july.rename(columns=lambda name: name.removesuffix("_w_m2")), 900)
    sun = sun_in_intervals(ephemeris(records.start_s, records.duration_s), 39.74, -105.18)
    light = split_light(records.ghi, records.dni, records.dhi, sun)
    samples = Samples(
        np.ones(len(july)),
        np.zeros(len(july), int),
        1,
        light,
        sun,
        Transposition("perez", records.albedo),
    )
    ours = samples.plane_kwh_m2(tilt, azimuth).total[0]
    assert ours == approx(july[f"{column}_w_m2"].sum(), rel=0.04)
