"""What can be wrong with a dataset, and what is done about it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

NOTE, DOUBT, FAULT = "note", "doubt", "fault"
LEFT_OUT, CORRECTED, STILL_IN = "left out", "corrected", "still in"
SOUND, DOUBTFUL, FAULTY = "sound", "doubtful", "faulty"
LEVEL = "level"
"""The kind of finding for days that read too high or too low for the place."""
DISAGREEMENT = "disagreement"
"""The kind of finding for a dataset that is far from a likelier source of the same place."""
RADIATION = ("ghi", "dni", "dhi")
_EPOCH = date(1970, 1, 1)
_LEAST_USABLE_DAYS, _DAYS_THAT_SUFFICE = 10, 300
_MOST_LOST_PER_USABLE_DAY = 0.5


@dataclass(frozen=True)
class Correction:
    """A change to the records of some days, counted from 1970. The stored ones stay as they are.

    - "scale" multiplies `columns`, and "shift" adds minutes to the times: by one value, or by a
      ramp between two. "offset" adds W/m² to `columns`.
    - "plane" takes GHI back from a sensor at that tilt and azimuth.
    - "reorder" finds GHI, DNI and DHI in `columns`; "level-beam" makes DNI of the beam on level
      ground; "drop-parts" keeps only GHI; "leave-out" nothing.
    - "plateau" says at how many W/m² GHI is cut off, and so not stuck.
    """

    first_day: int
    last_day: int
    action: str
    values: tuple[float, ...] = ()
    columns: tuple[str, ...] = RADIATION

    @property
    def change(self) -> str:
        """The change as `dataset correct` takes it, but for the dashes."""
        amounts = ("," if self.action == "plane" else "..").join(
            f"{value:g}" for value in self.values
        )
        only = f" only {','.join(self.columns)}" * (self.columns != RADIATION)
        return f"{self.action} {amounts}{only}"


@dataclass(frozen=True)
class Finding:
    """Something that diagnosis found in some days of a dataset.

    `mends` are the corrections applied to the data. `remedy` may name {site} and {dataset}.

    The effects are how far the fault, left in, moves the yearly optimum. `horizon` is pairs of
    azimuth and elevation, of shade that was found. `monthly_effects` holds the same two effects on
    each calendar month's own optimum, January first; it is empty where they are not known.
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
    def leaves_days_out(self) -> bool:
        return any(correction.action == "leave-out" for correction in self.mends)

    def command(self, site: str, dataset: str) -> str | None:
        return self.remedy and self.remedy.format(site=site, dataset=dataset)

    def sentence(self, site: str, dataset: str, *, real_years: bool = True) -> str:
        """Return all that a person must know of it.

        Without `real_years`, its dates name no year.
        """
        dates = date_of(self.first_day), date_of(self.last_day)
        when = " to ".join(str(day) if real_years else f"{day.day} {day:%b}" for day in dates)
        text = f"{self.kind.capitalize()}, {when}: {self.evidence} It is {self.handled}"
        if self.handled == STILL_IN and self.effect_irradiation_pct is not None:
            text += (
                f", and moves the tilt by {self.effect_tilt_deg:+z.1f}° and the irradiation by "
                f"{self.effect_irradiation_pct:+z.1f}%"
            )
        command = self.command(site, dataset)
        return f"{text}. If you agree, run `{command}`." if command else f"{text}."


def health_of(findings: Iterable[Finding], usable_days: int | None = None) -> str:
    """Return a dataset's health, from the worst finding that is still in the data.

    Given its `usable_days`, a record that has lost much of itself is not sound either: what a
    failing sensor leaves is in doubt too.
    """
    findings = list(findings)
    left = {finding.severity for finding in findings if finding.handled == STILL_IN}
    if usable_days is not None and usable_days < _DAYS_THAT_SUFFICE:
        lost = sum(f.last_day - f.first_day + 1 for f in findings if f.leaves_days_out)
        if lost > _MOST_LOST_PER_USABLE_DAY * usable_days:
            left.add(DOUBT if usable_days >= _LEAST_USABLE_DAYS else FAULT)
    return FAULTY if FAULT in left else DOUBTFUL if DOUBT in left else SOUND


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


def correct_command(first_day: int, last_day: int, flags: str, verb: str = "correct") -> str:
    """Return a `catalog dataset` command for those days, with {site} and {dataset} to fill."""
    dates = f"--from {date_of(first_day)} --to {date_of(last_day)}"
    return f"catalog dataset {verb} {{site}} {{dataset}} {dates} {flags}".strip()
