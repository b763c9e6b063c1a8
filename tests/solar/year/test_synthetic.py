"""Answers from months and days, against pvlib on the real hours of years that were not fitted."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import catalog
from benchmarks.little_data import TARGETS, mean_errors
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sky.horizon import Horizon
from catalog.solar.year.monthly import MonthlyClimate, extraterrestrial_kwh_m2_day
from catalog.solar.year.synthetic_months import year_of_afternoons
from scripts.reference_years import PVLIB_YEARS, sound_years
from tests.effort import examples
from tests.samples import DHAKA_KWH, real_file
from tests.solar.oracle import DAYS

PEREZ = Transposition("perez", 0.2)


@cache
def years():
    return sound_years([*PVLIB_YEARS, *sorted(real_file("providers").iterdir())])


def tables(latitude, ghi, dhi=np.nan, exposure=PEREZ, azimuths=None):
    ghi = np.atleast_2d(ghi)
    climate = MonthlyClimate(np.full(len(ghi), float(latitude)), ghi, dhi + 0 * ghi)
    return climate.tables_kwh_m2(exposure, azimuths)


@pytest.mark.slow
def test_little_data_meet_their_targets():
    assert len(years()) >= 10
    for basis, targets in TARGETS.items():
        errors = mean_errors(years(), basis)
        assert {name: errors[name] for name in targets if errors[name] > targets[name]} == {}, basis


def test_twelve_means_no_longer_overrate_moving():
    for year in sound_years(PVLIB_YEARS):
        means = year.reduced("monthly")
        assert (
            abs(year.errors(means)["monthly"])
            < 0.6
            < 1
            < year.errors(means, "hay-davies")["monthly"]
        )


@given(st.floats(-90, 90), st.floats(0.02, 0.95), st.sampled_from([np.nan, 0, 0.4, 1]))
def test_anywhere_level_ground_gets_back_its_ghi(latitude, clearness, diffuse_share):
    ghi = clearness * extraterrestrial_kwh_m2_day(np.array([latitude]))[0] + 0.01
    monthly_kwh_m2 = tables(latitude, ghi, diffuse_share * ghi)[0]
    assert monthly_kwh_m2[:, 90] == approx(ghi * DAYS, rel=1e-5)
    assert (
        (monthly_kwh_m2 >= 0) & (monthly_kwh_m2 < 1.42 * 24 * 31)
    ).all()  # the sun, all day, head on


@given(st.floats(-60, 60), st.floats(0.25, 0.9))
@settings(max_examples=examples(15))
def test_a_given_diffuse_part_is_kept(latitude, share):
    ghi = 0.5 * extraterrestrial_kwh_m2_day(np.array([latitude]))[0]
    hours = year_of_afternoons(latitude, ghi, share * ghi)
    assert hours.dhi.sum() / hours.ghi.sum() == approx(share, abs=0.003)


@pytest.mark.parametrize("latitude", [0, 23.7, -41, 66.6])
def test_tilts_vary_smoothly_with_the_means(latitude):
    ghi = np.outer(np.arange(0.3, 0.7, 0.002), extraterrestrial_kwh_m2_day(np.array([latitude])))
    curves = tables(latitude, ghi)[..., :181].sum(axis=1)
    tilted = curves[:, 135] / curves[:, 90]
    assert np.abs(np.diff(tilted, 2)).max() < 5e-4
    assert np.abs(np.diff(curves.argmax(axis=1))).max() <= 1


def test_a_site_gets_the_same_alone_as_among_others():
    others = np.outer([1, 0.7, 1.013], DHAKA_KWH)
    assert np.array_equal(tables(23.7, others)[0], tables(23.7, DHAKA_KWH)[0])


def test_east_mirrors_west_and_afternoons_stand_for_whole_days():
    east, west, south = np.split(tables(23.7, DHAKA_KWH, azimuths=[120, 240, 180])[0, :, :-2], 3, 1)
    assert east == approx(west, rel=1e-4)
    assert south == approx(tables(23.7, DHAKA_KWH)[0, :, :-2], rel=1e-4)


def test_a_horizon_that_rises_takes_more_at_every_step():
    def year(height):
        shaded = Transposition("perez", 0.2, Horizon(np.array([0.0, 180]), np.full(2, height)))
        return tables(5, DHAKA_KWH, exposure=shaded)[0, :, 100].sum()

    losses = -np.diff([year(height) for height in (8, 12, 16, 20, 24)])
    assert (losses > 0).all() and losses.max() < 4 * losses.min()


def test_the_stored_optimum_is_what_evaluate_and_optimize_give(demo):
    stored = demo.row("optima", "--site", "dhaka")
    priced = demo.rows("evaluate", "dhaka", "--tilt", stored["tilt_deg"])[-1]
    alone = catalog.optimize(pd.Series(DHAKA_KWH), stored["latitude"], stored["longitude"]).iloc[0]
    assert priced["irradiation_kwh_m2"] == approx(stored["irradiation_kwh_m2"], rel=1e-5)
    assert (alone.tilt_deg, alone.basis) == (stored["tilt_deg"], "monthly")
    # The stored means are known to be a satellite's, whose own error is a little larger.
    assert 0 < stored["tilt_uncertainty_deg"] - alone.tilt_uncertainty_deg < 0.5
