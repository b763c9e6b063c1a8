"""Use case: ingest files, each wholly or not at all."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from catalog.answers.answer import Answer, Progress, no_progress
from catalog.errors import UsageError
from catalog.ingest.ahead import read_ahead
from catalog.ingest.datasets import StoredFile
from catalog.ingest.known_files import known_files
from catalog.ingest.options import IngestOptions
from catalog.ingest.published.folder import is_ours
from catalog.ingest.read import ReadFile, files_in, read
from catalog.ingest.run import Arrival, IngestRun
from catalog.ingest.standard_input import with_standard_input
from catalog.ingest.summary import MOST_FILES_TOLD_IN_FULL
from catalog.store.database import Database
from catalog.text.names import plain_text
from catalog.writers.atomic import FilePath

if TYPE_CHECKING:
    from catalog.ingest.published.restore import Restoration


def ingest(
    database: Database,
    paths: Sequence[FilePath],
    options: IngestOptions,
    progress: Progress = no_progress,
) -> Answer:
    """Ingest the files. A refused one is a failure in the answer, and does not stop the others.

    Workers interpret ahead, but files are stored in order, which settles names and preferences.
    """
    if not paths:
        raise UsageError("Name at least one file to ingest.")
    if options.dry_run and not database.is_in_memory and database.revision() is None:
        with closing(Database(":memory:")) as scratch:
            return ingest(scratch, paths, options, progress)
    run = IngestRun(database)
    files = files_in(paths, run.answer)
    restorations = [_restoration(database, file, options) for file in files if is_ours(file)]
    files = [file for file in files if not is_ours(file)]
    for restoration in restorations:
        for stored in restoration.store(run.answer, progress):
            run.pass_over(stored)
    known = _known(database, files, options)
    unknown = [file for file in files if file not in known]
    counted_files = _with_progress(files, progress)
    with closing(read_ahead(unknown, options, database.engine.dialect.name)) as readings:
        for are_known, consecutive in groupby(counted_files, known.__contains__):
            if are_known:
                for file in consecutive:
                    run.pass_over(known[file])
            else:
                arrivals = (Arrival(file, *next(readings)) for file in consecutive)
                run.store_all(arrivals, options, are_several=len(unknown) > 1)
    progress("Reading", len(files), len(files))
    answer = run.finished(options, progress)
    for restoration in restorations:
        restoration.finish(answer)
    return run.summarised(options) if len(files) > MOST_FILES_TOLD_IN_FULL else answer


def ingest_with_standard_input(
    database: Database,
    paths: Sequence[FilePath],
    options: IngestOptions,
    progress: Progress = no_progress,
) -> Answer:
    """Ingest the files as `ingest` does, reading standard input in place of "-"."""
    with with_standard_input(paths) as inputs:
        return inputs.named_in(ingest(database, inputs.paths, options, progress))


def _restoration(database: Database, descriptor: Path, options: IngestOptions) -> "Restoration":
    from catalog.ingest.published.restore import Restoration  # it loads pandas

    return Restoration(database, descriptor, options)


def _with_progress(files: Sequence[Path], progress: Progress) -> Iterator[Path]:
    for done, file in enumerate(files):
        progress("Reading", done, len(files))
        yield file


def _known(
    database: Database, files: Sequence[Path], options: IngestOptions
) -> dict[Path, StoredFile]:
    """Return the files that are stored already, and so need not be read.

    With --replace there are none, since one file may undo what a later one must then bring again.
    """
    if len(files) < 2 or options.replace or database.revision() is None:
        return {}
    with database.reading() as connection:
        return known_files(connection, files, options.digest)


def ingest_as(database: Database, path: Path, name: str, options: IngestOptions) -> Answer:
    """Ingest one file, which the answer and the list of imports call by that name."""
    name, file = plain_text(name), read(path, options.read)
    if isinstance(file, ReadFile):
        file = replace(file, name=name)
    run = IngestRun(database)
    run.store(file, name, options, path)
    return run.finished(options, no_progress)
