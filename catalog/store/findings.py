"""Store and load what diagnosis found in each dataset, and what users have corrected."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, delete, insert, select, update

from catalog.quality.findings import Correction, Finding, date_of, day_of
from catalog.store.lookups import results_for
from catalog.store.schema import correction, daily_summary, finding
from catalog.store.sources_nearby import note_all_disagreements, uncompared

_DAYS = ("first_day", "last_day")
_IN_ORDER = {table: select(table).order_by(table.c.position) for table in (finding, correction)}
_ONE_UNCOMPARED = select(daily_summary.c.dataset_id).where(~daily_summary.c.compared).limit(1)


class Reasoned(NamedTuple):
    """A user's correction, with the reason that they gave for it."""

    correction: Correction
    reason: str | None

    def __str__(self) -> str:
        applied = self.correction
        text = f"{date_of(applied.first_day)} to {date_of(applied.last_day)}: {applied.change}"
        return f"{text} ({self.reason})" if self.reason else text


def findings_of(connection: Connection, dataset_ids: Iterable[int]) -> dict[int, list[Finding]]:
    """Return each dataset's findings, in the order in which their corrections apply.

    A dataset that has none gets an empty list.
    """
    findings = defaultdict(list)
    for dataset_id, row in _rows(connection, finding, dataset_ids):
        findings[dataset_id].append(finding_from_json(row))
    return findings


def set_findings(connection: Connection, dataset_id: int, findings: Sequence[Finding]) -> None:
    """Replace all of a dataset's findings."""
    _replace(connection, finding, dataset_id, map(finding_as_json, findings))


def add_findings(connection: Connection, dataset_id: int, findings: Sequence[Finding]) -> None:
    """Store the findings of a dataset that has none."""
    _add(connection, finding, dataset_id, map(finding_as_json, findings))


def as_stored(original: Finding) -> Finding:
    """Return a finding as it would come back from the database, with Python's own numbers."""
    return finding_from_json(json.loads(json.dumps(finding_as_json(original), default=int)))


def finding_as_json(original: Finding) -> dict[str, Any]:
    """Return a finding's fields as plain data. `mends` holds its automatic corrections."""
    return vars(original) | {"mends": list(map(astuple, original.mends))}


def finding_from_json(fields: dict[str, Any]) -> Finding:
    """Return the finding that `finding_as_json` gave those fields for."""
    # JSON has turned the tuples into lists.
    corrections = tuple(
        Correction(first_day, last_day, action, *map(tuple, lists))
        for first_day, last_day, action, *lists in fields["mends"]
    )
    pairs = {name: tuple(map(tuple, fields[name])) for name in ("horizon", "monthly_effects")}
    restored: dict[str, Any] = fields | pairs | {"mends": corrections}
    return Finding(**restored)


def comparisons_are_pending(connection: Connection) -> bool:
    """Say whether any dataset has changed since it was compared with those around it."""
    return uncompared(connection) is not None or connection.scalar(_ONE_UNCOMPARED) is not None


def outdate_comparisons(connection: Connection) -> None:
    """Mark every dataset with a candidate fault or a disagreement for a new comparison.

    It is needed after a dataset has gone or moved.
    """
    suspects = update(daily_summary).where(daily_summary.c.is_suspect)
    connection.execute(suspects.values(compared=False))
    note_all_disagreements(connection)


def corrections_of(connection: Connection, dataset_ids: Iterable[int]) -> dict[int, list[Reasoned]]:
    """Return the users' corrections of each dataset, in the order in which they were made."""
    corrections = defaultdict(list)
    for dataset_id, row in _rows(connection, correction, dataset_ids):
        amounts, columns = tuple(row["amounts"]), tuple(row["columns"])
        change = Correction(row["first_day"], row["last_day"], row["action"], amounts, columns)
        corrections[dataset_id].append(Reasoned(change, row["reason"]))
    return corrections


def set_corrections(connection: Connection, dataset_id: int, made: Sequence[Reasoned]) -> None:
    """Replace all of the users' corrections of a dataset."""
    rows = [vars(change) | {"reason": reason} for change, reason in made]
    for row in rows:
        row["amounts"] = row.pop("values")
    _replace(connection, correction, dataset_id, rows)


def _rows(
    connection: Connection, table: Table, dataset_ids: Iterable[int]
) -> Iterable[tuple[int, Any]]:
    """Yield each row's dataset id and its other fields, with days counted from 1970."""
    for result in results_for(connection, _IN_ORDER[table], table.c.dataset_id, dataset_ids):
        for row in map(dict, result.mappings()):
            del row["position"]
            dataset_id = row.pop("dataset_id")
            yield dataset_id, row | {name: day_of(row[name]) for name in _DAYS}


def _replace(
    connection: Connection, table: Table, dataset_id: int, rows: Iterable[dict[str, Any]]
) -> None:
    connection.execute(delete(table).where(table.c.dataset_id == dataset_id))
    _add(connection, table, dataset_id, rows)


def _add(
    connection: Connection, table: Table, dataset_id: int, rows: Iterable[dict[str, Any]]
) -> None:
    for position, row in enumerate(rows):
        days = {name: date_of(row[name]) for name in _DAYS}
        connection.execute(
            insert(table), row | days | {"dataset_id": dataset_id, "position": position}
        )
