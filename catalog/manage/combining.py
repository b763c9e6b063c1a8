"""Use case: a new dataset, from a long record that is adapted to a station's short one."""

import hashlib
from dataclasses import replace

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
from catalog.store.results.runs import Target, load_optima, targets_by_id
from catalog.store.sites import site_named
from catalog.text.names import checked_slug
from catalog.timeseries.periods import YEAR, months_named

_MOST_APART = 1.5
_LEAST_MONTHS = 0.9


def combine(
    database: Database, site: str, measured: str, long_term: str, name: str = "combined"
) -> Answer:
    """Store the long record scaled by month to fit the station, and return its fixed optimum.

    The new dataset is a snapshot: later data in either source do not change it.
    """
    name = checked_slug(name, "--name")
    with database.writing(create=False) as connection:
        station, other = (
            one_target(connection, site, dataset_name) for dataset_name in (measured, long_term)
        )
        if station.dataset_id == other.dataset_id:
            raise UsageError("--measured and --long-term must be two datasets.")
        data = site_data(connection, station), site_data(connection, other)
        overlap = _checked(_overlap(connection, (station, other), data), station, other)
        how = (
            f'"{other.dataset}", times {overlap.factors().min():.3f} to '
            f'{overlap.factors().max():.3f} by month to fit "{station.dataset}".'
        )
        new = _store(connection, (station, other), data[1], overlap, name, how)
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
    notes = [f'"{name}" is {how}']
    if not overlap.same_days:
        notes.append("They share no dates, so part of their difference is taken for weather.")
    if not target.preferred:
        notes.append(
            f"To make it the site's own, run `catalog site edit {target.site} --prefer {name}`."
        )
    ailing = [
        f'"{source.dataset}": {note}'
        for source in (station, other)
        if (note := health_note(source))
    ]
    return Answer(tuple(row), [row], notes, ailing)


def _overlap(
    connection: Connection, targets: tuple[Target, Target], data: tuple[SiteData, SiteData]
) -> Overlap:
    """The same days if they share any, else the same months, else the calendar's months."""
    if all(target.real_years for target in targets):
        if data[0].series and data[1].series:
            sums = (
                daily_sums(series.records, series.latitude_deg, series.longitude_deg)
                for series in (data[0].series, data[1].series)
            )
            if (days := Overlap.of_days(*sums)).months.sum() >= _LEAST_MONTHS:
                return days
        if shared := overlap_in_same_months(connection, *(t.dataset_id for t in targets)):
            return shared
    months = np.full(12, data[0].years_of_weather)
    return Overlap.of_means(data[0].months.ghi[0], data[1].months.ghi[0], months)


def _checked(overlap: Overlap, station: Target, other: Target) -> Overlap:
    if other.missing_month_mask:
        raise CatalogError(
            f'"{other.dataset}" lacks {months_named(other.missing_month_mask)}, and --long-term '
            "needs all twelve months. `catalog fetch power` gives such a dataset."
        )
    if overlap.months.sum() < _LEAST_MONTHS or not overlap.long_term.sum() > 0:
        raise CatalogError(f'"{station.dataset}" has too little data: it needs one whole month.')
    if not 1 / _MOST_APART <= overlap.ratio <= _MOST_APART:
        raise CatalogError(
            f'"{station.dataset}" reads {overlap.ratio:.2f} times "{other.dataset}", which is no '
            f"mere bias. Run `catalog diagnose {station.site}`, and check both units."
        )
    return overlap


def _store(
    connection: Connection,
    targets: tuple[Target, Target],
    data: SiteData,
    overlap: Overlap,
    name: str,
    how: str,
) -> Dataset:
    site, factors = site_named(connection, targets[0].site), overlap.factors()
    if any(dataset.name == name for dataset in datasets_of(connection, [site.id])):
        raise CatalogError(
            f'"{site.slug}" has a dataset "{name}". Give another --name, or first run '
            f"`catalog dataset remove {site.slug} {name}`."
        )
    (source,) = datasets_by_id(connection, [targets[1].dataset_id])
    credit, licence = (
        "; ".join(dict.fromkeys(filter(None, texts))) or None
        for texts in zip(*((t.credit, t.licence) for t in reversed(targets)), strict=True)
    )
    # It is no measurement any more, so it is neither flagged nor examined as one.
    kind = "satellite" if source.kind == "measured" else source.kind
    (new,) = add_datasets(
        connection,
        [Dataset(site.id, name, kind, source.resolution, source.real_years, credit, licence)],
    )
    months = load_given_months(connection, [source.id])
    months = months[~excluded_months(connection, months)]
    count = len(data.series.records) if data.series else len(months)
    made = FileImport(
        f"{targets[1].dataset} + {targets[0].dataset}",
        hashlib.sha256(how.encode()).hexdigest(),
        COMBINE,
        [how],
        [],
        count,
        count,
        0,
    )
    import_id = add_import(connection, made, [ImportPart(new.id, False, 0)])
    if data.series:
        records = data.series.records
        factor = factors[pools_of(records, site.longitude_deg) // 24]
        records = replace(
            records,
            flags=0 * records.flags,
            **{role: getattr(records, role) * factor for role in RADIATION},
        )
        add_records(connection, new.id, records, import_id)
        return revise_series(connection, site, new, records)
    factor = factors[months.month - 1]
    months = replace(
        months, owner=0 * months.owner + new.id, ghi=months.ghi * factor, dhi=months.dhi * factor
    )
    add_months(connection, months, import_id)
    return revise_monthly(connection, [new], months)[0]
