"""Plans for a plane that is given, for a system of some size, and where dust or snow is likely."""

import pytest
from pytest import approx

import catalog
from benchmarks import peer
from catalog.timeseries.periods import MONTHS
from tests.samples import GREENSBORO
from tests.shell import Shell

ROOF = "--tilt", 25, "--azimuth", "southeast"
EVENING = ",".join(["0.1"] * 15 + ["0.6"] * 6 + ["0.1"] * 3)
on_sqlite = pytest.mark.parametrize("demo", ["sqlite"], indirect=True)


@pytest.fixture
def bare(tmp_path):
    return Shell(tmp_path / "none.db", tmp_path)


@on_sqlite
def test_a_roof_collects_and_loses_what_pvlib_says(demo):
    daylight = peer.arguments(peer.weather_of(peer.greensboro(), *GREENSBORO), tuned=True)

    def kwh_m2(tilt_deg, azimuth_deg):
        return peer.collected_kwh_m2(tilt_deg, azimuth_deg, daylight)

    row = demo.row("plan", "greensboro", "--tilt", "6:12", "--azimuth", "east")
    assert (row["tilt_deg"], row["azimuth_deg"], row["settings_per_year"]) == (26.57, 90, 1)
    roof, best = kwh_m2(26.57, 90), max(kwh_m2(tilt, 180) for tilt in range(28, 37))
    rack = max(kwh_m2(tilt, 90) for tilt in range(20))
    assert row["irradiation_kwh_m2"] == approx(roof, rel=0.005)
    assert row["loss_vs_optimum_pct"] == approx(100 * (1 - roof / best), abs=0.3)
    assert row["rack_gain_pct"] == approx(100 * (rack / roof - 1), abs=0.3)


@on_sqlite
@pytest.mark.parametrize(
    ("flags", "figure"),
    [
        ("--tilt 0", "irradiation_kwh_m2"),
        ("--tilt 40 --azimuth north --objective worst-month", "worst_month_kwh_m2_day"),
        ("--tilt 15 --azimuth 200 --gcr 0.5 --height 0.5", "irradiation_kwh_m2"),
        ("--tilt 10 --east-west", "irradiation_kwh_m2"),
        ("--tilt 25 --azimuth sw --objective pv", "ac_kwh_kwp"),
        ("--tilt 60 --objective hot-water --temperature 12", "delivered_kwh"),
    ],
)
def test_the_figures_are_those_of_evaluate(demo, flags, figure):
    row = demo.row("plan", "ankara", *flags.split())
    year = demo.rows("evaluate", "ankara", *flags.split())[-1]
    for name in ("tilt_deg", "azimuth_deg", figure, "loss_vs_optimum_pct", "optimum_kwh_m2"):
        assert row[name] == approx(year[name], abs=0.02), name


def test_under_an_evening_tariff_the_best_plane_is_turned_west(bare):
    flags = "--objective", "value", "--prices", EVENING, "--sky", "isotropic"
    row = bare.row("plan", "Ankara", "--tilt", 35, "--azimuth", "west", *flags)
    assert 200 < row["optimum_azimuth_deg"] < 280 and row["loss_vs_optimum_pct"] > 0


def test_a_rack_is_priced_without_a_visit(bare):
    row = bare.row("plan", "Ankara", *ROOF, "--kwp", 5, "--price", 0.2)
    gained_kwh = (row["optimum_kwh_m2"] - row["irradiation_kwh_m2"]) * 0.8 * 5
    assert row["optimum_gain_value"] == approx(0.2 * gained_kwh, abs=0.01)
    assert 0 <= row["rack_gain_value"] < row["optimum_gain_value"]
    assert row["advice"].splitlines()[1].startswith("At 25° facing southeast")
    assert "too little to pay" in bare.row("plan", "Ankara", "--tilt", 22)["advice"]


@pytest.mark.parametrize("roof", [(), ROOF])
def test_a_system_has_its_kwh_by_month(bare, roof):
    row = bare.row("plan", "Sydney", "--objective", "pv", "--kwp", 5, *roof)
    months = [row[f"ac_{month.lower()}_kwh"] for month in MONTHS]
    assert row["ac_kwh"] == approx(5 * row["ac_kwh_kwp"], abs=0.02) == approx(sum(months), abs=0.1)
    assert months[0] > months[5] and f"Jun {months[5]:,.0f};" in row["advice"]


@pytest.mark.parametrize(
    ("flags", "way_out"),
    [
        ("--tilt 91", "0 to 90"),
        ("--tilt steep", "6:12"),
        ("--tilt 20 --azimuth best", "leave out --tilt"),
        ("--tilt 60 --gcr 0.4 --height 0.5", "--height"),
        ("--kwp 5", "--objective pv"),
        ("--objective pv --kwp 0", "positive"),
        ("--tilt 20 --price 0.2", "--kwp"),
    ],
)
def test_what_makes_no_sense_is_refused(bare, flags, way_out):
    assert way_out in bare.refusal("plan", "Ankara", *flags.split(), exit_code=2)


@pytest.mark.parametrize(
    ("town", "flags"),
    [("Cairo", ["--soiling"]), ("Wa, GH", ["--soiling"]), ("Winnipeg", ["--snow"]), ("London", [])],
)
def test_dust_and_snow_are_named_only_where_likely(bare, town, flags):
    advice = bare.row("plan", town)["advice"]
    assert [flag for flag in ("--soiling", "--snow") if flag in advice] == flags
    assert ("steeper" in advice) == bool(flags)


def test_dust_that_is_given_is_priced_and_replaces_the_remarks(bare):
    clean, dusty = (
        bare.row("plan", "Kumasi", "--tilt", 0, *more) for more in ([], ["--soiling", "8%"])
    )
    assert "rain" in clean["advice"] and "weathering_loss_pct" not in clean
    assert dusty["weathering_loss_pct"] == approx(8, abs=0.05)
    assert "dust, which at this tilt costs 8.0%" in dusty["advice"]
    assert "rain" not in dusty["advice"] and "--soiling" not in dusty["advice"]
    assert "rain" not in bare.row("plan", "Singapore", "--soiling", "1%")["advice"]


def test_python_takes_a_tilt(bare):
    with catalog.open(bare.url) as none:
        row = none.plan("Ankara", tilt=0).iloc[0]
    assert (row["tilt_deg"], row["loss_vs_optimum_pct"] > 5) == (0, True)


def test_the_help_fits_a_screen_and_the_rest_is_a_step_away(bare):
    brief, full = (bare.run("plan", flag).stdout for flag in ("--help", "--help-all"))
    assert len(brief.splitlines()) <= 30 and "--help-all" in brief
    assert all(f"  {flag} " in full for flag in ("--tilt", "--heater", "--encoding", "--slope"))
