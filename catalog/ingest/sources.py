"""Decide which dataset of a stored site a file continues, or what its new dataset is called."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from catalog.geo.places import distance_km
from catalog.geo.stations import Source, unnumbered, unused_name
from catalog.ingest.datasets import stored_datasets
from catalog.ingest.place import SAME_SITE_KM
from catalog.readers.reading import Origin
from catalog.store.aliases import Alias, aliases_by_dataset, dataset_aliases
from catalog.store.database import Connection
from catalog.store.datasets import Dataset
from catalog.store.imports import datasets_of_file
from catalog.store.sites import Site

GENERAL_READERS = ("series", "monthly-table")


def sourced(origin: Origin, reader: str, *, real_years: bool) -> Origin:
    """Return the origin, less its source if the file is a general table of real years.

    There a credit may change from year to year, and is no source.
    """
    return replace(origin, source=None) if real_years and reader in GENERAL_READERS else origin


class SiteDatasets:
    """The datasets of the stored sites that one file concerns."""

    def __init__(self, connection: Connection, sites: Sequence[Site], sha256: str = "") -> None:
        self.stored = stored_datasets(connection, sites)
        self.by_site: dict[int, dict[str, Dataset]] = defaultdict(dict)
        for (site_id, name), dataset in self.stored.items():
            self.by_site[site_id][name] = dataset
        by_id = {dataset.id: dataset for dataset in self.stored.values()}
        slugs = {site.alias.slug for site in sites if site.alias}
        self._by_alias = {
            (alias.slug, alias.name): by_id[alias.dataset_id]
            for alias in dataset_aliases(connection, slugs)
        }
        self._aliases = aliases_by_dataset(connection, list(self.by_site))
        self._of_this_file = datasets_of_file(connection, sha256) if by_id and sha256 else set()
        self._new_names: dict[int, set[str]] = defaultdict(set)
        self.claimed_ids: set[int] = set()
        """The datasets that earlier parts of the file go to. No two parts share a dataset."""

    def continued(
        self, site: Site, source: Source, *, is_named: bool, is_anonymous: bool = False
    ) -> Dataset | None:
        """Return the stored dataset that a file of that source belongs in, if there is one.

        `is_named` says that the user named the dataset. `is_anonymous` marks a typical year that
        names no source, which can continue only the dataset of its own slug and name.
        """
        datasets = self.by_site[site.id]
        if site.alias:
            namesake = self._by_alias.get((site.alias.slug, source.name))
        else:
            namesake = datasets.get(source.name)
        if (
            namesake
            and namesake.id not in self.claimed_ids
            and (is_named or self._takes(namesake, source))
        ):
            return namesake
        if is_anonymous:
            return None
        for dataset in datasets.values():
            if dataset.id in self.claimed_ids:
                continue
            stored = dataset.source_of_files
            if not dataset.source and dataset.name == source.label:  # It came from an export.
                stored = stored._replace(name=source.name)
            is_same_source = (stored.name, stored.label) == (
                source.name,
                source.label,
            ) and stored.may_be(source)
            if is_same_source and (dataset.real_years or not self._is_elsewhere(site, dataset)):
                return dataset
        return None

    def new_name(self, site: Site, source: Source, *, is_named: bool) -> str:
        """Return an unused name for a new dataset of that source, and reserve it.

        It is the name asked for if that is free. A station's further sources are named by their
        labels.
        """
        taken = self.by_site[site.id].keys() | self._new_names[site.id]
        wanted = source.name
        if source.label and is_named and wanted in taken:
            wanted = f"{source.name}-{source.label}"
        elif source.label and not is_named and (wanted in taken or (site.alias and taken)):
            wanted = source.label
        name = unused_name(wanted, taken)
        self._new_names[site.id].add(name)
        return name

    def _is_elsewhere(self, site: Site, dataset: Dataset) -> bool:
        """Return whether the dataset came from another place that has the same station number.

        A source may have two typical years under one number: a town's and its airport's. They
        differ in name and in position, where a changed file differs in one at most.
        """
        here = site.alias or site
        earlier = self._aliases.get(dataset.id) or [Alias(site.slug, *site.position)]
        return all(
            unnumbered(there.slug) != unnumbered(here.slug)
            and distance_km(there.position, here.position) > SAME_SITE_KM
            for there in earlier
        )

    def _takes(self, dataset: Dataset, source: Source) -> bool:
        """Return whether the dataset holds this very file, or may be of its source.

        A dataset of an earlier release may have had its values replaced, but not its credit.
        """
        stored = dataset.source_of_files
        if not dataset.source:
            stored = stored._replace(name=source.name)
        return dataset.id in self._of_this_file or stored.may_be(source)
