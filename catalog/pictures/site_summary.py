"""All that plots and pages show of one site, from its present data."""

from dataclasses import dataclass

from catalog.compute.runs import notes_on
from catalog.compute.spread import YearlyOptima, yearly_optima
from catalog.planning.advice import Advice
from catalog.planning.planner import Planner
from catalog.query.caveats import extrapolation_note
from catalog.query.listings import imports_of_dataset
from catalog.query.one_site import planner_of, radiation_of
from catalog.query.quality import quality_of
from catalog.store.database import Database
from catalog.store.runs import Target
from catalog.terms.answer import Answer, Row
from catalog.terms.model import Model


@dataclass(frozen=True)
class SiteSummary(Advice):
    most_settings = 4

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
        extrapolated = extrapolation_note(self.planner.extrapolated_month_mask)
        return [*estimated, *filter(None, [extrapolated]), *notes_on(self.target, self.planner)]
