import threading
from contextlib import closing

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from catalog.store.database import Database
from tests.samples import many_sites, monthly_table
from tests.shell import Shell, before_any_catalog, demo_on_sqlite
from tests.web.serving import paged, served

pytestmark = pytest.mark.slow

NAMES = ["<script>alert(1)</script>", "=cmd()", "'; drop table site; --", '"><svg onload=x>{{7*7}}']


@demo_on_sqlite
def test_the_token_guards_all_but_healthz_and_is_never_logged(demo):
    token = "s3cret:é"
    with served(demo.url, "--workers", 2, token=token) as client:
        for path in (
            "/",
            "/docs",
            "/openapi.json",
            "/static/style.css",
            "/api/v1/sites",
            "/sites/wa",
            "/x",
        ):
            assert client.get(path, params={"token": token}).status_code == 401
        for wrong in ("Bearer s3cret", "Basic !!!", "Bearer", "Token s3cret"):
            assert client.get("/", headers={"Authorization": wrong}).status_code == 401
        assert client.get("/healthz").status_code == 200
        assert client.get("/api/v1/sites", auth=("anyone", token)).status_code == 200
        assert (
            client.get("/", headers={"Authorization": f"Bearer {token}".encode()}).status_code
            == 200
        )
        client.get(f"/{token}")
        assert " GET /api/v1/sites 401 " in client.log()
        assert "s3cret" not in client.log()


@demo_on_sqlite
def test_it_warns_when_exposed_and_explains_a_taken_port(demo, client):
    assert "http://127.0.0.1:" in client.log()
    assert "Warning" not in client.log()
    assert "in use" in demo.refusal("serve", "--port", client.base_url.port)
    with served(demo.url, "--host", "0.0.0.0") as exposed:
        assert "CATALOG_TOKEN" in exposed.log()


def test_the_database_itself_refuses_the_servers_writes(demo):
    with (
        closing(Database(demo.url, read_only=True)) as database,
        database.engine.connect() as connection,
        pytest.raises(DBAPIError, match=r"read-?only"),
    ):
        connection.execute(text("UPDATE site SET name = name"))


@before_any_catalog
def test_an_empty_catalog_then_hostile_names_behind_a_prefix(shell):
    assert "catalog demo" in shell.refusal("serve")
    shell.rows("db", "upgrade")
    with served(shell.url, "--root-path", "/tilt") as client:
        assert "catalog ingest" in client.get("/").text
        for number, name in enumerate(NAMES):
            flags = "--site", f"s{number}", "--name", name, "--credit", name
            shell.rows("ingest", shell.write("a.csv", monthly_table()), *flags)
            shell.rows("site", "edit", f"s{number}", "--region", name)
        assert [row["name"] for row in paged(client, "sites")] == NAMES
        pages = [client.get("/"), client.get("/sites/s0"), client.get("/sites/<script>")]
        pages += [
            client.get("/", params={field: name}) for name in NAMES for field in ("q", "season")
        ]
        pages += [client.get(f"/{path}") for path in ("plan?place=s3", "compare?site=s0&site=s3")]
        pages += [client.get("/plan", params={"place": name, "gcr": name}) for name in NAMES]
        for page in pages:
            assert "<script>" not in page.text
            assert "<svg onload" not in page.text
            assert "default-src 'none'" in page.headers["content-security-policy"]
        assert 'href="/tilt/sites/s0"' in pages[0].text
        assert ",'=cmd()," in client.get("/api/v1/sites?format=csv").text
        assert [row["site"] for row in paged(client, "sites", search=NAMES[2])] == ["s2"]


def test_readers_see_one_state_while_files_are_ingested(shell):
    def table(factor):
        return shell.write("a.csv", many_sites(300, factor=factor))

    shell.rows("ingest", table(1))
    states, done = [], threading.Event()
    with served(shell.url) as client:

        def read():
            while not done.is_set():
                rows = client.get("/api/v1/datasets?page_size=1000").json()["rows"]
                states.append(frozenset(row["revision"] for row in rows))

        reader = threading.Thread(target=read)
        reader.start()
        for factor in (0.97, 0.94, 0.91):
            shell.rows("ingest", table(factor), "--replace")
        done.set()
        reader.join()
    assert len(set(states)) > 1
    assert {len(state) for state in states} == {1}


def test_it_answers_503_while_postgresql_is_away_and_then_recovers(disposable_cluster, tmp_path):
    shell = Shell(disposable_cluster.server.url("restarted"), tmp_path)
    shell.rows("seed")
    with served(shell.url) as client:
        before = client.get("/api/v1/optima").json()
        disposable_cluster.stop()
        for path in ("/api/v1/optima", "/healthz", "/", "/sites/wa", "/api/v1/sites?format=csv"):
            response = client.get(path)
            assert (response.status_code, disposable_cluster.folder.name in response.text) == (
                503,
                False,
            )
        disposable_cluster.start()
        assert client.get("/api/v1/optima").json() == before
