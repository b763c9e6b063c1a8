"""Real processes, killed and interrupted while they write, and run against each other."""

import gzip
import os
import random
import signal
import sqlite3
import time
from contextlib import closing, nullcontext

import pytest

from catalog.store.database import Database
from catalog.store.schema import REVISIONS
from tests.samples import GREENSBORO_TMY3, MIAMI_TMY2, many_sites
from tests.shell import Shell, as_in_the_first_format, before_any_catalog
from tests.store.test_database import alembic

pytestmark = pytest.mark.slow

SITES_IN_A_FILE = 200


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    files = tmp_path_factory.mktemp("files")
    (files / "deeper").mkdir()
    # The second file is a dull twin of the first, so that findings and comparisons are stored too.
    factors_and_latitudes = [(1, 23.7), (0.8, 23.7), (1, 24.3), (1, 24.9), (1, 25.5)]
    for number, (factor, latitude) in enumerate(factors_and_latitudes):
        table = many_sites(SITES_IN_A_FILE, f"f{number}-", factor, latitude)
        (files / f"{number}.csv").write_text(table)
    (files / "2.gz").write_bytes(gzip.compress(GREENSBORO_TMY3.read_bytes()))
    (files / "deeper" / "miami").write_bytes(MIAMI_TMY2.read_bytes())
    return files


@pytest.fixture(scope="module")
def undisturbed(folder, tmp_path_factory):
    shell = Shell(str(tmp_path_factory.mktemp("calm") / "calm.db"), folder)
    shell.rows("ingest", folder, "--jobs", 1)
    return shell.contents()


def count(shell, table):
    return shell.sql(f"SELECT count(*) FROM {table}")[0][0]


def wait_until(condition, process):
    while process.poll() is None and not condition():
        time.sleep(0.01)


def wait_for_more(shell, table, process):
    before = count(shell, table)
    wait_until(lambda: count(shell, table) > before, process)


def kill(process):
    """Only the parent, whose workers must then end by themselves. False if it had finished."""
    process.kill()
    process.communicate(timeout=20)  # the pipes close only when the last child has ended
    return process.returncode == -signal.SIGKILL


def test_kill_9_leaves_whole_files_and_a_rerun_gives_the_undisturbed_rows(
    shell, folder, undisturbed
):
    chance, kills = random.Random(1), {"file_import": 0, "run": 0}
    shell.rows("db", "upgrade")
    for table, command in (
        ("file_import", ("ingest", folder, "--no-compute")),
        ("run", ("compute",)),
    ):
        for jobs in (1, 2):
            process = shell.start(*command, "--jobs", jobs)
            wait_for_more(shell, table, process)
            time.sleep(chance.uniform(0, 0.12 if table == "file_import" else 0.03))
            kills[table] += kill(process)
            assert all(row["ok"] for row in shell.rows("db", "check", "--sample", 3))
            by_file = "SELECT count(*) FROM {} WHERE import_id IS NOT NULL GROUP BY import_id"
            assert set(shell.sql(by_file.format("monthly_radiation"))) <= {(12 * SITES_IN_A_FILE,)}
            assert set(shell.sql(by_file.format("radiation_record"))) <= {(8760,)}
            assert count(shell, "site") == count(shell, "dataset") == count(shell, "import_part")
        shell.rows(*command)
    assert min(kills.values()) >= 1
    assert shell.contents() == undisturbed


def is_being_written(shell):
    if shell.url.startswith("postgresql"):
        mine = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        return bool(shell.sql(f"SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND {mine}"))
    with closing(sqlite3.connect(shell.url, timeout=0, isolation_level=None)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def test_kill_9_in_a_migration_leaves_the_old_format_or_the_new(shell):
    shell.rows("ingest", shell.write("a.csv", many_sites(400)), GREENSBORO_TMY3)
    as_in_the_first_format(shell)
    before, revisions = shell.contents(), []
    assert alembic(shell.url, "downgrade", REVISIONS[0]).returncode == 0
    for delay_s in (0.0, 0.04):
        process = shell.start("db", "upgrade")
        while process.poll() is None:  # in steps, so that the moment cannot be missed
            process.send_signal(signal.SIGSTOP)
            if is_being_written(shell):
                break
            process.send_signal(signal.SIGCONT)
            time.sleep(0.03)
        if delay_s:
            process.send_signal(signal.SIGCONT)
            time.sleep(delay_s)
        kill(process)
        revisions.append(shell.row("db", "status")["revision"])
    assert revisions[0] == REVISIONS[0]
    assert set(revisions) <= {REVISIONS[0], REVISIONS[-1]}
    shell.rows("db", "upgrade")
    assert shell.contents() == before
    assert all(row["ok"] for row in shell.rows("db", "check", "--sample", 0))


@before_any_catalog
def test_two_ingests_and_two_computes_at_once_on_a_new_database(shell, folder, undisturbed):
    commands = [
        ("ingest", folder),
        ("ingest", folder, "--jobs", 2),
        ("compute",),
        ("compute", "--force"),
    ]
    processes = [shell.start(*command) for command in commands[:3]]
    with closing(Database(shell.url)) as database:
        wait_until(lambda: database.revision() and count(shell, "site"), processes[0])
    processes.append(shell.start(*commands[3]))
    for process in processes:
        assert (process.communicate(timeout=120)[1].count("Error"), process.returncode) == (0, 0)
    assert shell.contents() == undisturbed


def test_results_of_data_that_another_process_replaced_are_never_fresh(shell):
    shell.rows("ingest", shell.write("a.csv", many_sites(1200)), "--no-compute")
    process = shell.start("compute", "--jobs", 1)
    wait_for_more(shell, "run", process)
    shell.rows(
        "ingest", shell.write("b.csv", many_sites(1200, factor=0.9)), "--replace", "--no-compute"
    )
    assert process.communicate(timeout=60) and process.returncode == 0
    flat = "SELECT irradiation_kwh_m2 FROM {} WHERE strategy = 'horizontal'"
    assert max(shell.sql(flat.format("all_optima")))[0] > 1690  # Dhaka's year on level ground
    assert all(energy < 0.91 * 1697 for (energy,) in shell.sql(flat.format("current_optima")))


@pytest.mark.parametrize("waiting", [False, True], ids=["working", "waiting for a writer"])
def test_ctrl_c_is_one_line_and_keeps_what_was_finished(shell, waiting):
    shell.rows("ingest", shell.write("a.csv", many_sites(60)), "--no-compute")
    process = shell.start("compute", "--jobs", 1 if waiting else 2, "--strategy", "best-2")
    wait_for_more(shell, "run", process)
    with closing(Database(shell.url)) as database, database.writing() if waiting else nullcontext():
        time.sleep(1 * waiting)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=20)[1]
    assert (process.returncode, errors.count("\n"), "Interrupted" in errors) == (1, 1, True), errors
    assert 0 < shell.row("compute")["fresh"] < 60
