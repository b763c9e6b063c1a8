"""Work out a file's mean and the notes on its values, given its dataset's diagnosis."""

import hashlib
from collections.abc import Collection, Sequence

import numpy as np

from catalog.assumptions.model import MONTHLY
from catalog.compute.health import treatment_of, treatments_of
from catalog.ingest.check import (
    mean_ghi_kwh_m2_day,
    report_far_from_climate,
    report_flags,
    report_impossible_days,
)
from catalog.ingest.datasets import PreparedDataset
from catalog.quality.findings import CORRECTED, NOTE, Finding, date_of
from catalog.quality.flags import in_days
from catalog.quality.treatment import Treatment
from catalog.readers.reading import Notes
from catalog.store.bulk import batches
from catalog.store.database import Connection
from catalog.store.datasets import datasets_by_id
from catalog.store.findings import findings_of
from catalog.store.radiation.chunks import Span
from catalog.store.radiation.records import load_records
from catalog.timeseries.arrays import blocks
from catalog.timeseries.calendar import DAY_S
from catalog.timeseries.records import Records

_RAISING_NO_FLAG = ("shaded", "drift")
"""Findings of these kinds do not explain a value that cannot be believed."""


def describe(connection: Connection, part: PreparedDataset, records: Records) -> None:
    """Give the part its findings, its mean and its notes on values, as the diagnosis now stands."""
    part.findings = findings_of(connection, [part.dataset.id])[part.dataset.id]
    part.spans_s = _spans_s(records)
    _describe(part, records, _treatment(connection, part))


def describe_untreated(part: PreparedDataset, records: Records) -> None:
    """Do as `describe` does, for a part that has its findings and no corrections by a user."""
    part.spans_s = _spans_s(records)
    treatment = Treatment(part.dataset.kind, part.site.position, [], [])
    _describe(part, records, treatment.mending(part.findings))


def describe_finally(
    connection: Connection, parts: Sequence[PreparedDataset], rediagnosed_ids: Collection[int]
) -> None:
    """Bring the parts up to date with the stored diagnosis.

    Records are loaded again only where the diagnosis has changed since the part was described.
    """
    for batch in batches(parts):
        series = [part for part in batch if part.dataset.resolution != MONTHLY]
        changing = [*series, *(part for part in batch if part.dataset.id in rediagnosed_ids)]
        changing_ids = {part.dataset.id for part in changing}
        stored = {dataset.id: dataset for dataset in datasets_by_id(connection, changing_ids)}
        for part in changing:
            part.dataset = stored.get(part.dataset.id, part.dataset)
        diagnosed_ids = {part.dataset.id for part in batch if part.dataset.health}
        findings = findings_of(connection, diagnosed_ids)
        for part in batch:
            part.findings = findings.get(part.dataset.id, ())
            part.notes_are_kept &= not part.findings
        series = [part for part in series if part.spans_s and part.dataset.id in stored]
        kinds_and_positions = {
            part.dataset.id: (part.dataset.kind, part.site.position) for part in series
        }
        treatments = treatments_of(connection, kinds_and_positions)
        for part in series:
            treatment = treatments[part.dataset.id]
            if _digest(treatment, part.findings) != part.diagnosis_digest:
                _describe(part, _stored_records(connection, part), treatment)


def _describe(part: PreparedDataset, records: Records, treatment: Treatment) -> None:
    """Set the part's mean, its count of flags and its notes on values.

    What a finding corrects or explains is left to that finding, so no fault is reported twice.
    """
    kind, position = part.dataset.kind, part.site.position
    serious = [finding for finding in part.findings if finding.severity != NOTE]
    part.diagnosis_digest, part.value_notes = _digest(treatment, part.findings), Notes()
    part.notes_are_kept = False
    if part.is_implausible and len(records):
        _warn_if_unnamed(part, records, serious)
    records = treatment.mended(records)
    part.mean_ghi_kwh_m2_day = mean_ghi_kwh_m2_day(records, kind, position)
    part.flagged = int(np.count_nonzero(records.flags))
    if not serious:
        report_far_from_climate(records, kind, position, part.value_notes)
    if explained := [
        (finding.first_day, finding.last_day)
        for finding in serious
        if finding.handled != CORRECTED and finding.kind not in _RAISING_NO_FLAG
    ]:
        records = records[~in_days(records, position[1], explained)]
    report_flags(records, kind, part.value_notes)
    report_impossible_days(records, position[1], part.value_notes)


def _warn_if_unnamed(part: PreparedDataset, records: Records, findings: Sequence[Finding]) -> None:
    """Warn of an implausible file that no finding covers, lest it pass in silence."""
    longitude_deg = part.site.longitude_deg
    # A finding of the year before may reach a day into this one.
    first_day, last_day = records[np.array([0, -1])].solar_middle_s(longitude_deg) // DAY_S
    if not any(
        finding.first_day < last_day - 1 and finding.last_day > first_day + 1
        for finding in findings
    ):
        days = f"--from {date_of(int(first_day))} --to {date_of(int(last_day))}"
        part.value_notes.warn(
            "These values cannot be right, yet diagnosis names no fault in them, and so corrects "
            "none. Leave them out with "
            f"`catalog dataset exclude {part.site.slug} {part.dataset.name} {days}`."
        )


def _treatment(connection: Connection, part: PreparedDataset) -> Treatment:
    return treatment_of(connection, part.dataset.id, part.dataset.kind, part.site.position)


def _digest(treatment: Treatment, findings: Sequence[Finding]) -> str:
    """Return a hash of all that a description depends on, apart from the records."""
    spans = [
        (finding.kind, finding.severity, finding.handled, finding.first_day, finding.last_day)
        for finding in findings
    ]
    basis = treatment.corrections, treatment.mends, spans
    return hashlib.sha256(repr(basis).encode()).hexdigest()[:16]


def _spans_s(records: Records) -> list[Span]:
    """Return the first and last start of each stretch of records that has no gap of over a day.

    Another file may fill the gaps between the stretches.
    """
    start_s = records.start_s
    ends = np.concatenate(
        [
            block.start + np.flatnonzero(np.diff(start_s[block.start : block.stop + 1]) > DAY_S)
            for block in blocks(len(start_s))
        ]
    )
    firsts, lasts = start_s[np.append(0, ends + 1)], start_s[np.append(ends, -1)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _stored_records(connection: Connection, part: PreparedDataset) -> Records:
    """Load the dataset's records that lie within the part's stretches."""
    firsts_s, lasts_s = np.array(part.spans_s).T
    records = load_records(connection, part.dataset.id, (int(firsts_s[0]), int(lasts_s[-1])))
    if len(part.spans_s) == 1:
        return records
    span_of_record = firsts_s.searchsorted(records.start_s, "right") - 1
    return records[records.start_s <= lasts_s[span_of_record]]
