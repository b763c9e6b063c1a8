"""What dust costs a tilted face, from what it costs a flat one."""

from catalog.timeseries.arrays import Array

UPRIGHT_OVER_FLAT = 13.5 / 26.2
"""The losses after 100 days in Lahore: Ullah, Imran, Maqsood and Butt (2019)."""


def dust_loss(flat_loss: Array, slope_deg: Array) -> Array:
    """Return the share lost to dust at that slope, on the line through flat and upright.

    It is all but zero at 180°, facing down.
    """
    return flat_loss * (1 - (1 - UPRIGHT_OVER_FLAT) * slope_deg / 90)
