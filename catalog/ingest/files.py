"""Use case: ingest files, each wholly or not at all."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from catalog.compute.cache import compute_datasets
from catalog.errors import FileError, Flags, UsageError
from catalog.geo.places import plain_text
from catalog.ingest.datasets import PreparedDataset
from catalog.ingest.options import IngestOptions
from catalog.ingest.pipeline import rehearsed, store_file, try_file
from catalog.ingest.read import ReadFile, Unreadable, files_in, read, read_ahead
from catalog.ingest.receipts import known_files
from catalog.ingest.report import FIELDS, add_results, report_row, row_of
from catalog.ingest.ways_out import WaysOut
from catalog.readers.reading import Notes
from catalog.store.bulk import batches
from catalog.store.copying import update_statistics
from catalog.store.database import Database
from catalog.terms.answer import Answer, Progress, no_progress
from catalog.writers.atomic import FilePath

_MANY_DATASETS = 500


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
    run = IngestRun(database)
    files = files_in(paths, run.answer)
    known, rehearse = _known(database, files, options), partial(rehearsed, options=options)
    unknown = [file for file in files if file not in known]
    with closing(read_ahead(unknown, options.read, options.workers, rehearse)) as readings:
        for done, file in enumerate(files):
            progress("Reading", done, len(files))
            if file in known:
                run.pass_over(plain_text(file.name), *known[file], options)
            else:
                run.store(next(readings), plain_text(str(file), 1000), options, file)
    progress("Reading", len(files), len(files))
    return run.finished(options, progress)


def _known(
    database: Database, files: Sequence[Path], options: IngestOptions
) -> dict[Path, tuple[str, PreparedDataset]]:
    """With --replace, one file may undo what a later one must then bring again."""
    if len(files) < 2 or options.replace or database.revision() is None:
        return {}
    with database.reading() as connection:
        return known_files(connection, files, options.digest)


def ingest_as(database: Database, path: Path, name: str, options: IngestOptions) -> Answer:
    """One file, which the answer and the list of imports call by that name."""
    run, name, file = IngestRun(database), plain_text(name), read(path, options.read)
    run.store(replace(file, name=name) if isinstance(file, ReadFile) else file, name, options, path)
    return run.finished(options, no_progress)


class IngestRun:
    """Files go into the store, one transaction each, and into one answer."""

    def __init__(self, database: Database) -> None:
        self.answer = Answer(FIELDS, [])
        self._database = database
        self._dataset_ids: list[int] = []

    def store(
        self,
        file: ReadFile | Unreadable,
        place: str,
        options: IngestOptions,
        path: Path | None = None,
    ) -> None:
        """`place` is what a refusal calls the file. With its `path`, ways out are tried."""
        try:
            if isinstance(file, Unreadable):
                raise file.error
            with self._database.writing() as connection:
                loads = store_file(connection, file, options)
                if options.dry_run:
                    connection.rollback()
        except FileError as error:
            ways = WaysOut(partial(self._try, file, path, options))
            if path and (path.is_file() or isinstance(file, ReadFile)):
                ways.explore(error)
            refusal = f"{error.located(place, file.notes.line_noun)} Nothing was stored."
            self.answer.failures.append("\n".join([refusal, *ways.lines]))
            return
        self.answer.rows.extend(report_row(file, load, options.dry_run) for load in loads)
        self._dataset_ids += [load.dataset.id for load in loads]

    def pass_over(
        self, name: str, reader: str, part: PreparedDataset, options: IngestOptions
    ) -> None:
        """A file that is stored already."""
        self.answer.rows.append(row_of(name, reader, Notes(), part, options.dry_run))
        self._dataset_ids.append(part.dataset.id)

    def _try(
        self, file: ReadFile | Unreadable, path: Path | None, options: IngestOptions, flags: Flags
    ) -> None:
        changed = options.with_flags(flags)
        if changed.read != options.read or isinstance(file, Unreadable):
            if not (path and path.is_file()):
                raise UsageError("a pipe cannot be read twice")
            file = read(path, changed.read)
        if isinstance(file, Unreadable):
            raise file.error
        with self._database.writing() as connection:
            try_file(connection, replace(file, rehearsal=None), changed)
            connection.rollback()

    def finished(self, options: IngestOptions, progress: Progress) -> Answer:
        """With the datasets computed, also those that an interrupted run had stored."""
        if options.dry_run:
            self.answer.notes.append("This was a dry run: nothing was stored.")
        elif self._dataset_ids:
            if len(self._dataset_ids) >= _MANY_DATASETS:
                with self._database.writing() as connection:
                    update_statistics(connection)
            if options.compute:
                computed = compute_datasets(
                    self._database, self._dataset_ids, options.workers, progress
                )
                self.answer.failures.extend(computed.failures)
            with self._database.reading() as connection:
                for batch in batches(zip(self._dataset_ids, self.answer.rows, strict=True)):
                    add_results(connection, batch)
        return self.answer
