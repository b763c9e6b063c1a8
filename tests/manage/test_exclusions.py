"""What leaving days out tells the user."""

from tests.samples import GREENSBORO, clear_sky, plain_series
from tests.shell import on_sqlite

PLACE = ("--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1])


@on_sqlite
def test_a_change_that_makes_another_dataset_the_preferred_one_says_so(shell):
    station = shell.write("a.csv", plain_series(clear_sky(GREENSBORO, "2021-01-01", 365)))
    for name in ("first", "second"):
        shell.rows("ingest", station, *PLACE, "--dataset", name)
    leave_out = "dataset", "exclude", "roof", "--from", "2021-03-01", "--to"
    assert "prefers" not in shell.run(*leave_out, "2021-03-02").stderr
    assert 'prefers the dataset "second" to "first"' in shell.run(*leave_out, "2021-09-30").stderr
    assert [row["dataset"] for row in shell.rows("dataset", "list") if row["preferred"]] == [
        "second"
    ]


@on_sqlite
def test_days_without_records_get_a_warning(shell):
    shell.rows(
        "ingest",
        shell.write("a.csv", plain_series(clear_sky(GREENSBORO, "2021-06-01", 20))),
        *PLACE,
    )
    for year, is_warned in ((2021, False), (2012, True)):
        days = "--from", f"{year}-06-05", "--to", f"{year}-06-06"
        result = shell.run("dataset", "exclude", "roof", *days)
        assert (result.exit_code, "no record on those days" in result.stderr) == (0, is_warned)
