"""Files as providers and stations wrote them, against answers from pandas and pvlib."""

import csv
import shlex
from statistics import mean

import pytest
from pytest import approx

from tests.samples import REAL_FILES, real_file
from tests.shell import Shell


def cases():
    if not (REAL_FILES / "cases.tsv").exists():
        return [pytest.param({"file": "cases.tsv"}, id="absent")]
    with (REAL_FILES / "cases.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [pytest.param(row, id=row["file"]) for row in rows if row["issue"] == "2"]


@pytest.mark.parametrize("case", cases())
def test_a_real_file_gives_the_known_answers(shell, case):
    command = ["ingest", real_file(case["file"]), *shlex.split(case["flags"])]
    if case["refusal_names"]:
        message = shell.refusal(*command).partition(case["file"])[2].lower()
        assert any(word in message for word in case["refusal_names"].split("|"))
        return
    rows = shell.rows(*command)
    for field in ("latitude", "longitude"):
        if case[field]:
            assert rows[0][field] == approx(float(case[field]), abs=0.001)
    if expected := case["mean_ghi_kwh_m2_day"]:
        tolerance = 0.005 if case["file"].startswith("providers") else 0.03
        assert mean(row["mean_ghi_kwh_m2_day"] for row in rows) == approx(
            float(expected), rel=tolerance
        )
    if case["fixed_tilt_deg"]:
        degrees, share = (0.7, 0.006) if case["file"].startswith("providers") else (2.5, 0.03)
        fixed = shell.row("optima")
        assert fixed["tilt_deg"] == approx(float(case["fixed_tilt_deg"]), abs=degrees)
        assert fixed["irradiation_kwh_m2"] == approx(float(case["irradiation_kwh_m2"]), rel=share)
        assert fixed["facing"] == ("south" if fixed["latitude"] > 0 else "north")


def test_pvgiss_three_formats_hold_the_same_records(shell):
    files = (real_file(f"providers/piedmont-pvgis-tmy.{kind}") for kind in ("csv", "json", "epw"))
    rows = shell.rows("ingest", *files, "--dataset", "tmy")
    assert [(row["site"], row["records_added"]) for row in rows] == [
        ("45.00n-8.00e", n) for n in (8760, 0, 0)
    ]


def test_trentos_monthly_optimum_is_near_pvgiss_own(shell):
    assert shell.row("ingest", real_file("providers/trento-pvgis-monthly.csv"))[
        "tilt_deg"
    ] == approx(40, abs=1.5)


def test_the_south_pole_has_a_polar_night(shell):
    shell.rows("ingest", real_file("providers/south-pole-sam.csv"))
    months = {row["period"]: row for row in shell.rows("optima", "--strategy", "monthly")}
    assert months["Jun"]["tilt_deg"] is None
    assert months["Dec"]["irradiation_kwh_m2"] > 200


def test_the_world_grid_loads(new_url, tmp_path):
    shell = Shell(new_url("sqlite"), tmp_path)
    assert (
        shell.run("ingest", real_file("world/nasa-sse-ghi.txt.gz"), "--no-compute").exit_code == 0
    )
    assert shell.row("db", "status")["sites"] == 64_800
    meridian = ["--bbox", "179,-90,-179,90"]
    assert shell.row("compute", *meridian)["computed"] == 360
    assert all(row["tilt_deg"] is not None for row in shell.rows("optima", *meridian))
    nearest = shell.row("site", "list", "--near", "23.7,90.4", "--limit", 1)
    assert (nearest["site"], nearest["country"]) == ("23.50n-90.50e", "BD")
