"""A file's data, converted and matched to the datasets that they will join."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from catalog.errors import FileError
from catalog.geo.zones import find_zone
from catalog.ingest.convert.exported import checked_records, exclusions_in
from catalog.ingest.convert.months import mean_ghi_by_owner, means_of
from catalog.ingest.convert.series import (
    convert_series,
    is_sunshine,
    mean_ghi_kwh_m2_day,
    report_flags,
)
from catalog.ingest.convert.sunshine import estimated_months
from catalog.ingest.merge import merge_months
from catalog.ingest.options import IngestOptions
from catalog.ingest.place import place_sites
from catalog.readers.reading import Clock, Months, Notes, Origin, Reading
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, add_datasets, datasets_of
from catalog.store.exclusions import set_exclusions
from catalog.store.sites import Site
from catalog.terms.arrays import Array
from catalog.terms.model import MONTHLY
from catalog.terms.month_rows import MonthRows
from catalog.terms.records import Records, resolution_name
from catalog.terms.units import SUNSHINE_HOURS


@dataclass(slots=True)
class Load:
    """What one file brings to one dataset. `notes` are those of this site alone."""

    site: Site
    dataset: Dataset
    notes: Notes
    records: int
    mean_ghi_kwh_m2_day: float | None
    created_site: bool
    flagged: int = 0
    added: int = 0
    replaced: int = 0


def series_loads(
    connection: Connection, reading: Reading, options: IngestOptions, notes: Notes
) -> tuple[list[Load], list[Records]]:
    own_notes = [Notes(line_noun=notes.line_noun) for _ in reading.series]
    places = [series.place for series in reading.series]
    sites, new_slugs = place_sites(connection, places, options, own_notes)
    if is_sunshine(reading.series[0], options):
        options = _for_estimates(options)
    origin = _origin(reading.origin, reading.typical, options, notes)
    stored = _stored_datasets(connection, sites)
    loads, all_records = [], []
    turns: dict[int, int] = defaultdict(int)
    for series, site, site_notes in zip(reading.series, sites, own_notes, strict=True):
        turns[site.id] += 1
        name = _dataset_name(reading, options, turns[site.id], site, site_notes)
        earlier = _clock_of(stored.get((site.id, name)))
        try:
            converted = convert_series(series, reading, site.position, options, site_notes, earlier)
        except FileError as error:
            error.line = error.line or (series.place.line if len(sites) > 1 else None)
            raise
        records, resolution = converted.records, resolution_name(converted.records.duration_s)
        dataset = _dataset(site, name, origin, resolution, not reading.typical)
        if clock := converted.clock:
            dataset = replace(
                dataset, clock_zone=str(clock.zone) if clock.zone else None, clock_stamp=clock.stamp
            )
        mean = mean_ghi_kwh_m2_day(records, dataset.kind, site.position)
        flagged = report_flags(records, dataset.kind, site_notes)
        loads.append(
            Load(site, dataset, site_notes, len(records), mean, site.slug in new_slugs, flagged)
        )
        all_records.append(records)
    _join_datasets(connection, loads, stored, options)
    return loads, all_records


def exported_loads(
    connection: Connection, reading: Reading, options: IngestOptions, notes: Notes
) -> tuple[list[Load], list[Records]]:
    own_notes = [Notes(line_noun=notes.line_noun) for _ in reading.exported]
    places = [one.place for one in reading.exported]
    sites, new_slugs = place_sites(connection, places, options, own_notes)
    loads: list[Load] = []
    all_records = []
    for one, site, site_notes in zip(reading.exported, sites, own_notes, strict=True):
        records = checked_records(one, site.position, options)
        origin = _origin(one.origin, one.typical, options, notes)
        resolution = resolution_name(records.duration_s)
        dataset = _dataset(
            site, options.dataset or one.dataset, origin, resolution, not one.typical
        )
        if any((load.site.id, load.dataset.name) == (site.id, dataset.name) for load in loads):
            raise FileError(
                f'"{site.slug}" is described in two ways. Mend its rows, or export them again.',
                line=one.place.line,
            )
        mean = mean_ghi_kwh_m2_day(records, dataset.kind, site.position)
        flagged = report_flags(records, dataset.kind, site_notes)
        loads.append(
            Load(site, dataset, site_notes, len(records), mean, site.slug in new_slugs, flagged)
        )
        all_records.append(records)
    _join_datasets(connection, loads, _stored_datasets(connection, sites), options)
    for one, load in zip(reading.exported, loads, strict=True):
        if not load.dataset.revision:
            set_exclusions(connection, load.dataset.id, exclusions_in(one, load.site.longitude_deg))
    return loads, all_records


def monthly_loads(
    connection: Connection, reading: Reading, months: Months, options: IngestOptions, notes: Notes
) -> tuple[list[Load], MonthRows, Array]:
    """The loads; their rows, owned by the index of their load; and the line of each row."""
    own_notes = [Notes() for _ in months.places]
    sites, new_slugs = place_sites(connection, months.places, options, own_notes)
    latitudes = np.array([site.latitude_deg for site in sites])
    if SUNSHINE_HOURS in ([options.unit] if options.unit else months.units):
        if not options.unit and len(set(months.units)) > 1:
            raise FileError("the table mixes hours of sunshine with radiation. Load them apart.")
        months = estimated_months(months, latitudes, options.angstrom, notes)
        options = replace(_for_estimates(options), unit=None)
    rows, line = means_of(months, latitudes, options.unit, notes)
    leader, turns, kept = _agreeing_owners(rows, sites)
    rows, line = rows[kept], line[kept]
    leaders, load_of_owner = np.unique(leader, return_inverse=True)
    rows = rows.owned_by(load_of_owner)
    counts = np.bincount(rows.owner, minlength=len(leaders)).tolist()
    means = mean_ghi_by_owner(rows, len(leaders)).tolist()
    origins = {own: _origin(own, False, options, notes) for own in set(months.origins)}
    real_years = bool(rows.year.any())
    loads = []
    for owner, count, mean in zip(leaders.tolist(), counts, means, strict=True):
        site, site_notes = sites[owner], own_notes[owner]
        name = _dataset_name(reading, options, turns.get(owner, 1), site, site_notes)
        dataset = _dataset(site, name, origins[months.origins[owner]], MONTHLY, real_years)
        loads.append(
            Load(site, dataset, site_notes, count, mean if count else None, site.slug in new_slugs)
        )
    _join_datasets(connection, loads, _stored_datasets(connection, sites), options)
    return loads, rows, line


def _agreeing_owners(rows: MonthRows, sites: Sequence[Site]) -> tuple[Array, dict[int, int], Array]:
    """Parts of a file for one site make one dataset if they do not contradict each other.

    Gives the first owner of each owner's dataset, each such leader's turn at its site, and
    which rows are left once the repeated ones are dropped.
    """
    owners_of_site = defaultdict(list)
    for owner, site in enumerate(sites):
        owners_of_site[site.id].append(owner)
    leader, kept = np.arange(len(sites)), np.ones(len(rows), bool)
    turns: dict[int, int] = {}
    order = np.argsort(rows.owner, kind="stable")
    bounds = np.searchsorted(rows.owner[order], np.arange(len(sites) + 1))
    unowned = replace(rows, owner=0 * rows.owner)
    for owners in (owners for owners in owners_of_site.values() if len(owners) > 1):
        held: dict[int, MonthRows] = {}
        for owner in owners:
            mine = order[bounds[owner] : bounds[owner + 1]]
            part = unowned[mine]
            agreeing = (
                o for o, other in held.items() if not merge_months(other, part).conflicts.any()
            )
            leader[owner] = first = next(agreeing, owner)
            so_far = held.get(first, part[:0])
            kept[mine] = ~np.isin(part.key, so_far.key)
            held[first] = MonthRows.joined(so_far, part[kept[mine]])
        turns |= {first: turn for turn, first in enumerate(held, start=1)}
    return leader, turns, kept


def _for_estimates(options: IngestOptions) -> IngestOptions:
    """Whatever else is said, an estimate is labelled as one, and kept apart from measurements."""
    return replace(options, kind="estimated", dataset=options.dataset or "sunshine")


def _stored_datasets(
    connection: Connection, sites: Sequence[Site]
) -> dict[tuple[int, str], Dataset]:
    return {(d.site_id, d.name): d for d in datasets_of(connection, {site.id for site in sites})}


def _clock_of(dataset: Dataset | None) -> Clock | None:
    if dataset is None or dataset.clock_stamp is None:
        return None
    return Clock(find_zone(dataset.clock_zone or ""), dataset.clock_stamp)


def _origin(own: Origin, typical: bool, options: IngestOptions, notes: Notes) -> Origin:
    kind = options.kind or own.kind
    if kind is None:
        kind = "typical-year" if typical else "measured"
        notes.assume(f"The data are labelled {kind} (--kind says otherwise).")
    return Origin(kind, options.credit or own.credit, options.licence or own.licence)


def _dataset_name(
    reading: Reading, options: IngestOptions, turn: int, site: Site, notes: Notes
) -> str:
    name = options.dataset or reading.reader
    if turn == 1:
        return name
    notes.warn(f'The file has "{site.slug}" again with other values; they are "{name}-{turn}".')
    return f"{name}-{turn}"


def _dataset(site: Site, name: str, origin: Origin, resolution: str, real_years: bool) -> Dataset:
    kind = origin.kind or "measured"
    return Dataset(site.id, name, kind, resolution, real_years, origin.credit, origin.licence)


def _join_datasets(
    connection: Connection,
    loads: Sequence[Load],
    stored: dict[tuple[int, str], Dataset],
    options: IngestOptions,
) -> None:
    """Give each load its stored dataset, which is made if there is none."""
    new = []
    for load in loads:
        if (dataset := stored.get((load.site.id, load.dataset.name))) is None:
            new.append(load)
            continue
        wanted = load.dataset
        if wanted.kind == "measured" and not options.kind:  # only our default, not the file's word
            wanted = replace(wanted, kind=dataset.kind) if dataset.kind == "satellite" else wanted
        if _nature(dataset) != _nature(wanted):
            raise FileError(
                f'the dataset "{dataset.name}" of "{load.site.slug}" holds {_nature(dataset)}, '
                f"and this file {_nature(wanted)}. Keep them apart with --dataset NAME."
            )
        load.dataset = replace(
            dataset, clock_zone=wanted.clock_zone, clock_stamp=wanted.clock_stamp
        )
    for load, added in zip(new, add_datasets(connection, [x.dataset for x in new]), strict=True):
        load.dataset = added


def _nature(dataset: Dataset) -> str:
    """What must agree for data to share a dataset."""
    if dataset.resolution == MONTHLY:
        return f"{dataset.kind} monthly means{' by year' if dataset.real_years else ''}"
    return f"{dataset.kind} records{' of real years' if dataset.real_years else ''}"
