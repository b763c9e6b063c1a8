import json
import sys
from concurrent.futures import ThreadPoolExecutor

import anyio
import pytest

from catalog.web.problems import Problem
from catalog.web.uploads.running import FILE_NAME, Limits, run
from tests.samples import monthly_table
from tests.shell import demo_on_sqlite

pytestmark = pytest.mark.slow
WRITER = {"Authorization": "Bearer write"}


def post(inbox, route, content=None, name="a.csv", headers=None, **fields):
    files = {"file": (name, monthly_table() if content is None else content)}
    return inbox.client.post(f"/api/v1/{route}", files=files, data=fields, headers=headers)


def test_a_plan_is_the_commands_stores_nothing_and_two_at_once_is_the_limit(inbox):
    before, file = inbox.shell.dump(), inbox.shell.write("a.csv", monthly_table())
    with ThreadPoolExecutor(3) as threads:
        answers = list(threads.map(lambda _: post(inbox, "plan", gcr="0.4"), range(3)))
    *planned, refused = sorted(answers, key=lambda answer: answer.status_code)
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
    expected = inbox.shell.rows("plan", file, "--gcr", 0.4)
    assert [answer.json()["rows"] for answer in planned] == [expected] * 2
    assert (inbox.shell.dump(), list(inbox.scratch.glob("catalog-*"))) == (before, [])


def test_the_write_token_stores_a_file_once_and_it_can_be_undone(inbox):
    name, table = "../../<b>x;$(y).csv", monthly_table(site="nightly")
    answers = [post(inbox, "ingest", table, name, WRITER) for _ in range(2)]
    assert [answer.text for answer in answers if answer.is_error] == []
    rows = [answer.json()["rows"][0] for answer in answers]
    assert [(row["file"], row["records_added"]) for row in rows] == [
        ("<b>x;$(y).csv", n) for n in (12, 0)
    ]
    assert (
        inbox.client.get("/api/v1/optima?site=nightly").json()["rows"][0]["tilt_deg"]
        == rows[0]["tilt_deg"]
    )
    stored = inbox.shell.row("import", "list", "--site", "nightly")
    assert inbox.shell.row("import", "undo", stored["id"])["records_removed"] == 12
    assert "POST /api/v1/ingest 200" in inbox.client.log()


@pytest.mark.parametrize(
    ("route", "more", "status"),
    [
        ("ingest", {}, 403),
        ("ingest", {"headers": {"Authorization": "Basic eDp3cml0ZQ=="}}, 403),  # x:write
        ("ingest", {"headers": {"Authorization": "Bearer wrong"}}, 401),
        ("ingest", {"headers": WRITER | {"Origin": "http://elsewhere.test"}}, 403),
        ("ingest", {"headers": WRITER | {"Sec-Fetch-Site": "cross-site"}}, 403),
        ("plan", {"content": b"0" * (2**20 + 1)}, 413),
        ("plan", {"content": b"0" * 2**22}, 413),
        ("plan", {"objective": "value", "prices": "prices.csv"}, 400),
        ("plan", {"fetch": "true"}, 400),
        ("plan", {"ics": "moves.ics"}, 400),
    ],
)
def test_what_may_not_be_done_is_refused_and_changes_nothing(inbox, route, more, status):
    before = inbox.shell.dump()
    assert post(inbox, route, **more).status_code == status
    assert (inbox.shell.dump(), list(inbox.scratch.glob("catalog-*"))) == (before, [])


def test_a_page_stores_only_with_the_typed_write_token(inbox):
    for token in ("", "read"):
        fields, files = {"keep": "true", "write_token": token}, {"file": ("a.csv", monthly_table())}
        assert (
            inbox.client.post("/upload", data=fields, files=files, headers=WRITER).status_code
            == 403
        )


def test_a_body_without_a_length_or_a_shape_is_refused(inbox):
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    for body, status in ((iter([opening, *[b"0" * 2**16] * 40]), 413), (b"nonsense", 400)):
        assert (
            inbox.client.post("/api/v1/plan", content=body, headers=headers).status_code == status
        )


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        (Limits(seconds=0.2), "longer than 0.2 s"),
        pytest.param(
            Limits(memory_mb=40),
            "40 MB of memory",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits memory."),
        ),
    ],
)
def test_the_worker_is_ended_at_its_limits(tmp_path, limits, cause):
    (tmp_path / FILE_NAME).write_text(monthly_table())
    job = {"task": "plan", "name": "a", "database": ":memory:", "flags": {}, "model": {}}
    with pytest.raises(Problem) as refusal:
        anyio.run(run, tmp_path, job, limits)
    assert cause in refusal.value.message


@demo_on_sqlite
def test_without_the_flag_nothing_takes_a_file(demo, client):
    statuses = [
        client.post(path).status_code for path in ("/upload", "/api/v1/plan", "/api/v1/ingest")
    ]
    assert statuses == [404, 405, 404]
    assert "multipart" not in json.dumps(client.get("/openapi.json").json())


@demo_on_sqlite
def test_a_place_is_never_a_path(demo, client):
    file = demo.write("secret.csv", monthly_table())
    assert client.get("/api/v1/plan", params={"place": str(file)}).status_code == 400
    for place in ("Kumasi", "wa", "-33.9,151.2"):
        (row,) = client.get("/api/v1/plan", params={"place": place}).json()["rows"]
        assert row["tilt_deg"] == demo.row("plan", place)["tilt_deg"]
