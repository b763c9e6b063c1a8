"""Rerun Gebremedhen's study of Turkey.

It has hourly data, Spencer's sun, an isotropic sky and no reflection from the ground.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from catalog.assumptions.model import is_subdaily
from catalog.planning.site_data import SiteData
from catalog.solar.plane.transposition import Transposition
from catalog.solar.sun.spencer import spencer_ephemeris
from catalog.studies.findings import (
    Findings,
    Quantities,
    Table,
    at_tilts,
    by_period,
    erbs_climate,
    gain_pct,
    swept,
)
from catalog.timeseries.periods import MONTHS, STRATEGIES, YEAR, Period

EXPOSURE = Transposition("isotropic", 0.0)
SWEEP_DEG = np.arange(1.0, 91)
DIVISIONS = {
    "monthly": STRATEGIES["monthly"],
    "quarterly": STRATEGIES["quarterly"],
    "half-yearly": (Period(1, 6), Period(7, 12)),
    "fixed": (YEAR,),
}


def run(site: SiteData) -> Findings:
    """Return each period's best tilt and the gains over the latitude, after Gebremedhen."""
    notes = []
    if site.series and is_subdaily(site.resolution):
        steps = site.series.steps
        times = spencer_ephemeris(steps.start_s, steps.duration_s, site.series.longitude_deg)
        curves = replace(site.series, records=steps, times=times).curves_kwh_m2(EXPOSURE)
    else:
        curves = erbs_climate(site).curves_kwh_m2(EXPOSURE)[0]
        notes.append("Without hourly data, the months' mean days stand in for the hours.")
    tilts = {name: swept(curves, periods, SWEEP_DEG) for name, periods in DIVISIONS.items()}
    period_names = [period.name for periods in DIVISIONS.values() for period in periods]
    best_deg = np.concatenate(
        [by_period(tilts[name], periods) for name, periods in DIVISIONS.items()]
    )
    tilts["latitude"] = np.full(12, abs(site.latitude_deg))
    by_month = {name: at_tilts(curves, tilt_deg) for name, tilt_deg in tilts.items()}
    yearly_kwh_m2 = np.array([months_kwh_m2.sum() for months_kwh_m2 in by_month.values()])
    at_latitude_kwh_m2 = yearly_kwh_m2[-1]
    gains = np.array(
        [gain_pct(year_kwh_m2, at_latitude_kwh_m2)[0] for year_kwh_m2 in yearly_kwh_m2[:-1]]
    )
    tables = [
        Table(
            "tilts", "Best tilts", "°", "Period", period_names, {"tilt": best_deg}, role="headline"
        ),
        Table(
            "energy",
            "Yearly energy",
            "kWh/m²",
            "Setting",
            list(tilts),
            {"energy": yearly_kwh_m2},
            chart="bars",
            role="headline",
        ),
        Table(
            "gains",
            "Gain over the latitude",
            "%",
            "Setting",
            list(DIVISIONS),
            {"gain over latitude": gains},
            role="headline",
        ),
        Table(
            "months",
            "Energy by month",
            "kWh/m²",
            "Month",
            MONTHS,
            by_month,
            chart="bars",
            role="chart only",
        ),
    ]
    fixed_deg = best_deg[-1]
    headlines = {"yearly tilt below the latitude": (abs(site.latitude_deg) - fixed_deg, "°")}
    return Findings(headlines, tables, curves, notes)


def summary(provinces: Sequence[Quantities]) -> Quantities:
    """Return the extremes over all the provinces, as the abstract gives them."""
    groups = {
        f"{name} tilt": [f"tilt, {period.name}" for period in periods]
        for name, periods in DIVISIONS.items()
    }
    groups["yearly tilt below the latitude"] = ["yearly tilt below the latitude"]
    groups["monthly gain over latitude"] = ["gain over latitude, monthly"]
    return {
        f"{word} {name}": extreme(
            province[quantity] for province in provinces for quantity in quantities
        )
        for name, quantities in groups.items()
        for word, extreme in (("least", min), ("greatest", max))
    }
