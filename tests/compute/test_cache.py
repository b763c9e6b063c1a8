"""The cache: only what is missing or stale is computed, and stale never passes as fresh."""

from contextlib import closing

import pytest
from pytest import approx

from catalog.assumptions.model import Model
from catalog.compute import cache, runs
from catalog.questions.selection import Selection
from catalog.store.database import Database
from tests.samples import (
    DHAKA_KWH,
    GREENSBORO,
    GREENSBORO_TMY3,
    clear_sky,
    monthly_table,
    plain_series,
)

DIMMER = monthly_table([round(0.8 * value, 2) for value in DHAKA_KWH])
QUERIES = [
    "optima",
    "compare",
    "optima --season Nov-Feb",
    "compare --periods Jan-Jun,Jul-Dec",
    "optima --group-by country",
]


@pytest.fixture
def dhaka(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table()))
    return shell


def counts(shell, *flags):
    return tuple(shell.row("compute", *flags).values())


def staleness(shell):
    return {row["stale"] for query in QUERIES for row in shell.rows(*query.split())}


def test_only_what_is_missing_is_computed(shell):
    shell.rows("seed", "--no-compute")
    assert "catalog compute --site wa" in shell.refusal("optima", "--site", "wa")
    assert counts(shell, "--country", "TR") == (9, 0, 0)
    assert "not computed" in shell.run("optima").stderr
    assert counts(shell) == (4, 9, 0)
    assert counts(shell) == (0, 13, 0)
    assert counts(shell, "--force") == (13, 0, 0)


@pytest.mark.parametrize("change", ["data", "position", "method"])
def test_a_change_makes_results_stale_until_they_are_computed(dhaka, change):
    assert staleness(dhaka) == {False}
    if change == "data":
        dhaka.rows("ingest", dhaka.write("b.csv", DIMMER), "--replace", "--no-compute")
    elif change == "position":
        dhaka.rows("site", "edit", "dhaka", "--lat", 24.5)
    else:
        dhaka.sql("UPDATE run SET method_version = 0")
    assert staleness(dhaka) == {True}
    shown = dhaka.run("optima")
    assert "stale" in shown.stdout
    assert "catalog compute" in shown.stderr
    assert counts(dhaka) == (1, 0, 0)
    assert staleness(dhaka) == {False}


def test_data_that_change_during_a_computation_leave_its_result_stale(dhaka, monkeypatch):
    compute_runs = runs.runs_of

    def interrupted(*arguments):
        found = compute_runs(*arguments)
        dhaka.rows("ingest", dhaka.write("b.csv", DIMMER), "--replace", "--no-compute")
        return found

    monkeypatch.setattr(runs, "runs_of", interrupted)
    with closing(Database(dhaka.url)) as database:
        cache.compute(database, Selection(), Model(), force=True)
    assert dhaka.row("optima")["stale"]


def test_models_stand_side_by_side(dhaka):
    default = dhaka.row("optima")
    model = ["--sky", "isotropic", "--albedo", "0"]
    assert "catalog compute --albedo 0 --sky isotropic" in dhaka.refusal("optima", *model)
    assert counts(dhaka, *model) == (1, 0, 0)
    other = dhaka.row("optima", *model)
    assert (other["sky"], other["albedo"]) == ("isotropic", 0)
    assert other["tilt_deg"] < default["tilt_deg"]
    assert (
        dhaka.row("optima") == dhaka.row("optima", "--sky", "perez", "--albedo", "0.20") == default
    )


def test_a_model_that_the_data_cannot_serve_is_skipped_with_the_reason(dhaka):
    dhaka.rows("ingest", GREENSBORO_TMY3)
    assert counts(dhaka, "--objective", "hot-water") == (1, 0, 1)
    assert "--temperature" in dhaka.refusal("optima", "--site", "dhaka", "--objective", "hot-water")
    assert "no albedo" in dhaka.run("compute", "--albedo", "data").stderr


def test_data_that_can_have_no_result_any_more_lose_their_old_one(dhaka):
    june = dhaka.write("june.csv", plain_series(clear_sky(GREENSBORO, "2021-06-01", 30)))
    dhaka.rows("ingest", june, "--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1])
    sites_with_optima = "SELECT DISTINCT site FROM all_optima ORDER BY site"
    assert dhaka.sql(sites_with_optima) == [("dhaka",), ("roof",)]
    dhaka.rows("dataset", "exclude", "roof", "--from", "2021-06-01", "--to", "2021-06-28")
    assert dhaka.row("compute")["skipped"] == 1
    assert dhaka.sql(sites_with_optima) == [("dhaka",)]


def test_a_datasets_own_albedo(shell):
    rows = "".join(f"{month},{ghi},0.7\n" for month, ghi in enumerate(DHAKA_KWH, start=1))
    shell.rows(
        "ingest", shell.write("a.csv", "month,ghi,albedo\n" + rows), "--lat", 23.7, "--lon", 90.4
    )
    for albedo in ("data", 0.7):
        shell.rows("compute", "--albedo", albedo)
    from_data, stated = (shell.row("optima", "--albedo", albedo) for albedo in ("data", 0.7))
    assert from_data["irradiation_kwh_m2"] == approx(stated["irradiation_kwh_m2"])
    assert from_data["tilt_deg"] > shell.row("optima")["tilt_deg"] + 5


def test_less_than_half_a_year_is_not_shown_as_a_year(shell):
    means = [*DHAKA_KWH[:2], *[""] * 7, *DHAKA_KWH[9:]]
    shell.rows("ingest", shell.write("a.csv", monthly_table(means)))
    assert shell.rows("optima") == shell.rows("compare") == []
    assert "Aug, Sep" in shell.run("optima").stderr
    assert len(shell.rows("optima", "--strategy", "monthly")) == 5
    assert shell.row("optima", "--season", "Nov-Feb")["tilt_deg"] > 40
    assert shell.rows("evaluate", "dhaka", "--tilt", 20)[-1]["irradiation_kwh_m2"] is None
