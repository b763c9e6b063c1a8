"""Interpret one file with what the catalog knows of its sites, and then store it."""

from dataclasses import replace

from catalog.errors import IMPLAUSIBLE, FileError
from catalog.ingest.datasets import StoredFile
from catalog.ingest.first_load import FirstLoads, ready_first_load
from catalog.ingest.interpret.file import interpret, reinterpret
from catalog.ingest.interpret.interpretation import Interpretation
from catalog.ingest.light_results import with_records
from catalog.ingest.options import IngestOptions
from catalog.ingest.precedent import sound_histories
from catalog.ingest.read import ReadFile, Unreadable
from catalog.ingest.store import refuse_conflicts, store
from catalog.ingest.stored_hints import hints_for, is_unheard_of
from catalog.store.database import Connection, Database


def store_file(
    connection: Connection,
    file: ReadFile,
    options: IngestOptions,
    *,
    more_may_follow: bool = False,
    unhinted: Interpretation | None = None,
) -> StoredFile:
    """Interpret and store a file within the caller's transaction, and return what was stored.

    `unhinted` is a worker's interpretation of the file. If `more_may_follow`, a dataset that grows
    is not yet diagnosed, so its sound days cannot settle how an implausible file is read.
    """
    hints = hints_for(connection, file.reading, options.for_site)
    try:
        if unhinted:
            unhinted = with_records(unhinted, connection.dialect.name)
            interpretation = reinterpret(unhinted, file, options, hints)
        else:
            interpretation = interpret(file, options, hints)
    except FileError as error:
        if more_may_follow or error.group not in IMPLAUSIBLE or not file.reading.series:
            raise
        name = options.dataset or file.reading.reader
        if not (histories := sound_histories(connection, hints.sites.values(), name, file.sha256)):
            raise
        interpretation = interpret(file, options, replace(hints, histories=histories))
    return store(connection, interpretation, options, more_may_follow=more_may_follow)


def store_if_new(
    loads: FirstLoads,
    file: ReadFile | Unreadable,
    unhinted: Interpretation | None,
    options: IngestOptions,
) -> StoredFile | None:
    """Store a worker's first load if its site is surely new, or else return None."""
    load = ready_first_load(unhinted)
    if not (unhinted and load and isinstance(file, ReadFile)):
        return None
    if not is_unheard_of(loads.connection, file.reading, load.part.site):
        return None
    return loads.store(unhinted, load, options.digest)


def check_file(database: Database, file: ReadFile, options: IngestOptions) -> None:
    """Raise the refusal that the file would get, without the help of its dataset's other years.

    Nothing is written.
    """
    if database.revision() is None:
        interpret(file, options)
        return
    with database.reading() as connection:
        hints = hints_for(connection, file.reading, options.for_site)
        refuse_conflicts(connection, interpret(file, options, hints), options)
