"""`python -m benchmarks [NAME...]` runs the benchmarks, and exits 1 if a target is missed."""

import sys
from importlib import import_module

NAMES = (
    "core",
    "little_data",
    "network",
    "diagnosis",
    "combining",
    "filling",
    "library",
    "blend",
    "columns",
    "startup",
    "ingest",
    "minutes",
    "azimuth",
    "rows",
    "sam",
    "ranking",
    "server",
    "typical_years",
    "world",
)


def main(names: list[str]) -> int:
    missed = 0
    for name in names or NAMES:
        for figure in import_module(f"benchmarks.{name}").run():
            print(figure, flush=True)
            missed += not figure.is_met
    return min(missed, 1)


sys.exit(main(sys.argv[1:]))
