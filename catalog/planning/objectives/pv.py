"""A photovoltaic array's AC yield, on pvlib's PVWatts models with PVWatts' own defaults."""

import numpy as np

from catalog.planning.objectives.optics import transmitted_w_m2
from catalog.solar.plane.samples import PlaneLight
from catalog.terms.arrays import Array

POWER_PER_K = -0.0037
NOCT_C = 45
MODULE_EFFICIENCY = 0.19
WIND_M_S = 2.7
"""Datasets hold no wind. This is FAO 56's stand-in, 2 m/s at 2 m, taken to a height of 10 m."""
DC_TO_AC_RATIO = 1.15
INVERTER_EFFICIENCY = 0.96


def pv_yields(light: PlaneLight, air_c: Array) -> dict[str, Array]:
    """kWh per kWp, by plane and hour."""
    import pvlib  # it takes a second to load, which only this objective should pay

    cell_c = pvlib.temperature.noct_sam(
        np.maximum(light.total, 0), air_c, WIND_M_S, NOCT_C, MODULE_EFFICIENCY
    )
    effective = transmitted_w_m2(light, pvlib.iam.physical)
    dc_kw = pvlib.pvsystem.pvwatts_dc(effective, cell_c, 1, POWER_PER_K)
    dc_kw *= 1 - pvlib.pvsystem.pvwatts_losses() / 100
    most_dc_kw = 1 / DC_TO_AC_RATIO / INVERTER_EFFICIENCY
    return {"ac_kwh_kwp": pvlib.inverter.pvwatts(dc_kw, most_dc_kw, INVERTER_EFFICIENCY)}
