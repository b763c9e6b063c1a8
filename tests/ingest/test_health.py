"""From a sick station's file to its warnings, its health in every answer, and its mending."""

import shlex

import pandas as pd
import pytest
from pytest import approx

from tests.samples import GREENSBORO_TMY3, greensboro, monthly_table, plain_series, real_file
from tests.shell import on_sqlite

ROOF = "--site", "roof", "--lat", 36.1, "--lon", -79.95
AT_SEA_KWH = [2.9, 3.7, 4.8, 5.9, 6.5, 6.9, 6.9, 6.3, 5.4, 4.2, 3.1, 2.7]  # made up, for 30° N
TRUE_TILT, TRUE_KWH = 32.1, 1777  # by pvlib, on the sound year


def year(first="2001-07-01", last="2001-12-31", factor=1.0):
    frame = greensboro()[["ghi"]].copy()
    frame.loc[first:last] *= factor
    return frame


def load(shell, frame, *flags):
    return shell.row("ingest", shell.write("logger.csv", plain_series(frame)), *ROOF, *flags)


def is_true(row):
    return (row["tilt_deg"], row["irradiation_kwh_m2"]) == (
        approx(TRUE_TILT, abs=1.5),
        approx(TRUE_KWH, rel=0.03),
    )


def test_a_step_is_warned_of_follows_the_result_and_its_own_remedy_corrects_it(shell):
    (warning,) = load(shell, year(factor=0.65))["warnings"]
    finding, stored = shell.row("diagnose", "roof"), shell.dump()["radiation_record"]
    assert (finding["kind"], finding["start"], finding["handled"]) == (
        "gain-step",
        "2001-07-01",
        "still in",
    )
    assert finding["remedy"] in warning and warning in shell.row("import", "list")["warnings"]
    for command in ("optima", "compare", "evaluate roof --tilt 30", "dataset list", "plan roof"):
        assert {row["health"] for row in shell.rows(*command.split())} == {"faulty"}, command
    for view in ("current_optima", "current_comparisons", "all_optima"):
        assert shell.sql(f"SELECT DISTINCT health FROM {view}") == [("faulty",)]
    assert "catalog diagnose" in shell.run("optima").stderr

    for _ in range(2):
        made = shell.row(*shlex.split(finding["remedy"])[1:], "--reason", "new sensor")
    shell.rows("compute")
    assert is_true(corrected := shell.row("optima")) and corrected["health"] == "sound"
    assert (made["reason"], shell.dump()["radiation_record"]) == ("new sensor", stored)
    assert "new sensor" in shell.row("dataset", "list")["corrections"]
    assert shell.rows("dataset", "correct", "roof", "--undo") == []
    assert shell.row("diagnose", "roof") == finding


def test_a_correction_survives_a_download_that_overlaps(shell):
    frame = year("2001-03-01", "2001-03-31", 0.9)
    load(shell, frame[:"2001-03-20"])
    shell.rows(
        "dataset",
        "correct",
        "roof",
        "--from",
        "2001-03-01",
        "--to",
        "2001-03-31",
        "--scale",
        1 / 0.9,
    )
    later = load(shell, frame["2001-03-10":])
    whole = load(shell, year(), "--dataset", "sound")
    assert later["irradiation_kwh_m2"] == approx(whole["irradiation_kwh_m2"], rel=1e-5)


@on_sqlite
@pytest.mark.parametrize(
    ("flags", "exit_code", "way_out"),
    [
        ("--scale 0", 2, "factor"),
        ("--from 2001-05-01", 2, "--scale"),
        ("--undo --shift 5", 2, "only dates"),
        ("--only ghi --shift 5", 2, "--only"),
        ("--from 2020-01-01 --offset 5", 1, "runs from 2001-01-01"),
        ("--scale 9", 1, "top of the atmosphere"),
    ],
)
def test_a_correction_that_cannot_be_right_changes_nothing(shell, flags, exit_code, way_out):
    load(shell, year()[:2400], "--no-compute")
    assert way_out in shell.refusal(
        "dataset", "correct", "roof", *flags.split(), exit_code=exit_code
    )
    assert shell.sql("SELECT revision FROM dataset") == [(1,)]


@on_sqlite
@pytest.mark.parametrize("factor", [1e-3, 3.6, 1000])
def test_a_changed_unit_is_corrected_and_reported(shell, factor):
    row = load(shell, year("2001-09-17", factor=factor))
    assert is_true(row) and row["health"] == "sound"
    assert [warning.partition(",")[0] for warning in row["warnings"]] == ["Unit-change"]


@on_sqlite
def test_a_station_at_sea_is_doubted(shell):
    file = shell.write("a.csv", monthly_table(position=(30, -40), values=AT_SEA_KWH))
    assert shell.row("ingest", file)["health"] == "doubtful"
    assert shell.row("diagnose")["kind"] == "position"
    shell.rows("site", "edit", "dhaka", "--country", "PT")
    shell.rows("compute")
    assert (shell.rows("diagnose"), shell.row("optima")["health"]) == ([], "sound")


def test_an_older_releases_dataset_is_diagnosed_at_the_next_compute(shell):
    load(shell, year(factor=0.65))
    shell.sql("DELETE FROM finding")
    shell.sql("UPDATE dataset SET health = NULL, diagnosed = FALSE")
    assert "catalog compute" in shell.run("diagnose").stderr
    assert shell.row("compute")["computed"] == 1  # the finding's price widens its interval
    assert (shell.row("diagnose")["kind"], shell.row("optima")["health"]) == ("gain-step", "faulty")


def test_a_later_satellite_series_is_a_reference(shell):
    load(shell, year(factor=0.9))
    assert "gain-step" not in [row["kind"] for row in shell.rows("diagnose")]
    load(shell, year(), "--dataset", "sat", "--kind", "satellite")
    assert "the other dataset" in shell.row("diagnose")["evidence"]


def test_combining_fills_the_months_that_a_covered_sensor_lost(shell):
    covered = load(shell, year("2001-01-15", "2001-02-28", 0.08))
    assert (covered["filled_months"], is_true(covered)) == (2, True)
    load(shell, year("2001-01-01", factor=1.1), "--dataset", "sat", "--kind", "satellite")
    means = greensboro().ghi.groupby(lambda time: time.month).mean() * 0.024 * 1.1
    table = shell.write("means.csv", monthly_table(means.round(3), "roof", (36.1, -79.95)))
    shell.rows("ingest", table, "--dataset", "means", "--kind", "satellite")
    both = "dataset", "combine", "roof", "--measured", "series", "--long-term"
    assert shell.row(*both, "sat")["irradiation_kwh_m2"] == approx(TRUE_KWH, rel=0.01)
    assert shell.row(*both, "means", "--name", "b")["irradiation_kwh_m2"] == approx(
        TRUE_KWH, rel=0.04
    )
    assert "--name" in shell.refusal(*both, "means")
    assert "twelve months" in shell.refusal(
        "dataset", "combine", "roof", "--measured", "sat", "--long-term", "series"
    )
    assert all(row["ok"] for row in shell.rows("db", "check"))
    assert shell.row("import", "undo", 4)["datasets_removed"] == 1


@on_sqlite
@pytest.mark.slow
def test_the_health_plot_and_the_report_mark_the_finding(shell):
    load(shell, year(factor=0.65))
    shell.rows("plot", "roof", "--kind", "health", "-o", shell.folder / "h.svg")
    drawn = (shell.folder / "h.svg").read_text(encoding="utf-8")
    assert (drawn.count("gain-step: still in"), "along the sun" in drawn) == (2, True)
    shell.rows("report", "roof", "-o", shell.folder / "r.html")
    page = (shell.folder / "r.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("The data are faulty", "--scale 1.5", "data:image/png"))


SAMPLES = {
    "covered": "covered", "gain-step": "gain-step", "unit-change": "unit-change", "drift": "drift",
    "unlevel": "tilted", "tilted-sensor": "tilted", "shaded": "shaded", "clipped": "clipped",
    "tracker-stalled": "tracker", "night-offset": "offset", "clock-jump": "clock-jump",
    "dead-sensor": "dead", "stuck-value": "stuck", "swapped": "columns",
    "beam-horizontal": "columns", "sound": None, "sound-ghi-only": None,
}  # fmt: skip


@on_sqlite
@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind"), SAMPLES.items())
def test_a_sample_fault_is_named_and_corrected_or_correctable(shell, name, kind):
    row = shell.row("ingest", real_file(f"faults/{name}.csv.gz"), *ROOF)
    findings = shell.rows("diagnose", "roof")
    assert {finding["kind"] for finding in findings} == {kind} - {None}
    if kind in ("gain-step", "drift", "tilted"):
        shell.rows(*shlex.split(findings[0]["remedy"])[1:])
        shell.rows("compute")
        row = shell.row("optima")
    if kind not in ("covered", "dead", "stuck", "shaded", "clipped"):
        assert is_true(row) and row["health"] == "sound"


@on_sqlite
def test_the_shade_that_was_found_serves_as_a_horizon(shell):
    shaded = shell.row("ingest", real_file("faults/shaded.csv.gz"), *ROOF)
    shell.rows("diagnose", "roof", "--horizon", shell.folder / "tree.csv")
    shell.rows("ingest", GREENSBORO_TMY3, "--site", "open", "--no-compute")
    shell.rows("site", "edit", "open", "--horizon", shell.folder / "tree.csv")
    behind = shell.rows("evaluate", "open", "--tilt", shaded["tilt_deg"])[-1]
    assert behind["irradiation_kwh_m2"] == approx(shaded["irradiation_kwh_m2"], rel=0.05)
    assert "No shade" in shell.refusal("diagnose", "open", "--horizon", shell.folder / "no.csv")


@on_sqlite
def test_ordinary_night_offsets_are_a_note_and_no_warning(shell):
    row = shell.row(
        "ingest", real_file("stations/bauchi-hourly.csv"), "--lat", 10.285, "--lon", 9.851
    )
    assert (row["warnings"], shell.row("diagnose")["severity"]) == ([], "note")
    assert "night" not in " ".join(row["assumptions"])


GOLDEN = "--site", "golden", "--lat", 39.74, "--lon", -105.18


@on_sqlite
@pytest.mark.parametrize(
    ("column", "plane", "within"),
    [("tilt40_south_w_m2", "40,south", 0.05), ("tilt90_east_w_m2", "90,90", 0.25)],
)
def test_a_measured_plane_goes_back_to_ghi(shell, column, plane, within):
    table = pd.read_csv(real_file("reference/golden-measured-planes.csv"), index_col=0)
    file = shell.write(
        "plane.csv", table[[column]].set_axis(["POA (W/m2)"], axis=1).to_csv(index_label="time")
    )
    flags = *GOLDEN, "--tz", "-07:00", "--stamp", "end"
    assert "--plane" in shell.refusal("ingest", file, *flags)
    assert not any(
        "clock is" in text
        for text in shell.row("ingest", file, *flags, "--plane", plane)["warnings"]
    )
    ((total,),) = shell.sql("SELECT sum(ghi_w_m2) FROM radiation_record")
    assert total == approx(table.ghi_w_m2.sum(), rel=within)


@on_sqlite
@pytest.mark.slow
def test_too_much_sun_names_a_tilted_sensor_and_no_unit(shell):
    message = shell.refusal("ingest", file := real_file("faults/golden-tilted.csv.gz"), *GOLDEN)
    assert ("tilted sensor" in message, "2023-05" in message, "--unit" in message) == (
        True,
        True,
        False,
    )
    plane = message.partition("--plane ")[2].partition(". ")[0]
    assert shell.row("ingest", file, *GOLDEN, "--plane", plane)["mean_ghi_kwh_m2_day"] == approx(
        4.7, rel=0.08
    )
