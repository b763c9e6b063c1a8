"""What makes one unit likelier than another, and when two stand too close to choose."""

from collections.abc import Sequence

from catalog.timeseries.calendar import HOUR_S
from catalog.timeseries.units import USUAL_UNITS, Unit

CLEAR_LEAD = 0.17
"""The lead in misfit by which a unit wins. Misfit is about the log of a ratio to the expected."""
_RARE_UNIT_MISFIT = 0.25
"""This exceeds `CLEAR_LEAD`, so a usual unit wins over a rare one that fits equally well."""
_ENERGY_OF_MINUTES_MISFIT = 0.1
"""At steps under an hour, loggers mostly write a power and not an energy."""
_TOO_ALIKE = 1.25
"""Sensors and weather differ by this ratio, so no reference tells such units apart."""


def is_rare(unit: Unit, step_s: float) -> bool:
    """Return whether few files have that unit at that step.

    Under an hour, kW/m² is as usual as the kWh/m² that it equals at an hour.
    """
    return unit not in USUAL_UNITS and not (unit.symbol == "kW/m2" and step_s <= HOUR_S)


def unit_misfit(unit: Unit, step_s: float) -> float:
    """Return what speaks against a unit at that step, before any value is seen."""
    if is_rare(unit, step_s):
        return _RARE_UNIT_MISFIT
    return _ENERGY_OF_MINUTES_MISFIT if step_s < HOUR_S and not unit.is_power else 0


def are_too_alike(first: Unit, second: Unit, step_s: float) -> bool:
    """Return whether values cannot tell two units apart, like kW/m² and MJ/m² at 15 minutes."""
    apart = float(first.to_w_m2(step_s) / second.to_w_m2(step_s))
    are_equally_usual = is_rare(first, step_s) == is_rare(second, step_s)
    return are_equally_usual and 1 / _TOO_ALIKE < apart < _TOO_ALIKE


def spoken_unit(unit: Unit) -> str:
    """Return the unit as messages name it. An energy without a period is "per interval"."""
    return str(unit) if unit.is_power or unit.per else f"{unit} per interval"


def what_each_gives(means_kwh_m2_day: Sequence[tuple[str, float]], climate: float) -> str:
    """Return a sentence with the mean of each named reading, and the climate's, in kWh/m² a day."""
    (name, mean), *others = means_kwh_m2_day
    rest = "".join(f", {other} {its_mean:.2f}" for other, its_mean in others)
    return f"In kWh/m² a day, {name} gives {mean:.2f}{rest}, and the climate {climate:.2f}."
