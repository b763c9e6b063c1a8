"""Reruns Uba and Sarsah's study of Wa.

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


def run(site: SiteData) -> Findings:
    """Return the monthly, periodic and yearly tilts and their yields, after Uba and Sarsah."""
    curves = erbs_climate(site).curves_kwh_m2(EXPOSURE)[0]
    daily = curves * MJ_PER_KWH / DAYS_IN_MONTH[:, None]
    fitted, true = fitted_peaks_deg(daily), peak(daily)[0]
    monthly = np.where(np.isnan(fitted), true, fitted)
    periodic = np.zeros(12)
    for period in PERIODS:
        months = np.array(period.months) - 1
        periodic[months] = np.abs(monthly[months]).mean()
    yearly = float(np.abs(monthly).mean())
    tilts = {"monthly": monthly, "period": periodic, "yearly": np.full(12, yearly)}
    collected = {f"{name} angles": at_tilts(daily, tilt_deg) for name, tilt_deg in tilts.items()}
    total = {name: float(daily_mj_m2.sum()) for name, daily_mj_m2 in collected.items()}
    headlines: Quantities = {
        "yearly tilt": (yearly, "°"),
        "yearly tilt above the latitude": (yearly - abs(site.latitude_deg), "°"),
        **{f"tilt, {p.name}": (periodic[p.first - 1], "°") for p in PERIODS},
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
            {"tilt": monthly, "true optimum": true},
            "lines",
            "headline",
        ),
        Table(
            "curves",
            "Radiation against tilt",
            "MJ/m² a day",
            "Tilt (°)",
            range(91),
            by_tilt,
            "lines",
            "chart only",
        ),
        Table(
            "collected", "Radiation collected", "MJ/m² a day", "Month", MONTHS, collected, "bars"
        ),
    ]
    unsound = ", ".join(np.array(MONTHS)[np.isnan(fitted)])
    notes = [f"The quadratic has no sound peak in {unsound}; the true optimum stands in."]
    return Findings(headlines, tables, curves, notes if unsound else [])


def fitted_peaks_deg(curves: Array) -> Array:
    """Return the vertex of a parabola fitted to each curve from 0° to 90°.

    It is NaN where the vertex is a trough or lies far outside that range.
    """
    square, linear, _ = np.polyfit(TILTS_DEG[90:], curves[:, 90:].T, 2)
    vertex = ratio(linear, -2 * square, np.nan)
    return np.where((vertex >= _LEAST_SOUND_PEAK_DEG) & (vertex <= 90), vertex, np.nan)


def _inputs(site: SiteData) -> list[Table]:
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
            "lines",
        ),
        *sun_tables(climate),
    ]
