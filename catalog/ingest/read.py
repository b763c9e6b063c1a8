"""Step 1, read: find the files that some paths stand for, and read each as it is written."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from catalog.compute.monthly_means import Revision
from catalog.compute.workers import Workers
from catalog.errors import FileError
from catalog.geo.places import plain_text
from catalog.ingest.convert.series import Converted
from catalog.readers.reading import Notes, Reading, ReadOptions
from catalog.readers.registry import read_file
from catalog.readers.text.containers import may_be_data
from catalog.terms.answer import Answer, counted, listing
from catalog.writers.atomic import FilePath

_FILES_WORTH_SHARING = 100
_MOST_READ_AHEAD_BYTES = 8 * 2**20


class Rehearsal(NamedTuple):
    """A worker's later steps for a series, as the first of a dataset of that kind and position."""

    position: tuple[float, float]
    kind: str
    converted: Converted
    notes: Notes
    revision: Revision


@dataclass(frozen=True)
class ReadFile:
    name: str
    sha256: str
    reading: Reading
    notes: Notes
    rehearsal: Rehearsal | None = None


class Unreadable(NamedTuple):
    error: FileError
    notes: Notes


def read(path: Path, options: ReadOptions) -> ReadFile | Unreadable:
    notes = Notes()
    try:
        reading, sha256 = read_file(path, options, notes)
    except FileError as error:
        return Unreadable(error, notes)
    return ReadFile(plain_text(path.name), sha256, reading, notes)


def read_ahead(
    files: Sequence[Path],
    options: ReadOptions,
    workers: Workers,
    rehearse: Callable[[ReadFile], ReadFile] | None = None,
) -> Generator[ReadFile | Unreadable, None, None]:
    """In order. Workers read and rehearse the small files while earlier ones are being stored."""
    small = list(map(_is_small, files))
    early = [file.absolute() for file in compress(files, small)]
    is_much = len(early) >= _FILES_WORTH_SHARING
    is_shared = workers.count(len(early), is_much=is_much) > 1
    work = partial(_read_early, options=options, rehearse=rehearse if is_shared else None)
    with closing(workers.map(work, early, is_much=is_much)) as ahead:
        for file, is_small in zip(files, small, strict=True):
            yield next(ahead) if is_small else read(file, options)


def _read_early(
    path: Path, options: ReadOptions, rehearse: Callable[[ReadFile], ReadFile] | None
) -> ReadFile | Unreadable:
    file = read(path, options)
    return rehearse(file) if rehearse and isinstance(file, ReadFile) else file


def files_in(paths: Sequence[FilePath], answer: Answer) -> list[Path]:
    """A folder gives all the data files below it, in order of name."""
    files, passed_over = [], []
    for path in map(Path, paths):
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on some faults
            files.append(path)
            continue
        inside = sorted(_below(path, answer))
        passed_over += [plain_text(own.name) for own in inside if not may_be_data(own.name)]
        if not (found := [own for own in inside if may_be_data(own.name)]):
            answer.failures.append(
                f"{plain_text(str(path), 1000)}: this folder holds no data file."
            )
        files += found
    if passed_over:
        answer.notes.append(
            f"Passed over {counted(len(passed_over), 'file')}: {listing(passed_over)}."
        )
    return files


def _below(folder: Path, answer: Answer) -> Iterator[Path]:
    def report(error: OSError) -> None:
        answer.failures.append(
            f"{plain_text(error.filename, 1000)}: cannot be listed ({error.strerror})."
        )

    for parent, folders, names in os.walk(folder, onerror=report):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        files = (Path(parent, name) for name in names if not name.startswith((".", "~$")))
        yield from (file for file in files if not file.is_fifo())


def _is_small(file: Path) -> bool:
    """And a plain file, which another process can open too."""
    with suppress(OSError, ValueError):
        is_own = file.absolute().parts[1:2] in (("dev",), ("proc",))
        return not is_own and file.is_file() and file.stat().st_size <= _MOST_READ_AHEAD_BYTES
    return False
