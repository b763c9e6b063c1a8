"""Converts Parquet and JSON Lines to tab-separated text."""

import re
from collections.abc import Iterable, Iterator
from typing import IO

import orjson

from catalog.errors import FileError
from catalog.readers.text import size_limits as limits

_JSON_LINES_START = re.compile(rb"(\xef\xbb\xbf)?\{[^\n{\[]*\}\r?\n\s*\{")
"""Matches a flat object on the first line and the start of another, as JSON Lines have."""


def as_text(content: IO[bytes], text: IO[bytes]) -> bool:
    """Write the content to `text` if it is Parquet or JSON Lines, and say whether it was."""
    start = content.read(2 * limits.MOST_LINE_BYTES)
    content.seek(0)
    if not (start.startswith(b"PAR1") or _JSON_LINES_START.match(start)):
        return False
    for row in _parquet_rows(content) if start.startswith(b"PAR1") else _json_rows(content):
        text.write("\t".join(map(_cell, row)).encode() + b"\n")
        if text.tell() > limits.MOST_UNPACKED_BYTES:
            raise limits.too_large("its unpacked size", limits.MOST_UNPACKED_BYTES)
    return True


def _cell(value: object) -> str:
    if isinstance(value, str):
        return " ".join(value.replace('"', "”").split())
    return "" if value is None else str(value)


def _parquet_rows(content: IO[bytes]) -> Iterator[Iterable[object]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(content)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        is_long = file.metadata.num_rows > limits.MOST_LINES
        if is_long or sum(group.total_byte_size for group in groups) > limits.MOST_UNPACKED_BYTES:
            raise limits.too_large("its unpacked size", limits.MOST_UNPACKED_BYTES)
        yield file.schema_arrow.names
        for batch in file.iter_batches(4096):
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise FileError("the Parquet file is truncated or damaged. Export it again.") from None


def _json_rows(content: IO[bytes]) -> Iterator[Iterable[object]]:
    names: list[str] = []
    lines = iter(lambda: content.readline(limits.MOST_LINE_BYTES), b"")
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        try:
            row = orjson.loads(line.removeprefix(b"\xef\xbb\xbf"))
        except orjson.JSONDecodeError:
            row = None
        if not isinstance(row, dict) or (names and row.keys() - set(names)):
            raise FileError(
                "this line is not a JSON object with the first line's keys. Correct or remove it.",
                line=number,
            )
        if not names:
            names = list(row)
            yield names
        yield map(row.get, names)
