import json

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from catalog.store.schema import VIEWS
from tests.samples import (
    GREENSBORO,
    MIAMI_TMY2,
    clear_sky,
    monthly_table,
    plain_series,
    years_of_months,
)
from tests.shell import Shell

READERS = {
    "csv": pd.read_csv,
    "jsonl": lambda path: pd.DataFrame(map(json.loads, path.read_bytes().splitlines())),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
    "geojson": lambda path: pd.DataFrame(
        f["properties"] for f in json.loads(path.read_bytes())["features"]
    ),
}
RESULT = ("site", "period", "tilt_deg", "facing", "irradiation_kwh_m2", "credit", "country")


def optima(shell, *selection):
    return [
        [row[name] for name in RESULT]
        for row in shell.rows("optima", "--strategy", "all", *selection)
    ]


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize(
    ("table", "command"), [("optima", "optima --strategy all"), ("sites", "site list")]
)
def test_each_format_holds_the_command_lines_rows(demo, tmp_path, suffix, table, command):
    flags = [*command.split()[1:] * (table == "optima"), "--region", "Africa"]
    expected = pd.DataFrame(demo.rows(*command.split()[: 1 if table == "optima" else 2], *flags))
    assert demo.row("export", table, "-o", tmp_path / f"a.{suffix}", *flags)["rows"] == len(
        expected
    )
    written = READERS[suffix](tmp_path / f"a.{suffix}")
    assert list(written) == list(expected)
    filled = expected.dropna(axis=1)
    pd.testing.assert_frame_equal(written[filled.columns], filled, check_dtype=False)


@pytest.mark.parametrize(
    ("shell", "suffix"),
    [("sqlite", "csv"), ("sqlite", "xlsx"), ("postgresql", "jsonl"), ("postgresql", "parquet")],
    indirect=["shell"],
)
@pytest.mark.slow
def test_monthly_tables_and_records_ingest_again_to_the_same_optima(shell, suffix):
    station = clear_sky(GREENSBORO, "2021-01-01", 365).assign(temp_air=11.5)
    station.loc["2021-05-03":"2021-05-08", "ghi"] *= 0.3
    station.iloc[4000:4009, 0] = 412  # stuck
    shell.rows(
        "ingest",
        shell.write("a.csv", plain_series(station)),
        "--site",
        "roof",
        "--lat",
        36.1,
        "--lon",
        -79.95,
    )
    shell.rows("dataset", "exclude", "roof", "--from", "2021-05-03", "--to", "2021-05-08")
    shell.rows("ingest", shell.write("b.csv", years_of_months()), "--site", "years")
    shell.rows("seed")
    shell.rows("ingest", MIAMI_TMY2, "--site", "miami")
    shell.rows("compute")
    copy = Shell(str(shell.folder / "copy.db"), shell.folder)
    for table, selection in (
        ("records", "--site roof --site miami"),
        ("monthly", "--bbox -10,0,100,50"),
    ):
        path = shell.folder / f"{table}.{suffix}"
        shell.rows("export", table, "-o", path, *selection.split())
        copy.rows("ingest", path)
        assert optima(copy, *selection.split()) == optima(shell, *selection.split())
    assert {
        row["records_added"] for row in shell.rows("ingest", shell.folder / f"records.{suffix}")
    } == {0}
    assert copy.rows("quality", "roof") == shell.rows("quality", "roof")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",3600,", ",0,", 'line 2, column "duration_s"'),
        (",3600,", ',"3,600",', 'line 2, column "duration_s"'),
        (",3600,", ",7200,", "overlaps"),
        ("-80.2", "80.2", "fit the sun"),
    ],
)
def test_a_spoilt_export_is_refused(demo, tmp_path, old, new, cause):
    demo.rows("export", "records", "--site", "miami", "-o", tmp_path / "a.csv")
    other = Shell(str(tmp_path / "other.db"), tmp_path)
    assert cause in other.refusal(
        "ingest", other.write("b.csv", (tmp_path / "a.csv").read_text().replace(old, new))
    )


def test_names_stay_text_in_a_workbook_and_a_refusal_leaves_no_file(shell):
    shell.rows("ingest", shell.write("a.csv", monthly_table()), "--site", "a", "--name", "=cmd()")
    shell.rows("export", "sites", "-o", shell.folder / "a.xlsx")
    cell = openpyxl.load_workbook(shell.folder / "a.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=cmd()", "s")
    assert "catalog compute" in shell.refusal(
        "export", "optima", "--sky", "hdkr", "-o", shell.folder / "b.csv"
    )
    assert ".parquet" in shell.refusal(
        "export", "optima", "-o", shell.folder / "b.txt", exit_code=2
    )
    assert sorted(path.name for path in shell.folder.iterdir()) == ["a.csv", "a.xlsx"]


def test_the_views_show_what_the_commands_show(shell):
    shell.rows("demo")
    shell.rows("compute", "--site", "wa", "--sky", "hdkr")
    shell.rows("site", "edit", "dhaka", "--lat", 23.8)
    current = [row for row in shell.rows("optima") if not row["stale"]]
    viewed = shell.sql(
        "SELECT site, tilt_deg FROM current_optima WHERE strategy = 'fixed' ORDER BY site"
    )
    assert (len(viewed), viewed) == (15, [(row["site"], row["tilt_deg"]) for row in current])
    assert shell.sql(
        "SELECT DISTINCT site FROM all_optima WHERE stale OR sky = 'hdkr' ORDER BY site"
    ) == [("dhaka",), ("wa",)]
    assert len(shell.sql("SELECT * FROM current_comparisons WHERE site = 'wa'")) == len(
        shell.rows("compare", "--site", "wa")
    )
    means = shell.sql(
        "SELECT ghi_kwh_m2_day FROM monthly_means WHERE site_name = 'Miami' ORDER BY month"
    )
    assert [ghi for (ghi,) in means] == approx(
        [r["ghi_kwh_m2_day"] for r in shell.rows("radiation", "miami")], abs=0.001
    )
    assert all(shell.sql(f"SELECT * FROM {view}") for view in VIEWS if view != "findings")
    assert shell.sql("SELECT count(*) FROM records WHERE site = 'miami'") == [(8760,)]
