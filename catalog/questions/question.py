"""Which strategies and months a query asks about."""

from dataclasses import dataclass

from catalog.answers.answer import Row
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.errors import UsageError
from catalog.questions.conditions import Condition
from catalog.text.names import Names, names
from catalog.timeseries.periods import (
    ALL_STRATEGIES,
    BEST,
    CUSTOM,
    RULES,
    STRATEGIES,
    TRACKERS,
    YEAR,
    Period,
    parse_division,
    season_period,
)

_SYNONYMS = {
    **dict.fromkeys(("annual", "annually", "yearly", "year"), "fixed"),
    **dict.fromkeys(("semi-annual", "semiannually", "half-yearly"), "semiannual"),
    "flat": "horizontal",
}


@dataclass(frozen=True)
class Question:
    """The strategies, months and conditions that `optima` or `compare` is asked about.

    `strategies` is empty if none was named. `division` is the user's own division of the year,
    which is shown as the strategy "custom". `rules` adds the rules of thumb.
    """

    strategies: tuple[str, ...] = ()
    season: str | None = None
    division: tuple[Period, ...] = ()
    most_settings: int = 0
    """The greatest K of a best-K that is asked for by name."""
    rules: bool = False
    money: Money | None = None
    where: tuple[Condition, ...] = ()

    @classmethod
    def parse(
        cls,
        strategy: Names = None,
        season: str | None = None,
        periods: Names = None,
        rules: bool = False,
        where: Names = None,
    ) -> "Question":
        """Return the question that the arguments state, or raise a UsageError."""
        asked = [word.strip().lower() for text in names(strategy) for word in text.split(",")]
        asked = [_SYNONYMS.get(word, word) for word in asked]
        for word in asked:
            if word not in (*ALL_STRATEGIES, "all") or word == CUSTOM:
                raise UsageError(
                    f'There is no strategy "{word}". Choose from {", ".join(STRATEGIES)}, best-2 '
                    f"to best-12, {', '.join(TRACKERS)}, all."
                )
        if season is not None:
            season_period(season, southern=False)
        return cls(
            tuple(name for name in ALL_STRATEGIES if name in asked or "all" in asked),
            season,
            () if periods is None else parse_division(periods),
            max((BEST.get(word, 0) for word in asked), default=0),
            rules,
            where=tuple(map(Condition.parse, names(where))),
        )

    def admits(self, row: Row) -> bool:
        """Say whether the row meets every condition of `where`."""
        return all(condition.holds(row) for condition in self.where)

    def is_derived(self, kind: str) -> bool:
        """Say whether "optima" or "compare" must work out periods that are not stored."""
        if kind == "optima":
            north, south = self.settings_asked(southern=False), self.settings_asked(southern=True)
            return CUSTOM in north or CUSTOM in south
        return bool(self.division or self.rules or self.months(southern=False) != YEAR)

    def months(self, *, southern: bool) -> Period:
        """Return the season's months in that hemisphere, or the whole year if none was named."""
        return season_period(self.season, southern=southern) if self.season else YEAR

    def settings_asked(self, *, southern: bool) -> dict[str, tuple[Period, ...]]:
        """Return the strategies whose settings `optima` shows, where those overlap the season.

        Best-K has no periods here, since each site has its own.
        """
        asked = {
            name: STRATEGIES.get(name, ())
            for name in self.strategies
            if name not in (CUSTOM, *TRACKERS)
        }
        if self.strategies and not asked:
            raise UsageError("A tracker has no one tilt. `catalog compare` shows what it collects.")
        if self.division:
            asked[CUSTOM] = self.division
        if asked:
            return asked
        season = self.months(southern=southern)
        # A season that is one of a strategy's periods is stored, and need not be worked out.
        for name in reversed(STRATEGIES):
            if season in STRATEGIES[name]:
                return {name: STRATEGIES[name]}
        return {CUSTOM: (season,)}

    def totals_asked(self) -> list[str]:
        """Return the strategies that `compare` shows."""
        strategies = list(self.strategies or ALL_STRATEGIES)
        if self.division:
            strategies.append(CUSTOM)
        if self.rules:
            strategies.extend(RULES)
        return strategies

    def check(self, model: Model) -> None:
        """Refuse a question that cannot be answered under that model."""
        if self.money and self.season:
            raise UsageError("A net value is for the whole year. Leave out --season.")
        if self.most_settings and model.objective == "worst-month":
            raise UsageError(
                "The best dates maximise a sum, which the worst month is not. Use another "
                "objective, or a strategy such as semiannual."
            )
