"""Rows, tariffs and the worth of a visit, as users ask for them."""

import icalendar
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import catalog
from catalog.assumptions.installation import parse_plan
from catalog.assumptions.profile import Profile
from catalog.errors import FileError, UsageError
from catalog.planning.objectives.tariffs import on_hours
from catalog.readers.profiles import read_profile
from catalog.solar.year.series import SeriesClimate
from catalog.solar.year.simulation_hours import hours_of_series
from tests.samples import GREENSBORO, GREENSBORO_TMY3, as_records, greensboro, monthly_table
from tests.shell import demo_on_sqlite, on_sqlite

EVENING = [0.5 if 17 <= hour < 21 else 0.1 for hour in range(24)]
MONEY = "--kwp", 10, "--price", 0.2, "--visit-cost"


def fixed(data=None, **model):
    data = greensboro() if data is None else data
    return catalog.optimize(data, *GREENSBORO, strategy="fixed", **model).iloc[0]


def test_rows_are_stored_queried_and_checked_like_any_model(shell):
    shell.rows("ingest", GREENSBORO_TMY3, shell.write("m.csv", monthly_table()))
    rows = "--gcr", "50%", "--bifacial", 0.7
    assert "--bifacial 0.7 --gcr 0.5" in shell.refusal("optima", *rows)
    shell.rows("compute", *rows, "--strategy", "best-2")
    for alone, in_rows in zip(shell.rows("optima"), shell.rows("optima", *rows), strict=True):
        assert (alone["mount"], in_rows["mount"], in_rows["gcr"]) == ("lone plane", "rows", 0.5)
        assert in_rows["tilt_deg"] < alone["tilt_deg"] - 2
    strategies = {row["strategy"] for row in shell.rows("compare", *rows, "--season", "winter")}
    assert {"best-2", "single-axis"} <= strategies and "two-axis" not in strategies
    assert set(shell.sql("SELECT mount FROM all_optima")) == {("lone plane",), ("rows",)}
    assert "long rows" in shell.run("optima", *rows).stderr
    shell.rows("db", "check")


@pytest.mark.parametrize("sky", ["perez", "hay-davies"])
def test_rows_from_days_and_months_are_near_those_from_hours(sky):
    days = greensboro()[["ghi"]].resample("D").mean()
    months = (days.ghi.groupby(days.index.month).mean() * 0.024).tolist()
    truth = fixed(gcr=0.5, sky=sky)
    for data in (days, months):
        coarse = fixed(data, gcr=0.5, sky=sky)
        assert coarse.tilt_deg == approx(truth.tilt_deg, abs=2)
        assert coarse.irradiation_kwh_m2 == approx(truth.irradiation_kwh_m2, rel=0.015)


def test_shade_costs_a_module_more_than_its_share():
    alone, close = (fixed(objective="pv", min_tilt=35, max_tilt=35, gcr=gcr) for gcr in (0.1, 0.7))
    assert (
        close.ac_kwh_kwp / alone.ac_kwh_kwp
        < close.irradiation_kwh_m2 / alone.irradiation_kwh_m2 - 0.015
    )


@demo_on_sqlite
def test_spacing_and_its_pictures(demo, tmp_path):
    rows = pd.DataFrame(demo.rows("spacing", "greensboro", "--row-width", 2.5))
    assert rows.pitch_m.tolist() == approx(2.5 / rows.gcr, abs=0.01)
    assert rows.tilt_deg.is_monotonic_decreasing and rows.shading_loss_pct.is_monotonic_increasing
    assert rows.land_irradiation_kwh_m2.tolist() == approx(
        rows.gcr * rows.irradiation_kwh_m2, abs=0.01
    )
    demo.rows(
        "plot", "greensboro", "--kind", "spacing,rows", "--gcr", 0.5, "-o", tmp_path / "a.svg"
    )
    assert all(
        text in (tmp_path / "a.svg").read_text()
        for text in ("4.00 m", "30° high", "per m² of land")
    )


@demo_on_sqlite
def test_impossible_geometry_names_its_limit(demo):
    low = "--gcr", 0.5, "--height", 0.5
    assert "--max-tilt 30" in demo.refusal("plan", "wa", *low, exit_code=2).replace("29.9", "30")
    assert demo.row("plan", "wa", *low, "--max-tilt", 25)["mount"] == "rows"
    assert demo.rows("evaluate", "wa", "--tilt", 20, *low)
    assert "into the ground" in demo.refusal("evaluate", "wa", "--tilt", 40, *low, exit_code=2)
    assert "east and west" in demo.row("plan", "wa", "--east-west", "--min-tilt", 10)["schedule"]


def test_flat_prices_and_a_boundless_load_give_what_pv_gives():
    pv = fixed(objective="pv")
    value, used = (
        fixed(objective="value", prices=[0.25] * 24),
        fixed(objective="self-use", load=[99] * 24, kwp=4),
    )
    assert (value.tilt_deg, used.tilt_deg) == approx((pv.tilt_deg, pv.tilt_deg), abs=0.11)
    assert (value.value_per_kwp, used.self_use_kwh) == approx(
        (pv.ac_kwh_kwp / 4, 4 * pv.ac_kwh_kwp)
    )


@pytest.mark.slow
def test_an_evening_tariff_turns_the_plane_west():
    assert fixed(objective="value", prices=EVENING, azimuth="best").azimuth_deg > 215


def test_prices_follow_daylight_saving():
    year = greensboro()
    (hours,) = hours_of_series(SeriesClimate(as_records(year), *GREENSBORO))
    found = on_hours(Profile(tuple(range(24))), hours, -5 + 79.95 / 15, "America/New_York")
    first = int(np.flatnonzero(hours.light.ghi)[0] - np.flatnonzero(year.ghi)[0])
    on_the_clock = (year.index + pd.DateOffset(years=24)).tz_convert("America/New_York").hour
    assert found[first:][: len(year)][11::24] == approx(on_the_clock[11::24], abs=0.01)


def test_pv_uses_the_wind_and_assumes_a_temperature_where_there_is_none():
    calm, windy = (
        fixed(greensboro().assign(wind_speed=speed), objective="pv") for speed in (0.5, 8)
    )
    assert 1.02 < windy.ac_kwh_kwp / calm.ac_kwh_kwp < 1.1
    rough = fixed(greensboro().drop(columns="temp_air"), objective="pv")
    assert "the yield is rough" in rough.note and rough.tilt_deg == approx(calm.tilt_deg, abs=1.5)


@demo_on_sqlite
@pytest.mark.slow
def test_visits_are_priced_and_the_best_number_is_advised(demo, tmp_path):
    counts = []
    for cost in (0, 2, 30, 200):
        rows = {
            row["strategy"]: row
            for row in demo.rows("compare", "--site", "greensboro", *MONEY, cost)
        }
        gained = rows["seasonal"]["irradiation_kwh_m2"] - rows["fixed"]["irradiation_kwh_m2"]
        assert rows["seasonal"]["net_value"] == approx(gained * 0.8 * 10 * 0.2 - 4 * cost, abs=0.05)
        (advised,) = (row for row in rows.values() if row["advised"])
        plan = demo.row("plan", "greensboro", *MONEY, cost, "--ics", tmp_path / f"{cost}.ics")
        assert (plan["settings_per_year"], plan["net_value"]) == (
            advised["settings_per_year"],
            advised["net_value"],
        )
        counts.append(plan["settings_per_year"])
    assert counts[0] > 8 > counts[1] > counts[2] == 2 and counts[3] == 1
    events = icalendar.Calendar.from_ical((tmp_path / "30.ics").read_bytes()).walk("VEVENT")
    assert [(event["dtstart"].dt.month, event["rrule"]["freq"]) for event in events] == [
        (3, ["YEARLY"]),
        (9, ["YEARLY"]),
    ]
    assert not (tmp_path / "200.ics").exists()
    assert "--visit-cost" in demo.refusal("compare", *MONEY[:4], exit_code=2)


@on_sqlite
def test_a_tariff_by_month_is_part_of_the_stored_model(shell):
    shell.rows("ingest", shell.write("m.csv", monthly_table()))
    prices = np.outer(np.linspace(1, 2, 12), EVENING)
    file = shell.write("my prices.csv", pd.DataFrame(prices).to_csv(index=False, header=False))
    model = "--objective", "value", "--prices", file
    assert "my prices.csv'" in shell.refusal("optima", *model)
    shell.rows("compute", *model)
    assert shell.row("optima", *model)["value_per_kwp"] > 200
    shell.rows("db", "check")


MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
BY_MONTH = pd.DataFrame(np.arange(288).reshape(12, 24) / 100 + 0.305, MONTHS).round(3)
HOURS = BY_MONTH.iloc[0]
PROFILES = {
    "a column": ("\n".join(map(str, HOURS)), HOURS),
    "a row": (", ".join(map(str, HOURS)), HOURS),
    "decimal commas": ("Preis\r\n" + "\r\n".join(map(str, HOURS)).replace(".", ","), HOURS),
    "hours and a title": (
        "Tariff 2026\n\n" + HOURS.to_csv(index_label="hour", header=["price"]),
        HOURS,
    ),
    "whole numbers": ("".join(f"{hour},{hour + 7}\n" for hour in range(24)), np.arange(7, 31)),
    "clock times, shuffled": (
        "".join(f"{h:02}:00;{HOURS[h]} €\n" for h in np.roll(range(24), 5)),
        HOURS,
    ),
    "hours from one": ("".join(f"{h + 1}\t{HOURS[h]}\n" for h in range(24)), HOURS),
    "months down": (BY_MONTH.to_csv(sep=";", decimal=","), BY_MONTH),
    "months across": (BY_MONTH.T.to_csv(index_label="hour"), BY_MONTH),
    "bare months across": (BY_MONTH.T.to_csv(index=False, header=False), BY_MONTH),
    "long": (BY_MONTH.stack().to_csv(index_label=["month", "hour"]), BY_MONTH),
}


@pytest.mark.parametrize("name", PROFILES)
def test_prices_are_read_however_they_are_laid_out(tmp_path, name):
    text, expected = PROFILES[name]
    (tmp_path / "p").write_text(text, encoding="utf-16" if "€" in text else "utf-8")
    assert read_profile(tmp_path / "p") == approx(np.ravel(expected).tolist())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n" * 23, "23 rows"),
        ("1\n" * 5 + "x\n" + "1\n" * 18, '"x" is not a number'),
        ("".join(f"{hour},0.3,0.1\n" for hour in range(24)), "24 values"),
    ],
)
def test_what_is_no_profile_is_refused(tmp_path, text, cause):
    (tmp_path / "p").write_text(text)
    with pytest.raises(FileError, match=cause):
        read_profile(tmp_path / "p")


@pytest.mark.parametrize("argument", ["kwp", "price", "visit_cost"])
def test_a_comma_that_may_mark_thousands_is_refused(argument):
    amounts = {"kwp": "5,5", "price": "0,125", "visit_cost": "12,50"}
    _, money, _ = parse_plan(**amounts)
    assert (money.per_unit, money.visit_cost) == approx((5.5 * 0.8 * 0.125, 12.5))
    with pytest.raises(UsageError, match=r"may mean 1500 or 1\.5\."):
        parse_plan(**amounts | {argument: "1,500"})
