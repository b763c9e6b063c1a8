"""A full disk, a read-only medium, a foreign file, an absent server: one line, and nothing lost."""

import resource
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest
from sqlalchemy import text

from catalog.store.database import Database
from scripts.postgres import hand_to_server
from tests.samples import many_sites
from tests.shell import Shell

pytestmark = pytest.mark.slow


def one_line(process):
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, errors.count("\n"), errors[:6]) == (1, 1, "Error:"), errors
    return errors.lower()


def mount(*arguments):
    return subprocess.run(["mount", *map(str, arguments)], capture_output=True).returncode == 0


@pytest.fixture
def small_disk():
    with tempfile.TemporaryDirectory(prefix="catalog-disk-") as folder:
        if not shutil.which("mount") or not mount("-t", "tmpfs", "-o", "size=12m", "tmpfs", folder):
            pytest.skip("Mounting a small disk needs root on Linux.")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.parametrize("backend", ["sqlite", "postgresql"])
def test_a_full_disk(backend, small_disk, tmp_path, request):
    shell = Shell(str(small_disk / "c.db"), tmp_path)
    if backend == "postgresql":
        server = request.getfixturevalue("disposable_cluster").server
        hand_to_server(small_disk)
        server.execute(f"CREATE TABLESPACE small LOCATION '{small_disk}'")
        server.execute("CREATE DATABASE cramped TABLESPACE small")
        shell = Shell(server.url("cramped"), tmp_path)
    shell.rows("seed")
    before, file = shell.contents(), shell.write("a.csv", many_sites(300))
    (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - 100_000))
    assert "disk space" in one_line(shell.start("ingest", file))
    (small_disk / "ballast").unlink()
    assert shell.contents() == before
    assert len(shell.rows("ingest", file)) == 300


def test_a_file_that_may_grow_no_further(tmp_path):
    shell = Shell(str(tmp_path / "c.db"), tmp_path)
    shell.rows("ingest", shell.write("a.csv", many_sites(600)), "--no-compute")
    limited = {"before": partial(resource.setrlimit, resource.RLIMIT_FSIZE, (200_000, 200_000))}
    assert "disk" in one_line(shell.start("compute", "--jobs", 2, **limited))
    assert "disk" in one_line(shell.start("db", "backup", tmp_path / "b.db", **limited))
    assert not list(tmp_path.glob("b.db*"))
    assert shell.row("compute")["computed"] == 600


def test_a_read_only_medium_can_be_read_and_not_written(small_disk, tmp_path):
    shell = Shell(str(small_disk / "c.db"), tmp_path)
    shell.rows("seed")
    before = shell.contents()
    assert mount("-o", "remount,ro", small_disk)
    assert "readonly" in one_line(shell.start("compute", "--force"))
    assert shell.contents() == before


def test_a_read_only_postgresql(new_url, tmp_path):
    shell = Shell(new_url("postgresql"), tmp_path)
    shell.rows("seed")
    with closing(Database(shell.url)) as database, database.writing() as connection:
        connection.execute(
            text(f"ALTER DATABASE {database.url.database} SET default_transaction_read_only = on")
        )
    assert "read-only" in one_line(shell.start("site", "remove", "wa"))
    assert len(shell.rows("optima")) == 13


@pytest.mark.parametrize(
    "command", ["compute", "seed", "db upgrade", "db check", "db backup {}", "db copy {}", "serve"]
)
def test_a_foreign_file_and_an_absent_server(tmp_path, command):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        closed = f"postgresql://me:s3cret@127.0.0.1:{probe.getsockname()[1]}/db"
    letter = tmp_path / "letter.db"
    letter.write_text("Dear reader,\n" * 100)
    for url, cause in ((str(letter), "not a database"), (closed, "server is running")):
        message = Shell(url, tmp_path).refusal(*command.format(tmp_path / "new.db").split())
        assert (cause in message, message.count("\n"), "s3cret" in message) == (True, 1, False)
    assert (list(tmp_path.iterdir()), letter.read_text()) == ([letter], "Dear reader,\n" * 100)
