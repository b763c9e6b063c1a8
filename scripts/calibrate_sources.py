"""`python -m scripts.calibrate_sources FOLDER` writes seeds/source_error.json.

FOLDER is that of the tests' real files. No source is the truth, so two typical years of one place
are held against each other: their difference must lie within their intervals, joined in squares.
The shares that it prints are judged with each source left out of the fit in turn.
"""

import gzip
import io
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import bisect

from catalog.assumptions.model import HOURLY
from catalog.planning.source_error import climate_departures_pct, source_errors_pct
from catalog.planning.uncertainty import Errors, error_shapes, uncertainties
from catalog.quality.diagnosis.disagreement import SAME_PLACE_KM
from catalog.resources import SEEDS
from catalog.timeseries.arrays import Array
from catalog.timeseries.calendar import DAYS_IN_MONTH
from catalog.yardstick.neighbours import pairs_within
from scripts.library_years import Library
from scripts.reference_years import columns_of

_SHARE = 0.9
_GRID_CELLS = 64_800


@dataclass(frozen=True)
class Differences:
    """One figure's difference in each pair, and the parts of both members' intervals."""

    difference: Array
    other_squares: Array
    source_squares: Array

    def holds(self, scale: float) -> Array:
        return self.difference**2 <= self.other_squares + scale**2 * self.source_squares


def least_holding(holds: Callable[[float], Array], weights: Array | None = None) -> float:
    """The size of error at which nine tenths of the cases hold."""

    def excess(size: float) -> float:
        return float(np.average(holds(size).ravel(), weights=weights)) - _SHARE

    return float(bisect(excess, 0, 30, xtol=1e-4))


def log_pct(values: Array) -> Array:
    return 100 * np.log(values.clip(1e-3))


class Pairs:
    """The library's typical years that share a place."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.first, self.second = pairs_within(library.positions, SAME_PLACE_KM).T
        self.yearly_ghi_pct = log_pct(library.ghi @ DAYS_IN_MONTH)
        self.settings = library.settings(library.ghi)
        evidence = library.evidence(HOURLY)
        self.shape = error_shapes(self.settings, evidence).source
        self.other_errors = uncertainties(self.settings, evidence)

    def errors_pct(self, ghi: Array, usual_pct: float) -> Array:
        """Of data with those means at the library's places."""
        latitude_deg, longitude_deg = self.library.positions.T
        departures_pct = climate_departures_pct(ghi, latitude_deg, longitude_deg, [])
        kinds = ["any"] * len(ghi)
        return source_errors_pct(kinds, departures_pct, latitude_deg, {"any": max(usual_pct, 1e-6)})

    def typical_pct(self, used: Array) -> float:
        apart_pct = np.abs(self.yearly_ghi_pct[self.first] - self.yearly_ghi_pct[self.second])

        def holds(usual_pct: float) -> Array:
            errors_pct = self.errors_pct(self.library.ghi, usual_pct)
            return apart_pct <= np.hypot(errors_pct[self.first], errors_pct[self.second])

        return least_holding(holds, used)

    def differences(self, typical_pct: float, strategy: str) -> list[Differences]:
        """Of the tilt, the irradiation and the gain of moving, in that strategy's periods."""
        table, columns = self.library.table, columns_of(self.settings, strategy)
        figures = Errors(
            table[["tilt_deg"]].to_numpy(),
            log_pct(table[["irradiation_kwh_m2"]].to_numpy()),
            table[["monthly_gain_pct"]].to_numpy(),
        )
        if strategy == "monthly":
            # The table has no months' irradiation, so ours from its means stands in.
            irradiation = log_pct(self.settings.irradiation_kwh_m2[:, columns])
            tilts_deg = self.library.by_month("monthly_tilts")
            figures = figures._replace(tilt_deg=tilts_deg, irradiation_pct=irradiation)
        errors_pct = self.errors_pct(self.library.ghi, typical_pct)[:, None]
        return [
            Differences(
                np.nan_to_num(figure[self.first] - figure[self.second]),
                self._squares(other[:, columns]),
                self._squares(shape[:, columns] * errors_pct),
            )
            for figure, other, shape in zip(figures, self.other_errors, self.shape, strict=True)
        ]

    def _squares(self, errors: Array) -> Array:
        return errors[self.first] ** 2 + errors[self.second] ** 2

    def fitted(self, used: Array) -> tuple[float, list[float]]:
        typical_pct = self.typical_pct(used)
        tilt, irradiation, gain = self.differences(typical_pct, "fixed")
        # Most pairs are of three American sources, which split the light by kindred models. So
        # they agree on the tilt better than strangers do, and must not outvote them.
        families = np.sort(self.library.table.source.to_numpy()[[self.first, self.second]], axis=0)
        _, family, sizes = np.unique(families.sum(axis=0), return_inverse=True, return_counts=True)
        weights = used / np.sqrt(sizes[family])
        return typical_pct, [
            least_holding(tilt.holds, weights),
            least_holding(irradiation.holds, used),
            least_holding(gain.holds, weights),
        ]


def print_sources_left_out(pairs: Pairs) -> None:
    sources = pairs.library.table.source.to_numpy()
    held = {}
    for source in np.unique(sources[[pairs.first, pairs.second]]):
        is_judged = (sources[pairs.first] == source) | (sources[pairs.second] == source)
        typical_pct, scales = pairs.fitted(~is_judged)
        held[source] = {"pairs": is_judged.sum()} | {
            f"{strategy} {name}": part.holds(scale)[is_judged].mean()
            for strategy in ("fixed", "monthly")
            for name, part, scale in zip(
                Errors._fields, pairs.differences(typical_pct, strategy), scales, strict=True
            )
        }
    table = pd.DataFrame(held).T.drop(columns="monthly gain_pct")
    table.loc["all"] = [table.pairs.sum(), *np.average(table.iloc[:, 1:], 0, table.pairs)]
    print(table.round(2).to_string())


def satellite_pct(pairs: Pairs, typical_pct: float, grid_file: Path) -> float:
    """From NASA's cells against the typical years that lie in them."""
    lines = gzip.decompress(grid_file.read_bytes()).decode().splitlines()[-_GRID_CELLS:]
    grid = np.loadtxt(io.StringIO("\n".join(lines)))
    by_corner = {(south, west): ghi[:12] for south, west, *ghi in grid.tolist()}
    ghi = np.array([by_corner[*corner] for corner in np.floor(pairs.library.positions).tolist()])
    apart_pct = np.abs(log_pct(ghi @ DAYS_IN_MONTH) - pairs.yearly_ghi_pct)
    # The climate was fitted to these cells, so a year's departure from it must not excuse them.
    typical_errors_pct = np.sqrt(np.mean(pairs.errors_pct(pairs.library.ghi, typical_pct) ** 2))
    return least_holding(
        lambda usual_pct: (
            apart_pct <= np.hypot(pairs.errors_pct(ghi, usual_pct), typical_errors_pct)
        )
    )


def main(folder: Path) -> None:
    pairs = Pairs(Library.read(folder / "library" / "years.csv"))
    print_sources_left_out(pairs)
    typical_pct, scales = pairs.fitted(np.ones(len(pairs.first), bool))
    by_kind_pct = {
        "typical-year": typical_pct,
        "satellite": satellite_pct(pairs, typical_pct, folder / "world" / "nasa-sse-ghi.txt.gz"),
    }
    figures = {
        "ghi_pct": {kind: round(pct, 1) for kind, pct in by_kind_pct.items()},
        "scales": np.round(scales, 3).tolist(),
    }
    (SEEDS / "source_error.json").write_text(json.dumps(figures) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
