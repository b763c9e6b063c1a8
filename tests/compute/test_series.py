"""A long series, worked out by the month, gives what it gives whole."""

import numpy as np
import pandas as pd
import pytest

from catalog.compute import series
from tests.samples import GREENSBORO, greensboro, plain_series
from tests.shell import Shell, assert_same_results, on_sqlite

WHERE = ("--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1])


def half_hours(start, days):
    index = pd.date_range(start, periods=48 * days, freq="30min", tz="Etc/GMT+5")
    hour = (index.day_of_year - 1) * 24 + index.hour + index.minute / 60 + 0.25
    columns = greensboro().items()
    middles = np.arange(8760) + 0.5
    return pd.DataFrame({n: np.interp(hour, middles, v) for n, v in columns}, index).round(1)


@on_sqlite
@pytest.mark.parametrize("days", [365, 800])
@pytest.mark.slow
def test_results_are_the_same_whole_and_by_the_month(shell, tmp_path, monkeypatch, days):
    frame, whole = half_hours("2021-01-01", days), Shell(str(tmp_path / "whole.db"), tmp_path)
    if days > 365:  # a dead sensor and a gap, each across a month's end; and a capped logger
        frame.loc["2021-03-25":"2021-04-06", ["ghi", "dni", "dhi"]] = 0.0
        frame.loc["2022-05-01":"2022-07-15", "ghi"] = frame.ghi.clip(upper=750)
        frame = frame.drop(frame.loc["2022-01-31 11:00":"2022-02-04 14:00"].index)
        # Each afternoon of a month is cut short, as by a flat battery.
        frame = frame.drop(frame.loc["2022-09"].between_time("15:00", "23:59").index)
    file = shell.write("a.csv", plain_series(frame))
    for database in (whole, shell):
        database.rows("ingest", file, *WHERE, "--no-compute")
        if days > 365:
            ramp = ("--from", "2021-09-20", "--to", "2021-11-10", "--shift", "0..-10")
            database.rows("dataset", "correct", "roof", *ramp)
        database.rows("compute", "--strategy", "best-2")
        monkeypatch.setattr(series, "LONG_RECORDS", 0)
    assert shell.sql("SELECT * FROM month_summary") and not whole.sql("SELECT * FROM month_summary")
    assert_same_results(shell, whole)
    if days > 365:
        assert {"dead", "clipped"} <= {row["kind"] for row in shell.rows("diagnose")}
        assert shell.row("optima")["years"] == 2


def test_a_days_file_redoes_only_the_last_months(shell, monkeypatch):
    monkeypatch.setattr(series, "LONG_RECORDS", 0)
    monkeypatch.setattr("catalog.store.radiation.chunks.CHUNK_LENGTH", 500)
    frame = half_hours("2021-01-01", 166)
    shell.rows("ingest", shell.write("a.csv", plain_series(frame[:-48])), *WHERE)
    tallied, tally_of = [], series.tally_of
    monkeypatch.setattr(
        series, "tally_of", lambda *args: tallied.append(args[1]) or tally_of(*args)
    )
    shell.rows("ingest", shell.write("b.csv", plain_series(frame[-48:])), *WHERE)
    assert tallied == [(2021 - 1970) * 12 + 5]
    assert all(row["ok"] for row in shell.rows("db", "check"))
