"""Step 1, read: find the files that some paths stand for, and read each as it is written."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from catalog.answers.answer import Answer
from catalog.errors import FileError
from catalog.ingest.published.folder import PACKAGE_NAME, is_ours, published_parts
from catalog.readers.reading import Notes, Reading, ReadOptions
from catalog.readers.registry import read_file
from catalog.readers.text.containers import may_be_data
from catalog.text.names import plain_text
from catalog.text.phrases import counted, listing
from catalog.writers.atomic import FilePath


@dataclass(frozen=True)
class ReadFile:
    """A file's values as they are written, with its name, its checksum and the reader's notes.

    If `values_left_in` is set, the reading has no rows, and they must be read again from that path.
    """

    name: str
    sha256: str
    reading: Reading
    notes: Notes
    values_left_in: str | None = None

    def with_values(self, options: ReadOptions) -> "ReadFile":
        """Return the file with its rows, read again if need be with the same `options`."""
        if self.values_left_in is None:
            return self
        again = read(Path(self.values_left_in), options)
        if isinstance(again, Unreadable) or again.sha256 != self.sha256:
            raise FileError("the file changed while it was read. Run the command again.")
        return again


class Unreadable(NamedTuple):
    """A file that no reader could read: its refusal, and the notes made until then."""

    error: FileError
    notes: Notes


def read(path: Path, options: ReadOptions, content: bytes | None = None) -> ReadFile | Unreadable:
    """Return the file as it is written, or why it is unreadable.

    Given its `content`, the file itself is not opened.
    """
    notes = Notes()
    try:
        reading, sha256 = read_file(path if content is None else content, options, notes)
    except FileError as error:
        return Unreadable(error, notes)
    return ReadFile(plain_text(path.name), sha256, reading, notes)


def files_in(paths: Sequence[FilePath], answer: Answer) -> list[Path]:
    """Return the files that the paths stand for: of a folder, all data files below it, by name.

    Of a published folder it gives the descriptor, which stands for the files that it describes.
    """
    files, passed_over, without_data = [], [], {}
    for path in map(Path, paths):
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on some faults
            files.append(path)
            continue
        inside = sorted(_below(path, answer))
        passed_over += [file for file in inside if not _may_be_data(file)]
        data_files = list(filter(_may_be_data, inside))
        if not data_files:
            without_data[path] = inside
        files += data_files
    published = published_parts([*files, *passed_over])
    answer.failures.extend(
        f"{plain_text(str(path), 1000)}: this folder holds no data file."
        for path, inside in without_data.items()
        if published.isdisjoint(inside)
    )
    if names := [plain_text(file.name) for file in passed_over if file not in published]:
        answer.notes.append(f"Passed over {counted(len(names), 'file')}: {listing(names)}.")
    return [file for file in files if file not in published]


def _may_be_data(file: Path) -> bool:
    return is_ours(file) if file.name == PACKAGE_NAME else may_be_data(file.name)


def _below(folder: Path, answer: Answer) -> Iterator[Path]:
    """Yield the files below a folder, but no hidden ones, lock files of Office or pipes."""

    def report(error: OSError) -> None:
        answer.failures.append(
            f"{plain_text(error.filename, 1000)}: cannot be listed ({error.strerror})."
        )

    for parent, folders, names in os.walk(folder, onerror=report):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        files = (Path(parent, name) for name in names if not name.startswith((".", "~$")))
        yield from (file for file in files if not file.is_fifo())
