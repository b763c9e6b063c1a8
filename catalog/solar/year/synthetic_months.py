"""Monthly means by way of synthetic hours, for many sites of one latitude at once.

A month's result per unit of GHI depends only on its latitude, GHI, diffuse share and albedo. It is
worked out at fixed steps of GHI and of the share, and interpolated. So sites share the work,
and a result is a continuous function of the input, whichever sites are computed with it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from catalog.solar.plane.samples import Samples
from catalog.solar.plane.transposition import Transposition
from catalog.solar.year.synthetic import (
    FITTED,
    IS_IN_MONTH,
    MONTH_DAYS,
    Afternoons,
    Variability,
    afternoons,
    days_of_months,
)
from catalog.timeseries.arrays import Array, blocks, ratio
from catalog.timeseries.calendar import KWH_DAY_PER_W

_GHI_STEP = 1.08
"""The ratio of one step of GHI to the step below."""
_SHARE_STEPS = 20
"""The steps of the diffuse share from 0 to 1. The step -1 stands for a share that is not known."""
_LEAST_KWH_M2_DAY = 1e-4
"""It keeps the logarithm of a dark month finite."""
_MONTHS_PER_BLOCK = 120


def month_sums_of_hours(
    latitude_deg: float,
    ghi: Array,
    dhi: Array,
    exposure: Transposition,
    measure: Callable[[Samples], Array],
    *,
    on_meridian: bool = False,
    variability: Variability = FITTED,
) -> Array:
    """Return the result of `measure` on synthetic hours, by site and month.

    `ghi` and `dhi` are means in kWh/m² a day, by site and month. `measure` must be linear in the
    samples' weights. Planes `on_meridian` all face north or south.
    """
    ghi_step = np.log(np.fmax(ghi, _LEAST_KWH_M2_DAY)).ravel() / np.log(_GHI_STEP)
    share_step = np.nan_to_num(_SHARE_STEPS * _diffuse_share(ghi, dhi).ravel(), nan=-1)
    albedos, albedo_row = np.unique(
        np.broadcast_to(exposure.albedo, ghi.shape), return_inverse=True
    )
    month = np.arange(ghi.size) % 12
    corners, weights = [], []
    for ghi_node, ghi_weight in _neighbours(ghi_step):
        for share_node, share_weight in _neighbours(share_step):
            if share_weight.any():
                corners.append(np.array([month, ghi_node, share_node, albedo_row.ravel()]))
                weights.append(ghi_weight * share_weight * ghi.ravel())
    nodes, node_row = _distinct_columns(np.hstack(corners))

    def per_unit_ghi(month: Array, ghi_node: Array, share_node: Array, albedo_row: Array) -> Array:
        mean = _GHI_STEP ** ghi_node.astype(float)
        share = np.where(share_node < 0, np.nan, share_node / _SHARE_STEPS)
        hours = _afternoons(latitude_deg, month, mean, share, variability)
        weight_kh = IS_IN_MONTH[month] * (KWH_DAY_PER_W / mean[:, None])
        group = np.arange(len(month)).repeat(MONTH_DAYS.shape[1])
        daily_exposure = replace(exposure, albedo=albedos[albedo_row][group])
        return measure(
            hours.samples(weight_kh, group, len(month), daily_exposure, on_meridian=on_meridian)
        )

    node_blocks = blocks(nodes.shape[1], _MONTHS_PER_BLOCK)
    table = np.vstack([per_unit_ghi(*nodes[:, block]) for block in node_blocks])
    rows = node_row.reshape(len(weights), -1)
    sums = sum(weight[:, None] * table[row] for weight, row in zip(weights, rows, strict=True))
    return np.reshape(sums, (*ghi.shape, -1))


def year_of_afternoons(latitude_deg: float, ghi: Array, dhi: Array) -> Afternoons:
    """Return the 365 days of one site's twelve means. Months that are not known are dark."""
    share = _diffuse_share(ghi, dhi)
    padded = _afternoons(latitude_deg, np.arange(12), np.nan_to_num(ghi), share, FITTED)
    return Afternoons(
        latitude_deg, padded.day[IS_IN_MONTH], padded.ghi[IS_IN_MONTH], padded.dhi[IS_IN_MONTH]
    )


def _afternoons(
    latitude_deg: float, month: Array, ghi: Array, diffuse_share: Array, variability: Variability
) -> Afternoons:
    """Return 31 synthetic days for each month, whose mean `ghi` is in kWh/m² a day."""
    days = days_of_months(latitude_deg, month, ghi / KWH_DAY_PER_W, variability)
    return afternoons(latitude_deg, MONTH_DAYS[month], days, diffuse_share, variability)


def _diffuse_share(ghi: Array, dhi: Array) -> Array:
    return ratio(dhi, ghi, np.nan).clip(0, 1)


def _neighbours(step: Array) -> tuple[tuple[Array, Array], ...]:
    """Return the whole steps below and above, each with its weight in a linear interpolation."""
    below, above = np.floor(step).astype(np.intp), np.ceil(step).astype(np.intp)
    return (below, 1 - (step - below)), (above, step - below)


def _distinct_columns(table: Array) -> tuple[Array, Array]:
    """Return the distinct columns, and for each of the table's its index among them.

    `np.unique` along the second axis does the same, but is far slower.
    """
    shifted = table - table.min(axis=1, keepdims=True)
    key = np.ravel_multi_index(tuple(shifted), shifted.max(axis=1) + 1)
    _, first, column = np.unique(key, return_index=True, return_inverse=True)
    return table[:, first], column
