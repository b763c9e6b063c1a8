"""What a user states of a PV system's prices, load and inverter."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from catalog.assumptions.amounts import parse_kwp
from catalog.assumptions.profile import Profile
from catalog.errors import UsageError
from catalog.text.typed import fraction
from catalog.timeseries.periods import DAYS_IN_MONTH

if TYPE_CHECKING:
    from catalog.assumptions.model import Model

DEFAULT_DC_AC = 1.15
"""The array's power over the inverter's."""
_DC_AC_LIMITS = (0.5, 3.0)
"""Wider than any design. Beyond them, the number is likelier to be the inverter's kW."""
PV_OBJECTIVES = ("pv", "value", "self-use")
"""The objectives that simulate a PV system."""


def parse_tariff(
    objective: str,
    prices: Any,
    load: Any,
    kwp: float | str | None,
    dc_ac: float | str | None = None,
    no_curtailing: bool | None = False,
) -> dict[str, Any]:
    """Check the prices, load and inverter against the objective; return fields of `Model`."""
    for flag, given, needing in (
        ("prices", prices, "value"),
        ("load", load, "self-use"),
        ("kwp", kwp, "self-use"),
    ):
        if given is None and objective == needing:
            raise UsageError(f"--objective {needing} needs --{flag}.")
        if given is not None and objective != needing:
            raise UsageError(f"Here --{flag} needs --objective {needing}.")
    size_kwp = None if kwp is None else parse_kwp(kwp)
    if no_curtailing and objective != "value":
        raise UsageError("--no-curtailing needs --objective value.")
    return {
        "prices": None if prices is None else Profile.parse(prices, "--prices"),
        "load": None if load is None else Profile.parse(load, "--load"),
        "kwp": size_kwp,
        "dc_ac": _parse_dc_ac(dc_ac, objective),
        "no_curtailing": bool(no_curtailing),
    }


def _parse_dc_ac(given: float | str | None, objective: str) -> float:
    if given is None:
        return DEFAULT_DC_AC
    if objective not in PV_OBJECTIVES:
        raise UsageError("--dc-ac needs --objective pv, value or self-use.")
    least, most = _DC_AC_LIMITS
    if not least <= (ratio := fraction(given)) <= most:
        raise UsageError(
            f"--dc-ac takes the array's power over the inverter's, from {least:g} to {most:g}, "
            f'not "{given}". An array of 6 kW on an inverter of 5 kW has 1.2.'
        )
    return ratio


def tariff_notes(model: "Model") -> list[str]:
    """Return what was read from a file of prices or loads, for the user to check."""
    notes = []
    if (load := model.load) and load.file:
        year_kwh = 365 * 24 * _mean_of_year(load.values)
        notes += [f"The load in {load.file} is {year_kwh:,.0f} kWh a year.", *load.remarks]
    if (prices := model.prices) and prices.file:
        mean = f"The mean price in {prices.file} is {_mean_of_year(prices.values):.4g} per kWh."
        if share := _negative_share(prices):
            outcome = "the array sells at a loss" if model.no_curtailing else "the inverter stops"
            mean += f" In {100 * share:.2g}% of the hours it is negative, and {outcome}."
        notes += [mean, *prices.remarks]
    return [" ".join(notes)] if notes else []


def curtailing_note(model: "Model") -> str | None:
    """Return what a result says of negative prices, where there are some."""
    if not model.prices or not _negative_share(model.prices):
        return None
    if model.no_curtailing:
        return "sold at negative prices too, without curtailing"
    return "curtailed at negative prices (--no-curtailing sells anyway)"


def _negative_share(prices: Profile) -> float:
    """Return the share of the year's hours in which the price is negative."""
    if not prices.year:
        return _mean_of_year([price < 0 for price in prices.values])
    from catalog.assumptions.year_profile import price_parts  # NumPy

    return _mean_of_year(price_parts(prices.packed_year)[2].tolist())


def _mean_of_year(values: Sequence[float]) -> float:
    """Return the yearly mean of 24 hourly values, or of 24 for each month."""
    if len(values) == 24:
        return sum(values) / 24
    year_sum = sum(value * DAYS_IN_MONTH[index // 24] for index, value in enumerate(values))
    return year_sum / (365 * 24)
