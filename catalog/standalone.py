"""Use case: the optimum of data in memory, with no database."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from catalog.errors import CatalogError, FileError, UsageError
from catalog.ingest.months import means_of
from catalog.ingest.options import IngestOptions
from catalog.ingest.series import convert_series
from catalog.model import DAILY, MONTHLY, Model, is_subdaily
from catalog.output import Answer
from catalog.periods import months_named
from catalog.quality.flags import records_that_count
from catalog.query.caveats import DARK, extrapolation_note
from catalog.query.optima import SETTING_FIELDS, setting_fields
from catalog.query.question import Question
from catalog.readers.numbers import without_missing_codes
from catalog.readers.reading import Months, Notes, Origin, Place, Reading, Series, Values
from catalog.results import optimum_rows
from catalog.solar.arrays import Array
from catalog.solar.month_rows import MonthRows, month_masks
from catalog.solar.monthly import MonthlyClimate
from catalog.solar.series import SeriesClimate
from catalog.solar.strategies import best_settings
from catalog.units import W_M2, parse_unit

Data = Sequence[float] | Array | pd.Series | pd.DataFrame
_PVLIB_NAMES = {
    "ghi": "ghi",
    "dni": "dni",
    "dhi": "dhi",
    "albedo": "albedo",
    "temp_air": "temperature",
}


def optimize(data: Data, options: IngestOptions, model: Model, question: Question) -> Answer:
    """The data pass the same checks as a file's."""
    latitude_deg = np.array([options.latitude], float)
    notes = Notes(line_noun="row")
    try:
        if isinstance(getattr(data, "index", None), pd.DatetimeIndex):
            assert isinstance(data, pd.Series | pd.DataFrame)
            frame = data.to_frame("ghi") if isinstance(data, pd.Series) else data
            sky, curves, extrapolated = _series_curves(frame, options, model, notes)
        else:
            sky, curves, extrapolated = _monthly_curves(data, options, model, notes)
    except FileError as error:
        raise CatalogError(error.located("data", "row")) from None
    southern = bool(latitude_deg[0] < 0)
    asked, months = question.settings_asked(southern=southern), question.months(southern=southern)
    about = {"latitude": options.latitude, "longitude": options.longitude}
    rows = [
        about
        | setting_fields(result)
        | {"sky": sky, "albedo": model.albedo, "objective": "irradiation"}
        | {
            "note": DARK
            if result.tilt_deg is None
            else extrapolation_note(extrapolated & result.month_mask)
        }
        for result in optimum_rows(best_settings(curves, latitude_deg, asked), latitude_deg)
        if result.month_mask & months.mask
    ]
    if lacking := month_masks(np.isnan(curves[..., 0]))[0] & months.mask:
        notes.warn(
            f"Too little data for {months_named(lacking)}: no period with them has an optimum."
        )
    fields = (*about, *SETTING_FIELDS, "sky", "albedo", "objective", "note")
    return Answer(fields, rows, notes.assumptions, notes.warnings)


def _monthly_curves(
    data: Data, options: IngestOptions, model: Model, notes: Notes
) -> tuple[str, Array, int]:
    table = data if isinstance(data, pd.DataFrame) else pd.DataFrame({"ghi": np.ravel(data)})
    if len(table) != 12 or "ghi" not in table:
        raise UsageError(
            "Give twelve monthly means, January first, or a DataFrame with a column ghi and a "
            "zone-aware DatetimeIndex."
        )
    ghi, dhi, albedo = (_numbers(table, name) for name in ("ghi", "dhi", "albedo"))
    month, zeros = np.arange(1, 13), np.zeros(12, int)
    given = MonthRows(zeros, zeros, month, ghi, dhi, albedo, np.full(12, np.nan), np.ones(12))
    unit = options.unit or parse_unit("kWh/m2/day")
    latitude_deg = np.array([options.latitude], float)
    rows, _ = means_of(
        Months(given, month, [Place()], [unit], [Origin()]), latitude_deg, None, notes
    )
    means = rows.by_calendar_month(np.zeros(1, int))
    climate = MonthlyClimate(latitude_deg, means.ghi, means.dhi)
    sky, own_albedo = _sky_and_albedo(model, MONTHLY, means.ghi, means.albedo)
    return sky, climate.curves_kwh_m2(sky, own_albedo), month_masks(climate.extrapolated)[0]


def _series_curves(
    frame: pd.DataFrame, options: IngestOptions, model: Model, notes: Notes
) -> tuple[str, Array, int]:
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
    if len(index) > 1 and np.median(np.diff(np.sort(utc_s))) >= 28 * 86_400:
        raise UsageError("These are monthly values. Give them as a list of twelve, January first.")
    values = {
        role: Values(name, _numbers(frame, name))
        for name, role in _PVLIB_NAMES.items()
        if name in frame
    }
    series = Series(Place(), np.arange(1, len(frame) + 1), face_s, values, face_s - utc_s)
    position = options.latitude, options.longitude
    options = replace(options, unit=options.unit or W_M2)
    records = convert_series(series, Reading("series", Origin()), position, options, notes).records
    climate = SeriesClimate(records_that_count(records, options.kind or "satellite"), *position)
    means = climate.means()
    sky, albedo = _sky_and_albedo(
        model, DAILY if records.is_daily else "hourly", means.ghi, means.albedo
    )
    return sky, climate.curves_kwh_m2(sky, albedo)[None], 0


def _numbers(table: pd.DataFrame, name: str) -> Array:
    if name not in table:
        return np.full(len(table), np.nan)
    try:
        numbers = table[name].to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise UsageError(f'"{name}" holds something that is not a number.') from None
    return without_missing_codes(np.where(np.isfinite(numbers), numbers, np.nan))


def _sky_and_albedo(model: Model, resolution: str, ghi: Array, albedo: Array) -> tuple[str, Array]:
    has_albedo = not np.isnan(albedo[ghi > 0]).any()
    if reason := model.obstacle(
        resolution, has_albedo, month_masks(np.isnan(ghi).reshape(1, 12))[0]
    ):
        raise CatalogError(f"No result, since {reason}.")
    sky = model.sky_for(subdaily=is_subdaily(resolution))
    return sky, np.nan_to_num(albedo) if model.albedo == "data" else np.full(
        ghi.shape, model.albedo
    )
