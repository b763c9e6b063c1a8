"""Rerun Uba and Sarsah's study of Wa.

It has Hamilton's sky, a quadratic fit, and periods as means of monthly angles.
"""

import numpy as np

from catalog.planning.site_data import SiteData
from catalog.solar.plane.curves import TILTS_DEG, peak
from catalog.solar.plane.transposition import Transposition
from catalog.studies.findings import (
    MJ_PER_KWH,
    Findings,
    Quantities,
    Table,
    at_tilts,
    erbs_climate,
    gain_pct,
    sun_tables,
)
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH, KWH_DAY_PER_W
from catalog.timeseries.periods import MONTHS, Period

EXPOSURE = Transposition("hamilton", 0.22)
PERIODS = (Period(1, 3), Period(4, 8), Period(9, 12))
_LEAST_SOUND_PEAK_DEG = -5
"""The parabola is fitted from 0° up, so a vertex further below that is mere extrapolation."""


def run(site: SiteData) -> Findings:
    """Return the monthly, periodic and yearly tilts and their yields, after Uba and Sarsah."""
    curves = erbs_climate(site).curves_kwh_m2(EXPOSURE)[0]
    daily = curves * MJ_PER_KWH / DAYS_IN_MONTH[:, None]
    fitted_deg, optimum_deg = fitted_peaks_deg(daily), peak(daily)[0]
    monthly_deg = np.where(np.isnan(fitted_deg), optimum_deg, fitted_deg)
    periodic_deg = np.zeros(12)
    for period in PERIODS:
        months = np.array(period.months) - 1
        periodic_deg[months] = np.abs(monthly_deg[months]).mean()
    yearly_deg = float(np.abs(monthly_deg).mean())
    tilts = {"monthly": monthly_deg, "period": periodic_deg, "yearly": np.full(12, yearly_deg)}
    collected = {f"{name} angles": at_tilts(daily, tilt_deg) for name, tilt_deg in tilts.items()}
    total = {name: float(daily_mj_m2.sum()) for name, daily_mj_m2 in collected.items()}
    headlines: Quantities = {
        "yearly tilt": (yearly_deg, "°"),
        "yearly tilt above the latitude": (yearly_deg - abs(site.latitude_deg), "°"),
        **{f"tilt, {period.name}": (periodic_deg[period.first - 1], "°") for period in PERIODS},
        **{
            f"sum of daily means, {name}": (sum_mj_m2, "MJ/m²") for name, sum_mj_m2 in total.items()
        },
        **{
            f"loss against monthly angles, {name}": (
                -gain_pct(total[name], total["monthly angles"])[0],
                "%",
            )
            for name in ("period angles", "yearly angles")
        },
    }
    by_tilt = dict(zip(MONTHS, daily[:, 90:], strict=True))
    tables = [
        *_inputs(site),
        Table(
            "tilts",
            "Monthly tilts",
            "°",
            "Month",
            MONTHS,
            {"tilt": monthly_deg, "true optimum": optimum_deg},
            chart="lines",
            role="headline",
        ),
        Table(
            "curves",
            "Radiation against tilt",
            "MJ/m² a day",
            "Tilt (°)",
            range(91),
            by_tilt,
            chart="lines",
            role="chart only",
        ),
        Table(
            "collected",
            "Radiation collected",
            "MJ/m² a day",
            "Month",
            MONTHS,
            collected,
            chart="bars",
        ),
    ]
    unfitted_months = ", ".join(np.array(MONTHS)[np.isnan(fitted_deg)])
    notes = [f"The quadratic has no sound peak in {unfitted_months}; the true optimum stands in."]
    return Findings(headlines, tables, curves, notes if unfitted_months else [])


def fitted_peaks_deg(curves: Array) -> Array:
    """Return the vertex of a parabola fitted to each curve from 0° to 90°.

    It is NaN where the vertex is a trough or lies far outside that range.
    """
    square, linear, _ = np.polyfit(TILTS_DEG[90:], curves[:, 90:].T, 2)
    vertex = ratio(linear, -2 * square, np.nan)
    return np.where((vertex >= _LEAST_SOUND_PEAK_DEG) & (vertex <= 90), vertex, np.nan)


def _inputs(site: SiteData) -> list[Table]:
    """Return the tables of what the method starts from: the radiation and the sun's angles."""
    climate = erbs_climate(site)
    geometry, light = climate.geometry, climate.light
    means = {
        "global": light.ghi,
        "extraterrestrial": geometry.extraterrestrial_w_m2,
        "diffuse": light.dhi,
        "beam": light.ghi - light.dhi,
    }
    radiation = {
        name: mean_w_m2[0] * KWH_DAY_PER_W * MJ_PER_KWH for name, mean_w_m2 in means.items()
    }
    return [
        Table(
            "radiation",
            "Radiation on level ground",
            "MJ/m² a day",
            "Month",
            MONTHS,
            radiation,
            chart="lines",
        ),
        *sun_tables(climate),
    ]
