"""The table of EnergyPlus's typical years, as arrays: each year's means and pvlib's optima."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from catalog.assumptions.model import DEFAULT_SKY, Model
from catalog.compute.inputs import monthly_response
from catalog.planning.site_data import LONG_TERM_YEARS
from catalog.planning.uncertainty import Evidence
from catalog.solar.search.strategies import Settings, best_settings
from catalog.solar.year.monthly import MonthlyClimate
from catalog.timeseries.arrays import Array
from catalog.timeseries.month_rows import MonthRows
from catalog.timeseries.periods import STRATEGIES


@dataclass(frozen=True)
class Library:
    table: pd.DataFrame

    @classmethod
    def read(cls, path: Path) -> "Library":
        return cls(pd.read_csv(path, dtype={"station": str}))

    @cached_property
    def positions(self) -> Array:
        return self.table[["latitude", "longitude"]].to_numpy()

    @cached_property
    def ghi(self) -> Array:
        """By year and month, in kWh/m² a day."""
        return self.by_month("means")

    def by_month(self, column: str) -> Array:
        return np.array([cells.split() for cells in self.table[column]], float)

    def evidence(self, basis: str) -> Evidence:
        """Of long-term data with no faults, and as yet no error of their source."""
        ones = np.ones(len(self.table))
        facts = self.positions[:, 0], LONG_TERM_YEARS * ones, ones > 0, 0 * ones, ones
        return Evidence(basis, DEFAULT_SKY, *facts, [{}] * len(ones), [()] * len(ones))

    def settings(self, ghi: Array) -> Settings:
        """Our optima from those means at the library's places."""
        zeros, unknown = np.zeros(ghi.shape, int), np.nan * ghi
        months = MonthRows(zeros, zeros, zeros, ghi, unknown, unknown, unknown, 1 + zeros)
        climate = MonthlyClimate(self.positions[:, 0], ghi, unknown)
        return best_settings(monthly_response(climate, months, Model()), STRATEGIES)
