"""From a file to stored records."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
from sqlalchemy import create_engine

from benchmarks import peer
from benchmarks.measuring import Figure, median_seconds, run_catalog
from catalog.ingest.files import ingest
from catalog.ingest.options import IngestOptions
from catalog.store.database import Database


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _typical_year(Path(folder))
        yield from _years_of_minutes(Path(folder))


def _typical_year(folder: Path) -> Iterator[Figure]:
    database, turn = Database(folder / "ours.db"), count()
    engine = create_engine(f"sqlite:///{folder}/theirs.db")

    def ours() -> None:
        options = IngestOptions(site=f"site-{next(turn)}", compute=False)
        assert ingest(database, [peer.GREENSBORO_TMY3], options).rows[0]["records_added"] == 8760

    def theirs(target: object, columns: list[str] | slice) -> None:
        year, _ = pvlib.iotools.read_tmy3(peer.GREENSBORO_TMY3, map_variables=True)
        year.loc[:, columns].to_sql("record", target, if_exists="append")

    same = ["ghi", "dni", "dhi", "temp_air", "albedo"]
    with closing(sqlite3.connect(folder / "lean.db")) as driver:
        our_s, usual_s, lean_s = median_seconds(
            ours, lambda: theirs(engine, slice(None)), lambda: theirs(driver, same)
        )
    for name, their_s, target in (("pvlib", usual_s, 3), ("lean pvlib", lean_s, None)):
        detail = f"{our_s * 1000:.0f} ms against {their_s * 1000:.0f} ms"
        yield Figure(f"ingest, times as fast as {name} and to_sql", their_s / our_s, detail, target)


def _years_of_minutes(folder: Path) -> Iterator[Figure]:
    usage = []
    for years in (1, 10):
        file = folder / f"{years}.csv"
        _write_minutes(file, years)
        flags = ("--lat", peer.GREENSBORO[0], "--lon", peer.GREENSBORO[1])
        usage.append(run_catalog(folder / f"{years}.db", "ingest", file, *flags))
    one, ten = usage
    detail = f"{ten.seconds:.1f} s against {one.seconds:.1f} s"
    yield Figure("ten years of minutes, times one", ten.seconds / one.seconds, detail, at_most=12)
    yield Figure("ten years of minutes, MB", ten.peak_mb, "peak resident", at_most=1000)


def _write_minutes(file: Path, years: int) -> None:
    """Greensboro's hours, interpolated and with noise, on a local clock that is not stated."""
    hours, random = peer.greensboro(), np.random.default_rng(1)
    minute = np.arange(525_600)
    with file.open("w") as text:
        text.write("time,ghi,dni,dhi,temperature\n")
        for year in range(years):
            noise = random.uniform(0.97, 1.03, len(minute))
            columns = {
                name: np.interp(minute + 0.5, np.arange(8760) * 60 + 30, hours[name]) * noise
                for name in ("ghi", "dni", "dhi", "temp_air")
            }
            time = np.datetime64("2011-01-01T00:00") + minute + year * len(minute)
            pd.DataFrame(columns, time.astype(str)).round(1).to_csv(text, header=False)
