"""Gather the sites and datasets of an archive, and all that is known of them beside their data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from catalog.answers.answer import Row
from catalog.assumptions.model import MONTHLY, Model
from catalog.query import listings
from catalog.query.exported_changes import exclusion_cells
from catalog.questions.selection import Selection
from catalog.store.aliases import dataset_aliases
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.editions import aliases_of_sites, combined_dataset_ids, settled_site_ids
from catalog.store.exclusions import exclusions_of
from catalog.store.findings import corrections_of
from catalog.store.results.targets import Target, targets_by_id
from catalog.store.sites import Site, regions_by_site, select_sites, sites_by_slug

DATASET_FIELDS = (
    *listings.DATASET_FIELDS,
    "real_years",
    "chosen",
    "combined",
    "source",
    "unit",
    "exclusions",
)
ALIAS_FIELDS = ("site", "alias", "latitude", "longitude", "dataset", "dataset_alias", "is_default")
_SITES_AT_ONCE = 2000


@dataclass(frozen=True)
class Holdings:
    """The sites and datasets that an archive holds.

    `targets` are the datasets whose results are published. The `others` may fill their gaps, or
    check them. `datasets` has both, by site and name. `left_out` names the sites' remaining ones.
    """

    connection: Connection
    selection: Selection
    sites: Sequence[Site]
    targets: Sequence[Target]
    others: Sequence[Target]
    datasets: dict[tuple[str, str], Dataset]
    left_out: Sequence[str]

    @classmethod
    def of(
        cls, connection: Connection, selection: Selection, targets: Sequence[Target], model: Model
    ) -> "Holdings":
        """Gather all the datasets of the selected sites, unless the selection names one."""
        with_results = sites_by_slug(connection, [target.site for target in targets])
        # A limit counts the sites that have results, so those without data stay out.
        selected = [] if selection.limit else select_sites(connection, selection)
        sites = list(dict.fromkeys([*selected, *(with_results[target.site] for target in targets)]))
        slugs = {site.id: site.slug for site in sites}
        target_ids = {target.dataset_id for target in targets}
        datasets, left_out = {}, []
        for dataset in datasets_of(connection, slugs):
            if dataset.id in target_ids or not selection.dataset:
                datasets[slugs[dataset.site_id], dataset.name] = dataset
            else:
                left_out.append(f"{slugs[dataset.site_id]} ({dataset.name})")
        other_ids = [dataset.id for dataset in datasets.values() if dataset.id not in target_ids]
        others = targets_by_id(connection, other_ids, model)
        others.sort(key=lambda other: (other.site, other.dataset))
        return cls(connection, selection, sites, targets, others, datasets, sorted(left_out))

    def not_as_read_elsewhere(self) -> list[Target]:
        """Return the datasets whose values as read are in none of the archive's main tables.

        They are the `others`, and the targets that are published corrected or with months left out.
        """
        ids = [target.dataset_id for target in self.targets]
        corrected = corrections_of(self.connection, ids)
        excluded = exclusions_of(self.connection, ids)
        changed = [
            target
            for target in self.targets
            if target.dataset_id in (excluded if target.resolution == MONTHLY else corrected)
        ]
        return [*changed, *self.others]

    def site_chunks(self) -> Iterator[list[Row]]:
        """Yield the rows of the table of sites, in batches."""
        for sites in batches(self.sites, _SITES_AT_ONCE):
            yield listings.site_rows(self.connection, sites, self.selection)

    def dataset_chunks(self) -> Iterator[list[Row]]:
        """Yield the rows of the table of datasets, in batches.

        One is `chosen` if a user made it the preferred one, and `combined` if made of others.
        """
        settled_ids = settled_site_ids(self.connection)
        combined_ids = combined_dataset_ids(self.connection)
        exclusions = exclusions_of(
            self.connection, [dataset.id for dataset in self.datasets.values()]
        )
        for sites in batches(self.sites, _SITES_AT_ONCE):
            yield [
                row
                | {
                    "real_years": dataset.real_years,
                    "chosen": dataset.preferred and dataset.site_id in settled_ids,
                    "combined": dataset.id in combined_ids,
                    "source": dataset.source,
                    "unit": dataset.unit,
                    "exclusions": " | ".join(exclusion_cells(exclusions[dataset.id])) or None,
                }
                for row in listings.dataset_rows(self.connection, sites, Selection())
                if (dataset := self.datasets.get((row["site"], row["dataset"])))
            ]

    def region_rows(self) -> list[Row]:
        """Return a row for each site and each region that a user put it in."""
        regions = regions_by_site(self.connection, [site.id for site in self.sites])
        return [
            {"site": site.slug, "region": name}
            for site in self.sites
            for name in regions.get(site.id, ())
        ]

    def alias_rows(self) -> list[Row]:
        """Return a row for each dataset that an alias means, or one blank row if it means none."""
        slugs = {site.id: site.slug for site in self.sites}
        site_ids = aliases_of_sites(self.connection, slugs)
        names = {dataset.id: dataset.name for dataset in self.datasets.values()}
        datasets_by_alias = defaultdict(list)
        for dataset_alias in dataset_aliases(self.connection, [alias.slug for alias in site_ids]):
            if dataset_alias.dataset_id in names:
                datasets_by_alias[dataset_alias.slug].append(
                    (names[dataset_alias.dataset_id], dataset_alias.name, dataset_alias.is_default)
                )
        return [
            dict(zip(ALIAS_FIELDS, (slugs[site_ids[alias]], *alias, *dataset), strict=True))
            for alias in sorted(site_ids)
            for dataset in datasets_by_alias.get(alias.slug, [(None, None, None)])
        ]
