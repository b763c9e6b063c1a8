"""Turns the core's arrays into columns and rows, the same whether stored or shown at once."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from catalog.answers.answer import Columns, Row
from catalog.planning.uncertainty import Evidence, uncertainties
from catalog.solar.search.strategies import Settings, Yields
from catalog.timeseries.arrays import Array, nullable, ratio
from catalog.timeseries.month_rows import month_flags
from catalog.timeseries.periods import BASELINES, BEST, RULES, YEAR, Span, best_name

_DECIMALS = 3
_DECIMALS_OF = {"solar_fraction": 4}
_SET_BY_RULE = ("horizontal", "latitude")
"""These strategies' tilts are not searched for, and so are not uncertain."""
_LABELS = ("strategy", "position", "period", "start_day", "end_day", "month_mask")


def optimum_columns(settings: Settings, evidence: Evidence | None = None) -> Columns:
    """Return the optima as columns, with a row for each site and period that has all its months.

    With `evidence`, they also say how sure each is.
    """
    which = np.nonzero(~np.isnan(settings.irradiation_kwh_m2))
    site, column = which
    signed, low, high = (
        part[which] for part in (settings.tilt_deg, settings.band_low_deg, settings.band_high_deg)
    )
    past_flat = signed < 0
    names = [name for name, _ in settings.periods]
    labels = np.array(
        [
            (name, index - names.index(name), period.name, period.start, period.end, period.mask)
            for index, (name, period) in enumerate(settings.periods)
        ],
        object,
    ).reshape(-1, len(_LABELS))
    angles = {
        "tilt_deg": np.abs(signed),
        "azimuth_deg": (settings.azimuth_deg[which] + 180 * past_flat) % 360,
        "band_low_deg": np.where(past_flat, -high, low),
        "band_high_deg": np.where(past_flat, -low, high),
    }
    named = dict(zip(_LABELS, labels[column].T.tolist(), strict=True))
    columns = {"run_id": site.tolist()} | named | _rounded(angles | _figures(settings, which))
    if evidence:
        errors, is_dark = uncertainties(settings, evidence), np.isnan(signed)
        is_set_by_rule = np.array([name in _SET_BY_RULE for name in names], bool)[column]
        tilt_error_deg = np.where(is_set_by_rule, 0, errors.tilt_deg[which])
        columns["tilt_uncertainty_deg"] = _up_to_tenths(np.where(is_dark, np.nan, tilt_error_deg))
        columns["irradiation_uncertainty_pct"] = _up_to_tenths(
            np.where(is_dark, np.nan, errors.irradiation_pct[which])
        )
        filled = _filled_months(evidence, [period for _, period in settings.periods])
        columns["filled_months"] = filled[which].tolist()
    return columns


def comparison_columns(
    settings: Settings, months: Span = YEAR, evidence: Evidence | None = None
) -> Columns:
    """Return the totals as columns, by site and strategy that can be set for those months."""
    totals, names = settings.totals(months), settings.strategies
    set_names = [name for name, _ in settings.periods]
    counts = [set_names.count(name) or RULES.get(name) for name in names]
    is_shown = np.array([name in set_names or name not in BASELINES for name in names])
    which = np.nonzero(~np.isnan(totals.irradiation_kwh_m2) & is_shown)
    site, column = which
    figures = _figures(totals, which)
    if BEST.keys() & names:
        merit = totals.figures[totals.aim.figure]
        one_fewer = (best_name((count or 1) - 1) for count in counts)
        rivals = [names.index(name if name in names else "fixed") for name in one_fewer]
        figures["gain_vs_one_fewer_pct"] = 100 * (ratio(merit, merit[:, rivals], np.nan) - 1)[which]
    strategy, settings_per_year = np.array([names, counts], object)[:, column].tolist()
    named = {"run_id": site.tolist(), "strategy": strategy, "settings_per_year": settings_per_year}
    columns = named | _rounded(figures)
    if evidence:
        columns["filled_months"] = _filled_months(evidence, [months])[site, 0].tolist()
    return columns


def rows_of(columns: Columns, run_ids: Sequence[int | None] = (0,)) -> Iterator[Row]:
    """Yield the rows as the store would give them back, had `run_ids` been the sites' runs."""
    for cells in zip(*columns.values(), strict=True):
        yield dict(zip(columns, cells, strict=True)) | {"run_id": run_ids[cells[0]]}


def _filled_months(evidence: Evidence, periods: Sequence[Span]) -> Array:
    """Count the filled months, by site and period."""
    in_period = month_flags(np.array([period.mask for period in periods], int))
    return evidence.is_filled.astype(int) @ in_period.T


def _figures(yields: Yields, which: tuple[Array, ...]) -> dict[str, Array]:
    """Return the figures and the gains at the sites and columns that `which` indexes."""
    gains = zip(BASELINES, yields.gains_pct[which].T, strict=True)
    figures = {name: values[which] for name, values in yields.figures.items()}
    return figures | {f"gain_vs_{name}_pct": gain for name, gain in gains}


def _up_to_tenths(values: Array) -> list[float | None]:
    return nullable(np.ceil(values * 10) / 10)


def _rounded(columns: Mapping[str, Array]) -> Columns:
    """Round the columns into lists, with None for NaN. Adding zero turns -0.0 into 0.0."""
    return {
        name: nullable(values.round(_DECIMALS_OF.get(name, _DECIMALS)) + 0.0)
        for name, values in columns.items()
    }
