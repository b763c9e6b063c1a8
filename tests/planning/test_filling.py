"""Months that a dataset lacks. The truth is Greensboro's whole year, by pvlib: 32.1°, 1,777."""

from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import catalog
from catalog.quality.filled_months import polar_night_mask
from catalog.solar.year.monthly import extraterrestrial_kwh_m2_day
from catalog.store.database import Database
from catalog.store.datasets import datasets_of, set_health
from catalog.timeseries.periods import months_named
from tests.samples import DHAKA_KWH, GREENSBORO, greensboro, monthly_table, plain_series
from tests.shell import on_sqlite

TRUE_TILT_DEG, TRUE_KWH_M2 = 32.1, 1777
AT_GREENSBORO = "--site", "g", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]
FROM_CLIMATE = "filled from the built-in climate"


def months_of_greensboro(last, first=1):
    year = greensboro()
    return year[(year.index.month >= first) & (year.index.month <= last)]


def load_station(shell, frame):
    path = shell.write("station.csv", plain_series(frame))
    shell.rows("ingest", path, *AT_GREENSBORO, "--dataset", "station", "--stamp", "start")


def load_means(shell, name, values, site="dhaka", position=(23.7, 90.4)):
    path = shell.write(f"{name}.csv", monthly_table(values, site, position))
    shell.rows("ingest", path, "--dataset", name)


def holds_the_truth(row):
    return (
        abs(row["tilt_deg"] - TRUE_TILT_DEG) <= row["tilt_uncertainty_deg"]
        and abs(TRUE_KWH_M2 / row["irradiation_kwh_m2"] - 1) * 100
        <= row["irradiation_uncertainty_pct"]
    )


def test_a_station_that_lacks_two_months_gets_its_year_and_each_row_says_so(shell):
    load_station(shell, months_of_greensboro(10))
    year = shell.row("optima")
    assert year["tilt_deg"] == approx(TRUE_TILT_DEG, abs=1)
    assert year["irradiation_kwh_m2"] == approx(TRUE_KWH_M2, rel=0.02)
    assert (year["filled_months"], year["note"]) == (2, f"Nov, Dec {FROM_CLIMATE}")
    seasons = shell.rows("optima", "--strategy", "seasonal", "--sort", "-filled_months,period")
    assert [(row["period"], row["filled_months"], row["note"]) for row in seasons] == [
        ("Dec-Feb", 1, f"Dec {FROM_CLIMATE}"),
        ("Sep-Nov", 1, f"Nov {FROM_CLIMATE}"),
        ("Jun-Aug", 0, None),
        ("Mar-May", 0, None),
    ]
    assert shell.row("optima", "--strategy", "quarterly", "--where", "filled_months>0")["period"]
    assert {row["filled_months"] for row in shell.rows("compare")} == {2}
    assert {row["filled_months"] for row in shell.rows("compare", "--season", "winter")} == {1}
    assert shell.sql("SELECT filled_months FROM current_optima WHERE strategy = 'fixed'") == [(2,)]
    shown = shell.run("optima")
    assert "filled" in shown.stdout and FROM_CLIMATE in shown.stderr
    assert "too little data" not in shown.stderr
    assert all(row["ok"] for row in shell.rows("db", "check"))


@on_sqlite
def test_filled_months_never_pass_for_measurements(shell):
    load_station(shell, months_of_greensboro(10))
    assert [row["ghi_kwh_m2_day"] for row in shell.rows("radiation", "g")][10:] == [None, None]
    assert shell.sql("SELECT max(month) FROM monthly_means WHERE ghi_kwh_m2_day > 0") == [(10,)]
    assert "two or more real years" in shell.refusal("spread", "g")


@on_sqlite
def test_every_path_gives_the_same_filled_year(shell):
    frame = months_of_greensboro(9)
    load_station(shell, frame)
    names = "tilt_deg", "tilt_uncertainty_deg", "irradiation_uncertainty_pct", "filled_months"
    stored = shell.row("optima")
    for row in (
        shell.row("optima", "--periods", "year"),
        shell.row("plan", "g"),
        catalog.optimize(frame, *GREENSBORO).iloc[0],
    ):
        assert [row[name] for name in names] == approx([stored[name] for name in names])
        assert row["note"] == f"Oct, Nov, Dec {FROM_CLIMATE}"
    planes = shell.rows("evaluate", "g", "--tilt", stored["tilt_deg"])
    assert planes[-1]["irradiation_kwh_m2"] == approx(stored["irradiation_kwh_m2"], rel=1e-4)
    assert [row["filled_months"] for row in planes] == [0] * 9 + [1, 1, 1, 3]
    assert {row["filled_months"] for row in shell.rows("spacing", "g")} == {3}
    dated = shell.rows("optima", "--strategy", "best-2")
    assert len(dated) == 2 and sum(row["filled_months"] for row in dated) >= 3


@pytest.mark.parametrize(
    ("model", "figure"),
    [
        ({"objective": "pv"}, "ac_kwh_kwp"),
        ({"objective": "hot-water"}, "delivered_kwh"),
        ({"objective": "worst-month"}, "worst_month_kwh_m2_day"),
        ({"objective": "value", "prices": [0.2] * 24}, "value_per_kwp"),
        ({"gcr": 0.4, "bifacial": 0.7}, "irradiation_kwh_m2"),
        ({"azimuth": "best"}, "irradiation_kwh_m2"),
        ({"sky": "isotropic", "azimuth": 135}, "irradiation_kwh_m2"),
    ],
)
def test_every_model_comes_near_its_whole_year(model, figure):
    whole, filled = (
        catalog.optimize(frame, *GREENSBORO, **model).iloc[0]
        for frame in (greensboro(), months_of_greensboro(9))
    )
    assert filled.filled_months == 3
    assert filled[figure] == approx(whole[figure], rel=0.06)
    if "worst" in figure:  # the tilt hangs on a single month, which was filled
        assert filled.irradiation_uncertainty_pct > 15
        assert filled.tilt_deg == approx(whole.tilt_deg, abs=filled.tilt_uncertainty_deg)
    else:
        assert filled.tilt_deg == approx(whole.tilt_deg, abs=2.5)
    is_told = "air temperature in Oct, Nov, Dec estimated" in filled.note
    assert is_told == (figure in ("ac_kwh_kwp", "delivered_kwh", "value_per_kwp"))


def test_daily_sums_are_filled_too():
    days = months_of_greensboro(12, first=4)[["ghi"]].resample("D").mean()
    row = catalog.optimize(days, *GREENSBORO).iloc[0]
    assert (row.basis, row.filled_months) == ("daily", 3) and holds_the_truth(row)


@on_sqlite
@pytest.mark.parametrize(("days", "filled", "basis"), [(5, 12, "climate"), (90, 9, "hourly")])
def test_under_six_months_only_a_plan_has_a_year(shell, days, filled, basis):
    load_station(shell, greensboro()[24 * 59 : 24 * (59 + days)])
    assert "no optimum" in shell.run("optima").stderr or filled == 12
    assert shell.sql("SELECT count(*) FROM current_optima WHERE strategy = 'fixed'") == [(0,)]
    for where in (["g"], [shell.folder / "station.csv", *AT_GREENSBORO[2:], "--stamp", "start"]):
        row = shell.row("plan", *where)
        assert (row["filled_months"], row["basis"]) == (filled, basis) and holds_the_truth(row)
        assert "rests mostly on the built-in climate" in " ".join(row["warnings"])
        assert "No yearly optimum" not in " ".join(row["warnings"])


@pytest.mark.parametrize("order", [("station", "other"), ("other", "station")])
def test_another_dataset_lends_its_months_whatever_the_order(shell, order):
    """The other reads 4% low, and has a brighter December than the climate's."""
    values = {
        "station": [*DHAKA_KWH[:11], ""],
        "other": [0.96 * ghi for ghi in (*DHAKA_KWH[:11], 4.6)],
    }
    for name in order:
        load_means(shell, name, values[name])
    asked = "optima", "--dataset", "station", "--strategy", "horizontal,monthly"
    flat, *_, december = shell.rows(*asked)
    assert not december["stale"] and december["note"] == "Dec filled from the dataset other"
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    assert flat["irradiation_kwh_m2"] == approx(days @ [*DHAKA_KWH[:11], 4.6], rel=0.003)


def test_a_filled_result_turns_stale_with_its_lender(shell):
    def source():
        assert shell.row("optima", "--dataset", "station")["stale"]
        shell.rows("compute")
        row = shell.row("optima", "--dataset", "station")
        assert not row["stale"]
        return row["note"]

    def set_lenders_health(health):
        with closing(Database(shell.url)) as database, database.writing() as connection:
            set_health(connection, [datasets_of(connection, [1])[1].id], health)

    load_means(shell, "station", [*DHAKA_KWH[:11], ""])
    load_means(shell, "other", DHAKA_KWH)
    set_lenders_health("faulty")
    assert source() == f"Dec {FROM_CLIMATE}"
    set_lenders_health("sound")
    assert source() == "Dec filled from the dataset other"
    assert shell.run("dataset", "remove", "dhaka", "other", "--yes").exit_code == 0
    assert source() == f"Dec {FROM_CLIMATE}"


@on_sqlite
def test_polar_night_needs_no_data(shell):
    """At 78° N the sun is down from late October to mid-February. The means are made up."""
    means = ["", 0.02, 0.6, 2.6, 4.7, 5.2, 4.2, 2.5, 1.0, 0.1, "", ""]
    load_means(shell, "station", means, "longyearbyen", (78.2, 15.6))
    row = shell.row("optima")
    assert (row["filled_months"], row["note"]) == (0, None) and 40 < row["tilt_deg"] < 60
    assert "too little data" not in shell.run("optima").stderr
    assert months_named(polar_night_mask(78.2)) == "Jan, Nov, Dec"


@given(st.floats(-90, 90))
def test_no_light_reaches_a_month_of_polar_night(latitude_deg):
    above = extraterrestrial_kwh_m2_day(np.array([latitude_deg]))[0]
    mask = polar_night_mask(latitude_deg)
    assert all(above[month] < 1e-6 for month in range(12) if mask >> month & 1)


@on_sqlite
def test_a_place_takes_a_station_that_lacks_a_month_before_a_far_one(shell):
    load_means(shell, "near", [*DHAKA_KWH[:11], ""], "near", (23.7, 90.41))
    load_means(shell, "far", DHAKA_KWH, "far", (23.7, 90.8))
    load_means(shell, "scant", [*DHAKA_KWH[:5], *[""] * 7], "scant", (23.7, 90.4))
    row = shell.row("plan", "23.7,90.4")
    assert "site near" in row["source"] and row["filled_months"] == 1


@given(st.sets(st.integers(0, 11), min_size=1, max_size=6), st.sampled_from([90.4, None]))
def test_only_rows_with_filled_months_change_and_they_widen(hidden, longitude):
    means = [np.nan if month in hidden else ghi for month, ghi in enumerate(DHAKA_KWH)]
    whole, filled = (
        catalog.optimize(values, 23.7, longitude, strategy="monthly")
        for values in (DHAKA_KWH, means)
    )
    is_hidden = np.isin(np.arange(12), list(hidden))
    assert filled.filled_months.tolist() == is_hidden.tolist()
    same = ["tilt_deg", "irradiation_kwh_m2"]
    assert filled[same][~is_hidden].equals(whole[same][~is_hidden])
    # The source's error grows a little with how far the measured months lie from the climate.
    widths = ["tilt_uncertainty_deg", "irradiation_uncertainty_pct"]
    assert filled[widths][~is_hidden].to_numpy() == approx(
        whole[widths][~is_hidden].to_numpy(), rel=0.15 if longitude else 0
    )
    assert (filled.irradiation_uncertainty_pct > whole.irradiation_uncertainty_pct)[is_hidden].all()
