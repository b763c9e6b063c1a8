"""Feed `ingest` mutated files, and keep those that end in anything but a result or our own error.

    python -m scripts.fuzz_readers SEEDS FINDS -max_total_time=300

`make thorough` runs this on tables of months. SEEDS is a folder of short files, to which the fuzzer
adds. Fix what lands in FINDS, and keep each input as a test in `tests/readers/`.
"""

import random
import re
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

_SLOWEST_S = 25
"""No file of a few kilobytes should take this long, so the fuzzer keeps one that does."""
_ODD_CELLS = (
    "", " ", "0", "-1", "13", "31", "366", "1900", "2020", "9999", "-999", "1e308", "1e-320", "inf",
    "nan", "NA", "-", "1,234", "4.4.4", "4.4*", "5%", "24:00", "2020-02-30", "Jan", "Dec-99",
    "Jan-Mar", "Total", "Mean", "Year", "Month", "Day", "lat", "lon", "site", "unit", "GHI", "DHI",
    "sunshine (h)", "Temp (C)", "kWh/m2", "W/m2", "Dhaka", '"', "²", "9" * 30,
)  # fmt: skip
_SEPARATOR = re.compile(rb"([,;|\t ])")


def mutated(content: bytes, max_size: int, seed: int) -> bytes:
    """Return the file with one line, column or cell changed, or now and then some bytes.

    Random bytes alone seldom get past the reading of the text to the reading of the table.
    """
    chance = random.Random(seed)
    lines = [_SEPARATOR.split(line) for line in content.split(b"\n")]
    row = chance.randrange(len(lines))
    column = chance.randrange(0, len(lines[row]), 2)  # separators have the odd places
    odd_cell = chance.choice(_ODD_CELLS).encode()
    match chance.choice(("cell", "cell", "row", "column", "no row", "no column", "copy", "bytes")):
        case "cell":
            lines[row][column] = odd_cell
        case "row":
            lines[row][column::2] = [odd_cell] * len(lines[row][column::2])
        case "column":
            for line in lines[row:]:
                line[column : column + 1] = [odd_cell] if column < len(line) else []
        case "no row":
            del lines[row]
        case "no column":
            for line in lines:
                del line[column : column + 2]
        case "copy":
            lines.insert(chance.randrange(len(lines)), lines[row])
        case _:
            return atheris.Mutate(content, max_size)
    return b"\n".join(b"".join(line) for line in lines)[:max_size]


def keep_find(finds: Path, content: bytes, error: Exception) -> None:
    """Save the shortest input that fails at this line of ours, and its traceback."""
    frames = traceback.extract_tb(error.__traceback__)
    last_of_ours = [frame for frame in frames if "catalog" in frame.filename][-1]
    name = f"{Path(last_of_ours.filename).stem}-{last_of_ours.lineno}-{type(error).__name__}"
    find = finds / name
    if not find.exists() or len(content) < find.stat().st_size:
        find.write_bytes(content)
        find.with_suffix(".txt").write_text(traceback.format_exc())


def main() -> None:
    seeds, finds = map(Path, sys.argv[1:3])
    finds.mkdir(exist_ok=True)
    database = Database(":memory:")
    without_and_with_position = IngestOptions.parse(), IngestOptions.parse(lat=23.7, lon=90.4)
    warnings.simplefilter("error", RuntimeWarning)  # an overflow is a find too

    def ingest(content: bytes) -> None:
        path.write_bytes(content)
        for options in without_and_with_position:
            try:
                if isinstance(file := read(path, options.read), ReadFile):
                    with database.writing() as connection:
                        store_file(connection, file, options)
                        connection.rollback()
            except Exception as error:
                if isinstance(error, DatabaseError) or not isinstance(error, CatalogError):
                    keep_find(finds, content, error)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        flags = [f"-timeout={_SLOWEST_S}", f"-artifact_prefix={finds}/", *sys.argv[3:]]
        atheris.Setup([sys.argv[0], str(seeds), *flags], ingest, custom_mutator=mutated)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
