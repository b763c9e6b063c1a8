"""Find the fixed optimum of each whole year by itself, to show how sure the long-term one is."""

from dataclasses import dataclass, replace

import numpy as np

from catalog.assumptions.model import MONTHLY, Model
from catalog.compute.inputs import is_plain_monthly, monthly_response
from catalog.compute.monthly_means import excluded_months
from catalog.planning.planner import Planner, objective_of
from catalog.solar.search.strategies import Settings, best_settings
from catalog.solar.year.monthly import MonthlyClimate
from catalog.store.database import Connection
from catalog.store.radiation.monthly import load_months_by_year
from catalog.store.results.targets import Target
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import STRATEGIES

FIXED = {"fixed": STRATEGIES["fixed"]}
_LEAST_WHOLE_YEARS = 2
"""A standard deviation needs two values."""


@dataclass(frozen=True)
class YearlyOptima:
    """Each year's optimum. `tilt_deg` is signed, toward `azimuth_deg`, which all years share."""

    year: Array
    tilt_deg: Array
    azimuth_deg: float
    figures: dict[str, Array]

    @property
    def sentence(self) -> str:
        tilt, energy = self.tilt_deg, self.figures["irradiation_kwh_m2"]
        return (
            f"Over {len(self.year)} years the best tilt ran from {tilt.min():.1f}° to "
            f"{tilt.max():.1f}° (standard deviation {tilt.std(ddof=1):.1f}°), and its irradiation "
            f"from {energy.min():,.0f} to {energy.max():,.0f} kWh/m² "
            f"(standard deviation {energy.std(ddof=1) / energy.mean():.1%})."
        )


def yearly_optima(connection: Connection, target: Target, planner: Planner) -> YearlyOptima | None:
    """Return the fixed optimum of each whole year, or None without two whole years."""
    if not target.real_years:
        return None
    years, months = _whole_years(connection, target, planner.data.months)
    if len(years) < _LEAST_WHOLE_YEARS:
        return None
    data, model = planner.data, _with_one_azimuth(planner)
    if is_plain_monthly(target, model):
        climate = MonthlyClimate(np.full(len(years), target.latitude), months.ghi, months.dhi)
        parts = [
            best_settings(monthly_response(climate, months, model), FIXED, objective_of(model))
        ]
    else:
        series = dict(data.series.by_year()) if data.series else {}
        data_by_year = (
            replace(data, months=months[row : row + 1], series=series.get(year), filling=None)
            for row, year in enumerate(years.tolist())
        )
        parts = [_fixed(Planner(year_data, model)) for year_data in data_by_year]
    return YearlyOptima(
        years,
        np.concatenate([part.tilt_deg[:, 0] for part in parts]),
        float(parts[0].azimuth_deg[0, 0]),
        {name: np.concatenate([p.figures[name][:, 0] for p in parts]) for name in parts[0].figures},
    )


def _fixed(planner: Planner) -> Settings:
    return best_settings(planner.by_month, FIXED, planner.aim)


def _with_one_azimuth(planner: Planner) -> Model:
    """Return the planner's model, with a "best" azimuth fixed at that of the long term."""
    if planner.model.azimuth != "best":
        return planner.model
    best_deg = float(_fixed(planner).azimuth_deg[0, 0])
    return replace(planner.model, azimuth=best_deg if planner.by_month.is_ring else None)


def _whole_years(
    connection: Connection, target: Target, long_term: MonthRows
) -> tuple[Array, MonthRows]:
    """Return the years that have all twelve months, and a row of monthly means for each.

    The long term stands in for an albedo or a temperature that a year lacks.
    """
    rows = load_months_by_year(connection, target.dataset_id)
    if target.resolution == MONTHLY:
        rows = rows[~excluded_months(connection, rows)]
    years = np.unique(rows.year)
    months = replace(rows, owner=rows.year).by_calendar_month(years)
    for name in ("albedo", "temperature"):
        values = getattr(months, name)
        np.copyto(values, getattr(long_term, name), where=np.isnan(values))
    whole = np.flatnonzero(~np.isnan(months.ghi.sum(axis=1)))
    return years[whole], months[whole]
