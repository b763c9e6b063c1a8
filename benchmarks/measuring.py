"""How things are timed and reported."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

CATALOG = str(Path(sys.executable).with_name("catalog"))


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
    """After a round to warm up. They take turns, so that a busy machine slows all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)]
    return [median(own) for own in zip(*times[1:], strict=True)]


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_mb: float


# A child's peak memory starts from its parent's, so a small process stands between us and it.
_METER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def run_catalog(database: object, *arguments: object) -> Usage:
    """The installed command, start-up included. The memory is that of its largest process."""
    command = [sys.executable, "-c", _METER, CATALOG, "--db", *map(str, (database, *arguments))]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return Usage(*map(float, done.stdout.split()))
