"""Puts a plan's results into plain sentences."""

from dataclasses import dataclass

from catalog.answers.answer import Row
from catalog.assumptions.model import CLIMATE, DAILY, MONTHLY, Model
from catalog.assumptions.money import Money
from catalog.geo.compass import facing
from catalog.planning.advice import LEAST_SELF_CLEANING_DEG, WORTH_MOVING_PCT, Advice
from catalog.planning.biases import has_estimated_effect
from catalog.planning.site_data import LONG_TERM_YEARS, SiteData
from catalog.quality.filled_months import LEAST_MONTHS_TO_FILL
from catalog.quality.findings import DOUBTFUL, FAULTY, NOTE, STILL_IN
from catalog.text.phrases import counted
from catalog.timeseries.periods import months_named, spoken_date

_ROUNDS_TO_FLAT_DEG = 0.5
"""Tilts are shown in whole degrees, so one this near to level reads as 0°."""
LEAST_SHOWN_PCT = 0.05
"""Percentages are shown to one decimal, so a smaller one would read as 0.0%."""
_ENOUGH_YEARS = 5
"""With fewer, a plan says that more years would make its tilt surer."""
_MOST_WISHES = 2
"""A plan names no more of the things that would make its tilt surer."""
_SITES_DISAGREE_SHARE = 1.1
"""A blend whose error is this much of the climate's is noticeably less sure than that alone."""


@dataclass(frozen=True)
class Quantity:
    """What an objective makes greatest."""

    name: str
    unit: str
    decimals: int = 0

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"


QUANTITIES = {
    "irradiation": Quantity("Irradiation", "kWh/m²"),
    "worst-month": Quantity("Worst month", "kWh/m² a day", 2),
    "pv": Quantity("AC yield", "kWh/kWp"),
    "value": Quantity("Value", "per kWp", 2),
    "self-use": Quantity("Energy used", "kWh"),
    "hot-water": Quantity("Solar heat delivered", "kWh"),
}
WEATHERING = {"soiling": "dust", "snow": "snow"}
"""The plain word for each of the model's arguments that dims the collector."""


def plane_words(row: Row) -> str:
    """Return a plane's tilt and facing in words, such as "30° facing south"."""
    if row["tilt_deg"] is None:
        return "any tilt (dark)"
    if row["tilt_deg"] <= _ROUNDS_TO_FLAT_DEG:
        return "0° (flat)"
    if row.get("is_paired"):
        sides = f"{row['facing']} and {facing((row['azimuth_deg'] + 180) % 360)}"
        return f"{row['tilt_deg']:.0f}° facing {sides}"
    azimuth = f" (azimuth {row['azimuth_deg']:.0f}°)" if row["azimuth_deg"] % 180 else ""
    return f"{row['tilt_deg']:.0f}° facing {row['facing']}{azimuth}"


def band_words(row: Row) -> str:
    """Return the range of tilts that give 99% of the best, such as "20° to 40°"."""
    low, high = row["band_low_deg"], row["band_high_deg"]
    if low is None:
        return ""
    if low < -_ROUNDS_TO_FLAT_DEG:
        return f"{-low:.0f}° past flat to {high:.0f}°"
    return f"{low:z.0f}° to {high:z.0f}°"


def times_words(count: int) -> str:
    """Return how often a collector is moved, such as "twice" or "4 times"."""
    return "twice" if count == 2 else f"{count} times"


def schedule_words(rows: list[Row]) -> str:
    """Return a year's settings in words, each with its starting date if there are several."""
    if len(rows) == 1:
        return f"{plane_words(rows[0])} all year"
    return "; ".join(f"{plane_words(row)} from {spoken_date(row['start'])}" for row in rows)


def recommendation(summary: Advice) -> list[str]:
    """Return the sentences that give the tilt, and then those on whether moving pays."""
    return [*tilt_sentences(summary), *moving_sentences(summary)]


def tilt_sentences(advice: Advice) -> list[str]:
    """Say at what fixed tilt to set the collector and what it yields, or why none can be given."""
    if (fixed := advice.fixed) is None:
        lacking = months_named(advice.planner.data.missing_month_mask)
        cause = f"there is too little data for {lacking}" if lacking else "no light reaches it"
        return [f"No tilt can be recommended for the whole year, since {cause}."]
    best = "that"
    if advice.planner.leaves_out_polar_night:  # the yield that was just named is next to nothing
        best = "the best yield in the worst month that has sun"
    return [
        f"Set the collector at {plane_words(fixed)}: {yield_words(advice.model, fixed)}.",
        f"Any tilt from {band_words(fixed)} gives at least 99% of {best}.",
        *weathering_sentences(advice),
        *_rain_sentences(advice, "fixed"),
        mount_sentence(advice.planner.model),
    ]


def weathering_sentences(advice: Advice) -> list[str]:
    """Say what dust and snow cost, if the model has either."""
    if (loss_pct := advice.weathering_loss_pct) is None:
        return []
    causes = [cause for name, cause in WEATHERING.items() if getattr(advice.model, name)]
    ending = "s" if len(causes) == 1 else ""
    effect = f"cost{ending} {loss_pct:z.1f}%"
    if loss_pct <= -LEAST_SHOWN_PCT:
        effect = f"add{ending} {-loss_pct:.1f}% through the whiter ground"
    return [f"This allows for {' and '.join(causes)}, which at this tilt {effect}."]


def mount_sentence(model: Model) -> str:
    """Say which layout the result is for."""
    if model.gcr or model.east_west:
        return f"This is for {model.layout}."
    return f"This is for {model.layout}; rows (--gcr) want a flatter tilt."


def moving_sentences(advice: Advice) -> list[str]:
    """Say what moving the collector gains, and whether that is worth it."""
    twice, monthly = advice.gain_pct(advice.twice_a_year), advice.gain_pct("monthly")
    if advice.fixed is None or twice is None or monthly is None:
        return []
    if advice.money:
        return _money_sentences(advice, advice.money)
    moves = " and ".join(
        f"to {plane_words(row)} on {spoken_date(row['start'])}"
        for row in advice.settings[advice.twice_a_year]
    )
    moving = f"Moving it twice a year, {moves}, adds {twice:.1f}%; every month, {monthly:.1f}%."
    if advice.is_close_call:
        verdict = (
            f"That is a close call: we advise moving from {WORTH_MOVING_PCT}%, and the gain is "
            f"uncertain by {advice.gain_uncertainty_pct:.1f} points."
        )
    elif advice.strategy == "fixed":
        little = f"{twice:z.1f}% twice a year, and {monthly:z.1f}% every month"
        return [f"Moving it earns little: {little}.", "Leave it fixed."]
    else:
        verdict = "Twice a year is worth it."
    if _rain_sentences(advice, "fixed"):  # they have been said with the fixed tilt
        return [moving, verdict]
    return [moving, verdict, *_rain_sentences(advice, advice.strategy)]


def _money_sentences(advice: Advice, money: Money) -> list[str]:
    """Say which number of moves pays best after the cost of its visits, or that none does."""
    name = advice.twice_a_year if advice.strategy == "fixed" else advice.strategy
    total, rows = advice.totals[name], advice.settings[name]
    visits = len(rows) * money.visit_cost
    figures = (
        f"adds {total['gain_vs_fixed_pct']:z.1f}%, worth {(total['net_value'] or 0) + visits:z,.2f}"
        f" a year, and the visits cost {visits:,.2f}"
    )
    if advice.strategy == "fixed":
        sentences = [
            f"No number of moves pays. Moving it twice a year {figures}.",
            "Leave it fixed.",
        ]
    else:
        sentences = [
            f"Moving it {times_words(len(rows))} a year pays best: "
            f"it {figures}, which leaves {total['net_value']:,.2f}.",
            f"Set it to {schedule_words(rows)}.",
        ]
    if advice.is_close_call:
        sentences.append(
            f"That is a close call: two visits pay from a gain of {advice.worth_moving_pct:.1f}%, "
            f"and the gain is uncertain by {advice.gain_uncertainty_pct:.1f} points."
        )
    if money.assumption:
        sentences.append(money.assumption)
    return sentences


def sureness_sentences(advice: Advice, *, has_other_source: bool = False) -> list[str]:
    """Say how sure the yearly tilt is, and what would make it surer."""
    if (fixed := advice.fixed) is None:
        return []
    data = advice.planner.data
    sentences = [
        *_basis_sentences(data),
        f"Nine times in ten, the best tilt lies within {fixed['tilt_uncertainty_deg']:.1f}° of "
        f"ours, and the irradiation within {fixed['irradiation_uncertainty_pct']:.1f}%.",
        *_health_sentences(data),
    ]
    if data.basis == CLIMATE:
        wish = "the place's own twelve monthly means or a typical year"
        return [*sentences, f"It would be surer with {wish}."]
    surer = {
        "data for the months that are filled": bool(data.filled_month_mask),
        "measured radiation": data.kind == "estimated",
        "more years": data.years_of_weather < _ENOUGH_YEARS,
        "data on the diffuse light": not data.has_diffuse,
        "hourly data": data.basis in (MONTHLY, DAILY),
    }
    if wanted := [what for what, helps in surer.items() if helps][:_MOST_WISHES]:
        sentences.append(f"The tilt would be surer with {', or with '.join(wanted)}.")
    if not has_other_source:
        sentences.append("Only a second source can check this one's own error.")
    return sentences


def scant_data_sentences(data: SiteData) -> list[str]:
    """Return a warning if the year is more filled than measured."""
    if 12 - data.filled_month_mask.bit_count() >= LEAST_MONTHS_TO_FILL:
        return []
    count = data.measured_month_mask.bit_count()
    measured = {0: "No month has", 1: "Only one month has"}.get(count, f"Only {count} months have")
    return [f"{measured} enough data, so this rests mostly on {_sources(data)}."]


def _basis_sentences(data: SiteData) -> list[str]:
    """Say what data the results rest on, and which months are filled."""
    filled = [
        f"{months_named(mask)} {'is' if mask.bit_count() == 1 else 'are'} filled from {source}."
        for source, mask in data.filled_from.items()
    ]
    if data.kind == CLIMATE:
        share = data.climate_error_share
        beside = "alone" if share == 1 else "and the sites around"
        sentences = [f"This rests on the region's climate {beside}, with no data for the place."]
        if share > _SITES_DISAGREE_SHARE:
            sentences.append(
                "Those sites disagree with the climate or each other, which widens the interval."
            )
        return [*sentences, *filled]
    if not data.measured_month_mask and data.filling:
        return [
            f"This rests on {_sources(data)}, since no month has enough data. "
            "Single days can only adjust its level a little."
        ]
    light = "beam and diffuse light" if data.has_diffuse else "global radiation"
    if data.kind == "estimated":
        light = "sunshine hours"
    rests = f"{data.basis} {'means' if data.basis == MONTHLY else 'values'} of {light}"
    if data.filled_month_mask:
        rests += f" for {counted(data.measured_month_mask.bit_count(), 'month')}"
    if data.years is None:
        rests += f", taken to stand for {LONG_TERM_YEARS:.0f} years"
    else:
        span = "one year" if round(data.years) <= 1 else f"{data.years:.0f} years"
        rests += f" {'of' if data.filled_month_mask else 'over'} {span}"
    return [f"This rests on {rests}.", *filled]


def _sources(data: SiteData) -> str:
    return " and ".join(data.filled_from)


def _health_sentences(data: SiteData) -> list[str]:
    """Say whether the interval allows for the faults of doubtful or faulty data."""
    if data.health not in (DOUBTFUL, FAULTY):
        return []
    unresolved = [
        finding
        for finding in data.findings
        if finding.handled == STILL_IN and finding.severity != NOTE
    ]
    estimated = [finding for finding in unresolved if has_estimated_effect(finding)]
    if not estimated:
        outcome = "the cost of that is not known, so the truth may lie further off"
    elif len(estimated) < len(unresolved):
        outcome = "that includes only the faults whose cost is known: the truth may lie further off"
    else:
        outcome = "that includes what their faults are estimated to cost"
    return [f"The data are {data.health}, and {outcome}."]


def _rain_sentences(advice: Advice, strategy: str) -> list[str]:
    """Say what it costs to stay steep enough for rain, if a setting is too flat for it."""
    if (cost := advice.cost_of_self_cleaning_pct(strategy)) is None:
        return []
    least = f"{LEAST_SELF_CLEANING_DEG}°"
    amount = f"{cost:.1f}%" if cost >= LEAST_SHOWN_PCT else "under 0.1%"
    return [
        f"Under {least}, rain cleans a panel poorly; keeping it at {least} would cost {amount}."
    ]


def amount_words(model: Model, row: Row) -> str:
    """Return the row's figure for the model's objective, with its unit."""
    quantity = QUANTITIES[model.objective]
    return f"{row[model.figures[0]]:,.{quantity.decimals}f} {quantity.unit}"


def yield_words(model: Model, fixed: Row) -> str:
    """Return a clause on what the plane yields, and how that compares with lying flat."""
    objective, amount = model.objective, amount_words(model, fixed)
    verbs = {"pv": "it yields", "value": "it earns", "self-use": "the load uses"}
    words = f"{verbs.get(objective, 'it collects')} {amount} a year"
    if objective == "worst-month":
        words = f"it collects {amount} in its worst month"
    elif objective == "hot-water":
        words = f"it delivers {amount} a year ({fixed['solar_fraction'] or 0:.0%} of the hot water)"
    gain = fixed.get("gain_vs_horizontal_pct") or 0
    if abs(gain) >= LEAST_SHOWN_PCT:
        words += f", {abs(gain):.1f}% {'more' if gain > 0 else 'less'} than lying flat"
    return words
