"""Rerun the Bauchi study of Adamu, Abur and Ibrahim.

It has five sky classes, a sweep in steps of 2°, and a school's heater.
"""

from dataclasses import replace

import numpy as np

from catalog.assumptions.heater import PRESETS
from catalog.assumptions.model import Model, is_subdaily
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.quality.sky_classes import hours_by_class
from catalog.solar.search.response import IRRADIATION
from catalog.solar.sky.sunshine import SKY_CLASSES, Angstrom
from catalog.studies.findings import (
    Findings,
    Quantities,
    Table,
    at_tilts,
    gain_pct,
    swept,
)
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import KWH_DAY_PER_W
from catalog.timeseries.periods import MONTHS, STRATEGIES, YEAR

SWEEP_DEG = np.arange(0.0, 49, 2)
_IRRADIATION = Model("isotropic")
_HEATER = Model("isotropic", objective="hot-water", heater=PRESETS["school"])
_DIVISIONS = {
    "monthly": STRATEGIES["monthly"],
    "quarterly": STRATEGIES["quarterly"],
    "yearly": (YEAR,),
}
_ENERGIES = ("useful", "delivered", "dumped", "auxiliary")


def run(site: SiteData) -> Findings:
    """Return the best tilts and the heater's yields, after Adamu, Abur and Ibrahim."""
    response = Planner(site, _HEATER if site.has_temperature else _IRRADIATION).by_month
    curves = {figure: table[0, 0] for figure, table in response.curves.items()}
    irradiation_curves = curves[IRRADIATION]
    tilts = {
        name: swept(irradiation_curves, periods, SWEEP_DEG) for name, periods in _DIVISIONS.items()
    }
    headlines: Quantities = {"yearly tilt": (tilts["yearly"][0], "°")}
    headlines |= {
        f"tilt, {period.name}": (tilts["quarterly"][period.first - 1], "°")
        for period in _DIVISIONS["quarterly"]
    }
    tables = [
        Table(
            "tilts",
            "Best tilts",
            "°",
            "Month",
            MONTHS,
            {f"{name} tilt": tilt_deg for name, tilt_deg in tilts.items()},
            chart="lines",
        )
    ]
    tilts |= {"latitude": np.full(12, abs(site.latitude_deg)), "horizontal": np.zeros(12)}
    headlines |= {
        f"irradiation, {name}": (at_tilts(irradiation_curves, tilt_deg).sum(), "kWh/m²")
        for name, tilt_deg in tilts.items()
    }
    notes = []
    if site.has_temperature:
        totals, by_month = _heater(curves, tilts)
        headlines, tables = headlines | totals, tables + by_month
    else:
        notes.append("The heater needs the air's temperature: add --temperature.")
    if site.series and is_subdaily(site.resolution):
        tables += _sky_classes(
            site, hours_by_class(replace(site.series, records=site.series.steps))
        )
    else:
        notes.append("The sky classes need hourly data: name such a site with --site.")
    return Findings(headlines, tables, irradiation_curves, notes)


def _heater(curves: dict[str, Array], tilts: dict[str, Array]) -> tuple[Quantities, list[Table]]:
    """Return the heater's yearly totals and gains, and a table by month of each kind of heat."""
    tables = []
    totals: Quantities = {}
    for energy in _ENERGIES:
        energy_curves = curves[f"{energy}_kwh"]
        by_month = {
            f"{energy} heat, {name}": np.maximum(at_tilts(energy_curves, tilt_deg), 0)
            for name, tilt_deg in tilts.items()
        }
        tables.append(
            Table(
                energy,
                f"{energy.capitalize()} heat",
                "kWh",
                "Month",
                MONTHS,
                by_month,
                chart="bars",
            )
        )
        totals |= {name: (float(months.sum()), "kWh") for name, months in by_month.items()}
    baseline = totals["delivered heat, latitude"][0]
    for name in tilts:
        if name != "latitude":
            delivered_kwh, _ = totals[f"delivered heat, {name}"]
            totals[f"gain over latitude, {name}"] = gain_pct(delivered_kwh, baseline)
    return totals, tables


def _sky_classes(site: SiteData, hours: Array) -> list[Table]:
    """Return the tables of the hours in each sky class, and of the radiation that they imply.

    The classes' weighted hours stand for hours of sunshine in the Ångström-Prescott relation.
    """
    geometry = site.monthly.geometry
    sunshine_h = hours @ np.array(list(SKY_CLASSES.values()))
    day_length_h = geometry.sunset_deg[0] * 2 / 15
    clearness = Angstrom().clearness(sunshine_h, day_length_h)
    estimated = clearness * geometry.extraterrestrial_w_m2[0] * KWH_DAY_PER_W
    classes = {
        f"{name.replace('_', ' ')} sky": class_hours
        for name, class_hours in zip(SKY_CLASSES, hours.T, strict=True)
    }
    radiation = {"global from the classes": estimated, "global as measured": site.months.ghi[0]}
    return [
        Table(
            "sky-classes",
            "Hours in each class of sky",
            "h a day",
            "Month",
            MONTHS,
            classes,
            chart="stack",
            role="headline",
        ),
        Table(
            "sunshine",
            "Effective sunshine",
            "h a day",
            "Month",
            MONTHS,
            {"effective sunshine": sunshine_h},
        ),
        Table(
            "estimate",
            "Radiation on level ground",
            "kWh/m² a day",
            "Month",
            MONTHS,
            radiation,
            chart="lines",
        ),
    ]
