"""Words the notes and warnings on results that are stale, absent or doubtful."""

from collections import defaultdict
from collections.abc import Sequence

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.planning.doubts import ROUGH, UNTRUSTWORTHY
from catalog.quality.filled_months import filling_note, unpacked_sources
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.query.results import dated_on_demand, lacking_dates
from catalog.questions.question import Question
from catalog.questions.selection import Selection
from catalog.store.results.runs import Target
from catalog.text.phrases import listing
from catalog.timeseries.periods import best_name, months_named

DARK = "dark: no tilt is better than another"
_MOST_GAPS_NAMED = 3
FILLING = (
    "Months are filled where six are measured. With fewer, `catalog plan` gives a rougher answer, "
    "and `catalog dataset combine` joins them to a satellite series or twelve means."
)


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
        way_out = (
            " `catalog diagnose` says why, and how to correct them." if target.dataset_id else ""
        )
        return f"the data are {target.health}.{way_out}"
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
    command = " ".join(["catalog compute", *selection.flags, *model.flags])
    sites_by_cause = defaultdict(list)
    masks = [question.months(southern=southern).mask for southern in (False, True)]
    undated = set() if dated_on_demand(targets, question) else set(lacking_dates(targets, question))
    gaps = {target.unfilled_month_mask for target in targets} - {0}
    dated = f"--strategy {best_name(question.most_settings)}"
    for target in targets:
        if health_warning := health_note(target):
            sites_by_cause[health_warning].append(target.site)
        if doubt := distrust(target):
            sites_by_cause[doubt].append(target.site)
        lacking = target.unfilled_month_mask & masks[target.latitude < 0]
        if reason := target.obstacle(model):
            cause = f"no result, since {reason}."
        elif target.run_id is None:
            cause = f"not computed for this model. Run `{command}`."
        elif undated and target in undated:
            cause = f"the best dates are not computed. Run `{command} {dated}`."
        elif target.stale:
            cause = f"stale, since the data or the method have changed. Run `{command}`."
        elif lacking:
            # A network's stations each lack other months, and one warning serves for them all.
            months = months_named(lacking) if len(gaps) <= _MOST_GAPS_NAMED else "some months"
            cause = (
                f"too little data for {months}, so periods with those months have "
                "no optimum. `catalog optima --strategy monthly` shows the other months. " + FILLING
            )
        elif target.note and not doubt and (model.azimuth is not None or ROUGH in target.note):
            cause = f"{target.note}."
        else:
            continue
        sites_by_cause[cause].append(target.site)
    return [f"{listing(sites)}: {cause}" for cause, sites in sites_by_cause.items()]


def nothing_is_computed(targets: Sequence[Target]) -> bool:
    """Return whether no target has a result, though the data of each would allow one."""
    return bool(targets) and all(
        target.run_id is None and not target.obstacle(Model()) for target in targets
    )
