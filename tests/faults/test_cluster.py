"""A real Dask scheduler on loopback, and workers in folders of their own."""

import gzip
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import zipfile
from contextlib import ExitStack, suppress
from itertools import count as numbers

import distributed
import pandas as pd
import pytest

import catalog
from catalog.store.database import Database
from tests.faults.test_interruptions import count, kill, wait_for_more, wait_until
from tests.samples import (
    DHAKA_IN_DOUBT,
    GREENSBORO_TMY3,
    MIAMI_TMY2,
    ROOT,
    clear_sky,
    many_sites,
    monthly_table,
    plain_series,
)
from tests.shell import Shell, on_sqlite

pytestmark = pytest.mark.slow

HIDDEN = "hidden-from-workers"
WORKER = f"""
import runpy, sys

def hide_the_input(event, arguments):
    if event == "open" and "{HIDDEN}" in str(arguments[0]):
        raise FileNotFoundError(arguments[0])

sys.addaudithook(hide_the_input)
runpy.run_module("dask", run_name="__main__")
"""


class Cluster:
    def __init__(self, folder, stack):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.address, self.workers = f"tcp://127.0.0.1:{port}", []
        self._folders, self._stack = (folder / str(number) for number in numbers()), stack
        self._start(ROOT, "scheduler", "--port", port)
        client = distributed.Client(self.address, timeout=60, set_as_default=False)
        self.client = stack.enter_context(client)

    def staff(self, package_folders):
        """A worker for each folder, from which it imports the package."""
        wanted = len(self.client.nthreads()) + len(package_folders)
        for folder in package_folders:
            words = "worker", self.address, "--nthreads", 1, "--no-nanny"
            self.workers.append(self._start(folder, *words))
        self.client.wait_for_workers(wanted, timeout=60)

    def lose_a_worker(self):
        stop(self.workers.pop())

    def tasks_done(self):
        return sum(self.client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    def _start(self, package_folder, *words):
        (folder := next(self._folders)).mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-c", WORKER, *map(str, words), *local],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(package_folder)},
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._stack.callback(stop, process)
        return process


def stop(process):
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def cluster(running):
    running.staff([ROOT] * (2 - len(running.workers)))
    return running


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Namesakes, a station's two years with a fault, archives, a table, and refusals."""
    files = tmp_path_factory.mktemp(HIDDEN)
    head, rest = GREENSBORO_TMY3.read_text().split("\n", 1)
    for number in range(3):
        moved = head.replace("723170", f"10000{number}").replace("36.1", f"36.{number}")
        (files / f"{number}.csv").write_text(f"{moved}\n{rest}")
    (files / "again.gz").write_bytes(gzip.compress((files / "0.csv").read_bytes()))
    with zipfile.ZipFile(files / "miami.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(MIAMI_TMY2, "miami.tm2")
    for year in (2021, 2022):
        hours = clear_sky((9, 7), f"{year}-01-01", 365)
        hours.iloc[3000:4000] *= 0.05
        station = hours.assign(site="roof", latitude=9, longitude=7)
        (files / f"roof-{year}.csv").write_text(plain_series(station))
    (files / "table.csv").write_text(many_sites(3))
    (files / "unclear.csv").write_text(monthly_table(DHAKA_IN_DOUBT, unit=""))
    (files / "void.csv").write_text("")
    return files


def ingested(shell, *arguments):
    result = shell.run("ingest", *arguments, "--format", "json")
    findings = shell.rows("diagnose")
    return result.exit_code, result.stdout, result.stderr, findings, shell.contents()


def test_workers_without_the_files_give_what_one_job_gives(cluster, shell, new_catalog, folder):
    alone = Shell(new_catalog("postgresql" if "postgresql" in shell.url else "sqlite"), folder)
    before = cluster.tasks_done()
    shared = ingested(shell, folder, folder / "lost.csv", "--scheduler", cluster.address)
    assert cluster.tasks_done() - before == len(list(folder.iterdir()))
    assert shared == ingested(alone, folder, folder / "lost.csv", "--jobs", 1)
    assert "Try: --unit" in shared[2] and shared[3]


def test_a_kill_a_lost_worker_and_a_second_run_lose_and_double_nothing(
    cluster, new_catalog, folder
):
    shared, alone = (Shell(new_catalog("postgresql"), folder) for _ in range(2))
    files = sorted(folder.iterdir())[:-2]
    command = "ingest", *files, "--scheduler", cluster.address
    shared.rows("db", "upgrade")
    wait_for_more(shared, "file_import", process := shared.start(*command))
    assert kill(process)
    before, process = cluster.tasks_done(), shared.start(*command)
    wait_until(lambda: cluster.tasks_done() > before, process)
    cluster.lose_a_worker()
    assert process.communicate() and process.returncode == 0, process.printed()
    assert not any(row["records_added"] for row in shared.rows(*command))
    alone.rows("ingest", *files, "--jobs", 1)
    assert shared.contents() == alone.contents()


def test_python_sends_small_files_and_reads_big_ones_and_pipes_here(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("catalog.ingest.ahead._MOST_READ_AHEAD_BYTES", 10_000)
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(
        target=pipe.write_text, args=(monthly_table(site="piped"),), daemon=True
    ).start()
    (table := tmp_path / "table.csv").write_text(monthly_table())
    before = cluster.tasks_done()
    with catalog.Catalog(tmp_path / "a.db") as stored:
        rows = stored.ingest(GREENSBORO_TMY3, pipe, table, scheduler=cluster.address)
    assert list(rows.records_added) == [8760, 12, 12] and pd.notna(rows.tilt_deg).all()
    assert cluster.tasks_done() - before == 1


@pytest.mark.parametrize("shell", ["postgresql"], indirect=True)
def test_optima_are_computed_here_if_workers_cannot_reach_the_database(cluster, shell, monkeypatch):
    monkeypatch.setattr("catalog.compute.cache._BATCHES_WORTH_SHARING", 0)
    monkeypatch.setattr(Database, "address", f"postgresql:///none?host={shell.folder}")
    result = shell.run(
        "ingest", GREENSBORO_TMY3, "--scheduler", cluster.address, "--format", "json"
    )
    assert json.loads(result.stdout)[0]["tilt_deg"] and "computed here" in result.stderr


def test_a_worker_killed_mid_run_costs_nothing(cluster, new_catalog, tmp_path):
    shared, alone = (Shell(new_catalog(backend), tmp_path) for backend in ("postgresql", "sqlite"))
    for shell in (shared, alone):
        shell.rows("ingest", shell.write("a.csv", many_sites(19)), GREENSBORO_TMY3, "--no-compute")
    process = shared.start(
        "compute", "--strategy", "best-2", "--scheduler", cluster.address, "--format", "json"
    )
    wait_until(lambda: count(shared, "run") >= 4, process)
    cluster.lose_a_worker()
    assert count(shared, "run") < 20
    printed, errors = process.communicate(timeout=120)
    assert json.loads(printed) == [{"computed": 20, "fresh": 0, "skipped": 0}], errors
    alone.rows("compute", "--strategy", "best-2")
    assert shared.contents() == alone.contents()


@on_sqlite
def test_a_worker_of_another_release_is_refused(running, shell, tmp_path):
    other = shutil.copytree(ROOT / "catalog", tmp_path / "catalog")
    with (other / "errors.py").open("a") as module:
        module.write("CHANGED = True\n")
    running.staff([tmp_path])
    refusal = shell.refusal("ingest", GREENSBORO_TMY3, "--scheduler", running.address)
    running.lose_a_worker()
    assert "another release" in refusal and count(shell, "site") == 0


def test_a_scheduler_must_answer_and_compute_needs_postgresql(shell, monkeypatch):
    monkeypatch.setattr("catalog.compute.cluster._CONNECT_S", 0.3)
    shell.rows("seed", "--no-compute")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        closed = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    result = shell.run("compute", "--scheduler", closed)
    assert ("dask scheduler" if "postgresql" in shell.url else "db copy") in result.stderr
    assert "dask scheduler" in shell.refusal("ingest", GREENSBORO_TMY3, "--scheduler", closed)
