"""Results in plain words."""

from dataclasses import dataclass

from catalog.pictures.site_summary import SiteSummary
from catalog.terms.answer import Row
from catalog.terms.periods import months_named, spoken_date

WORTH_MOVING_PCT = 3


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
    "hot-water": Quantity("Solar heat delivered", "kWh"),
}


def plane_words(row: Row) -> str:
    if row["tilt_deg"] is None:
        return "any tilt (dark)"
    if row["tilt_deg"] <= 0.5:
        return "0° (flat)"
    azimuth = f" (azimuth {row['azimuth_deg']:.0f}°)" if row["azimuth_deg"] % 180 else ""
    return f"{row['tilt_deg']:.0f}° facing {row['facing']}{azimuth}"


def band_words(row: Row) -> str:
    low, high = row["band_low_deg"], row["band_high_deg"]
    if low is None:
        return ""
    return f"{-low:.0f}° past flat to {high:.0f}°" if low < -0.5 else f"{low:z.0f}° to {high:z.0f}°"


def recommendation(summary: SiteSummary) -> list[str]:
    """The tilt in one sentence, and then whether moving pays."""
    if (fixed := summary.fixed) is None:
        lacking = months_named(summary.target.missing_month_mask)
        cause = f"there is too little data for {lacking}" if lacking else "no light reaches it"
        return [f"No tilt can be recommended for the whole year, since {cause}."]
    sentences = [f"Set the collector at {plane_words(fixed)}: {_yield_words(summary, fixed)}."]
    sentences.append(f"Any tilt from {band_words(fixed)} gives at least 99% of that.")
    twice, monthly = (
        summary.totals[name]["gain_vs_fixed_pct"] for name in (summary.twice_a_year, "monthly")
    )
    if twice is None or monthly is None:
        return sentences
    if twice < WORTH_MOVING_PCT:
        return [
            *sentences,
            f"Moving it earns little: {twice:z.1f}% twice a year, and {monthly:z.1f}% every month.",
        ]
    moves = " and ".join(
        f"to {plane_words(row)} on {spoken_date(row['start'])}"
        for row in summary.settings[summary.twice_a_year]
    )
    return [
        *sentences,
        f"Moving it twice a year, {moves}, adds {twice:.1f}%; every month, {monthly:.1f}%.",
    ]


def _yield_words(summary: SiteSummary, fixed: Row) -> str:
    objective = summary.model.objective
    quantity, value = QUANTITIES[objective], fixed[summary.model.figures[0]]
    amount = f"{value:,.{quantity.decimals}f} {quantity.unit}"
    words = f"it {'yields' if objective == 'pv' else 'collects'} {amount} a year"
    if objective == "worst-month":
        words = f"it collects {amount} in its worst month"
    elif objective == "hot-water":
        words = f"it delivers {amount} a year ({fixed['solar_fraction'] or 0:.0%} of the hot water)"
    if abs(gain := fixed["gain_vs_horizontal_pct"] or 0) >= 0.05:
        words += f", {abs(gain):.1f}% {'more' if gain > 0 else 'less'} than lying flat"
    return words
