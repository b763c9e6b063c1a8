import pytest

import catalog
from tests.samples import GREENSBORO, clear_sky, monthly_table, plain_series
from tests.shell import on_sqlite


def dead_days(shell):
    return [row["handled"] for row in shell.rows("diagnose") if row["kind"] == "dead"]


def test_automatic_corrections_stay_off_until_they_are_switched_on_again(shell):
    station = clear_sky(GREENSBORO, "2021-05-01", 92)
    station.loc["2021-06-10":"2021-06-17"] = 0.0
    place = ("--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1])
    shell.rows("ingest", shell.write("a.csv", plain_series(station[:"2021-06-30"])), *place)
    assert dead_days(shell) == ["left out"]
    assert "--as-read` switches them off" in shell.run("dataset", "correct", "roof").stderr

    assert shell.row("dataset", "correct", "roof", "--as-read")["change"] == "as-read"
    assert dead_days(shell) == ["still in"]
    assert "Nothing changed" in shell.run("dataset", "correct", "roof", "--as-read").stderr
    shell.rows("ingest", shell.write("b.csv", plain_series(station["2021-07-01":])), *place)
    assert dead_days(shell) == ["still in"]
    assert shell.row("dataset", "list")["as_read"] is True
    assert "as read" in shell.run("dataset", "list").stdout
    assert shell.row("dataset", "correct", "roof")["change"] == "as-read"

    with catalog.open(shell.url) as archive:
        assert archive.dataset_correct("roof", mended=True).empty
    assert dead_days(shell) == ["left out"]
    assert "as read" not in shell.run("dataset", "list").stdout


@on_sqlite
@pytest.mark.parametrize(
    ("flags", "cause", "exit_code"),
    [
        ("--as-read --mended", "opposites", 2),
        ("--as-read --from 2021-06-01", "whole dataset", 2),
        ("--as-read --scale 2", "by itself", 2),
        ("--mended --undo", "by itself", 2),
        ("--as-read", "monthly means", 1),
    ],
)
def test_a_senseless_switch_is_refused(shell, flags, cause, exit_code):
    shell.rows("ingest", shell.write("a.csv", monthly_table()))
    told = shell.refusal("dataset", "correct", "dhaka", *flags.split(), exit_code=exit_code)
    assert cause in told


@on_sqlite
def test_a_change_that_makes_another_dataset_the_preferred_one_says_so(shell):
    station = shell.write("a.csv", plain_series(clear_sky(GREENSBORO, "2021-01-01", 365)))
    place = ("--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1])
    for name in ("first", "second"):
        shell.rows("ingest", station, *place, "--dataset", name)
    leave_out = "dataset", "exclude", "roof", "--from", "2021-03-01", "--to"
    assert "prefers" not in shell.run(*leave_out, "2021-03-02").stderr
    assert 'prefers the dataset "second" to "first"' in shell.run(*leave_out, "2021-09-30").stderr
    assert [row["dataset"] for row in shell.rows("dataset", "list") if row["preferred"]] == [
        "second"
    ]
