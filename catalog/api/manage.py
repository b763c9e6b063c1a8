"""The methods that change and keep a catalog: its sites, datasets, imports and database."""

from typing import Unpack

import pandas as pd

from catalog.api.frames import as_frame
from catalog.manage import (
    aliases,
    backups,
    combining,
    corrections,
    imports,
    merging,
    sites,
    upgrading,
    verify,
)
from catalog.manage.changes import ChangeArguments
from catalog.query import listings
from catalog.questions.selection import Selection, SelectionArguments
from catalog.store.database import Database
from catalog.text.names import Names, names
from catalog.writers.atomic import FilePath


class ManageMethods:
    """The part of `Catalog` that changes and keeps it."""

    _database: Database

    def site_add(
        self,
        slug: str,
        lat: float | str | None = None,
        lon: float | str | None = None,
        *,
        town: str | None = None,
        **details: Unpack[sites.SiteDetails],
    ) -> pd.DataFrame:
        """Add a site that has no data yet, and return it.

        Without `lat` and `lon` it lies at `town`, or at the town that `slug` names.
        """
        answer = sites.add_site(self._database, slug, town=town, lat=lat, lon=lon, **details)
        return as_frame(answer)

    def site_list(self, **selection: Unpack[SelectionArguments]) -> pd.DataFrame:
        """Return a row for each selected site."""
        return as_frame(listings.list_sites(self._database, Selection.parse(**selection)))

    def site_show(self, slug: str) -> pd.DataFrame:
        """Return one row with all that is stored about the site itself."""
        return as_frame(listings.show_site(self._database, slug))

    def site_edit(self, slug: str, **changes: Unpack[sites.SiteChanges]) -> pd.DataFrame:
        """Change a site, and return it. A new position or horizon makes its results stale."""
        return as_frame(aliases.edit_site(self._database, slug, **changes))

    def site_merge(self, keep: str, *others: Names) -> pd.DataFrame:
        """Move the other sites' datasets to the site `keep`, and return a row for each.

        The other sites' slugs still find those datasets.
        """
        slugs = [slug for other in others for slug in names(other)]
        return as_frame(merging.merge_sites(self._database, keep, slugs))

    def site_remove(self, slug: str) -> pd.DataFrame:
        """Remove a site with its data and results, without asking first."""
        return as_frame(aliases.remove_site(self._database, slug))

    def dataset_list(self, **selection: Unpack[SelectionArguments]) -> pd.DataFrame:
        """Return a row for each dataset of the selected sites."""
        return as_frame(listings.list_datasets(self._database, Selection.parse(**selection)))

    def dataset_remove(self, site: str, dataset: str) -> pd.DataFrame:
        """Remove a dataset with its results, without asking first. The site stays."""
        return as_frame(aliases.remove_dataset(self._database, site, dataset))

    def dataset_exclude(
        self,
        site: str,
        dataset: str | None = None,
        *,
        start: corrections.Day = None,
        end: corrections.Day = None,
        reason: str | None = None,
        undo: bool = False,
    ) -> pd.DataFrame:
        """Leave the days from `start` to `end` out, or with `undo` let them back in.

        It returns the ranges of days that are then left out.
        """
        answer = corrections.exclude(
            self._database, site, dataset, start, end, reason=reason, undo=undo
        )
        return as_frame(answer)

    def dataset_correct(
        self,
        site: str,
        dataset: str | None = None,
        *,
        start: corrections.Day = None,
        end: corrections.Day = None,
        reason: str | None = None,
        undo: bool = False,
        as_read: bool = False,
        mended: bool = False,
        **change: Unpack[ChangeArguments],
    ) -> pd.DataFrame:
        """Scale, offset or shift the days from `start` to `end`, or `undo` their corrections.

        It returns the corrections that are then in force, so with no change it lists them.
        `as_read` switches the dataset's automatic corrections off, and `mended` on again.
        """
        answer = corrections.correct(
            self._database,
            site,
            dataset,
            start,
            end,
            reason=reason,
            undo=undo,
            as_read=as_read,
            mended=mended,
            **change,
        )
        return as_frame(answer)

    def dataset_combine(
        self, site: str, measured: str, long_term: str, name: str = "combined"
    ) -> pd.DataFrame:
        """Adapt the dataset `long_term` to the dataset `measured`, and store it as `name`.

        It returns one row, with the ratio between the two and the new dataset's best fixed tilt.
        """
        return as_frame(combining.combine(self._database, site, measured, long_term, name))

    def import_list(self, **selection: Unpack[SelectionArguments]) -> pd.DataFrame:
        """Return a row for each file that was ingested for the selected sites."""
        return as_frame(listings.list_imports(self._database, Selection.parse(**selection)))

    def import_undo(self, number: int) -> pd.DataFrame:
        """Remove what an import added, and restore what it replaced.

        `number` is the import's `id` in `import_list`.
        """
        return as_frame(imports.undo_import(self._database, int(number)))

    def db_upgrade(self) -> pd.DataFrame:
        """Create the database, or bring it to this release's format, and return its status."""
        return as_frame(upgrading.upgrade(self._database))

    def db_status(self) -> pd.DataFrame:
        """Return one row with the database's format and how much it holds."""
        return as_frame(listings.status(self._database))

    def db_backup(self, path: FilePath, *, replace: bool = False) -> pd.DataFrame:
        """Write a consistent SQLite copy of the catalog, even while others write to it."""
        return as_frame(backups.backup(self._database, path, replace=replace))

    def db_copy(self, url: FilePath) -> pd.DataFrame:
        """Copy the catalog into an empty database, and return a row for each table verified."""
        return as_frame(backups.copy(self._database, url))

    def db_check(self, *, sample: int = verify.SAMPLE) -> pd.DataFrame:
        """Verify the database and recompute `sample` results, and return a row for each check.

        It raises `CatalogError` if any check fails.
        """
        return as_frame(verify.check(self._database, sample))
