"""Stored datasets as the core's inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from catalog.compute.health import treatments_of
from catalog.compute.monthly_means import excluded_months
from catalog.compute.series import LongSeries, is_long
from catalog.planning.planner import Planner, exposure_of, objective_of, without_unmodelled
from catalog.planning.site_data import SiteData, has_diffuse
from catalog.planning.uncertainty import LONG_TERM_YEARS, Evidence
from catalog.quality.flags import flags_matter
from catalog.quality.treatment import Treatment
from catalog.solar.plane.curves import TILTS_DEG
from catalog.solar.search.objective import Objective
from catalog.solar.search.response import Response
from catalog.solar.sky.horizon import Horizon
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.store.chunks import record_counts
from catalog.store.database import Connection
from catalog.store.monthly import load_long_term_months, load_months_by_year
from catalog.store.records import load_light, load_records
from catalog.store.runs import Target
from catalog.store.sites import horizon_of
from catalog.terms.model import MONTHLY, Model
from catalog.terms.month_rows import MonthRows, month_masks


@dataclass(frozen=True)
class Prepared:
    """Many plain monthly datasets in one array, or any one dataset with its planner."""

    targets: Sequence[Target]
    response: Response
    aim: Objective
    extrapolated_month_masks: Sequence[int]
    planner: Planner | None = None
    evidence: Evidence | None = None


def prepared(
    connection: Connection, targets: Sequence[Target], model: Model, *, from_summaries: bool = True
) -> Iterator[Prepared]:
    """A planner serves only while the connection is open."""
    if plain := [target for target in targets if is_plain_monthly(target, model)]:
        months = long_term_months(connection, plain)
        latitude_deg = np.array([target.latitude for target in plain])
        climate = MonthlyClimate(latitude_deg, months.ghi, months.dhi)
        response = monthly_response(climate, months, model)
        evidence = Evidence(
            MONTHLY,
            model.sky_for(),
            latitude_deg,
            np.array([_years_of_months(connection, own) or LONG_TERM_YEARS for own in plain]),
            has_diffuse(months.ghi, months.dhi),
            np.array([target.kind == "estimated" for target in plain]),
        )
        is_textbook = not exposure_of(model, months).needs_hours
        masks = month_masks(climate.extrapolated) if is_textbook else [0] * len(plain)
        yield Prepared(plain, response, objective_of(model), masks, None, evidence)
    if not (others := [target for target in targets if not is_plain_monthly(target, model)]):
        return
    months, series = long_term_months(connection, others), _series_among(others)
    treatments = treatments_of(connection, series)
    may_be_long = [own.dataset_id for own in others if own.real_years and own.dataset_id in series]
    has_tallies = from_summaries and model.resolved() == Model().resolved()
    counts = record_counts(connection, may_be_long if has_tallies else ())
    for row, target in enumerate(others):
        key, own = target.dataset_id, None
        if is_long(target.resolution, target.real_years, counts[key]) and not target.has_horizon:
            own = LongSeries(connection, key).climate(treatments[key])
        elif key in series:
            own = _series_climate(connection, key, treatments[key], model)
        planner = Planner(_site_data(connection, target, months[row : row + 1], own), model)
        masks = [planner.extrapolated_month_mask]
        yield Prepared([target], planner.by_month, planner.aim, masks, planner, planner.evidence)


def _series_among(targets: Sequence[Target]) -> dict[int, tuple[str, tuple[float, float]]]:
    return {
        own.dataset_id: (own.kind, (own.latitude, own.longitude))
        for own in targets
        if own.resolution != MONTHLY
    }


def is_plain_monthly(target: Target, model: Model) -> bool:
    is_special = target.has_horizon or model.is_simulated or model.azimuth is not None
    return target.resolution == MONTHLY and not is_special


def monthly_response(climate: MonthlyClimate, months: MonthRows, model: Model) -> Response:
    tables = climate.tables_kwh_m2(exposure_of(model, months))
    curves, tracked = np.split(tables, [len(TILTS_DEG)], axis=2)
    return Response.of(
        np.ascontiguousarray(curves), climate.latitude_deg, without_unmodelled(tracked, model)
    )


def long_term_months(connection: Connection, targets: Sequence[Target]) -> MonthRows:
    return load_long_term_months(connection, [target.dataset_id for target in targets])


def site_data(connection: Connection, target: Target, model: Model | None = None) -> SiteData:
    """With `model`, only what that needs."""
    series = None
    for key, treatment in treatments_of(connection, _series_among([target])).items():
        series = _series_climate(connection, key, treatment, model)
    return _site_data(connection, target, long_term_months(connection, [target]), series)


def _site_data(
    connection: Connection, target: Target, months: MonthRows, series: SeriesClimate | None
) -> SiteData:
    points = horizon_of(connection, target.site) if target.has_horizon else None
    return SiteData(
        target.latitude,
        months,
        series,
        Horizon(*np.array(points).T) if points and any(up for _, up in points) else None,
        clock_lead_h(target.time_zone, target.longitude),
        series.years if series and target.real_years else _years_of_months(connection, target),
        target.kind,
        target.health,
        target.time_zone,
    )


def _years_of_months(connection: Connection, target: Target) -> float | None:
    if not target.real_years:
        return None
    rows = load_months_by_year(connection, target.dataset_id)
    rows = rows[~excluded_months(connection, rows) & ~np.isnan(rows.ghi)]
    return len(rows) / max(len(np.unique(rows.month)), 1)


def _series_climate(
    connection: Connection, dataset_id: int, treatment: Treatment, model: Model | None
) -> SeriesClimate:
    if model is None or model.is_simulated:
        stored = load_records(connection, dataset_id)
    else:
        stored = load_light(connection, dataset_id, with_flags=flags_matter(treatment.kind))
    return SeriesClimate(treatment.usable(stored), *treatment.position)


def clock_lead_h(time_zone: str | None, longitude_deg: float) -> float:
    """Of standard time, the lesser of a January's and a July's, over mean solar time."""
    if time_zone is None:
        return 0.0
    offsets = (ZoneInfo(time_zone).utcoffset(datetime(2025, month, 1)) for month in (1, 7))
    hours = min(offset.total_seconds() if offset else 0 for offset in offsets) / 3600
    return (hours - longitude_deg / 15 + 12) % 24 - 12
