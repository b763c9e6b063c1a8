import math
from statistics import median

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sqlalchemy import Engine, event

from tests.conftest import BACKENDS, SOUTHERN_SITES
from tests.shell import Shell


def sites(shell, *arguments):
    return [row["site"] for row in shell.rows("optima", *arguments)]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--site", "wa", "--site", "İzmir"], ["izmir", "wa"]),
        (["--country", "gh", "--country", "BD"], ["dhaka", "wa"]),
        (["--region", "western africa"], ["bauchi", "ilaro", "wa"]),
        (["--region", "Nigeria"], ["bauchi", "ilaro"]),
        (["--region", "OCEANIA", "--country", "FJ"], ["suva"]),
        (["--bbox", "-5,5,5,15"], ["ilaro", "wa"]),
        (["--bbox", "170,-20,-170,0"], ["apia", "suva"]),
        (["--near", "-16,-179.9", "--limit", 3], ["suva", "apia", "sydney"]),
        (["--near", "38.4,27.1", "--within", 250], ["izmir", "mugla", "canakkale"]),
        (["--dataset", "tmy2"], ["miami"]),
        (["--country", "FR"], []),
        (["--sort", "-tilt_deg", "--limit", 2], ["sand-point", "ankara"]),
    ],
)
def test_selection(demo, flags, expected):
    assert sites(demo, *flags) == expected


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 21_000), st.integers(1, 6))
def test_nearness_equals_measuring_every_site(demo, latitude, longitude, within, limit):
    def km(row):  # the law of cosines, where the product uses haversines
        a, b, c = map(math.radians, (latitude, row["latitude"], row["longitude"] - longitude))
        return 6371 * math.acos(
            min(1, math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(c))
        )

    positions = demo.sql("SELECT latitude_deg, longitude_deg FROM site")
    everything = sorted(km({"latitude": lat, "longitude": lon}) for lat, lon in positions)
    near = ["site", "list", "--near", f"{latitude},{longitude}"]
    inside = [row["distance_km"] for row in demo.rows(*near, "--within", within)]
    assert inside == approx([distance for distance in everything if distance <= within], abs=0.06)
    assert [row["distance_km"] for row in demo.rows(*near, "--limit", limit)] == approx(
        everything[:limit], abs=0.06
    )


def test_each_site_has_its_own_winter(demo):
    north, south = demo.rows("optima", "--site", "izmir", "--site", "sydney", "--season", "winter")
    assert (north["period"], north["start"], north["end"], north["facing"]) == (
        "Dec-Feb",
        "12-01",
        "02-28",
        "south",
    )
    assert (south["period"], south["facing"], south["azimuth_deg"]) == ("Jun-Aug", "north", 0)
    months = demo.rows("optima", "--site", "sydney", "--season", "summer", "--strategy", "monthly")
    assert {row["period"] for row in months} == {"Dec", "Jan", "Feb"}


@pytest.mark.parametrize("site", ["greensboro", "wa", "sydney"])
def test_your_own_periods_equal_the_stored_ones(demo, site):
    for command in ("optima", "compare"):
        rows = demo.rows(
            command, "--site", site, "--strategy", "semiannual", "--periods", "Apr-Sep,Oct-Mar"
        )
        unnamed = [row | {"strategy": None} for row in rows]
        assert unnamed[: len(rows) // 2] == unnamed[len(rows) // 2 :]
        assert rows[-1]["strategy"] == "custom"


@pytest.mark.parametrize("site", ["greensboro", "wa"])
def test_evaluate_prices_an_optimum_at_no_loss_and_its_band_at_one_percent(demo, site):
    def priced(period, tilt, azimuth):
        rows = demo.rows(
            "evaluate", site, "--tilt", abs(tilt), "--azimuth", (azimuth + 180 * (tilt < 0)) % 360
        )
        return next(row for row in rows if row["period"] == period)

    for season in ("year", "Jun"):
        best = demo.row("optima", "--site", site, "--season", season)
        at_best = priced(season, best["tilt_deg"], best["azimuth_deg"])
        assert at_best["loss_vs_optimum_pct"] == approx(0, abs=0.002)
        parts = sum(at_best[f"{part}_kwh_m2"] for part in ("beam", "diffuse", "ground"))
        assert parts == approx(best["irradiation_kwh_m2"], abs=0.01)
        for edge in ("band_low_deg", "band_high_deg"):
            assert priced(season, best[edge], best["azimuth_deg"])["loss_vs_optimum_pct"] == approx(
                1, abs=0.03
            )


def test_tilt_zero_is_a_value_and_returns_the_global_radiation(demo):
    january = demo.rows("evaluate", "dhaka", "--tilt", 0)[0]
    assert january["irradiation_kwh_m2"] == approx(4.36 * 31)


def test_compare_sums_each_strategys_periods(demo):
    settings = demo.rows("optima", "--site", "miami", "--strategy", "all")
    totals = {row["strategy"]: row for row in demo.rows("compare", "--site", "miami")}
    assert [row["settings_per_year"] for row in totals.values()] == [
        1,
        1,
        1,
        2,
        4,
        4,
        12,
        None,
        None,
    ]
    del totals["single-axis"], totals["two-axis"]
    for strategy, row in totals.items():
        energy = sum(s["irradiation_kwh_m2"] for s in settings if s["strategy"] == strategy)
        assert row["irradiation_kwh_m2"] == approx(energy, abs=0.01)
        for baseline in ("horizontal", "latitude", "fixed"):
            gain = 100 * (energy / totals[baseline]["irradiation_kwh_m2"] - 1)
            assert row[f"gain_vs_{baseline}_pct"] == approx(gain, abs=0.002)


def test_compare_within_a_season(demo):
    fixed_tilt = demo.row("optima", "--site", "miami")["tilt_deg"]
    months = demo.rows("evaluate", "miami", "--tilt", fixed_tilt)
    row = demo.row("compare", "--site", "miami", "--season", "winter", "--strategy", "fixed")
    assert row["irradiation_kwh_m2"] == approx(
        sum(months[m]["irradiation_kwh_m2"] for m in (11, 0, 1)), abs=0.01
    )


def test_min_gain_and_sort(demo):
    worthwhile = demo.rows("compare", "--min-gain", 7, "--sort", "-gain_vs_fixed_pct")
    gains = sorted((row["gain_vs_fixed_pct"] for row in demo.rows("compare")), reverse=True)
    assert (
        [row["gain_vs_fixed_pct"] for row in worthwhile]
        == [gain for gain in gains if gain >= 7]
        != []
    )


def test_summaries(demo):
    tilts = [row["tilt_deg"] for row in demo.rows("optima", "--country", "TR")]
    for field, name in (("country", "TR"), ("region", "Western Asia")):
        row = next(row for row in demo.rows("optima", "--group-by", field) if row[field] == name)
        spread = row["count"], row["min_tilt_deg"], row["median_tilt_deg"], row["max_tilt_deg"]
        assert spread == (9, min(tilts), median(tilts), max(tilts))


def test_sqlite_and_postgresql_give_the_same_rows(new_catalog, tmp_path):
    shells = [Shell(new_catalog(backend), tmp_path) for backend in BACKENDS]
    commands = [
        "demo",
        f"ingest {shells[0].write('south.csv', SOUTHERN_SITES)}",
        "compute --sky hdkr",
        "optima --strategy all --sky hdkr",
        "optima --season Nov-Feb --near 0,0 --sort -band_low_deg",
        "compare --periods Oct-Feb,Mar-Sep",
        "optima --group-by region --strategy seasonal",
        "evaluate sand-point --tilt 50 --azimuth 200",
        "radiation miami",
        "site list",
        "dataset list",
    ]
    for command in commands:
        on_sqlite, on_postgresql = (shell.rows(*command.split()) for shell in shells)
        assert on_sqlite == on_postgresql != []


@pytest.mark.parametrize(
    "flags",
    ["--site wa", "--country TR", "--region Asia", "--bbox 0,0,9,9", "--near 10,0 --within 900"],
)
def test_filters_use_indexes(demo, flags):
    statements = []

    def explain(connection, cursor, statement, parameters, *_):
        if "JOIN dataset" in statement or "FROM optimum" in statement:
            if connection.dialect.name == "sqlite":
                plan = cursor.execute("EXPLAIN QUERY PLAN " + statement, parameters)
            else:  # on so few rows a scan is cheaper, so ask what it would do without
                cursor.execute("SET LOCAL enable_seqscan = off")
                plan = cursor.execute("EXPLAIN " + statement, parameters)
            statements.append(str(plan.fetchall()))

    event.listen(Engine, "before_cursor_execute", explain)
    try:
        assert demo.rows("optima", *flags.split())
    finally:
        event.remove(Engine, "before_cursor_execute", explain)
    assert len(statements) == 2
    assert not any("SCAN" in plan or "Seq Scan" in plan for plan in statements), statements
