from pathlib import Path

import pytest
from pytest import approx

import catalog
from tests.replay import athens
from tests.samples import GREENSBORO_TMY3, greensboro, monthly_table, plain_series
from tests.shell import Shell


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """Someone with no catalog, in an empty folder."""
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("CATALOG_DB", raising=False)
    yield Shell("catalog.db", tmp_path)
    assert not list(Path().iterdir())


def words(shell, *arguments):
    return " ".join(shell.run("plan", *arguments).stdout.split())


def test_a_place_however_it_is_written(bare):
    row = bare.row("plan", "-33.9,151.2")
    assert (row["country"], row["facing"], row["basis"]) == ("AU", "north", "climate")
    assert row["irradiation_uncertainty_pct"] > 10
    for other in (["-33.9", "151.2"], ["33°54'S 151°12'E"], ["--lat", -33.9, "--lon", 151.2]):
        assert bare.row("plan", *other) == row
    assert catalog.plan("-33.9,151.2").iloc[0].to_dict() == row


def test_the_climate_comes_near_a_real_year(bare):
    guess, truth = bare.row("plan", "Greensboro"), bare.row("plan", GREENSBORO_TMY3)
    assert (truth["tilt_deg"], truth["basis"]) == (approx(32.1, abs=0.3), "hourly")  # by pvlib
    assert guess["tilt_deg"] == approx(truth["tilt_deg"], abs=guess["tilt_uncertainty_deg"])
    assert guess["irradiation_kwh_m2"] == approx(truth["irradiation_kwh_m2"], rel=0.1)


@pytest.mark.slow
def test_a_file_gives_what_ingest_would_and_tells_its_assumptions(bare, new_url):
    file = bare.write("logger.csv", plain_series(greensboro()[["ghi"]].tz_localize(None)))
    flags = file, "--lat", "36.1N", "--lon", -79.95
    result, stored = bare.run("plan", *flags), Shell(new_url("sqlite"), bare.folder)
    assert "over one year" in result.stdout and "By the sun" in result.stderr
    row, ingested = bare.row("plan", *flags), stored.row("ingest", *flags, "--site", "roof")
    assert row["tilt_deg"] == ingested["tilt_deg"]
    assert stored.row("plan", file, "--site", "roof")["tilt_deg"] == row["tilt_deg"]
    assert "--lat" in bare.refusal("plan", file)
    short = bare.write("short.csv", plain_series(greensboro()[:2000]))
    rough = bare.row("plan", short, *flags[1:])
    assert rough["filled_months"] == 9 and "for 3 months of one year" in rough["advice"]
    assert rough["tilt_deg"] == approx(row["tilt_deg"], abs=rough["tilt_uncertainty_deg"])


def test_a_stored_site_serves_within_50_km_and_stays_untouched(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table(site="roof")))
    before, stored = shell.dump(), shell.row("optima")
    at_site, near, far = (shell.row("plan", where) for where in ("roof", "Dhaka", "24.3,90.4"))
    assert at_site["tilt_deg"] == near["tilt_deg"] == stored["tilt_deg"]
    assert (near["place"], "roof" in near["source"], far["basis"]) == ("Dhaka", True, "climate")
    assert (
        at_site["gain_vs_fixed_pct"]
        == shell.row("compare", "--strategy", "best-2")["gain_vs_fixed_pct"]
    )
    assert shell.dump() == before


def test_a_flat_optimum_is_told_of_rain_and_the_cost_is_evaluates(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table([5] * 12, "flat", (0.5, 30))))
    fixed = shell.row("optima")
    at_ten = shell.rows("evaluate", "flat", "--tilt", 10, "--azimuth", fixed["azimuth_deg"])[-1]
    assert f"keeping it at 10° would cost {at_ten['loss_vs_optimum_pct']:.1f}%" in words(
        shell, "flat"
    )
    assert "rain" not in words(shell, "48,10")


@pytest.mark.parametrize(
    ("where", "settings", "verdict"),
    [
        ("23,25", 2, "worth it"),
        ("80,0 --max-tilt 30", 1, "Leave it fixed"),
        ("48.85,2.35", None, "close call"),
    ],
)
def test_whether_to_move(bare, where, settings, verdict):
    row = bare.row("plan", *where.split())
    assert verdict in words(bare, *where.split())
    assert row["close_call"] == (
        abs(row["gain_twice_a_year_pct"] - 3) <= row["gain_uncertainty_pct"]
    )
    assert row["close_call"] or row["settings_per_year"] == settings == row["schedule"].count("°")


@pytest.mark.slow
def test_fetch_downloads_once_and_only_when_asked(bare, replay):
    replay.answers = [athens(), athens()]
    assert (bare.row("plan", "Athens", replay.flag)["basis"], replay.asked) == ("climate", [])
    first, again = (bare.row("plan", "Athens", "--fetch", replay.flag) for _ in range(2))
    assert (first["basis"], "POWER" in first["source"], len(replay.asked)) == ("monthly", True, 1)
    (kept,) = (bare.folder / "cache").rglob("*.json")
    kept.write_text("{")
    assert bare.row("plan", "Athens", "--fetch", replay.flag) == first == again


@pytest.mark.parametrize("answer", [(503, {}, b""), (200, {}, b"<html>"), (422, {}, b"{}")])
def test_a_failed_download_is_told_and_falls_back(bare, replay, answer):
    replay.answers = [answer] * 4
    row = bare.row("plan", "Athens", "--fetch", replay.flag)
    assert (row["basis"], "download failed" in row["warnings"][0]) == ("climate", True)
    assert not (bare.folder / "cache").exists()
