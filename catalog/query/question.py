"""Which strategies and months a query asks about."""

from dataclasses import dataclass

from catalog.errors import UsageError
from catalog.periods import CUSTOM, STRATEGIES, YEAR, Period, parse_division, season_period
from catalog.selection import Names, names


@dataclass(frozen=True)
class Question:
    """`strategies` may be empty; `division` is the user's own, the strategy "custom"."""

    strategies: tuple[str, ...] = ()
    season: str | None = None
    division: tuple[Period, ...] = ()

    @classmethod
    def parse(
        cls, strategy: Names = None, season: str | None = None, periods: Names = None
    ) -> "Question":
        asked = [word.strip().lower() for given in names(strategy) for word in given.split(",")]
        for word in asked:
            if word not in (*STRATEGIES, "all"):
                raise UsageError(
                    f'There is no strategy "{word}". Choose from {", ".join(STRATEGIES)}, all.'
                )
        if season is not None:
            season_period(season, southern=False)
        return cls(
            tuple(name for name in STRATEGIES if name in asked or "all" in asked),
            season,
            () if periods is None else parse_division(periods),
        )

    def months(self, *, southern: bool) -> Period:
        return season_period(self.season, southern=southern) if self.season else YEAR

    def settings_asked(self, *, southern: bool) -> dict[str, tuple[Period, ...]]:
        """The strategies whose settings `optima` shows, where those overlap the season."""
        asked = {name: STRATEGIES[name] for name in self.strategies}
        if self.division:
            asked[CUSTOM] = self.division
        if asked:
            return asked
        season = self.months(southern=southern)
        for name in reversed(STRATEGIES):
            if season in STRATEGIES[name]:
                return {name: STRATEGIES[name]}
        return {CUSTOM: (season,)}

    def totals_asked(self) -> list[str]:
        """The strategies that `compare` shows."""
        return [*(self.strategies or STRATEGIES), *([CUSTOM] if self.division else [])]
