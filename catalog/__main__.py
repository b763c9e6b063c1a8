"""Start the `catalog` command."""

import gc
import os
import sys

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Batches hold millions of rows and no cycles; the collector would walk them over and over."""


def run() -> None:
    """Set the process up for numerical work, and run the command line."""
    # Our matrices are small: BLAS's own threads would only spin, and take the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from catalog.cli import main
    except KeyboardInterrupt:
        sys.exit("Error: Interrupted.")
    main(prog_name="catalog")


if __name__ == "__main__":
    run()
