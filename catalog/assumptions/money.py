"""What a strategy earns in a year, less its visits."""

from dataclasses import dataclass
from typing import TypedDict

from catalog.answers.answer import Row
from catalog.assumptions.amounts import parse_kwp, parse_money
from catalog.assumptions.model import Model
from catalog.errors import UsageError

PERFORMANCE_RATIO = 0.8
"""The kWh from each kWp and kWh/m², where no PV system is simulated. `pv` gives about as much."""
_NOT_NEEDED = {"value": "price", "hot-water": "kwp"}
"""The flag that an objective does without: its figure is already money, or a whole system's."""
_TOTAL_LOSS_PCT = -100
"""A strategy with this gain yields nothing, so the fixed yield cannot be worked back from it."""


class MoneyArguments(TypedDict, total=False):
    price: float | str | None
    visit_cost: float | str | None


@dataclass(frozen=True)
class Money:
    """What the yield is worth and what a visit costs, in the user's own currency.

    `per_unit` is the worth of one unit of `figure`, for the whole system.
    """

    figure: str
    per_unit: float
    visit_cost: float

    @classmethod
    def parse(
        cls,
        model: Model,
        kwp: float | str | None = None,
        price: float | str | None = None,
        visit_cost: float | str | None = None,
    ) -> "Money | None":
        """Check the prices against the model's objective, and return None if none is given."""
        if price is None and visit_cost is None and (kwp is None or model.kwp):
            return None
        given = {"kwp": kwp, "price": price, "visit-cost": visit_cost}
        not_needed = _NOT_NEEDED.get(model.objective)
        needed = {name: value for name, value in given.items() if name != not_needed}
        if lacking := [f"--{name}" for name, value in needed.items() if value is None]:
            raise UsageError(f"To price the strategies, add {' and '.join(lacking)}.")
        numbers = {
            name: parse_kwp(str(value)) if name == "kwp" else parse_money(str(value), f"--{name}")
            for name, value in needed.items()
        }
        if model.objective == "worst-month":
            raise UsageError("The worst month has no price. Use another --objective.")
        size = 1 if model.kwp else numbers.get("kwp", 1)  # self-use is already the whole system's
        ratio = PERFORMANCE_RATIO if model.objective == "irradiation" else 1
        return cls(model.figures[0], size * ratio * numbers.get("price", 1), numbers["visit-cost"])

    @property
    def assumption(self) -> str | None:
        """A sentence on the performance ratio, or None if the worth does not rest on it."""
        if self.figure != "irradiation_kwh_m2":
            return None
        return (
            f"Each kWp is taken to yield {PERFORMANCE_RATIO} kWh for each kWh/m²; --objective pv "
            "simulates it."
        )

    def net_value(self, total: Row) -> float | None:
        """Return a `compare` row's gain over `fixed`, less a visit for each change of tilt."""
        if (gain_pct := total["gain_vs_fixed_pct"]) is None or gain_pct <= _TOTAL_LOSS_PCT:
            return None
        settings = total["settings_per_year"] or 1
        gained = total[self.figure] * gain_pct / (100 + gain_pct)
        visits = settings if settings > 1 else 0
        return round(gained * self.per_unit - self.visit_cost * visits, 2) + 0.0  # never -0.0

    def best(self, totals: list[Row]) -> Row | None:
        """Return the strategy of moves that pays best, or None if none pays.

        Of two that pay alike, it is the one with fewer moves.
        """
        moved = [row for row in totals if (row["settings_per_year"] or 1) > 1]
        paying = [row for row in moved if (self.net_value(row) or 0) > 0]
        return max(
            paying, key=lambda row: (self.net_value(row), -row["settings_per_year"]), default=None
        )
