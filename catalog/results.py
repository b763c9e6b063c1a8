"""The core's arrays as rows, the same whether they are stored or shown at once."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from catalog.periods import YEAR, Period
from catalog.solar.arrays import Array
from catalog.solar.curves import equator_azimuth_deg
from catalog.solar.strategies import BASELINES, Settings, collected_kwh_m2, gain_pct
from catalog.store.bulk import nullable
from catalog.store.runs import ComparisonRow, OptimumRow

Strategies = Mapping[str, Sequence[Period]]
_DECIMALS = 3


def optimum_rows(settings: Settings, latitude_deg: Array) -> list[OptimumRow]:
    """A row for each site and period that has all its months."""
    site, column = np.nonzero(~np.isnan(settings.irradiation_kwh_m2))
    signed, energy, low, high, baselines = (
        part[site, column]
        for part in (
            settings.tilt_deg,
            settings.irradiation_kwh_m2,
            settings.band_low_deg,
            settings.band_high_deg,
            settings.baselines_kwh_m2,
        )
    )
    poleward = signed < 0
    azimuth = (equator_azimuth_deg(latitude_deg)[site] + 180 * poleward) % 360 + 0 * signed
    band = np.where(poleward, -high, low), np.where(poleward, -low, high)
    numbers = _rounded(np.abs(signed), azimuth, energy, *band, *gain_pct(energy, baselines).T)
    names = [name for name, _ in settings.periods]
    labels = np.array(
        [
            (name, index - names.index(name), period.name, period.start, period.end, period.mask)
            for index, (name, period) in enumerate(settings.periods)
        ],
        object,
    )
    columns = (site.tolist(), *labels[column].T.tolist(), *numbers)
    return list(map(OptimumRow._make, zip(*columns, strict=True)))


def comparison_rows(
    curves: Array, settings: Settings, strategies: Strategies, months: Period = YEAR
) -> list[ComparisonRow]:
    """A row for each site and strategy that can be set for those months."""
    names = np.array([name for name, _ in settings.periods])
    totals = {
        name: settings.irradiation_kwh_m2[:, names == name].sum(axis=1)
        if months == YEAR
        else collected_kwh_m2(curves, settings, name, months)
        for name in strategies
    }
    baselines = np.column_stack([totals[name] for name in BASELINES])
    rows = []
    for name, energy in totals.items():
        site = np.flatnonzero(~np.isnan(energy))
        numbers = _rounded(energy[site], *gain_pct(energy[site], baselines[site]).T)
        count = len(strategies[name])
        rows += [
            ComparisonRow(index, name, count, *rest)
            for index, *rest in zip(site.tolist(), *numbers, strict=True)
        ]
    return sorted(rows, key=lambda row: row.run)


def _rounded(*columns: Array) -> list[list[Any]]:
    return [nullable(column.round(_DECIMALS) + 0.0) for column in columns]
