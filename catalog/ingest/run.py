"""One run of `ingest` or `fetch`: its files are stored in order, then diagnosed and reported."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from catalog.answers.answer import Answer, Progress
from catalog.compute.cache import compute_datasets
from catalog.compute.monthly_means import diagnose_pending
from catalog.errors import IMPLAUSIBLE, FileError, UsageError
from catalog.ingest.datasets import PreparedDataset, StoredFile
from catalog.ingest.describe import describe_finally
from catalog.ingest.first_load import FirstLoads, ready_first_load
from catalog.ingest.interpret.interpretation import Interpretation
from catalog.ingest.memory import make_room
from catalog.ingest.options import IngestOptions
from catalog.ingest.pipeline import check_file, store_file, store_if_new
from catalog.ingest.read import ReadFile, Unreadable, read
from catalog.ingest.report import FIELDS, add_results, rows_of
from catalog.ingest.store import keep_final_notes
from catalog.ingest.summary import ManyFiles, Remark, first_sentence
from catalog.ingest.ways_out import WaysOut
from catalog.store.bulk import batches
from catalog.store.copying import update_statistics
from catalog.store.database import Database
from catalog.text.names import plain_text
from catalog.text.phrases import counted

_MANY_DATASETS = 500
"""After so many, memory is freed and the database's statistics are renewed before diagnosis."""
_FILES_PER_TRANSACTION = 12
"""Beginning and committing one cost a third as much as storing a typical year."""


class _Refused(NamedTuple):
    """A refused file: the whole `message`, and the short `remark` that a summary shows."""

    message: str
    remark: Remark
    is_implausible: bool


class _Waiting(NamedTuple):
    """An implausible file, which is tried again once its dataset's other files are stored.

    `file` is kept only for a pipe. Other files are read again, to spare memory.
    """

    file: ReadFile | None
    place: str
    options: IngestOptions
    path: Path


class Arrival(NamedTuple):
    """A file of the user's, as it was read. `unhinted` is a worker's interpretation of it."""

    path: Path
    file: ReadFile | Unreadable
    unhinted: Interpretation | None


class IngestRun:
    """A run stores each file wholly or not at all, and gathers the outcomes into one answer."""

    def __init__(self, database: Database) -> None:
        self.answer = Answer(FIELDS, [])
        self._database = database
        self._outcomes: list[StoredFile | _Refused | _Waiting] = []

    def store(
        self,
        file: ReadFile | Unreadable,
        place: str,
        options: IngestOptions,
        path: Path | None = None,
        *,
        is_one_of_several: bool = False,
        unhinted: Interpretation | None = None,
    ) -> None:
        """Store one file, or keep its refusal, in which the file is called `place`.

        With a `path`, the refusal lists the flags that would load the file. `unhinted` is a
        worker's interpretation of the file.
        """
        more_may_follow = is_one_of_several and not options.dry_run
        self._outcomes.append(self._outcome(file, place, options, path, more_may_follow, unhinted))

    def store_all(
        self, arrivals: Iterable[Arrival], options: IngestOptions, *, are_several: bool
    ) -> None:
        """Store the files in order. Consecutive files for new sites share a transaction.

        A transaction begins only once the workers have finished all of its files.
        """

        def may_share(arrival: Arrival) -> bool:
            return not options.dry_run and ready_first_load(arrival.unhinted) is not None

        def store_alone(arrival: Arrival) -> None:
            path, file, unhinted = arrival
            place = plain_text(str(path), 1000)
            self.store(file, place, options, path, is_one_of_several=are_several, unhinted=unhinted)

        for are_ready, consecutive in groupby(arrivals, may_share):
            for batch in batches(consecutive, _FILES_PER_TRANSACTION if are_ready else 1):
                queue = deque(batch)
                while queue:
                    if are_ready:
                        self._store_while_new(queue, options)
                    if queue:
                        store_alone(queue.popleft())

    def pass_over(self, file: StoredFile) -> None:
        """Count a file that is stored already among the run's outcomes."""
        self._outcomes.append(file)

    def finished(self, options: IngestOptions, progress: Progress) -> Answer:
        """Diagnose and compute the datasets, also an interrupted run's, and return the answer."""
        self._retry(progress)
        self.answer.failures.extend(refused.message for refused in self._refused)
        if options.dry_run:
            self._finish_dry_run()
        elif self._parts:
            self._finish(options, progress)
        return self.answer

    def summarised(self, options: IngestOptions) -> ManyFiles:
        """Return the finished answer, with what a summary of it needs."""
        refusals = {refused.message for refused in self._refused}
        return ManyFiles(
            **vars(self.answer),
            loaded=len(self._stored),
            refusals=[refused.remark for refused in self._refused],
            other_failures=[text for text in self.answer.failures if text not in refusals],
            findings={(part.site.slug, part.dataset.name): part.findings for part in self._parts},
            file_warnings=[
                Remark(file.name, text)
                for file in self._stored
                for part in file.parts
                for text in file.notes_on(part).warnings
            ],
            is_dry_run=options.dry_run,
        )

    @property
    def _stored(self) -> list[StoredFile]:
        return [outcome for outcome in self._outcomes if isinstance(outcome, StoredFile)]

    @property
    def _refused(self) -> list[_Refused]:
        return [outcome for outcome in self._outcomes if isinstance(outcome, _Refused)]

    @property
    def _parts(self) -> list[PreparedDataset]:
        return [part for file in self._stored for part in file.parts]

    def _store_while_new(self, queue: deque[Arrival], options: IngestOptions) -> None:
        """Store files from the queue in one transaction, up to the first whose site is not new."""
        with self._database.writing() as connection, FirstLoads(connection) as loads:
            while queue:
                stored = store_if_new(loads, queue[0].file, queue[0].unhinted, options)
                if stored is None:
                    break
                self._outcomes.append(stored)
                queue.popleft()

    def _outcome(
        self,
        file: ReadFile | Unreadable,
        place: str,
        options: IngestOptions,
        path: Path | None,
        more_may_follow: bool,
        unhinted: Interpretation | None = None,
    ) -> StoredFile | _Refused | _Waiting:
        try:
            if isinstance(file, Unreadable):
                raise file.error
            with self._database.writing() as connection:
                stored = store_file(
                    connection, file, options, more_may_follow=more_may_follow, unhinted=unhinted
                )
                if options.dry_run:
                    describe_finally(connection, stored.parts, ())
                    connection.rollback()
            return stored
        except FileError as error:
            is_implausible = error.group in IMPLAUSIBLE
            if more_may_follow and is_implausible and path and isinstance(file, ReadFile):
                return _Waiting(None if path.is_file() else file, place, options, path)
            return self._refusal(error, file, place, options, path)

    def _refusal(
        self,
        error: FileError,
        file: ReadFile | Unreadable,
        place: str,
        options: IngestOptions,
        path: Path | None,
    ) -> _Refused:
        """Put the error into words, followed by the flags that would load the file."""
        ways = WaysOut(partial(_check_with, self._database, file, path, options), options)
        if path and (path.is_file() or isinstance(file, ReadFile)):
            ways.explore(error)
        if options.cites_lines:
            refusal = error.located(place, file.notes.line_noun)
        else:
            refusal = f"{place}: {error}"
        if not options.is_scratch:
            refusal += " Nothing was stored."
        cause = error.group or first_sentence(str(error))
        remark = Remark(plain_text(path.name) if path else place, cause)
        return _Refused("\n".join([refusal, *ways.lines]), remark, error.group in IMPLAUSIBLE)

    def _retry(self, progress: Progress) -> None:
        """Try the waiting files again, so that a faulty year loads wherever it is in the run."""
        waiting = [
            (index, outcome)
            for index, outcome in enumerate(self._outcomes)
            if isinstance(outcome, _Waiting)
        ]
        for done, (index, (piped_file, place, options, path)) in enumerate(waiting, start=1):
            file = piped_file or read(path, options.read)
            self._outcomes[index] = self._outcome(file, place, options, path, more_may_follow=False)
            progress("Reading again", done, len(waiting))

    def _finish_dry_run(self) -> None:
        """Add the rows of a dry run. Each file was diagnosed alone, so each has its findings."""
        self.answer.rows.extend(
            row for file in self._stored for row in rows_of([file], is_dry_run=True)
        )
        self.answer.notes.append("This was a dry run: nothing was stored.")
        if self._stored and (count := sum(refused.is_implausible for refused in self._refused)):
            self.answer.notes.append(
                f"It judges each file alone. {counted(count, 'refused file')} may yet load as a "
                "finding, beside sound years of the same station."
            )

    def _finish(self, options: IngestOptions, progress: Progress) -> None:
        """Diagnose and compute the datasets that the run touched, and add their rows."""
        database, parts = self._database, self._parts
        dataset_ids = [part.dataset.id for part in parts]
        if len(dataset_ids) >= _MANY_DATASETS:
            make_room()
            with database.writing() as connection:
                update_statistics(connection)
        progress("Diagnosing", 0, 1)
        rediagnosed_ids = diagnose_pending(database, {part.site.id for part in parts})
        with database.reading() as connection:
            describe_finally(connection, parts, set(rediagnosed_ids))
        if not all(part.notes_are_kept for part in parts):
            with database.writing() as connection:
                keep_final_notes(connection, self._stored)
        progress("Diagnosing", 1, 1)
        self.answer.rows.extend(rows_of(self._stored, is_dry_run=False))
        if options.compute:
            due_ids = list(dict.fromkeys([*dataset_ids, *rediagnosed_ids]))
            computed = compute_datasets(database, due_ids, options.workers, progress)
            self.answer.failures.extend(computed.failures)
            self.answer.notes.extend(computed.notes)
        with database.reading() as connection:
            add_results(connection, list(zip(dataset_ids, self.answer.rows, strict=True)))


def _check_with(
    database: Database,
    file: ReadFile | Unreadable,
    path: Path | None,
    original: IngestOptions,
    changed: IngestOptions,
) -> None:
    """Raise the refusal that a file, read with the `original` options, gets with changed ones."""
    if changed.read != original.read or isinstance(file, Unreadable):
        if not (path and path.is_file()):
            raise UsageError("a pipe cannot be read twice")
        file = read(path, changed.read)
    if isinstance(file, Unreadable):
        raise file.error
    check_file(database, file, changed)
