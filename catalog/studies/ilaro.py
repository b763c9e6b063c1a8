"""Rerun Afolayan's study of Ilaro.

It has an isotropic sky, an albedo for each month, and months summed without weights.
"""

import numpy as np

from catalog.assumptions.model import DEFAULT_ALBEDO
from catalog.planning.site_data import SiteData
from catalog.solar.plane.transposition import Transposition
from catalog.studies.findings import (
    Findings,
    Table,
    at_tilts,
    beam_ratio,
    erbs_climate,
    sun_tables,
)
from catalog.timeseries.calendar import DAYS_IN_MONTH, KWH_DAY_PER_W
from catalog.timeseries.periods import MONTHS

_SWEEP_DEG = (0, 5, 10, 11, 12, 13, 14, 15, *range(20, 80, 5))
"""These tilts are tried, and the site's latitude too."""


def run(site: SiteData) -> Findings:
    """Return the radiation on each swept tilt, and the best of those tilts, after Afolayan."""
    climate = erbs_climate(site)
    albedo = np.nan_to_num(site.months.albedo) if site.has_albedo else DEFAULT_ALBEDO
    curves = climate.curves_kwh_m2(Transposition("isotropic", albedo))[0]
    tilts = sorted({*_SWEEP_DEG, round(abs(site.latitude_deg), 3)})
    daily = {tilt: at_tilts(curves, tilt) / DAYS_IN_MONTH for tilt in tilts}
    yearly = np.array([daily_kwh_m2.sum() for daily_kwh_m2 in daily.values()])
    dhi = climate.light.dhi[0] * KWH_DAY_PER_W
    parts = {"diffuse": dhi, "beam": site.months.ghi[0] - dhi}
    ratios = {f"beam ratio at {tilt:g}°": beam_ratio(site.latitude_deg, tilt) for tilt in tilts}
    tilted = {f"radiation at {tilt:g}°": daily_kwh_m2 for tilt, daily_kwh_m2 in daily.items()}
    tables = [
        *sun_tables(climate),
        Table(
            "radiation",
            "Radiation on level ground",
            "kWh/m² a day",
            "Month",
            MONTHS,
            parts,
            chart="stack",
        ),
        Table("beam-ratio", "Beam ratio", "", "Month", MONTHS, ratios),
        Table("tilted", "Radiation on each tilt", "kWh/m² a day", "Month", MONTHS, tilted),
        Table(
            "yearly",
            "Sum of the twelve daily means",
            "kWh/m²",
            "Tilt (°)",
            tilts,
            {"yearly sum": yearly},
            chart="lines",
            role="headline",
        ),
    ]
    notes = [] if site.has_albedo else [f"The data hold no albedo, so it is {DEFAULT_ALBEDO}."]
    return Findings({"yearly tilt": (tilts[yearly.argmax()], "°")}, tables, curves, notes)
