"""The fast path for a first load: a file of one series, at a site that is not yet stored.

Such a series depends on nothing in the catalog, so a worker can do all but the inserts.
"""

from dataclasses import replace
from typing import Self

from catalog.compute.health import is_suspect, with_health
from catalog.compute.monthly_means import long_term_of, revision_of, with_months
from catalog.compute.series import WholeSeries, is_long
from catalog.ingest.datasets import StoredFile
from catalog.ingest.describe import describe_untreated
from catalog.ingest.interpret.interpretation import FirstLoad, Interpretation, Part
from catalog.ingest.known_files import notes_to_keep
from catalog.ingest.locate import located
from catalog.ingest.prepare import prepared_part
from catalog.quality.treatment import Treatment
from catalog.store.daily_summaries import add_summary
from catalog.store.database import Connection
from catalog.store.datasets import add_dataset
from catalog.store.findings import add_findings, as_stored
from catalog.store.first_loads import add_derived_months, add_first_import
from catalog.store.imports import FileImport
from catalog.store.radiation.chunk_changes import add_chunks
from catalog.store.radiation.records import encoded_chunks
from catalog.store.sites import add_site
from catalog.store.sources_nearby import note_changes_at
from catalog.timeseries.month_rows import MonthRows


def worked_out(part: Part, reader: str, dialect: str) -> Part:
    """Return the part with its diagnosis and its first load, packed for a database of that dialect.

    An export and a long series come back unchanged: the one brings corrections, and the other is
    diagnosed by the month as it is stored.
    """
    records = part.records
    if records is None or part.exported or is_long(part.resolution, part.real_years, len(records)):
        return part
    prepared = prepared_part(reader, part, len(records), None)
    (site,), dataset = located([part.site]), prepared.dataset
    treatment = Treatment(dataset.kind, site.position, [], [], elevation_m=site.elevation_m)
    revision = revision_of(WholeSeries(records), treatment, part.real_years, site=site)
    dataset = with_health(dataset, revision.findings, revision.days)
    (dataset,) = with_months([dataset], long_term_of(revision.months))
    prepared.site, prepared.dataset = site, replace(dataset, revision=1, preferred=True)
    prepared.added, prepared.findings = len(records), list(map(as_stored, revision.findings))
    describe_untreated(prepared, records)
    needs_neighbours = is_suspect(site, revision.findings, revision.days)
    chunks = list(encoded_chunks(records, dialect))
    first_load = FirstLoad(prepared, revision, needs_neighbours, chunks)
    # A stored site may have been given a country, and is then not at sea.
    return replace(part, diagnosis=revision if site.country else None, first_load=first_load)


def first_load_of(file: Interpretation, dialect: str) -> FirstLoad | None:
    """Return the first load of a file that is one series at a new site, or else None.

    A worker may have worked it out already.
    """
    part, *others = file.parts
    if others or part.site.id:
        return None
    return part.first_load or worked_out(part, file.reader, dialect).first_load


def ready_first_load(unhinted: Interpretation | None) -> FirstLoad | None:
    """Return the first load that a worker has worked out for a file of one series, if any."""
    return unhinted.parts[0].first_load if unhinted and len(unhinted.parts) == 1 else None


class FirstLoads:
    """Stores first loads as the general path would, but without any look-up.

    Use it as a context manager: the monthly means of all its files are inserted together on exit.
    """

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._months: dict[int, MonthRows] = {}
        self._latitudes_deg: list[float] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None and self._months:
            add_derived_months(self.connection, self._months)
            note_changes_at(self.connection, self._latitudes_deg)

    def store(self, file: Interpretation, load: FirstLoad, flags_digest: str) -> StoredFile:
        """Insert the site, the dataset, the import and the records, and return the stored file."""
        connection, revision = self.connection, load.revision
        site = add_site(connection, load.part.site)
        dataset = add_dataset(connection, replace(load.part.dataset, site_id=site.id))
        part = replace(load.part, site=site, dataset=dataset, notes_are_kept=not load.part.findings)
        stored = StoredFile(file.name, file.reader, file.notes, [part], flags_digest)
        assumptions, warnings, summary = notes_to_keep(stored)
        file_import = FileImport(
            file.name,
            file.sha256,
            file.reader,
            assumptions,
            warnings,
            part.records,
            part.added,
            part.replaced,
        )
        snow_cm = None if file.snow_depth_cm is None else file.snow_depth_cm.tolist()
        part.import_id = add_first_import(connection, file_import, summary, dataset.id, snow_cm)
        add_chunks(connection, dataset.id, load.chunks, part.import_id)
        add_findings(connection, dataset.id, revision.findings)
        if revision.days is not None:
            add_summary(connection, dataset.id, revision.days, revision.findings, load.is_suspect)
        self._months[dataset.id] = revision.months
        self._latitudes_deg.append(site.latitude_deg)
        return stored
