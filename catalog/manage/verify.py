"""Verify a catalog, and recompute a sample of its results."""

import math
from collections.abc import Iterable
from typing import Any

from catalog.answers.answer import Answer, Progress, Row, no_progress
from catalog.assumptions.model import Model
from catalog.compute.runs import runs_of
from catalog.errors import UsageError
from catalog.manage.twins import twin_notes
from catalog.planning.rows import rows_of
from catalog.store import integrity
from catalog.store.database import Connection, Database
from catalog.store.results.runs import load_comparisons, load_optima
from catalog.store.results.targets import targets_by_id
from catalog.text.phrases import counted, listing
from catalog.timeseries.periods import ALL_STRATEGIES, BEST, YEAR

SAMPLE = 100
"""How many results are recomputed, unless the user says otherwise."""
_SAMPLE_LIMIT = 2**31
"""A larger number would not fit a 32-bit integer."""
_CHECKS = {
    "storage": integrity.damage,
    "schema": integrity.missing_parts,
    "keys": integrity.missing_keys,
    "references": integrity.orphans,
    "packed records": integrity.damaged_records,
    "preferred datasets": integrity.sites_without_a_preferred_dataset,
    "whole results": integrity.incomplete_results,
}
_REMEDIES = {
    "keys": "Until they are back, the database lets in changes that damage the catalog. Put them "
    "back, or run `catalog db copy` into a new database, which has them all.",
    "packed records": "Another program has changed them. Restore a backup, or remove the dataset "
    "and ingest its files again.",
    "preferred datasets": "Run `catalog site edit SLUG --prefer DATASET`.",
    "whole results": "Run `catalog compute --force`.",
    "recomputed": "If the data are sound, run `catalog compute --force`.",
}
_TOLERANCES = {
    "tilt_deg": 0.25,
    "band_low_deg": 0.25,
    "band_high_deg": 0.25,
    "azimuth_deg": 2.0,
    "tilt_uncertainty_deg": 0.11,
    "irradiation_uncertainty_pct": 0.11,
}
"""In each field's unit. Another processor rounds differently, which may move a flat peak a step."""
_GAIN_TOLERANCE_PCT = 0.1
_OTHER_TOLERANCE = 0.005
_RELATIVE_TOLERANCE = 1e-4
_RELATIVE_TOLERANCE_OF_BEST_DATES = 1e-3
"""A near-tie may move the best dates, and the total with them."""


def check(database: Database, sample: int = SAMPLE, progress: Progress = no_progress) -> Answer:
    """Check the catalog, and return a row for each check.

    It stops at the first fault of storage or schema, past which nothing can be trusted.
    """
    if not 0 <= sample < _SAMPLE_LIMIT:
        raise UsageError("--sample takes a number of results, from 0 up.")
    answer = Answer(("check", "ok", "detail"), [])

    def report(name: str, faults: list[str], detail_if_ok: str | None = None) -> None:
        answer.rows.append(
            {"check": name, "ok": not faults, "detail": listing(faults) or detail_if_ok}
        )
        if faults:
            answer.failures.append(
                f"{name}: {listing(faults)}. {_REMEDIES.get(name, 'Restore a backup.')}"
            )

    with database.reading() as connection:
        for name, find_faults in _CHECKS.items():
            report(name, find_faults(connection))
            if answer.failures and name in ("storage", "schema"):
                return answer
        answer.notes.extend(twin_notes(connection))
        answer.notes.extend(
            f"An upgrade kept rows that no result uses in the table {name}. Look at them, and "
            "then drop it: `db copy` leaves it behind."
            for name in integrity.tables_set_aside(connection)
        )
        chosen = integrity.sample_of_runs(connection, sample)
        faults = []
        for done, (dataset_id, arguments) in enumerate(chosen):
            progress("Recomputing", done, len(chosen))
            faults += _differences(connection, dataset_id, arguments)
    report("recomputed", sorted(faults), f"{counted(len(chosen), 'result')}, chosen at random")
    return answer


def _differences(connection: Connection, dataset_id: int, arguments: dict[str, Any]) -> list[str]:
    """Recompute one stored run, and return its first difference, if it has any."""
    model = Model.parse(**arguments)
    (target,) = targets_by_id(connection, [dataset_id], model)
    try:
        (runs,) = runs_of(
            connection, [target], model, most_settings=0, with_spread=False, from_summaries=False
        )
    except (ValueError, TypeError, ArithmeticError, LookupError) as error:
        return [f"{target.site} cannot be computed ({error})"]
    run_ids = [target.run_id or 0]
    # Near-ties may move the best dates, so only those strategies' totals are compared.
    calendar = [name for name in ALL_STRATEGIES if name not in BEST]
    pairs = (
        (load_optima(connection, run_ids, calendar, YEAR.mask), runs.optima, calendar),
        (load_comparisons(connection, run_ids, ALL_STRATEGIES), runs.comparisons, ALL_STRATEGIES),
    )
    for stored_rows, parts, strategies in pairs:
        stored = _keyed(stored_rows)
        fresh = _keyed(
            row for part in parts for row in rows_of(part, run_ids) if row["strategy"] in strategies
        )
        for key in sorted(stored.keys() | fresh.keys()):
            if key not in stored or key not in fresh or not _agree(fresh[key], stored[key]):
                return [f"{target.site} ({' '.join(key).strip()}) differs"]
    return []


def _keyed(rows: Iterable[Row]) -> dict[tuple[str, str], Row]:
    return {(row["strategy"], row.get("period", "")): row for row in rows}


def _agree(fresh: Row, stored: Row) -> bool:
    """Return whether each field of a recomputed row is the stored one, to within its tolerance."""
    has_best_dates = fresh["strategy"] in BEST
    relative = _RELATIVE_TOLERANCE_OF_BEST_DATES if has_best_dates else _RELATIVE_TOLERANCE
    for name, value in fresh.items():
        if isinstance(value, float) and isinstance(stored[name], float):
            if not math.isclose(value, stored[name], rel_tol=relative, abs_tol=_tolerance(name)):
                return False
        elif value != stored[name]:
            return False
    return True


def _tolerance(field: str) -> float:
    """Return how far a field may differ, in its own unit."""
    return _TOLERANCES.get(field, _GAIN_TOLERANCE_PCT if "gain" in field else _OTHER_TOLERANCE)
