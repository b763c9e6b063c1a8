"""Opens any input file as UTF-8 lines, within the limits on size."""

import codecs
import hashlib
import io
import json
import re
import string
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from catalog.errors import FileError
from catalog.readers.reading import Notes, ReadOptions
from catalog.readers.text import columnar
from catalog.readers.text import size_limits as limits
from catalog.readers.text.containers import netcdf_files, unpacked
from catalog.readers.text.encodings import code_page, unicode_encoding
from catalog.readers.text.workbook import sheet_text

HEAD_LINES = 300
_ASCII_LETTERS = string.ascii_letters.encode()
_EXCERPTS = 13
_BLOCK_BYTES = 4 * limits.MEGABYTE
_JSON_START = re.compile(rb'\s*(\{\s*"|\[\s*\{)')
"""Matches the start of an object with a key, or of a list of objects."""
_LEAST_PROSE_LINES = 20
"""With this many lines of prose among the last hundred, the preamble may not have ended."""
_MOST_BREAKS_IN_A_CELL = 20
"""Quotes that are more lines apart are taken as strays, and not as the ends of one cell."""
_LEAST_LETTER_SHARE_OF_PROSE = 0.6
"""A row of data has fewer letters than this, even with names and words for missing values."""
_OPENS_QUOTED_CELL = re.compile(rb'(^|[,;\t|])"([^"]|"")*$')
"""Matches a line whose last cell opens a quote and leaves it open, as in: 12,"Wind speed"""
_CLOSES_QUOTED_CELL = re.compile(rb'([^"]|"")*"([,;\t|]|$)')
"""Matches a line that starts with the rest of such a cell, as in: (m/s)",14"""


@dataclass(frozen=True)
class Source:
    """An opened file: its text in UTF-8, the SHA-256 of its bytes, and the notes on reading it."""

    text: IO[bytes]
    sha256: str
    notes: Notes
    netcdf: Sequence[Path] = ()
    """The NetCDF files that it is, or holds. It then has no text."""

    @cached_property
    def is_json(self) -> bool:
        self.text.seek(0)
        return bool(_JSON_START.match(self.text.read(1024)))

    @cached_property
    def head(self) -> list[str]:
        """The first lines, to well past any preamble."""
        if self.is_json:
            return []
        self.text.seek(0)
        lines: list[str] = []
        filled = 0
        while len(lines) < 20 * HEAD_LINES:
            if filled >= HEAD_LINES:
                if sum(map(_is_prose, lines[-100:])) < _LEAST_PROSE_LINES:
                    break
                filled -= 100
            if not (line := self.text.readline()):
                break
            lines.append(line.decode().rstrip("\n"))
            filled += bool(line.strip())
        return lines

    @cached_property
    def document(self) -> dict[str, Any]:
        """The JSON object, or an empty one if the file is no JSON. A list is under "rows"."""
        if not self.is_json:
            return {}
        try:
            document = json.loads(self.whole())
        except (json.JSONDecodeError, RecursionError, ValueError) as error:
            raise FileError(
                f"the JSON is truncated or damaged ({getattr(error, 'msg', 'too deep or too long')}"
                "). Download it again.",
                line=getattr(error, "lineno", None),
            ) from None
        return document if isinstance(document, dict) else {"rows": document}

    def whole(self) -> str:
        """Return all the text, or refuse a file that is too large to be held at once."""
        if self.size > limits.MOST_WHOLE_BYTES:
            raise limits.too_large("for this format, the file", limits.MOST_WHOLE_BYTES)
        self.text.seek(0)
        return self.text.read().decode()

    def blocks(self, skip_lines: int) -> Iterator[bytes]:
        """Yield whole lines, a few megabytes at a time."""
        self.text.seek(0)
        for _ in range(skip_lines):
            self.text.readline()
        while block := self.text.read(_BLOCK_BYTES) + self.text.readline():
            yield block

    @property
    def size(self) -> int:
        return self.text.seek(0, io.SEEK_END)

    def excerpts(self, skip_lines: int) -> bytes:
        """Return some runs of lines, evenly spread from after the skipped lines to the end."""
        size = self.size
        self.text.seek(0)
        for _ in range(skip_lines):
            self.text.readline()
        first = self.text.tell()
        run_bytes = 60 * len(self.text.readline() + self.text.readline()) // 2
        self.text.seek(first)
        if size - first <= (_EXCERPTS + 1) * run_bytes:
            return self.text.read()
        runs = [self.text.read(run_bytes) + self.text.readline()]
        for start in np.linspace(first, size - run_bytes, _EXCERPTS)[1:]:
            self.text.seek(int(start))
            self.text.readline()
            runs.append(self.text.read(run_bytes) + self.text.readline())
        return b"".join(runs)

    def rewritten(self, rows: Iterable[Sequence[object]]) -> "Source":
        """Return the same file with these tab-separated rows, for formats that are not tables."""
        text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
        return replace(self, text=io.BytesIO(text.encode(errors="replace")))


def _is_prose(line: str) -> bool:
    if line.isascii():  # far quicker, and a wide table's head has thousands of letters
        letters = len(line) - len(line.encode().translate(None, _ASCII_LETTERS))
    else:
        letters = sum(map(str.isalpha, line))
    is_comment = line.startswith(("#", "*", "!", "%"))
    return is_comment or letters > _LEAST_LETTER_SHARE_OF_PROSE * len(line)


@contextmanager
def open_source(path: Path | bytes, options: ReadOptions, notes: Notes) -> Iterator[Source]:
    """Yield a file as UTF-8 text, given its path or its content."""
    with ExitStack() as stack:
        text = stack.enter_context(tempfile.SpooledTemporaryFile(8 * _BLOCK_BYTES))
        try:
            with io.BytesIO(path) if isinstance(path, bytes) else path.open("rb") as file:
                seekable = file if file.seekable() else _spooled(file, stack)
                source = _load(seekable, text, options, notes, stack)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise FileError(f"cannot be read: {cause}. Check the path.") from None
        yield source


def _spooled(pipe: IO[bytes], stack: ExitStack) -> IO[bytes]:
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while copy.tell() <= limits.MOST_FILE_BYTES and (block := pipe.read(_BLOCK_BYTES)):
        copy.write(block)
    return copy


def _load(
    file: IO[bytes], text: IO[bytes], options: ReadOptions, notes: Notes, stack: ExitStack
) -> Source:
    size = file.seek(0, io.SEEK_END)
    if size > limits.MOST_FILE_BYTES:
        raise limits.too_large("the file", limits.MOST_FILE_BYTES)
    most_bytes = max(limits.ALWAYS_UNPACKED_BYTES, size * limits.MOST_PACKING_RATIO)
    most_bytes = min(most_bytes, limits.MOST_UNPACKED_BYTES)
    if netcdf := netcdf_files(file, options.sheet, most_bytes, stack):
        notes.line_noun = "time step"
        return Source(text, _sha256(file), notes, netcdf)
    with unpacked(file, options.sheet) as (content, is_workbook):
        if is_workbook:
            notes.line_noun = "row"
            sheet = io.BytesIO(sheet_text(content, options.sheet, notes))
            _transcribe(sheet, "utf-8", text, limits.MOST_UNPACKED_BYTES)
        elif not _is_columnar(content, text, notes):
            _decode(content, options.encoding, text, most_bytes, notes)
    source = Source(text, _sha256(file), notes)
    if not source.is_json and not any(line.strip() for line in source.head):
        raise FileError("the file is empty. Download or export it again.", line=1)
    return source


def _sha256(file: IO[bytes]) -> str:
    file.seek(0)
    return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]


def _is_columnar(content: IO[bytes], text: IO[bytes], notes: Notes) -> bool:
    """Say whether the content is Parquet or JSON Lines, and if so, transcribe it."""
    with tempfile.SpooledTemporaryFile(8 * _BLOCK_BYTES) as table:
        if not columnar.as_text(content, table):
            return False
        notes.line_noun = "row"
        _transcribe(table, "utf-8", text, limits.MOST_UNPACKED_BYTES)
    return True


def _decode(
    content: IO[bytes], stated: str | None, text: IO[bytes], most_bytes: int, notes: Notes
) -> None:
    """Transcribe the content from the stated encoding, or else from the one that it shows."""
    encoding = stated or unicode_encoding(content.read(4096))
    try:
        _transcribe(content, encoding, text, most_bytes)
    except UnicodeError as error:
        if stated or encoding != "utf-8" or not isinstance(error, UnicodeDecodeError):
            raise FileError(
                f"the text is truncated, or is not {encoding}. Name its encoding with --encoding."
            ) from None
        encoding = code_page(error.object)
        notes.assume(f"The text is not UTF-8; read as {encoding} (--encoding names another).")
        _transcribe(content, encoding, text, most_bytes, errors="replace")


def _transcribe(
    content: IO[bytes], encoding: str, text: IO[bytes], most_bytes: int, errors: str = "strict"
) -> None:
    """Copy the content to `text` as UTF-8 with plain line feeds, within the limits on size."""
    content.seek(0)
    text.seek(0)
    text.truncate()
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    pending, lines_done, is_json = b"", 0, None
    while True:
        raw = content.read(_BLOCK_BYTES)
        is_plain = raw and encoding == "utf-8" and raw.isascii() and not decoder.getstate()[0]
        if is_plain:
            block = pending + raw
        else:
            block = pending + decoder.decode(raw, final=not raw).replace("\ufeff", "").encode()
        if is_json is None:
            is_json = bool(_JSON_START.match(block))
        # A last carriage return waits for the next block, which may start with its line feed.
        cut = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1
        if not raw or is_json or len(block) - cut > limits.MOST_LINE_BYTES:
            cut = len(block)
        block, pending = block[:cut], block[cut:]
        if b"\r" in block:
            block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if not is_json:
            block, line_count = _checked(block if raw else block.rstrip(b"\0\x1a"), lines_done)
            lines_done += line_count
        text.write(block)
        if is_json and text.tell() > limits.MOST_WHOLE_BYTES:
            raise limits.too_large("for JSON, the file", limits.MOST_WHOLE_BYTES)
        if content.tell() > most_bytes:
            raise limits.too_large("for an archive of this size, its unpacked size", most_bytes)
        if not raw:
            return


def _checked(block: bytes, lines_done: int) -> tuple[bytes, int]:
    """Refuse lines that no table has. Return the block with a record a line, and its line count."""
    octets = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(octets == ord("\n"))
    too_long = np.flatnonzero(np.diff(ends, prepend=-1, append=len(block)) > limits.MOST_LINE_BYTES)
    if len(too_long):
        raise FileError(
            f"this line is longer than the limit of {limits.MOST_LINE_BYTES:,} bytes. "
            "A table needs a line for each record.",
            line=lines_done + int(too_long[0]) + 1,
        )
    if (zero := block.find(b"\0")) >= 0:
        raise FileError(
            "this line holds binary data. Remove that line, or export the file again.",
            line=lines_done + block.count(b"\n", 0, zero) + 1,
        )
    if lines_done + len(ends) > limits.MOST_LINES:
        raise FileError(f"the file is past the limit of {limits.MOST_LINES:,} lines. Split it.")
    if b'"' in block and (np.searchsorted(np.flatnonzero(octets == ord('"')), ends) % 2).any():
        block = _joined_quotes(block)
    return block, len(ends)


def _joined_quotes(block: bytes) -> bytes:
    """Join quoted cells that span lines. Blank lines take their place, so numbering holds."""
    lines = block.split(b"\n")
    unbalanced = [number for number, line in enumerate(lines) if line.count(b'"') % 2]
    while len(unbalanced) > 1:
        last, first = unbalanced.pop(), unbalanced[-1]
        if (
            last - first <= _MOST_BREAKS_IN_A_CELL
            and _OPENS_QUOTED_CELL.search(lines[first])
            and _CLOSES_QUOTED_CELL.match(lines[last])
        ):
            lines[first : last + 1] = [b" ".join(lines[first : last + 1]), *[b""] * (last - first)]
            unbalanced.pop()
    return b"\n".join(lines)
