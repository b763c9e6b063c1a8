"""Load stored datasets as the inputs of the solar model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from catalog.assumptions.model import MONTHLY, Model, basis_of
from catalog.compute.health import treatments_of
from catalog.compute.lending import lenders_of
from catalog.compute.monthly_means import excluded_months
from catalog.compute.series import LongSeries, WholeSeries, is_long
from catalog.planning.planner import Planner, exposure_of, objective_of, without_unmodelled
from catalog.planning.site_data import LONG_TERM_YEARS, SiteData, has_diffuse
from catalog.planning.source_error import climate_departures_pct, source_errors_pct
from catalog.planning.uncertainty import Evidence
from catalog.quality.findings import Finding
from catalog.solar.plane.curves import TILTS_DEG
from catalog.solar.search.objective import Objective
from catalog.solar.search.response import Response
from catalog.solar.sky.horizon import Horizon
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.store.database import Connection
from catalog.store.findings import findings_of
from catalog.store.radiation.chunks import record_counts
from catalog.store.radiation.monthly import load_long_term_months, load_months_by_year
from catalog.store.radiation.records import LIGHT_FIELDS, load_each
from catalog.store.results.targets import Target
from catalog.store.sites import horizon_of
from catalog.store.snow import snow_depths_cm
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MONTH_VALUE_FIELDS, MonthRows, month_masks
from catalog.timeseries.records import VALUE_FIELDS


@dataclass(frozen=True)
class Prepared:
    """Datasets ready for a search: many plain monthly ones, or any one with its planner."""

    targets: Sequence[Target]
    response: Response
    aim: Objective
    extrapolated_month_masks: Sequence[int]
    planner: Planner | None
    evidence: Evidence


def prepared(
    connection: Connection, targets: Sequence[Target], model: Model, *, from_summaries: bool = True
) -> Iterator[Prepared]:
    """Yield the targets, ready for a search. A planner serves only while the connection is open."""
    if plain := [target for target in targets if is_plain_monthly(target, model)]:
        yield _prepared_together(connection, plain, model)
    others = [target for target in targets if not is_plain_monthly(target, model)]
    if not others:
        return
    months = long_term_months(connection, others)
    findings = findings_of(connection, [target.dataset_id for target in others])
    has_tallies = from_summaries and model.resolved() == Model().resolved()
    for row, series in enumerate(_climates(connection, others, model, has_tallies=has_tallies)):
        target = others[row]
        data = _site_data(connection, target, months[row : row + 1], series, findings)
        if model.snow == "data":
            data = _with_snow(connection, target, data)
        planner = Planner(data, model)
        masks = [planner.extrapolated_month_mask]
        yield Prepared([target], planner.by_month, planner.aim, masks, planner, planner.evidence)


def _prepared_together(connection: Connection, targets: Sequence[Target], model: Model) -> Prepared:
    """Return plain monthly targets in one array, with their missing months filled."""
    months = long_term_months(connection, targets)
    troubled, measured_ghi = troubled_data(connection, targets, months), months.ghi.copy()
    for row, data in troubled.items():
        for name in MONTH_VALUE_FIELDS:
            getattr(months, name)[row] = getattr(data.all_months, name)[0]
    climate = MonthlyClimate(np.array([t.latitude for t in targets]), months.ghi, months.dhi)
    response = monthly_response(climate, months, model)
    years = [_years_of_months(connection, target) for target in targets]
    with_diffuse = has_diffuse(months.ghi, months.dhi)
    evidence = evidence_of(targets, model, years, with_diffuse, troubled, measured_ghi)
    is_textbook = not exposure_of(model, months).needs_hours
    masks = month_masks(climate.extrapolated) if is_textbook else [0] * len(targets)
    return Prepared(targets, response, objective_of(model), masks, None, evidence)


def troubled_data(
    connection: Connection, targets: Sequence[Target], months: MonthRows | None = None
) -> dict[int, SiteData]:
    """Return, as monthly means, the few targets that lack months or have findings.

    The keys are their places among `targets`.
    """
    findings = findings_of(connection, [target.dataset_id for target in targets])
    rows = [n for n, t in enumerate(targets) if t.missing_month_mask or t.dataset_id in findings]
    if months is None:
        months = long_term_months(connection, [targets[row] for row in rows])
    else:
        months = months[np.array(rows, int)]
    return {
        row: _site_data(connection, targets[row], months[n : n + 1], None, findings)
        for n, row in enumerate(rows)
    }


def evidence_of(
    targets: Sequence[Target],
    model: Model,
    years: Sequence[float | None],
    with_diffuse: Array,
    troubled: Mapping[int, SiteData],
    measured_ghi: Array,
) -> Evidence:
    """Return what the uncertainties rest on, for datasets that share a basis.

    `troubled` is their `troubled_data`.
    """
    rows = range(len(targets))
    latitude_deg, longitude_deg = np.array([(t.latitude, t.longitude) for t in targets]).T
    biases = [troubled[row].biases if row in troubled else () for row in rows]
    departures_pct = climate_departures_pct(measured_ghi, latitude_deg, longitude_deg, biases)
    return Evidence(
        basis_of(targets[0].resolution),
        model.sky_for(),
        latitude_deg,
        np.array([count or LONG_TERM_YEARS for count in years]),
        with_diffuse,
        source_errors_pct([target.kind for target in targets], departures_pct, latitude_deg),
        np.ones(len(targets)),
        [troubled[row].filled_from if row in troubled else {} for row in rows],
        biases,
    )


def _climates(
    connection: Connection, targets: Sequence[Target], model: Model | None, *, has_tallies: bool
) -> Iterator[SeriesClimate | None]:
    """Yield each target's series, or None for monthly means.

    With `model`, load only what that needs. With `has_tallies`, a long series is read from its
    months' summaries where they serve.
    """
    series = [target for target in targets if target.resolution != MONTHLY]
    kinds_and_positions = {
        target.dataset_id: (target.kind, (target.latitude, target.longitude)) for target in series
    }
    treatments, counts = (
        treatments_of(connection, kinds_and_positions),
        record_counts(connection, kinds_and_positions),
    )
    tallied = {
        target.dataset_id
        for target in series
        if has_tallies
        and not target.has_horizon
        and is_long(target.resolution, target.real_years, counts[target.dataset_id])
    }
    fields = VALUE_FIELDS if model is None or model.uses_air else LIGHT_FIELDS
    whole = [target.dataset_id for target in series if target.dataset_id not in tallied]
    stored = load_each(connection, whole, fields)
    for dataset_id in (target.dataset_id for target in targets):
        if dataset_id in tallied:
            yield LongSeries(connection, dataset_id).climate(treatments[dataset_id])
        elif dataset_id in kinds_and_positions:
            yield WholeSeries(next(stored)).climate(treatments[dataset_id])
        else:
            yield None


def is_plain_monthly(target: Target, model: Model) -> bool:
    """Say whether the target is monthly means that can be computed in one array with others."""
    is_special = target.has_horizon or model.azimuth is not None
    is_special = is_special or model.is_simulated or model.is_weathered
    estimates_albedo = model.albedo == "data" and target.missing_month_mask
    return target.resolution == MONTHLY and not (is_special or estimates_albedo)


def monthly_response(climate: MonthlyClimate, months: MonthRows, model: Model) -> Response:
    """Return the irradiation of monthly means at each tilt, and on the trackers."""
    tables = climate.tables_kwh_m2(exposure_of(model, months))
    curves, tracked = np.split(tables, [len(TILTS_DEG)], axis=2)
    return Response.of(
        np.ascontiguousarray(curves), climate.latitude_deg, without_unmodelled(tracked, model)
    )


def long_term_months(connection: Connection, targets: Sequence[Target]) -> MonthRows:
    """Return the targets' long-term means, as a row of twelve for each."""
    return load_long_term_months(connection, [target.dataset_id for target in targets])


def site_data(connection: Connection, target: Target, model: Model | None = None) -> SiteData:
    """Load a target's data; with `model`, only what that needs.

    Its missing months are filled, unless it has too few.
    """
    (series,) = _climates(connection, [target], model, has_tallies=False)
    findings = findings_of(connection, [target.dataset_id])
    data = _site_data(connection, target, long_term_months(connection, [target]), series, findings)
    return _with_snow(connection, target, data)


def _with_snow(connection: Connection, target: Target, data: SiteData) -> SiteData:
    depths_cm = snow_depths_cm(connection, target.dataset_id) if data.series else None
    return data if depths_cm is None else replace(data, snow_depth_cm=np.array(depths_cm))


def with_all_months(connection: Connection, target: Target, data: SiteData) -> SiteData:
    """Return the data with every missing month filled, however few months the dataset has."""
    if not data.missing_month_mask:
        return data
    return data.filled(target.longitude, lenders_of(connection, target.dataset_id))


def _site_data(
    connection: Connection,
    target: Target,
    months: MonthRows,
    series: SeriesClimate | None,
    findings: Mapping[int, Sequence[Finding]],
) -> SiteData:
    points = horizon_of(connection, target.site) if target.has_horizon else None
    data = SiteData(
        target.latitude,
        months,
        series,
        Horizon(*np.array(points).T) if points and any(up for _, up in points) else None,
        clock_lead_h(target.time_zone, target.longitude),
        series.years if series and target.real_years else _years_of_months(connection, target),
        target.kind,
        target.health,
        target.time_zone,
        findings.get(target.dataset_id, ()),
        longitude_deg=target.longitude,
    )
    is_filled = target.missing_month_mask and not target.unfilled_month_mask
    return with_all_months(connection, target, data) if is_filled else data


def _years_of_months(connection: Connection, target: Target) -> float | None:
    """Return how many years its calendar months rest on, or None if it has no real years."""
    if not target.real_years:
        return None
    rows = load_months_by_year(connection, target.dataset_id)
    rows = rows[~excluded_months(connection, rows) & ~np.isnan(rows.ghi)]
    return len(rows) / max(len(np.unique(rows.month)), 1)


def clock_lead_h(time_zone: str | None, longitude_deg: float) -> float:
    """Return how many hours standard time is ahead of mean solar time.

    Standard time is the lesser of a January's offset and a July's.
    """
    if time_zone is None:
        return 0.0
    offsets = (ZoneInfo(time_zone).utcoffset(datetime(2025, month, 1)) for month in (1, 7))
    hours = min(offset.total_seconds() if offset else 0 for offset in offsets) / 3600
    return (hours - longitude_deg / 15 + 12) % 24 - 12
