"""Corrections, exclusions and flags, as they apply to stored records on their way to a result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from catalog.quality.corrections import Position, corrected
from catalog.quality.findings import Correction, Finding
from catalog.quality.flags import DayRanges, flags_matter, in_days, records_that_count
from catalog.timeseries.records import Records


@dataclass(frozen=True)
class Treatment:
    """All that is done to one dataset's records.

    `corrections` and `excluded` are the user's. `mends` are the automatic corrections, which come
    from the findings.
    """

    kind: str
    position: Position
    corrections: Sequence[Correction] = ()
    excluded: DayRanges = ()
    mends: Sequence[Correction] = ()
    elevation_m: float | None = None
    """The site's height, by which diagnosis knows its clear sky. None takes it from a map."""
    as_read: bool = False
    """Whether the user has switched the automatic corrections off."""

    def mending(self, findings: Sequence[Finding]) -> "Treatment":
        """Return this treatment with the automatic corrections of those findings."""
        return replace(self, mends=[change for finding in findings for change in finding.mends])

    def corrected(self, stored: Records) -> Records:
        """Return the records with the user's corrections applied."""
        return corrected(stored, self.corrections, self.position, reflag=flags_matter(self.kind))

    def to_examine(self, stored: Records) -> Records:
        """Return the records with the user's corrections, and without the excluded days."""
        records = self.corrected(stored)
        if not self.excluded:
            return records
        return records[~in_days(records, self.position[1], self.excluded)]

    def mended(self, stored: Records) -> Records:
        """Return the records with the user's corrections, and then the automatic ones."""
        records = self.corrected(stored)
        return corrected(records, self.mends, self.position, reflag=flags_matter(self.kind))

    def usable(self, stored: Records) -> Records:
        """Return the records that results rest on."""
        return records_that_count(self.mended(stored), self.kind, self.position[1], self.excluded)

    @property
    def reach_days(self) -> int:
        """How many days away a stored record can lie, and still bear on a day once shifted."""
        shifts = (change for change in (*self.corrections, *self.mends) if change.action == "shift")
        return 2 + int(sum(max(map(abs, change.values)) for change in shifts) // 1440)

    def within(self, first_day: int, last_day: int) -> "Treatment":
        """Return a treatment that is the same on those days, and does nothing on the others."""

        def trimmed(change: Correction) -> Correction:
            is_ramp = len(change.values) > 1 and change.action != "plane"
            if is_ramp:  # Its amount on each day depends on both its ends.
                return change
            return replace(
                change,
                first_day=max(change.first_day, first_day),
                last_day=min(change.last_day, last_day),
            )

        def cut(changes: Sequence[Correction]) -> list[Correction]:
            return [
                trimmed(change)
                for change in changes
                if change.first_day <= last_day and change.last_day >= first_day
            ]

        excluded = [
            (first, last)
            for first, last in self.excluded
            if first <= last_day and last >= first_day
        ]
        return replace(
            self, corrections=cut(self.corrections), excluded=excluded, mends=cut(self.mends)
        )
