"""Rerun the Dhaka study of Datta and others.

It has a closed form for each month's tilt, two seasons, and a table of gains.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from catalog.planning.site_data import SiteData
from catalog.solar.plane.curves import peak
from catalog.solar.plane.transposition import Transposition
from catalog.solar.search.rules_of_thumb import closed_form_tilt_deg
from catalog.studies.findings import (
    MJ_PER_KWH,
    Findings,
    Quantities,
    Table,
    at_tilts,
    beam_ratio,
    erbs_climate,
    gain_pct,
)
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.timeseries.periods import MONTHS, YEAR, Period

EXPOSURE = Transposition("isotropic", 0.2)
SEASONS = (Period(10, 2), Period(3, 9))


def run(site: SiteData, printed_deg: Sequence[float] | None = None) -> Findings:
    """Return the tilts and their gains, after Datta and others.

    The paper's tables are for its own yearly and seasonal tilts, `printed_deg`. Without those, the
    tables are for ours.
    """
    curves = erbs_climate(site).curves_kwh_m2(EXPOSURE)[0]
    period_curves = np.array(
        [curves[np.array(period.months) - 1].sum(axis=0) for period in (YEAR, *SEASONS)]
    )
    best_deg = peak(period_curves)[0]
    yearly, winter, summer = printed_deg or best_deg
    tilts = {
        "horizontal": np.zeros(12),
        "latitude": np.full(12, abs(site.latitude_deg)),
        "yearly": np.full(12, yearly),
        "seasonal": np.where(np.isin(np.arange(1, 13), SEASONS[0].months), winter, summer),
        "monthly": closed_form_tilt_deg(np.array([site.latitude_deg]))[0],
    }
    by_month = {name: at_tilts(curves, tilt_deg) * MJ_PER_KWH for name, tilt_deg in tilts.items()}
    yearly_mj_m2 = {name: float(months_mj_m2.sum()) for name, months_mj_m2 in by_month.items()}
    headlines: Quantities = {
        "yearly tilt": (best_deg[0], "°"),
        **{
            f"tilt, {period.name}": (tilt_deg, "°")
            for period, tilt_deg in zip(SEASONS, best_deg[1:], strict=True)
        },
        **{
            f"yearly energy, {name}": (energy_mj_m2, "MJ/m²")
            for name, energy_mj_m2 in yearly_mj_m2.items()
        },
        **{
            f"gain of {name} over {lesser}": gain_pct(yearly_mj_m2[name], yearly_mj_m2[lesser])
            for lesser, name in combinations(yearly_mj_m2, 2)
        },
    }
    factors = {
        f"tilt factor, {name}": beam_ratio(site.latitude_deg, tilt_deg)
        for name, tilt_deg in tilts.items()
    }
    daily = {
        f"radiation, {name}": months_mj_m2 / DAYS_IN_MONTH
        for name, months_mj_m2 in by_month.items()
    }
    # The curves run from -90° to 90°, and the paper sweeps from flat.
    sweep = {"yearly energy": period_curves[0, 90:] * MJ_PER_KWH}
    tables = [
        Table(
            "tilts",
            "Monthly tilt by the closed form",
            "°",
            "Month",
            MONTHS,
            {"closed form": tilts["monthly"]},
            chart="lines",
            role="headline",
        ),
        Table("tilt-factors", "Tilt factor", "", "Month", MONTHS, factors, chart="lines"),
        Table(
            "tilted", "Radiation on the plane", "MJ/m² a day", "Month", MONTHS, daily, chart="lines"
        ),
        Table(
            "sweep",
            "Yearly energy against tilt",
            "MJ/m²",
            "Tilt (°)",
            range(91),
            sweep,
            chart="lines",
            role="chart only",
        ),
    ]
    return Findings(headlines, tables, curves)
