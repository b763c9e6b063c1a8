import numpy as np
import pandas as pd
import pytest
from pytest import approx

import catalog
from catalog.quality.flags import Flag, records_that_count
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.series import SeriesClimate
from tests.readers.loading import load
from tests.samples import GREENSBORO, as_records, clear_sky, greensboro, plain_series
from tests.solar import oracle

AT_GREENSBORO = ["--site", "g", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]]
NOON = "2001-06-03 12:00"


def spoilt(when, **values):
    frame = greensboro()["2001-06-01":"2001-06-10"].copy()
    frame.loc[when, list(values)] = list(values.values())
    return frame


@pytest.mark.parametrize(
    ("when", "values", "flag"),
    [
        (NOON, {"ghi": 2100}, Flag.GHI_LIMIT),
        (NOON, {"ghi": -20}, Flag.GHI_LIMIT),
        (NOON, {"dni": 1400}, Flag.DNI_LIMIT),
        (NOON, {"dhi": 1400}, Flag.DHI_LIMIT),
        (NOON, {"ghi": 900, "dni": 100, "dhi": 100}, Flag.CLOSURE_GHI_HIGH),
        (NOON, {"ghi": 500, "dni": 800, "dhi": 100}, Flag.CLOSURE_GHI_LOW),
        (NOON, {"ghi": 300, "dni": 0, "dhi": 320}, Flag.DIFFUSE_RATIO),
        (NOON, {"ghi": 0}, Flag.GHI_STUCK),
        (slice("2001-06-03 10:00", "2001-06-03 14:00"), {"ghi": 412}, Flag.GHI_STUCK),
        (slice("2001-06-03 10:00", "2001-06-03 14:00"), {"dhi": 99}, Flag.PARTS_STUCK),
        ("2001-06-03 01:00", {"ghi": -2}, Flag.NIGHT_OFFSET),
        ("2001-06-03 01:00", {"ghi": 30}, Flag.NIGHT_OFFSET),
    ],
)
def test_each_fault_is_flagged_and_its_value_kept(when, values, flag):
    frame = spoilt(when, **values)
    records = load(plain_series(frame), GREENSBORO).data
    assert np.array_equal(records.ghi, frame.ghi)
    assert list(frame.index[records.flags & flag != 0]) == list(
        frame[when if isinstance(when, slice) else slice(when, when)].index
    )


def test_doubted_parts_leave_the_global_radiation_in():
    records = load(plain_series(spoilt(NOON, ghi=900, dni=100, dhi=100)), GREENSBORO).data
    counted = records_that_count(records, "measured")
    assert (counted.ghi[60], np.isnan(counted.dni[60]), records.dni[60]) == (900, True, 100)


def test_flagged_values_stay_out_of_measured_results_and_in_modelled_ones(shell):
    frame = greensboro()[["ghi"]].copy()
    bad = (frame.index.month == 6) & (frame.index.day % 5 == 0) & (frame.index.hour == 12)
    cut = shell.write("cut.csv", plain_series(frame[~bad]))
    frame.loc[bad, "ghi"] = 2200
    spiked = shell.write("spiked.csv", plain_series(frame))
    without, measured, modelled = (
        shell.row("ingest", file, *AT_GREENSBORO, "--dataset", name, "--kind", kind)
        for name, file, kind in (
            ("a", cut, "measured"),
            ("b", spiked, "measured"),
            ("c", spiked, "satellite"),
        )
    )
    assert (
        measured["irradiation_kwh_m2"]
        == without["irradiation_kwh_m2"]
        < modelled["irradiation_kwh_m2"] - 5
    )
    assert shell.rows("quality", "g", "--dataset", "c")[5]["flagged_limits"] == 6


def june_kwh(frame, position=GREENSBORO):
    return SeriesClimate(as_records(frame), *position).curves_kwh_m2(Transposition("perez", 0.2))[5]


def test_a_missing_afternoon_is_not_a_dark_one():
    june = clear_sky(GREENSBORO, "2021-06-01", 30, zone="Etc/GMT+5")
    june["ghi"] = june.groupby(june.index.hour).ghi.transform("mean") * np.where(
        june.index.hour >= 12, 0.5, 1
    )
    holed = june[(june.index.hour < 12) | (june.index.day % 2 == 0)]
    assert june_kwh(holed) == approx(june_kwh(june), rel=0.003)


def test_a_blank_night_is_not_a_gap():
    year = greensboro()
    assert june_kwh(year[year.ghi > 0]) == approx(june_kwh(year), rel=1e-3)


def test_a_blank_polar_night_is_not_a_missing_month():
    year = clear_sky((78.2, 15.6), "2021-01-01", 365)
    whole, lit = (catalog.optimize(frame, 78.2, 15.6) for frame in (year, year[year.ghi > 0]))
    assert lit.irradiation_kwh_m2[0] == approx(whole.irradiation_kwh_m2[0], rel=1e-3)


def test_years_are_averaged_by_month_not_summed():
    longer = clear_sky(GREENSBORO, "2019-01-01", 365 + 200)
    assert june_kwh(longer) == approx(
        (june_kwh(longer[:"2019-12-31"]) + june_kwh(longer["2020-01-01":])) / 2, rel=1e-3
    )


@pytest.mark.parametrize(
    ("kept", "enough"),
    [(lambda t: t.day <= 17, True), (lambda t: t.day <= 13, False), (lambda t: t.hour < 14, False)],
    ids=["17 days", "13 days", "no late afternoon at all"],
)
def test_the_coverage_that_a_month_needs(kept, enough):
    june = greensboro()["2001-06-01":"2001-06-30"]
    assert np.isfinite(june_kwh(june[kept(june.index)])).all() == enough


def test_daily_sums_follow_the_daily_erbs_split_or_their_own_diffuse():
    index = pd.date_range("2021-01-01", periods=365, tz="UTC")
    above = np.array([oracle.extraterrestrial_kwh(20, day) for day in range(1, 366)])
    # Duffie and Beckman, eq. 2.11.1b, at a clearness of 0.6; sunset is past 81.4° until November.
    erbs = 1 + 0.2832 * 0.6 - 2.5557 * 0.6**2 + 0.8448 * 0.6**3
    for given, share in (({}, erbs), ({"dhi": 0.18 * above}, 0.3)):
        frame = pd.DataFrame({"ghi": 0.6 * above, **given}, index)
        march = catalog.optimize(frame, 20, 0, unit="kWh/m2", season="Mar", sky="hay-davies")
        march = march.iloc[0]
        expected = sum(
            oracle.day_on_plane(
                20,
                day,
                0.6 * above[day - 1],
                share * 0.6 * above[day - 1],
                march.tilt_deg,
                180,
                "hay-davies",
                0.2,
            )
            for day in range(60, 91)
        )
        assert (march.sky, march.irradiation_kwh_m2) == ("hay-davies", approx(expected, rel=1e-3))


def test_three_hour_means_give_nearly_the_hourly_answer():
    hourly, coarse = (
        catalog.optimize(f, *GREENSBORO) for f in (greensboro(), greensboro().resample("3h").mean())
    )
    assert coarse.tilt_deg[0] == approx(hourly.tilt_deg[0], abs=1)
    assert coarse.irradiation_kwh_m2[0] == approx(hourly.irradiation_kwh_m2[0], rel=0.02)


def test_the_quality_report(shell):
    frame = greensboro()[["ghi"]].shift(freq="30min")
    frame = frame.drop(frame["2001-03-10":"2001-03-11"].index)[:"2001-11-30"]
    shell.rows("ingest", shell.write("a.csv", plain_series(frame)), *AT_GREENSBORO)
    *months, year = shell.rows("quality", "g")
    assert (year["records"], year["gaps"], year["enough"]) == (len(frame), 1, False)
    assert (months[2]["gap_daylight_h"], months[2]["coverage"]) == (
        approx(23.2, abs=0.3),
        approx(29 / 31, abs=0.01),
    )
    assert year["clock_offset_min"] == approx(30, abs=3)
    july = frame.ghi["2001-07-01":"2001-07-31"]
    assert months[6]["sunny_ii_h_day"] == approx((july >= 800).sum() / 31, abs=0.01)
    assert months[6]["cloudy_ii_h_day"] == approx(july.between(400, 599).sum() / 31, abs=0.01)
    day_length_h = sum(hours for name, hours in months[6].items() if name.endswith("_h_day"))
    assert day_length_h == approx(14.2, abs=0.1)
    shown = shell.run("quality", "g")
    assert all(
        part in shown.stderr for part in ("800 W/m²", "Gap: 2001-03-10", "Dec", "50%", "30 minutes")
    )
    assert max(map(len, shown.stdout.splitlines())) <= 100
