import csv
import io
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catalog.cli import main
from catalog.web.api import ROUTES
from tests.effort import IS_THOROUGH, examples
from tests.samples import DHAKA_KWH, MONTH_HEADINGS
from tests.web.serving import paged, served


def as_flags(parameters):
    flags = []
    for name, given_ in parameters.items():
        for value in given_ if isinstance(given_, list) else [given_]:
            flags += [f"--{name}"] if value is True else [f"--{name.replace('_', '-')}={value}"]
    return flags


SELECTIONS = {
    "country": st.sampled_from([["TR"], ["NG", "US", "AU"]]),
    "region": st.sampled_from(["Africa", "oceania"]),
    "bbox": st.sampled_from(["170,-30,-160,0", "-10,0,35,41"]),
    "near": st.sampled_from(["39,30", "-15,180"]),
    "limit": st.integers(1, 12),
    "search": st.sampled_from(["a", "İZ"]),
}
QUESTIONS = {
    "strategy": st.sampled_from([["all"], ["seasonal", "fixed"], ["monthly"]]),
    "season": st.sampled_from(["winter", "Nov-Feb"]),
    "periods": st.just("Oct-Feb,Mar-Sep"),
    "sort": st.sampled_from(["-irradiation_kwh_m2", "country,-gain_vs_fixed_pct", "health"]),
    "where": st.sampled_from([["irradiation_kwh_m2>900"], ["health!=sound", "latitude<30"]]),
}


@st.composite
def some_of(draw, choices):
    return {
        name: draw(choices[name])
        for name in draw(st.lists(st.sampled_from(list(choices)), max_size=4, unique=True))
    }


@pytest.mark.parametrize(
    ("path", "command", "more"),
    [
        ("sites", "site list", {}),
        ("datasets", "dataset list", {}),
        ("optima", "optima", QUESTIONS),
        (
            "compare",
            "compare",
            QUESTIONS | {"min_gain": st.sampled_from([0, 6]), "rules": st.just(True)},
        ),
    ],
)
@settings(max_examples=examples(10))
@given(data=st.data(), page_size=st.sampled_from([3, 7, 19, 100]))
@pytest.mark.slow
def test_paging_gives_exactly_the_command_lines_rows(
    demo, client, path, command, more, data, page_size
):
    parameters = data.draw(some_of(SELECTIONS | more))
    assert paged(client, path, page_size=page_size, **parameters) == demo.rows(
        *command.split(), *as_flags(parameters)
    )


@pytest.mark.parametrize(
    ("path", "command", "parameters"),
    [
        ("optima", "optima", {"group_by": "country", "season": "summer", "sort": "-count"}),
        ("optima", "optima", {"site": ["wa", "suva"], "strategy": "best-3"}),
        ("sites/wa/radiation", "radiation wa", {}),
        ("sites/miami/quality", "quality miami", {}),
        ("sites/miami/evaluate", "evaluate miami", {"tilt": 20, "azimuth": 135, "objective": "pv"}),
    ],
)
@pytest.mark.slow
def test_json_and_csv_are_the_command_lines(demo, client, path, command, parameters):
    words = *command.split(), *as_flags(parameters)
    paging = {"page_size": 2} if path == "optima" else {}
    assert paged(client, path, **parameters, **paging) == demo.rows(*words)
    as_csv = client.get(f"/api/v1/{path}", params=parameters | {"format": "csv"})
    assert as_csv.text == demo.run(*words, "--format", "csv").stdout


def test_every_flag_of_a_query_is_a_parameter():
    for route in ROUTES:
        command = {"sites": main.commands["site"].commands["list"]}.get(
            route.name
        ) or main.commands.get(route.name)
        if route.is_list and command and route.name != "plan":  # which takes no file
            local = {"site", "slug", "words", "output_format", "horizon", "inside"}
            # The last two name files, and the hidden flags describe one.
            flags = {p.name for p in command.params if not getattr(p, "hidden", False)}
            assert flags - local <= set(route.parameters.model_fields)


def test_records_page_and_stream(client):
    week = paged(client, "sites/miami/records", start="2001-06-01", end="2001-06-07", page_size=50)
    assert [len(week), week[0]["time"], week[-1]["time"]] == [
        168,
        "2001-06-01T00:00:00Z",
        "2001-06-07T23:00:00Z",
    ]
    response = client.get("/api/v1/sites/miami/records?format=csv")
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert response.headers["transfer-encoding"] == "chunked"
    assert sum(float(row["ghi_w_m2"]) for row in rows) / 365_000 == pytest.approx(4.911, abs=0.001)
    assert rows[0]["credit"]


def test_geojson_has_longitude_first(demo, client):
    for path in ("sites", "optima"):
        features = client.get(f"/api/v1/{path}?format=geojson&region=Oceania").json()["features"]
        assert [f["properties"] for f in features] == paged(client, path, region="Oceania")
        assert features[-1]["geometry"] == {"type": "Point", "coordinates": [151.21, -33.87]}
    assert client.get("/api/v1/sites?format=geojson&country=FR").json()["features"] == []


def test_etags_and_gzip(client):
    first = client.get("/api/v1/optima")
    assert first.headers["content-encoding"] == "gzip"
    known = {"If-None-Match": first.headers["etag"]}
    assert client.get("/api/v1/optima", headers=known).status_code == 304
    assert client.get("/api/v1/optima?season=winter", headers=known).status_code == 200
    assert (
        client.head("/api/v1/optima").status_code,
        client.post("/api/v1/optima").status_code,
    ) == (200, 405)


@pytest.mark.parametrize(
    "query",
    [
        "contry=TR", "country=XX", "limit=1&limit=2", "limit=", "near=100,0", "within=5",
        "bbox=1,2",
        "page_size=1001", "cursor=abc", "format=xml", "sky=blue", "albedo=nan", "season=monsoon",
        "periods=Jan-Jun", "periods=x", "strategy=daily", "sort=height", "region=Atlantis",
        "site=nowhere", "site=%00", "min_tilt=inf", "heater=school", "search=%25", "dataset=",
        "group_by=country&format=geojson", "sky=hdkr",
    ],
)  # fmt: skip
def test_a_wrong_parameter_is_named(client, query):
    response = client.get(f"/api/v1/optima?{query}")
    assert response.status_code in (400, 422)
    assert query.partition("=")[0] in response.json()["error"]["message"]


def test_unknown_sites_and_foreign_cursors(client):
    missing = client.get("/api/v1/sites/izmr")
    assert (missing.status_code, missing.json()["error"]["code"]) == (404, "not_found")
    cursor = client.get("/api/v1/sites?page_size=1").json()["next"]
    assert (
        client.get("/api/v1/sites", params={"cursor": cursor, "country": "TR"}).status_code == 400
    )


@pytest.mark.slow
def test_a_cursor_holds_while_sites_come_and_go_and_big_answers_stream(shell):
    cells = ",".join(map(str, DHAKA_KWH))
    rows = (
        f"s{n:04},{20 + n // 60 / 10},{80 + n % 60 / 10},kWh/m2/day,{cells}\n" for n in range(2100)
    )
    shell.rows(
        "ingest",
        shell.write("a.csv", f"site,latitude,longitude,unit,{MONTH_HEADINGS}\n" + "".join(rows)),
    )
    with served(shell.url) as client:
        cursor = client.get("/api/v1/sites?page_size=10").json()["next"]
        for slug in ("s0000", "s0010"):
            shell.rows("site", "remove", slug)
        assert (
            client.get("/api/v1/sites", params={"cursor": cursor}).json()["rows"][0]["site"]
            == "s0011"
        )
        assert paged(client, "optima", near="21,83", page_size=900) == shell.rows(
            "optima", "--near", "21,83"
        )
        assert len(client.get("/api/v1/optima?format=geojson").json()["features"]) == 2098
        assert (
            "best dates" in client.get("/api/v1/optima?strategy=best-2,fixed").json()["warnings"][0]
        )
        too_much = client.get("/api/v1/optima?objective=pv&season=Nov-Feb&sort=tilt_deg")
        assert too_much.json()["error"]["code"] == "too_much_work"
        for _ in range(10):  # more than may run at once, all abandoned
            with client.stream("GET", "/api/v1/optima?format=csv&strategy=all") as download:
                assert download.status_code == 200
        page = client.get("/").text
        assert ("2,098 sites" in page, "<circle" in page, len(page) < 200_000) == (
            True,
            False,
            True,
        )
        zoomed = client.get(re.search(r'href="([^"]*bbox[^"]*)"', page)[1])
        assert "<circle" in zoomed.text


@pytest.mark.slow
# PostgreSQL refuses more than SQLite does, so it is the one to try if there is time for only one.
@pytest.mark.parametrize(
    "demo", ["postgresql", "sqlite"] if IS_THOROUGH else ["postgresql"], indirect=True
)
def test_schemathesis_finds_no_error_and_no_mismatch(client, tmp_path):
    conforming = ("status_code", "content_type", "response_schema", "response_headers")
    checks = [
        "not_a_server_error",
        "unsupported_method",
        "negative_data_rejection",
        *(f"{c}_conformance" for c in conforming),
    ]
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{client.base_url}/openapi.json",
    ]
    flags = [
        "--checks",
        ",".join(checks),
        "--max-examples",
        str(examples(8)),
        "--seed",
        "1",
        "--phases",
        "examples,coverage,fuzzing",
        "--suppress-health-check",
        "all",
    ]
    result = subprocess.run([*command, *flags], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:]
