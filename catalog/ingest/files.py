"""Use case: ingest files, each wholly or not at all."""

from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import compress
from pathlib import Path

from catalog.errors import FileError, UsageError
from catalog.geo.places import plain_text
from catalog.ingest.options import IngestOptions
from catalog.ingest.read import files_in
from catalog.ingest.report import Intake, Unreadable
from catalog.ingest.store import ReadFile
from catalog.readers.reading import Notes, ReadOptions
from catalog.readers.registry import read_file
from catalog.store.database import Database
from catalog.terms.answer import Answer, Progress, no_progress
from catalog.writers.atomic import FilePath

_FILES_WORTH_SHARING = 100
_MOST_READ_AHEAD_BYTES = 8 * 2**20


def ingest(
    database: Database,
    paths: Sequence[FilePath],
    options: IngestOptions,
    progress: Progress = no_progress,
) -> Answer:
    """A refused file is a failure in the answer, and does not stop the others.

    Workers read ahead, but files are stored in their order, which settles names and preferences.
    """
    if not paths:
        raise UsageError("Name at least one file to ingest.")
    if options.dry_run and not database.is_in_memory and database.revision() is None:
        with closing(Database(":memory:")) as scratch:
            return ingest(scratch, paths, options, progress)
    intake = Intake(database)
    files = files_in(paths, intake.answer)
    small = list(map(_is_small, files))
    early = [file.absolute() for file in compress(files, small)]
    is_much = len(early) >= _FILES_WORTH_SHARING
    with closing(
        options.workers.map(partial(read, options=options.read), early, is_much=is_much)
    ) as ahead:
        for done, file in enumerate(files):
            progress("Reading", done, len(files))
            own = next(ahead) if small[done] else read(file, options.read)
            intake.store(own, plain_text(str(file), 1000), options)
            del own  # or it would stay in memory beside the next, and through the computation
    progress("Reading", len(files), len(files))
    return intake.finished(options, progress)


def read(path: Path, options: ReadOptions) -> ReadFile | Unreadable:
    notes = Notes()
    try:
        reading, sha256 = read_file(path, options, notes)
    except FileError as error:
        return Unreadable(error, notes)
    return ReadFile(plain_text(path.name), sha256, reading, notes)


def _is_small(file: Path) -> bool:
    """And a plain file, which another process can open too."""
    with suppress(OSError, ValueError):
        is_own = file.absolute().parts[1:2] in (("dev",), ("proc",))
        return not is_own and file.is_file() and file.stat().st_size <= _MOST_READ_AHEAD_BYTES
    return False
