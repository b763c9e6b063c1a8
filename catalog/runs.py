"""The results of a batch of datasets, ready to be stored."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from catalog.climates import Prepared, prepared, site_data
from catalog.model import MONTHLY, Model, is_subdaily
from catalog.periods import STRATEGIES
from catalog.planner import Planner
from catalog.results import comparison_columns, optimum_columns
from catalog.solar.response import IRRADIATION
from catalog.solar.strategies import best_settings
from catalog.store.database import Connection
from catalog.store.runs import RunFacts, Runs, Target
from catalog.years import yearly_optima

SHADED_TWICE = "the data may already include the horizon, which would then count twice"


def runs_of(
    connection: Connection, targets: Sequence[Target], model: Model, most_settings: int
) -> Iterator[Runs]:
    """Best-K is kept up to date wherever it was stored before."""
    for group in prepared(connection, targets, model):
        settings = best_settings(group.response, STRATEGIES, group.aim)
        optima, comparisons = [optimum_columns(settings)], [comparison_columns(settings)]
        facts = list(map(RunFacts, group.extrapolated_month_masks))
        for index, target in enumerate(group.targets):
            most = max(most_settings, target.most_settings or 0)
            if not (group.planner or most or target.real_years):
                continue
            planner = group.planner or Planner(site_data(connection, target), model)
            if dated := planner.dated_settings(most):
                for parts, own in ((optima, optimum_columns), (comparisons, comparison_columns)):
                    columns = own(dated)
                    parts.append(columns | {"run_id": [index] * len(columns["run_id"])})
            facts[index] = facts[index]._replace(
                curves_kwh_m2=_packed_curves(group) if keeps_curves(target, model) else None,
                most_settings=most or None,
                note="; ".join(notes_on(target, planner)) or None,
                **_spread(connection, target, planner),
            )
        resolved = model.resolved(subdaily=is_subdaily(group.targets[0].resolution))
        yield Runs(resolved, group.targets, facts, optima, comparisons)


def notes_on(target: Target, planner: Planner) -> list[str]:
    is_shaded = may_include_horizon(target.kind, target.credit)
    return [*planner.notes, *([SHADED_TWICE] if planner.data.horizon and is_shaded else [])]


def may_include_horizon(kind: str, credit: str | None) -> bool:
    """A sensor sees its own, and PVGIS applies one unless it is told not to."""
    return kind == "measured" or "PVGIS" in (credit or "")


def keeps_curves(target: Target, model: Model) -> bool:
    """Where they are small and spare a query the records."""
    return target.resolution != MONTHLY and not model.is_simulated and model.azimuth != "best"


def _packed_curves(group: Prepared) -> bytes:
    curves, tracked = group.response.curves[IRRADIATION], group.response.tracked[IRRADIATION]
    return np.hstack([curves[0, 0], tracked[0]]).astype("<f8").tobytes()


def _spread(connection: Connection, target: Target, planner: Planner) -> dict[str, Any]:
    if (yearly := yearly_optima(connection, target, planner)) is None:
        return {}
    return {
        "years": len(yearly.year),
        "tilt_sd_deg": round(float(yearly.tilt_deg.std(ddof=1)), 2),
        "irradiation_sd_kwh_m2": round(float(yearly.figures[IRRADIATION].std(ddof=1)), 2),
    }
