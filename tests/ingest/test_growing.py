"""Later downloads, taking a file back, and leaving dates out."""

import pytest
from pytest import approx

from tests.samples import (
    DHAKA_KWH,
    GREENSBORO,
    GREENSBORO_TMY3,
    MONTH_HEADINGS,
    greensboro,
    monthly_table,
    plain_series,
)

YEAR = greensboro()[["ghi"]]
DATA = ("radiation_record", "monthly_radiation")


def ingest(shell, name, frame, *flags):
    file = shell.write(name, frame if isinstance(frame, str) else plain_series(frame))
    return shell.row(
        "ingest", file, "--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1], *flags
    )


def data(shell):
    return {name: rows for name, rows in shell.dump().items() if name in DATA}


def test_a_later_download_adds_only_what_is_new_and_makes_the_optima_stale(shell):
    ingest(shell, "first.csv", YEAR[:"2001-07-31"])
    later = ingest(shell, "later.csv", YEAR["2001-06-01":], "--no-compute")
    assert (later["records"], later["records_added"]) == (214 * 24, 153 * 24)
    assert all(row["stale"] for row in shell.rows("optima", "--strategy", "monthly"))
    traced = (
        "SELECT file_name, count(*) FROM radiation_record JOIN file_import i ON i.id = import_id"
    )
    assert shell.sql(f"{traced} GROUP BY 1 ORDER BY 1") == [
        ("first.csv", 212 * 24),
        ("later.csv", 153 * 24),
    ]
    shell.rows("compute")
    whole = ingest(shell, "whole.csv", YEAR, "--dataset", "whole")
    assert shell.row("optima")["irradiation_kwh_m2"] == whole["irradiation_kwh_m2"]


def test_a_short_later_download_is_read_on_the_datasets_clock(shell):
    def naive(frame):
        return frame.shift(freq="3h").tz_localize(None).to_csv(index_label="time")

    ingest(shell, "first.csv", naive(YEAR[:"2001-03-31"]))
    later = ingest(shell, "later.csv", naive(YEAR["2001-03-31 10:00":"2001-04-01 03:00"]))
    assert later["records_added"] == 4


def test_a_later_download_fills_blanks_without_replace(shell):
    week = greensboro()[:"2001-01-07"]
    ingest(shell, "first.csv", week.assign(ghi=week.ghi.mask(week.index.day == 7)))
    assert ingest(shell, "later.csv", week[["ghi"]])["records_added"] == 24
    assert shell.sql("SELECT count(ghi_w_m2), count(air_temperature_c) FROM radiation_record") == [
        (168, 168)
    ]


def test_the_same_file_on_another_clock_replaces_all_of_its_first_reading(shell):
    text = YEAR[:"2001-01-20"].tz_localize(None).to_csv(index_label="time")
    ingest(shell, "a.csv", text, "--tz", "-06:00", "--stamp", "start")
    ingest(shell, "a.csv", text, "--tz", "-05:00", "--stamp", "start", "--replace")
    assert shell.sql("SELECT count(*) FROM radiation_record") == [(480,)]


def test_undo_restores_what_was_added_and_replaced(shell):
    ingest(shell, "first.csv", YEAR[:"2001-07-31"])
    before = data(shell)
    ingest(shell, "later.csv", YEAR["2001-06-01":] * 0.9, "--replace")
    first, later = shell.rows("import", "list", "--site", "roof")
    assert (later["file"], len(later["sha256"]), later["site"]) == ("later.csv", 64, "roof")
    assert f"catalog import undo {later['id']}" in shell.refusal("import", "undo", first["id"])
    assert (
        shell.row("import", "undo", later["id"])["records_restored"]
        == later["records_replaced"]
        > 0
    )
    assert data(shell) == before
    assert "stale" in shell.run("optima").stderr
    assert "no import" in shell.refusal("import", "undo", later["id"])
    assert shell.row("import", "undo", first["id"])["sites_removed"] == 1
    assert shell.rows("site", "list") == []
    assert ingest(shell, "first.csv", YEAR[:"2001-07-31"])["records_added"] == 212 * 24


def test_undo_says_when_a_later_file_had_the_same_records(shell):
    ingest(shell, "first.csv", YEAR[:"2001-01-20"])
    ingest(shell, "later.csv", YEAR["2001-01-10":"2001-01-31"])
    assert "later.csv may hold" in shell.run("import", "undo", 1).stderr


def test_undo_of_monthly_means_keeps_a_site_that_was_there(shell):
    shell.rows("site", "add", "dhaka", "--lat", 23.7, "--lon", 90.4)
    shell.rows("ingest", shell.write("a.csv", monthly_table()))
    before = data(shell)
    shell.rows("ingest", shell.write("b.csv", monthly_table([4, *DHAKA_KWH[1:]])), "--replace")
    shell.rows("import", "undo", 2)
    assert data(shell) == before
    shell.rows("import", "undo", 1)
    assert shell.row("site", "list")["datasets"] is None


def test_a_failed_sensors_days_are_left_out_and_let_back_in(shell):
    dirty = YEAR.copy()
    dirty.loc["2001-06-05":"2001-06-14", "ghi"] *= 0.3
    ingest(shell, "dirty.csv", dirty)
    ingest(shell, "cut.csv", YEAR.drop(YEAR["2001-06-05":"2001-06-14"].index), "--dataset", "cut")

    def june(*flags):
        shell.rows("compute")
        return shell.row("optima", "--season", "Jun", *flags)["irradiation_kwh_m2"]

    spoilt = june()
    exclude = ["dataset", "exclude", "roof"]
    assert (
        shell.row(*exclude, "--from", "2001-06-05", "--to", "2001-06-14", "--reason", "dust")[
            "reason"
        ]
        == "dust"
    )
    assert shell.row("optima")["stale"]
    assert june() == approx(june("--dataset", "cut")) != approx(spoilt, rel=0.1)
    assert shell.rows("quality", "roof")[5]["excluded"] == 240
    left = shell.rows(*exclude, "--undo", "--from", "2001-06-08", "--to", "2001-06-09")
    assert [(row["start"], row["end"]) for row in left] == [
        ("2001-06-05", "2001-06-07"),
        ("2001-06-10", "2001-06-14"),
    ]
    assert shell.rows(*exclude, "--undo") == []
    assert june() == spoilt


def test_excluding_dates_drops_their_months_from_a_table_of_years(shell):
    rows = "".join(f"{year},{','.join([str(kwh)] * 12)}\n" for year, kwh in ((2019, 3), (2020, 4)))
    ingest(shell, "a.csv", f"year,{MONTH_HEADINGS}\n{rows}", "--unit", "kWh/m2/day")
    shell.rows("dataset", "exclude", "roof", "--from", "2020-01-31", "--to", "2020-02-01")
    assert [row["ghi_kwh_m2_day"] for row in shell.rows("radiation", "roof")][:3] == [3, 3, 3.5]


@pytest.mark.parametrize(
    ("flags", "exit_code", "cause"),
    [
        ("--from 2001-01-01", 2, "--to"),
        ("--from 1/2/2001 --to 2001-03-01", 2, "not a date"),
        ("--from 2001-01-01 --to 2001-02-01", 1, "no real dates"),
    ],
)
def test_what_cannot_be_excluded(demo, flags, exit_code, cause):
    assert cause in demo.refusal("dataset", "exclude", "miami", *flags.split(), exit_code=exit_code)


def test_a_site_holds_measured_satellite_and_typical_data_side_by_side(shell):
    ingest(shell, "logger.csv", YEAR)
    ingest(shell, "model.csv", YEAR * 1.02, "--kind", "satellite", "--dataset", "model")
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "roof")
    kinds = [(row["kind"], row["preferred"]) for row in shell.rows("dataset", "list", "roof")]
    assert kinds == [("measured", True), ("satellite", False), ("typical-year", False)]
