"""Times the ingest and computation of the 64,800 cells of the world grid."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

from sqlalchemy import text

from benchmarks.measuring import BACKENDS, Figure, databases, run_catalog, seconds
from benchmarks.world_grid import write_grid
from catalog.store.copying import TABLES
from catalog.store.database import Database


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tenth, whole = write_grid(folder, 10), write_grid(folder)
        for backend in BACKENDS:
            with databases(backend) as address:
                small = run_catalog(address("tenth"), "ingest", tenth)
                world = run_catalog(url := address("world"), "ingest", whole)
                if backend == "SQLite":
                    shutil.copy(url, folder / "rows.db")
                # The machine's speed drifts, so the peer is timed beside each run.
                plain_s = _executemany_s(str(folder / "rows.db"), folder / f"plain-{backend}.db")
                idle_s = median(run_catalog(url, "compute").seconds for _ in range(5))
                full_s = run_catalog(url, "compute", "--force").seconds
                unanswered = _unanswered(url)
            label, detail = f"{backend}, world grid", f"{world.seconds:.1f} s against"
            yield Figure(
                f"{label}, times executemany",
                world.seconds / plain_s,
                f"{detail} {plain_s:.1f} s",
                at_most=1.3 if backend == "SQLite" else 3,
            )
            yield Figure(f"{label}, MB", world.peak_mb, "peak resident, with workers", at_most=1000)
            yield Figure(
                f"{label}, cells without a yearly tilt", unanswered, "of 64,800", at_most=0
            )
            yield Figure(
                f"{label}, times a tenth of it",
                world.seconds / small.seconds,
                f"{detail} {small.seconds:.1f} s",
                at_most=12,
            )
            yield Figure(
                f"{label}, idle compute, % of a full one",
                100 * idle_s / full_s,
                f"{idle_s:.2f} s against {full_s:.1f} s",
                at_most=5,
            )


def _executemany_s(source: str, path: Path) -> float:
    """Time the insertion of the same rows from memory into the same tables, in one transaction."""
    with closing(Database(path)) as database:
        database.upgrade()
    with closing(sqlite3.connect(source)) as reader, closing(sqlite3.connect(path)) as writer:
        total_s = 0.0
        for table in TABLES:
            rows = reader.execute(f"SELECT * FROM {table.name}").fetchall()
            statement = f"INSERT INTO {table.name} VALUES ({', '.join('?' * len(table.c))})"
            total_s += seconds(lambda s=statement, r=rows: writer.executemany(s, r))
        return total_s + seconds(writer.commit)


def _unanswered(url: str) -> int:
    sound = "strategy = 'fixed' AND tilt_deg <= 90 AND irradiation_kwh_m2 BETWEEN 100 AND 4000"
    with closing(Database(url)) as database, database.reading() as connection:
        return 64_800 - connection.scalar(
            text(f"SELECT count(*) FROM current_optima WHERE {sound}")
        )
