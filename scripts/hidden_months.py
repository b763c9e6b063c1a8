"""Whole, sound years with months hidden, against what they give with none hidden.

`scripts/calibrate_uncertainty.py` fits the error of filled months on these, and
`benchmarks/filling.py` judges it.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from catalog.assumptions.model import DEFAULT_SKY, Model
from catalog.compute.inputs import monthly_response, site_data
from catalog.compute.monthly_means import months_of
from catalog.ingest.files import ingest
from catalog.ingest.options import IngestOptions
from catalog.planning.filling import Lender
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.planning.uncertainty import Errors, Evidence
from catalog.quality.findings import SOUND
from catalog.questions.selection import Selection
from catalog.solar.search.response import IRRADIATION, Response
from catalog.solar.search.strategies import Settings, best_settings
from catalog.solar.year.monthly import MonthlyClimate
from catalog.solar.year.series import SeriesClimate
from catalog.store.database import Database
from catalog.store.results.targets import select_targets
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAY_S, FIRST_DAY_OF_MONTH, nominal_day
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import STRATEGIES

FEW_DAYS = 7
"""What is left where all twelve months are hidden."""
_LEAST_COVERAGE = 0.85
"""Of each month, for a year to serve as the truth."""
_FIRST_MONTH_STEP = 3
PARTS = {"year": ["fixed"], "seasons": ["semiannual", "seasonal"], "months": ["monthly"]}


@dataclass(frozen=True)
class Trials:
    """One year under many ways of hiding months. Each way is a site of `settings`."""

    settings: Settings
    evidence: Evidence
    misses: Errors

    @property
    def hidden_months(self) -> Array:
        return np.asarray(self.evidence.is_filled.sum(axis=1))

    def with_filled_months(self, part: str) -> Array:
        """By way and period: whether it belongs to that one of `PARTS`, and has filled months."""
        periods = self.settings.periods
        in_period = np.array([np.isin(range(1, 13), period.months) for _, period in periods])
        is_part = np.array([name in PARTS[part] for name, _ in periods])
        is_lit = ~np.isnan(self.misses.tilt_deg)
        return np.asarray((self.evidence.is_filled @ in_period.T) & is_part & is_lit)


@dataclass(frozen=True)
class WholeYear:
    data: SiteData
    longitude_deg: float | None
    lenders: Sequence[Lender] = ()

    @classmethod
    def of_series(cls, series: SeriesClimate) -> "WholeYear":
        months = months_of(series, 0, 0).by_calendar_month(np.zeros(1, int))
        return cls(SiteData(series.latitude_deg, months, series, years=1), series.longitude_deg)

    @cached_property
    def response(self) -> Response:
        return Planner(self.data, Model()).by_month

    def trials(self, turn: int) -> Trials:
        """Runs of 1 to 12 months. `turn` shifts where they start, so that all months get one."""
        cases = [
            self._without(first, count)
            for count in range(1, 13 if self.data.series else 12)
            for first in range((turn + count) % _FIRST_MONTH_STEP, 12, _FIRST_MONTH_STEP)
        ]
        evidence = Evidence.joined([Evidence.of(case, DEFAULT_SKY) for case in cases])
        months = MonthRows.joined(*(case.all_months for case in cases))
        climate = MonthlyClimate(evidence.latitude_deg, months.ghi, months.dhi)
        filled = monthly_response(climate, months, Model()).curves[IRRADIATION][:, 0]
        measured = self.response.curves[IRRADIATION][:, 0]
        curves = np.where(evidence.is_filled[..., None], filled, measured)
        ours = best_settings(Response.of(curves, evidence.latitude_deg), STRATEGIES)
        truth = best_settings(self.response, STRATEGIES)
        with np.errstate(invalid="ignore", divide="ignore"):  # in polar night
            off_pct = 100 * (truth.irradiation_kwh_m2 / ours.irradiation_kwh_m2 - 1)
        gain_off = (_gain_pct(ours) - _gain_pct(truth))[:, None] + np.zeros_like(off_pct)
        return Trials(ours, evidence, Errors(ours.tilt_deg - truth.tilt_deg, off_pct, gain_off))

    def _without(self, first: int, count: int) -> SiteData:
        is_hidden = (np.arange(12) - first) % 12 < count
        months, series = self.data.months, self.data.series
        ghi, dhi = (np.where(is_hidden, np.nan, values) for values in (months.ghi, months.dhi))
        if series and count == 12:
            day = nominal_day(series.records.solar_middle_s(series.longitude_deg))
            is_left = (day - FIRST_DAY_OF_MONTH[first]) % 365 < FEW_DAYS
            series = replace(series, records=series.records[is_left])
        data = replace(self.data, months=replace(months, ghi=ghi, dhi=dhi), series=series)
        return data.filled(self.longitude_deg, self.lenders)


def _gain_pct(settings: Settings) -> Array:
    """Of moving twice a year."""
    return np.asarray(settings.totals().gains_pct[:, settings.strategies.index("semiannual"), -1])


def good_months(network: Path) -> pd.Series:
    """By station: how many months the network's screen calls good."""
    screen = pd.read_csv(network.with_name(f"{network.name}-screen.csv"))
    is_good = screen.level.between(0.88, 1.10) & screen.neighbours.between(0.88, 1.12)
    return is_good.groupby(screen.code).sum()


def network_half(network: Path, half: int) -> list[WholeYear]:
    """Every other station with twelve good months. Half 0 is fitted on, and half 1 is judged."""
    months = good_months(network)
    codes = months.index[months == 12][half::2]
    return list(station_years(network / f"{code}.csv.gz" for code in codes))


def stations_in(files: Iterable[Path]) -> Iterator[tuple[Path, SiteData]]:
    """Each file by itself, as `ingest` loads it. One that is refused gives nothing."""
    options = replace(IngestOptions.parse(), compute=False)
    for file in files:
        with closing(Database(":memory:")) as database:
            if ingest(database, [file], options).rows:
                with database.reading() as connection:
                    for target in select_targets(connection, Selection(), Model()):
                        yield file, site_data(connection, target)


def station_years(files: Iterable[Path], most_each: int = 3) -> Iterator[WholeYear]:
    """The last whole calendar years of the stations that are found sound."""
    for _, data in stations_in(files):
        if data.series and data.health == SOUND:
            years = (year for _, year in data.series.by_year() if _is_whole(year))
            yield from map(WholeYear.of_series, list(years)[-most_each:])


def _is_whole(year: SeriesClimate) -> bool:
    if np.ptp(year.records.start_s) < 330 * DAY_S:
        return False
    return bool(year.coverage.enough.all() and year.coverage.share.min() >= _LEAST_COVERAGE)


def library_years(table: Path) -> Iterator[WholeYear]:
    """The twelve means of each typical year in the library's table."""
    month, zeros, unknown = np.arange(1, 13), np.zeros(12, int), np.full(12, np.nan)
    for year in pd.read_csv(table).dropna(subset="means").to_dict("records"):
        ghi = np.array(year["means"].split(), float)
        rows = MonthRows(zeros, zeros, month, ghi, unknown, unknown, unknown, np.ones(12))
        if not np.isnan(ghi).any():
            data = SiteData(year["latitude"], rows.by_calendar_month(zeros[:1]))
            yield WholeYear(data, year["longitude"])
