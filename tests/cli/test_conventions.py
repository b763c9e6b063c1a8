import contextlib
import csv
import io
import os
import pty
import subprocess
import sys

import pytest

from tests.samples import GREENSBORO_TMY3
from tests.shell import demo_on_sqlite, on_sqlite

LISTINGS = [
    "optima --strategy all --near 0,0",
    "optima --group-by region",
    "compare --near 0,0",
    "evaluate wa --tilt 10",
    "radiation greensboro",
    "site list --near 0,0",
    "site show wa",
    "quality wa",
    "quality miami",
    "import list",
    "dataset list",
    "db status",
    "db check --sample 3",
    "compare --site wa --rules",
    "compute",
    "seed",
    "plan wa",
    "demo",
]


@pytest.mark.parametrize("command", LISTINGS)
@pytest.mark.slow
def test_every_listing_comes_as_a_narrow_table_csv_and_flat_json(demo, command):
    table = demo.run(*command.split())
    assert table.exit_code == 0
    assert 0 < max(map(len, table.stdout.splitlines())) <= 100
    rows = demo.rows(*command.split())
    as_csv = list(csv.DictReader(io.StringIO(demo.run(*command.split(), "--format", "csv").stdout)))
    assert [list(row) for row in as_csv] == [list(row) for row in rows]
    assert not any(isinstance(value, dict) for row in rows for value in row.values())


@pytest.mark.parametrize(
    ("command", "exit_code", "way_out"),
    [
        ("optima --site izmr", 1, 'Did you mean "izmir"'),
        ("optima --region Afrika", 1, 'Did you mean "Africa"'),
        ("radiation wa --dataset other", 1, "catalog dataset list wa"),
        ("evaluate wa --tilt 10 --albedo data", 1, "--albedo 0.2"),
        ("ingest nowhere.epw", 1, "nowhere.epw"),
        ("compute --jobs 0", 2, "from 1"),
        ("optima --country XX", 2, "ISO"),
        ("optima --sky blue", 2, "isotropic"),
        ("optima --albedo 20", 2, "0 to 1"),
        ("optima --albedo nan", 2, "0 to 1"),
        ("optima --season monsoon", 2, "Nov-Feb"),
        ("optima --periods Jan-Jun,Jun-Dec", 2, "repeat Jun"),
        ("optima --periods Jan-Jun", 2, "leave out Jul"),
        ("optima --strategy daily", 2, "semiannual"),
        ("optima --sort height", 2, "tilt_deg"),
        ("optima --bbox 1,2,3", 2, "W,S,E,N"),
        ("optima --near 100,0", 2, "swapped"),
        ("optima --within 5", 2, "--near"),
        ("optima --limit 0", 2, "from 1"),
        ("evaluate wa --tilt -5", 2, "--azimuth"),
        ("evaluate wa --tilt 5 --azimuth -90", 2, "south is 180"),
        ("ingest a.csv --unit candela", 2, "W/m2"),
        ("ingest a.csv --tz Mars", 2, "+01:00"),
        ("ingest a.csv --column GHI", 2, "ROLE=NAME"),
        ("plan", 2, "town"),
        ("plan --lat 5", 2, "--lon"),
        ("plan Lodnon", 2, '"London, GB"'),
        ("plan Turkey", 2, '"Istanbul, TR"'),
        ("plan 100,0", 2, "swapped"),
        ("plan loger.csv", 1, "no file loger.csv"),
        ("plan Kumasi --objective hot-water", 1, "--temperature"),
        ("site add x --lat 5", 2, "--lon"),
        ("site add x --lat 5E --lon 5", 2, "not a latitude"),
        ("site add x --lat nan --lon 0", 2, "-90"),
    ],
)
def test_a_mistake_gets_its_exit_code_and_the_way_out(demo, command, exit_code, way_out):
    assert way_out in demo.refusal(*command.split(), exit_code=exit_code)


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("optima", "numpy alembic rich"),
        ("compare --season Nov-Feb", "alembic"),
        ("evaluate miami --tilt 9", "alembic"),
    ],
)
@pytest.mark.slow
@demo_on_sqlite
def test_commands_that_read_load_nothing_heavy(demo, command, unwanted):
    arguments = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "catalog",
        "--db",
        demo.url,
        *command.split(),
    ]
    report = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "sqlalchemy" in loaded
    assert not loaded & {"pandas", "pvlib", "shapely", *unwanted.split()}


@pytest.mark.slow
@on_sqlite
def test_long_work_shows_progress_on_a_terminal_only(shell):
    command = [sys.executable, "-m", "catalog", "--db", shell.url, "ingest", GREENSBORO_TMY3]
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "TTY_INTERACTIVE": "1"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"Reading" in shown
    assert b"Reading" not in subprocess.run(command, capture_output=True, check=True).stderr
