"""What twelve monthly snowfalls cost, by Townsend and Powers (2011), as pvlib's `loss_townsend`."""

import numpy as np

from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import DAYS_IN_MONTH

FALL_PER_EVENT_CM = 10.0
HUMIDITY = 0.75
"""The model asks for both, and no data of ours hold them."""
SNOWY_AIR_C = -3.0
"""Where the months' temperatures are not known. The loss changes by only 0.7% of itself per K."""
_INCH_CM = 2.54
_SCALE, _GROUND_RELIEF = 5.7e4, 0.51
"""The model's two fitted coefficients, for lengths in inches."""
_REPOSE_DEG = 40
"""The slope of the pile of snow that has slid off."""
_SEVERAL_STRINGS = 0.75
"""The factor on the loss where an upper string can work while a lower one is covered."""
_DAYS_LYING_AT_0_C, _LYING_SCALE_K = 7.0, 6.0
"""Fitted to 66 typical years of the United States."""


def monthly_loss(
    fall_cm: Array,
    air_c: Array,
    plane_kwh_m2: Array,
    tilt_deg: Array,
    slant_m: float,
    lower_edge_m: Array,
    strings: int,
) -> Array:
    """Return the share lost to snow, after Townsend and Powers (2011).

    The last axis runs over the months.
    """
    events = np.maximum(fall_cm / FALL_PER_EVENT_CM, 1)
    effective_in = fall_cm / _INCH_CM * (1 + 1 / events) / 2
    snow_in = (2 * effective_in + np.roll(effective_in, 1)) / 3
    slant_in, edge_in = (100 * length_m / _INCH_CM for length_m in (slant_m, lower_edge_m))
    cos_tilt = np.cos(np.radians(tilt_deg))
    room_in2 = np.maximum(edge_in**2 - snow_in**2, 0.1) / (2 * np.tan(np.radians(_REPOSE_DEG)))
    piling = 1 - _GROUND_RELIEF * np.exp(-slant_in * snow_in * cos_tilt / room_in2)
    lying = _SCALE * snow_in * cos_tilt**2 * piling * HUMIDITY / (air_c + 273.15) ** 2
    loss = ratio(lying, np.maximum(plane_kwh_m2, 0) ** 0.67)
    return (loss * (_SEVERAL_STRINGS if strings > 1 else 1)).clip(0, 1)


def white_share(fall_cm: Array, air_c: Array) -> Array:
    """Return the share of each month's days with snow on the ground.

    Each fall lies longer in the cold.
    """
    lying_days = _DAYS_LYING_AT_0_C * np.exp(-air_c / _LYING_SCALE_K)
    return -np.expm1(-fall_cm / FALL_PER_EVENT_CM * lying_days / DAYS_IN_MONTH)
