"""Real hourly years, what pvlib makes of them, and our answers from less than their hours.

The fitting scripts, `benchmarks/little_data.py` and the tests all measure against these.
"""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd
import pvlib

from catalog.assumptions.model import DEFAULT_ALBEDO, Model
from catalog.compute.inputs import site_data
from catalog.ingest.files import ingest
from catalog.ingest.options import IngestArguments, IngestOptions
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.quality import clock
from catalog.questions.selection import Selection
from catalog.solar.plane.curves import TILTS_DEG, refinement
from catalog.solar.search.response import Response
from catalog.solar.search.strategies import Settings, best_settings
from catalog.solar.year.series import SeriesClimate
from catalog.standalone.sources import Place, of_climate
from catalog.store.database import Database
from catalog.store.radiation.monthly import load_months_by_year
from catalog.store.results.targets import select_targets
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import (
    DAY_S,
    DAYS_IN_MONTH,
    HOUR_S,
    NOMINAL_YEAR,
    month_count,
    nominal_day,
    solar_offset_s,
)
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import STRATEGIES, TRACKERS
from catalog.timeseries.records import Records

PVLIB_YEARS = [
    Path(pvlib.__file__).parent / "data" / name
    for name in ("723170TYA.CSV", "703165TY.csv", "12839.tm2")
]
_STEP_DEG = 3
Named = tuple[str, SiteData, MonthRows]
"""A file's name, a dataset in it, and the months of that dataset's real years."""


@dataclass(frozen=True)
class ReferenceYear:
    name: str
    data: SiteData
    series: SeriesClimate

    @cached_property
    def truth(self) -> Settings:
        return best_settings(self.response, STRATEGIES)

    @cached_property
    def response(self) -> Response:
        """By pvlib alone: its sun, its Perez sky and its tracker, on the year's own hours."""
        records, latitude = self.series.records, self.series.latitude_deg
        month = month_count(records.solar_middle_s(self.series.longitude_deg)) % 12
        month_s = np.bincount(month, records.duration_s)
        weight_kh = records.duration_s * (DAYS_IN_MONTH * 0.024 / month_s)[month]
        lit = records.ghi > 0
        records, month, weight_kh = records[lit], month[lit], weight_kh[lit]
        times = pd.to_datetime(records.start_s + records.duration_s // 2, unit="s", utc=True)
        sun = pvlib.solarposition.get_solarposition(times, latitude, self.series.longitude_deg)
        zenith, azimuth = sun.apparent_zenith.to_numpy(), sun.azimuth.to_numpy()
        above = pvlib.irradiance.get_extra_radiation(times).to_numpy()
        light = zenith, azimuth, records.dni, records.ghi, records.dhi, above

        def by_month(tilt: Array | float, facing: Array | float) -> Array:
            plane = pvlib.irradiance.get_total_irradiance(
                tilt, facing, *light, albedo=DEFAULT_ALBEDO, model="perez"
            )
            return np.bincount(month, np.nan_to_num(plane["poa_global"]) * weight_kh, 12)

        tilts = TILTS_DEG[::_STEP_DEG]
        coarse = [by_month(abs(t), 180 * ((t >= 0) == (latitude >= 0))) for t in tilts]
        turned = pvlib.tracking.singleaxis(zenith, azimuth, max_angle=60, backtrack=False)
        tracked = [
            by_month(*(np.nan_to_num(turned[f"surface_{angle}"]) for angle in ("tilt", "azimuth"))),
            by_month(zenith * (zenith < 90), azimuth),
        ]
        curves = np.transpose(coarse) @ refinement(_STEP_DEG)
        return Response.of(curves[None], np.array([latitude]), np.transpose(tracked)[None])

    def reduced(self, basis: str, *, with_diffuse: bool = False) -> SiteData:
        """As someone would have it who kept only "hourly", "daily" or "monthly" values, or none."""
        months, records = self.data.months, self.series.records
        if basis == "climate":
            return of_climate(
                Place("", None, self.data.latitude_deg, self.series.longitude_deg)
            ).data
        if basis == "monthly":
            return SiteData(
                self.data.latitude_deg,
                months if with_diffuse else replace(months, dhi=np.nan * months.dhi),
            )
        if basis == "daily":
            records = daily_means(records, self.series.longitude_deg)
        if not with_diffuse:
            records = Records.of(records.start_s, records.duration_s, ghi=records.ghi)
        return replace(self.data, series=replace(self.series, records=records))

    def errors(self, data: SiteData, sky: str | None = None) -> dict[str, float]:
        """Of our answers from those data. Gains are in points, and with their sign."""
        ours, truth = settings_of(data, sky), self.truth
        monthly, fixed = columns_of(truth, "monthly"), columns_of(truth, "fixed")[0]
        off_deg = np.abs(ours.tilt_deg - truth.tilt_deg)[0]
        curve = self.response.curves["irradiation_kwh_m2"][0, 0].sum(axis=0)
        collected = np.interp(ours.tilt_deg[0, fixed], TILTS_DEG, curve)
        return {
            "yearly tilt": off_deg[fixed],
            "loss": 100 * (1 - collected / curve.max()),
            "irradiation": 100 * (ours.irradiation_kwh_m2 / truth.irradiation_kwh_m2 - 1)[0, fixed],
            "monthly tilts": np.nanmean(off_deg[monthly]),
        } | {name: gain_pct(ours, name) - gain_pct(truth, name) for name in ("monthly", *TRACKERS)}


def settings_of(data: SiteData, sky: str | None = None) -> Settings:
    return best_settings(Planner(data, Model(sky or "perez")).by_month, STRATEGIES)


def columns_of(settings: Settings, strategy: str) -> list[int]:
    return [column for column, (name, _) in enumerate(settings.periods) if name == strategy]


def gain_pct(settings: Settings, strategy: str) -> float:
    """Over `fixed`."""
    return float(settings.totals().gains_pct[0, settings.strategies.index(strategy), -1])


def daily_means(records: Records, longitude_deg: float) -> Records:
    """Of one year's records, on the nominal year."""
    day = nominal_day(records.solar_middle_s(longitude_deg))
    seconds = np.bincount(day, records.duration_s, 365)
    ghi, dhi, temperature = (
        np.bincount(day, values * records.duration_s, 365) / np.maximum(seconds, 1)
        for values in (records.ghi.clip(0), records.dhi.clip(0), records.temperature)
    )
    first_s = np.datetime64(str(NOMINAL_YEAR), "s").astype(np.int64) - solar_offset_s(longitude_deg)
    days = Records.of(
        first_s + DAY_S * np.arange(365), DAY_S, ghi=ghi, dhi=dhi, temperature=temperature
    )
    return days[seconds > 0]


def datasets_in(files: Iterable[Path], **flags: Unpack[IngestArguments]) -> Iterator[Named]:
    """Those that load without a question and have all twelve months."""
    options = replace(IngestOptions.parse(**flags), compute=False)
    for file in files:
        with closing(Database(":memory:")) as database:
            if ingest(database, [file], options).rows:
                with database.reading() as connection:
                    for target in select_targets(connection, Selection(), Model()):
                        if not target.missing_month_mask:
                            rows = load_months_by_year(connection, target.dataset_id)
                            yield file.name, site_data(connection, target), rows


def sound_years(files: Iterable[Path]) -> list[ReferenceYear]:
    """Years of hours with all three components and a clock that fits the sun; one for a place."""
    years: dict[tuple[float, float], ReferenceYear] = {}
    for name, data, _ in datasets_in(files):
        if (series := data.series) is None or series.records.duration_s.max() > HOUR_S:
            continue
        records, position = series.records, (series.latitude_deg, series.longitude_deg)
        lag_s = clock.stored_lag_s(records, *position)
        is_whole = 350 * DAY_S < records.duration_s.sum() < 370 * DAY_S
        is_on_time = lag_s is not None and abs(lag_s) < clock.DOUBTFUL_S
        if is_whole and is_on_time and not np.isnan(records.dni + records.dhi).any():
            place = round(position[0], 1), round(position[1], 1)
            years.setdefault(place, ReferenceYear(name, data, series))
    return list(years.values())
