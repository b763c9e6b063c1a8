"""Limits the size of an input. Ten years of minutes in 40 columns stay within every limit."""

from catalog.errors import FileError

MEGABYTE = 2**20
MOST_FILE_BYTES = 2048 * MEGABYTE
MOST_UNPACKED_BYTES = 2048 * MEGABYTE
MOST_PACKING_RATIO = 100
"""Applies past `ALWAYS_UNPACKED_BYTES`; real data pack about tenfold."""
ALWAYS_UNPACKED_BYTES = 32 * MEGABYTE
MOST_WHOLE_BYTES = 100 * MEGABYTE
"""This limits JSON, workbooks and other formats that can only be read whole."""
MOST_LINE_BYTES = 65_536
MOST_COLUMNS = 2000
MOST_LINES = 20_000_000


def too_large(what: str, limit_bytes: int) -> FileError:
    """Build the error that says that `what` is past a limit on its size."""
    return FileError(
        f"{what} is past the limit of {limit_bytes // MEGABYTE:,} MB. "
        "Split the data into several files, by year for instance."
    )
