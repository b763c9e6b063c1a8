"""Words the notes and warnings on results that are stale, absent or doubtful."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from operator import attrgetter

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.planning.doubts import ROUGH, UNTRUSTWORTHY
from catalog.quality.filled_months import filling_note, unpacked_sources
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.query.results import dated_on_demand, lacking_dates
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.results.targets import Target
from catalog.text.phrases import listing
from catalog.timeseries.periods import best_name, months_named

DARK = "dark: no tilt is better than another"
_MOST_GAPS_NAMED = 3
FILLING = (
    "Months are filled only where at least six are measured. With fewer, `catalog plan` gives a "
    "rougher answer, and `catalog dataset combine` joins the measured months to a satellite series "
    "or twelve means."
)


class Kind(IntEnum):
    """What a caveat is about, in the order in which they are shown: the gravest first."""

    NOT_COMPUTED = auto()
    FAULTY = auto()
    UNTRUSTWORTHY = auto()
    DOUBTFUL = auto()
    STALE = auto()
    UNSUITABLE = auto()
    NO_BEST_DATES = auto()
    GAPS = auto()
    ASSUMPTION = auto()


@dataclass(frozen=True)
class Caveat:
    """One warning, and the sites that it concerns."""

    kind: Kind
    text: str
    sites: list[str]

    def __str__(self) -> str:
        return f"{listing(self.sites)}: {self.text}"


def note_on(target: Target, month_mask: int, result: Row | None = None) -> str | None:
    """Return the note for a row that covers those months, if it needs one.

    A `result` that was worked out just now names the sources of its filled months itself.
    """
    filled_from = (result or {}).get("filled_from", target.filled_from)
    if not (
        filled_from or target.extrapolated_month_mask or target.note or target.kind == "estimated"
    ):
        return None
    filled = filled_from and filling_note(unpacked_sources(filled_from), month_mask)
    estimated = "radiation estimated from sunshine" if target.kind == "estimated" else None
    extrapolated = extrapolation_note((target.extrapolated_month_mask or 0) & month_mask)
    return "; ".join(filter(None, (filled, estimated, extrapolated, target.note))) or None


def result_note(note: str | None, optimum: Row) -> str | None:
    """Return the note for an optimum, or `DARK` if it has no tilt.

    A dark period has no tilt that a note could qualify, unless its darkness was filled in.
    """
    if optimum["tilt_deg"] is not None:
        return note
    return f"{DARK}; {note}" if optimum["filled_months"] else DARK


def extrapolation_note(month_mask: int) -> str | None:
    """Return a note on the months whose clearness lies outside the range of the Erbs fit."""
    return f"diffuse share extrapolated in {months_named(month_mask)}" if month_mask else None


def health_note(target: Target) -> str | None:
    """Return a warning if the target's data are doubtful or faulty."""
    if target.health in (DOUBTFUL, FAULTY):
        note = f"the data are {target.health}, so the tilt and the irradiation may be off."
        if target.dataset_id:  # only stored data can be diagnosed
            note += " `catalog diagnose` says why, what it costs, and how to correct them."
        return note
    return None


def distrust(target: Target) -> str | None:
    """Return the target's note if it calls the result untrustworthy.

    A run stores its note as text, so only the opening words can tell.
    """
    return f"{target.note}." if (target.note or "").startswith(UNTRUSTWORTHY) else None


def caveats(
    targets: Sequence[Target], selection: Selection, model: Model, question: Question
) -> list[str]:
    """Return one warning for each cause of doubt, naming the sites that it concerns."""
    return list(map(str, caveats_of(targets, selection, model, question)))


def caveats_of(
    targets: Sequence[Target], selection: Selection, model: Model, question: Question
) -> list[Caveat]:
    """Return the warnings of `caveats`, each with its kind."""
    command = " ".join(["catalog compute", *selection.flags, *model.flags])
    dated_command = f"{command} --strategy {best_name(question.most_settings)}"
    northern_months, southern_months = (
        question.months(southern=southern).mask for southern in (False, True)
    )
    undated = set() if dated_on_demand(targets, question) else set(lacking_dates(targets, question))
    # A network's stations each lack other months, and then one warning serves for them all.
    names_gaps = len({target.unfilled_month_mask for target in targets} - {0}) <= _MOST_GAPS_NAMED

    def on_result(target: Target) -> tuple[Kind, str] | None:
        """Return the first reason why the target's result is absent or needs a remark."""
        if reason := target.obstacle(model):
            return Kind.UNSUITABLE, f"no result, since {reason}."
        if target.run_id is None:
            return Kind.NOT_COMPUTED, f"not computed for this model. Run `{command}`."
        if undated and target in undated:
            return Kind.NO_BEST_DATES, f"the best dates are not computed. Run `{dated_command}`."
        if target.stale:
            return Kind.STALE, f"stale, since the data or the method have changed. Run `{command}`."
        asked_months = southern_months if target.latitude < 0 else northern_months
        if lacking := target.unfilled_month_mask & asked_months:
            months = months_named(lacking) if names_gaps else "some months"
            return Kind.GAPS, (
                f"too little data for {months}, so periods with those months have "
                "no optimum. `catalog optima --strategy monthly` shows the other months. " + FILLING
            )
        is_remarked = target.note and (model.azimuth is not None or ROUGH in target.note)
        if is_remarked and not distrust(target):
            return Kind.ASSUMPTION, f"{target.note}."
        return None

    sites_by_cause = defaultdict(list)
    for target in targets:
        for cause in (_on_health(target), _on_trust(target), on_result(target)):
            if cause:
                sites_by_cause[cause].append(target.site)
    return _as_caveats(sites_by_cause)


def health_caveats(targets: Sequence[Target]) -> list[Caveat]:
    """Return the warnings on those of the targets whose data are doubtful or faulty."""
    sites_by_cause = defaultdict(list)
    for target in targets:
        if cause := _on_health(target):
            sites_by_cause[cause].append(target.site)
    return _as_caveats(sites_by_cause)


def joined(parts: Iterable[Caveat]) -> list[Caveat]:
    """Return one caveat for each cause, with the sites of all those that share it."""
    sites_by_cause: dict[tuple[Kind, str], dict[str, None]] = defaultdict(dict)
    for part in parts:
        sites_by_cause[part.kind, part.text] |= dict.fromkeys(part.sites)
    return _as_caveats({cause: list(sites) for cause, sites in sites_by_cause.items()})


def _on_health(target: Target) -> tuple[Kind, str] | None:
    if text := health_note(target):
        return Kind.FAULTY if target.health == FAULTY else Kind.DOUBTFUL, text
    return None


def _on_trust(target: Target) -> tuple[Kind, str] | None:
    text = distrust(target)
    return (Kind.UNTRUSTWORTHY, text) if text else None


def _as_caveats(sites_by_cause: Mapping[tuple[Kind, str], list[str]]) -> list[Caveat]:
    unsorted = (Caveat(kind, text, sites) for (kind, text), sites in sites_by_cause.items())
    return sorted(unsorted, key=attrgetter("kind"))


def nothing_is_computed(targets: Sequence[Target]) -> bool:
    """Return whether no target has a result, though the data of each would allow one."""
    return bool(targets) and all(
        target.run_id is None and not target.obstacle(Model()) for target in targets
    )
