"""Times a query from the shell, against merely importing what any such command must."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.measuring import CATALOG, Figure, median_seconds

QUERIES = ("optima --region Africa", "compare --site wa", "optima --season Nov-Feb")


def run() -> Iterator[Figure]:
    execute = partial(subprocess.run, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        catalog = [CATALOG, "--db", f"{folder}/catalog.db"]
        execute([*catalog, "demo"])
        floor_s, *queries_s = median_seconds(
            partial(execute, [sys.executable, "-c", "import sqlalchemy.orm, click"]),
            *(partial(execute, [*catalog, *query.split()]) for query in QUERIES),
        )
    for query, query_s in zip(QUERIES, queries_s, strict=True):
        detail = f"{query_s * 1000:.0f} ms against {floor_s * 1000:.0f} ms"
        yield Figure(f"`{query}`, times the bare imports", query_s / floor_s, detail, at_most=2)
