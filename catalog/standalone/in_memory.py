"""Find the optimum of monthly means or a series in memory, for `catalog.optimize`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.compute.inputs import clock_lead_h
from catalog.compute.monthly_means import months_of
from catalog.errors import CatalogError, FileError, UsageError
from catalog.geo.geocode import time_zone_at
from catalog.ingest.check import checked_series, report_findings, report_impossible_days
from catalog.ingest.convert.months import means_of
from catalog.ingest.options import IngestOptions
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.quality.diagnosis.examination import examine
from catalog.quality.diagnosis.means import examine_means
from catalog.quality.filled_months import filling_note, unfilled_month_mask
from catalog.quality.findings import health_of
from catalog.quality.flags import records_that_count
from catalog.quality.treatment import Treatment
from catalog.query.caveats import extrapolation_note, result_note
from catalog.query.on_demand import planned_optima
from catalog.query.optima import (
    MOUNT_FIELDS,
    SETTING_FIELDS,
    SURENESS_FIELDS,
    mount_fields,
    setting_row,
)
from catalog.questions.question import Question
from catalog.readers.formats.providers.snow import with_snow_apart
from catalog.readers.reading import Months, Notes, Origin, Place, Reading, Series, Values
from catalog.readers.tables.numbers import without_missing_codes
from catalog.readers.temperature_guard import guarded_months
from catalog.solar.year.series import SeriesClimate
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import months_named
from catalog.timeseries.units import W_M2, parse_unit

Data = Sequence[float] | Array | pd.Series | pd.DataFrame
_PVLIB_NAMES = {
    "ghi": "ghi",
    "dni": "dni",
    "dhi": "dhi",
    "albedo": "albedo",
    "temp_air": "temperature",
    "wind_speed": "wind",
}
"""The role that each of pvlib's column names has here."""
_SHORTEST_MONTH_S = 28 * DAY_S
"""Values that lie at least a February apart are monthly ones."""
_MOST_DAYS_OF_A_YEAR = 367
"""A leap year, whose last hour may be stamped on the next day."""


def optimize(data: Data, options: IngestOptions, model: Model, question: Question) -> Answer:
    """Return the optima of twelve means or a series. The data pass the same checks as a file's."""
    question.check(model)
    if (model.prices or model.load) and options.longitude is None:
        raise UsageError("Prices and loads follow the local clock, so give the longitude too.")
    notes = Notes(line_noun="row")
    site = _checked_data(data, options, notes)
    if not unfilled_month_mask(site.missing_month_mask, site.latitude_deg):
        site = site.filled(options.longitude)
    if reason := model.obstacle(site):
        raise CatalogError(f"No result, since {reason}.")
    planner, months = Planner(site, model), question.months(southern=site.latitude_deg < 0)
    position = {"latitude": options.latitude, "longitude": options.longitude}
    assumed = {"sky": planner.exposure.sky, "albedo": model.albedo, "objective": model.objective}
    sureness = {"basis": site.basis, "health": site.health} | mount_fields(model)
    rows = [
        position | setting_row(row) | assumed | sureness | {"note": _note(row, planner)}
        for row in planned_optima(planner, question)
    ]
    if planner.inconsistency:
        notes.warn(f"The result is {planner.inconsistency}.")
    if lacking := site.missing_month_mask & months.mask:
        notes.warn(
            f"Too little data for {months_named(lacking)}: periods that need them have no optimum."
        )
    last_fields = *assumed, "note", *SURENESS_FIELDS, "health", *MOUNT_FIELDS, "filled_months"
    fields = tuple(dict.fromkeys((*position, *SETTING_FIELDS, *model.figures, *last_fields)))
    return Answer(fields, rows, notes.assumptions, notes.warnings)


def _checked_data(data: Data, options: IngestOptions, notes: Notes) -> SiteData:
    """Return the data as a series if they are indexed by time, and otherwise as monthly means."""
    try:
        if isinstance(data, pd.Series | pd.DataFrame) and isinstance(data.index, pd.DatetimeIndex):
            frame = data.to_frame("ghi") if isinstance(data, pd.Series) else data
            return _series_data(frame, options, notes)
        return _monthly_data(data, options, notes)
    except FileError as error:
        raise CatalogError(error.located("data", "row")) from None


def _note(row: Row, planner: Planner) -> str | None:
    """Return what qualifies one optimum: filled or extrapolated months, and the model's notes."""
    extrapolated = extrapolation_note(planner.extrapolated_month_mask & row["month_mask"])
    filled = filling_note(planner.data.filled_from, row["month_mask"])
    return result_note("; ".join(filter(None, [filled, extrapolated, *planner.notes])) or None, row)


def _monthly_data(data: Data, options: IngestOptions, notes: Notes) -> SiteData:
    """Convert and check twelve means. With a longitude, also compare them with the climate."""
    table = data if isinstance(data, pd.DataFrame) else pd.DataFrame({"ghi": np.ravel(data)})
    if len(table) != 12 or "ghi" not in table:
        raise UsageError(
            "Give twelve monthly means, January first, or a DataFrame with a column ghi and a "
            "zone-aware DatetimeIndex."
        )
    as_given = MonthRows(
        owner=np.zeros(12, int),
        year=np.zeros(12, int),
        month=np.arange(1, 13),
        ghi=_numbers(table, "ghi"),
        dhi=_numbers(table, "dhi"),
        albedo=_numbers(table, "albedo"),
        temperature=_numbers(table, "temp_air"),
        coverage=np.ones(12),
    )
    unit = options.unit or parse_unit("kWh/m2/day")
    latitude_deg = np.array([options.latitude], float)
    months = Months(as_given, np.arange(1, 13), [Place()], [unit], [Origin()])
    rows, _ = means_of(guarded_months(months, options.latitude, notes), latitude_deg, None, notes)
    year = rows.by_calendar_month(np.zeros(1, int))
    site = SiteData(float(latitude_deg[0]), year, kind=options.kind)
    if options.longitude is None:
        return site
    time_zone = time_zone_at(site.latitude_deg, options.longitude)
    findings = examine_means(site.months.ghi[0], (site.latitude_deg, options.longitude))
    report_findings(findings, "", "", notes, real_years=False)
    return replace(
        site,
        clock_lead_h=clock_lead_h(time_zone, options.longitude),
        time_zone=time_zone,
        health=health_of(findings),
        findings=findings,
        longitude_deg=options.longitude,
    )


def _series_data(frame: pd.DataFrame, options: IngestOptions, notes: Notes) -> SiteData:
    """Convert, check and diagnose a series, and apply the automatic corrections."""
    index = pd.DatetimeIndex(frame.index)
    if index.tz is None or index.hasnans or not len(index):
        raise UsageError('The index needs times with a zone, as from tz_localize("Etc/GMT-1").')
    if options.latitude is None or options.longitude is None:
        raise UsageError("A series needs the site's longitude.")
    if "ghi" not in frame and not ("dni" in frame and "dhi" in frame):
        raise UsageError("The DataFrame needs a column ghi, and may have dni, dhi and albedo.")
    face_s, utc_s = (
        times.to_numpy().astype("datetime64[s]").astype(np.int64)
        for times in (index.tz_localize(None), index.tz_convert(None))
    )
    if len(index) > 1 and np.median(np.diff(np.sort(utc_s))) >= _SHORTEST_MONTH_S:
        raise UsageError("These are monthly values. Give them as a list of twelve, January first.")
    values = {
        role: Values(name, _numbers(frame, name))
        for name, role in _PVLIB_NAMES.items()
        if name in frame
    }
    series = Series(Place(), np.arange(1, len(frame) + 1), face_s, values, face_s - utc_s)
    position = options.latitude, options.longitude
    converting = replace(options.for_conversion, unit=options.unit or W_M2)
    reading = Reading("series", Origin())
    records = checked_series(series, reading, position, converting, notes).records
    kind = options.kind or "satellite"
    findings = examine(records, position, kind)
    # A remedy is a command for a stored dataset, and there is none.
    report_findings([replace(finding, remedy=None) for finding in findings], "", "", notes)
    records = Treatment(kind, position).mending(findings).mended(records)
    report_impossible_days(records, position[1], notes)
    climate = SeriesClimate(records_that_count(records, kind), *position)
    months = months_of(climate, 0, 0).by_calendar_month(np.zeros(1, int))
    time_zone = time_zone_at(*position)
    return SiteData(
        position[0],
        months,
        climate,
        clock_lead_h=clock_lead_h(time_zone, position[1]),
        time_zone=time_zone,
        years=climate.years,
        kind=options.kind,
        health=health_of(findings),
        findings=findings,
        longitude_deg=position[1],
        snow_depth_cm=_snow_depth_cm(frame, series),
    )


def _snow_depth_cm(frame: pd.DataFrame, series: Series) -> Array | None:
    """Return the snow depth by day, if the frame has it and spans a single year.

    Several years give none, since merging them into one year would smooth their snowfalls away.
    """
    if "snow_depth" not in frame or len(np.unique(series.face_s // DAY_S)) > _MOST_DAYS_OF_A_YEAR:
        return None
    snow = {"snow": Values("snow_depth", _numbers(frame, "snow_depth"))}
    year = replace(series, values={**series.values, **snow})
    return with_snow_apart(Reading("series", Origin(), series=[year], typical=True)).snow_depth_cm


def _numbers(table: pd.DataFrame, name: str) -> Array:
    """Return a column as floats, with NaN for missing values or for a missing column."""
    if name not in table:
        return np.full(len(table), np.nan)
    try:
        numbers = table[name].to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise UsageError(f'"{name}" holds something that is not a number.') from None
    return without_missing_codes(np.where(np.isfinite(numbers), numbers, np.nan))
