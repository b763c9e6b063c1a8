"""Puts into plain words a given plane, a system's kWh, and the dust and snow left out."""

from collections.abc import Mapping

from catalog.answers.answer import Row
from catalog.planning import words
from catalog.planning.advice import LEAST_SELF_CLEANING_DEG, Advice
from catalog.planning.given_plane import GivenPlane
from catalog.planning.words import LEAST_SHOWN_PCT
from catalog.timeseries.periods import MONTHS

WORTH_A_RACK_PCT = 3
"""Without a price, a smaller gain is taken not to pay for a rack."""
PAYBACK_YEARS = 10
BY_MONTH = "By month, in kWh:"
FLAGS = {"soiling": "--soiling", "snow": "--snow", "tilt": "--tilt", "price": "--kwp and --price"}
"""What the command line calls its inputs. A page has its own names."""


def paragraphs(advice: Advice, names: Mapping[str, str] = FLAGS) -> list[list[str]]:
    """Return a plan's paragraphs, except those on its data's source and on how sure it is."""
    left_out = left_out_sentences(advice, names)
    if (given := advice.given) is None:
        lead, more = words.tilt_sentences(advice), words.moving_sentences(advice)
    else:
        lead, more = given_sentences(advice, given), rack_sentences(advice, given, names)
    return [part for part in ([*lead, *left_out], system_sentences(advice), more) if part]


def given_sentences(advice: Advice, given: GivenPlane) -> list[str]:
    """Say what the given plane yields, and how that compares with the best fixed plane."""
    model, loss_pct = advice.model, given.loss_pct
    best = f"{words.plane_words(given.best)}, with {words.amount_words(model, given.best)}"
    rival = "the best fixed plane"
    if model.min_tilt is not None or (model.max_tilt or 90) < model.layout.steepest_deg:
        rival += " within your limits"
    if loss_pct is None:
        against = f"No loss can be given, since even {rival} gains nothing"
    elif abs(loss_pct) < LEAST_SHOWN_PCT:
        against = f"That is as much as {rival}"
    else:
        against = f"That is {abs(loss_pct):.1f}% {'less' if loss_pct > 0 else 'more'} than {rival}"
    sentences = [
        f"At {words.plane_words(given.row)}, {words.yield_words(model, given.row)}.",
        f"{against}: {best}.",
        *words.weathering_sentences(advice),
    ]
    if round(given.tilt_deg) < LEAST_SELF_CLEANING_DEG and not model.soiling:
        sentences.append(f"Under {LEAST_SELF_CLEANING_DEG}°, rain cleans a panel poorly.")
    return [*sentences, words.mount_sentence(model)]


def rack_sentences(advice: Advice, given: GivenPlane, names: Mapping[str, str]) -> list[str]:
    """Say what tilting the plane adds, what turning it too adds, and whether either pays."""
    if given.loss_pct is None:
        return []
    if given.loss_pct < LEAST_SHOWN_PCT:
        return ["A fixed rack would add nothing.", *_adjustable_sentences(advice, names)]
    rack_pct, best_pct = given.gain_pct(given.rack), given.gain_pct(given.best)
    if rack_pct is not None and rack_pct < LEAST_SHOWN_PCT:
        sentences = ["No other tilt does better while it faces that way."]
    else:
        rack = words.plane_words(given.rack)
        sentences = [f"A rack at {rack} would add {_gain_words(advice, given, given.rack)}."]
    if best_pct is None or rack_pct is None or best_pct - rack_pct >= LEAST_SHOWN_PCT:
        best = words.plane_words(given.best)
        sentences.append(
            f"Turned, at {best}, it would add {_gain_words(advice, given, given.best)}."
        )
    if worth := advice.installation.worth:
        most = PAYBACK_YEARS * given.gain(given.best) * worth.per_unit
        rack = "the turned rack" if len(sentences) > 1 else "it"
        sentences.append(
            f"To pay for itself in {PAYBACK_YEARS} years, {rack} must cost under {most:,.0f}."
        )
        if worth.assumption:
            sentences.append(worth.assumption)
    elif best_pct is not None and best_pct < WORTH_A_RACK_PCT:
        sentences.append("That is too little to pay for a rack: leave it as it is.")
    elif best_pct is not None:
        sentences.append(
            f"That pays if the rack costs less than adding {best_pct:.0f}% more collectors."
        )
        if advice.model.objective in ("irradiation", "pv", "self-use"):
            sentences.append(f"For the gain in money, give {names['price']}.")
    return [*sentences, *_adjustable_sentences(advice, names)]


def system_sentences(advice: Advice) -> list[str]:
    """Say what a PV system of the given size yields, in a year and by month."""
    kwp, worth = advice.installation.kwp, advice.installation.worth
    if (months_kwh := advice.system_kwh) is None or advice.plane is None:
        return []
    year = f"The {kwp:g} kWp system yields {months_kwh.sum():,.0f} kWh a year"
    if worth:
        part = "what the load uses is" if advice.model.load else "that is"
        year += f"; {part} worth {advice.plane[worth.figure] * worth.per_unit:,.2f}"
    months = (f"{name} {kwh:,.0f}" for name, kwh in zip(MONTHS, months_kwh, strict=True))
    return [f"{year}.", f"{BY_MONTH} {'; '.join(months)}."]


def left_out_sentences(advice: Advice, names: Mapping[str, str]) -> list[str]:
    """Return one sentence if the climate is dusty or snowy and the model leaves that out."""
    left_out = [
        name
        for name in ("soiling", "snow")
        if name in advice.likely_weathering
        and not (name in advice.installation.stated or getattr(advice.model, name))
    ]
    if not left_out:
        return []
    causes = " and ".join(words.WEATHERING[name] for name in left_out).capitalize()
    inputs = " and ".join(names[name] for name in left_out)
    verb, pronoun = ("are", "them") if len(left_out) > 1 else ("is", "it")
    return [
        f"{causes} {verb} likely here, and would lower the yield and favour a steeper tilt; "
        f"to count {pronoun}, give {inputs}."
    ]


def _gain_words(advice: Advice, given: GivenPlane, rack: Row) -> str:
    """Return what that rack adds to the given plane, such as "2.7%, worth 28.15 a year"."""
    gain, gain_pct = given.gain(rack), given.gain_pct(rack)
    amount = words.amount_words(advice.model, {advice.model.figures[0]: gain})
    text = amount if gain_pct is None else f"{gain_pct:.1f}%"
    worth = advice.installation.worth
    return f"{text}, worth {gain * worth.per_unit:,.2f} a year" if worth else text


def _adjustable_sentences(advice: Advice, names: Mapping[str, str]) -> list[str]:
    """Say what a rack that is moved would add, if we would advise moving it."""
    if (strategy := advice.strategy) == "fixed":
        return []
    count, total = len(advice.settings[strategy]), advice.totals[strategy]
    net = f", or {total['net_value']:,.2f} a year after the visits" if advice.money else ""
    return [
        f"A rack that faces the same way and is moved {words.times_words(count)} a year would "
        f"add {total['gain_vs_fixed_pct']:.1f}% to a fixed one{net}; for its dates, "
        f"leave out {names['tilt']}."
    ]
