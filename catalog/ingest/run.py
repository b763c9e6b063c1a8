"""One run of `ingest` or `fetch`: its files are stored in turn, and diagnosed and reported last."""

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
_FILES_PER_TRANSACTION = 12
"""Beginning and committing one cost a third as much as storing a typical year."""


class _Refused(NamedTuple):
    message: str
    remark: Remark
    is_implausible: bool


class _Waiting(NamedTuple):
    """A file that its dataset's other files may yet vouch for. If it can be, it is read again."""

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
    """Files go into the store, each wholly or not at all, and into one answer, in their order."""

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
        """Store one file, or keep its refusal, which calls it `place`. With a `path`, try ways out.

        `unhinted` is a worker's interpretation of the file.
        """
        more_may_follow = is_one_of_several and not options.dry_run
        self._outcomes.append(self._outcome(file, place, options, path, more_may_follow, unhinted))

    def store_all(
        self, arrivals: Iterable[Arrival], options: IngestOptions, *, are_several: bool
    ) -> None:
        """Files for new sites share a transaction. It begins once their workers have finished."""

        def may_share(arrival: Arrival) -> bool:
            return not options.dry_run and ready_first_load(arrival.unhinted) is not None

        for are_ready, alike in groupby(arrivals, may_share):
            for batch in batches(alike, _FILES_PER_TRANSACTION if are_ready else 1):
                waiting = deque(batch)
                while waiting:
                    if are_ready:
                        self._store_while_new(waiting, options)
                    if waiting:
                        path, file, unhinted = waiting.popleft()
                        place = plain_text(str(path), 1000)
                        self.store(
                            file,
                            place,
                            options,
                            path,
                            is_one_of_several=are_several,
                            unhinted=unhinted,
                        )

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
            findings={(p.site.slug, p.dataset.name): p.findings for p in self._parts},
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

    def _store_while_new(self, waiting: deque[Arrival], options: IngestOptions) -> None:
        with self._database.writing() as connection, FirstLoads(connection) as loads:
            while waiting and (stored := store_if_new(loads, *waiting[0][1:], options)):
                self._outcomes.append(stored)
                waiting.popleft()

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
            return _Refused("\n".join([refusal, *ways.lines]), remark, is_implausible)

    def _retry(self, progress: Progress) -> None:
        """Try the waiting files last, so that a bad year's place makes no difference."""
        waiting = [
            (at, outcome)
            for at, outcome in enumerate(self._outcomes)
            if isinstance(outcome, _Waiting)
        ]
        for done, (at, (kept, place, options, path)) in enumerate(waiting, start=1):
            file = kept or read(path, options.read)
            self._outcomes[at] = self._outcome(file, place, options, path, more_may_follow=False)
            progress("Reading again", done, len(waiting))

    def _finish_dry_run(self) -> None:
        """Each file was diagnosed without the others, so each row has its findings."""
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
    given: IngestOptions,
    changed: IngestOptions,
) -> None:
    """Raise the refusal that a file which was read with the `given` options gets with others."""
    if changed.read != given.read or isinstance(file, Unreadable):
        if not (path and path.is_file()):
            raise UsageError("a pipe cannot be read twice")
        file = read(path, changed.read)
    if isinstance(file, Unreadable):
        raise file.error
    check_file(database, file, changed)
