"""What a strategy earns in a year, less its visits."""

from dataclasses import dataclass
from typing import TypedDict

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.errors import UsageError
from catalog.text.numerals import number_with_point_or_comma

PERFORMANCE_RATIO = 0.8
"""kWh for each kWp and kWh/m², where no PV system is simulated. About what `pv` gives."""
_NOT_NEEDED = {"value": "price", "hot-water": "kwp"}
_AMOUNT_LIMIT = 1e12
"""Far above any real size in kWp, price or cost of a visit. It keeps out infinity."""
_TOTAL_LOSS_PCT = -100
"""A strategy with this gain yields nothing, so the fixed yield cannot be worked back from it."""


class MoneyArguments(TypedDict, total=False):
    price: float | str | None
    visit_cost: float | str | None


@dataclass(frozen=True)
class Money:
    """`per_unit` is the worth of one unit of `figure`, in the user's own currency."""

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
        if price is None and visit_cost is None and (kwp is None or model.kwp):
            return None
        given = {"kwp": kwp, "price": price, "visit-cost": visit_cost}
        needed = {n: v for n, v in given.items() if n != _NOT_NEEDED.get(model.objective)}
        if lacking := [f"--{name}" for name, value in needed.items() if value is None]:
            raise UsageError(f"To price the strategies, add {' and '.join(lacking)}.")
        numbers = {name: number_with_point_or_comma(str(value)) for name, value in needed.items()}
        for name, number in numbers.items():
            if not 0 <= number < _AMOUNT_LIMIT or (name == "kwp" and not number):
                raise UsageError(f'--{name} takes a positive number, not "{given[name]}".')
        if model.objective == "worst-month":
            raise UsageError("The worst month has no price. Use another --objective.")
        size = 1 if model.kwp else numbers.get("kwp", 1)
        ratio = PERFORMANCE_RATIO if model.objective == "irradiation" else 1
        return cls(model.figures[0], size * ratio * numbers.get("price", 1), numbers["visit-cost"])

    @property
    def assumption(self) -> str | None:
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
        return round(gained * self.per_unit - self.visit_cost * settings * (settings > 1), 2) + 0.0

    def best(self, totals: list[Row]) -> Row | None:
        """Return the strategy of moves that pays best, or None if none pays."""
        moved = [row for row in totals if (row["settings_per_year"] or 1) > 1]
        paying = [row for row in moved if (self.net_value(row) or 0) > 0]
        return max(paying, key=lambda r: (self.net_value(r), -r["settings_per_year"]), default=None)
