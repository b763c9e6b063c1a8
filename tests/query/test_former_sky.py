"""Hay-Davies was the default for monthly and daily data up to format 0005."""

import gzip

import pytest

from tests.samples import ROOT, monthly_table
from tests.shell import Shell

QUERIES = ("optima --strategy all,best-2", "optima --season Nov-Feb", "compare --rules")


def test_a_query_that_names_it_answers_as_if_it_had_been_computed(shell):
    dull = monthly_table([0.5, 1, 2.2, 3.7, 4.8, 5.2, 5, 4.2, 2.8, 1.5, 0.7, 0.4], "dull", (52, 5))
    shell.rows("ingest", shell.write("a.csv", monthly_table()), shell.write("b.csv", dull))

    def answers():
        return [shell.rows(*query.split(), "--sky", "hay-davies") for query in QUERIES]

    worked_out = answers()
    assert not shell.run("optima", "--sky", "hay-davies", "--format", "csv").stderr
    assert shell.row("compute", "--sky", "hay-davies")["computed"] == 2
    assert worked_out == answers()
    assert {(row["sky"], row["stale"]) for row in worked_out[0]} == {("hay-davies", False)}
    assert {row["sky"] for row in shell.rows("optima")} == {"perez"}


@pytest.fixture
def released(shell):
    kept = ROOT / "tests" / "releases" / "0004.db.gz"
    old = Shell(str(shell.write("old.db", gzip.decompress(kept.read_bytes()))), shell.folder)
    old.rows("db", "upgrade")
    old.rows("db", "copy", shell.url)
    return shell


def test_old_results_show_as_stale_until_they_are_computed(released):
    in_view = "SELECT sky, stale, tilt_deg FROM current_optima WHERE strategy = 'fixed'"
    old = released.row("optima", "--site", "years")
    assert (old["sky"], old["stale"], old["basis"]) == ("hay-davies", True, "monthly")
    assert released.sql(in_view) == [("hay-davies", True, old["tilt_deg"])]
    assert "catalog compute" in released.run("compare", "--site", "years").stderr
    released.rows("compute")
    new = released.row("optima", "--site", "years")
    assert (new["sky"], new["stale"]) == ("perez", False)
    assert released.sql(in_view) == [("perez", False, new["tilt_deg"])]
    named = released.row("optima", "--site", "years", "--sky", "hay-davies")
    assert (named["tilt_deg"], named["stale"]) == (old["tilt_deg"], False)
    assert ("best-2",) in released.sql("SELECT strategy FROM current_comparisons")
