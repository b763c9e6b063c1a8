"""Store a published folder in one transaction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from catalog.answers.answer import Answer, Progress
from catalog.assumptions.model import MONTHLY, Model
from catalog.compute.monthly_means import revise_series
from catalog.errors import FileError
from catalog.ingest.convert.months import mean_ghi_by_place
from catalog.ingest.datasets import PreparedDataset, StoredFile, join_datasets, stored_datasets
from catalog.ingest.describe import describe, describe_finally
from catalog.ingest.exported_treatment import take_treatment
from catalog.ingest.interpret.exported import checked_export
from catalog.ingest.merge import changes_to_months, changes_to_series
from catalog.ingest.options import IngestOptions
from catalog.ingest.published.cells import Cells
from catalog.ingest.published.contents import Key, datasets_in, months_in, series_in, sites_in
from catalog.ingest.published.folder import (
    LAYOUT,
    MONTH_TABLES,
    RECORD_TABLES,
    WAY_OUT,
    EditionError,
    PublishedFolder,
    reading,
    shown,
)
from catalog.ingest.published.sites import add_aliases, place_sites
from catalog.ingest.store import record_import, write_months
from catalog.readers.reading import Notes
from catalog.store.database import Connection, Database
from catalog.store.datasets import add_datasets, datasets_by_id
from catalog.store.editions import restore_preferences
from catalog.store.exclusions import set_exclusions
from catalog.store.imports import COMBINE
from catalog.store.radiation.records import add_records, retire_records
from catalog.store.sites import Site
from catalog.text.phrases import listing

READER = "published"


def _spoken(key: Key) -> str:
    slug, dataset_name = key
    return f"{slug} ({dataset_name})"


class Restoration:
    """The loading of one published folder.

    Call `store`, let the run diagnose the files that it returns, and then call `finish`.
    """

    def __init__(self, database: Database, descriptor: Path, options: IngestOptions) -> None:
        self._database, self._descriptor, self._options = database, descriptor, options
        self._messages = Answer((), [])
        self._parts: dict[Key, PreparedDataset] = {}
        self._filled: set[Key] = set()
        self._new: list[Key] = []

    def store(self, answer: Answer, progress: Progress) -> list[StoredFile]:
        """Store the folder, and return what it stored. A refusal goes to the answer's failures."""
        try:
            self._read_folder()
            with self._database.writing() as connection:
                files = self._store(connection, progress)
                if self._options.dry_run:
                    describe_finally(connection, list(self._parts.values()), ())
                    connection.rollback()
        except EditionError as error:
            answer.failures.append(f"{error} Nothing of the folder was stored.")
            self._new.clear()
            return []
        answer.notes.extend(self._messages.notes)
        answer.warnings.extend(self._messages.warnings)
        return files

    def finish(self, answer: Answer) -> None:
        """Restore the preferred datasets, and warn where a dataset's health is not as published.

        Diagnosis may have moved a preference on its way, or have come out otherwise.
        """
        if self._options.dry_run or not self._new:
            return
        keys = {self._parts[key].dataset.id: key for key in self._new}
        with self._database.writing() as connection:
            self._prefer(connection)
            stored = datasets_by_id(connection, keys)
        differing = []
        for dataset in stored:
            key = keys[dataset.id]
            published_health = self._datasets[key].dataset.health
            if published_health and dataset.health not in (None, published_health):
                differing.append(f"{_spoken(key)} is {dataset.health} and was {published_health}")
        if differing:
            answer.warnings.append(
                f"{listing(differing)} when published, so the optima may differ. Diagnosis rests "
                "on the release, and on the other datasets nearby. See `catalog diagnose`."
            )

    def _read_folder(self) -> None:
        if self._options.digest != IngestOptions().digest:
            raise EditionError(
                f"{shown(self._descriptor.parent)}: a published folder says all about its sites "
                "and data. Leave out the flags that describe a file, or name one table in data/."
            )
        self._folder = PublishedFolder.described_by(self._descriptor)
        self._messages.warnings.extend(self._folder.checked())
        self._sites = sites_in(self._folder)
        self._datasets = datasets_in(self._folder, self._sites)

    def _store(self, connection: Connection, progress: Progress) -> list[StoredFile]:
        sites, self._new_slugs = place_sites(connection, self._sites, self._messages)
        self._add_datasets(connection, sites)
        files = []
        for name in (*MONTH_TABLES, *RECORD_TABLES):
            if table := self._folder.table(name):
                store_table = self._store_months if name in MONTH_TABLES else self._store_series
                with reading(table):
                    for parts in store_table(connection, table):
                        files.append(StoredFile(table.name, READER, Notes(), parts, READER))
                        progress("Reading", len(self._filled), len(self._parts))
        if empty := [_spoken(key) for key in self._parts if key not in self._filled]:
            raise EditionError(
                f"{shown(self._folder.root)}: no table holds data of {listing(empty)}. {WAY_OUT}"
            )
        ids = {key: part.dataset.id for key, part in self._parts.items()}
        for slug, described in self._sites.items():
            if described.aliases and slug in self._new_slugs:
                add_aliases(connection, described, sites[slug], ids, self._messages)
        self._prefer(connection)
        self._say_what_is_lacking()
        return files

    def _add_datasets(self, connection: Connection, sites: dict[str, Site]) -> None:
        """Prepare a part for each published dataset, and store the new ones without their data."""
        self._stored = stored_datasets(connection, list(sites.values()))
        for (slug, name), published in self._datasets.items():
            site = sites[slug]
            dataset = replace(published.dataset, site_id=site.id, preferred=False)
            self._parts[slug, name] = PreparedDataset(
                site, dataset, Notes(), 0, None, created_site=slug in self._new_slugs
            )
        # All at once and in the published order, since the older of two datasets wins a tie.
        self._new = [
            (slug, name)
            for (slug, name), part in self._parts.items()
            if (part.site.id, name) not in self._stored
        ]
        added = add_datasets(connection, [self._parts[key].dataset for key in self._new])
        for key, dataset in zip(self._new, added, strict=True):
            self._parts[key].dataset = dataset

    def _store_series(self, connection: Connection, table: Path) -> Iterator[list[PreparedDataset]]:
        """Store each dataset in a table of records that no earlier table held, and yield it."""
        overwrite, done_before = self._options.replace, set(self._filled)
        for key, cells in Cells.by_dataset(table):
            if key in done_before:
                continue
            part = self._part(key, int(cells.lines[0]), is_monthly=False)
            exported = series_in(cells, self._sites[key[0]].site, part.dataset)
            records = checked_export(exported, part.site.position, self._options.for_conversion)
            join_datasets([part], self._stored, self._options.for_dataset)
            part.records = len(records)
            take_treatment(connection, exported, part, overwrite=overwrite)
            digest = self._folder.digest_of(table)
            for _, stored, merge in changes_to_series(
                connection, [part], [records], digest, overwrite=overwrite
            ):
                # Its import marks a combination, which is no reference for its own sources.
                reader = COMBINE if self._datasets[key].is_combined else READER
                import_id = self._add_import(connection, table, [part], reader)
                retired_s = stored.start_s[merge.superseded]
                retire_records(connection, part.dataset.id, retired_s, import_id)
                add_records(connection, part.dataset.id, merge.written, import_id)
                # A station is diagnosed once its site's other datasets are there to check it.
                is_due = self._options.dry_run or not part.dataset.real_years
                part.dataset = revise_series(connection, part.site, part.dataset, diagnose=is_due)
            describe(connection, part, records)
            yield [part]

    def _store_months(self, connection: Connection, table: Path) -> Iterator[list[PreparedDataset]]:
        """Store the datasets in a table of months that no earlier table held, and yield them."""
        cells = Cells.whole(table)
        keys, months = months_in(cells)
        first_lines = cells.lines[np.unique(months.owner, return_index=True)[1]].tolist()
        is_due = np.array([key not in self._filled for key in keys], bool)
        due = np.flatnonzero(is_due).tolist()
        if not (
            parts := [self._part(keys[index], first_lines[index], is_monthly=True) for index in due]
        ):
            return
        # The table of long-term means has an empty row for a month that a dataset lacks.
        is_empty = np.isnan([months.ghi, months.dhi, months.albedo, months.temperature]).all(axis=0)
        is_given = is_due[months.owner] & ~is_empty
        has_years = np.array([self._parts[key].dataset.real_years for key in keys])
        cells.refuse(has_years[months.owner] != (months.year > 0), "year")
        months = months[is_given].owned_by(np.cumsum(is_due) - 1)
        join_datasets(parts, self._stored, self._options.for_dataset)
        counts = np.bincount(months.owner, minlength=len(parts)).tolist()
        means = mean_ghi_by_place(months, len(parts)).tolist()
        for index, part, records, mean in zip(due, parts, counts, means, strict=True):
            part.records, part.mean_ghi_kwh_m2_day = records, mean if records else None
            if not part.dataset.revision and (exclusions := self._datasets[keys[index]].exclusions):
                set_exclusions(connection, part.dataset.id, exclusions)
        stored, merge = changes_to_months(
            connection, parts, months, cells.lines[is_given], overwrite=self._options.replace
        )
        write_months(
            connection, parts, stored, merge, lambda: self._add_import(connection, table, parts)
        )
        yield parts

    def _part(self, key: Key, line: int, *, is_monthly: bool) -> PreparedDataset:
        """Return a dataset's part and mark it as filled. An unlisted or repeated one is refused."""
        part = self._parts.get(key)
        if not part or key in self._filled or (part.dataset.resolution == MONTHLY) != is_monthly:
            raise FileError(f"datasets.csv does not account for this row. {WAY_OUT}", line=line)
        self._filled.add(key)
        return part

    def _add_import(
        self,
        connection: Connection,
        table: Path,
        parts: Sequence[PreparedDataset],
        reader: str = READER,
    ) -> int:
        return record_import(connection, table.name, self._folder.digest_of(table), reader, parts)

    def _prefer(self, connection: Connection) -> None:
        """Restore the published preferences at the new sites. The others keep theirs."""
        restore_preferences(
            connection,
            {
                self._parts[key].dataset: published.is_chosen
                for key, published in self._datasets.items()
                if published.dataset.preferred and key[0] in self._new_slugs
            },
        )

    def _say_what_is_lacking(self) -> None:
        if left_out := [
            f"{slug} ({name})"
            for slug, site in self._sites.items()
            for name in site.dataset_names
            if (slug, name) not in self._datasets
        ]:
            self._messages.notes.append(f"These datasets were not published: {listing(left_out)}.")
        if self._folder.model != Model().resolved().arguments:
            self._messages.notes.append(
                "Its results are for another model than the default. Its index.html has the "
                "`catalog compute` command that gives them again."
            )
        if self._folder.layout < LAYOUT:
            self._messages.notes.append(
                "An earlier release published this folder. It holds no aliases, its records have "
                "their corrections applied, and excluded monthly means are left out."
            )
