"""Azimuths, bounds, trackers, stored dates and the spread between years."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import catalog
from benchmarks import peer
from tests.samples import (
    DHAKA_KWH,
    GREENSBORO,
    GREENSBORO_TMY3,
    YEAR_FACTORS,
    greensboro,
    monthly_table,
    plain_series,
    years_of_months,
)

WEATHER = peer.weather_of(peer.greensboro(), *GREENSBORO)
DAYLIGHT = peer.arguments(WEATHER, tuned=True)
pytestmark = pytest.mark.filterwarnings("ignore::catalog.CatalogWarning")


def greensboro_means():
    return greensboro().groupby(greensboro().index.month).mean()[["ghi", "dhi"]] * 0.024


@pytest.mark.parametrize(("tilt", "azimuth"), [(20, 135), (45, 270), (90, 90), (60, 0), (90, 200)])
def test_any_plane_agrees_with_pvlib(demo, tilt, azimuth):
    year = demo.rows("evaluate", "greensboro", "--tilt", tilt, "--azimuth", azimuth)[-1]
    assert year["irradiation_kwh_m2"] == approx(
        peer.collected_kwh_m2(tilt, azimuth, DAYLIGHT), rel=0.006
    )


def test_a_roofs_azimuth_is_kept_and_never_passed_over(shell):
    shell.rows("ingest", GREENSBORO_TMY3)
    assert "catalog compute --azimuth 135" in shell.refusal("optima", "--azimuth", 135)
    for azimuth in (135, 0):
        shell.rows("compute", "--azimuth", azimuth)
        rows = shell.rows(
            "optima", "--azimuth", azimuth, "--strategy", "all", "--periods", "Nov-Feb,Mar-Oct"
        )
        assert {row["azimuth_deg"] for row in rows} == {azimuth}
        best = max(range(61), key=lambda tilt: peer.collected_kwh_m2(tilt, azimuth, DAYLIGHT))
        assert shell.row("optima", "--azimuth", azimuth)["tilt_deg"] == approx(best, abs=1)


@pytest.mark.parametrize("afternoon_share", [1, 0.6])
def test_the_best_pair_is_as_good_as_a_grid_search(afternoon_share):
    dimming = np.where((WEATHER.index.hour >= 13) & (WEATHER.index.day % 4 > 0), afternoon_share, 1)
    light = ["ghi", "dni", "dhi"]
    found = catalog.optimize(
        greensboro()[light].mul(dimming, axis=0), *GREENSBORO, azimuth="best"
    ).iloc[0]
    weather = peer.arguments(WEATHER.assign(**WEATHER[light].mul(dimming, axis=0)), tuned=True)
    most = max(
        peer.collected_kwh_m2(t, a, weather) for t in range(28, 39) for a in range(152, 188, 2)
    )
    assert peer.collected_kwh_m2(found.tilt_deg, found.azimuth_deg, weather) > most * (1 - 0.0002)
    assert (found.azimuth_deg < 172) == (afternoon_share < 1)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(greensboro_means(), "monthly data"), (greensboro().shift(freq="40min"), "clock")],
)
def test_it_says_when_the_data_cannot_tell_the_azimuth(data, cause):
    found = catalog.optimize(data, *GREENSBORO, azimuth="best").iloc[0]
    assert (found.azimuth_deg, cause in found.note) == (180, True)


@pytest.mark.parametrize("azimuth", [90, 135, 240])
def test_monthly_means_off_the_north_south_line_follow_the_hours(azimuth):
    hourly, monthly = (
        catalog.optimize(data, *GREENSBORO, azimuth=azimuth, sky="hay-davies").iloc[0]
        for data in (greensboro(), greensboro_means())
    )
    assert monthly.tilt_deg == approx(hourly.tilt_deg, abs=3.5)
    assert monthly.irradiation_kwh_m2 == approx(hourly.irradiation_kwh_m2, rel=0.02)


def test_bounds_clip_each_months_optimum():
    free = catalog.optimize(DHAKA_KWH, 23.7, strategy="monthly")
    signed = np.where(free.facing == "north", -free.tilt_deg, free.tilt_deg)
    assert signed.min() < -5
    for least, most in ((0, 90), (10.5, 35), (None, 4)):
        bound = catalog.optimize(DHAKA_KWH, 23.7, strategy="monthly", min_tilt=least, max_tilt=most)
        expected = np.clip(signed, -most if least is None else least, most)
        assert bound.tilt_deg.tolist() == approx(np.abs(expected))
        assert bound.band_high_deg.max() <= most
    dated = catalog.optimize(DHAKA_KWH, 23.7, strategy="best-3", min_tilt=15, max_tilt=40)
    assert dated.tilt_deg.between(15, 40).all()


def test_trackers_agree_with_pvlib_and_monthly_means_come_near(shell):
    zenith, azimuth = WEATHER.solar_zenith, WEATHER.solar_azimuth
    single = pvlib.tracking.singleaxis(zenith, azimuth, max_angle=60, backtrack=False)
    planes = {
        "single-axis": (single["surface_tilt"], single["surface_azimuth"]),
        "two-axis": (zenith.clip(upper=90), azimuth),
    }
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "hours")
    means = greensboro_means().add_suffix(" (kWh/m2/day)").to_csv(index_label="month")
    shell.rows(
        "ingest", shell.write("m.csv", means), "--site", "means", "--lat", 36.1, "--lon", -80
    )
    shell.rows("compute", "--sky", "hay-davies")
    for name, plane in planes.items():
        light = pvlib.irradiance.get_total_irradiance(
            *plane, **dict(WEATHER.items()), albedo=0.2, model="haydavies"
        )
        hours, means = shell.rows("compare", "--strategy", name, "--sky", "hay-davies")
        assert hours["irradiation_kwh_m2"] == approx(light["poa_global"].sum() / 1000, rel=0.01)
        assert means["irradiation_kwh_m2"] == approx(hours["irradiation_kwh_m2"], rel=0.06)


@pytest.mark.slow
def test_dates_are_stored_kept_fresh_and_equal_those_on_demand(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table()))
    questions = [
        (c, "--strategy", "best-3", *s)
        for c in ("optima", "compare")
        for s in ((), ("--season", "Jul"))
    ]
    on_demand = [shell.rows(*question) for question in questions]
    assert [len(rows) for rows in on_demand] == [3, 1, 1, 1]
    assert shell.row("compute", "--strategy", "best-3")["computed"] == 1
    assert shell.row("compute", "--strategy", "best-2")["fresh"] == 1
    assert [shell.rows(*question) for question in questions] == on_demand
    shell.rows("compute", "--force")
    totals = {row["strategy"]: row for row in shell.rows("compare")}
    energy = {name: row["irradiation_kwh_m2"] for name, row in totals.items()}
    assert energy["best-3"] == approx(
        sum(row["irradiation_kwh_m2"] for row in on_demand[0]), abs=0.01
    )
    assert totals["best-3"]["gain_vs_one_fewer_pct"] == approx(
        100 * (energy["best-3"] / energy["best-2"] - 1), abs=0.002
    )
    assert max(energy, key=energy.get) == "two-axis"


def test_the_spread_is_that_of_each_year_by_itself(shell):
    shell.rows("ingest", shell.write("a.csv", years_of_months()), "--site", "a")
    winter = np.isin(np.arange(1, 13), (1, 2, 11, 12))
    alone = pd.concat(
        catalog.optimize(DHAKA_KWH * np.where(winter, f, 1), 23.7) for f in YEAR_FACTORS.values()
    )
    rows = shell.rows("spread", "a")
    assert [(r["year"], r["tilt_deg"]) for r in rows] == list(
        zip(YEAR_FACTORS, alone.tilt_deg, strict=True)
    )
    fixed = shell.row("optima")
    assert (fixed["years"], fixed["tilt_sd_deg"], fixed["irradiation_sd_kwh_m2"]) == approx(
        (3, alone.tilt_deg.std(), alone.irradiation_kwh_m2.std()), abs=0.01
    )
    shell.rows("dataset", "exclude", "a", "--from", "2019-03-01", "--to", "2020-03-02")
    assert "two or more" in shell.refusal("spread", "a")


def test_a_part_year_stays_out_of_the_spread(shell):
    year = greensboro()[["ghi"]]
    years = pd.concat([year, (0.9 * year).shift(freq="365D"), year[:3000].shift(freq="730D")])
    shell.rows(
        "ingest",
        shell.write("a.csv", plain_series(years)),
        "--site",
        "a",
        "--lat",
        36.1,
        "--lon",
        -79.95,
    )
    first, second = shell.rows("spread", "a")
    assert second["irradiation_kwh_m2"] == approx(0.9 * first["irradiation_kwh_m2"], rel=0.03)


@pytest.mark.parametrize(
    "flags",
    [
        "--azimuth 400", "--azimuth nan", "--min-tilt 50 --max-tilt 40", "--max-tilt -1",
        "--objective wind", "--heater school", "--temperature 20", "--strategy best-13",
        "--objective pv --temperature 70", "--objective worst-month --strategy best-2",
        *(f"--objective hot-water --heater {heater}"
          for heater in ("hotel", "area=0", "size=2", "hot=95", "profile=1/2")),
    ],
)  # fmt: skip
def test_a_senseless_model_is_wrong_usage(demo, flags):
    assert demo.refusal("compute", *flags.split(), exit_code=2)
