"""Workers read, interpret and diagnose files while earlier ones are being stored."""

import threading
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

from catalog.errors import FileError
from catalog.ingest.first_load import worked_out
from catalog.ingest.interpret.file import interpret
from catalog.ingest.interpret.interpretation import Interpretation
from catalog.ingest.light_results import lightened
from catalog.ingest.options import IngestOptions
from catalog.ingest.read import ReadFile, Unreadable, read
from catalog.readers.text.containers import likely_unpacked_bytes

_FILES_WORTH_SHARING = 100
"""With fewer files, workers are started only if the user asks for them."""
_MOST_READ_AHEAD_BYTES = 8 * 2**20
"""A larger file is read by the storing process, so that several are never in memory at once."""
_ONE_AT_A_TIME = threading.Lock()
"""A Dask worker may have several threads, for which the libraries of maps and NetCDF are unsafe."""
_Ahead = tuple[ReadFile | Unreadable, Interpretation | None]
"""A file as it was read, and a worker's interpretation of it if there is one."""


@dataclass(frozen=True)
class _Parcel:
    """A file to send to a worker. For a remote one, pickling turns it into the file's content."""

    path: Path
    is_remote: bool

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.is_remote:
            return _Parcel, (self.path, False)
        with suppress(OSError):
            return _Content, (str(self.path), self.path.name, self.path.read_bytes())
        return _Content, (str(self.path), self.path.name, None)

    def weigh_bytes(self) -> int:
        with suppress(OSError):
            return likely_unpacked_bytes(self.path)
        return 0


@dataclass(frozen=True)
class _Content:
    """A file as a remote worker gets it. It has no `data` if the file could not be opened.

    `path` is the sender's, as text, since the two systems may spell paths differently.
    """

    path: str
    name: str
    data: bytes | None


def read_ahead(
    files: Sequence[Path], options: IngestOptions, dialect: str = "sqlite"
) -> Generator[_Ahead, None, None]:
    """Yield each file in order, with its interpretation under no hints if a worker found one.

    `dialect` names the kind of database for which the workers pack the records.
    """
    workers, small = options.workers, list(map(_is_small, files))
    parcels = [_Parcel(file.absolute(), bool(workers.scheduler)) for file in compress(files, small)]
    is_much = len(parcels) >= _FILES_WORTH_SHARING
    if not workers.scheduler and workers.count(len(parcels), is_much=is_much) <= 1:
        yield from ((read(file, options.read), None) for file in files)
        return
    work = partial(_interpreted, options=options, dialect=dialect)
    results = workers.map(work, parcels, is_much=is_much, weigh_bytes=_Parcel.weigh_bytes)
    with closing(results):
        for file, is_small in zip(files, small, strict=True):
            from_worker = next(results) if is_small else None
            yield from_worker or (read(file, options.read), None)


def _interpreted(sent: _Parcel | _Content, options: IngestOptions, dialect: str) -> _Ahead | None:
    """Read and interpret a file on a worker. Return None if its content did not arrive."""
    with _ONE_AT_A_TIME:
        if isinstance(sent, _Parcel):
            file = read(sent.path, options.read)
        elif sent.data is None:
            return None
        else:
            file = read(Path(sent.name), options.read, sent.data)
        if isinstance(file, ReadFile):
            with suppress(FileError):  # The catalog may know better; if not, it is refused there.
                unhinted = interpret(file, options)
                parts = [worked_out(part, unhinted.reader, dialect) for part in unhinted.parts]
                if len(parts) > 1:  # Only a file of one series is stored as a first load.
                    parts = [replace(part, first_load=None) for part in parts]
                return lightened(file, replace(unhinted, parts=parts), str(sent.path))
        return file, None


def _is_small(file: Path) -> bool:
    """Return whether it is a small, plain file, which another process can open too."""
    with suppress(OSError, ValueError):
        is_of_this_process = file.absolute().parts[1:2] in (("dev",), ("proc",))
        return (
            not is_of_this_process
            and file.is_file()
            and file.stat().st_size <= _MOST_READ_AHEAD_BYTES
        )
    return False
