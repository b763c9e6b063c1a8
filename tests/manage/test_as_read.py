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
