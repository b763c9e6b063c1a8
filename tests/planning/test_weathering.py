"""Dust and snow, against pvlib's models and the Lahore measurement."""

import io
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import catalog
from catalog.assumptions.model import Model
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.planning.weathering import townsend
from catalog.solar.search.response import IRRADIATION
from catalog.solar.year.mean_year import month_sums
from catalog.timeseries.month_rows import MonthRows
from tests.effort import examples
from tests.samples import DHAKA_KWH, GREENSBORO_TMY3, monthly_table, real_file

pytestmark = pytest.mark.filterwarnings("ignore::catalog.CatalogWarning", "ignore:::pvlib.snow")
NORTH_KWH = np.array([1.8, 2.7, 3.8, 4.7, 5.7, 6.3, 6.3, 5.4, 4.1, 2.8, 1.7, 1.4])
AIR_C = np.array([-11.0, -8, -1, 8, 15, 20, 23, 21, 16, 9, 1, -8])
FALLS_CM = np.array([50.0, 40, 30, 10, 0, 0, 0, 0, 0, 2, 20, 45])
SNOW = ",".join(map(str, FALLS_CM))
DEPTH_CM = np.where(np.arange(365) < 80, 5 + 3.0 * (np.arange(365) // 6), 0)
CARIBOU = "library/files/Caribou 727120 (TMY2).zip"
FLAT = 90


def northern(depth_cm=None):
    zeros, unknown = np.zeros(12, int), np.full(12, np.nan)
    rows = MonthRows(zeros, zeros, np.arange(1, 13), NORTH_KWH, unknown, unknown, AIR_C, zeros + 1)
    return SiteData(45.0, rows.by_calendar_month(zeros[:1]), snow_depth_cm=depth_cm)


def curves(data, **model):
    """By month and signed tilt."""
    return Planner(data, Model.parse(**model)).by_month.curves[IRRADIATION][0, 0]


@cache
def caribou_epw():
    with zipfile.ZipFile(real_file(CARIBOU)) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".epw"))
        return archive.read(name).decode("latin-1")


def marion_kwh_m2(tilt):
    """By pvlib alone, with two strings and white ground: without the cover, and with it."""
    hours, about = pvlib.iotools.read_epw(io.StringIO(caribou_epw()), coerce_year=2001)
    middle, depth = hours.index + pd.Timedelta("30min"), hours.snow_depth.astype(float)
    sun = pvlib.solarposition.ephemeris(middle, about["latitude"], about["longitude"])
    light = pvlib.irradiance.get_total_irradiance(
        *(tilt, 180, sun.apparent_zenith.to_numpy(), sun.azimuth.to_numpy()),
        *(hours.dni, hours.ghi, hours.dhi, pvlib.irradiance.get_extra_radiation(hours.index)),
        albedo=np.where(depth >= 1, 0.6, 0.2),
        model="perez",
    ).poa_global.fillna(0)
    covered = pvlib.snow.coverage_nrel(depth.diff().fillna(0), light, hours.temp_air, tilt, depth)
    return light.sum() / 1000, (light * (1 - pvlib.snow.dc_loss_nrel(covered, 2))).sum() / 1000


def test_dust_costs_what_it_did_in_lahore_on_either_side_of_flat():
    loss = 1 - curves(northern(), soiling="26.2%") / curves(northern())
    assert loss[:, [0, FLAT, -1]] == approx(np.tile([0.135, 0.262, 0.135], (12, 1)), abs=1e-5)


def test_each_month_has_its_own_dust():
    shares = np.arange(12) / 50
    loss = 1 - curves(northern(), soiling=shares.tolist()) / curves(northern())
    assert loss[:, FLAT] == approx(shares, abs=1e-5)


@settings(max_examples=examples(10))
@given(st.floats(0.001, 0.9), st.floats(0, 25), st.sampled_from(["perez", "isotropic"]))
def test_even_dust_never_asks_for_a_flatter_plane(share, latitude, sky):
    clean, dusty = (
        catalog.optimize(DHAKA_KWH, latitude, sky=sky, soiling=soiling).iloc[0]
        for soiling in (None, share)
    )
    assert dusty.tilt_deg >= clean.tilt_deg
    assert dusty.irradiation_kwh_m2 < clean.irradiation_kwh_m2
    assert "allow for dust" in dusty.note


def test_no_dust_and_no_snow_change_nothing():
    assert Model.parse(soiling=0, snow=[0] * 12).key == Model().key
    bare = Planner(northern(np.zeros(365)), Model.parse(snow="data"))
    assert np.array_equal(bare.by_month.curves[IRRADIATION][0, 0], curves(northern()))
    assert not bare.notes


@pytest.mark.parametrize(("tilt", "edge_m", "strings"), [(0, 1.5, 1), (35, 0.3, 2), (70, 0.05, 2)])
def test_monthly_snow_is_pvlibs_townsend(tilt, edge_m, strings):
    light, events = 30 * NORTH_KWH, np.maximum(FALLS_CM / 10, 1)
    expected = pvlib.snow.loss_townsend(
        FALLS_CM, events, tilt, 75, AIR_C, 1000 * light, 2, edge_m, 1 if strings == 1 else 0.75
    )
    found = townsend.monthly_loss(FALLS_CM, AIR_C, light, tilt, 2, edge_m, strings)
    assert found == approx(expected, abs=1e-4)


def test_snowfalls_reach_the_plane_as_in_pvlib():
    """On ground that is white already."""
    bare, snowy = (curves(northern(), albedo=0.6, snow=snow)[:, FLAT + 30] for snow in (None, SNOW))
    events = np.maximum(FALLS_CM / 10, 1)
    loss = pvlib.snow.loss_townsend(FALLS_CM, events, 30, 75, AIR_C, 1000 * bare, 2, 1, 0.75)
    assert 1 - snowy / bare == approx(loss, abs=0.005)


def test_a_files_snow_is_stored_and_costs_what_it_does_in_pvlib(shell, tmp_path):
    (path := tmp_path / "caribou.epw").write_text(caribou_epw(), encoding="latin-1")
    shell.rows("ingest", path, "--site", "caribou")
    for tilt in (10, 40, 70):
        bare, covered = marion_kwh_m2(tilt)
        year = shell.rows("evaluate", "caribou", "--tilt", tilt, "--snow", "data")[-1]
        assert year["irradiation_kwh_m2"] == approx(covered, abs=0.02 * bare)
    shell.rows("compute", "--snow", "data")
    best = shell.row("optima", "--snow", "data")
    year = shell.rows("evaluate", "caribou", "--tilt", best["tilt_deg"], "--snow", "data")[-1]
    assert best["irradiation_kwh_m2"] == approx(year["irradiation_kwh_m2"], rel=1e-4)
    assert best["tilt_deg"] > shell.row("optima")["tilt_deg"] + 3


def test_a_frames_snow_depth_is_used():
    hours, about = pvlib.iotools.read_epw(io.StringIO(caribou_epw()), coerce_year=2001)
    hours = hours[["ghi", "dni", "dhi", "temp_air", "snow_depth"]]
    position = about["latitude"], about["longitude"]
    found = catalog.optimize(hours, *position, snow="data", min_tilt=40, max_tilt=40)
    assert found.irradiation_kwh_m2[0] == approx(marion_kwh_m2(40)[1], rel=0.02)


@settings(max_examples=examples(10))
@given(st.integers(2, 20), st.integers(10, 120), st.booleans())
def test_the_year_is_smooth_in_tilt_under_snow(days_apart, snowy_days, is_monthly):
    day = np.arange(365)
    data = northern(np.where(day < snowy_days, 3.0 * (day // days_apart), 0))
    snow = (FALLS_CM * days_apart / 20).tolist() if is_monthly else "data"
    year = curves(data, snow=snow).sum(axis=0)[FLAT + 15 :]
    assert (np.diff(np.sign(np.diff(year))) != 0).sum() == 1
    # There is a slight kink at the tilt where a long-lying cover first comes free.
    assert np.abs(np.diff(year, 2)).max() < 1.5e-3 * year.max()


@pytest.mark.parametrize(
    "model",
    [
        {"snow": "data", "objective": "pv", "gcr": 0.4, "bifacial": 0.7},
        {"snow": SNOW, "objective": "hot-water", "azimuth": 135},
        {"soiling": 0.2, "snow": SNOW, "east_west": True},
        {"soiling": 0.2, "sky": "isotropic"},
    ],
)
def test_days_months_one_plane_and_trackers_all_bear_the_loss(model):
    planner = Planner(northern(DEPTH_CM), Model.parse(albedo=0.6, **model))
    bare = Planner(planner.data, replace(planner.model, snow=None, soiling=None)).by_month
    months, azimuth = planner.by_month, planner.by_month.azimuth_deg.item()
    for name in (IRRADIATION, planner.aim.figure):
        table = months.curves[name][0, 0]
        assert month_sums(planner.by_day.curves[name][0, 0]) == approx(table, rel=1e-3)
        assert planner.plane(33, azimuth)[1][name] == approx(table[:, FLAT + 33], rel=0.01)
        assert table[0, FLAT + 33] < 0.95 * bare.curves[name][0, 0, 0, FLAT + 33]
        assert months.tracked[name][0, 0, 0] < 0.99 * bare.tracked[name][0, 0, 0]


def test_snow_whitens_the_ground():
    bare, snowy = (curves(northern(), snow=snow)[:, -1] for snow in (None, SNOW))
    assert snowy[0] - bare[0] == approx((0.6 - 0.2) / 2 * 31 * NORTH_KWH[0], rel=0.02)
    assert snowy[6] == approx(bare[6])


def test_monthly_means_are_stored_with_their_dust(shell, tmp_path):
    (path := tmp_path / "dhaka.csv").write_text(monthly_table())
    shell.rows("ingest", path)
    shell.rows("compute", "--soiling", "20%")
    stored = shell.row("optima", "--soiling", "20%")
    assert stored["tilt_deg"] == catalog.optimize(DHAKA_KWH, 23.7, soiling=0.2).tilt_deg[0]
    assert stored["tilt_deg"] > shell.row("optima")["tilt_deg"]


def test_heavy_dust_is_not_taken_for_faulty_data(shell):
    shell.rows("ingest", GREENSBORO_TMY3)
    shell.rows("compute", "--soiling", "50%")
    assert shell.row("optima", "--soiling", "50%")["note"] == "the figures allow for dust"


def test_data_without_snow_are_refused_with_the_way_out():
    with pytest.raises(catalog.CatalogError, match="no snow; give the twelve monthly snowfalls"):
        catalog.optimize(DHAKA_KWH, 23.7, snow="data")
