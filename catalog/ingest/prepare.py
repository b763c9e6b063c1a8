"""Find or add the site and the dataset that each part of an interpreted file goes to."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.geo.places import distance_km
from catalog.ingest.convert.months import mean_ghi_by_place
from catalog.ingest.datasets import (
    DatasetOptions,
    PreparedDataset,
    join_datasets,
    new_dataset,
)
from catalog.ingest.interpret.interpretation import Interpretation, Part
from catalog.ingest.locate import located
from catalog.ingest.place import SAME_SITE_KM
from catalog.ingest.sources import GENERAL_READERS, SiteDatasets, sourced
from catalog.readers.reading import Notes
from catalog.store.aliases import add_alias, add_dataset_alias
from catalog.store.database import Connection
from catalog.store.datasets import add_datasets
from catalog.store.sites import add_sites, learn_station_id


def prepared_datasets(
    connection: Connection, file: Interpretation, options: DatasetOptions
) -> list[PreparedDataset]:
    """Return a prepared dataset for each part. It only reads, so what is new still has the id 0."""
    if file.months:
        counts = np.bincount(file.months.rows.owner, minlength=len(file.parts)).tolist()
        means = mean_ghi_by_place(file.months.rows, len(file.parts)).tolist()
    else:  # The mean of a series waits for its diagnosis.
        counts, means = list(map(len, file.records)), [None] * len(file.parts)
    parts = [
        prepared_part(file.reader, part, count, mean if count else None)
        for part, count, mean in zip(file.parts, counts, means, strict=True)
    ]
    if stored_sites := [part.site for part in parts if part.site.id]:
        datasets = SiteDatasets(connection, stored_sites, file.sha256)
        for part in (part for part in parts if part.site.id):
            _name_dataset(part, datasets, file.reader, options)
        join_datasets(parts, datasets.stored, options)
    return parts


def _name_dataset(
    part: PreparedDataset, datasets: SiteDatasets, reader: str, options: DatasetOptions
) -> None:
    """Name a part at a stored site after the dataset of its source, or else give it a free name."""
    site, source = part.site, part.dataset.source_of_files
    is_named = bool(options.dataset) or reader == "exported"
    is_anonymous = reader in GENERAL_READERS and not (source.label or part.dataset.real_years)
    if stored := datasets.continued(site, source, is_named=is_named, is_anonymous=is_anonymous):
        datasets.claimed_ids.add(stored.id)
        if stored.name != source.name:
            part.dataset = replace(part.dataset, name=stored.name)
    elif (name := datasets.new_name(site, source, is_named=is_named)) != source.name:
        part.dataset = replace(part.dataset, name=name)
        part.notes.assume(f'The site has other data already, so these are "{name}".')
    if site.alias:
        station = f", station {site.station_id}" if site.station_id else ""
        text = f'"{site.alias.slug}" is another slug of "{site.slug}"{station}.'
        if (apart_km := distance_km(site.position, site.alias.position)) > SAME_SITE_KM:
            text += f" Results use that site's position, {apart_km:.0f} km away."
        part.notes.assume(text)


def keep_stations(
    connection: Connection, parts: Sequence[PreparedDataset], file: Interpretation
) -> None:
    """Store the station numbers that stored sites have gained, and the aliases of the parts."""
    for part, interpreted in zip(parts, file.parts, strict=True):
        site = part.site
        if site.station_id and not part.created_site:
            learn_station_id(connection, site.id, site.station_id)
        if site.alias:
            add_alias(connection, site.id, site.alias)
            add_dataset_alias(
                connection, site.alias.slug, interpreted.dataset_name, part.dataset.id
            )


def add_sites_and_datasets(connection: Connection, parts: Sequence[PreparedDataset]) -> None:
    """Store the parts' sites and datasets that are new, and give each part the stored ones."""
    new_sites = {part.site.slug: part.site for part in parts if not part.site.id}
    added = {site.slug: site for site in add_sites(connection, located(list(new_sites.values())))}
    for part in parts:
        part.site = added.get(part.site.slug, part.site)
    new = [part for part in parts if not part.dataset.id]
    datasets = [replace(part.dataset, site_id=part.site.id) for part in new]
    for part, dataset in zip(new, add_datasets(connection, datasets), strict=True):
        part.dataset = dataset


def prepared_part(
    reader: str, part: Part, count: int, mean_ghi_kwh_m2_day: float | None
) -> PreparedDataset:
    """Return the part prepared with a new dataset, as the file asks for it."""
    site = part.site
    origin = sourced(part.origin, reader, real_years=part.real_years)
    dataset = new_dataset(site, part.dataset_name, origin, part.resolution, part.real_years)
    if part.unit:
        dataset = replace(dataset, unit=str(part.unit))
    if clock := part.clock:
        zone = str(clock.zone) if clock.zone else None
        dataset = replace(dataset, clock_zone=zone, clock_stamp=clock.stamp)
    notes = Notes([*part.notes.assumptions], [*part.notes.warnings], part.notes.line_noun)
    return PreparedDataset(
        site,
        dataset,
        notes,
        count,
        mean_ghi_kwh_m2_day,
        created_site=not site.id,
        is_implausible=part.is_implausible,
    )
