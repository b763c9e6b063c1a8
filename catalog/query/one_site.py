"""Use cases about one site: `radiation`, `evaluate`, `spread` and `spacing`.

They work from its present data, never from stored results.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from catalog.answers.answer import Answer
from catalog.assumptions.model import CLIMATE, Model
from catalog.compute.inputs import long_term_months, site_data
from catalog.compute.runs import notes_on
from catalog.compute.spread import yearly_optima
from catalog.errors import CatalogError, NotFoundError, UsageError
from catalog.geo.compass import facing
from catalog.planning import spacing as spacings
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.quality.filled_months import filling_note
from catalog.query.caveats import health_note
from catalog.query.optima import MOUNT_FIELDS, SURENESS_FIELDS, mount_fields
from catalog.query.source import Subject, with_source
from catalog.questions.selection import Selection
from catalog.solar.plane.curves import equator_azimuth_deg
from catalog.solar.search.strategies import best_settings, summed
from catalog.store.database import Connection, Database
from catalog.store.results.targets import Target, select_targets
from catalog.text import typed
from catalog.timeseries.arrays import Array, nullable, ratio
from catalog.timeseries.calendar import KWH_DAY_PER_W
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import MONTHS, STRATEGIES, YEAR, Period, months_named

_ABOUT = ("site", "dataset", "credit", "licence", "health")
_PLANE = ("tilt_deg", "azimuth_deg", "facing", "irradiation_kwh_m2")
_FILLED = ("filled_months", "note")
RADIATION_FIELDS = (
    *_ABOUT, "month", "ghi_kwh_m2_day", "dhi_kwh_m2_day", "beam_kwh_m2_day",
    "extraterrestrial_kwh_m2_day", "clearness", "declination_deg", "sunset_hour_angle_deg",
    "albedo", "air_temperature_c", "coverage",
)  # fmt: skip
EVALUATION_FIELDS = (
    *_ABOUT, "period", *_PLANE, "beam_kwh_m2", "diffuse_kwh_m2", "ground_kwh_m2", "optimum_kwh_m2",
    "loss_vs_optimum_pct", "sky", "albedo", "objective", *MOUNT_FIELDS, *_FILLED,
)  # fmt: skip
SPREAD_FIELDS = (*_ABOUT, "year", *_PLANE, *MOUNT_FIELDS)
SPACING_FIELDS = (*_ABOUT, *spacings.FIELDS, *SURENESS_FIELDS, "mount", *_FILLED)
_EVALUATED_STRATEGIES = {"monthly": STRATEGIES["monthly"], "fixed": STRATEGIES["fixed"]}


def radiation(database: Database, site: Subject, dataset: str | None = None) -> Answer:
    """Return a row for each month, with the radiation on level ground and the sun's geometry."""
    if not isinstance(site, str):
        return with_source(radiation_of(site.as_target, shown_months(site.data)), site)
    with database.reading() as connection:
        target = one_target(connection, site, dataset)
        return radiation_of(target, long_term_months(connection, [target]))


def shown_months(data: SiteData) -> MonthRows:
    """Return the months that were measured, or all those of a climate, which has no coverage."""
    if data.kind != CLIMATE:
        return data.months
    return replace(data.all_months, coverage=np.full((1, 12), np.nan))


def radiation_of(target: Target, months: MonthRows) -> Answer:
    """Return the rows of `radiation` for months that are already at hand."""
    measured = SiteData(target.latitude, months)
    climate = measured.monthly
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
    return _answer(target, columns, {}, measured)


def evaluate(
    database: Database,
    site: Subject,
    tilt_deg: float | str,
    azimuth_deg: float | str | None,
    model: Model,
    dataset: str | None = None,
) -> Answer:
    """Return what one plane collects in each month and in the year.

    The loss is against the period's own best tilt on the north-south line.
    """
    tilt_deg = typed.tilt_deg(tilt_deg)
    azimuth_deg = None if azimuth_deg is None else typed.azimuth_deg(azimuth_deg)
    if not 0 <= tilt_deg <= 90:
        raise UsageError(
            "--tilt takes 0 to 90 degrees, or a roof's pitch such as 6:12. To face the other way, "
            "give --azimuth."
        )
    if azimuth_deg is not None and not 0 <= azimuth_deg <= 360:
        raise UsageError("--azimuth takes 0 to 360 degrees, clockwise from north: south is 180.")
    model.require_clearance(tilt_deg)
    target, planner = planner_for(database, site, dataset, model)
    if azimuth_deg is None:
        azimuth_deg = 90.0 if model.east_west else float(equator_azimuth_deg(target.latitude))
    parts, by_month = planner.plane(tilt_deg, azimuth_deg)
    periods = np.vstack([np.eye(12), np.ones(12)])  # each month, and then the year
    figures = summed(
        {name: months[None, :, None] for name, months in by_month.items()}, periods, planner.aim
    )
    best = best_settings(planner.by_month, _EVALUATED_STRATEGIES, planner.aim)
    figure_name = planner.aim.figure
    best_figure = np.where(np.isnan(best.tilt_deg), np.nan, best.figures[figure_name])[0]
    columns = {
        "period": [*MONTHS, "year"],
        "irradiation_kwh_m2": _cells(figures["irradiation_kwh_m2"]),
        **{
            f"{name}_kwh_m2": _cells(np.append(part_kwh_m2, part_kwh_m2.sum()))
            for name, part_kwh_m2 in vars(parts).items()
        },
        **{name: _cells(figures[name]) for name in model.figures},
        "optimum_kwh_m2": _cells(best.irradiation_kwh_m2),
        "loss_vs_optimum_pct": _cells(
            100 * (1 - ratio(figures[figure_name].ravel(), best_figure, np.nan))
        ),
    }
    constants = {
        "tilt_deg": float(tilt_deg),
        "azimuth_deg": float(azimuth_deg),
        "facing": facing(azimuth_deg),
        "sky": planner.exposure.sky,
        "albedo": model.albedo,
        "objective": model.objective,
        **mount_fields(model),
    }
    answer = _answer(target, columns, constants, planner.data)
    answer = _with_filled_months(answer, planner.data, [*STRATEGIES["monthly"], YEAR])
    notes = notes_on(target, replace(planner, model=replace(model, azimuth=float(azimuth_deg))))
    answer.warnings.extend(f"{target.site}: {note}." for note in notes)
    return with_source(answer, site)


def spread(database: Database, site: str, model: Model, dataset: str | None = None) -> Answer:
    """Return a row for each whole year, with that year's own fixed optimum."""
    with database.reading() as connection:
        target, planner = planner_of(connection, site, dataset, model)
        yearly = yearly_optima(connection, target, planner)
    if yearly is None:
        raise CatalogError(
            f"{target.site}: the spread needs two or more real years with all twelve months, and "
            f'the dataset "{target.dataset}" has fewer. --dataset names another.'
        )
    tilt_deg = yearly.tilt_deg
    # A negative tilt faces the other way.
    azimuth_deg = _cells((yearly.azimuth_deg + np.where(tilt_deg < 0, 180, 0)) % 360)
    columns = {
        "year": yearly.year.tolist(),
        "tilt_deg": _cells(np.abs(tilt_deg)),
        "azimuth_deg": azimuth_deg,
        "facing": list(map(facing, azimuth_deg)),
        **{name: _cells(yearly.figures[name]) for name in ("irradiation_kwh_m2", *model.figures)},
    }
    answer = _answer(target, columns, mount_fields(model), planner.data)
    answer.notes.append(yearly.sentence)
    return answer


def spacing(database: Database, site: Subject, model: Model, dataset: str | None = None) -> Answer:
    """Return a row for each coverage of the ground, with its best fixed plane."""
    target, planner = planner_for(database, site, dataset, model)
    if not (rows := spacings.spacing_rows(planner.data, model)):
        lacking = months_named(target.missing_month_mask)
        raise CatalogError(f"{target.site}: spacing needs the whole year, and {lacking} lack data.")
    names = (*spacings.FIELDS, *model.figures, *SURENESS_FIELDS[1:])
    columns = {name: [row[name] for row in rows] for name in names}
    constants = {"basis": planner.data.basis, "mount": model.mount}
    answer = _answer(target, columns, constants, planner.data)
    answer = _with_filled_months(answer, planner.data, [YEAR] * len(rows))
    answer.warnings.extend(f"{target.site}: {note}." for note in notes_on(target, planner))
    return with_source(answer, site)


def planner_for(
    database: Database, subject: Subject, dataset: str | None, model: Model
) -> tuple[Target, Planner]:
    """Return the subject's target and planner. Only a stored site needs the database."""
    if isinstance(subject, str):
        with database.reading() as connection:
            return planner_of(connection, subject, dataset, model)
    if reason := model.obstacle(subject.data):
        raise CatalogError(f"No result from {subject.about}, since {reason}.")
    return subject.as_target, Planner(subject.data, model)


def planner_of(
    connection: Connection, site: str, dataset: str | None, model: Model
) -> tuple[Target, Planner]:
    """Return a stored site's target and planner, or raise if the model cannot use its data."""
    target = one_target(connection, site, dataset, model)
    if reason := target.obstacle(model):
        raise CatalogError(f"{target.site}: no result, since {reason}.")
    return target, Planner(site_data(connection, target, model), model)


def one_target(
    connection: Connection, site: str, dataset: str | None, model: Model | None = None
) -> Target:
    """Return the site's named or preferred dataset as a target, or raise NotFoundError."""
    selection = Selection.parse(site=site, dataset=dataset)
    if targets := select_targets(connection, selection, model or Model()):
        return targets[0]
    slug = selection.sites[0]
    if dataset:
        raise NotFoundError(
            f'"{slug}" has no dataset "{dataset}". `catalog dataset list {slug}` shows its own.'
        )
    raise NotFoundError(f'"{slug}" has no data yet. Run `catalog ingest FILE --site {slug}`.')


def _cells(values: Array, decimals: int = 3) -> list[Any]:
    """Return the values as rounded cells, with None for NaN and no negative zero."""
    return nullable(values.ravel().round(decimals) + 0.0)


def _with_filled_months(answer: Answer, data: SiteData, periods: Sequence[Period]) -> Answer:
    """Return the answer with each row's filled months. `periods` are those of its rows."""
    for row, period in zip(answer.rows, periods, strict=True):
        row["filled_months"] = (data.filled_month_mask & period.mask).bit_count()
        row["note"] = filling_note(data.filled_from, period.mask)
    if note := filling_note(data.filled_from, YEAR.mask):
        answer.notes.append(f"{answer.rows[0]['site']}: {note}.")
    return replace(answer, fields=(*answer.fields, *_FILLED))


def _answer(
    target: Target, columns: dict[str, list[Any]], constants: dict[str, Any], data: SiteData
) -> Answer:
    """Return the columns as rows about the target, with warnings on its health and its gaps."""
    about = {"site": target.site, "dataset": target.dataset}
    constants = constants | {
        "credit": target.credit,
        "licence": target.licence,
        "health": target.health,
    }
    rows = [
        about | dict(zip(columns, cells, strict=True)) | constants
        for cells in zip(*columns.values(), strict=True)
    ]
    warnings = [f"{target.site}: {note}"] if (note := health_note(target)) else []
    if lacking := months_named(data.missing_month_mask):
        warning = f"{target.site}: too little data for {lacking}, so those months are left blank."
        if target.dataset_id:  # only stored data can be looked into
            warning += " `catalog quality SITE` shows how much of each is covered."
        warnings.append(warning)
    return Answer(tuple(rows[0]), rows, warnings=warnings)
