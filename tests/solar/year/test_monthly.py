import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import catalog
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.monthly import MonthlyClimate, extraterrestrial_kwh_m2_day
from tests.samples import DHAKA_KWH, WA_MJ, real_file
from tests.solar import oracle

SKIES = ["isotropic", "hamilton", "hay-davies", "hdkr"]
UNKNOWN = np.full((1, 12), np.nan)


def climate(latitude, ghi, dhi=UNKNOWN):
    return MonthlyClimate(
        np.array([latitude], float), np.reshape(ghi, (1, 12)), np.reshape(dhi, (1, 12))
    )


def wa(**question):
    return catalog.optimize(WA_MJ, 10.01, unit="MJ/m2/day", sky="hamilton", albedo=0.22, **question)


def test_was_true_monthly_optima_face_the_pole_from_april_to_august():
    months = wa(strategy="monthly")
    signed = np.where(months.facing == "north", -months.tilt_deg, months.tilt_deg)
    # Liu and Jordan's closed form on Uba and Sarsah's Table 1, recomputed independently.
    true = [40.0, 29.1, 13.7, -4.8, -18.8, -24.3, -21.3, -10.1, 6.1, 24.6, 36.7, 42.5]
    assert signed == approx(true, abs=0.11)
    assert months.irradiation_kwh_m2.sum() * 3.6 == approx(7726.2, abs=1)


def test_was_yearly_optimum_and_its_flat_panel():
    flat, fixed = wa(strategy=["fixed", "horizontal"]).itertuples()
    assert (fixed.tilt_deg, fixed.facing) == (approx(12.3, abs=0.11), "south")
    assert fixed.irradiation_kwh_m2 * 3.6 == approx(7277.8, abs=1)
    assert flat.irradiation_kwh_m2 * 3.6 == approx(7173.8, abs=0.1)


def test_dhakas_year_and_two_seasons():
    rows = catalog.optimize(
        DHAKA_KWH, 23.7, sky="isotropic", strategy="fixed", periods="Oct-Feb,Mar-Sep"
    )
    assert list(rows.tilt_deg) == approx([26.5, 46.1, 5.3], abs=0.11)


def test_extraterrestrial_and_diffuse_radiation_match_was_table_1():
    ours = climate(10.01, np.array(WA_MJ) / 3.6)
    above = [31.99, 34.60, 36.91, 37.94, 37.57, 37.01, 37.11, 37.55, 37.08, 35.11, 32.50, 31.09]
    diffuse = [6.40, 7.15, 7.53, 7.77, 7.75, 7.85, 7.97, 8.09, 7.99, 7.07, 6.83, 6.29]
    assert ours.geometry.extraterrestrial_w_m2[0] * 0.0864 == approx(above, abs=0.035)
    assert ours.light.dhi[0] * 0.0864 == approx(diffuse, abs=0.015)


def test_madisons_table_in_duffie_and_beckman():
    book = pd.read_csv(real_file("reference/madison-textbook.csv"))
    madison = climate(43, book.ghi_mj_m2_day.to_numpy() / 3.6)
    plane = madison.planes_kwh_m2(
        Transposition("isotropic", book.albedo.to_numpy()), np.array([60.0]), 180
    )
    assert plane.total.ravel() * 3.6 / oracle.DAYS == approx(book.tilt60_south_mj_m2_day, abs=0.1)


@given(st.floats(-55, 55), st.floats(0, 90), st.sampled_from([0, 180]), st.sampled_from(SKIES))
def test_any_north_south_plane_agrees_with_a_sum_over_the_mean_days_minutes(
    latitude, tilt, azimuth, sky
):
    ghi = 0.55 * np.array([oracle.extraterrestrial_kwh(latitude, day) for day in oracle.MEAN_DAYS])
    ours = climate(latitude, ghi, 0.4 * ghi).planes_kwh_m2(
        Transposition(sky, 0.3), np.array([tilt]), azimuth
    )
    expected = [
        days * oracle.day_on_plane(latitude, day, h, 0.4 * h, tilt, azimuth, sky, 0.3)
        for day, days, h in zip(oracle.MEAN_DAYS, oracle.DAYS, ghi, strict=True)
    ]
    assert ours.total.ravel() == approx(expected, rel=3e-3)


@given(st.floats(-90, 90), st.floats(0.05, 0.95), st.sampled_from(SKIES))
def test_anywhere_curves_are_physical_and_flat_returns_ghi(latitude, clearness, sky):
    ghi = clearness * extraterrestrial_kwh_m2_day(np.array([latitude]))[0] + 0.01
    curves = climate(latitude, ghi).curves_kwh_m2(Transposition(sky, 0.2))[0]
    assert curves[:, 90] == approx(ghi * oracle.DAYS)
    assert (curves >= 0).all()
    assert (curves.max(axis=1) / oracle.DAYS < 1.42 * 24).all()  # the sun, all day, head on


def test_where_the_mean_day_is_dark_and_the_month_is_not_its_days_are_used():
    assert oracle.extraterrestrial_kwh(70, 17) == 0
    january = sum(oracle.extraterrestrial_kwh(70, day) for day in range(1, 32)) / 31
    ours = climate(70, np.ones(12)).geometry.extraterrestrial_w_m2[0, 0] * 0.024
    assert ours == approx(january, rel=0.01)


@pytest.mark.parametrize(("latitude", "dark_month"), [(90, "Dec"), (-90, "Jun"), (80, "Jan")])
def test_a_dark_month_has_no_optimum_and_says_so(latitude, dark_month):
    ghi = 0.5 * extraterrestrial_kwh_m2_day(np.array([latitude], float))[0]
    rows = catalog.optimize(ghi, latitude, strategy="all").set_index("period")
    assert np.isnan(rows.tilt_deg[dark_month])
    assert "dark" in rows.note[dark_month]
    assert rows.tilt_deg["year"].notna().all()


def test_clearness_outside_the_erbs_fit_is_marked_unless_diffuse_is_given():
    ghi = extraterrestrial_kwh_m2_day(np.array([40.0]))[0] * ([0.1] + [0.5] * 10 + [0.9])
    assert catalog.optimize(ghi, 40, sky="hdkr").note[0] == "diffuse share extrapolated in Jan, Dec"
    light = climate(40, ghi).light
    assert ((light.dhi > 0.1 * light.ghi) & (light.dhi <= light.ghi)).all()
    assert pd.isna(
        catalog.optimize(pd.DataFrame({"ghi": ghi, "dhi": ghi / 2}), 40, sky="hdkr").note[0]
    )
    assert pd.isna(catalog.optimize(ghi, 40).note[0])  # synthetic hours need no such fit


def test_the_southern_hemisphere_mirrors_the_northern():
    north, south = (
        catalog.optimize(0.55 * extraterrestrial_kwh_m2_day(np.array([at]))[0], at, season="winter")
        for at in (35.0, -35.0)
    )
    assert (north.period[0], north.facing[0], north.azimuth_deg[0]) == ("Dec-Feb", "south", 180)
    assert (south.period[0], south.facing[0], south.azimuth_deg[0]) == ("Jun-Aug", "north", 0)
    assert south.tilt_deg[0] == approx(north.tilt_deg[0], abs=1)
