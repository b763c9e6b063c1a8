"""One site's radiation by month, on level ground or on any plane. Always from its present data."""

import math
from typing import Any

import numpy as np

from catalog.climates import albedo_of, long_term_months, monthly_climate, series_climate, sky_of
from catalog.errors import CatalogError, UsageError
from catalog.model import MONTHLY, Model, is_subdaily
from catalog.output import Answer
from catalog.periods import MONTHS, STRATEGIES, months_named
from catalog.places import facing
from catalog.selection import Selection
from catalog.solar.arrays import Array, ratio
from catalog.solar.calendar import KWH_DAY_PER_W
from catalog.solar.curves import PlaneParts, equator_azimuth_deg
from catalog.solar.strategies import best_settings
from catalog.store.bulk import nullable
from catalog.store.database import Connection, Database
from catalog.store.runs import Target, select_targets

_PRICED = {"monthly": STRATEGIES["monthly"], "fixed": STRATEGIES["fixed"]}


def radiation(database: Database, site: str, dataset: str | None = None) -> Answer:
    with database.reading() as connection:
        target = one_target(connection, site, dataset)
        months = long_term_months(connection, [target])
    climate = monthly_climate([target], months)
    geometry = climate.geometry
    dhi = np.where(np.isnan(months.dhi), climate.light.dhi * KWH_DAY_PER_W, months.dhi)
    columns = {
        "month": list(range(1, 13)),
        "ghi_kwh_m2_day": _cells(months.ghi),
        "dhi_kwh_m2_day": _cells(dhi),
        "beam_kwh_m2_day": _cells(months.ghi - dhi),
        "extraterrestrial_kwh_m2_day": _cells(geometry.extraterrestrial_w_m2 * KWH_DAY_PER_W),
        "clearness": _cells(climate.clearness),
        "declination_deg": _cells(geometry.declination_deg, 2),
        "sunset_hour_angle_deg": _cells(geometry.sunset_deg, 2),
        "albedo": _cells(months.albedo),
        "air_temperature_c": _cells(months.temperature, 1),
        "coverage": _cells(months.coverage),
    }
    return _answer(target, columns, {})


def evaluate(
    database: Database,
    site: str,
    tilt_deg: float,
    azimuth_deg: float | None,
    model: Model,
    dataset: str | None = None,
) -> Answer:
    """The loss is against the period's own best tilt on the north-south line."""
    if not 0 <= tilt_deg <= 90:
        raise UsageError("--tilt takes 0 to 90 degrees. To face the other way, give --azimuth.")
    if azimuth_deg is not None and not 0 <= azimuth_deg <= 360:
        raise UsageError("--azimuth takes 0 to 360 degrees, clockwise from north: south is 180.")
    with database.reading() as connection:
        target = one_target(connection, site, dataset, model)
        if reason := target.obstacle(model):
            raise CatalogError(f"{target.site}: no result, since {reason}.")
        if azimuth_deg is None:
            azimuth_deg = float(equator_azimuth_deg(target.latitude))
        parts, curves = _plane_and_curves(connection, target, model, tilt_deg, azimuth_deg)
    best = best_settings(curves, np.array([target.latitude]), _PRICED)
    total, beam, diffuse, ground = (
        np.append(part, part.sum())
        for part in (parts.total, parts.beam, parts.diffuse, parts.ground)
    )
    most = np.where(np.isnan(best.tilt_deg), np.nan, best.irradiation_kwh_m2)[0]
    columns = {
        "period": [*MONTHS, "year"],
        "irradiation_kwh_m2": _cells(total),
        "beam_kwh_m2": _cells(beam),
        "diffuse_kwh_m2": _cells(diffuse),
        "ground_kwh_m2": _cells(ground),
        "optimum_kwh_m2": _cells(best.irradiation_kwh_m2),
        "loss_vs_optimum_pct": _cells(100 * (1 - ratio(total, most, np.nan))),
    }
    plane = {
        "tilt_deg": float(tilt_deg),
        "azimuth_deg": float(azimuth_deg),
        "facing": facing(azimuth_deg),
    }
    answer = _answer(
        target, columns, plane | {"sky": sky_of(model, target), "albedo": model.albedo}
    )
    if not math.isclose(azimuth_deg % 180, 0) and not is_subdaily(target.resolution):
        answer.warnings.append(
            f"{target.resolution.capitalize()} data cannot tell mornings from afternoons, and "
            "overrate the low sun: a plane off the north-south line is only roughly priced."
        )
    return answer


def one_target(
    connection: Connection, site: str, dataset: str | None, model: Model | None = None
) -> Target:
    selection = Selection.parse(site=site, dataset=dataset)
    if targets := select_targets(connection, selection, model or Model()):
        return targets[0]
    slug = selection.sites[0]
    if dataset:
        raise CatalogError(
            f'"{slug}" has no dataset "{dataset}". `catalog dataset list {slug}` shows its own.'
        )
    raise CatalogError(f'"{slug}" has no data yet. Run `catalog ingest FILE --site {slug}`.')


def _plane_and_curves(
    connection: Connection, target: Target, model: Model, tilt_deg: float, azimuth_deg: float
) -> tuple[PlaneParts, Array]:
    months = long_term_months(connection, [target])
    sky, albedo = sky_of(model, target), albedo_of(model, months)
    if target.resolution == MONTHLY:
        climate = monthly_climate([target], months)
        parts = climate.planes_kwh_m2(sky, albedo, np.array([tilt_deg]), azimuth_deg)
        return parts, climate.curves_kwh_m2(sky, albedo)
    series = series_climate(connection, target)
    parts = series.plane_kwh_m2(sky, albedo[0], tilt_deg, azimuth_deg)
    return parts, series.curves_kwh_m2(sky, albedo[0])[None]


def _cells(values: Array, decimals: int = 3) -> list[Any]:
    return nullable(values.ravel().round(decimals) + 0.0)


def _answer(target: Target, columns: dict[str, list[Any]], constants: dict[str, Any]) -> Answer:
    about = {"site": target.site, "dataset": target.dataset}
    rows = [
        about | dict(zip(columns, cells, strict=True)) | constants
        for cells in zip(*columns.values(), strict=True)
    ]
    warnings = []
    if target.missing_month_mask:
        warnings.append(
            f"{target.site}: too little data for {months_named(target.missing_month_mask)}."
        )
    return Answer(tuple(rows[0]), rows, warnings=warnings)
