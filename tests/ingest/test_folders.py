"""Many files at once: in workers, and for a second time."""

import pytest

from tests.samples import (
    GREENSBORO,
    GREENSBORO_TMY3,
    clear_sky,
    many_sites,
    monthly_table,
    plain_series,
)
from tests.shell import Shell, on_sqlite

UNREAD = "The file's checksum is stored, so it was not read again."


def station(name, frame, latitude=GREENSBORO[0]):
    return plain_series(frame.assign(site=name, latitude=latitude, longitude=GREENSBORO[1]))


@pytest.fixture
def folder(tmp_path):
    files, june = tmp_path / "files", clear_sky(GREENSBORO, "2021-06-01", 40)
    covered = june.copy()
    covered.loc["2021-06-10":"2021-06-16"] = 0.0
    files.mkdir()
    for name, text in {
        "a.csv": station("roof", covered[:720]),
        "b.csv": station("roof", june[720:]),  # it joins a dataset
        "c.csv": station("mast", covered),
        "d.csv": GREENSBORO_TMY3.read_text(),
        "e.csv": monthly_table(),
    }.items():
        (files / name).write_text(text)
    return files


@pytest.mark.slow
@on_sqlite
def test_workers_give_the_same_answer_and_the_same_rows(shell, folder, tmp_path):
    answers, shells = [], (shell, Shell(str(tmp_path / "two.db"), tmp_path))
    for jobs, catalog in enumerate(shells, start=1):
        catalog.rows(
            "site", "add", "mast", "--lat", 36.11, "--lon", GREENSBORO[1]
        )  # not the file's
        answers.append(catalog.rows("ingest", folder, "--jobs", jobs))
    assert answers[0] == answers[1]
    one, two = (catalog.dump() | {"file_import": None} for catalog in shells)
    assert one == two and one["finding"]


@pytest.mark.slow
def test_a_second_run_reads_only_what_may_bring_something(shell, folder):
    def unread(*flags):
        rows = shell.rows("ingest", folder, *flags)
        return "".join(row["file"][0] for row in rows if UNREAD in row["assumptions"])

    first, again = (shell.rows("ingest", folder) for _ in range(2))
    for first_row, second_row in zip(first, again, strict=True):
        assert second_row | {"warnings": 0} == first_row | {
            "records_added": 0,
            "assumptions": [*first_row["assumptions"], UNREAD],
            "warnings": 0,
        }
    assert again[2]["warnings"] == first[2]["warnings"] != []
    assert unread("--dataset", "other", "--dry-run") == unread("--replace") == ""
    shell.rows("import", "undo", 2)
    shell.rows("site", "remove", "mast")
    (folder / "e.csv").write_text(monthly_table(site="elsewhere"))
    assert unread() == "d"
    assert shell.sql("SELECT count(*) FROM records WHERE site IN ('roof', 'mast')") == [(1920,)]


@on_sqlite
def test_a_licence_is_passed_over_and_a_second_run_says_that_nothing_was_new(shell):
    (folder := shell.folder / "download").mkdir()
    (folder / "Maker_Copyright_and_License.txt").write_text("All rights reserved.\n")
    for number in range(12):
        (folder / f"{number}.csv").write_text(many_sites(1, f"s{number}-", 1, 23 + number / 5))
    first, second = (shell.run("ingest", folder) for _ in range(2))
    assert (first.exit_code, second.exit_code) == (0, 0)
    assert ["No record was new" in run.stdout for run in (first, second)] == [False, True]
