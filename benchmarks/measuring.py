"""Times commands and functions, and reports each figure against its target."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import median

import pandas as pd
import psutil

from scripts import postgres

BACKENDS = ("SQLite", "PostgreSQL")
CATALOG = str(Path(sys.executable).with_name("catalog"))
_PLAIN_NUMPY = """
import time
import numpy as np
angles = np.linspace(0, 1, 8760)
started = time.perf_counter()
for _ in range(10_000):
    (np.sin(angles) * np.cos(angles)).sum()
print(time.perf_counter() - started)
"""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        is_enough = self.at_least is None or self.value >= self.at_least
        return is_enough and (self.at_most is None or self.value <= self.at_most)

    def __str__(self) -> str:
        bounds = ((">=", self.at_least), ("<=", self.at_most))
        target = (
            " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None) or "none"
        )
        verdict = "ok" if self.is_met else "MISSED"
        return f"{verdict:6} {self.name}: {self.value:.4g} (target {target}); {self.detail}"


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def median_seconds(*works: Callable[[], object], rounds: int = 9) -> list[float]:
    """Return each function's median time, after a round to warm up.

    The functions alternate, so that a busy machine slows them all alike.
    """
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)]
    return [median(of_work) for of_work in zip(*times[1:], strict=True)]


def plain_numpy_gain(rounds: int = 3) -> float:
    """Return the work of two NumPy processes over that of one: a second core's present worth."""

    def slowest_s(processes: int) -> float:
        command = [sys.executable, "-c", _PLAIN_NUMPY]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        running = [
            subprocess.Popen(command, stdout=subprocess.PIPE, env=environment)
            for _ in range(processes)
        ]
        return max(float(process.communicate()[0]) for process in running)

    return median(2 * slowest_s(1) / slowest_s(2) for _ in range(rounds))


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_mb: float


def run_catalog(database: object, *arguments: object) -> Usage:
    """Run the installed command, and return its time and the peak memory of all its processes."""
    command = [CATALOG, "--db", *map(str, (database, *arguments))]
    started, peak_bytes = time.perf_counter(), 0
    with tempfile.TemporaryFile() as errors:
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        family, rounds = [process], count()
        while process.poll() is None:
            with suppress(psutil.Error):
                if next(rounds) % 50 == 0:  # listing the children is the slow part
                    family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
            time.sleep(0.01)
        errors.seek(0)
        assert process.returncode == 0, errors.read().decode()
    return Usage(time.perf_counter() - started, peak_bytes / 1e6)


def catalog_rows(database: object, *arguments: object) -> pd.DataFrame:
    """Return the installed command's rows, even if it exits 1 because it refused a real file."""
    command = [CATALOG, "--db", *map(str, (database, *arguments)), "--format", "json"]
    return pd.DataFrame(json.loads(subprocess.run(command, capture_output=True).stdout))


@contextmanager
def databases(backend: str) -> Iterator[Callable[[str], str]]:
    """Yield a function from a name to a new database's address, with default settings."""
    if backend == "SQLite":
        with tempfile.TemporaryDirectory() as folder:
            yield lambda name: f"{folder}/{name}.db"
    else:
        with postgres.server() as server:
            yield server.url
