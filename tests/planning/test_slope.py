"""Rows on sloping ground, against pvlib's ANTS-2D and as users ask for them."""

import numpy as np
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx

import catalog
from catalog.assumptions.model import Model
from catalog.assumptions.mount import Mount
from catalog.assumptions.slope import Slope
from catalog.errors import UsageError
from catalog.pictures.drawing import RED
from catalog.pictures.rows import _Section, _winter_sun
from catalog.solar.plane.curves import peak
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.monthly import MonthlyClimate
from tests.effort import examples
from tests.samples import GREENSBORO, GREENSBORO_TMY3, greensboro, monthly_table
from tests.solar.plane.rows_oracles import in_rows_kwh_m2
from tests.solar.plane.test_rows import CLIMATE, WEATHER, yearly_curve


def falling(fall_deg, azimuth_deg=180):
    return Slope(abs(fall_deg), (azimuth_deg + 180 * (fall_deg < 0)) % 360)


@pytest.mark.parametrize(
    ("fall", "azimuth", "gcr", "bifacial"),
    [(12.5, 180, 0.7, 0), (-10, 180, 0.4, 0.8), (-35, 180, 0.8, 0), (20, 135, 0.5, 0.8)],
)
def test_rows_on_a_slope_peak_where_ants2d_does(fall, azimuth, gcr, bifacial):
    curve = yearly_curve(Mount(gcr, bifacial=bifacial, slope=falling(fall, azimuth)), azimuth)
    tilt, best = peak(curve)
    below, at, above, overhanging = (
        in_rows_kwh_m2(WEATHER(), angle, azimuth, gcr, bifacial, fall=fall)
        for angle in (tilt - 1, tilt, tilt + 1, 85)
    )
    assert at > max(below, above)
    assert (best, curve[90 + 85]) == approx((at, overhanging), rel=0.005)


@settings(max_examples=examples(10))
@given(st.floats(-45, 45), st.sampled_from([0.1, 1]), st.integers(0, 90), st.integers(0, 359))
def test_one_plane_on_a_slope_gets_what_the_curve_says(fall, gcr, tilt, azimuth):
    mount = Mount(gcr, bifacial=0.7, slope=falling(fall, azimuth))
    plane = CLIMATE().plane_kwh_m2(Transposition("perez", 0.2, mount=mount), tilt, azimuth)
    assert plane.total.sum() == approx(yearly_curve(mount, azimuth)[90 + tilt], rel=0.003)


def test_a_hill_steeper_than_the_winter_sun_leaves_no_beam():
    exposure = Transposition("perez", 0.2, mount=Mount(0.2, slope=Slope(40, 0)))
    beam = CLIMATE().plane_kwh_m2(exposure, 30, 180).beam
    assert beam[11] == 0 and beam[5] > 50  # December's sun stays under 33°


def test_the_hemispheres_mirror_each_other_within_one_batch():
    north = greensboro().ghi.groupby(greensboro().index.month).mean().to_numpy() * 0.024
    ghi = np.array([north, np.roll(north, 6)])
    climate = MonthlyClimate(np.array([36.1, -36.1]), ghi, ghi * np.nan)
    southward, northward = (
        peak(
            climate.tables_kwh_m2(Transposition("perez", 0.2, mount=mount))[..., :181].sum(axis=1)
        )[0]
        for mount in (Mount(0.7, slope=Slope(15, 180)), Mount(0.7, slope=Slope(15, 0)))
    )
    assert southward == approx(northward[::-1], abs=1.5)
    assert southward[0] > southward[1] + 15


@pytest.mark.parametrize("slope", ["15,south", "15,north"])
def test_days_and_pv_follow_the_slope(slope):
    def tilt(data, **model):
        rows = catalog.optimize(data, *GREENSBORO, gcr=0.5, slope=slope, **model)
        return rows.tilt_deg.iloc[0]

    days, hourly = greensboro()[["ghi"]].resample("D").mean(), tilt(greensboro())
    assert tilt(days) == approx(hourly, abs=2)
    assert hourly - 8 < tilt(greensboro(), objective="pv") < hourly + 2


@pytest.mark.parametrize(
    ("typed", "slope"),
    [
        ("10,south", (10, 180)),
        ("10°, North-East", (10, 45)),
        ("7,5,S", (7.5, 180)),
        ("10 south west", (10, 225)),
        ("15%,360", (8.53, 0)),
        ("1:10,n", (5.71, 0)),
        ((12.5, 180), (12.5, 180)),
    ],
)
def test_a_slope_is_taken_as_typed_and_comes_back_from_its_key(typed, slope):
    model = Model.parse(gcr=0.4, slope=typed, azimuth=slope[1])
    assert model.slope == slope
    assert Model.parse(**model.arguments) == model


@pytest.mark.parametrize("level", ["0,south", "0%,east", "0"])
def test_no_slope_is_level_ground(level):
    assert Model.parse(gcr=0.4, slope=level).key == Model.parse(gcr=0.4).key


@pytest.mark.parametrize(
    ("model", "words"),
    [
        *(({"slope": bad}, "--slope takes") for bad in ("10", "-5,s", "50,s", "10,up", "nan,0")),
        ({"gcr": None}, "only for rows"),
        ({"east_west": True}, "level ground only"),
        ({"azimuth": "best"}, "along the contours"),
        ({"azimuth": 170}, "Try: --azimuth 180"),
        ({"slope": "10,ne"}, "Try: --azimuth 225"),
        # The edge meets the ground asin(0.5 cos 20°) = 28° from lying along it.
        ({"height": 0.5, "azimuth": 180}, "Try: --max-tilt 48\nTry: --height 1$"),
        ({"height": 0.5}, "Try: --height 1.07\nTry: --azimuth 180 --max-tilt 48$"),
        ({"height": 0.2, "azimuth": 180}, "Try: --min-tilt 9.2 --max-tilt 30.8"),
    ],
)
def test_what_is_not_modelled_is_refused(model, words):
    with pytest.raises(UsageError, match=words):
        Model.parse(**{"gcr": 0.4, "slope": "20,south"} | model)


def test_a_plane_is_not_priced_against_rivals_that_the_hill_cuts_short():
    rows = {"gcr": 0.4, "slope": "20,south"}
    with pytest.raises(UsageError, match=r"Try: --height 1\.05"):  # sin 80° / cos 20°
        Model.parse_for_plane(**rows, height=0.6)
    assert Model.parse_for_plane(**rows, height=1.05).max_tilt >= 60


@pytest.mark.parametrize(("tilt", "fall", "azimuth"), [(30, -10, 180), (40, 5, 180), (2, 20, 0)])
def test_the_drawing_shades_as_much_as_pvlib(tilt, fall, azimuth):
    axes = Figure().add_subplot()
    _winter_sun(axes, _Section(Mount(0.7), tilt, fall), azimuth, 40)
    (shade,) = (line.get_xydata() for line in axes.lines if line.get_color() == RED)
    expected = pvlib.shading.shaded_fraction1d(
        63.44, 180, azimuth - 90, tilt, collector_width=2, pitch=2 / 0.7, cross_axis_slope=fall
    )
    assert np.hypot(*(shade[1] - shade[0])) / 2 == approx(expected)


def test_a_slope_is_stored_queried_and_drawn_like_any_model(shell, tmp_path):
    shell.rows("ingest", GREENSBORO_TMY3, shell.write("m.csv", monthly_table()))
    rows = "--gcr", 0.6, "--slope", "10,south"
    assert "--slope 10,180" in shell.refusal("optima", *rows)
    shell.rows("compute", *rows, "--strategy", "best-2")
    assert "falls 10° toward south" in shell.run("optima", *rows).stderr
    strategies = {row["strategy"] for row in shell.rows("compare", *rows)}
    assert "best-2" in strategies and not strategies & {"single-axis", "two-axis"}
    shell.rows("db", "check")

    site = shell.rows("optima", *rows)[0]["site"]
    level, sloping = (shell.rows("spacing", site, *flags)[5] for flags in (rows[:2], rows))
    assert (sloping["pitch_m"], sloping["ground_pitch_m"], sloping["slope_deg"]) == (3.33, 3.38, 10)
    assert sloping["tilt_deg"] > level["tilt_deg"]
    assert shell.run("report", site, *rows, "-o", tmp_path / "r.html").exit_code == 0
    assert "level ground, set" not in (tmp_path / "r.html").read_text()

    aside = "evaluate", site, "--tilt", 20, "--gcr", 0.6, "--slope", "10,se"
    assert 0 <= shell.rows(*aside, "--azimuth", "se")[-1]["loss_vs_optimum_pct"] < 3
    assert "Try: --azimuth 135" in shell.run(*aside).stderr
