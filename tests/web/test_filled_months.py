"""Wherever results are shown, filled months are named, and never pass for measurements."""

import csv
import re

import pytest

from tests.pictures.test_pictures import texts_of
from tests.samples import DHAKA_KWH, monthly_table
from tests.shell import Shell
from tests.web.serving import served

NOTE = "Dec filled from the built-in climate"


@pytest.fixture(scope="module")
def gappy(new_catalog, tmp_path_factory):
    """`gap` lacks December. `lent` does too, and has another dataset that does not."""
    shell = Shell(new_catalog("sqlite"), tmp_path_factory.mktemp("gappy"))
    for site, dataset, values in (
        ("gap", "station", [*DHAKA_KWH[:11], ""]),
        ("lent", "station", [*DHAKA_KWH[:11], ""]),
        ("lent", "atlas", DHAKA_KWH),
    ):
        shell.rows(
            "ingest", shell.write("a.csv", monthly_table(values, site)), "--dataset", dataset
        )
    shell.rows("compute", "--dataset", "station")
    return shell


@pytest.fixture(scope="module")
def client(gappy):
    with served(gappy.url) as served_client:
        yield served_client


@pytest.mark.parametrize("kind", ["schedule", "energy", "radiation"])
def test_a_plot_by_months_marks_them(gappy, tmp_path, kind):
    gappy.rows("plot", "gap", "--kind", kind, "-o", tmp_path / "a.svg")
    texts = texts_of((tmp_path / "a.svg").read_bytes())
    assert {"filled, not measured", "Filled, not measured: Dec"} <= set(texts)


def test_the_pages_name_them(client):
    page = client.get("/sites/gap?tilt=20").text
    assert "<td>Dec</td></tr>" in page
    assert re.search("Filled in the results</th>(<td[^>]*>–</td>){11}<td[^>]*>yes", page)
    assert "Months filled, not measured" in page
    assert "Too few months have data" not in page
    assert "Filled in the results" not in client.get("/sites/lent").text
    assert client.get("/").text.count("(1 month filled)") == 1
    assert f"gap: {NOTE}." in client.get("/compare?site=gap&site=lent").text
    row, _ = csv.DictReader(client.get("/compare?site=gap&site=lent&format=csv").text.splitlines())
    assert (row["filled_months"], row["note"], row["ghi_dec_kwh_m2_day"]) == ("1", NOTE, "")


@pytest.mark.parametrize(
    "address",
    ["optima?site=gap", "compare?site=gap", "plan?place=gap", "sites/gap/evaluate?tilt=20"],
)
def test_the_routes_count_them_as_the_openapi_document_says(client, address):
    assert client.get(f"/api/v1/{address}").json()["rows"][-1]["filled_months"] == 1
    path = f"/api/v1/{address.partition('?')[0].replace('gap', '{site}')}"
    answer = client.get("/openapi.json").json()["paths"][path]["get"]["responses"]["200"]
    row = answer["content"]["application/json"]["schema"]["properties"]["rows"]["items"]
    assert row["properties"]["filled_months"] == {"type": ["integer", "null"]}


def test_an_archive_and_an_export_hold_no_value_for_them_and_give_the_same_optima(gappy, tmp_path):
    gappy.rows("publish", tmp_path / "archive", "--site", "gap")
    assert "(1 month filled)" in (tmp_path / "archive/index.html").read_text(encoding="utf-8")
    page = (tmp_path / "archive/sites/gap.html").read_text(encoding="utf-8")
    assert NOTE in page
    assert page.count("<td>Dec</td></tr>") == 4  # once for each strategy
    gappy.rows("export", "monthly", "--site", "gap", "-o", tmp_path / "means.csv")
    for path in (tmp_path / "archive/data/monthly.csv", tmp_path / "means.csv"):
        *_, december = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
        assert (december["month"], december["ghi_kwh_m2_day"]) == ("12", "")
        again = Shell(f"{path}.db", tmp_path)
        again.rows("ingest", path, "--dataset", "station")
        assert again.rows("optima") == gappy.rows("optima", "--site", "gap")


def test_a_file_that_lacks_the_dataset_that_filled_them_says_so(gappy, tmp_path):
    for command in (("export", "monthly", "-o", tmp_path / "a.csv"), ("publish", tmp_path / "b")):
        assert (
            "Warning: lent (atlas): another" in gappy.run(*command, "--dataset", "station").stderr
        )
        assert "another dataset" not in gappy.run(*command).stderr
