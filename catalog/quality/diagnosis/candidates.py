"""What a check reports: a fault that it has noticed, before its cost and severity are known."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.findings import FAULT, LEFT_OUT, Correction, Finding
from catalog.timeseries.arrays import Array


@dataclass(frozen=True)
class CandidateFault:
    """A finding, and the way to undo its fault, from which its effects are worked out."""

    finding: Finding
    undone_by: tuple[Correction, ...] = ()
    """The corrections that would undo the fault, but that are left for the user to make."""
    sound_ghi: Array | None = None
    """Our estimate of the examined hours' GHI without the fault, where no correction gives it."""
    true_latitude_deg: float | None = None
    """The latitude that the data fit, if the fault is a wrong position."""
    is_plain: bool = True
    """Whether no climate could look like it. Only then does a grave effect make a doubt a fault."""

    @property
    def changes(self) -> tuple[Correction, ...]:
        """All the corrections that undo the fault, the automatic ones first."""
        return *self.finding.mends, *self.undone_by

    def undone(self, hours: ExaminedHours) -> ExaminedHours:
        """Return those hours as they would be without the fault."""
        if self.true_latitude_deg is not None:
            return replace(hours, position=(self.true_latitude_deg, hours.position[1]))
        if self.sound_ghi is not None:
            records = hours.records
            # Where GHI changes, the measured DNI and DHI no longer belong to it.
            one_or_nan = np.where(self.sound_ghi == records.ghi, 1, np.nan)
            dni, dhi = records.dni * one_or_nan, records.dhi * one_or_nan
            hours = hours.holding(replace(records, ghi=self.sound_ghi, dni=dni, dhi=dhi))
        return hours.after(self.changes)


Check = Callable[[ExaminedHours], Iterable[CandidateFault]]


def changes_of(candidates: Iterable[CandidateFault]) -> list[Correction]:
    """Return all the corrections that would undo those candidate faults, in order."""
    return [change for candidate in candidates for change in candidate.changes]


def leaving_out(kind: str, days: tuple[int, int], evidence: str) -> CandidateFault:
    """Return a fault whose days, from the first to the last, are left out of every result."""
    corrections = (Correction(*days, "leave-out"),)
    return CandidateFault(Finding(kind, FAULT, *days, evidence, LEFT_OUT, mends=corrections))
