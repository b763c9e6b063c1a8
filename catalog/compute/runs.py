"""Compute the results of a batch of datasets, ready to be stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from catalog.assumptions.model import MONTHLY, Model
from catalog.compute.inputs import Prepared, prepared, site_data
from catalog.compute.spread import yearly_optima
from catalog.planning.planner import Planner
from catalog.planning.rows import comparison_columns, optimum_columns
from catalog.planning.uncertainty import Evidence
from catalog.quality.filled_months import packed_sources, polar_night_mask
from catalog.solar.plane.curves import TILTS_DEG
from catalog.solar.search.response import IRRADIATION, Response
from catalog.solar.search.strategies import Settings, best_settings
from catalog.store.database import Connection
from catalog.store.results.runs import RunFacts, Runs
from catalog.store.results.targets import Target
from catalog.timeseries.arrays import nullable
from catalog.timeseries.month_rows import month_masks
from catalog.timeseries.periods import STRATEGIES, YEAR

SHADED_TWICE = "the data may already include the horizon, which would then count twice"
_MOST_LEVEL_KWH_M2_MONTH = 450  # a pole in midsummer, without an atmosphere, gets 415


def runs_of(
    connection: Connection,
    targets: Sequence[Target],
    model: Model,
    most_settings: int,
    *,
    with_spread: bool = True,
    from_summaries: bool = True,
) -> list[Runs]:
    """Compute the targets' results. Best-K is kept up to date wherever it was stored before."""
    runs = Runs(model.resolved())
    alike: dict[object, list[tuple[Prepared, range]]] = defaultdict(list)
    for group in prepared(connection, targets, model, from_summaries=from_summaries):
        _require_sense(group)
        places = range(len(runs.targets), len(runs.targets) + len(group.targets))
        kind = group.aim, group.response.is_ring, group.evidence.basis
        alike[kind].append((replace(group, planner=None), places))  # the planner holds the records
        masks, filled_from = group.extrapolated_month_masks, group.evidence.filled_from
        for target, mask, sources in zip(group.targets, masks, filled_from, strict=True):
            facts = RunFacts(mask)
            settings_count = max(most_settings, target.most_settings or 0)
            if group.planner or settings_count or target.real_years:
                planner = group.planner or Planner(site_data(connection, target, model), model)
                if dated := planner.dated_settings(settings_count):
                    _add_rows(runs, dated, planner.evidence, [len(runs.targets)])
                facts = RunFacts(
                    mask,
                    _packed_curves(group) if keeps_curves(target, model) else None,
                    settings_count or None,
                    "; ".join(notes_on(target, planner)) or None,
                    *(_spread(connection, target, planner) if with_spread else ()),
                )._replace(years_of_data=planner.data.years, has_diffuse=planner.data.has_diffuse)
            if sources:
                facts = facts._replace(
                    filled_month_mask=sum(sources.values()), filled_from=packed_sources(sources)
                )
            runs.targets.append(target)
            runs.facts.append(facts)
    for members in alike.values():  # searching many sites at once costs little more than one
        groups, all_places = zip(*members, strict=True)
        response = Response.joined([group.response for group in groups])
        evidence = Evidence.joined([group.evidence for group in groups])
        settings = best_settings(response, STRATEGIES, groups[0].aim)
        _add_rows(runs, settings, evidence, list(chain(*all_places)))
    return [runs] if runs.targets else []


def _add_rows(runs: Runs, settings: Settings, evidence: Evidence, places: Sequence[int]) -> None:
    """Add the settings' optima and comparisons to the runs. `places` index their sites there."""
    for parts, columns in (
        (runs.optima, optimum_columns(settings, evidence)),
        (runs.comparisons, comparison_columns(settings, YEAR, evidence)),
    ):
        columns["run_id"] = list(map(places.__getitem__, columns["run_id"]))
        if parts and parts[-1].keys() == columns.keys():
            for name, cells in columns.items():
                parts[-1][name] += cells
        else:
            parts.append(columns)


def _require_sense(group: Prepared) -> None:
    """Raise if the stored months are not the dataset's, or hold more light than is possible.

    Ingest lets neither pass, so something else must have written to the tables.
    """
    level = group.response.curves[IRRADIATION][:, 0, :, len(TILTS_DEG) // 2]
    months = zip(month_masks(np.isnan(level)), group.evidence.filled_from, strict=True)
    for target, (lacking, sources) in zip(group.targets, months, strict=True):
        differing = (lacking | sum(sources.values())) ^ target.missing_month_mask
        if differing and differing & ~polar_night_mask(target.latitude):
            raise ValueError("its stored data have lost or gained months")
    if (level > _MOST_LEVEL_KWH_M2_MONTH).any():
        raise ValueError("its stored data hold more light than the sun gives")


def notes_on(target: Target, planner: Planner) -> list[str]:
    """Return the notes that go with a target's result."""
    notes = list(planner.notes)
    if planner.data.horizon and may_include_horizon(target.kind, target.credit):
        notes.append(SHADED_TWICE)
    return notes


def may_include_horizon(kind: str, credit: str | None) -> bool:
    """Say whether such data may already be shaded by the horizon.

    A sensor sees its own, and PVGIS applies one unless it is told not to.
    """
    return kind == "measured" or "PVGIS" in (credit or "")


def keeps_curves(target: Target, model: Model) -> bool:
    """Say whether curves are stored: only where they are small and spare a query the records."""
    return target.resolution != MONTHLY and not model.is_simulated and model.azimuth != "best"


def _packed_curves(group: Prepared) -> bytes:
    curves, tracked = group.response.curves[IRRADIATION], group.response.tracked[IRRADIATION]
    return np.hstack([curves[0, 0], tracked[0]]).astype("<f8").tobytes()


def _spread(connection: Connection, target: Target, planner: Planner) -> tuple[Any, ...]:
    """Return the number of whole years, and the standard deviations of their tilt and irradiation.

    The tuple is empty without two whole years.
    """
    if (yearly := yearly_optima(connection, target, planner)) is None:
        return ()
    deviations = (by_year.std(ddof=1) for by_year in (yearly.tilt_deg, yearly.figures[IRRADIATION]))
    return len(yearly.year), *nullable(np.round(list(deviations), 2))
