"""All that plots and pages show of one site, from its present data."""

from dataclasses import dataclass
from functools import cached_property

from catalog.compute.runs import notes_on
from catalog.compute.spread import YearlyOptima, yearly_optima
from catalog.planning.planner import Planner
from catalog.planning.rows import comparison_columns, optimum_columns, rows_of
from catalog.query.caveats import extrapolation_note
from catalog.query.listings import imports_of_dataset
from catalog.query.one_site import planner_of, radiation_of
from catalog.query.optima import setting_row
from catalog.query.quality import quality_of
from catalog.solar.search.strategies import Settings, best_settings
from catalog.store.database import Database
from catalog.store.runs import Target
from catalog.terms.answer import Answer, Row
from catalog.terms.model import Model
from catalog.terms.periods import STRATEGIES

_MOST_SETTINGS = 4


@dataclass(frozen=True)
class SiteSummary:
    target: Target
    planner: Planner
    radiation: Answer
    quality: Answer
    imports: list[Row]
    yearly: YearlyOptima | None

    @classmethod
    def of(cls, database: Database, site: str, model: Model, dataset: str | None) -> "SiteSummary":
        with database.reading() as connection:
            target, planner = planner_of(connection, site, dataset, model)
            return cls(
                target,
                planner,
                radiation_of(target, planner.data.months),
                quality_of(connection, target),
                imports_of_dataset(connection, target.dataset_id),
                yearly_optima(connection, target, planner),
            )

    @property
    def model(self) -> Model:
        return self.planner.model

    @property
    def notes(self) -> list[str]:
        estimated = ["radiation estimated from sunshine"] * (self.target.kind == "estimated")
        extrapolated = extrapolation_note(self.planner.data.extrapolated_month_mask)
        return [*estimated, *filter(None, [extrapolated]), *notes_on(self.target, self.planner)]

    @cached_property
    def calendar(self) -> Settings:
        return best_settings(self.planner.by_month, STRATEGIES, self.planner.aim)

    @cached_property
    def dated(self) -> Settings | None:
        if self.model.objective == "worst-month":
            return None
        return self.planner.dated_settings(_MOST_SETTINGS)

    @cached_property
    def settings(self) -> dict[str, list[Row]]:
        """By strategy, as `optima` has them."""
        found: dict[str, list[Row]] = {}
        for own in filter(None, (self.calendar, self.dated)):
            for row in rows_of(optimum_columns(own)):
                found.setdefault(row["strategy"], []).append(setting_row(row))
        return found

    @cached_property
    def totals(self) -> dict[str, Row]:
        """By strategy, as `compare` has them; the fewest settings first."""
        parts = filter(None, (self.calendar, self.dated))
        rows = [row for own in parts for row in rows_of(comparison_columns(own))]
        rows.sort(key=lambda row: row["settings_per_year"] or 365)
        return {row["strategy"]: row for row in rows}

    @property
    def fixed(self) -> Row | None:
        return next((row for row in self.settings.get("fixed", ()) if row["facing"]), None)

    @property
    def twice_a_year(self) -> str:
        return "best-2" if self.dated else "semiannual"
