"""Loads EnergyPlus's library of typical years, and checks its sites, intervals and findings.

`CATALOG_LIBRARY` names a folder of its 1,751 files. They are loaded in a random order.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, catalog_rows
from catalog.text.names import plain_text
from catalog.yardstick.neighbours import pairs_within
from tests.samples import REAL_FILES

_STATIONS = 1311
_SAME_PLACE_KM, _FAR_APART = 10, 1.15
_RESULTS = """SELECT site, dataset, health, tilt_deg, irradiation_kwh_m2, tilt_uncertainty_deg,
    irradiation_uncertainty_pct FROM all_optima WHERE strategy = 'fixed'"""


def run() -> Iterator[Figure]:
    if not (folder := os.environ.get("CATALOG_LIBRARY")):
        print("Skipped library: CATALOG_LIBRARY names no folder of its files.", file=sys.stderr)
        return
    table = pd.read_csv(REAL_FILES / "library" / "years.csv").sample(frac=1, random_state=1)
    with tempfile.TemporaryDirectory() as scratch:
        database = f"{scratch}/library.db"
        loaded = catalog_rows(database, "ingest", *(Path(folder, name) for name in table.file))
        results = pd.read_sql(_RESULTS, f"sqlite:///{database}")
    table["file"] = table.file.map(plain_text)
    years = table[["file", "latitude", "longitude"]].merge(loaded[["file", "site", "dataset"]])
    yield Figure("files refused", len(table) - len(years), f"of {len(table)}", at_most=0)
    yield from figures(years.merge(results))


def figures(years: pd.DataFrame) -> Iterator[Figure]:
    """Yield the figures of a table that has each file's position and its stored result."""
    sites = years.site.nunique()
    yield Figure("sites over stations", sites / _STATIONS, f"{sites} sites", at_most=1.03)
    is_sound = (years.health == "sound").to_numpy()
    yield Figure("not sound, %", 100 * np.mean(~is_sound), f"{sum(~is_sound)} files", at_most=12)

    pairs = pairs_within(years[["latitude", "longitude"]].to_numpy(), _SAME_PLACE_KM)
    energy = np.log(years.irradiation_kwh_m2.to_numpy()[pairs])
    holds = []
    for name, values, widths, most_width in (
        ("irradiation", 100 * energy, years.irradiation_uncertainty_pct, 7),
        ("tilt", years.tilt_deg.to_numpy()[pairs], years.tilt_uncertainty_deg, 1.6),
    ):
        apart, half_widths = np.ptp(values, axis=1), widths.to_numpy()[pairs]
        holds.append(apart <= np.hypot(*half_widths.T))
        alone = f"one interval alone holds the other in {np.mean(apart <= half_widths.T):.0%}"
        yield Figure(f"pairs that hold in {name}, %", 100 * holds[-1].mean(), alone, at_least=85)
        detail = f"{len(pairs)} pairs"
        yield Figure(f"mean half-width of {name}", half_widths.mean(), detail, at_most=most_width)
    yield Figure("pairs that hold in both, %", 100 * np.all(holds, 0).mean(), detail, at_least=85)

    has_finding = ~is_sound[pairs].all(axis=1)[np.ptp(energy, axis=1) >= np.log(_FAR_APART)]
    detail = f"{has_finding.sum()} of {len(has_finding)}"
    yield Figure("pairs 15% apart with a finding, %", 100 * has_finding.mean(), detail, at_least=90)
