"""A photovoltaic array's AC yield, on pvlib's PVWatts models with PVWatts' own defaults."""

from collections.abc import Sequence

import numpy as np

from catalog.assumptions.mount import Mount
from catalog.assumptions.tariff import DEFAULT_DC_AC
from catalog.planning.objectives.optics import transmitted_w_m2
from catalog.solar.plane.samples import PlaneLight
from catalog.timeseries.arrays import Array

POWER_PER_K = -0.0037
"""The share by which a module's power changes for each kelvin that its cells warm."""
NOCT_C = 45
MODULE_EFFICIENCY = 0.19
WIND_M_S = 2.7
"""Where the data have none: FAO 56's stand-in, 2 m/s at 2 m, taken to a height of 10 m."""
INVERTER_EFFICIENCY = 0.96
MODULE_WIDTH_M = 1.0
_CELLS_ACROSS = 6
"""Modules lie on their long side, so a shadow's edge crosses so many rows of cells in each."""


def pv_yields(
    light: PlaneLight | Sequence[PlaneLight],
    air_c: Array,
    wind_m_s: Array | float = np.nan,
    row_width_m: float = Mount.width_m,
    dc_ac: float = DEFAULT_DC_AC,
) -> dict[str, Array]:
    """Return the AC yield in kWh per kWp, by plane and hour, after PVWatts.

    The planes of a pair share one inverter.
    """
    import pvlib  # it takes a second to load, which only this objective should pay

    planes = [light] if isinstance(light, PlaneLight) else light
    wind = np.where(np.isnan(wind_m_s), WIND_M_S, wind_m_s)
    dc_kw = 0
    for plane in planes:
        cell_c = pvlib.temperature.noct_sam(
            np.maximum(plane.total, 0), air_c, wind, NOCT_C, MODULE_EFFICIENCY
        )
        usable = 1 if plane.shaded is None else usable_share_of_beam(plane.shaded, row_width_m)
        effective = transmitted_w_m2(plane, pvlib.iam.physical, usable)
        dc_kw += pvlib.pvsystem.pvwatts_dc(effective, cell_c, 1 / len(planes), POWER_PER_K)
    dc_kw *= 1 - pvlib.pvsystem.pvwatts_losses() / 100
    most_dc_kw = 1 / dc_ac / INVERTER_EFFICIENCY
    return {"ac_kwh_kwp": pvlib.inverter.pvwatts(dc_kw, most_dc_kw, INVERTER_EFFICIENCY)}


def string_count(row_width_m: float) -> int:
    """Return how many tiers of modules, each a string, fit across a row of that slant width."""
    return max(round(row_width_m / MODULE_WIDTH_M), 1)


def usable_share_of_beam(shaded: Array, row_width_m: float) -> Array:
    """Return the share of the beam on a row's lit part that its modules can use.

    This follows PVsyst's rule "according to module strings". Each tier of modules is a string. Once
    shade covers its lowest cells, it gets no beam at all.
    """
    tiers = string_count(row_width_m)
    dark_tiers, part = np.divmod(np.minimum(shaded, 1 - 1e-6) * tiers, 1)
    lost = (1 - part) * np.minimum(part * _CELLS_ACROSS, 1)
    return 1 - lost / (tiers - dark_tiers - part)
