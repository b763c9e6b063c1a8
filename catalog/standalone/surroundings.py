"""Estimate a place's radiation from the built-in climate and the stored sites around it."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from catalog.assumptions.model import CLIMATE
from catalog.geo.places import distance_km
from catalog.planning.site_data import LONG_TERM_YEARS, SiteData
from catalog.quality.filled_months import unfilled_month_mask
from catalog.quality.findings import DOUBTFUL, FAULTY
from catalog.questions.selection import Selection
from catalog.store.database import Connection
from catalog.store.datasets import Dataset, datasets_of
from catalog.store.radiation.monthly import load_long_term_months, load_months_by_year
from catalog.store.sites import Site, select_sites
from catalog.timeseries.arrays import Array, ratio
from catalog.timeseries.calendar import month_count
from catalog.timeseries.month_rows import MonthRows
from catalog.yardstick import climate
from catalog.yardstick.blend import REACH_KM, Blend, Sample, blend_at

_MOST_SEARCHED, _MOST_WEIGHED = 200, 16
"""The nearest sites that are looked at, and how many of those with usable data are weighed."""
_MOST_DATASETS_A_SITE = 4
_LEAST_FACTOR, _GREATEST_FACTOR = 0.5, 2.0
"""The limits of scaling a neighbour's month. Only a month of polar twilight would pass them."""


@dataclass(frozen=True)
class Surroundings:
    """The blend at a place, and its sites, nearest first, with their distances and credits."""

    blend: Blend
    km_by_site: dict[str, float]
    credits: list[str | None]

    @classmethod
    def of(
        cls, connection: Connection, position: tuple[float, float], dataset: str | None
    ) -> "Surroundings":
        """Blend the climate with the sites in reach, from their measured months only."""
        usable = _usable(connection, position, dataset)
        months = load_long_term_months(connection, [site_dataset.id for _, site_dataset in usable])
        samples = [
            Sample(
                site.slug,
                *site.position,
                ghi,
                _years(connection, site_dataset),
                is_doubtful=site_dataset.health == DOUBTFUL,
                is_estimated=site_dataset.kind == "estimated",
                product=site_dataset.credit if site_dataset.kind == "satellite" else None,
            )
            for (site, site_dataset), ghi in zip(usable, months.ghi, strict=True)
        ]
        blend = blend_at(*position, samples)
        used = [usable[index] for index in blend.used]
        return cls(
            blend,
            {site.slug: distance_km(position, site.position) for site, _ in used},
            [site_dataset.credit for _, site_dataset in used],
        )

    @property
    def about(self) -> str:
        """A few words that say where the data are from, as `Source.about` holds them."""
        *others, last = (f"{site} ({km:.0f} km)" for site, km in self.km_by_site.items())
        sites = f"sites {', '.join(others)} and {last}" if others else f"site {last}"
        return f"the built-in climate, blended with the stored {sites}"

    def credit(self, lenders_credit: str | None = None) -> str:
        """Return whom to credit: the site that lends its weather, those blended, the climate."""
        credits = lenders_credit, *self.credits, f"a climate {climate.CREDIT}"
        return "; ".join(dict.fromkeys(filter(None, credits)))

    def with_weather_of(self, lender: SiteData) -> SiteData:
        """Return the lender's hours, diffuse share, air and albedo, scaled to the blend."""
        factor = ratio(self.blend.ghi_kwh_m2_day, lender.all_months.ghi[0], 1)
        factor = factor.clip(_LEAST_FACTOR, _GREATEST_FACTOR)
        series, filling = lender.series, lender.filling
        if series:
            records = series.records
            by_record = factor[month_count(records.solar_middle_s(series.longitude_deg)) % 12]
            light = {name: getattr(records, name) * by_record for name in ("ghi", "dni", "dhi")}
            series = replace(series, records=replace(records, **light))
        if filling:
            filling = replace(filling, months=_scaled(filling.months, factor), biases=())
        return replace(
            lender,
            months=_scaled(lender.months, factor),
            series=series,
            filling=filling,
            years=None,
            kind=CLIMATE,
            health=None,
            findings=(),
            climate_error_share=self.blend.error_share,
        )


def _scaled(months: MonthRows, factor: Array) -> MonthRows:
    return replace(months, ghi=months.ghi * factor, dhi=months.dhi * factor)


def _usable(
    connection: Connection, position: tuple[float, float], name: str | None
) -> list[tuple[Site, Dataset]]:
    """Return the nearby datasets that have half a year and are not faulty, nearest first."""
    near = replace(
        Selection.parse(dataset=name), near=position, within_km=REACH_KM, limit=_MOST_SEARCHED
    )
    sites = select_sites(connection, near)
    datasets = datasets_of(connection, [site.id for site in sites])
    datasets_by_site = defaultdict(list)
    for dataset in sorted(datasets, key=_best_first):
        datasets_by_site[dataset.site_id].append(dataset)
    usable_by_site = []
    for site in sites:
        usable = [
            (site, dataset)
            for dataset in datasets_by_site[site.id]
            if near.dataset in (None, dataset.name)
            and dataset.health != FAULTY
            and not unfilled_month_mask(dataset.missing_month_mask, site.latitude_deg)
        ]
        if usable:
            usable_by_site.append(usable[:_MOST_DATASETS_A_SITE])
    return [pair for usable in usable_by_site[:_MOST_WEIGHED] for pair in usable]


def _best_first(dataset: Dataset) -> tuple[bool, bool, str]:
    """Return a key that puts doubtful datasets last, and among equals the preferred one first."""
    return dataset.health == DOUBTFUL, not dataset.preferred, dataset.name


def _years(connection: Connection, dataset: Dataset) -> float:
    """Return how many years of weather the dataset's means rest on."""
    if not dataset.real_years:
        return LONG_TERM_YEARS
    return float(np.isfinite(load_months_by_year(connection, dataset.id).ghi).sum() / 12)
