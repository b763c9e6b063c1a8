"""What the stored sites around a place say of its sun."""

from dataclasses import dataclass, replace
from itertools import groupby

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
_SCALING = 0.5, 2.0
"""Only a month of polar twilight would be scaled further."""


@dataclass(frozen=True)
class Surroundings:
    """The blend, and the sites in it: nearest first, each with its distance."""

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
        *others, last = (f"{site} ({km:.0f} km)" for site, km in self.km_by_site.items())
        sites = f"sites {', '.join(others)} and {last}" if others else f"site {last}"
        return f"the built-in climate, blended with the stored {sites}"

    def credit(self, lenders_credit: str | None = None) -> str:
        credits = lenders_credit, *self.credits, f"a climate {climate.CREDIT}"
        return "; ".join(dict.fromkeys(filter(None, credits)))

    def with_weather_of(self, lender: SiteData) -> SiteData:
        """Return the lender's hours, diffuse share, air and albedo, scaled to the blend."""
        factor = ratio(self.blend.ghi_kwh_m2_day, lender.all_months.ghi[0], 1).clip(*_SCALING)
        series, filling = lender.series, lender.filling
        if series:
            records = series.records
            by_record = factor[month_count(records.solar_middle_s(series.longitude_deg)) % 12]
            light = {name: getattr(records, name) * by_record for name in ("ghi", "dni", "dhi")}
            series = replace(series, records=replace(records, **light))
        return replace(
            lender,
            months=_scaled(lender.months, factor),
            series=series,
            filling=filling and replace(filling, months=_scaled(filling.months, factor), biases=()),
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
    """The nearest sites' datasets that have half a year and are not faulty, nearest first."""
    near = replace(
        Selection.parse(dataset=name), near=position, within_km=REACH_KM, limit=_MOST_SEARCHED
    )
    sites = select_sites(connection, near)
    datasets = datasets_of(connection, [site.id for site in sites])
    datasets.sort(key=lambda d: (d.site_id, d.health == DOUBTFUL, not d.preferred, d.name))
    by_site = {
        key: list(group) for key, group in groupby(datasets, lambda dataset: dataset.site_id)
    }
    found = []
    for site in sites:
        usable = [
            (site, dataset)
            for dataset in by_site.get(site.id, ())
            if near.dataset in (None, dataset.name)
            and dataset.health != FAULTY
            and not unfilled_month_mask(dataset.missing_month_mask, site.latitude_deg)
        ]
        if usable:
            found.append(usable[:_MOST_DATASETS_A_SITE])
    return [pair for of_site in found[:_MOST_WEIGHED] for pair in of_site]


def _years(connection: Connection, dataset: Dataset) -> float:
    if not dataset.real_years:
        return LONG_TERM_YEARS
    return float(np.isfinite(load_months_by_year(connection, dataset.id).ghi).sum() / 12)
