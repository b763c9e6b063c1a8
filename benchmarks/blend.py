"""Measures plans for places without data, by hiding each place of the library of typical years.

The catalogs hold the files' twelve means, and the truth is pvlib's optimum of their hours.
"""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, run_catalog
from benchmarks.world_grid import write_grid
from catalog.assumptions.model import Model
from catalog.ingest.files import ingest
from catalog.ingest.options import IngestOptions
from catalog.planning.planner import Planner
from catalog.planning.site_data import SiteData
from catalog.planning.uncertainty import uncertainties
from catalog.solar.search.strategies import best_settings
from catalog.standalone import sources
from catalog.store.database import Database
from catalog.timeseries.arrays import Array
from catalog.timeseries.periods import MONTHS, STRATEGIES
from catalog.yardstick.neighbours import distances_km
from tests.samples import REAL_FILES

_FOLDS = 10
_SAME_POSITION_KM = 1


def run() -> Iterator[Figure]:
    years = library()
    fold = years.place % _FOLDS
    with tempfile.TemporaryDirectory() as folder:
        hidden = [_misses(folder, years[fold != n], years[fold == n]) for n in range(_FOLDS)]
        yield from _figures("a tenth hidden", pd.concat(hidden), 4.8, 11)
        judged = years[fold >= 7]
        yield from _figures("a tenth stored", _misses(folder, years[fold == 0], judged))
        yield from _figures("nothing stored", _misses(folder, years[:0], judged))
        grid = Path(folder, "grid.db")
        run_catalog(grid, "ingest", write_grid(Path(folder)), "--no-compute")
        with closing(Database(str(grid))) as catalog:
            yield from _figures("NASA's grid stored", misses_in(catalog, judged))
        usage = run_catalog(grid, "plan", "Kumasi")
        yield Figure("a plan among 64,800 sites, s", usage.seconds, "with start-up", at_most=2)


def library() -> pd.DataFrame:
    """Return the library's years, with one `place` number for each station or position."""
    years = pd.read_csv(REAL_FILES / "library" / "years.csv", dtype={"station": str})
    positions, place = years[["latitude", "longitude"]].to_numpy(), np.arange(len(years))
    for row, position in enumerate(positions):
        is_same = distances_km(position, positions) < _SAME_POSITION_KM
        if years.station[row] != "999999":
            is_same |= (years.station == years.station[row]).to_numpy(bool)
        place[np.isin(place, place[is_same])] = place[row]
    return years.assign(place=np.random.default_rng(0).permutation(len(years))[place])


def _misses(folder: str, stored: pd.DataFrame, hidden: pd.DataFrame) -> pd.DataFrame:
    with closing(Database(":memory:")) as catalog:
        stored = stored.assign(nth_of_place=stored.groupby("place").cumcount())
        stored[["latitude", "longitude"]] = stored.groupby("place")[
            ["latitude", "longitude"]
        ].transform("first")
        for number, years in stored.groupby("nth_of_place"):
            means = years.means.str.split(expand=True).set_axis(MONTHS, axis=1)
            about = years[["latitude", "longitude"]].assign(site="p" + years.place.astype(str))
            about.join(means).to_csv(path := Path(folder, f"means-{number}.csv"), index=False)
            options = IngestOptions.parse(
                dataset=f"source-{number}", kind="typical-year", unit="kWh/m2/day"
            )
            options = replace(options, compute=False)
            assert not (failures := ingest(catalog, [path], options).failures), failures
        return misses_in(catalog if len(stored) else None, hidden)


def misses_in(catalog: Database | None, hidden: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for year in hidden.to_dict("records"):
        place = sources.Place("", None, year["latitude"], year["longitude"])
        near = catalog and sources.of_neighbour(catalog, place, None, Model())
        data = (near or sources.of_surroundings(catalog, place, None)).data
        tilt_deg, kwh_m2, *half_widths = _yearly(data)
        off_pct = 100 * (year["irradiation_kwh_m2"] / kwh_m2 - 1)
        rows.append((year["tilt_deg"] - tilt_deg, off_pct, *half_widths))
    columns = ["tilt", "irradiation", "tilt_half_width", "irradiation_half_width"]
    return pd.DataFrame(rows, hidden.index, columns).abs()


def _yearly(data: SiteData) -> Array:
    """Return the fixed tilt, its irradiation, and their half-widths."""
    planner = Planner(data, Model())
    settings = best_settings(planner.by_month, STRATEGIES, planner.aim)
    errors = uncertainties(settings, planner.evidence)
    column = [name for name, _ in settings.periods].index("fixed")
    figures = settings.tilt_deg, settings.irradiation_kwh_m2, *errors[:2]
    return np.array(figures)[:, 0, column]


def _figures(
    label: str, misses: pd.DataFrame, most_off: float | None = None, widest: float | None = None
) -> Iterator[Figure]:
    detail = f"of {len(misses)} years"
    for name, unit, limits in (
        ("irradiation", "%", (most_off, widest)),
        ("tilt", "°", (None,) * 2),
    ):
        off, half_width, about = misses[name], misses[f"{name}_half_width"], f"{label}, {name}"
        yield Figure(f"{about} off by, {unit}", off.mean(), detail, at_most=limits[0])
        yield Figure(f"{about} outside, %", 100 * (off > half_width).mean(), detail, at_most=15)
        yield Figure(f"{about} half-width, {unit}", half_width.mean(), detail, at_most=limits[1])
