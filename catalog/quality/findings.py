"""The findings of diagnosis, the corrections that deal with them, and a dataset's health."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

NOTE, DOUBT, FAULT = "note", "doubt", "fault"
"""The severities of a finding, from the mildest."""
LEFT_OUT, CORRECTED, STILL_IN = "left out", "corrected", "still in"
"""The ways in which the days of a finding are handled."""
SOUND, DOUBTFUL, FAULTY = "sound", "doubtful", "faulty"
"""The grades of a dataset's health, from the best."""
LEVEL = "level"
"""The kind of finding for days that read too high or too low for the place."""
DISAGREEMENT = "disagreement"
"""The kind of finding for a dataset that is far from a likelier source of the same place."""
RADIATION = ("ghi", "dni", "dhi")
_EPOCH = date(1970, 1, 1)
_PURPOSES = {
    "catalog dataset exclude ": "leave those days out",
    "catalog diagnose ": "save the shade's outline as a horizon",
    "catalog ingest ": "load the file again at the right position",
    "catalog site edit ": "confirm the position",
}
"""What a remedy does, by its command. All the others correct the data."""
_DAYS_THAT_SUFFICE = 300
"""A record with this many usable days is not doubted for the days that it has lost."""
_MOST_LOST_PER_USABLE_DAY = 0.5
"""A shorter record is doubtful if it has lost more days than this for each one that is left."""
_LEAST_USABLE_DAYS = 10
"""If fewer days than these are left, it is faulty."""


@dataclass(frozen=True)
class Correction:
    """A change to the records of some days, counted from 1970. The stored ones stay as they are.

    - "scale" multiplies `columns`, and "shift" adds minutes to the times: by one value, or by a
      ramp between two. "offset" adds W/m² to `columns`.
    - "plane" takes GHI back from a sensor at that tilt and azimuth.
    - "reorder" takes GHI, DNI and DHI from the three `columns`, in that order.
    - "level-beam" converts a DNI column that really holds the beam on level ground.
    - "drop-parts" keeps only GHI, and "leave-out" drops the records altogether.
    - "plateau" says at how many W/m² GHI is cut off, so that this value is not flagged as stuck.

    The fields and their order are stored as JSON, and the `repr` enters the digest of a month's
    summary, so neither may change.
    """

    first_day: int
    last_day: int
    action: str
    values: tuple[float, ...] = ()
    columns: tuple[str, ...] = RADIATION

    @property
    def change(self) -> str:
        """The change as `dataset correct` takes it, without the flags' dashes."""
        separator = "," if self.action == "plane" else ".."
        amounts = separator.join(f"{value:g}" for value in self.values)
        only = "" if self.columns == RADIATION else f" only {','.join(self.columns)}"
        return f"{self.action} {amounts}{only}"


@dataclass(frozen=True)
class Finding:
    """Something that diagnosis found in some days of a dataset.

    The days are counted from 1970. `evidence` says what is wrong, in whole sentences. `mends` are
    the automatic corrections, which are applied to the data. `remedy` is a command that the user
    may run, with {site} and {dataset} still to fill in.

    The effects are how far the fault, left in, moves the yearly optimum. `monthly_effects` holds
    the same two effects on each calendar month's own optimum, January first; it is empty where they
    are not known. `horizon` outlines any shade that was found, as pairs of azimuth and elevation.
    """

    kind: str
    severity: str
    first_day: int
    last_day: int
    evidence: str
    handled: str = STILL_IN
    remedy: str | None = None
    mends: tuple[Correction, ...] = ()
    effect_tilt_deg: float | None = None
    effect_irradiation_pct: float | None = None
    horizon: tuple[tuple[float, float], ...] = ()
    monthly_effects: tuple[tuple[float, float], ...] = ()

    @property
    def days(self) -> tuple[int, int]:
        """Its first and last day."""
        return self.first_day, self.last_day

    @property
    def affects_results(self) -> bool:
        """Whether it is still in the data, and more than a note."""
        return self.handled == STILL_IN and self.severity != NOTE

    @property
    def leaves_days_out(self) -> bool:
        return any(correction.action == "leave-out" for correction in self.mends)

    def spans(self, other: "Finding") -> bool:
        """Return whether all the other's days lie within this one's."""
        return self.first_day <= other.first_day and other.last_day <= self.last_day

    def command(self, site: str, dataset: str) -> str | None:
        """Return the remedy for that dataset, or None if there is none."""
        return self.remedy and self.remedy.format(site=site, dataset=dataset)

    def sentence(self, site: str, dataset: str, *, real_years: bool = True) -> str:
        """Return the finding as a warning: what is wrong, what it costs, and what to do.

        The site is named only in the remedy. Without `real_years`, the dates name no year.
        """
        dates = date_of(self.first_day), date_of(self.last_day)
        when = " to ".join(str(day) if real_years else f"{day.day} {day:%b}" for day in dates)
        parts = [f"{self.kind.capitalize()}, {when}:", self.evidence, self._cost()]
        if advice := self._advice(site, dataset):
            parts.append(advice)
        return " ".join(parts)

    def _cost(self) -> str:
        """Return a sentence on how the fault is handled, and on its effects if they are known."""
        tilt_deg, pct = self.effect_tilt_deg, self.effect_irradiation_pct
        state = f"It is {self.handled}"
        if self.handled == STILL_IN:
            subject = "The fault" if self.severity == FAULT else "The suspected fault"
            state = f"{subject} is still in the data"
        if tilt_deg is None or pct is None:
            return f"{state}."
        effects = f"the tilt by {tilt_deg:+z.1f}° and the irradiation by {pct:+z.1f}%"
        if self.handled == STILL_IN:
            return f"{state}, and moves {effects}."
        return f"{state}, and would otherwise move {effects}." if tilt_deg or pct else f"{state}."

    def _advice(self, site: str, dataset: str) -> str | None:
        """Return a sentence on what the user can do, or None if the fault is dealt with."""
        if command := self.command(site, dataset):
            purposes = (text for start, text in _PURPOSES.items() if command.startswith(start))
            return f"If you agree, run `{command}` to {next(purposes, 'correct it')}."
        if self.handled != STILL_IN:
            return None
        if self.kind == DISAGREEMENT:
            return "Use the other source, unless you know this one to be right."
        return "Check the data against their source."


def health_of(findings: Iterable[Finding], usable_days: int | None = None) -> str:
    """Return a dataset's health, from the worst finding that is still in the data.

    If `usable_days` is given, a record that has lost many of its days is not sound either, since
    the days that a failing sensor leaves are in doubt too.
    """
    findings = list(findings)
    severities = {finding.severity for finding in findings if finding.handled == STILL_IN}
    if usable_days is not None and usable_days < _DAYS_THAT_SUFFICE:
        lost_days = sum(f.last_day - f.first_day + 1 for f in findings if f.leaves_days_out)
        if lost_days > _MOST_LOST_PER_USABLE_DAY * usable_days:
            severities.add(DOUBT if usable_days >= _LEAST_USABLE_DAYS else FAULT)
    if FAULT in severities:
        return FAULTY
    return DOUBTFUL if DOUBT in severities else SOUND


def without_disagreements(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings that do not rest on the other sources of the place."""
    return [finding for finding in findings if finding.kind != DISAGREEMENT]


def as_read(finding: Finding) -> Finding:
    """Return the finding as it stands when automatic corrections are switched off."""
    if finding.handled == STILL_IN or not finding.mends:
        return finding
    remedy = "catalog dataset correct {site} {dataset} --mended"
    return replace(finding, handled=STILL_IN, mends=(), remedy=remedy)


def date_of(day: int) -> date:
    """Return the date of a day counted from 1970."""
    return _EPOCH + timedelta(days=day)


def day_of(given: date) -> int:
    """Return a date as a day counted from 1970."""
    return (given - _EPOCH).days


def exclude_command(first_day: int, last_day: int) -> str:
    """Return the command that excludes those days, with {site} and {dataset} to fill."""
    return correct_command(first_day, last_day, "", "exclude")


def correct_command(first_day: int, last_day: int, flags: str, verb: str = "correct") -> str:
    """Return a `catalog dataset` command for those days, with {site} and {dataset} to fill."""
    dates = f"--from {date_of(first_day)} --to {date_of(last_day)}"
    return f"catalog dataset {verb} {{site}} {{dataset}} {dates} {flags}".strip()
