"""Times the ingest of ten years of minutes in one file, and then of one more day."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks import peer
from benchmarks.measuring import BACKENDS, Figure, databases, run_catalog, seconds

_DAY, _YEAR = 1440, 525_600
_END = np.datetime64("2021-01-01T00:00")
_WHERE = ("--lat", peer.GREENSBORO[0], "--lon", peer.GREENSBORO[1])
_MOST_TIMES_READ_CSV = {"SQLite": 12, "PostgreSQL": 7}


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        year, decade, day = (Path(name, f"{span}.csv") for span in ("year", "decade", "day"))
        write_minutes(year, -_YEAR, 0)
        write_minutes(decade, -10 * _YEAR, 0)
        for backend in BACKENDS:
            with databases(backend) as address:
                run_catalog(address("one"), "ingest", year, *_WHERE)
                yield from _ten_years(backend, address("ten"), decade)
                yield _one_more_day(backend, address("one"), address("ten"), day)


def _ten_years(backend: str, address: str, file: Path) -> Iterator[Figure]:
    ten = run_catalog(address, "ingest", file, *_WHERE)
    read_s = median(seconds(lambda: pd.read_csv(file, parse_dates=["time"])) for _ in range(3))
    label = f"{backend}, ten years of minutes"
    detail, most = f"{ten.seconds:.1f} s against {read_s:.1f} s", _MOST_TIMES_READ_CSV[backend]
    yield Figure(f"{label}, times read_csv", ten.seconds / read_s, detail, at_most=most)
    yield Figure(f"{label}, MB", ten.peak_mb, "peak resident", at_most=500)


def _one_more_day(backend: str, of_one_year: str, of_ten_years: str, file: Path) -> Figure:
    rounds, addresses = [], (of_one_year, of_ten_years)
    for day in range(5):
        write_minutes(file, day * _DAY, (day + 1) * _DAY)
        rounds.append([run_catalog(url, "ingest", file, *_WHERE).seconds for url in addresses])
    one_s, ten_s = map(median, zip(*rounds, strict=True))
    label = f"{backend}, a day added to ten years, times to one"
    return Figure(label, ten_s / one_s, f"{ten_s:.2f} s against {one_s:.2f} s", at_most=1.5)


def write_minutes(file: Path, first: int, end: int) -> None:
    """Write Greensboro's hours as noisy minutes, on a local clock that the file does not state."""
    hours, random = peer.greensboro(), np.random.default_rng(1)
    with file.open("w") as text:
        text.write("time,ghi,dni,dhi,temperature\n")
        for start in range(first, end, _YEAR):
            minute = np.arange(start, min(start + _YEAR, end))
            noise = random.uniform(0.97, 1.03, len(minute))
            columns = {
                name: np.interp(minute % _YEAR + 0.5, np.arange(8760) * 60 + 30, hours[name])
                * noise
                for name in ("ghi", "dni", "dhi", "temp_air")
            }
            pd.DataFrame(columns, (_END + minute).astype(str)).round(1).to_csv(text, header=False)
