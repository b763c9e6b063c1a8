"""Gather all that plots and pages show of one site, from its present data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from catalog.answers.answer import Answer, Row
from catalog.assumptions.model import Model
from catalog.assumptions.money import Money
from catalog.compute.health import treatment_of
from catalog.compute.runs import notes_on
from catalog.compute.spread import YearlyOptima, yearly_optima
from catalog.planning.advice import Advice
from catalog.planning.planner import Planner
from catalog.planning.source_comparison import OtherSource, SourceComparison
from catalog.planning.spacing import spacing_rows
from catalog.quality.diagnosis.evidence import ExaminedHours
from catalog.quality.findings import Finding
from catalog.query.caveats import extrapolation_note
from catalog.query.diagnose import finding_row
from catalog.query.listings import imports_of_dataset
from catalog.query.one_site import planner_for, planner_of, radiation_of, shown_months
from catalog.query.other_sources import Vet, other_sources
from catalog.query.quality import quality_of
from catalog.query.source import Source, Subject
from catalog.store.database import Connection, Database
from catalog.store.findings import findings_of
from catalog.store.radiation.records import load_light
from catalog.store.results.targets import Target
from catalog.store.sites import Site, site_named
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import month_flags

_LITTLE_LOSS_PCT = 5
"""Without a given spacing, the closest rows that lose no more than this to shade are drawn."""


@dataclass(frozen=True)
class HealthRecord:
    """A dataset's findings, and the values that its picture shows.

    `hours` are as the user's corrections make them, or None for monthly means.
    """

    target: Target
    findings: list[Finding]
    hours: ExaminedHours | None

    @classmethod
    def of(cls, connection: Connection, target: Target) -> "HealthRecord":
        """Load a dataset's findings and its values."""
        position, dataset_id = (target.latitude, target.longitude), target.dataset_id
        findings = findings_of(connection, [dataset_id])[dataset_id]
        stored = load_light(connection, dataset_id)
        treatment = treatment_of(connection, dataset_id, target.kind, position)
        elevation_m = site_named(connection, target.site).elevation_m
        hours = ExaminedHours.of(treatment.corrected(stored), position, elevation_m)
        return cls(target, findings, hours if len(hours.records) else None)

    @property
    def rows(self) -> list[Row]:
        in_order = sorted(self.findings, key=lambda finding: finding.first_day)
        return [finding_row(self.target.site, self.target.dataset, finding) for finding in in_order]


@dataclass(frozen=True)
class SiteSummary(Advice):
    """The advice for one site, with all else that its report and its page show."""

    most_settings = 4

    target: Target
    planner: Planner
    radiation: Answer
    quality: Answer | None
    imports: list[Row]
    yearly: YearlyOptima | None
    health: HealthRecord | None = None
    money: Money | None = None
    others: Sequence[OtherSource] = ()
    site: Site | None = None
    origin: Source | None = None
    """This says where the data are from, if they are not a stored site's."""

    @classmethod
    def of(
        cls,
        database: Database,
        site: Subject,
        model: Model,
        dataset: str | None,
        money: Money | None = None,
        vet: Vet | None = None,
    ) -> "SiteSummary":
        """Return the summary of a stored site's dataset, or of the data found for a place."""
        if not isinstance(site, str):
            target, planner = planner_for(database, site, dataset, model)
            radiation = radiation_of(target, shown_months(site.data))
            return cls(
                target,
                planner,
                radiation,
                quality=None,
                imports=[],
                yearly=None,
                money=money,
                others=site.others,
                origin=site,
            )
        with database.reading() as connection:
            target, planner = planner_of(connection, site, dataset, model)
            return cls(
                target,
                planner,
                radiation_of(target, planner.data.months),
                quality_of(connection, target),
                imports_of_dataset(connection, target.dataset_id),
                yearly_optima(connection, target, planner),
                HealthRecord.of(connection, target),
                money,
                other_sources(connection, target, model, vet),
                site_named(connection, target.site),
            )

    @property
    def sources(self) -> SourceComparison:
        return SourceComparison(self.fixed, self.others)

    @cached_property
    def spacing(self) -> list[Row]:
        """A row for each ground coverage, with its best tilt.

        It goes by irradiation, whatever the objective: ten simulations would take too long.
        """
        default = Model()
        purpose = ("objective", "temperature", "heater", "prices", "load", "kwp")
        inverter = ("dc_ac", "no_curtailing")
        model = replace(self.model, **{name: getattr(default, name) for name in purpose + inverter})
        return spacing_rows(self.planner.data, model)

    @property
    def shown_spacing(self) -> Row | None:
        """The spacing to draw: the model's own, or else the closest one that loses little."""
        if self.model.gcr:
            model_row = next((row for row in self.spacing if row["gcr"] == self.model.gcr), None)
            if model_row is None or self.fixed is None:
                return None
            plane = {name: self.fixed[name] for name in ("tilt_deg", "azimuth_deg", "facing")}
            return model_row | plane
        losing_little = [row for row in self.spacing if row["shading_loss_pct"] <= _LITTLE_LOSS_PCT]
        if losing_little:
            return losing_little[-1]
        return self.spacing[0] if self.spacing else None

    @property
    def is_filled(self) -> Array:
        """For each month, whether it comes from elsewhere."""
        return month_flags(self.planner.data.filled_month_mask)

    @property
    def notes(self) -> list[str]:
        """What the reader should know about how the result came about."""
        notes = []
        if self.target.kind == "estimated":
            notes.append("radiation estimated from sunshine")
        if extrapolated := extrapolation_note(self.planner.extrapolated_month_mask):
            notes.append(extrapolated)
        return [*notes, *notes_on(self.target, self.planner)]
