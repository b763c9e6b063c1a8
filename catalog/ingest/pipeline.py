"""A file that was read goes through the other steps, from place to store.

This is the only module that hands out `IngestOptions`: each step gets just its own part.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from catalog.compute.health import treatment_of
from catalog.compute.monthly_means import revision_of
from catalog.compute.series import WholeSeries, is_long
from catalog.errors import FileError
from catalog.ingest.check import (
    checked_export,
    checked_series,
    mean_ghi_kwh_m2_day,
    report_findings,
    report_flags,
    report_impossible_days,
)
from catalog.ingest.convert.exported import exclusions_in
from catalog.ingest.convert.months import mean_ghi_by_owner, means_of
from catalog.ingest.convert.series import is_light, is_sunshine
from catalog.ingest.convert.sunshine import estimated_months
from catalog.ingest.datasets import (
    PreparedDataset,
    clock_of,
    dataset_name,
    join_datasets,
    labelled,
    new_dataset,
    stored_datasets,
)
from catalog.ingest.identify.position import with_position
from catalog.ingest.identify.series import identified
from catalog.ingest.merge import agreeing_owners, changes_to_months, changes_to_series
from catalog.ingest.options import IngestOptions
from catalog.ingest.place import NoPositionError, own_position, place_sites
from catalog.ingest.read import ReadFile, Rehearsal
from catalog.ingest.receipts import receipt_of
from catalog.ingest.store import keep_notes, store_months, store_series
from catalog.quality.treatment import Treatment
from catalog.readers.reading import Months, Notes, Place, Reading
from catalog.store.database import Connection
from catalog.store.exclusions import set_exclusions
from catalog.store.findings import findings_of
from catalog.terms.arrays import Array
from catalog.terms.model import MONTHLY
from catalog.terms.month_rows import MonthRows
from catalog.terms.records import Records, resolution_name
from catalog.terms.units import SUNSHINE_HOURS


def store_file(
    connection: Connection, file: ReadFile, options: IngestOptions
) -> list[PreparedDataset]:
    """Within the caller's transaction."""
    reading, notes = file.reading, file.notes
    if reading.months:
        parts, rows, line = prepare_months(connection, reading, reading.months, options, notes)
        stored, merge = changes_to_months(connection, parts, rows, line, overwrite=options.replace)
        store_months(connection, file, parts, stored, merge)
    else:
        parts, records = _prepare(connection, file, options, notes)
        changes = changes_to_series(
            connection, parts, records, file.sha256, overwrite=options.replace
        )
        store_series(connection, file, parts, changes)
        for part, own in zip(parts, records, strict=True):
            _describe(connection, part, own)
    receipt = receipt_of(parts, notes, options.digest)  # without the findings, which may change
    ailing = [part for part in parts if part.dataset.health]
    findings = findings_of(connection, [part.dataset.id for part in ailing])
    for part in ailing:
        report_findings(findings[part.dataset.id], part.site.slug, part.dataset.name, part.notes)
    keep_notes(connection, file, parts, receipt)
    return parts


def try_file(connection: Connection, file: ReadFile, options: IngestOptions) -> None:
    """Raise what `store_file` would, short of storing. The caller rolls back."""
    reading, notes = file.reading, Notes(line_noun=file.notes.line_noun)
    if reading.months:
        parts, rows, line = prepare_months(connection, reading, reading.months, options, notes)
        changes_to_months(connection, parts, rows, line, overwrite=options.replace)
    else:
        parts, records = _prepare(connection, file, options, notes)
        changes_to_series(connection, parts, records, file.sha256, overwrite=options.replace)


def rehearsed(file: ReadFile, options: IngestOptions) -> ReadFile:
    """With its `Rehearsal`, where it is one series that says where it is and what it holds."""
    reading, converting = file.reading, options.for_conversion
    if len(reading.series) != 1 or (series := reading.series[0]).candidates:
        return file
    position, notes = (
        own_position(series.place, options.for_site),
        Notes(line_noun=file.notes.line_noun),
    )
    if position is None or is_sunshine(series, converting) or is_light(series, converting):
        return file
    kind = labelled(reading.origin, reading.typical, options.for_dataset, Notes()).kind or ""
    try:
        converted = checked_series(series, reading, position, converting, notes)
    except FileError:
        return file  # the catalog may know better; if not, it is refused in its turn
    records, real_years = converted.records, not reading.typical
    if is_long(resolution_name(records.duration_s), real_years, len(records)):
        return file
    revision = revision_of(WholeSeries(records), Treatment(kind, position), real_years)
    return replace(file, rehearsal=Rehearsal(position, kind, converted, notes, revision))


def _prepare(
    connection: Connection, file: ReadFile, options: IngestOptions, notes: Notes
) -> tuple[list[PreparedDataset], list[Records]]:
    if file.reading.exported:
        return prepare_exported(connection, file.reading, options, notes)
    return prepare_series(connection, file.reading, options, notes, file.rehearsal)


def prepare_series(
    connection: Connection,
    reading: Reading,
    options: IngestOptions,
    notes: Notes,
    rehearsal: Rehearsal | None = None,
) -> tuple[list[PreparedDataset], list[Records]]:
    """Place, convert and check each of the file's series."""
    own_notes = [Notes(line_noun=notes.line_noun) for _ in reading.series]
    try:
        sites, new_slugs = place_sites(connection, _places(reading), options.for_site, own_notes)
    except NoPositionError as unknown:
        reading = with_position(reading, unknown, notes)
        sites, new_slugs = place_sites(connection, _places(reading), options.for_site, own_notes)
    labels, converting = options.for_dataset, options.for_conversion
    first = reading.series[0]
    if first.candidates:  # radiation may yet take the place of sunshine
        first = identified(first, sites[0].position, options.unit, own_notes[0])
        reading = replace(reading, series=[first, *reading.series[1:]])
    if is_sunshine(first, converting) or is_light(first, converting):
        labels = labels.for_estimates("sunshine" if is_sunshine(first, converting) else "light")
    origin = labelled(reading.origin, reading.typical, labels, notes)
    stored = stored_datasets(connection, sites)
    parts, all_records = [], []
    turns: dict[int, int] = defaultdict(int)
    for series, site, site_notes in zip(reading.series, sites, own_notes, strict=True):
        turns[site.id] += 1
        name = dataset_name(reading, labels, turns[site.id], site, site_notes)
        earlier = clock_of(stored.get((site.id, name)))
        try:
            if rehearsal and rehearsal.position == site.position and earlier is None:
                converted = rehearsal.converted
                site_notes.take(rehearsal.notes)
            else:
                converted = checked_series(
                    series, reading, site.position, converting, site_notes, earlier
                )
        except FileError as error:
            error.line = error.line or (series.place.line if len(sites) > 1 else None)
            raise
        records, resolution = converted.records, resolution_name(converted.records.duration_s)
        dataset = new_dataset(site, name, origin, resolution, not reading.typical)
        if clock := converted.clock:
            dataset = replace(
                dataset, clock_zone=str(clock.zone) if clock.zone else None, clock_stamp=clock.stamp
            )
        is_new = site.slug in new_slugs
        parts.append(PreparedDataset(site, dataset, site_notes, len(records), None, is_new))
        all_records.append(records)
    join_datasets(connection, parts, stored, labels)
    return parts, all_records


def _places(reading: Reading) -> list[Place]:
    return [series.place for series in reading.series]


def prepare_exported(
    connection: Connection, reading: Reading, options: IngestOptions, notes: Notes
) -> tuple[list[PreparedDataset], list[Records]]:
    """Place and check the records that `export` wrote. They need no converting."""
    own_notes = [Notes(line_noun=notes.line_noun) for _ in reading.exported]
    places = [one.place for one in reading.exported]
    sites, new_slugs = place_sites(connection, places, options.for_site, own_notes)
    labels = options.for_dataset
    parts: list[PreparedDataset] = []
    all_records = []
    for one, site, site_notes in zip(reading.exported, sites, own_notes, strict=True):
        records = checked_export(one, site.position, options.for_conversion)
        origin = labelled(one.origin, one.typical, labels, notes)
        name, resolution = labels.dataset or one.dataset, resolution_name(records.duration_s)
        dataset = new_dataset(site, name, origin, resolution, not one.typical)
        if any((part.site.id, part.dataset.name) == (site.id, name) for part in parts):
            raise FileError(
                f'"{site.slug}" is described in two ways. Mend its rows, or export them again.',
                line=one.place.line,
            )
        is_new = site.slug in new_slugs
        parts.append(PreparedDataset(site, dataset, site_notes, len(records), None, is_new))
        all_records.append(records)
    join_datasets(connection, parts, stored_datasets(connection, sites), labels)
    for one, part in zip(reading.exported, parts, strict=True):
        if not part.dataset.revision:
            set_exclusions(connection, part.dataset.id, exclusions_in(one, part.site.longitude_deg))
    return parts, all_records


def prepare_months(
    connection: Connection, reading: Reading, months: Months, options: IngestOptions, notes: Notes
) -> tuple[list[PreparedDataset], MonthRows, Array]:
    """Place, convert and check monthly values.

    Gives the datasets; their rows, each owned by its dataset's index; and each row's line.
    """
    if options.plane:
        raise FileError("--plane needs readings at steps of an hour or less, not monthly means.")
    own_notes = [Notes() for _ in months.places]
    sites, new_slugs = place_sites(connection, months.places, options.for_site, own_notes)
    latitudes = np.array([site.latitude_deg for site in sites])
    labels, unit = options.for_dataset, options.unit
    if SUNSHINE_HOURS in ([unit] if unit else months.units):
        if not unit and len(set(months.units)) > 1:
            raise FileError(
                "the table mixes hours of sunshine with radiation. Load them separately."
            )
        months = estimated_months(months, latitudes, options.angstrom, notes)
        labels, unit = labels.for_estimates(), None
    rows, line = means_of(months, latitudes, unit, notes)
    leader, turns, kept = agreeing_owners(rows, sites)
    rows, line = rows[kept], line[kept]
    leaders, part_of_owner = np.unique(leader, return_inverse=True)
    rows = rows.owned_by(part_of_owner)
    counts = np.bincount(rows.owner, minlength=len(leaders)).tolist()
    means = mean_ghi_by_owner(rows, len(leaders)).tolist()
    origins = {own: labelled(own, False, labels, notes) for own in set(months.origins)}
    real_years = bool(rows.year.any())
    parts = []
    for owner, count, mean in zip(leaders.tolist(), counts, means, strict=True):
        site, site_notes = sites[owner], own_notes[owner]
        name = dataset_name(reading, labels, turns.get(owner, 1), site, site_notes)
        dataset = new_dataset(site, name, origins[months.origins[owner]], MONTHLY, real_years)
        is_new = site.slug in new_slugs
        parts.append(
            PreparedDataset(site, dataset, site_notes, count, mean if count else None, is_new)
        )
    join_datasets(connection, parts, stored_datasets(connection, sites), labels)
    return parts, rows, line


def _describe(connection: Connection, part: PreparedDataset, records: Records) -> None:
    """The file's records as results will have them, so that no mended fault is told twice."""
    dataset, position = part.dataset, part.site.position
    records = treatment_of(connection, dataset.id, dataset.kind, position).mended(records)
    part.mean_ghi_kwh_m2_day = mean_ghi_kwh_m2_day(records, dataset.kind, position)
    part.flagged = report_flags(records, dataset.kind, part.notes)
    report_impossible_days(records, position[1], part.notes)
