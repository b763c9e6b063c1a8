"""Years of one station, and many stations: one diagnosis, bad years, and a summary."""

import json

import pandas as pd
import pytest
from pytest import approx

from catalog.ingest import run
from tests.samples import GREENSBORO, clear_sky, greensboro, real_file
from tests.shell import Shell, on_sqlite

ROOF = "--site", "roof", "--lat", GREENSBORO[0], "--lon", GREENSBORO[1]
# pvlib's optimum for Greensboro's typical year, from GHI alone to within 3%.
YEARLY_KWH_M2 = 1777


def year_file(shell, year, change=lambda ghi: ghi, heading="ghi (W/m2)", zone="-05:00"):
    """Greensboro's typical year, dated to that one."""
    ghi = greensboro().ghi.tz_localize(None)
    ghi.index += pd.Timestamp(year, 1, 1) - ghi.index[0]
    rows = (f"{time.isoformat()}{zone},{value:g}\n" for time, value in change(ghi).items())
    return shell.write(f"{year}.csv", f"time,{heading}\n{''.join(rows)}")


def covered_in_june(ghi):
    return ghi.mask(ghi.index.month == 6, 0)


def findings_in(warnings):
    return [text for text in warnings if " It is left out" in text or " It is corrected" in text]


def stored_warnings(shell):
    rows = shell.sql("SELECT warnings FROM file_import ORDER BY id")
    return [json.loads(cell) if isinstance(cell, str) else cell for (cell,) in rows]


def test_a_finding_is_told_once_on_the_last_row_and_stored_with_the_last_import(shell):
    files = [
        year_file(shell, 2021),
        year_file(shell, 2022, covered_in_june),
        year_file(shell, 2023),
    ]
    for _ in ("read", "passed over"):
        rows = shell.rows("ingest", *files, *ROOF, "--no-compute")
        first, second, (told,) = (row["warnings"] for row in rows)
        assert first == second == [] and "2022-06-01 to 2022-06-30" in told
        assert stored_warnings(shell) == [[], [], [told]]
        assert [row["health"] for row in rows] == ["sound"] * 3
        # The dead month is left out of its file's figures, though it was found only later.
        assert rows[1]["records_flagged"] == rows[0]["records_flagged"]
        ghi = greensboro().ghi
        assert rows[1]["mean_ghi_kwh_m2_day"] == approx(
            ghi[ghi.index.month != 6].mean() * 0.024, rel=0.005
        )
    assert shell.sql("SELECT unit FROM dataset WHERE diagnosed") == [("W/m2",)]


@on_sqlite
def test_a_dry_run_shows_findings(shell):
    files = [year_file(shell, 2021, covered_in_june), year_file(shell, 2022)]
    covered, sound = shell.rows("ingest", *files, *ROOF, "--dry-run")
    assert findings_in(covered["warnings"]) and not sound["warnings"]


@on_sqlite
def test_compute_finishes_the_diagnosis_of_an_interrupted_run(shell, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    files = [year_file(shell, 2021), year_file(shell, 2022, covered_in_june)]
    monkeypatch.setattr(run, "diagnose_pending", interrupt)
    assert "Interrupted" in shell.refusal("ingest", *files, *ROOF)
    assert shell.sql("SELECT count(*) FROM finding") == [(0,)]
    assert shell.row("compute")["computed"] == 1
    assert shell.row("diagnose")["start"] == "2022-06-01"


@on_sqlite
@pytest.mark.parametrize("flags", [(), ("--no-compute",), ("--dry-run",)])
def test_only_under_six_months_is_there_no_yearly_optimum(shell, flags):
    short = year_file(shell, 2021, lambda ghi: ghi[ghi.index.month <= 5])
    row = shell.row("ingest", short, *ROOF, *flags)
    assert row["filled_months"] == 0 and row["warnings"][0].startswith("No yearly optimum")
    longer = year_file(shell, 2022, lambda ghi: ghi[ghi.index.month <= 10])
    row = shell.row("ingest", longer, *ROOF, *flags)
    assert (row["filled_months"], row["warnings"]) == (2, [])
    source = "other data" if flags else "the built-in climate"
    assert f"Nov, Dec filled from {source}" in row["assumptions"][-1]


def four_hours_late(ghi):
    return ghi.shift(4, fill_value=0)


BAD_YEARS = {
    "bright": (lambda ghi: ghi * 2.4, {}),
    "dull": (lambda ghi: ghi * 0.05, {}),
    "late": (four_hours_late, {}),
    "no unit fits": (lambda ghi: ghi * 0.2, {"heading": "radiation", "zone": ""}),
}


@on_sqlite
@pytest.mark.parametrize("fault", BAD_YEARS)
def test_a_bad_year_is_refused_alone_and_is_a_finding_among_good_ones(shell, fault):
    change, form = BAD_YEARS[fault]
    bad = year_file(shell, 2021, change, **form)
    assert "Nothing was stored" in shell.refusal("ingest", bad, *ROOF)
    good = [year_file(shell, year, **form) for year in (2022, 2023)]
    first, _, last = shell.rows("ingest", bad, *good, *ROOF)
    assert first["file"] == "2021.csv" and not any("--unit" in text for text in first["warnings"])
    assert any("--unit W/m2" in text and "refused" in text for text in first["assumptions"])
    assert any("2021-01-0" in text for text in findings_in(last["warnings"]))
    assert last["irradiation_kwh_m2"] == approx(YEARLY_KWH_M2, rel=0.03)


@pytest.mark.slow
def test_a_bad_years_place_in_the_run_makes_no_difference(shell, tmp_path):
    one, two = year_file(shell, 2021), year_file(shell, 2023)
    bad = year_file(shell, 2022, lambda ghi: ghi * 2.4)
    shell.rows("ingest", one, two, *ROOF)
    assert [shell.row("ingest", bad, *ROOF)["records_added"] for _ in range(2)] == [8760, 0]
    for attempt, files in enumerate([(bad, one, two), (one, bad, two), (one, two, bad)]):
        other = Shell(str(tmp_path / f"{attempt}.db"), tmp_path)
        other.rows("ingest", *files, *ROOF)
        assert other.rows("diagnose") == shell.rows("diagnose") != []
        assert other.rows("optima") == shell.rows("optima")


@on_sqlite
def test_too_few_sound_days_or_the_same_days_settle_nothing(shell):
    shell.rows("ingest", year_file(shell, 2021, lambda ghi: ghi[: 24 * 100]), *ROOF)
    bright = year_file(shell, 2022, lambda ghi: ghi * 2.4)
    assert "top of the atmosphere" in shell.refusal("ingest", bright, *ROOF)
    shell.rows("ingest", year_file(shell, 2021), *ROOF)
    again = year_file(shell, 2021, lambda ghi: ghi * 2.4)
    assert "top of the atmosphere" in shell.refusal("ingest", again, *ROOF, "--replace")


@on_sqlite
def test_many_files_end_in_one_screen(shell):
    month = clear_sky(GREENSBORO, "2021-06-01", 40).ghi
    covered = month.mask((month.index.day >= 10) & (month.index.day <= 16), 0)
    stations = {"covered": covered, "bright": month * 3.6}
    stations |= {f"empty-{n}": month * float("nan") for n in range(5)}
    stations |= {f"sound-{n}": month for n in range(5)}
    for name, ghi in stations.items():
        rows = "".join(f"{time.isoformat()},{value}\n" for time, value in ghi.items())
        above = f"# station: {name}\n# latitude: 36.1\n# longitude: -79.95\n"
        shell.write(f"{name}.csv", f"{above}time,ghi (W/m2)\n{rows}")
    result = shell.run("ingest", shell.folder)
    lines = result.output.splitlines()
    assert result.exit_code == 1 and len(lines) <= 24 and max(map(len, lines)) <= 100
    assert result.stdout.startswith("Loaded 6 of 12 files into 6 sites: 6 sound.")
    assert "5  no radiation in the file: empty-0.csv, empty-1.csv, empty-2.csv and 2 more" in (
        result.stderr
    )
    assert "1  more sun than above the atmosphere: bright.csv" in result.stderr
    assert any(line.startswith("covered ") and "2021-06-10" in line for line in lines)
    result = shell.run("ingest", shell.folder, "--format", "json")
    assert result.exit_code == 1 and len(json.loads(result.stdout)) == 6
    assert result.stderr.count("Nothing was stored") == 6 and "Try: --unit" in result.stderr


@on_sqlite
def test_a_note_on_each_of_a_stations_files_is_printed_once(shell):
    def spiked(count):
        return lambda ghi: ghi[:1000].mask(ghi.index[:1000].isin(ghi.index[12::240][:count]), 1900)

    files = [year_file(shell, 2020 + count, spiked(count)) for count in (1, 2, 3)]
    printed = shell.run("ingest", *files, *ROOF, "--no-compute").stderr
    assert printed.count("Flagged values") == 1 and "Likewise in 2 more files" in printed


@pytest.mark.slow
@on_sqlite
def test_eighteen_real_years_make_one_dataset_and_few_warnings(shell):
    rows = shell.rows("ingest", real_file("network/others/sao-paulo"), "--no-compute")
    assert len(rows) == 18 and len({(r["site"], r["dataset"], r["health"]) for r in rows}) == 1
    assert sum(len(row["warnings"]) for row in rows) <= 8
