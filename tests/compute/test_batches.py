import pickle
from contextlib import closing

import pytest

from catalog.assumptions.model import Model
from catalog.compute.batch import Task
from catalog.store.database import Database
from tests.samples import GREENSBORO_TMY3, many_sites, monthly_table


@pytest.mark.parametrize(
    ("damage", "site"),
    [
        ("DELETE FROM record_chunk", "greensboro"),
        (
            "UPDATE monthly_radiation SET ghi_kwh_m2_day = 1e6 WHERE dataset_id = 8 AND month = 3",
            "s7",
        ),
    ],
)
def test_one_bad_dataset_is_reported_and_the_rest_computed(shell, damage, site):
    shell.rows("ingest", shell.write("a.csv", many_sites(30)), GREENSBORO_TMY3, "--no-compute")
    shell.sql(damage)
    result = shell.run("compute", "--format", "csv")
    assert (result.exit_code, result.stdout.split()[1]) == (1, "30,0,1")
    assert result.stderr.startswith(f"Error: {site}")


def test_a_batch_run_twice_does_no_harm_and_keeps_anothers_dates(shell):
    shell.rows("ingest", shell.write("a.csv", many_sites(3)), "--no-compute")
    with closing(Database(shell.url)) as database:
        task = Task(database, Model(), 2)
        assert len(pickle.dumps(task)) < 1000  # all that a worker is sent
        assert task([1, 2, 3]).computed == 3
        once = shell.contents()
        assert [task([1, 2, 3]).computed, Task(database, Model(), 0)([1, 2, 9]).computed] == [3, 2]
    assert shell.contents() == once


@pytest.mark.slow
def test_a_folder_is_read_in_order_and_a_bad_file_stops_nothing(shell):
    (shell.folder / "empty").mkdir()
    assert "no data file" in shell.refusal("ingest", shell.folder / "empty")
    for name, content in (("b.csv", "nonsense"), ("README.md", "Hello"), (".hidden", "x")):
        shell.write(name, content)
    for name, longitude in (("c.csv", 80), ("a.csv", 90)):
        shell.write(name, monthly_table(position=(23.7, longitude)))
    result = shell.run("ingest", shell.folder, "--jobs", 2)
    assert (result.exit_code, result.stderr.count("Error"), "b.csv, line 1" in result.stderr) == (
        1,
        1,
        True,
    )
    assert "README.md" in result.stderr
    assert [(r["site"], r["longitude"]) for r in shell.rows("optima")] == [
        ("dhaka", 90),
        ("dhaka-2", 80),
    ]
