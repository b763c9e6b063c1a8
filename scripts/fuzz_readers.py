"""Feed `ingest` mutated files, and keep those that end in anything but a result or our own error.

    pip install atheris
    python -m scripts.fuzz_readers SEEDS FINDS -max_total_time=300

SEEDS is a folder of short files of each format, to which the fuzzer adds. Mend what lands in FINDS,
and keep each input as a test in `tests/readers/`.
"""

import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["catalog.readers", "catalog.ingest"]):
    from catalog.ingest.options import IngestOptions
    from catalog.ingest.pipeline import store_file
    from catalog.ingest.read import ReadFile, read

from catalog.errors import CatalogError, DatabaseError
from catalog.store.database import Database


def main() -> None:
    seeds, finds = map(Path, sys.argv[1:3])
    finds.mkdir(exist_ok=True)
    database = Database(":memory:")
    ways = IngestOptions.parse(), IngestOptions.parse(lat=36.1, lon=-79.95)
    warnings.simplefilter("error", RuntimeWarning)  # an overflow is a find too

    def ingest(content: bytes) -> None:
        path.write_bytes(content)
        options = ways[len(content) % 2]
        try:
            if isinstance(file := read(path, options.read), ReadFile):
                with database.writing() as connection:
                    store_file(connection, file, options)
                    connection.rollback()
        except Exception as error:
            if isinstance(error, DatabaseError) or not isinstance(error, CatalogError):
                keep(content, error)

    def keep(content: bytes, error: Exception) -> None:
        ours = [f for f in traceback.extract_tb(error.__traceback__) if "catalog" in f.filename]
        place = f"{Path(ours[-1].filename).stem}-{ours[-1].lineno}-{type(error).__name__}"
        if not (find := finds / place).exists() or len(content) < find.stat().st_size:
            find.write_bytes(content)
            find.with_suffix(".txt").write_text(traceback.format_exc())

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        atheris.Setup([sys.argv[0], str(seeds), *sys.argv[3:]], ingest)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
