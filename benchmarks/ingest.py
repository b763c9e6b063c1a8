"""Times the ingest of typical years, against pvlib's reader and pandas' `to_sql`."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import count
from pathlib import Path

import pvlib
from sqlalchemy import create_engine

from benchmarks import peer
from benchmarks.measuring import (
    BACKENDS,
    Figure,
    databases,
    median_seconds,
    plain_numpy_gain,
    run_catalog,
    seconds,
)
from catalog.answers.answer import no_progress
from catalog.compute.workers import Workers
from catalog.ingest.ahead import read_ahead
from catalog.ingest.files import ingest
from catalog.ingest.options import IngestOptions
from catalog.ingest.run import Arrival, IngestRun
from catalog.store.database import Database

FILES = 600
"""With this many files, starting the processes is a small part of a run."""
_FILES_HELD = 200
_TIMES_PVLIB = {"SQLite": 10, "PostgreSQL": 15}
_MOST_SERIAL_PCT = {"SQLite": None, "PostgreSQL": 15}


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        write_years(folder := Path(name))
        for backend in BACKENDS:
            with databases(backend) as address:
                yield from _typical_year(backend, address("ours"), address("theirs"))
                yield _serial_share(backend, folder, address("whole"), address("serial"))
                yield from _many_files(backend, folder, address("one"), address("two"))


def _typical_year(backend: str, our_address: str, their_address: str) -> Iterator[Figure]:
    database, numbers = Database(our_address), count()
    with closing(Database(their_address)) as other:
        other.upgrade()  # which creates it
        engine = create_engine(other.url)

    def ours() -> None:
        options = IngestOptions(site=f"site-{next(numbers)}", compute=False)
        assert ingest(database, [peer.GREENSBORO_TMY3], options).rows[0]["records_added"] == 8760

    def theirs(table: str, columns: list[str] | slice) -> None:
        year, _ = pvlib.iotools.read_tmy3(peer.GREENSBORO_TMY3, map_variables=True)
        # Of a heading such as "RHum (%)", psycopg would take the sign for a placeholder.
        named = year.loc[:, columns].rename(columns=lambda heading: heading.replace("%", "pct"))
        named.to_sql(table, engine, if_exists="append")

    same = ["ghi", "dni", "dhi", "temp_air", "albedo"]
    our_s, usual_s, lean_s = median_seconds(
        ours, lambda: theirs("usual", slice(None)), lambda: theirs("lean", same)
    )
    database.close()
    engine.dispose()
    for name, their_s, target in (
        ("pvlib", usual_s, _TIMES_PVLIB[backend]),
        ("lean pvlib", lean_s, None),
    ):
        detail = f"{our_s * 1000:.0f} ms against {their_s * 1000:.0f} ms"
        label = f"{backend}, ingest, times as fast as {name} and to_sql"
        yield Figure(label, their_s / our_s, detail, target)


def _serial_share(backend: str, folder: Path, whole_address: str, serial_address: str) -> Figure:
    """Return the share of an ingest that the storing process must do by itself.

    That is its CPU time to receive the workers' results, and its time to store them. The workers
    have finished by then, so they take no core from it or from the server. They would also compute
    the optima, which count only in the whole. A first few files warm both runs up.
    """
    files = sorted(folder.iterdir())
    first, files = files[:3], files[3 : 3 + _FILES_HELD]
    with closing(Database(whole_address)) as whole, closing(Database(serial_address)) as serial:
        alone = IngestOptions(workers=Workers(1))
        for database in (whole, serial):
            ingest(database, first, alone)
        whole_s = seconds(lambda: ingest(whole, files, alone))
        shared, started_s = IngestOptions(workers=Workers(2), compute=False), time.process_time()
        ahead = zip(files, read_ahead(files, shared, serial.engine.dialect.name), strict=True)
        arrivals = [Arrival(file, *read) for file, read in ahead]
        taking_s, storing = time.process_time() - started_s, IngestRun(serial)
        storing_s = seconds(lambda: storing.store_all(arrivals, shared, are_several=True))
        finishing_s = seconds(lambda: storing.finished(shared, no_progress))
    parts_s = taking_s, storing_s, finishing_s, whole_s
    detail = "{:.1f} ms to take, {:.1f} to store and {:.1f} to finish a file, of {:.0f}".format(
        *(1000 * part_s / len(files) for part_s in parts_s)
    )
    share_pct = 100 * sum(parts_s[:-1]) / whole_s
    label = f"{backend}, % of a file's ingest that one process must do"
    return Figure(label, share_pct, detail, at_most=_MOST_SERIAL_PCT[backend])


def _many_files(backend: str, folder: Path, *addresses: str) -> Iterator[Figure]:
    one_s, two_s = (
        run_catalog(address, "ingest", folder, "--jobs", jobs).seconds
        for jobs, address in enumerate(addresses, start=1)
    )
    plain_gain, again_s = plain_numpy_gain(), run_catalog(addresses[0], "ingest", folder).seconds
    label, against = f"{backend}, {FILES} files", f"s against {one_s:.1f} s"
    detail = f"{two_s:.1f} {against}; plain NumPy gains {plain_gain:.2f}"
    gain = one_s / two_s / plain_gain
    yield Figure(f"{label}, a second job's gain over plain NumPy's", gain, detail, 0.85)
    yield Figure(f"{label}, % for a second run", 100 * again_s / one_s, f"{again_s:.1f} {against}")


def write_years(folder: Path) -> None:
    """Write copies of Greensboro's file, for stations 0.002° of latitude apart."""
    head, rest = peer.GREENSBORO_TMY3.read_text().split("\n", 1)
    cells = head.split(",")
    for number in range(FILES):
        cells[:2] = f"{100_000 + number}", f"S{number}"
        cells[4] = f"{peer.GREENSBORO[0] + number / 500:.3f}"
        (folder / f"{number:03}.csv").write_text(f"{','.join(cells)}\n{rest}")
