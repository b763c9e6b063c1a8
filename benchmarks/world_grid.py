"""Writes NASA's one-degree grid of monthly means, whole or thinned."""

import gzip
from pathlib import Path

from tests.samples import REAL_FILES

GRID = REAL_FILES / "world" / "nasa-sse-ghi.txt.gz"


def write_grid(folder: Path, every: int = 1) -> Path:
    """Write one cell in `every`, spread evenly over the globe, and return the file."""
    if not GRID.exists():
        raise SystemExit(f"This benchmark needs NASA's SSE grid at {GRID}. Set CATALOG_TEST_DATA.")
    lines = gzip.decompress(GRID.read_bytes()).decode().splitlines(keepends=True)
    header = len(lines) - 64_800
    # Each row of the grid starts three cells later, so that the kept ones do not line up.
    cells = (line for n, line in enumerate(lines[header:]) if (n + 3 * (n // 360)) % every == 0)
    path = folder / f"grid-{every}.txt"
    path.write_text("".join([*lines[:header], *cells]))
    return path
