"""Rows, backs and pairs, against pvlib and against rays."""

from functools import cache

import numpy as np
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from catalog.assumptions.mount import Mount
from catalog.planning.objectives.pv import usable_share_of_beam
from catalog.solar.plane.curves import TILTS_DEG, peak
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.series import SeriesClimate
from tests.effort import examples
from tests.samples import GREENSBORO, as_records, greensboro
from tests.solar.plane.rows_oracles import in_rows_kwh_m2, on_pairs_kwh_m2, weather_of

WEATHER = cache(lambda: weather_of(greensboro(), GREENSBORO)[0])
CLIMATE = cache(lambda: SeriesClimate(as_records(greensboro()), *GREENSBORO))


def yearly_curve(mount, azimuth=180, sky="perez", albedo=0.2):
    return CLIMATE().curves_kwh_m2(Transposition(sky, albedo, mount=mount), azimuth).sum(axis=0)


@pytest.mark.parametrize(("gcr", "bifacial"), [(0.2, 0), (0.8, 0), (0.5, 0.8)])
def test_rows_peak_where_ants2d_does(gcr, bifacial):
    tilt, best = peak(yearly_curve(Mount(gcr, bifacial=bifacial)))
    below, at, above = (
        in_rows_kwh_m2(WEATHER(), tilt + step, 180, gcr, bifacial) for step in (-1, 0, 1)
    )
    assert at > max(below, above)
    assert best == approx(at, rel=0.005)


def test_an_upright_fence_over_snow_facing_east_and_west():
    ours = yearly_curve(Mount(0.25, height_m=1.2, bifacial=0.9), 90, albedo=0.7)[-1]
    assert ours == approx(in_rows_kwh_m2(WEATHER(), 90, 90, 0.25, 0.9, 1.2, 0.7), rel=0.01)


@pytest.mark.parametrize(("tilt", "gcr"), [(15, 0.95), (45, 0.6)])
def test_pairs_shade_each_other_as_rays_show(tilt, gcr):
    ours = yearly_curve(Mount(gcr, is_paired=True), 90, "isotropic")[90 + tilt]
    assert ours == approx(on_pairs_kwh_m2(WEATHER(), tilt, gcr), rel=0.004)


def test_a_tracker_in_rows_backtracks():
    sun = WEATHER()["solar_zenith"], WEATHER()["solar_azimuth"]
    turned = pvlib.tracking.singleaxis(*sun, axis_azimuth=180, max_angle=60, gcr=0.45)
    exposure = Transposition("perez", 0.2, mount=Mount(0.45))
    ours = CLIMATE().summed(exposure, lambda samples: samples.tracked_kwh_m2())[:, 0].sum()
    assert ours == approx(in_rows_kwh_m2(WEATHER(), turned["tracker_theta"], 270, 0.45), rel=0.005)


@settings(max_examples=examples(15))
@given(
    st.sampled_from([None, 0.1, 0.45, 1]),
    st.sampled_from([0, 0.7]),
    st.booleans(),
    st.integers(0, 90),
    st.integers(0, 359),
)
def test_one_plane_gets_what_the_curve_says_and_a_flat_one_the_ghi(
    gcr, back, is_paired, tilt, azimuth
):
    mount = Mount(gcr, bifacial=back, is_paired=is_paired)
    curve = yearly_curve(mount, azimuth)
    plane = CLIMATE().plane_kwh_m2(Transposition("perez", 0.2, mount=mount), tilt, azimuth)
    assert plane.total.sum() == approx(curve[90 + tilt], rel=0.002)
    assert back or curve[TILTS_DEG == 0] == approx(greensboro().ghi.sum() / 1000, rel=0.003)
    # No rows take more light than falls on their ground, with what it reflects.
    assert not gcr or gcr * curve.max() < 1.2 * greensboro().ghi.sum() / 1000


@pytest.mark.parametrize(("shaded", "strings_left"), [(0, 2), (0.1, 1), (0.5, 1), (0.6, 0)])
def test_a_string_whose_lowest_cells_are_shaded_gets_no_beam(shaded, strings_left):
    assert (1 - shaded) * usable_share_of_beam(np.array(shaded), 2) == approx(strings_left / 2)
