"""Load the studies' printed figures and their inputs from `seeds/`."""

import csv
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from catalog.planning.site_data import SiteData
from catalog.resources import SEEDS
from catalog.studies.findings import MJ_PER_KWH
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import MONTHS


@dataclass(frozen=True)
class Printed:
    """A figure that a paper prints.

    `cause` is why ours differs, if it does. `obstacle` says why the two cannot be compared.
    """

    quantity: str
    value: float
    source: str
    tolerance: float | None
    tolerance_pct: float | None
    headline: bool
    cause: str | None
    obstacle: str | None


@dataclass(frozen=True)
class Place:
    """One of a study's sites. `label` starts its quantities' names, where there are several."""

    label: str
    position: tuple[float, float]
    data: SiteData
    recommended_tilt_deg: float


@dataclass(frozen=True)
class Paper:
    """A study's sites and printed figures. `inputs` names what was inferred or substituted.

    The last two fields are set where the paper's tables were worked out at another latitude than
    its site's, or at tilts of its own. The rerun then uses those too.
    """

    citation: str
    inputs: str
    places: list[Place]
    figures: list[Printed]
    computed_at_latitude_deg: float | None
    printed_tilts_deg: list[float] | None


@cache
def paper(study: str) -> Paper:
    """Return the study's citation, sites and printed figures."""
    seed = tomllib.loads((SEEDS / "studies" / f"{study}.toml").read_text(encoding="utf-8"))
    tilts = seed["recommended_tilt_deg"]
    return Paper(
        seed["citation"],
        seed["inputs"],
        [_place(slug, tilt, len(tilts) > 1, seed) for slug, tilt in tilts.items()],
        [figure for group in seed["printed"] for figure in _figures(group, seed.get("obstacle"))],
        seed.get("computed_at_latitude_deg"),
        seed.get("printed_tilts_deg"),
    )


def with_temperature(site: SiteData, air_c: Any) -> SiteData:
    """Return the site's data with that air temperature, which is one value or twelve."""
    return replace(site, months=replace(site.months, temperature=np.zeros((1, 12)) + air_c))


def _figures(group: dict[str, Any], obstacle: str | None) -> list[Printed]:
    """Return the printed figures in one group of a study's seed file.

    A value is one number, or a list with an entry for each of the group's `rows` or for each month.
    """
    figures = []
    for name, printed in group["values"].items():
        named = {name: printed}
        if isinstance(printed, list):
            cells = zip(group.get("rows", MONTHS), printed, strict=True)
            named = {f"{name}, {row}": cell for row, cell in cells}
        for quantity, value in named.items():
            tolerance_pct = group.get("tolerance_pct")
            tolerance = (
                group.get("tolerance")
                if tolerance_pct is None
                else abs(value) * tolerance_pct / 100
            )
            cause = group.get("causes", {}).get(quantity, group.get("cause"))
            figures.append(
                Printed(
                    quantity=quantity,
                    value=value,
                    source=group["source"],
                    tolerance=tolerance,
                    tolerance_pct=tolerance_pct,
                    headline=group.get("headline", False),
                    cause=cause,
                    obstacle=group.get("obstacle", obstacle),
                )
            )
    return figures


def _place(slug: str, tilt_deg: float, is_one_of_many: bool, seed: dict[str, Any]) -> Place:
    """Return one of a study's sites, with the monthly means that the study used."""
    with (SEEDS / "study_sites.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["site"] == slug)
    ghi = np.array([[float(row[month.lower()]) for month in MONTHS]])
    if row["unit"].startswith("MJ"):
        ghi /= MJ_PER_KWH
    zeros, unknown = np.zeros((1, 12), int), np.nan * ghi
    albedo, air_c = (
        zeros + np.array(seed.get(key, np.nan)) for key in ("albedo", "air_temperature_c")
    )
    months = MonthRows(
        zeros, zeros, zeros + np.arange(1, 13), ghi, unknown, albedo, air_c, zeros + 1
    )
    position = float(row["latitude"]), float(row["longitude"])
    return Place(
        f"{row['name']}: " if is_one_of_many else "",
        position,
        SiteData(position[0], months),
        tilt_deg,
    )
