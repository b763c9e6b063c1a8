"""Define what a study's method returns, and the arithmetic that the five methods share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from catalog.planning.site_data import SiteData
from catalog.solar.plane.curves import TILTS_DEG, equator_azimuth_deg, value_at
from catalog.solar.plane.liu_jordan import mean_cos_incidence
from catalog.solar.year.monthly import MEAN_DAYS, MonthlyClimate
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.periods import MONTHS, Period

MJ_PER_KWH = 3.6
Quantities = dict[str, tuple[float, str]]
"""This maps a quantity's name to its value and its unit."""


@dataclass(frozen=True)
class Table:
    """One of a study's tables.

    Each cell is a quantity named "column, row", which may be set beside a printed figure. `role`
    says whether the cells are among the study's main results, are details, or only serve a chart.
    """

    name: str
    title: str
    unit: str
    index_name: str
    index: Sequence[str] | Sequence[float]
    columns: Mapping[str, Array]
    chart: Literal["lines", "bars", "stack"] | None = None
    role: Literal["headline", "detail", "chart only"] = "detail"

    def quantities(self) -> Iterator[tuple[str, tuple[float, str]]]:
        """Yield each cell's name, with its value and unit."""
        if self.role == "chart only":
            return
        labels = [row if isinstance(row, str) else f"{row:g}°" for row in self.index]
        for name, column in self.columns.items():
            for label, value in zip(labels, column.tolist(), strict=True):
                yield f"{name}, {label}", (value, self.unit)


@dataclass(frozen=True)
class Findings:
    """The results of a study's method at one site.

    `curves_kwh_m2` hold the irradiation by month and tilt, under that method's model of the sky.
    """

    headlines: Quantities
    tables: Sequence[Table]
    curves_kwh_m2: Array
    notes: Sequence[str] = field(default_factory=tuple)


def erbs_climate(site: SiteData) -> MonthlyClimate:
    """Return the site's monthly climate, with the diffuse part left to the Erbs fit.

    The monthly studies all estimate that part, so a measured one is set aside.
    """
    return MonthlyClimate(np.array([site.latitude_deg]), site.months.ghi, np.nan * site.months.ghi)


def at_tilts(curves: Array, tilt_deg: Array | float) -> Array:
    """Return each month's value at its own tilt."""
    return value_at(curves, np.broadcast_to(tilt_deg, len(curves))[:, None])[:, 0]


def swept(curves: Array, periods: Sequence[Period], tilt_deg: Array) -> Array:
    """Return, for each month, the best of those whole tilts for the period that holds it."""
    best = np.zeros(12)
    for period in periods:
        months = np.array(period.months) - 1
        total = curves[months].sum(axis=0)[np.searchsorted(TILTS_DEG, tilt_deg)]
        best[months] = tilt_deg[total.argmax()]
    return best


def by_period(by_month: Array, periods: Sequence[Period]) -> Array:
    """Return the value of each period's first month."""
    return by_month[[period.first - 1 for period in periods]]


def beam_ratio(latitude_deg: float, tilt_deg: Array | float) -> Array:
    """Return the ratio of tilted to level beam on each month's mean day, after Liu and Jordan."""
    azimuth_deg = equator_azimuth_deg(latitude_deg)
    tilted, level = (
        mean_cos_incidence(latitude_deg, MEAN_DAYS, np.asarray(plane_tilt_deg), azimuth_deg)
        for plane_tilt_deg in (tilt_deg, 0.0)
    )
    return ratio(tilted, level, np.nan)


def gain_pct(energy: float, baseline: float) -> tuple[float, str]:
    """Return the gain over the baseline, with its unit. It is NaN if the baseline is zero."""
    return 100 * (energy / baseline - 1) if baseline else np.nan, "%"


def sun_tables(climate: MonthlyClimate) -> list[Table]:
    """Return the tables of the sun's angles and of the clearness, by month."""
    geometry = climate.geometry
    angles = {"declination": geometry.declination_deg, "sunset angle": geometry.sunset_deg[0]}
    return [
        Table("sun", "The sun on the mean days", "°", "Month", MONTHS, angles),
        Table("clearness", "Clearness", "", "Month", MONTHS, {"clearness": climate.clearness[0]}),
    ]
