"""Make a new dataset by adapting a long record to a station's short one (site adaptation)."""

import hashlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalog.answers.answer import Answer, no_progress
from catalog.assumptions.model import Model
from catalog.compute.cache import compute_datasets
from catalog.compute.inputs import site_data
from catalog.compute.lending import overlap_in_same_months
from catalog.compute.monthly_means import excluded_months, revise_monthly, revise_series
from catalog.compute.workers import Workers
from catalog.errors import CatalogError, UsageError
from catalog.geo.compass import facing
from catalog.planning.site_data import SiteData
from catalog.quality.adaptation import Overlap
from catalog.quality.daily_sums import daily_sums
from catalog.quality.findings import RADIATION
from catalog.query.caveats import health_note
from catalog.query.one_site import one_target
from catalog.solar.year.coverage import pools_of
from catalog.store.database import Connection, Database
from catalog.store.datasets import Dataset, add_datasets, datasets_by_id, datasets_of
from catalog.store.imports import COMBINE, FileImport, ImportPart, add_import
from catalog.store.radiation.monthly import add_months, load_given_months
from catalog.store.radiation.records import add_records
from catalog.store.results.runs import load_optima
from catalog.store.results.targets import Target, targets_by_id
from catalog.store.sites import site_named
from catalog.text.names import checked_slug
from catalog.timeseries.arrays import Array
from catalog.timeseries.periods import YEAR, months_named

_GREATEST_RATIO = 1.5
"""Records further apart than this factor differ by a fault or a wrong unit, not by a bias."""
_LEAST_OVERLAP_MONTHS = 0.9
"""One whole month, less a few missing days."""


class _Record(NamedTuple):
    """One of the two datasets, with its data."""

    target: Target
    data: SiteData


def combine(
    database: Database, site: str, measured: str, long_term: str, name: str = "combined"
) -> Answer:
    """Store the long record scaled by month to fit the station, and return its fixed optimum.

    The new dataset is a snapshot: later data in either source do not change it.
    """
    name = checked_slug(name, "--name")
    with database.writing(create=False) as connection:
        station = one_target(connection, site, measured)
        other = one_target(connection, site, long_term)
        if station.dataset_id == other.dataset_id:
            raise UsageError("--measured and --long-term must be two datasets.")
        short = _Record(station, site_data(connection, station))
        long = _Record(other, site_data(connection, other))
        overlap = _overlap(connection, short, long)
        _require_usable(overlap, station, other)
        factors = overlap.factors()
        description = (
            f'"{other.dataset}", times {factors.min():.3f} to {factors.max():.3f} by month to fit '
            f'"{station.dataset}".'
        )
        new = _store(connection, station, long, factors, name, description)
    compute_datasets(database, [new.id], Workers(1), no_progress)
    with database.reading() as connection:
        (target,) = targets_by_id(connection, [new.id], Model())
        (fixed,) = load_optima(connection, [target.run_id or 0], ["fixed"], YEAR.mask)
    row = {
        "site": target.site,
        "dataset": name,
        "overlap_months": round(float(overlap.months.sum()), 1),
        "measured_over_long_term": round(overlap.ratio, 3),
        "tilt_deg": fixed["tilt_deg"],
        "facing": facing(fixed["azimuth_deg"]),
        "irradiation_kwh_m2": fixed["irradiation_kwh_m2"],
    }
    notes = [f'"{name}" is {description}']
    if not overlap.same_days:
        notes.append("They share no dates, so part of their difference is taken for weather.")
    if not target.preferred:
        notes.append(
            f"To make it the site's preferred dataset, run "
            f"`catalog site edit {target.site} --prefer {name}`."
        )
    warnings = [
        f'"{source.dataset}": {note}'
        for source in (station, other)
        if (note := health_note(source))
    ]
    return Answer(tuple(row), [row], notes, warnings)


def _overlap(connection: Connection, short: _Record, long: _Record) -> Overlap:
    """Compare the two on the days that they share, or else the months, or else by their means."""
    if short.target.real_years and long.target.real_years:
        if short.data.series and long.data.series:
            short_sums, long_sums = (
                daily_sums(series.records, series.latitude_deg, series.longitude_deg)
                for series in (short.data.series, long.data.series)
            )
            same_days = Overlap.of_days(short_sums, long_sums)
            if same_days.months.sum() >= _LEAST_OVERLAP_MONTHS:
                return same_days
        same_months = overlap_in_same_months(
            connection, short.target.dataset_id, long.target.dataset_id
        )
        if same_months:
            return same_months
    months = np.full(12, short.data.years_of_weather)
    return Overlap.of_means(short.data.months.ghi[0], long.data.months.ghi[0], months)


def _require_usable(overlap: Overlap, station: Target, other: Target) -> None:
    """Refuse a long record that lacks months, too short an overlap, or too great a difference."""
    if other.missing_month_mask:
        raise CatalogError(
            f'"{other.dataset}" lacks {months_named(other.missing_month_mask)}, and --long-term '
            "needs all twelve months. `catalog fetch power` gives such a dataset."
        )
    if overlap.months.sum() < _LEAST_OVERLAP_MONTHS or not overlap.long_term.sum() > 0:
        raise CatalogError(f'"{station.dataset}" has too little data: it needs one whole month.')
    if not 1 / _GREATEST_RATIO <= overlap.ratio <= _GREATEST_RATIO:
        raise CatalogError(
            f'"{station.dataset}" reads {overlap.ratio:.2f} times "{other.dataset}", which is no '
            f"mere bias. Run `catalog diagnose {station.site}`, and check both units."
        )


def _joined(*texts: str | None) -> str | None:
    """Return the different credits or licences as one text, or None if there are none."""
    return "; ".join(dict.fromkeys(filter(None, texts))) or None


def _store(
    connection: Connection,
    station: Target,
    long: _Record,
    factors: Array,
    name: str,
    description: str,
) -> Dataset:
    """Store the long record, scaled by each calendar month's factor, as a new dataset."""
    site, other, series = site_named(connection, station.site), long.target, long.data.series
    if any(dataset.name == name for dataset in datasets_of(connection, [site.id])):
        raise CatalogError(
            f'"{site.slug}" has a dataset "{name}". Give another --name, or first run '
            f"`catalog dataset remove {site.slug} {name}`."
        )
    (source,) = datasets_by_id(connection, [other.dataset_id])
    credit = _joined(other.credit, station.credit)
    licence = _joined(other.licence, station.licence)
    # It is no measurement any more, so it is neither flagged nor examined as one.
    kind = "satellite" if source.kind == "measured" else source.kind
    (new,) = add_datasets(
        connection,
        [Dataset(site.id, name, kind, source.resolution, source.real_years, credit, licence)],
    )
    months = load_given_months(connection, [source.id])
    months = months[~excluded_months(connection, months)]
    count = len(series.records) if series else len(months)
    file_import = FileImport(
        file_name=f"{other.dataset} + {station.dataset}",
        sha256=hashlib.sha256(description.encode()).hexdigest(),
        reader=COMBINE,
        assumptions=[description],
        warnings=[],
        records=count,
        records_added=count,
        records_replaced=0,
    )
    part = ImportPart(new.id, created_site=False, records_known=0)
    import_id = add_import(connection, file_import, [part])
    if series:
        records = series.records
        month_index = pools_of(records, site.longitude_deg) // 24
        factor = factors[month_index]
        records = replace(
            records,
            flags=np.zeros_like(records.flags),
            **{role: getattr(records, role) * factor for role in RADIATION},
        )
        add_records(connection, new.id, records, import_id)
        return revise_series(connection, site, new, records)
    factor = factors[months.month - 1]
    months = replace(
        months,
        owner=np.full_like(months.owner, new.id),
        ghi=months.ghi * factor,
        dhi=months.dhi * factor,
    )
    add_months(connection, months, import_id)
    return revise_monthly(connection, [new], months)[0]
